"""What holds a plan back, and what one more lane there would bring."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from solver.analysis.intervals import total
from solver.analysis.score import Score, measure, score_of
from solver.analysis.usage import Usage
from solver.model import Link, Plan, Problem
from solver.model.profile import listed_values, scaled
from solver.progress import Progress, Report, ignore


class Bottleneck(NamedTuple):
    """A link that is full, within the stretch of like road that would have to be widened with it."""

    link: str
    stretch: tuple[str, ...]  # in driving order
    carried: float
    time_full: float


class Widening(NamedTuple):
    bottlenecks: tuple[Bottleneck, ...]
    before: Score
    after: Score


def find_bottlenecks(problem: Problem, plan: Plan, usage: Usage, most: int = 50) -> list[Bottleneck]:
    """Those that carry the most while full come first.

    They are the minimum cut, if the plan has one, or else the links whose capacity is worth something.
    Failing both they are merely the links that are full, which proves nothing.
    """
    carried_full = total(usage.full.owner, usage.full.amount, len(problem.links))
    worth = {link: value for link, value in plan.link_worth.items() if value > 0}
    if plan.cut_links or plan.cut_sources or worth:
        places = np.array([problem.link_index[link] for link in plan.cut_links or worth], np.int64)
    else:
        places = np.arange(len(problem.links))
    places = places[carried_full[places] > 0]
    merit = [worth.get(problem.links[place].id, carried_full[place]) for place in places]
    streets, found, covered = _Streets(problem, usage), list[Bottleneck](), set[int]()
    for place in places[np.argsort(np.negative(merit), kind="stable")].tolist():
        if place not in covered and len(found) < most:
            stretch = streets.stretch(place, covered)
            covered.update(stretch)
            ids = tuple(problem.links[each].id for each in stretch)
            figures = float(usage.carried[place]), float(usage.time_full[place])
            found.append(Bottleneck(problem.links[place].id, ids, *figures))
    return found


def widened(problem: Problem, link_ids: Iterable[str]) -> Problem:
    """With one more lane on each. A link that does not state its lanes has one, and so is doubled."""
    chosen = set(link_ids)

    def widen(link: Link) -> Link:
        lanes = link.lanes or 1
        factor = (lanes + 1) / lanes
        power = tuple((rate * factor, drawn * factor) for rate, drawn in link.power)  # a twin pump
        return replace(link, capacity=scaled(link.capacity, factor), lanes=lanes + 1, power=power)

    return replace(problem, links=tuple(widen(link) if link.id in chosen else link for link in problem.links))


def try_widening(
    problem: Problem, plan: Plan, bottlenecks: Sequence[Bottleneck], *, progress: Report = ignore
) -> list[Widening]:
    """Solve again, on the plan's own grid, for each bottleneck alone and then for all together."""
    problem = replace(problem, step=plan.step or problem.step)
    before = measure(problem) if problem.task.traits.has_deadline or plan.order else score_of(problem, plan)
    trials = [(each,) for each in bottlenecks] + [tuple(bottlenecks)] * (len(bottlenecks) > 1)
    results = []
    for done, trial in enumerate(trials):
        progress(Progress("Solving again with wider links", done / len(trials)))
        after = measure(widened(problem, (link for each in trial for link in each.stretch)))
        results.append(Widening(trial, before, after))
    return results


class _Streets:
    def __init__(self, problem: Problem, usage: Usage) -> None:
        self._links, self._usage = problem.links, usage
        self._entering, self._leaving = defaultdict[str, list[int]](list), defaultdict[str, list[int]](list)
        for place in np.flatnonzero(usage.carried).tolist():
            self._entering[problem.links[place].head].append(place)
            self._leaving[problem.links[place].tail].append(place)

    def stretch(self, place: int, taken: set[int]) -> list[int]:
        """The link, and those before and after it that would be the bottleneck if it alone were widened."""
        stretch = [place]
        while before := self._alike(place, self._entering[self._links[stretch[0]].tail], {*taken, *stretch}):
            stretch.insert(0, max(before, key=self._usage.carried.__getitem__))
        while after := self._alike(place, self._leaving[self._links[stretch[-1]].head], {*taken, *stretch}):
            stretch.append(max(after, key=self._usage.carried.__getitem__))
        return stretch

    def _alike(self, place: int, candidates: list[int], taken: set[int]) -> list[int]:
        """Those with the same capacity that carry much of the same flow or, under another name, all of it."""
        own, carried = self._links[place], self._usage.carried

        def is_alike(each: int) -> bool:
            link, part = self._links[each], carried[each] / carried[place]
            is_as_wide = max(listed_values(link.capacity)) == max(listed_values(own.capacity))
            return is_as_wide and (part > 0.5 if link.name == own.name else abs(part - 1) < 1e-6)

        return [each for each in candidates if each not in taken and is_alike(each)]
