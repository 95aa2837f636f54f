"""Sending flow along the paths that the search finds.

The paths are not the shortest, so with large amounts they can pass a sliver back and forth almost
without end. After a long streak to one place, paths must therefore carry at least a certain amount,
which shrinks whenever there is none: capacity scaling, switched on only when needed.
"""

from solver.compiled import inlined_kernel, inner_kernel, shared_kernel
from solver.evacuation.augmenting.search import NONE, Guide, Search, Terms, find_source, learn, recount
from solver.evacuation.state.flow import Flow, carry, most_carried, residual, send
from solver.evacuation.state.network import Network
from solver.evacuation.state.supply import draw, take

_LONG_STREAK = 48


@inner_kernel
def end_streak(search: Search) -> None:
    search.tally[0]["streak"], search.tally[0]["least"] = 0, 1


@shared_kernel
def push(
    network: Network,
    flow: Flow,
    guide: Guide,
    search: Search,
    root: int,
    step: int,
    wanted: int,
    hand_over_by: int,
) -> int:
    """Bring up to what is wanted to the root along one path; 0 only if there is none."""
    tally = search.tally[0]
    if tally["widened"] > len(search.label) and hand_over_by == NONE:
        tally["widened"] = 0
        recount(network, flow, guide, search.label, step)
    if tally["streak"] >= _LONG_STREAK and tally["least"] == 1:
        tally["streak"], tally["least"] = 0, max(min(wanted, network.largest_capacity) // 8, 1)
    while True:
        found = find_source(network, flow, guide, search, root, step, Terms(tally["least"], hand_over_by))
        if found != NONE:
            break
        if tally["least"] == 1:
            return 0
        tally["streak"], tally["least"] = 0, max(tally["least"] // 8, 1)
    tally["streak"] += 1
    amount = _augment(network, flow, search, found, wanted)
    learn(guide, search, found)
    return amount


@inlined_kernel
def _augment(network: Network, flow: Flow, search: Search, found: int, wanted: int) -> int:
    """Where the path starts with an inflow, all that has appeared by then may come along."""
    visit = search.visits[found]
    source, step = visit["vertex"], visit["departs"]
    if network.node_count <= source < network.first_supersink:
        found, visit = visit["parent"], search.visits[visit["parent"]]
        step = max(step, visit["departs"])
        amount = draw(
            network, flow, visit["vertex"], step, _bottleneck(network, flow, search, found, step, wanted)
        )
    else:
        wanted = min(wanted, flow.supply_left[source])
        amount = _bottleneck(network, flow, search, found, network.release[source], wanted)
        take(network, flow, source, step, amount)
    _send_along(network, flow, search, found, step, amount)
    return amount


@inner_kernel
def _bottleneck(network: Network, flow: Flow, search: Search, found: int, arrives: int, amount: int) -> int:
    visit = search.visits[found]
    while True:
        if visit["vertex"] < network.first_supersink:
            amount = most_carried(flow, visit["vertex"], arrives, visit["departs"], amount)
        if visit["parent"] == NONE:
            return amount
        arrives = visit["departs"] - network.shift[visit["edge"]]
        amount = min(amount, residual(network, flow, visit["edge"], arrives))
        visit = search.visits[visit["parent"]]


@inlined_kernel
def _send_along(network: Network, flow: Flow, search: Search, found: int, arrives: int, amount: int) -> None:
    visit, tally = search.visits[found], search.tally[0]
    tally["handed_over"] = 0
    while True:
        vertex, departs, edge = visit["vertex"], visit["departs"], visit["edge"]
        if vertex < network.first_supersink and arrives != departs:
            carry(flow, vertex, arrives, departs, amount)
        if visit["parent"] == NONE:
            return
        if vertex >= network.first_supersink:
            flow.has_handed_over[vertex] = True
            tally["handed_over"] += 1
        arc, arrives = network.arc[edge], departs - network.shift[edge]
        is_sending = network.send_edge[arc] == edge
        send(network, flow, arc, departs if is_sending else arrives, amount if is_sending else -amount)
        visit = search.visits[visit["parent"]]
