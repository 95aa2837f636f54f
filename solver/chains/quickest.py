"""The least horizon in which an amount can move (Hoppe, section 8.2).

The thesis bisects, with a feasibility test at each probe. Here each test's cut gives the first
horizon that it does not rule out, by static flows alone, and the next test is made there. That is
Newton's method: the horizon never overshoots, and the number of tests does not grow with it.
"""

from collections.abc import Callable
from typing import NamedTuple

from solver.chains.feasibility import Instance, bound_of, tightest_cut
from solver.chains.roots import last_not_negative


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
