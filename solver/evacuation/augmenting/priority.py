"""Hoppe's lexicographic maximum by augmenting paths, for networks with many terminals or changes.

Terminals join the sending side one at a time. A source then sends all it can to the sinks that have
not joined; a sink passes on to them all that it can of what it holds. Neither lowers what an earlier
terminal sends, so the flow is a maximum for every prefix of the order at once.

It takes O(m T) for each terminal, besides one search for each augmenting path.
"""

import numpy as np

from solver.evacuation.augmenting.growth import make_room, saturate
from solver.evacuation.augmenting.search import new_search
from solver.evacuation.state.flow import add_stock
from solver.evacuation.state.network import Network, build_network
from solver.grid import Grid, Series
from solver.model import Ints
from solver.progress import Progress, Report


def terminal_order(grid: Grid) -> list[int]:
    """The task's order, then the sources that it leaves out. Sinks that it leaves out come last."""
    listed = [grid.problem.node_index[node_id] for node_id in grid.problem.task.order]
    is_source = (grid.supply > 0) | grid.inflow.any(grid.inflow.values > 0)
    return list(dict.fromkeys([*listed, *np.flatnonzero(is_source).tolist()]))


def ranked_network(grid: Grid, steps: int, report: Report) -> Network:
    """The network with each terminal's supply or room cut to just what the order gives it."""
    network = build_network(grid, shared_exit=False)
    flow = make_room(grid, network, steps)
    flow.stock[network.sources], flow.present[0] = 0, steps - 1
    search = new_search(network, flow)
    supersink_of = dict(zip(network.sinks.tolist(), network.supersinks.tolist(), strict=True))
    sent = np.zeros((network.node_count, steps), np.int64)

    def send_all(vertex: int, appeared: Ints) -> Ints:
        """Of what has appeared by each step, the part that can be sent."""
        if not appeared[-1]:
            return appeared
        add_stock(flow, vertex, appeared)
        search.tally["widened"] = len(search.label) + 1  # The guide leads to the source before.
        unsent = np.maximum(appeared - saturate(network, flow, search, steps, is_guided=True), 0)
        add_stock(flow, vertex, -unsent)
        return appeared - unsent

    order = terminal_order(grid) if steps else []
    for place, node in enumerate(order):
        report(Progress("Serving each in turn", place / len(order)))
        # What it holds goes first, since its own supply would otherwise use the same roads.
        if (supersink := supersink_of.get(node)) is not None:
            held, flow.room_left[supersink] = network.room[supersink] - flow.room_left[supersink], 0
            send_all(supersink, held * (np.arange(steps) == steps - 1))
        appeared = network.supply.take(np.array([node])).dense(steps)[0].cumsum()
        sent[node] = np.diff(send_all(node, appeared), prepend=0)
    taken = np.zeros_like(network.room)
    taken[network.supersinks] = flow.entering[network.first_intake :].sum(axis=1)
    return network._replace(supply=Series.of_table(sent), room=taken)
