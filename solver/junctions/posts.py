"""Control posts: the junctions at which a plan needs an officer."""

from typing import NamedTuple

import numpy as np

from solver.analysis.routes import Routes, find_routes
from solver.junctions.turns import Turns
from solver.model import Floats, Ints, Plan, Problem
from solver.progress import Report, ignore


class Movement(NamedTuple):
    """Traffic that passes a junction, from one link to another."""

    approach: str
    onward: str
    vehicles: float
    angle: float  # degrees to the left
    is_banned: bool = False  # on ordinary days
    needs_all_lanes: bool = False  # of which it ordinarily has one
    own_lanes: range = range(0)  # those of the onward link that it has to itself, counted from the kerb


class Post(NamedTuple):
    node: str
    loss: float  # how much later its traffic would be safe without this officer; infinite if it cannot pass
    late: float  # vehicles that would then reach a road only after it has closed
    movements: tuple[Movement, ...]  # the largest first


class Use(NamedTuple):
    """The turns that a plan takes. Rows of the turn table; then how many start, and end, on each link."""

    rows: Ints
    vehicles: Floats
    starting: Floats
    ending: Floats


def find_posts(
    problem: Problem, plan: Plan, routes: Routes | None = None, progress: Report = ignore
) -> list[Post]:
    """The most needed first. Junctions whose `post` is "always" are among them if the plan passes there."""
    if not (problem.task.junctions and plan.horizon and len(plan.flows)):
        return []
    from solver.junctions.staffing import staff  # loads numba

    posts = staff(problem, plan, find_routes(problem, plan) if routes is None else routes, progress)
    return sorted(posts, key=lambda post: (-round(post.late), -post.loss, -post.movements[0].vehicles))


def turns_in_use(turns: Turns, routes: Routes) -> Use:
    count, lengths = len(turns.link_limit), np.diff(routes.first)
    amount, drives = np.repeat(routes.amount, lengths), lengths > 0
    first, last = routes.first[:-1][drives], routes.first[1:][drives] - 1
    inner = np.setdiff1d(np.arange(len(amount)), last)
    rows, turn = np.unique(turns.find(routes.links[inner], routes.links[inner + 1]), return_inverse=True)
    ends = (np.bincount(routes.links[each], amount[each], count).astype(np.float64) for each in (first, last))
    return Use(rows, np.bincount(turn, amount[inner], len(rows)).astype(np.float64), *ends)
