"""The rules of junctions: what each can feed into a link, each turn's capacity, and crossing in turns.

Link flows do not say who turns where, so `junctions.streams` proposes that. The proposal is only a
certificate: it is held here against the flows and the limits, and a wrong one can pass no bad plan.
"""

from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from solver.analysis.ledger import Ledger, share
from solver.analysis.loads import link_loads
from solver.junctions.streams import Streams, Traffic
from solver.junctions.turns import CYCLE, Turns, crossing_pairs, turn_table
from solver.model.problem import SECONDS_PER_UNIT

_SLACK = 1e-3  # vehicles


def junction_faults(ledger: Ledger) -> Iterator[str]:
    if not ledger.problem.task.junctions or not len(ledger.flows):
        return
    turns, loads = turn_table(ledger.problem), link_loads(ledger)
    over = np.flatnonzero(loads.rate > turns.link_limit[loads.link] * (1 + 1e-6) + 1e-7)
    for row in over[np.unique(loads.link[over], return_index=True)[1]]:
        link, limit = ledger.problem.links[loads.link[row]], turns.link_limit[loads.link[row]]
        excess = f"{loads.rate[row]:.10g} enters from time {loads.start[row]:.10g}"
        yield f'link "{link.id}": {excess}, but its junction can feed it only {limit:.10g}'
    traffic = Traffic(ledger, turns)
    has_own_limit = np.isfinite(turns.node_limit) & (traffic.used_at(turns.roads.tail) > 0)
    for streams in traffic.streams(traffic.restricted | has_own_limit):
        for cause in _causes(ledger, turns, streams):
            yield f'junction "{ledger.problem.nodes[streams.junction].id}": {cause}'


def _causes(ledger: Ledger, turns: Turns, streams: Streams) -> Iterator[str]:
    node, times, turning = ledger.problem.nodes[streams.junction], streams.times, streams.turning
    widths, limit = np.diff(times), turns.node_limit[streams.junction]
    rates = streams.leaving.sum(axis=0) / widths
    for interval in np.flatnonzero((rates - limit) * widths > _SLACK)[:1]:
        yield f"{rates[interval]:.10g} leaves from time {times[interval]:.10g}, but it passes {limit:.10g}"

    setting_off = streams.setting_off
    early = (streams.leaving - turning.sum(axis=0) - setting_off).cumsum(axis=1)
    ready = np.where(times[1:] > node.release, share(node.supply, None), 0)
    ready = ready + (ledger.inflow(node.inflow)[0].at(times[1:]) if node.inflow else 0)
    lacking = (turning.sum(axis=1) - streams.arriving).cumsum(axis=1)
    unexplained = (-turning, -setting_off, lacking, early, setting_off.sum(axis=0).cumsum() - ready)
    if max(each.max(initial=0) for each in unexplained) > ledger.tolerance(streams.leaving.sum()) + _SLACK:
        yield "no choice of turns accounts for what leaves it"
        return

    rows = turns.find(streams.approaches[:, None], streams.ways).ravel()
    amounts, room = turning.reshape(len(rows), len(widths)), np.outer(turns.capacity[rows], widths)
    links = ledger.problem.links
    names = [
        f'the turn from "{links[turns.approach[row]].id}" to "{links[turns.onward[row]].id}"' for row in rows
    ]
    for name, capacity, amount, most in zip(names, turns.capacity[rows], amounts, room, strict=True):
        for interval in np.flatnonzero(amount > most + _SLACK)[:1]:
            cause = (
                f"needs more than its capacity of {capacity:.10g}"
                if capacity
                else "is forbidden, yet is taken"
            )
            yield f"{name} {cause} from time {times[interval]:.10g}"
    busy = np.minimum(amounts, room) / np.where(room > 0, room, np.inf) * widths
    cycle = (CYCLE + 0.1) / SECONDS_PER_UNIT[ledger.problem.time_unit]
    for first, second in crossing_pairs(turns, rows):
        overtime = busy[first] + busy[second] - widths
        backlog = accumulate(overtime.tolist(), lambda behind, more: max(behind, 0) + more)
        if late := [time for time, behind in zip(times[1:], backlog, strict=True) if behind > cycle]:
            yield f"{names[first]} crosses {names[second]}, and by time {late[0]:.10g} they pass too much"
