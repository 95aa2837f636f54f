"""Hoppe's lexicographic maximum by augmenting paths, for networks with many terminals or changes.

Terminals join the sending side one at a time. A source then sends all it can to the sinks that have
not joined; a sink passes on to them all that it can of what it holds. Neither lowers what an earlier
terminal sends, so the flow is a maximum for every prefix of the order at once.

It takes O(m T) for each terminal, besides one search for each augmenting path.
"""

import numpy as np

from solver.evacuation.augmenting.growth import UNBOUNDED
from solver.evacuation.augmenting.search import NONE, new_guide, new_search
from solver.evacuation.augmenting.steps import fill_from
from solver.evacuation.state.flow import bytes_per_step, steps_held, with_steps
from solver.evacuation.state.network import Network, build_network
from solver.evacuation.state.supply import set_supply
from solver.grid import Grid
from solver.grid.amounts import LARGEST
from solver.grid.memory import require_memory
from solver.model import ProblemError
from solver.progress import Progress, Report


def terminal_order(grid: Grid) -> list[int]:
    """The task's order, then the sources that it leaves out. Sinks that it leaves out come last."""
    listed = [grid.problem.node_index[node_id] for node_id in grid.problem.task.order]
    is_source = (grid.supply > 0) | grid.inflow.any(grid.inflow.values > 0)
    return list(dict.fromkeys([*listed, *np.flatnonzero(is_source).tolist()]))


def ranked_network(grid: Grid, steps: int, report: Report) -> Network:
    """The network with each terminal's supply or room cut to just what the order gives it."""
    network = build_network(grid, shared_exit=False)
    require_memory(grid, steps, bytes_per_step(network))
    flow, guide = with_steps(network, steps), new_guide(network)
    search = new_search(np.full(len(network.supply), NONE, np.int32), steps_held(flow))
    intakes = slice(network.first_intake, None)
    supersink_of = dict(zip(network.tail[intakes].tolist(), network.head[intakes].tolist(), strict=True))
    sent, taken = np.zeros_like(network.supply), np.zeros_like(network.room)
    flow.supply_left[:] = 0
    order = terminal_order(grid) if steps else []
    for place, node in enumerate(order):
        report(Progress("Serving each in turn", place / len(order)))
        offers = {node: network.supply[node]}
        if network.feed[node] >= 0:
            feeder = network.tail[network.feed[node]]
            offers[feeder] = network.supply[feeder]
        if (supersink := supersink_of.get(node)) is not None:
            offers[supersink] = network.room[supersink] - flow.room_left[supersink]
            flow.room_left[supersink] = 0
        # What it holds goes first, since its own supply would otherwise use the same roads.
        for vertex, offer in reversed(offers.items()):
            if offer > 0:
                set_supply(network, flow, int(vertex), int(offer))
                if fill_from(network, flow, guide, search, int(vertex), steps - 1) > LARGEST:
                    raise ProblemError(UNBOUNDED)
                sent[vertex] = offer - flow.supply_left[vertex]
                set_supply(network, flow, int(vertex), 0)
    taken[network.head[intakes]] = flow.entering[intakes].sum(axis=1)
    sent[network.first_supersink :] = 0
    return network._replace(supply=sent, room=taken)
