"""Which lanes to turn round so that the network clears soonest, and as few of them as will do.

A candidate is one direction of one road. Reversed, its links keep their capacity and transit time.
With several sources the choice is NP-hard, so the search is exact on small networks and bounded on
large ones, and says which it was:

1. Pool: let every candidate run both ways at once. No real choice can beat this.
2. Choose: reverse the candidates that the pooled plan mostly uses backwards.
3. Shorten: drop what is not needed, by halves; then, while over the cap, what is missed least.
   Exchange single reversals while that helps.
4. Branch and bound on single candidates, with the undecided ones pooled, for a fixed number of solves.
5. Confirm the choice on the network as it would really be.

Steps 1 to 3 take O(k log n + k²) solves for k useful reversals among n candidates. Those that differ
little from the unchanged network only mend its plan. The problem should fix its step, or solves on
different grids are compared.
"""

import heapq
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import replace

from solver.analysis.roads import find_roads
from solver.analysis.score import Score, as_measured, measure
from solver.analysis.variants import Variants
from solver.model import Fault, Ints, Problem, ProblemError
from solver.model.profile import value_at
from solver.model.reshaping import reversed_link
from solver.model.validation import validate

Choice = frozenset[int]
"""Candidates, by number."""

SolveAll = Callable[[str, Callable[[Any, Any], Any], Any, Sequence[Any]], list[Any]]
"""Given a stage's name, a function, a shared value and items: `function(shared, item)` for each, in order."""

_TURNED = "\0"  # begins the id of a link's reversed copy, and no id that anyone has typed
_SHORTLIST_PER_PLACE = 4
_BATCH = 4  # branches solved at once; fixed, so that the advice does not depend on the number of cores


class Reversal(NamedTuple):
    links: tuple[str, ...]  # in their usual driving order
    without: Score  # with all the other reversals, but not this one


class Advice(NamedTuple):
    reversals: tuple[Reversal, ...]  # the one most missed first
    before: Score
    after: Score  # from a solve with these links reversed
    bound: Score  # no choice beats this, however long
    is_best: bool  # proved: no choice within the cap is better

    @property
    def links(self) -> tuple[str, ...]:
        return tuple(link for reversal in self.reversals for link in reversal.links)


def _one_by_one(
    stage: str, function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]
) -> list[Any]:
    return [function(shared, item) for item in items]


