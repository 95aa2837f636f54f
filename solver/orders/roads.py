"""Choosing the roads: a steady flow of least cost, annealed into arrows and whole shares.

Each round gives every way the budget that would let the order end by a target, raises the prices of the
ways that exceed theirs most, and anneals. A rising fee removes divisions until the limit is kept.
Even, Pillac and Van Hentenryck (2015) also choose the roads before the times. The quickest flow with merges
only is hard even to approximate (Golin, Khodabande and Qin, 2017), so nothing is proved but the gap.
Complexity: two least-cost flows; then in each round two timings, a shortest-path tree and O(m) moves.
"""

from collections.abc import Iterator

import numpy as np

from solver.model import Floats
from solver.orders.annealing import MOST_SHARE, Costs, Loads, anneal
from solver.orders.budgets import Budgets, find_budgets
from solver.orders.goal import Goal
from solver.orders.network import Network, Rules
from solver.orders.queues import PASSED
from solver.orders.steady import steady_flow
from solver.orders.timing import Score, Timing
from solver.reachability import Mask

# Energies are in units of a typical node's people driving for 1/300 of the bound.
_HOT, _COLD, _FEE = 300, 0.5, 30
_PRICE = 60  # of an item-step of lateness, against one of driving
_ROUNDS, _COLD_ROUNDS = 20, 4
_MOVES = 6  # in a round, for each way that has a choice
_AIM = 0.6  # of the gap between the bound and the best so far


class RoadSearch:
    """One run from the steady flow to cold. `length` is the cost of one item on each way, in steps."""

    def __init__(self, network: Network, length: Floats, goal: Goal, steps: int, seed: int) -> None:
        self.network, self.goal, self.bound = network, goal, goal.steps
        self.random = np.random.default_rng(seed)
        self.rules, self.ways = Rules.blank(network), len(network.tail)
        self.timing = Timing(network, self.rules, steps)
        self.length = np.append(length, np.zeros(network.safety))
        self.unit = float(network.people.sum() / len(self.timing.homes)) * goal.steps / 300
        self.pressure, self.fee = np.ones(len(self.length)), _FEE * self.unit
        self._point(np.ones(network.safety, np.bool_), length)

    def start_from(self, carried: Floats | None = None) -> None:
        """Takes the roads of a steady flow within the budgets, or within what another plan carries."""
        network, length = self.network, self.length[: self.ways]
        people = network.people * (np.diff(network.first)[:-1] > 0)
        for _ in range(2 if carried is None else 1):
            budgets = find_budgets(self.timing, self.bound, self.goal.pace)
            most = np.minimum(budgets.most, budgets.rate * budgets.span)[: self.ways]
            is_hard = budgets.is_hard[: self.ways]
            flow = steady_flow(
                network.graph, people, length, most if carried is None else carried, is_hard, self.bound
            )
            largest = np.zeros(network.safety)
            np.maximum.at(largest, network.tail, flow)
            self.rules.weight[:] = np.rint(MOST_SHARE * flow / np.where(largest, largest, 1)[network.tail])
            self._point(largest == 0, length)

    def rounds(self, most_steps: int) -> Iterator[float]:
        """Gives the part that is done after each round. Leaves the best that keep the limit in `rules`."""
        best: tuple[Score, Rules] | None = None
        limit = self.goal.limit
        hot_rounds = min(_ROUNDS, 4 + self.ways // 8)
        heats = np.append(np.geomspace(_HOT, _COLD, hot_rounds), np.full(_COLD_ROUNDS, _COLD)) * self.unit
        for number, heat in enumerate(heats.tolist()):
            # The cold rounds shorten the drives of the best order, without making it later.
            is_cold = number >= hot_rounds
            if best and is_cold:
                self.rules.become(best[1])
            gap = max(best[0].steps - self.bound, 0) if best else 0
            budgets = find_budgets(self.timing, self.bound + gap * (0.9 if is_cold else _AIM), self.goal.pace)
            self._anneal(budgets, heat, limit, must_keep_limit=number >= hot_rounds // 4)
            if len(self.timing.dividing()) <= limit:
                score = self.timing.run_out(most_steps if number >= hot_rounds // 2 else 0).score()
                score = self.goal.roughly(score, float(self.network.people.sum()))
                if not best or score < best[0]:
                    best = score, self.rules.copy()
            yield (number + 1) / len(heats)
        assert best
        self.rules.become(best[1])

    def _anneal(self, budgets: Budgets, heat: float, limit: int, *, must_keep_limit: bool) -> None:
        network, weight, count = self.network, self.rules.weight, self.network.safety + 1
        costs, marginal = self._costs(budgets)
        load = np.append(self.timing.tally[:, PASSED], 0)
        to_go = self._point(load[:-1] == 0, marginal)
        rank = np.full(count, count)
        rank[self.timing.in_order()] = np.arange(network.safety)
        loads = Loads.of(weight, load, rank, budgets.most)
        choices = np.flatnonzero((np.diff(network.first)[network.tail] > 1) & (load[network.tail] > 0))
        is_promising = (marginal + to_go[network.head] - to_go[network.tail])[choices] < 1
        moves = _MOVES * int(np.clip(1000, len(choices), 20 * len(choices)))
        for batch in range(200 if moves else 0):
            dividing = self.timing.dividing()
            spare = limit - len(dividing)
            if batch >= 4 and (spare >= 0 or not must_keep_limit):
                break
            self.fee = (
                self.fee * (1.7 if batch < 4 else 3) if spare < 0 else max(self.fee / 4, _FEE * self.unit)
            )
            odds = (weight[choices] == 0) * (1 + 4 * is_promising) + 10 * np.isin(
                network.tail[choices], dividing
            )
            reach, size = np.cumsum(odds + 0.05), moves // (4 if batch < 4 else 16)
            ways = choices[np.searchsorted(reach, self.random.random(size) * reach[-1])]
            draws = self.random.random((size, 4))
            draws[:, 3] = -heat * np.log1p(-draws[:, 3])
            anneal(network, costs, loads, ways, draws, self.fee, spare)

    def _costs(self, budgets: Budgets) -> tuple[Costs, Floats]:
        """With the cost of one more item on each way."""
        excess = np.maximum(budgets.carried - budgets.most, 0)
        rate = np.minimum(budgets.rate, self.network.people.sum() / self.bound)
        late = excess / rate * ~budgets.is_hard
        is_pressed = (late > late.max() / 2) | (budgets.is_hard & (excess > 0))
        self.pressure = np.where(is_pressed, self.pressure * 1.5, np.maximum(self.pressure * 0.9, 1))
        price = _PRICE * self.pressure / rate
        fine = np.where(budgets.is_hard, 10.0 * self.bound * self.pressure, 0)
        marginal = self.length + 2 * price * excess + fine * (excess > 0)
        costs = Costs(self.length, budgets.most, budgets.span, price, fine, 1e4 * self.bound)
        return costs, marginal[: self.ways] + marginal[self.ways :][self.network.tail]

    def _point(self, nodes: Mask, length: Floats) -> Floats:
        """Points these nodes along their cheapest routes, and gives every node's cost to safety."""
        network, weight = self.network, self.rules.weight
        is_free = nodes[network.tail]
        usable = is_free | (weight > 0)
        # Lengths within a few powers of ten, so that none is lost in a sum and no cycle ties with a route.
        length = length.clip(1e-3, 1e7)
        to_go = network.graph.only(usable).distances_to([network.safety], length[usable])
        best = np.lexsort((length + to_go[network.head], network.tail))[np.unique(network.first)[:-1]]
        weight[is_free] = 0
        weight[best[is_free[best]]] = 1
        return to_go
