"""As few control posts as keep a plan's time.

Problem: a plan counts on every junction passing what an officer could get through it, and most pass enough
without one. Find a small set of junctions whose officers alone keep the time.
Method: start with an officer wherever one could matter, and send them home in halving groups, the least
needed first. Parts of the network that share no traffic are searched apart.
Invariant: the queue model of `unaided` keeps the time, or does no worse than with all of them. At the end no
single post can go, though some other set may be smaller.
Complexity: O(p log c) runs of that model in each pass, for p posts among c candidates.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from solver.analysis.routes import Routes
from solver.junctions.posts import Movement, Post
from solver.junctions.precedence import own_lanes
from solver.junctions.queue_model import Model
from solver.junctions.unaided import Choices, Roads, run_traffic
from solver.model import Ints, Plan, Problem
from solver.progress import Progress, Report

_SLIP = 0.02  # of the plan's time: what may be lost and still count as keeping it
_LATE = 3  # vehicles more that may come late to a closing road
_LONGEST = 4  # times the plan's time: how long the model is run


def staff(problem: Problem, plan: Plan, routes: Routes, progress: Report) -> Iterator[Post]:
    model = Model(problem, plan, routes)
    parts = list(model.parts())
    for done, links in enumerate(parts):
        yield from Search(model, links).posts(partial(progress, Progress("Placing posts", done / len(parts))))


class Search:
    """The posts of one part of the network."""

    def __init__(self, model: Model, links: Ints) -> None:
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
        lanes = own_lanes(turns, dict(zip(self.rows[places].tolist(), self.vehicles[places], strict=True)))
        movements = tuple(
            Movement(
                problem.links[turns.approach[row]].id,
                problem.links[turns.onward[row]].id,
                float(vehicles),
                float(turns.angle[row]),
                bool(turns.is_banned[row]),
                bool(self.model.rules.has_one_lane[row]),
                lanes.get(row, range(0)),
            )
            for row, vehicles in zip(self.rows[places], self.vehicles[places], strict=True)
        )
        loss = (
            math.inf
            if any(each.is_banned for each in movements)
            else max(without[0] - best[0], 0) * self.model.step
        )
        return Post(problem.nodes[node].id, loss, max(without[1] - best[1], 0), movements)
