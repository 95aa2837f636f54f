"""Taking a source's own supply and inflow.

Supply waits at its node until it leaves. Writing that into each step would cost most of a long solve,
and no search looks at it while some is left, since the search ends there. So until then `flow.waiting`
holds, from the release on, only what leaves in the next step; the sums are taken once none is left.
"""

from solver.compiled import inner_kernel, lean_kernel
from solver.evacuation.state import bits
from solver.evacuation.state.flow import Flow, carry, send, spare
from solver.evacuation.state.network import Network


@inner_kernel
def take(network: Network, flow: Flow, source: int, step: int, amount: int) -> None:
    """Let so much of the supply leave in this step. Before the release, it stands in for flow that waits."""
    release = network.release[source]
    flow.supply_left[source] -= amount
    if source < network.first_supersink:
        if step > release:
            flow.waiting[source, step - 1] += amount
        else:
            carry(flow, source, release, step, amount)
        if flow.supply_left[source] == 0:
            _sum_waits(flow, source, release)


@inner_kernel
def _sum_waits(flow: Flow, source: int, release: int) -> None:
    waiting = until = 0
    for step in range(flow.waiting.shape[1] - 1, release - 1, -1):
        waiting += flow.waiting[source, step]
        flow.waiting[source, step] = waiting
        until = max(until, step + 1 if waiting else 0)
    bits.add_range(flow.has_waiting, source, release, until)


@inner_kernel
def draw(network: Network, flow: Flow, node: int, step: int, wanted: int) -> int:
    """Let up to so much leave in this step: supply first, then inflow in the order of its appearing."""
    found = 0
    if flow.supply_left[node] > 0 and step >= network.release[node]:
        found = min(wanted, flow.supply_left[node])
        take(network, flow, node, step, found)
    if network.feed[node] >= 0:
        found += _draw_inflow(network, flow, network.feed[node], step, wanted - found)
    return found


@inner_kernel
def _draw_inflow(network: Network, flow: Flow, feed: int, step: int, wanted: int) -> int:
    edge, feeder, found = network.send_edge[feed], network.tail[feed], 0
    wanted = min(wanted, flow.supply_left[feeder])
    appears = bits.earliest(flow.usable, edge, 0, step)
    while appears <= step and found < wanted:
        part = min(wanted - found, spare(flow, feed, appears))
        take(network, flow, feeder, appears, part)
        send(network, flow, feed, appears, part)
        found += part
        is_last = found == wanted or appears == step
        following = step + 1 if is_last else bits.earliest(flow.usable, edge, appears + 1, step)
        carry(flow, network.head[feed], appears, min(following, step), found)
        appears = following
    return found


@lean_kernel
def set_supply(network: Network, flow: Flow, source: int, amount: int) -> None:
    """Give supply to a vertex that has none left, or take all that is left away."""
    release, was_empty = network.release[source], flow.supply_left[source] == 0
    flow.supply_left[source] = amount
    if was_empty and amount > 0:
        for step in range(release, flow.waiting.shape[1] - 1):
            flow.waiting[source, step] -= flow.waiting[source, step + 1]
    elif amount == 0 and not was_empty:
        _sum_waits(flow, source, release)
