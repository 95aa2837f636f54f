"""The least horizon in which an amount can move (Hoppe, section 8.2).

The thesis bisects, with a feasibility test at each probe. Here each test's cut gives the first
horizon that it does not rule out, by static flows alone, and the next test is made there. That is
Newton's method: the horizon never overshoots, and the number of tests does not grow with it.
Complexity: a submodular minimisation for each test, and O(log T) static flows between two tests.
"""

import math
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

from solver.chains.feasibility import Instance, bound_of, tightest_cut


class Quickest(NamedTuple):
    amount: int
    horizon: int
    proof: list[int] | None  # a cut that rules out one step less


def quickest(instance_at: Callable[[int], Instance], amount: int, latest: int) -> Quickest:
    """For the amount or, if that cannot move within `latest` steps, for the most that can."""
    horizon, proof = 0, None
    while True:
        instance = instance_at(horizon)
        instance.network.pulse.stage("Finding the least time")
        bound, members = tightest_cut(instance)
        if bound >= amount:
            return Quickest(amount, horizon, proof)

        def lack(steps: int, members: list[int] = members) -> int:
            return amount - 1 - bound_of(instance_at(steps), members)

        if lack(latest) >= 0:
            return quickest(instance_at, tightest_cut(instance_at(latest)).bound, latest)
        horizon, proof = last_not_negative(lack, horizon, latest) + 1, members


def last_not_negative(function: Callable[[int], int], low: int, high: int) -> int:
    """An x from `low` to `high - 1` with function(x) >= 0 > function(x + 1).

    Precondition: 0 <= low < high and function(low) >= 0 > function(high). The functions searched here
    are piecewise linear, so a secant usually lands on the answer; halving keeps the worst case logarithmic.
    """
    probes: list[tuple[int, int]] = []
    for attempt in count():
        if high - low <= 1:
            break
        guess = math.isqrt((low + 1) * high) if high > 4 * (low + 1) else (low + high) // 2
        if attempt % 4 and len(probes) > 1 and probes[-1][1] != probes[-2][1]:
            (before, value_before), (last, value) = probes[-2:]
            secant = last + value * (last - before) // (value_before - value)
            guess = secant if low <= secant <= high else guess
        guess = min(max(guess, low + 1), high - 1)
        probes.append((guess, function(guess)))
        low, high = (guess, high) if probes[-1][1] >= 0 else (low, guess)
    return low
