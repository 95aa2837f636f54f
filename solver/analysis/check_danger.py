"""The rule of danger: nobody is on a link or at a node during its danger, but those reported as caught."""

import math
from collections.abc import Iterator

import numpy as np

from solver.analysis.ledger import Ledger
from solver.model import Floats, Link, Node, Plan, Problem, Profile, reasons, total
from solver.model.profile import change_times, integral, value_at

_CLOSE = 1e-7  # of a time


def danger_faults(ledger: Ledger) -> Iterator[str]:
    problem, flows = ledger.problem, ledger.flows
    if ledger.plan.status == "infeasible" and not len(flows):
        return
    order = np.argsort(ledger.link_of_row, kind="stable")
    offsets = np.searchsorted(ledger.link_of_row[order], np.arange(len(problem.links) + 1))
    for place in np.flatnonzero(np.diff(offsets)).tolist():
        if danger := problem.links[place].danger:
            rows = order[offsets[place] : offsets[place + 1]]
            is_exposed = _meets(danger, flows.start[rows], flows.end[rows] + flows.transit[rows])
            for row in rows[is_exposed & (flows.amount[rows] > 0)][:1]:
                name, time = problem.links[place].id, flows.start[row]
                yield f'link "{name}", danger: the flow from {time:.10g} is on it during its danger'
    for place, node in enumerate(problem.nodes):
        if node.danger and 1 in (value for _, value in node.danger.points):
            yield from (
                f'node "{node.id}", danger: {cause}' for cause in _node_faults(ledger, place, node.danger)
            )


def is_barred(problem: Problem, link: Link, entries: Floats, margin: float) -> np.ndarray:
    """Whether entering at each time might meet a danger, give or take the margin."""
    parts = (link, problem.node(link.tail), problem.node(link.head))
    first, last = np.maximum(entries - margin, 0), entries + value_at(link.transit, entries) + margin
    return np.any(
        [np.zeros(len(entries)), *(_meets(p.danger, first, last) for p in parts if p.danger)], axis=0
    )


def route_danger_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    for number, leg in enumerate(plan.route, 1):
        if leg.link not in problem.link_index:
            continue
        link = problem.link(leg.link)
        there = 0 if number == 1 else leg.enter - leg.wait
        stays: list[tuple[Node | Link, float, float]] = [
            (problem.node(link.tail), there, leg.enter),
            (link, leg.enter, leg.arrive),
        ]
        stays += [(problem.node(link.head), 0, 1e15)] * (number == len(plan.route))
        for part, start, end in stays:
            if part.danger and (_meets(part.danger, start, end) or _is_within(part.danger, end)):
                yield f'leg {number}, link "{leg.link}": is at "{part.id}" during its danger'


def _node_faults(ledger: Ledger, place: int, danger: Profile) -> Iterator[str]:
    flows, node = ledger.flows, ledger.problem.nodes[place]
    leaving, arriving = ledger.rows_at(place)
    rows = np.concatenate([leaving, arriving])
    delay = np.append(np.zeros(len(leaving)), flows.transit[arriving])
    starts, ends = flows.start[rows] + delay, flows.end[rows] + delay
    rates = np.append(-flows.rate[leaving], flows.rate[arriving])
    slack = ledger.tolerance(float(flows.amount[rows].sum()))
    for time in starts[_meets(danger, starts, ends) & (flows.amount[rows] > 0)][:1]:
        yield f"flow passes from time {time:.10g}, during its danger"

    def gained(times: Floats) -> Floats:
        """What has come by each time, less what has left."""
        return (np.clip(times[:, None], starts, ends) - starts) @ rates

    onsets = np.array([time for time, value in danger.points if value])
    at_first, *later = gained(onsets).tolist()
    if at_first > slack or any(abs(each - at_first) > slack for each in later):
        yield "some have come, and are still here when its danger begins"
    moments = np.append(starts, ends)
    if gained(moments[moments > onsets[0]]).min(initial=math.inf) < at_first - slack:
        yield "some leave afterwards who were here during its danger"
    caught = _own(ledger, node, onsets[0]) + at_first
    stated = ledger.plan.stranded.get(node.id, 0) * (ledger.plan.reasons.get(node.id) == reasons.CAUGHT)
    if caught > stated * (1 + 2e-9) + slack + ledger.tolerance(caught):
        yield f"{caught:.10g} are caught here, but {stated:.10g} are said to be"


def _own(ledger: Ledger, node: Node, onset: float) -> float:
    """Those who start at the node, if it is the task's business to get them out."""
    task = ledger.problem.task
    if task.fills or onset > (math.inf if task.horizon is None else task.horizon):
        return 0
    end = max(change_times(node.inflow), default=0) if task.horizon is None else task.horizon
    return float(np.nan_to_num(total(node.supply) + integral(node.inflow, end), posinf=0))


def _meets(danger: Profile, starts: Floats | float, ends: Floats | float) -> np.ndarray:
    before, after = integral(danger, np.array([starts, ends]))
    return after - before > _CLOSE * (1 + np.minimum(starts, 1e6))


def _is_within(danger: Profile, time: float) -> bool:
    return bool(value_at(danger, [time - _CLOSE, time + _CLOSE]).all())
