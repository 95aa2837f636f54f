"""One problem with different links closed, each variant scored from the plan of the first where it can be."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from msgspec.structs import replace

from solver.analysis.score import Examination, examine, plain_form
from solver.dispatch import solve
from solver.grid import build_grid
from solver.model import Ints, Plan, Problem
from solver.reachability import Mask

if TYPE_CHECKING:
    from solver.rerouting.rerouter import Rerouter

Places = Ints | Sequence[int]


class Variants:
    """It can be sent to other processes. The problem must be `as_measured`, and fix its step."""

    def __init__(self, problem: Problem, closed: Places = ()) -> None:
        """`closed` are the links, by place, that are closed in the first variant."""
        self.problem, self._plain = problem, plain_form(problem)
        self._plan: Plan | None = None
        if self._plain:
            from solver.rerouting.rerouter import suits  # loads numba

            plan = solve(_with_only(self._plain.problem, self._is_open(closed)), method="engine")
            if problem.links and suits(build_grid(self._plain.problem, plan.step or 1), plan.horizon):
                self._plan = plan

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_rerouter"}

    @property
    def are_quick(self) -> bool:
        return self._plan is not None

    def examine(self, closed: Places = ()) -> Examination:
        is_open = self._is_open(closed)
        if not self._plain:
            return examine(_with_only(self.problem, is_open))
        if self._rerouter:
            from solver.rerouting.rerouter import TooFar

            with suppress(TooFar):
                return self._plain.examination(*self._rerouter.rerouted(is_open))
        return self._plain.examined(_with_only(self._plain.problem, is_open))

    @cached_property
    def _rerouter(self) -> "Rerouter | None":
        if not (self._plain and self._plan):
            return None
        from solver.rerouting.rerouter import Rerouter

        grid = build_grid(self._plain.problem, self._plan.step or 1)
        return Rerouter(grid, self._plan.flows, self._plan.horizon)

    def _is_open(self, closed: Places) -> Mask:
        is_open = np.ones(len(self.problem.links) + 1, np.bool_)  # the last stands for turns
        is_open[np.asarray(closed, np.int64)] = False
        return is_open[self._plain.real_link] if self._plain else is_open[:-1]


def _with_only(problem: Problem, is_open: Mask) -> Problem:
    links = list(problem.links)
    for place in np.flatnonzero(~is_open).tolist():
        links[place] = replace(links[place], capacity=0, min_flow=0)
    return replace(problem, links=tuple(links))
