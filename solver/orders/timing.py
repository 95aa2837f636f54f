"""An order with its traffic: timed in full, or again downstream of a change."""

from typing import NamedTuple

import numpy as np

from solver.grid import NEVER
from solver.model import Floats, Ints
from solver.orders.network import NOISE, Network, Rules
from solver.orders.queues import (
    CAUGHT,
    END,
    LATENESS,
    ON_THE_WAY,
    QUEUED,
    WAITED,
    Traffic,
    run_queues,
    sort_downstream,
)


class Score(NamedTuple):
    """The least is the best."""

    lost: float  # caught, stuck, or too late
    steps: int
    splits: int
    effort: float  # item-steps, in which waiting counts half as much as driving


class Timing:
    """The traffic of `rules`, which others change in place, over a number of steps."""

    def __init__(self, network: Network, rules: Rules, steps: int) -> None:
        self.network, self.rules, self.homes = network, rules, np.flatnonzero(network.people)
        self._work = np.zeros((3, network.safety + 1), np.int64)
        self._nodes, self.trip = np.zeros((2, network.safety + 1), np.int64)
        self._allocate(steps)

    def _allocate(self, steps: int) -> None:
        count, queues = self.network.safety, 2 + int(np.diff(self.network.first_approach[:-1]).max())
        self.steps, self.lateness = steps, np.arange(steps, dtype=np.float64)
        self.sent, self.tally = np.zeros((count, steps)), np.zeros((count, LATENESS + 1))
        workspace = np.zeros((queues, steps)), np.zeros(steps), np.zeros((queues, 3))
        self._traffic = Traffic(self.sent, self.tally, self.lateness, *workspace)

    def downstream(self, starts: Ints) -> Ints | None:
        """The starts and all that they lead to, upstream first; None if the rules go round in a circle."""
        count = sort_downstream(self.network, self.rules.weight, starts, self._work, self._nodes, self.trip)
        return None if count < 0 else self._nodes[:count][::-1].copy()

    def in_order(self, starts: Ints | None = None) -> Ints:
        """As `downstream`, for rules that are known to be sound; all nodes unless told."""
        nodes = self.downstream(np.arange(self.network.safety) if starts is None else starts)
        assert nodes is not None
        return nodes

    def run(self, nodes: Ints | None = None, *, is_hindered: bool = True) -> "Timing":
        run_queues(
            self.network, self.rules, self.in_order() if nodes is None else nodes, self._traffic, is_hindered
        )
        return self

    def run_out(self, most_steps: int) -> "Timing":
        """Runs with more steps for as long as they might bring more in."""
        network = self.network
        events = np.concatenate([network.capacity.starts, self.rules.change])
        last_event = events[events < NEVER].max()
        while self.run().steps < most_steps:
            is_waiting = self.tally[:, QUEUED] > NOISE
            may_go_on = is_waiting.any() and (last_event >= self.steps or self.sent[is_waiting, -1].any())
            if not may_go_on and self.tally[:, ON_THE_WAY].sum() <= NOISE:
                break
            self._allocate(min(2 * self.steps, most_steps))
        return self

    @property
    def lost(self) -> Floats:
        """By the node at which it happens."""
        return self.tally[:, CAUGHT : ON_THE_WAY + 1].sum(axis=1)

    def coming(self, node: int) -> Floats:
        """What sets off from a node or arrives at it, in each step, but for those who are barred there."""
        self._traffic.coming[:] = 0
        traffic = self.run(np.array([node]))._traffic
        may_move = (traffic.queues[:, 1] > 0) | (self.rules.change[node] > 0)
        return traffic.coming[may_move].sum(axis=0)

    def is_barred(self, way: int) -> bool:
        """Whether it ends at a forbidden turn, so that its queue never moves."""
        network, first = self.network, self.network.first_turn
        head, turns = network.head[way], network.turns[first[way] : first[way + 1]]
        return not self.rules.change[head] and not turns[self.rules.weight[network.ways(head)] > 0].all()

    def shares(self) -> Floats:
        """Each way's part of what passes its tail, where no direction changes."""
        tail, weight = self.network.tail, self.rules.weight
        return weight / np.bincount(tail, weight)[tail]

    def entering(self, ways: Ints) -> Floats:
        """What takes each of these ways in each step."""
        tail = self.network.tail[ways]
        change = self.rules.change[tail, None]
        entering = self.sent[tail] * np.where(change > 0, 1, self.shares()[ways, None])
        entering[
            (change > 0) & ((np.arange(self.steps) >= change) == (self.rules.weight[ways, None] == 1))
        ] = 0
        return entering

    def dividing(self) -> Ints:
        return np.flatnonzero(np.bincount(self.network.tail[self.rules.weight > 0]) > 1)

    def score(self) -> Score:
        effort = self.tally[:, LATENESS].sum() - self.tally[:, WAITED].sum() / 2
        lost, end = round(float(self.lost.sum()), 5), int(self.tally[:, END].max())
        return Score(lost, end, len(self.dividing()), float(effort))
