"""Control posts: the junctions at which a plan needs an officer.

A plan counts on every junction passing what an officer could get through it. Most pass enough without one.
Starting from an officer wherever one could matter, they are sent home, the least needed first, for as long
as the traffic model of `unaided` still keeps the time. No post that is left can go, though some other set
may be smaller. Parts of the network that share no traffic are searched apart.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.analysis.routes import Routes, find_routes
from solver.danger import closed_problem, has_danger
from solver.junctions.precedence import precedence
from solver.junctions.turns import Turns, crossing_pairs, turn_table
from solver.junctions.unaided import Choices, Roads, run_traffic
from solver.model import Floats, Ints, Plan, Problem
from solver.model.junctions import figures
from solver.model.problem import SECONDS_PER_UNIT
from solver.model.profile import end_of, lowest
from solver.progress import Progress, Report, ignore
from solver.reachability import Digraph

_SLIP = 0.02  # of the plan's time: what may be lost and still count as keeping it
_LATE = 3  # vehicles more that may come late to a closing road
_STEP, _MOST_STEPS = 5.0, 1000  # seconds; and longer steps in a plan that would have more
_LONGEST = 4  # times the plan's time: how long the model is run
_JAM_SPACING = 7.5  # metres of lane for each vehicle that stands

Mask = NDArray[np.bool_]


class Movement(NamedTuple):
    """Traffic that passes a junction, from one link to another."""

    approach: str
    onward: str
    vehicles: float
    angle: float  # degrees to the left
    is_banned: bool  # on ordinary days
    needs_all_lanes: bool  # of which it ordinarily has one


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
    model = _Model(problem, plan, find_routes(problem, plan) if routes is None else routes)
    posts: list[Post] = []
    parts = list(model.parts())
    for done, links in enumerate(parts):
        posts += _Search(model, links).posts(partial(progress, Progress("Placing posts", done / len(parts))))
    return sorted(posts, key=lambda post: (-round(post.late), -post.loss, -post.movements[0].vehicles))


def turns_in_use(turns: Turns, routes: Routes) -> Use:
    count, lengths = len(turns.link_limit), np.diff(routes.first)
    amount, drives = np.repeat(routes.amount, lengths), lengths > 0
    first, last = routes.first[:-1][drives], routes.first[1:][drives] - 1
    inner = np.setdiff1d(np.arange(len(amount)), last)
    rows, turn = np.unique(turns.find(routes.links[inner], routes.links[inner + 1]), return_inverse=True)
    ends = (np.bincount(routes.links[each], amount[each], count).astype(np.float64) for each in (first, last))
    return Use(rows, np.bincount(turn, amount[inner], len(rows)).astype(np.float64), *ends)


class _Model:
    """A plan's traffic in the terms of `unaided`, over the whole network."""

    def __init__(self, problem: Problem, plan: Plan, routes: Routes) -> None:
        self.problem, self.routes, self.turns = problem, routes, turn_table(problem)
        self.use, self.figure = turns_in_use(self.turns, routes), figures(problem.junction_defaults)
        self.rules = precedence(problem, self.turns)
        seconds = SECONDS_PER_UNIT[problem.time_unit]
        self.step = max(_STEP / seconds, plan.horizon / _MOST_STEPS)
        self.steps, self.hours = math.ceil(plan.horizon / self.step), self.step * seconds / 3600
        self.carried = routes.link_totals(len(problem.links))
        self.closed = closed_problem(problem) if has_danger(problem) else problem

    def parts(self) -> Iterator[Ints]:
        roads, used = self.turns.roads, np.flatnonzero(self.carried > 0)
        part = Digraph(roads.tail[used], roads.head[used], len(self.problem.nodes)).components()[
            roads.tail[used]
        ]
        return (used[part == each] for each in np.unique(part))

    def roads(self, links: Ints, homes: Ints, first: Ints) -> Roads:
        own, roads = [self.problem.links[link] for link in links], self.turns.roads
        transit = np.array([lowest(link.transit) for link in own])
        entry = np.minimum(self.turns.most[links] * self.step, self.carried[links])
        crossing = np.maximum(transit / self.step, 1)
        room = np.array([link.length or np.inf for link in own]) * roads.lanes[links] / _JAM_SPACING
        closing = np.array([end_of(self.closed.links[link].capacity) for link in links]) / self.step
        at_home = np.full(len(homes), np.inf)
        return Roads(
            pace=np.append(np.ones(len(homes)), 1 / crossing),
            entry=np.append(at_home, entry),
            room=np.append(at_home, np.maximum(room, entry * (crossing + 2))),
            closing=np.append(at_home, closing),
            first=first,
            setting_off=self._setting_off(homes),
        )

    def _setting_off(self, homes: Ints) -> Floats:
        routes, batches = self.routes, self.routes.batches
        drives = np.diff(routes.first)[batches.route] > 0
        link = np.append(routes.links, -1)[routes.first[batches.route]]
        own = np.flatnonzero(drives & np.isin(link, homes))
        start = (batches.start[own] / self.step).astype(np.int64)
        end = np.maximum((batches.end[own] / self.step).astype(np.int64), start + 1)
        changes, rate = np.zeros((end.max(initial=0) + 1, len(homes))), batches.amount[own] / (end - start)
        np.add.at(
            changes,
            (np.append(start, end), np.tile(np.searchsorted(homes, link[own]), 2)),
            np.append(rate, -rate),
        )
        return np.maximum(changes.cumsum(axis=0), 0)

    def unaided(self, rows: Ints) -> Floats:
        """What each turn passes in a step with no officer, and nothing to give way to."""
        turns, figure = self.turns, self.figure
        approach, roads = turns.approach[rows], turns.roads
        lanes = np.where(
            self.rules.has_one_lane[rows],
            1,
            np.minimum(roads.lanes[approach], roads.lanes[turns.onward[rows]]),
        )
        controls = [self.problem.nodes[node].control for node in roads.head[approach]]
        is_lesser = np.array([self.rules.is_lesser[link] for link in approach], np.bool_)
        held_back = [
            figure[control]
            if control in ("all-way-stop", "signal") or (control == "stop" and lesser)
            else np.inf
            for control, lesser in zip(controls, is_lesser, strict=True)
        ]
        per_lane = np.where(self.rules.has_one_lane[rows], np.minimum(held_back, figure["turn"]), held_back)
        return np.minimum(turns.capacity[rows] * self.step, lanes * per_lane * self.hours)

    def conflicts(self, rows: Ints) -> Iterator[tuple[int, int, float]]:
        """Places in `rows`: a turn, one that it gives way to, and the hindrance of each vehicle there."""
        turns, roads = self.turns, self.turns.roads
        junction = roads.head[turns.approach[rows]]
        for node in np.flatnonzero(np.bincount(junction) > 1):
            places, control = np.flatnonzero(junction == node), self.problem.nodes[node].control
            approach, onward = turns.approach[rows[places]], turns.onward[rows[places]]
            merging = np.argwhere(np.triu(onward[:, None] == onward, 1))
            rank = list(
                zip(
                    ~self.rules.is_lesser[approach],
                    self.rules.priority[approach],
                    -abs(turns.angle[rows[places]]),
                    strict=True,
                )
            )
            for pair in (*merging, *crossing_pairs(turns, rows[places])):
                lesser, greater = sorted(pair, key=rank.__getitem__)
                takes_turns = control in ("signal", "all-way-stop")
                for one, other in ((lesser, greater), (greater, lesser))[: 1 + takes_turns]:
                    # With this rate in its way, a turn passes 1 / e of what it would alone.
                    rate = self.figure["signal"] if takes_turns else self.figure[control] / 2
                    yield (
                        places[one],
                        places[other],
                        1 / (rate * self.hours * min(roads.lanes[approach[other]], 8)),
                    )


