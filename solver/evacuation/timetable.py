"""Sending flow along a few fixed routes, step by step, before any search.

Each such path is an augmenting path like any other, so the searches that follow keep the result
exact however poor the routes are. Good ones carry nearly everything, and the plan then has short
drives, few routes for each source and unbroken departure windows.

In each step, routes first get the rate that they cannot do without. Then those under way go on, then
the most urgent start, and last any route takes what capacity is left.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import inlined_kernel, inner_kernel, kernel, lean_kernel
from solver.evacuation import bits
from solver.evacuation.flow import Flow, capacity, carry, send, spare
from solver.evacuation.network import Indices, Network
from solver.model import Floats, Ints


class Timetable(NamedTuple):
    least_rate: int  # one whole item a step: slower would smear every departure over the whole plan
    # By route, which has the legs first_leg[route]:first_leg[route + 1]
    first_leg: Indices
    left: Ints
    due: Ints  # the step by which it should have delivered
    last_ran: Ints
    blocked_at: Indices  # the leg that was last found full, and most likely still is
    order: Ints  # most urgent first
    # By leg
    arc: Indices
    lead: Ints  # steps from entering the arc to arriving


_STEPS_BETWEEN_RANKINGS = 16


class Dispatcher:
    """Runs a timetable step after step, ranking its routes afresh now and then."""

    def __init__(self, network: Network, table: Timetable) -> None:
        self._network, self._table = network, table

    def run(self, flow: Flow, step: int) -> int:
        if step % _STEPS_BETWEEN_RANKINGS == 0:
            urgency = _urgency(self._network, flow, self._table, step)
            unfinished = np.flatnonzero(self._table.left)
            self._table = self._table._replace(
                order=unfinished[np.argsort(-urgency[unfinished], kind="stable")]
            )
        return _run_routes(self._network, flow, self._table, step)


@lean_kernel
def _run_routes(network: Network, flow: Flow, table: Timetable, step: int) -> int:
    """Send what can arrive in this step without a wait; returns how much."""
    gained = 0
    for round_number in range(4):
        for route in table.order:
            left = table.left[route]
            if left == 0 or (round_number == 1 and table.last_ran[route] < step - 1):
                continue
            needed = left // max(table.due[route] - step, 1)
            if round_number == 0:
                wanted = needed if needed >= table.least_rate else 0
            elif round_number == 3:
                wanted = left
            else:
                wanted = table.least_rate if table.last_ran[route] < step else 0
            if wanted > 0:
                gained += _run_route(network, flow, table, route, step, min(wanted, left))
    return gained


@inlined_kernel
def _run_route(network: Network, flow: Flow, table: Timetable, route: int, step: int, wanted: int) -> int:
    first, end = table.first_leg[route], table.first_leg[route + 1]
    source, departs = network.tail[table.arc[first]], step - table.lead[first]
    if departs < 0 or not _has_room(network, flow, table, table.blocked_at[route], step):
        return 0
    collector = network.head[table.arc[end - 1]]
    wanted = min(wanted, flow.room_left[collector], _at_hand(network, flow, source, departs, wanted))
    for leg in range(end - 1, first - 1, -1):
        if wanted == 0:
            return 0
        wanted = min(wanted, spare(flow, table.arc[leg], step - table.lead[leg]))
        table.blocked_at[route] = leg if wanted == 0 else table.blocked_at[route]
    if wanted > 0:
        _draw(network, flow, source, departs, wanted)
        for leg in range(first, end):
            send(network, flow, table.arc[leg], step - table.lead[leg], wanted)
        flow.room_left[collector] -= wanted
        table.left[route] -= wanted
        table.last_ran[route] = step
    return wanted


@inner_kernel
def _has_room(network: Network, flow: Flow, table: Timetable, leg: int, step: int) -> bool:
    arc = table.arc[leg]
    return bits.has(flow.usable, network.send_edge[arc], step - table.lead[leg] + network.transit[arc])


@inner_kernel
def _at_hand(network: Network, flow: Flow, node: int, step: int, wanted: int) -> int:
    """How much of the node's own supply and inflow is unused by this step, counted up to what is wanted."""
    found = flow.supply_left[node] if step >= network.release[node] else 0
    feed, appears = network.feed[node], 0
    while feed >= 0 and found < wanted and appears <= step:
        appears = bits.earliest(flow.usable, network.send_edge[feed], appears, step)
        found += spare(flow, feed, appears) if appears <= step else 0
        appears += 1
    return found


@inner_kernel
def _draw(network: Network, flow: Flow, node: int, step: int, amount: int) -> None:
    if step >= network.release[node] and flow.supply_left[node] > 0:
        part = min(amount, flow.supply_left[node])
        flow.supply_left[node] -= part
        carry(flow, node, network.release[node], step, part)
        amount -= part
    while amount > 0:
        feed = network.feed[node]
        appears = bits.earliest(flow.usable, network.send_edge[feed], 0, step)
        part = min(amount, spare(flow, feed, appears))
        flow.supply_left[network.tail[feed]] -= part
        carry(flow, network.tail[feed], 0, appears, part)
        send(network, flow, feed, appears, part)
        carry(flow, node, appears, step, part)
        amount -= part


@kernel
def _urgency(network: Network, flow: Flow, table: Timetable, step: int) -> Floats:
    """High for routes whose arcs have much still to carry for their capacity."""
    load, urgency = np.zeros(len(network.tail)), np.zeros(len(table.left))
    for route in range(len(table.left)):
        source = network.tail[table.arc[table.first_leg[route]]]
        if network.feed[source] < 0:
            table.left[route] = min(table.left[route], flow.supply_left[source])
        rate = table.left[route] / max(table.due[route] - step, 1)
        for leg in range(table.first_leg[route], table.first_leg[route + 1] if rate else 0):
            load[table.arc[leg]] += rate
    for arc in range(len(load)):
        if load[arc]:
            # A road that is going to close has less time than the route is given.
            haste = max((len(flow.usable) * 64 - step) / max(network.closes[arc] - step, 1), 1)
            load[arc] = (haste * load[arc] / max(capacity(flow, arc, step), 1)) ** 4
    for route in range(len(table.left)):
        for leg in range(table.first_leg[route], table.first_leg[route + 1] if table.left[route] else 0):
            urgency[route] += load[table.arc[leg]]
    return urgency
