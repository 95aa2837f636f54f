"""What a maximum flow says of other horizons: whether a longer one gains anything, and the minimum cut."""

import numpy as np

from solver.evacuation.augmenting.search import NONE, Terms, find_source, new_guide, new_search
from solver.evacuation.state.flow import Flow, steps_held
from solver.evacuation.state.network import Indices, Network
from solver.reachability import Digraph


def can_gain_later(network: Network, flow: Flow, step: int) -> bool:
    """False only if no horizon delivers more than the one that ends with this step.

    After it the network is empty, and an arc that is ever open again is taken to be always open.
    Once the last road that matters has closed, that is exact.
    """
    is_lasting = network.closes + network.transit > step + 1
    tail, head, vertices = network.tail[is_lasting], network.head[is_lasting], len(network.supply)
    takers = flow.room_left > 0
    while True:
        is_open_ended = Digraph(tail, head, vertices).reaching(takers)
        if flow.supply_left[is_open_ended].any():
            return True
        label = _label_from(network, flow, np.flatnonzero(is_open_ended), step)
        if label is None:
            return True
        # A full shelter whose occupants can go on is as good as one with room.
        makes_way = (label >= 0) & (np.arange(vertices) >= network.first_supersink)
        if not np.any(makes_way & ~takers):
            return False
        takers |= makes_way


def sink_side(network: Network, flow: Flow, steps: int) -> Indices:
    """For each vertex, the latest step from which a sink with room can still be reached; -1 for none."""
    label = _label_from(network, flow, np.flatnonzero(flow.room_left), min(steps, steps_held(flow)) - 1)
    assert label is not None, "the flow is a maximum"
    return label


def _label_from(network: Network, flow: Flow, roots: np.ndarray, step: int) -> Indices | None:
    """The labels of all that reaches the roots by this step, or None if a source does."""
    guide = new_guide(network)
    search = new_search(np.full(len(network.supply), NONE, np.int32), steps_held(flow))
    for root in roots.tolist():
        if (
            search.label[root] < step
            and find_source(network, flow, guide, search, root, step, Terms(1, step)) != NONE
        ):
            return None
    return search.label
