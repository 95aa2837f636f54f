"""What a maximum flow says of other horizons: whether a longer one gains anything, and the minimum cut.

Each is a search or two.
"""

import numpy as np

from solver.compiled import lean_kernel
from solver.evacuation.augmenting.search import NONE, Search, add_visit, new_search, search_breadth_first
from solver.evacuation.state.flow import Flow, supply_left
from solver.evacuation.state.network import Indices, Network
from solver.model import Ints
from solver.reachability import Digraph


def can_gain_later(network: Network, flow: Flow, *, reassigns: bool) -> bool:
    """False only if no horizon delivers more than the one that ends with the present step.

    After it the network is empty, and an arc that is ever open again is taken to be always open.
    Once the last road that matters has closed, that is exact.
    """
    step, nodes = int(flow.present[0]), network.node_count
    graph = Digraph(network.tail, network.head, len(network.room))
    lasting = graph.only(network.capacity.until + network.transit > step + 1)
    has_supply = (supply_left(flow) > 0) | (network.supply.until > step + 1)
    takers = flow.room_left > 0
    while True:
        is_open_ended = lasting.reaching(takers)
        if np.any(has_supply & is_open_ended[:nodes]):
            return True
        label = _label_from(network, flow, np.flatnonzero(is_open_ended), reassigns)
        if label is None:
            return True
        # A full shelter whose occupants can go on is as good as one with room.
        makes_way = (label[nodes:] >= 0) & ~takers[nodes:]
        if not makes_way.any():
            return False
        takers[nodes:] |= makes_way


def sink_side(network: Network, flow: Flow) -> Indices:
    """For each vertex, the latest step from which a sink with room can still be reached; -1 for none."""
    label = _label_from(network, flow, np.flatnonzero(flow.room_left), True)
    assert label is not None, "the flow is a maximum"
    return label


def _label_from(network: Network, flow: Flow, roots: Ints, reassigns: bool) -> Indices | None:
    """The labels of all that reaches the roots by the present step, or None if a source does."""
    search = new_search(network, flow)
    search.tally["step"], search.tally["reassigns"] = flow.present, reassigns
    return None if flow.present[0] >= 0 and _finds_source(flow, search, roots) else search.label


@lean_kernel
def _finds_source(flow: Flow, search: Search, roots: Ints) -> bool:
    for index in range(len(roots)):
        add_visit(flow, search, roots[index], flow.present[0], NONE, NONE)
    search_breadth_first(flow, search, 0)
    return bool(search.tally[0]["sources"] > 0)