class _Search:
    """The posts of one part of the network."""

    def __init__(self, model: _Model, links: Ints) -> None:
        self.model, turns, use = model, model.turns, model.use
        is_own = np.isin(turns.approach[use.rows], links)
        self.rows, self.vehicles = use.rows[is_own], use.vehicles[is_own]
        homes, ends = links[use.starting[links] > 0], links[use.ending[links] > 0]
        self.junction = turns.roads.head[turns.approach[self.rows]]

        def road(link: Ints) -> Ints:
            return len(homes) + np.searchsorted(links, link)

        def with_free_turns(values: np.ndarray, otherwise: float) -> np.ndarray:
            return np.append(values, np.full(len(homes) + len(ends), otherwise))[order]

        approach = np.concatenate([road(turns.approach[self.rows]), np.arange(len(homes)), road(ends)])
        order, count = np.argsort(approach, kind="stable"), len(homes) + len(links)
        onward = np.concatenate([road(turns.onward[self.rows]), road(homes), np.full(len(ends), count)])
        vehicles = np.concatenate([self.vehicles, use.starting[homes], use.ending[ends]])
        conflicts = np.array(list(model.conflicts(self.rows))).reshape(-1, 3)
        lesser, greater = np.argsort(order)[conflicts[:, :2].astype(np.int64)].T
        by_lesser, unaided = np.argsort(lesser), model.unaided(self.rows)
        managed = turns.capacity[self.rows] * model.step
        pulling_out = np.append(turns.most[homes] * model.step, np.full(len(ends), np.inf))
        self.roads = model.roads(links, homes, np.searchsorted(approach[order], np.arange(count + 1)))
        self.choices = Choices(
            onward=onward[order],
            share=(vehicles / np.bincount(approach, vehicles)[approach])[order],
            junction=with_free_turns(self.junction, 0).astype(np.int64),
            managed=np.append(managed, pulling_out)[order],
            unaided=np.append(unaided, pulling_out)[order],
            first=np.searchsorted(lesser[by_lesser], np.arange(len(order) + 1)),
            yields_to=greater[by_lesser],
            hindrance=conflicts[by_lesser, 2],
        )
        # A first guess at what an officer is worth: the traffic that is held back without one.
        held_back = (unaided < np.minimum(managed, turns.most[turns.approach[self.rows]] * model.step)) * 1.0
        held_back[conflicts[:, 0].astype(np.int64)] = 1
        self.worth = np.bincount(self.junction, held_back * self.vehicles, len(model.problem.nodes))

    def posts(self, pulse: Callable[[], None]) -> list[Post]:
        model, nodes = self.model, self.model.problem.nodes
        wish = {node: nodes[node].post for node in np.unique(self.junction).tolist()}
        candidates = [node for node in wish if self.worth[node] > 0 and wish[node] == "auto"]
        candidates.sort(key=self.worth.__getitem__)
        staffed = {*candidates, *(node for node in wish if wish[node] == "always")}
        roomy = self.roads._replace(room=np.full(len(self.roads.room), np.inf))
        steps, late = self._run(staffed, _LONGEST * model.steps, roomy)
        promised = max(steps, model.steps) + math.ceil(_SLIP * model.steps), late + _LATE
        best = self._run(staffed, _LONGEST * model.steps)

        def send_home(group: list[int]) -> None:
            nonlocal best
            pulse()
            most_steps, most_late = max(promised[0], best[0]), max(promised[1], best[1] + 1e-6)
            outcome = self._run(staffed.difference(group), most_steps + 1)
            if outcome[0] <= most_steps and outcome[1] <= most_late:
                staffed.difference_update(group)
                best = outcome
            elif len(group) > 1:
                send_home(group[: len(group) // 2])
                send_home(group[len(group) // 2 :])

        before = None
        while candidates and len(staffed) != before:
            before = len(staffed)
            send_home(candidates)
            candidates = [node for node in candidates if node in staffed]
        return [
            self._post(node, self._run(staffed - {node}, _LONGEST * model.steps), best) for node in staffed
        ]

    def _run(self, staffed: set[int], steps: int, roads: Roads | None = None) -> tuple[int, float]:
        has_officer = np.zeros(len(self.worth), np.bool_)
        has_officer[list(staffed)] = True
        return run_traffic(roads or self.roads, self.choices, has_officer, steps)

    def _post(self, node: int, without: tuple[int, float], best: tuple[int, float]) -> Post:
        turns, problem = self.model.turns, self.model.problem
        places = np.flatnonzero(self.junction == node)
        places = places[np.argsort(-self.vehicles[places], kind="stable")]
        movements = tuple(
            Movement(
                problem.links[turns.approach[row]].id,
                problem.links[turns.onward[row]].id,
                float(vehicles),
                float(turns.angle[row]),
                bool(turns.is_banned[row]),
                bool(self.model.rules.has_one_lane[row]),
            )
            for row, vehicles in zip(self.rows[places], self.vehicles[places], strict=True)
        )
        loss = (
            math.inf
            if any(each.is_banned for each in movements)
            else max(without[0] - best[0], 0) * self.model.step
        )
        return Post(problem.nodes[node].id, loss, max(without[1] - best[1], 0), movements)
