"""Improving an order by its exact timing: arrows, shares, changes of direction and the zones' delays.

Budgets know nothing of when a road closes on a queue, or of who should go first. Here each move is judged by
timing the traffic again downstream of it. Moves are made upstream of where people are lost or, if nobody is
lost needlessly, of where the last arrive; one that does no more harm than a falling threshold is kept.
Complexity: O(T) for each node downstream of a move. The number of moves is set by counting that work, and
not by the clock, so that the same input gives the same order.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from random import Random

import numpy as np

from solver.model import Ints
from solver.orders.annealing import MOST_SHARE
from solver.orders.danger import last_chances
from solver.orders.goal import Goal
from solver.orders.network import NOISE, Rules
from solver.orders.queues import CAUGHT, END, LATENESS, ON_THE_WAY, PASSED, WAITED
from solver.orders.timing import Timing

_WORK = 3e7  # nodes times steps
_PATIENCE = 10  # times that work, at most, for as long as it goes on saving people
_WORK_PER_MOVE = 15_000
_MOVES_PER_WAY = 30
_BATCH = 50
_STEEPEST = 12.0  # the largest exponent in the cost of a late arrival


class Polisher:
    def __init__(self, timing: Timing, goal: Goal, seed: int) -> None:
        self.timing, self.goal, self.random = timing, goal, Random(seed)
        self.network, self.rules = timing.network, timing.rules
        self.best, self.score = self.rules.copy(), timing.run().score()
        self.splits, self.work = self.score.splits, 0.0
        self.chances = last_chances(self.network) if goal.loses_more(self.score) else {}
        self.exchange = np.zeros(LATENESS + 1)  # energy for each column of the tally
        self.exchange[[LATENESS, WAITED]] = 1, -0.5
        self.exchange[CAUGHT : ON_THE_WAY + 1] = 10 * math.exp(_STEEPEST) * timing.steps

    def polish(self) -> Iterator[float]:
        """Gives the part that is done, now and then. Leaves the best rules found in `best`."""
        timing, goal, done, moves = self.timing, self.goal, 0.0, 0
        end, time = max(self.score.steps, 1), np.arange(timing.steps)
        timing.lateness += end * np.exp(np.minimum((time + 1 - end) / (1 + end / 100), _STEEPEST))
        self.score = timing.run().score()
        heat = 0.02 * end * float(self.network.people.sum()) / len(timing.homes)
        if goal.loses_more(self.score):
            self._sweep_escapes()
        lost, allowed = self.score.lost, self.work + _WORK * (2 if goal.loses_more(self.score) else 1)
        while done < 1 and not goal.is_met(self.score) and len(nodes := self._suspects()):
            weights = np.sqrt(timing.tally[nodes, PASSED] + timing.lost[nodes]) + NOISE
            for node in self.random.choices(nodes.tolist(), weights.tolist(), k=_BATCH):
                self._try(partial(self._move, node), heat * (1 - done) * self.random.expovariate(1))
            if lost - self.score.lost > 0.05 * (lost - goal.lost) > 0:
                lost, allowed = self.score.lost, min(self.work + 2 * _WORK, _PATIENCE * _WORK)
            moves += _BATCH
            done = max(done, self.work / allowed, moves / (_MOVES_PER_WAY * len(self.network.tail)))
            yield min(done, 1)
        timing.lateness[:] = time
        self._drop_needless_divisions()

    def _drop_needless_divisions(self) -> None:
        """Each one takes an officer."""
        timing = self.timing
        self.rules.become(self.best)
        self.score = timing.run().score()
        for node in timing.dividing().tolist():
            nodes = timing.in_order(np.array([node]))
            for way in self._used(node):
                self._set(node, [way])
                if (score := timing.run(nodes).score()) < self.score:
                    self.best, self.score = self.rules.copy(), score
                    break
                self.rules.become(self.best)
            timing.run(nodes)

    def _sweep_escapes(self) -> None:
        """Tries the ways that stay open longest: from all that lead to a loss at once, and then from each."""
        timing = self.timing
        leads_to_loss = self.network.graph.only(self.rules.weight > 0).reaching(
            np.flatnonzero(timing.lost > NOISE)
        )
        nodes = [node for node in self.chances if leads_to_loss[node] and self.network.people[node]]
        self._try(partial(self._escape, nodes), 0)
        for node in nodes:
            if self.work < _PATIENCE * _WORK:
                self._try(partial(self._escape, [node]), 0)

    def _escape(self, nodes: list[int]) -> list[int] | None:
        starts, seen = [], set()
        for node in nodes:
            while node in self.chances and node not in seen:
                seen.add(node)
                if (used := self._used(node)) != [way := self.chances[node]]:
                    starts += [node, *self.network.head[used].tolist()]
                    self._set(node, [way])
                node = int(self.network.head[way])
        return starts or None

    def _suspects(self) -> Ints:
        """The nodes with traffic that lead to the trouble, or at times all of them."""
        timing, network = self.timing, self.network
        has_traffic = timing.tally[:, PASSED] + timing.lost > 0
        ends = timing.tally[:, END]
        trouble = timing.lost > NOISE if self.goal.loses_more(timing.score()) else ends == ends.max()
        if self.random.random() < 0.7:
            has_traffic &= network.graph.only(self.rules.weight > 0).reaching(np.flatnonzero(trouble))[:-1]
        return np.flatnonzero(has_traffic & (np.diff(network.first)[:-1] > 0))

    def _try(self, move: Callable[[], list[int] | None], tolerance: float) -> None:
        timing, kept = self.timing, self.rules.copy()
        self.work += _WORK_PER_MOVE
        starts = move()
        nodes = None if starts is None else timing.downstream(np.array(starts, np.int64))
        splits = 0 if nodes is None else len(timing.dividing())
        if nodes is not None and splits <= self.goal.limit:
            sent, tally = timing.sent[nodes], timing.tally[nodes]
            self.work += len(nodes) * timing.steps
            rise = (timing.run(nodes).tally[nodes] - tally).sum(axis=0) @ self.exchange
            if rise + (splits - self.splits) * self.goal.steps <= tolerance:
                self.splits = splits
                if (score := timing.score()) < self.score:
                    self.best, self.score = self.rules.copy(), score
                return
            timing.sent[nodes], timing.tally[nodes] = sent, tally
        self.rules.become(kept)

    def _move(self, node: int) -> list[int] | None:
        """Changes the rules, and gives nodes from which all that may be affected lies downstream."""
        used, draw = self._used(node), self.random.random()
        if draw < 0.15 and self.goal.loses_more(self.score) and self.goal.zones:
            return self._delay()
        starts = [node, *self.network.head[used].tolist()]
        if len(used) > 1 and draw < 0.8:
            self._adjust(node, used)
            return starts
        others = [way for way in self.network.ways(node) if way not in used or len(used) > 1]
        if not others:
            return None
        way = self.random.choice(others)
        if self.chances.get(node) in others and self.random.random() < 0.5:
            way = self.chances[node]
        if len(used) == 1 and self.splits < self.goal.limit and draw < 0.6:
            self._divide(node, [used[0], way])
        else:
            self._set(node, [way])
        return starts + self._continue(way)

    def _continue(self, way: int) -> list[int]:
        """Turns the next few junctions too, where they would send the traffic back or by chance."""
        network, starts = self.network, []
        if self.chances.get(network.tail[way]) == way and self.random.random() < 0.7:
            return self._escape([int(network.head[way])]) or []
        for _ in range(8):
            node, came_from = int(network.head[way]), network.tail[way]
            if node == network.safety:
                break
            heads = network.head[self._used(node)].tolist()
            onward = [each for each in network.ways(node) if network.head[each] != came_from]
            if not onward or (came_from not in heads and self.random.random() < 0.6):
                break
            way = self.random.choice(onward)
            starts += [node, *heads]
            self._set(node, [way])
        return starts

    def _divide(self, node: int, ways: list[int]) -> None:
        if self.random.random() < 0.4:
            self._set(node, ways, [self.random.randint(1, MOST_SHARE) for _ in ways])
            return
        # Often the direction should change just in time to divert as many as are lost.
        passed = np.cumsum(self.timing.sent[node])
        lost = self.timing.lost[self.timing.in_order(np.array([node]))[1:]].sum()
        diverted = lost if lost > NOISE and self.random.random() < 0.6 else passed[-1] * self.random.random()
        if self.timing.lost[node] > NOISE:
            diverted = 0
        is_first = self.random.random() < 0.25
        step = np.searchsorted(passed, (diverted if is_first else passed[-1] - diverted) - NOISE) + (
            diverted == 0
        )
        self._set(node, ways[::-1] if is_first else ways, [1, 2], max(int(step) // self.goal.tick, 1))

    def _adjust(self, node: int, used: list[int]) -> None:
        if self.rules.change[node] and self.random.random() < 0.8:
            shift = self.random.choice((-1, 1)) * math.ceil(self.random.expovariate(0.5))
            self.rules.change[node] = max(self.rules.change[node] + shift * self.goal.tick, self.goal.tick)
        elif self.random.random() < 0.5:
            self._divide(node, self.random.sample(used, 2))
        else:
            ways = list(dict.fromkeys([*used, self.random.choice(self.network.ways(node))]))
            self._set(node, ways, [self.random.randint(1, MOST_SHARE) for _ in ways])

    def _delay(self) -> list[int]:
        homes = self.random.choice(list(self.goal.zones.values()))
        most = max(self.goal.steps // self.goal.stage, 1)
        self.rules.delay[homes] = self.goal.stage * self.random.choice((0, 1, self.random.randint(1, most)))
        return homes.tolist()

    def _used(self, node: int) -> list[int]:
        return [way for way in self.network.ways(node) if self.rules.weight[way]]

    def _set(self, node: int, ways: list[int], weights: list[int] | None = None, ticks: int = 0) -> None:
        self.rules.weight[self.network.ways(node)] = 0
        self.rules.weight[ways] = weights or 1
        self.rules.change[node] = ticks * self.goal.tick


def drop_idle_ways(timing: Timing) -> Rules:
    """The rules without the ways of a division that nobody takes, and with shares in lowest terms."""
    rules, network = timing.rules.copy(), timing.network
    for node in timing.dividing().tolist():
        ways = np.array([way for way in network.ways(node) if rules.weight[way]])
        is_idle = timing.entering(ways).sum(axis=1) <= NOISE
        if is_idle.any() and (not rules.change[node] or is_idle[rules.weight[ways].argmax()]):
            rules.weight[ways[is_idle]], rules.change[node] = 0, 0
            rules.weight[ways[0]] += is_idle.all()
        elif is_idle.any():
            # The first way is shut until the change, so the second might as well be open from the start.
            rules.weight[ways], rules.change[node] = ~is_idle, 0
        rules.weight[ways] //= np.gcd.reduce(rules.weight[ways])
    return rules
