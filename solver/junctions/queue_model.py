"""A plan's roads, homes and turns in the terms of `unaided`."""

import math
from collections.abc import Iterator

import numpy as np

from solver.analysis.routes import Routes
from solver.danger import closed_problem, has_danger
from solver.junctions.posts import turns_in_use
from solver.junctions.precedence import precedence
from solver.junctions.turns import crossing_pairs, turn_table
from solver.junctions.unaided import Roads
from solver.model import Floats, Ints, Plan, Problem
from solver.model.junctions import figures
from solver.model.problem import SECONDS_PER_UNIT
from solver.model.profile import end_of, lowest
from solver.reachability import Digraph

_STEP, _MOST_STEPS = 5.0, 1000  # seconds; and longer steps in a plan that would have more
_JAM_SPACING = 7.5  # metres of lane for each vehicle that stands


class Model:
    """A plan's traffic in the terms of `unaided`, over the whole network."""

    def __init__(self, problem: Problem, plan: Plan, routes: Routes) -> None:
        self.problem, self.routes, self.turns = problem, routes, turn_table(problem)
        self.use, self.figure = turns_in_use(self.turns, routes), figures(problem.junction_defaults)
        self.rules, self.outward = precedence(problem, self.turns), self.turns.outward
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
                    -np.maximum(self.outward[rows[places]], 0),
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
