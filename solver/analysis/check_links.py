"""The rules of links: capacity, least flow, transit time, and arriving within the horizon."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from solver.analysis.check_danger import is_barred
from solver.analysis.ledger import Ledger
from solver.analysis.loads import Loads, link_loads
from solver.model import Floats, Flows, Link, Plan, Problem, Profile
from solver.model.profile import change_times, listed_values, value_at

_MOST_ROUNDING = 1.5  # steps by which a transit time that is not on the grid may be moved


def row_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    """Rows that cannot be read as flow at all."""
    flows = plan.flows
    if not 0 <= plan.horizon < math.inf:
        yield f"horizon: must be a time, not {plan.horizon}"
    rules = {
        "is not a finite number": ~np.isfinite(flows.start + flows.end + flows.rate)
        | np.isinf(flows.transit),
        "has a negative rate": flows.rate < 0,
        "starts before time 0": flows.start < 0,
        "ends before it starts": flows.end < flows.start,
        "has a negative transit time": flows.transit < 0,
    }
    step = plan.step or problem.step
    if (
        step
        and not problem.task.traits.is_continuous_flow
        and not any(broken.any() for broken in rules.values())
    ):
        rules[f"is not on the grid of {step:g}"] = _off_grid(flows.start, step) | _off_grid(flows.end, step)
    for cause, broken in rules.items():
        for row in _first_of_each_link(flows, broken):
            yield f"{_row_name(flows, row)} {cause}"


def link_faults(ledger: Ledger) -> Iterator[str]:
    flows, links = ledger.flows, ledger.problem.links
    arrival = flows.end + flows.transit
    limit = max(ledger.plan.horizon, 0) * (1 + 1e-12) + 1e-9
    for row in _first_of_each_link(flows, (arrival > limit) & (flows.rate > 0)):
        yield f"{_row_name(flows, row)} arrives at {arrival[row]:.10g}, after the horizon"
    for row in _first_of_each_link(flows, _wrong_transits(ledger)):
        yield f"{_row_name(flows, row)} takes {flows.transit[row]:.10g}, which is not the link's transit time"

    loads = link_loads(ledger)
    peaks = np.zeros(len(links))
    np.maximum.at(peaks, loads.link, loads.rate)
    for index, link in enumerate(links):
        if link.min_flow or peaks[index] > min(listed_values(link.capacity)):
            yield from _rate_faults(ledger, link, loads.of_link(index))


def _rate_faults(ledger: Ledger, link: Link, loads: Loads) -> Iterator[str]:
    changes = [*change_times(link.capacity), *change_times(link.min_flow), *change_times(link.transit)]
    last_entries = ledger.end - np.array(listed_values(link.transit))
    knots = np.unique(
        np.clip(np.concatenate([[0, ledger.end], loads.start, loads.end, changes, last_entries]), 0, None)
    )
    is_interval = np.diff(knots) > 1e-9 + 1e-13 * knots[1:]
    starts, ends = knots[:-1][is_interval], knots[1:][is_interval]
    middles = (starts + ends) / 2
    rates = loads.rate_at(middles)
    slack = 1e-6 * rates + 1e-7

    # On a grid a sloping capacity may be read at the start of each step.
    last_read = np.maximum(starts, ends - ledger.step) if ledger.step else ends
    room = np.minimum(
        value_at(link.capacity, starts), value_at(link.capacity, last_read, just_before=not ledger.step)
    )
    for interval in np.flatnonzero(rates > room + slack)[:1]:
        excess = f"{rates[interval]:.10g} enters from time {starts[interval]:.10g}"
        yield f'link "{link.id}", capacity: {excess}, but the capacity is {room[interval]:.10g}'

    if ledger.plan.status != "infeasible":
        needed = value_at(link.min_flow, middles)
        margin = 0 if ledger.transits_are_whole else _MOST_ROUNDING * (ledger.step or 0)
        can_arrive = middles + value_at(link.transit, middles) + margin < ledger.end
        can_arrive &= ~is_barred(ledger.problem, link, middles, (1 + _MOST_ROUNDING) * (ledger.step or 0))
        for interval in np.flatnonzero(can_arrive & (rates < needed - slack))[:1]:
            lack = f"{rates[interval]:.10g} enters from time {starts[interval]:.10g}"
            yield f'link "{link.id}", min_flow: {lack}, but at least {needed[interval]:.10g} must'


def _wrong_transits(ledger: Ledger) -> NDArray[np.bool_]:
    flows, links, step = ledger.flows, ledger.problem.links, ledger.step or 0
    shortest = np.array([min(listed_values(link.transit)) for link in links], np.float64)[ledger.link_of_row]
    longest = shortest.copy()
    is_varying = np.array([isinstance(link.transit, Profile) for link in links], np.bool_)
    for row in np.flatnonzero(is_varying[ledger.link_of_row]):
        transit = links[ledger.link_of_row[row]].transit
        nudge = 1e-9 + 1e-13 * flows.end[row]
        first, last = flows.start[row] + nudge, flows.end[row] - (step - nudge if step else nudge)
        read = value_at(transit, np.clip([first, last, *change_times(transit)], first, max(first, last)))
        shortest[row], longest[row] = read.min(), read.max()
    allowed = 1e-6 + 1e-12 * longest + step * (1e-7 if ledger.transits_are_whole else _MOST_ROUNDING)
    return np.maximum(flows.transit - shortest, longest - flows.transit) > allowed


def _off_grid(times: Floats, step: float) -> NDArray[np.bool_]:
    return ~np.isclose(times / step, np.rint(times / step), rtol=1e-12, atol=1e-6)


def _first_of_each_link(flows: Flows, broken: NDArray[np.bool_]) -> list[int]:
    rows = np.flatnonzero(broken)
    return rows[np.unique(flows.link[rows], return_index=True)[1]].tolist()


def _row_name(flows: Flows, row: int) -> str:
    link = flows.link_ids[flows.link[row]]
    return f'link "{link}": the flow from {flows.start[row]:.10g} to {flows.end[row]:.10g}'
