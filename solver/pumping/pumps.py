"""The rules and charges that tie one link's slots together, as rows beside the network.

A peak is at least every slot's rate, and its power at least every line of the convex curve. A change is
the difference of two neighbouring rates, split into a rise and a fall. Least runs and rests are Rajan and
Takriti's turn-on and turn-off inequalities, which describe the convex hull for one pump alone.
Size: O(S) rows for S slots; a least run of L steps has O(L) entries in each.
"""

import math
from typing import Any

import numpy as np

from solver.linear_program import NO_COLUMN, Program
from solver.model import Floats, Ints, Link
from solver.pumping.expansion import Expansion

Weights = tuple[Any, Ints]
"""Of some columns."""


def add_charges(expansion: Expansion, program: Program) -> list[Weights]:
    """The columns that bear demand charges and change costs, with their prices in the arcs' terms."""
    links, slots, terms = expansion.problem.links, expansion.slots, list[Weights]()
    change_cost = np.array([link.change_cost for link in links], np.float64)
    if change_cost.any():
        changes, link = add_changes(expansion, program, np.flatnonzero(change_cost[slots.link]))
        terms.append((change_cost[link], changes))
    for index, pump in enumerate(links):
        if pump.demand_charge and pump.power and len(own := np.flatnonzero(slots.link == index)):
            terms.append((pump.demand_charge, _add_peak(expansion, program, pump, own)))
    return terms


def add_changes(expansion: Expansion, program: Program, chosen: Ints) -> tuple[Ints, Ints]:
    """Columns for the rises and falls in the chosen slots' links, and the link of each.

    A closed link has the rate 0. Nothing comes before time 0 or after the end.
    """
    slots, rate, instant = expansion.slots, _add_rates(expansion, program, chosen), 1e-12 * expansion.end
    link, start, end = slots.link[chosen], slots.start[chosen], slots.end[chosen]
    follows = (link == np.roll(link, 1)) & (np.abs(start - np.roll(end, 1)) <= instant)
    enters, stops = start > instant, ~np.roll(follows, -1) & (end < expansion.end - instant)
    before = np.append(np.where(follows, np.roll(rate, 1), NO_COLUMN)[enters], rate[stops])
    after = np.append(rate[enters], np.full(stops.sum(), NO_COLUMN))
    unit = program.unit[np.maximum(before, after)]
    rises, falls = program.columns(0, np.inf, unit), program.columns(0, np.inf, unit)
    program.require((1, after), (-1, before), (-1, rises), (1, falls), equal=True)
    return np.append(rises, falls), np.tile(np.append(link[enters], link[stops]), 2)


def add_least_rates(expansion: Expansion, program: Program) -> None:
    """For slots of equal length."""
    slots = expansion.slots
    most = slots.totals(program.upper) / (slots.end - slots.start)
    for index, link in enumerate(expansion.problem.links):
        if link.min_rate and len(own := np.flatnonzero(slots.link == index)):
            _add_switches(expansion, program, link, own, most[own])


def _add_rates(expansion: Expansion, program: Program, chosen: Ints) -> Ints:
    """A column for each chosen slot, in units for each unit of time."""
    from scipy.sparse import csr_array

    slots = expansion.slots
    lengths = (slots.end - slots.start)[chosen]
    entries = (np.ones(len(slots.arc)), (slots.of_arc, np.arange(len(slots.arc))))
    amounts = csr_array(entries, (len(slots.link), len(slots.arc)))[chosen]
    typical = program.unit[slots.arc].max(initial=0) / (np.median(lengths) if len(lengths) else 1)
    rate = program.columns(np.zeros(len(chosen)), np.inf, typical)
    program.require((amounts, slots.arc), (-lengths, rate), equal=True)
    return rate


def _add_peak(expansion: Expansion, program: Program, link: Link, own: Ints) -> Ints:
    rate = _add_rates(expansion, program, own)
    rates, powers = np.array([(0, 0), *(point for point in link.power if point[0])], np.float64).T
    slopes, unit = np.diff(powers) / np.diff(rates), program.unit[rate[0]]
    fastest, peak = program.columns(0, np.inf, [unit, unit * (slopes[-1] or 1)])
    program.require((1, rate), (-1, np.full(len(rate), fastest)))
    below_origin = (slopes * rates[1:] - powers[1:]) * expansion.scale
    program.require(
        (slopes, np.full(len(slopes), fastest)), (-1, np.full(len(slopes), peak)), limit=below_origin
    )
    return np.array([peak])


def _add_switches(expansion: Expansion, program: Program, link: Link, own: Ints, most: Floats) -> None:
    """A step in which the link cannot reach its least rate is an outage, which may cut a run short."""
    from scipy.sparse import coo_array

    slots, least = expansion.slots, link.min_rate * expansion.scale
    length = slots.end[own[0]] - slots.start[own[0]]
    step, steps = np.rint(slots.start[own] / length).astype(np.int64), round(expansion.end / length)
    can_run = np.zeros(steps)
    can_run[step] = most >= least * (1 - 1e-9)
    is_on, rate = program.columns(0, can_run, 1, whole=True), _add_rates(expansion, program, own)
    program.require((1, rate), (-np.minimum(most, expansion.ample / length), is_on[step]))
    program.require((np.minimum(least, most), is_on[step]), (-1, rate))
    if (span := min(math.ceil(link.min_run / length - 1e-9), steps)) < 2:
        return
    starts, stops = program.columns(0, np.ones(steps), 1), program.columns(0, np.ones(steps), 1)
    program.require((1, is_on), (-1, np.append(NO_COLUMN, is_on[:-1])), (-1, starts), (1, stops), equal=True)
    now, ago = np.indices((steps, span)).reshape(2, -1)
    now, then = now[ago <= now], (now - ago)[ago <= now]
    outages = np.cumsum(can_run == 0)

    def recent(counts: np.ndarray) -> Any:
        return coo_array((counts.astype(np.float64), (now, then)), (steps, steps))

    program.require((recent(outages[now] == outages[then]), starts), (-1, is_on))
    program.require((recent(np.ones(len(now))), stops), (1, is_on), limit=1)
