"""How much can move when terminals have limits, and who sends what (Hoppe, section 7.1).

A set A of terminals is a cut: no flow moves more than o(A), plus the supplies outside A, plus the
demands inside it. By Klinz's theorem (7.1.1) the least such bound is reached. Up to a constant the
bound is o(A) - v(A), which is submodular, and where that is negative A is a violated set.

Complexity: one submodular minimisation over the limited terminals for a cut, and at most one for each
terminal to share out the amounts.
"""

from collections.abc import Collection, Sequence
from functools import cache
from itertools import groupby
from typing import NamedTuple

from solver.chains.lexicographic import Outflow
from solver.chains.network import Network
from solver.chains.wolfe import Minimum, minimise


class Instance(NamedTuple):
    network: Network
    limits: list[int | None]  # the most that each terminal sends or takes; None without limit
    forced: range  # the terminals of mortal arcs, which reach their limits in every flow

    def signed(self, terminal: int) -> int:
        """A limited terminal's amount: positive for a source."""
        limit = self.limits[terminal] or 0
        return limit if self.network.is_source[terminal] else -limit


class Cut(NamedTuple):
    bound: int
    members: list[int]


def least_slack(
    outflow: Outflow, elements: Sequence[int], supply: Sequence[int], *, fewest: int = 0
) -> Minimum:
    """The subset X of these members that minimises o(B + X) - o(B) - v(X), B being the other members.

    Among equals it has the fewest elements if `fewest` is 1, and the most if it is -1.
    """
    scale = len(elements) + 1 if fewest else 1

    def greedy(order: Sequence[int]) -> list[int]:
        shares = zip(order, outflow.shares(order), strict=True)
        return [(share - supply[terminal]) * scale + fewest for terminal, share in shares]

    value, members = minimise(elements, greedy)
    return Minimum((value - fewest * len(members)) // scale, members)


def tightest_cut(instance: Instance, idle: Collection[int] = (), *, fewest: int = 0) -> Cut:
    """The cut whose bound is the most that can move while the idle terminals take no part."""
    is_source = instance.network.is_source.tolist()
    inside, free = [], []
    for terminal, limit in enumerate(instance.limits):
        if limit is not None and terminal not in idle:
            free.append(terminal)
        elif is_source[terminal] != (terminal in idle):
            inside.append(terminal)
    supply = [instance.signed(terminal) for terminal in range(len(is_source))]
    outflow = Outflow(instance.network, inside + free)
    slack, members = least_slack(outflow, free, supply, fewest=fewest)
    from_inside = outflow.value - sum(outflow.shares(free))
    held = sum(supply[terminal] for terminal in free if is_source[terminal])
    return Cut(from_inside + slack + held - _forced_total(instance), inside + members)


def bound_of(instance: Instance, members: Collection[int]) -> int:
    """The bound of a cut that holds every unlimited source and no unlimited sink."""
    is_source = instance.network.is_source.tolist()
    beyond = sum(
        limit or 0
        for terminal, limit in enumerate(instance.limits)
        if is_source[terminal] != (terminal in members)
    )
    return Outflow(instance.network, members).value + beyond - _forced_total(instance)


def amounts_in_order(instance: Instance, order: Sequence[int], most: int | None = None) -> list[int]:
    """What each terminal sends in the lexicographic maximum that keeps within the limits.

    `order` names all but the forced terminals. Those before a place in it send, together, the most that
    their sources can send to the later sinks. A run of terminals that sends all or nothing is not divided.
    `most` is the most that can move in all, if that is known.
    """
    is_source = instance.network.is_source.tolist()
    amounts = [instance.signed(terminal) for terminal in range(len(is_source))]

    @cache
    def sent_before(place: int) -> int:
        instance.network.pulse.stage("Sharing out the amounts")
        idle = {terminal for rank, terminal in enumerate(order) if is_source[terminal] != (rank < place)}
        if most is not None and not idle:
            return most
        return tightest_cut(instance, idle).bound if 0 < place < len(order) else 0

    def divide(start: int, end: int) -> None:
        run, sent = order[start:end], sent_before(end) - sent_before(start)
        if len(run) == 1 or not sent:
            for terminal in run:
                amounts[terminal] = sent
        elif any(instance.limits[each] is None for each in run) or sent != sum(amounts[each] for each in run):
            divide(start, (start + end) // 2)
            divide((start + end) // 2, end)

    for _, places in groupby(range(len(order)), key=lambda place: is_source[order[place]]):
        first, *rest = places
        divide(first, first + 1 + len(rest))
    return amounts


def _forced_total(instance: Instance) -> int:
    return sum(max(instance.signed(terminal), 0) for terminal in instance.forced)
