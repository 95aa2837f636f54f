"""Warnings about a project's data, kept from the import until someone marks them as resolved."""

from collections.abc import Iterable
from enum import IntEnum

import msgspec


class Gravity(IntEnum):
    """What may be wrong, the gravest first."""

    PEOPLE = 1  # missing, misplaced or without a way out
    ROADS = 2  # or shelters: missing, or there when they should not be
    VALUES = 3


class Caution(msgspec.Struct, frozen=True):
    """A warning about one imported file."""

    source: str
    """The name of the file."""
    text: str
    gravity: int = Gravity.VALUES.value
    """1 for people, 2 for roads and shelters, and 3 for other values."""

    def __str__(self) -> str:
        return f"{self.source}: {self.text}"


def gravest_first(cautions: Iterable[Caution]) -> tuple[Caution, ...]:
    """Each only once."""
    return tuple(sorted(dict.fromkeys(cautions), key=lambda each: each.gravity))
