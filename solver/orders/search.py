"""The search for an order within a limit on its splits: roads, then polishing, then stages."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from solver.analysis.curves import time_to_reach
from solver.analysis.ledger import Ledger
from solver.grid.memory import require_memory
from solver.model import Floats, Plan, Problem
from solver.orders.danger import danger_steps, safe_grid
from solver.orders.goal import NEAR, Goal, homes_by_zone, round_intervals
from solver.orders.network import Rules, build_network
from solver.orders.overruling import usable_ways
from solver.orders.polishing import Polisher, drop_idle_ways
from solver.orders.roads import RoadSearch
from solver.orders.stages import hold_back
from solver.orders.timing import Score, Timing

_SMALL = 1000  # ways. A smaller network gets more attempts, since they are cheap and its luck is coarser.
_MOST_ATTEMPTS = 3
_SLACK = 0.75  # of the bound
_LARGE = 5000  # ways
_CRUMB = 1e-3  # of those whom even the free plan loses
_FAR = 1.1  # times the bound
_JUNCTION = 0.02  # steps; of two equally quick routes, the one with fewer junctions is plainer


class OrderSearch:
    """All that the searches of one problem share. `free` is its plan with no limit."""

    def __init__(self, problem: Problem, free: Plan, step: float) -> None:
        self.free, self.grid = free, safe_grid(problem, step)
        grid, self.bound = self.grid, max(round(free.horizon / step), 1)
        usable = usable_ways(grid, self.bound)
        self.network = network = build_network(grid, danger_steps(problem, step), usable)
        self.length = np.append(grid.unrounded_transit, 0)[network.link] + _JUNCTION
        self.most_steps = max(grid.horizon, 1) if grid.horizon is not None else 30 * self.bound + 1000
        ready = np.append(network.release[network.supply > 0], network.inflow.starts)
        self.steps = min(max(round(1.5 * self.bound), int(ready.max())) + 8, self.most_steps)
        require_memory(grid, self.steps, 80 * network.safety)
        nine_tenths = time_to_reach(Ledger(problem, free).delivered(), 0.9 * free.moved) or 0
        self.pace = float(np.clip(nine_tenths / 0.9 / step / self.bound, 0.2, 1))
        self.best: Timing | None = None
        self._found: dict[tuple[int, float, int], Rules] = {}  # by limit, pace and seed

    def goal(self, limit: int) -> Goal:
        grid, zones = self.grid, homes_by_zone(self.grid, self.network)
        zones = {name: homes for name, homes in zones.items() if name and grid.problem.task.staged}
        lost = sum(self.free.stranded.values())
        return Goal(limit, self.bound, lost, self.pace, *round_intervals(grid, self.bound), zones)

    def run(self, limit: int) -> Iterator[float]:
        """Gives the part that is done as it goes. `best` is sound whenever it is not None."""
        goal, best = self.goal(limit), None
        self.best = None if len(self.network.tail) else self._timed(Rules.blank(self.network))
        attempts = [] if self.best else self._attempts(goal)
        for number, (aim, seed, is_needed) in enumerate(attempts):
            if best and (not is_needed(best) or (goal.is_met(best) and aim.limit >= best.splits)):
                continue
            for done, timing in self._attempt(aim, seed):
                if timing and (not best or _is_better(timing.score(), best, goal)):
                    self.best, best = timing, timing.score()
                yield 0.9 * (number + done) / len(attempts)
        assert self.best
        if attempts and goal.zones:
            yield from (0.9 + 0.1 * done for done in hold_back(self.best, goal))

    def _attempts(self, goal: Goal) -> list[tuple[Goal, int, Callable[[Score], bool]]]:
        """Each with its seed, and whether it is worth making after the best so far."""
        ways, unpaced = len(self.network.tail), goal._replace(pace=1)
        count = int(np.clip(_SMALL // ways, 1, _MOST_ATTEMPTS)) * self.grid.problem.task.search
        # Where a few stragglers set the time, it is first tried whether the rest can be out much sooner.
        aims = [goal] * self.grid.problem.task.search * (goal.pace < _SLACK) + [unpaced] * count

        def is_worth_it(aim: Goal, best: Score) -> bool:
            return aim.pace == aims[0].pace or best.steps > NEAR * goal.steps or goal.loses_more(best)

        def may_do_without_splits(aim: Goal, best: Score) -> bool:
            return (
                best.splits > 0
                and is_worth_it(aim, best)
                and (ways < _LARGE or best.steps > _FAR * goal.steps or goal.loses_more(best))
            )

        return [
            *((aim, seed, partial(is_worth_it, aim)) for seed, aim in enumerate(aims)),
            (unpaced, len(aims), goal.loses_more),
            # So that allowing splits is no worse than allowing none.
            *(
                (aim._replace(limit=0), seed, partial(may_do_without_splits, aim))
                for seed, aim in enumerate(aims)
                if goal.limit
            ),
        ]

    def _attempt(self, goal: Goal, seed: int) -> Iterator[tuple[float, Timing | None]]:
        key = goal.limit, goal.pace, seed
        if key not in self._found:
            roads = RoadSearch(self.network, self.length, goal, self.steps, seed)
            # The free plan knows best which roads are still open when the traffic comes.
            roads.start_from(self._carried_freely() if seed % 2 else None)
            yield from ((0.7 * done, None) for done in roads.rounds(self.most_steps))
            polisher = Polisher(self._timed(roads.rules), goal, seed)
            yield from ((0.7 + 0.3 * done, None) for done in polisher.polish())
            self._found[key] = drop_idle_ways(self._timed(polisher.best))
        yield 1, self._timed(self._found[key])

    def _timed(self, rules: Rules) -> Timing:
        return Timing(self.network, rules.copy(), self.steps).run_out(self.most_steps)

    def _carried_freely(self) -> Floats:
        flows, network = self.free.flows, self.network
        index = np.array([self.grid.problem.link_index[name] for name in flows.link_ids], np.int64)
        carried = np.bincount(index, flows.link_totals(), self.grid.link_count + 1)
        return np.where(network.link < 0, network.room, carried[network.link])


def _is_better(score: Score, best: Score, goal: Goal) -> bool:
    """Differences that are only luck do not outweigh fewer splits, or less driving and waiting."""
    if goal.loses_more(score) and goal.loses_more(best) and abs(score.lost - best.lost) < _CRUMB * goal.lost:
        score = score._replace(lost=best.lost)
    if goal.pace < _SLACK and max(score.steps, best.steps) <= NEAR * goal.steps:
        score = score._replace(steps=best.steps)
    return score < best
