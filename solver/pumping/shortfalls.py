"""What the best schedule of an infeasible problem misses, in figures and in words."""

import math
from collections import defaultdict

import numpy as np
from msgspec.structs import replace

from solver.model import Floats, Plan, Problem, Shortfall, phrases
from solver.pumping.expansion import Expansion
from solver.stranded import Loss, with_stranded

_MOST_SENTENCES = 3
_WORDS = {
    "shortage": ("{place} is {amount} short from {when}.", "is short"),
    "overflow": ("{place} overflows by {amount} from {when}.", "overflows"),
    "min_stock": ("{place} is {amount} below its least stock from {when}.", "is missing from least stocks"),
    "closing_stock": ("{place} ends {amount} below its closing stock.", "is missing from closing stocks"),
    "demand": ("{place} still lacks {amount} at {when}.", "is short"),
    "left": ("{place} still holds {amount} at {when}, and the goal is to clear everything.", "is left over"),
    "min_flow": ("{place} falls {amount} below its least flow from {when}.", "is missing from least flows"),
}
"""For one place, and for the total of its kind."""


def find_shortfalls(expansion: Expansion, flow: Floats) -> tuple[Shortfall, ...]:
    """In order of time. Neighbours with the same rate are joined, and rounding error is left out."""
    problem, slacks, lost = expansion.problem, expansion.slacks, expansion.slacks.lost(flow)
    series: dict[tuple[str, str, str], list[Shortfall]] = defaultdict(list)
    for row in sorted(np.flatnonzero(lost > expansion.noise[slacks.arc]), key=slacks.start.item):
        kind, good = slacks.kind.item(row), slacks.commodity[row]
        place = (problem.links if kind == "min_flow" else problem.nodes)[slacks.place[row]].id
        commodity = problem.commodities[good] if problem.commodities and good >= 0 else ""
        times, earlier = (slacks.start.item(row), slacks.end.item(row)), series[kind, place, commodity]
        new = Shortfall(kind, place, *times, lost.item(row) / expansion.scale, commodity)
        if earlier and _goes_on(earlier[-1], new):
            new = replace(new, start=earlier[-1].start, amount=earlier.pop().amount + new.amount)
        earlier.append(new)
    found = [replace(each, amount=float(f"{each.amount:.12g}")) for part in series.values() for each in part]
    return tuple(sorted(found, key=lambda each: (each.start, -each.amount)))


def with_shortfalls(problem: Problem, plan: Plan, causes: list[str], *, is_least: bool = True) -> Plan:
    """The plan that lists shortfalls as an infeasible one, with who is stranded and notes that say why."""
    totals, by_kind = summed(plan.shortfalls), defaultdict[str, float](float)
    sentences = [describe(problem, each) for each in totals[:_MOST_SENTENCES]]
    if len(totals) > _MOST_SENTENCES:
        for each in totals:
            by_kind[_WORDS[each.kind][1]] += each.amount
        parts = [f"{phrases.amount(problem, amount)} {words}" for words, amount in by_kind.items()]
        sentences.append(f"In all, {phrases.listing(parts, len(_WORDS))}.")
    claim = "No schedule falls short by less." if is_least else "One that falls short by less may exist."
    claim = "What there is has been shared out fairly." if problem.task.fair else claim
    notes = (" ".join(sentences), *causes, claim, *plan.notes)
    unproved = replace(plan, lower_bound=None, bounds=(), prices={}, link_worth={}, storage_worth={})
    return with_stranded(
        problem, replace(unproved, status="infeasible", notes=notes), losses_of(problem, plan.shortfalls)
    )


def losses_of(problem: Problem, shortfalls: tuple[Shortfall, ...]) -> list[Loss]:
    return [
        Loss(
            problem.node_index[each.place],
            each.amount,
            is_at_sink=each.kind not in ("overflow", "left"),
            overflows=each.kind == "overflow",
            commodity=problem.commodities.index(each.commodity) if each.commodity else 0,
        )
        for each in summed(shortfalls)
        if each.kind != "min_flow"
    ]


def summed(shortfalls: tuple[Shortfall, ...]) -> list[Shortfall]:
    """One for each kind, place and commodity, from its first moment to its last."""
    totals: dict[tuple[str, str, str], Shortfall] = {}
    for each in shortfalls:
        first = totals.get(key := (each.kind, each.place, each.commodity), replace(each, amount=0))
        totals[key] = replace(first, end=max(first.end, each.end), amount=first.amount + each.amount)
    return list(totals.values())


def describe(problem: Problem, shortfall: Shortfall) -> str:
    place = place_of(problem, replace(shortfall, commodity=""))
    amount = phrases.amount(problem, shortfall.amount) + f" of {shortfall.commodity}" * bool(
        shortfall.commodity
    )
    return _WORDS[shortfall.kind][0].format(
        place=place, amount=amount, when=phrases.moment(problem, shortfall.start)
    )


def _goes_on(earlier: Shortfall, later: Shortfall) -> bool:
    first, second = earlier.end - earlier.start, later.end - later.start
    meet = math.isclose(earlier.end, later.start) and bool(first) == bool(second)
    return meet and math.isclose(earlier.amount * second, later.amount * first, rel_tol=1e-9)


def place_of(problem: Problem, shortfall: Shortfall) -> str:
    place = (problem.link if shortfall.kind == "min_flow" else problem.node)(shortfall.place).label
    return f"{place} ({shortfall.commodity})" if shortfall.commodity else place
