"""A plan as it can be given: a time for each zone, and an arrow at each junction."""

from typing import NamedTuple

import msgspec

STOP = ""
"""In place of a link: the way ends here, at an exit or a shelter."""


class Division(msgspec.Struct, frozen=True):
    """What is done at a junction that sends traffic more than one way. It has `shares` or a `change`."""

    junction: str
    ways: tuple[str, ...]
    """Links that leave it, or `STOP`."""
    shares: tuple[int, ...] = ()
    """Of each few vehicles, how many take each way."""
    change: float | None = None
    """The time until which all take the first way, and from which all take the second."""


class Order(msgspec.Struct, frozen=True):
    """People set off when they are ready, follow the arrows, and queue where a road is full or closed."""

    arrows: dict[str, str] = {}
    """The one link, or `STOP`, at each node that has traffic and does not divide it."""
    divisions: tuple[Division, ...] = ()
    """Numbered from 1 in this order, the busiest first."""
    stages: dict[str, float] = {}
    """The time at which each zone is told to leave."""
    delays: dict[str, float] = {}
    """For zones that are held back: how much later that is than the problem has it."""
    free_splits: int = 0
    """The junctions at which the plan with no limit divides traffic."""
    free_stranded: float = 0
    """The amount that even that plan leaves behind."""
    saving_splits: int | None = None
    """If this order leaves more behind: the smallest limit found that does not."""

    def loses_more(self, stranded: dict[str, float]) -> bool:
        """Whether its plan leaves more behind than the plan with no limit."""
        return exceeds(sum(stranded.values()), self.free_stranded)

    def ways(self) -> dict[str, tuple[str, ...]]:
        """Every way out of each node that has traffic."""
        single = {node: (way,) for node, way in self.arrows.items()}
        return single | {each.junction: each.ways for each in self.divisions}


class Point(NamedTuple):
    """What `solve` gives under one limit."""

    limit: int | None
    """None for the plan with no limit."""
    splits: int
    """The junctions at which it does divide traffic."""
    horizon: float
    stranded: float


def exceeds(lost: float, unavoidable: float) -> bool:
    """By more than rounding."""
    return lost > unavoidable * (1 + 1e-6) + 1e-4