def improving_advice(
    problem: Problem,
    most: int | None = None,
    protected: Collection[str] = (),
    solve_all: SolveAll = _one_by_one,
) -> Iterator[Advice]:
    """Ever better advice, each piece confirmed. A road with a `protected` link is left as it is."""
    validate(problem)
    if problem.task.traits.is_about_cost:
        cause = f"contraflow needs a task about time or amounts, and {problem.task.kind} is about cost"
        raise ProblemError(Fault("task", "", "kind", cause))
    (network,) = solve_all(
        "Solving the unchanged case", _reversible, as_measured(problem), [frozenset(protected)]
    )
    search = _Search(network, most, solve_all)
    search.start_from_pooled_plan()
    yield search.advice(is_best=False)
    is_best = search.branch_and_bound(solves=max(16, 30_000 // max(len(problem.links), 1)))
    yield search.advice(is_best)


class _Network(NamedTuple):
    problem: Problem
    candidates: tuple[tuple[str, ...], ...]
    opposite: dict[int, int]  # the other direction of the same road
    variants: Variants  # with each candidate there both ways, so that all layouts round their times alike
    owner: Ints  # for each link of that, its candidate or -1. The real links come first
    owner_by_id: dict[str, int]


class _Layout(NamedTuple):
    reversed: Choice
    pooled: Choice = frozenset()


class _Trial(NamedTuple):
    score: Score
    usual: dict[int, float]  # what each pooled candidate carries in its own direction
    backward: dict[int, float]  # and against it; both without zeros


def _reversible(problem: Problem, protected: frozenset[str]) -> _Network:
    candidates: list[tuple[str, ...]] = []
    opposite: dict[int, int] = {}
    for road in find_roads(problem):
        if protected.isdisjoint(road.links) and not any(problem.link(each).min_flow for each in road.links):
            if road.backward:
                opposite |= {len(candidates): len(candidates) + 1, len(candidates) + 1: len(candidates)}
            candidates += filter(None, road)
    owners = {link: number for number, links in enumerate(candidates) for link in links}
    turned = [replace(reversed_link(problem.link(link)), id=_TURNED + link) for link in owners]
    owners |= {_TURNED + link: number for link, number in owners.items()}
    both_ways = replace(problem, links=(*problem.links, *turned))
    variants = Variants(both_ways, np.arange(len(problem.links), len(both_ways.links)))
    owner = np.array([owners.get(link.id, -1) for link in both_ways.links], np.int64)
    return _Network(problem, tuple(candidates), opposite, variants, owner, owners)


def _try_layout(network: _Network, layout: _Layout) -> _Trial:
    is_reversed, is_pooled = (np.isin(network.owner, list(choice)) for choice in layout)
    is_real = np.arange(len(network.owner)) < len(network.problem.links)
    is_closed = np.where(is_real, is_reversed, ~is_reversed & ~is_pooled)
    score, _, carried = network.variants.examine(np.flatnonzero(is_closed))
    trial = _Trial(score, {}, {})
    for link, load in carried.items():
        if (number := network.owner_by_id.get(link, -1)) in layout.pooled:
            loads = trial.backward if link.startswith(_TURNED) else trial.usual
            loads[number] = max(loads.get(number, 0), load)
    return trial


def _confirm(network: _Network, choice: Choice) -> Score:
    turned = {link for number in choice for link in network.candidates[number]}
    links = tuple(reversed_link(link) if link.id in turned else link for link in network.problem.links)
    return measure(replace(network.problem, links=links))


class _Search:
    def __init__(self, network: _Network, most: int | None, solve_all: SolveAll) -> None:
        self._network, self._solve_all = network, solve_all
        self._everything = frozenset(range(len(network.candidates)))
        self._most = len(self._everything) if most is None else most
        self._trials: dict[_Layout, _Trial] = {}
        self._confirmed: dict[Choice, Score] = {}
        self._stage = "Pooling both directions"
        self._pooled = self._try([_Layout(Choice(), self._everything), _Layout(Choice())])[0]
        self._best = Choice()

    def start_from_pooled_plan(self) -> None:
        self._stage = "Choosing reversals"
        usual, backward, opposite = self._pooled.usual, self._pooled.backward, self._network.opposite

        def along(number: int) -> float:
            return usual.get(number, 0) + backward.get(opposite.get(number, -1), 0)

        mostly = Choice(n for n in backward if backward[n] + usual.get(opposite.get(n, -1), 0) > along(n))
        only = Choice(n for n in backward if not along(n))
        choice = self._ranked([only, mostly, Choice()])[0]
        # Under a cap most of them will go anyway, and dropping them one by one is the dearest part.
        likeliest = sorted(choice, key=self._need, reverse=True)[: _SHORTLIST_PER_PLACE * self._most + 8]
        choice = self._shortened(Choice(likeliest))
        while len(choice) > self._most:
            least_missed = self._ranked([choice - {number} for number in sorted(choice)])
            choice = choice.intersection(*least_missed[: max(1, (len(choice) - self._most) // 3)])
        self._best = self._ranked([self._shortened(choice), Choice()])[0]
        while self._loss(self._best) > self._pooled.score.loss and (better := self._exchanged(likeliest)):
            self._best = self._shortened(better)

    def branch_and_bound(self, solves: int) -> bool:
        """Looks for a better choice, or a shorter one as good. True if there is certainly no better one."""
        self._stage = "Looking for a better choice"
        limit = len(self._trials) + solves
        # A branch is the bound from its parent, its age (newest first), and its layout.
        branches = [(self._pooled.score.loss, 0, _Layout(Choice(), self._everything))]
        age = 0
        while branches and len(self._trials) < limit:
            popped = [heapq.heappop(branches) for _ in range(min(_BATCH, len(branches)))]
            layouts = [layout for bound, _, layout in popped if self._may_improve(bound, layout.reversed)]
            trials = self._try([*layouts, *(_Layout(layout.reversed) for layout in layouts)])
            self._best = self._ranked([self._best, *(layout.reversed for layout in layouts)])[0]
            for layout, trial in zip(layouts, trials, strict=False):
                for child in self._children(layout, trial):
                    age -= 1
                    heapq.heappush(branches, (trial.score.loss, age, child))
        self._best = self._shortened(self._best)
        is_proved = all(trial.score.is_proved for trial in self._trials.values())
        return is_proved and all(bound >= self._loss(self._best) for bound, _, _ in branches)

    def advice(self, is_best: bool) -> Advice:
        numbers = sorted(self._best)
        choices = [Choice(), self._best, *(self._best - {number} for number in numbers)]
        if new := [choice for choice in dict.fromkeys(choices) if choice not in self._confirmed]:
            scores = self._solve_all("Confirming", _confirm, self._network, new)
            self._confirmed.update(zip(new, scores, strict=True))
        before, after, *without = (self._confirmed[choice] for choice in choices)
        reversals = [
            Reversal(self._network.candidates[n], each) for n, each in zip(numbers, without, strict=True)
        ]
        reversals.sort(key=lambda reversal: reversal.without.loss, reverse=True)
        if after.loss >= before.loss:
            reversals, after = [], before
        # The real network may round a travel time the other way.
        bound = min(self._pooled.score, after, key=lambda score: score.loss)
        return Advice(tuple(reversals), before, after, bound, is_best)

    def _children(self, layout: _Layout, trial: _Trial) -> Iterator[_Layout]:
        """One candidate that the pooled plan leans on: left alone, or reversed."""
        if trial.backward and len(layout.reversed) < self._most:
            number = max(trial.backward, key=lambda n: (n in self._best, self._need(n, trial)))
            undecided, taken = layout.pooled - {number}, layout.reversed | {number}
            yield _Layout(layout.reversed, undecided)
            yield _Layout(taken, undecided if len(taken) < self._most else Choice())

    def _may_improve(self, bound: tuple[float, float], taken: Choice) -> bool:
        return (bound, len(taken)) < (self._loss(self._best), len(self._best))

    def _shortened(self, choice: Choice) -> Choice:
        """A subset that is at least as good, and of which every member is needed."""
        size = max(len(choice) // 2, 1)
        while True:
            before = choice
            order = sorted(choice, key=self._need)
            for start in range(0, len(order), size):
                choice = self._ranked([choice, choice.difference(order[start : start + size])])[0]
            if size == 1 and choice == before:
                return choice
            size = max(min(size, len(choice)) // 2, 1)

    def _exchanged(self, others: Sequence[int]) -> Choice | None:
        """A better choice with one of the others added, at the cap in place of the one least missed."""
        kept = self._best
        if len(kept) == self._most:
            if not kept:
                return None
            kept = self._ranked([kept - {number} for number in sorted(kept)])[0]
        choice = self._ranked([self._best, *(kept | {number} for number in others)])[0]
        return choice if self._loss(choice) < self._loss(self._best) else None

    def _need(self, number: int, trial: _Trial | None = None) -> tuple[float, int]:
        """How long the usual lanes alone would take to carry what a pooled plan sends against a candidate."""
        trial, network = trial or self._pooled, self._network
        other = network.opposite.get(number)
        load = trial.backward.get(number, 0) + (0 if other is None else trial.usual.get(other, 0))
        links = map(network.problem.link, network.candidates[number if other is None else other])
        times = np.linspace(0, network.problem.task.horizon or trial.score.value or 0, 16)
        rate = min(float(value_at(link.capacity, times).mean()) for link in links)
        return load / rate if rate else math.inf, number

    def _ranked(self, choices: Sequence[Choice]) -> list[Choice]:
        """The best first, and of equals the shortest."""
        self._try(map(_Layout, choices))
        return sorted(choices, key=lambda choice: (self._loss(choice), len(choice)))

    def _loss(self, choice: Choice) -> tuple[float, float]:
        return self._trials[_Layout(choice)].score.loss

    def _try(self, layouts: Iterable[_Layout]) -> list[_Trial]:
        layouts = list(layouts)
        if new := [layout for layout in dict.fromkeys(layouts) if layout not in self._trials]:
            self._trials.update(
                zip(new, self._solve_all(self._stage, _try_layout, self._network, new), strict=True)
            )
        return [self._trials[layout] for layout in layouts]
