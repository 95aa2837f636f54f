"""Land, water and the names of towns, by which a network is recognised. The solver never reads them.

A problem file carries them as `"scenery": [{"kind": "water", "outline": [[x, y], ...], "name": ...}]`,
in the nodes' coordinates and in the order in which they are painted; and as
`"towns": [{"name": ..., "x": ..., "y": ...}]`, the largest first.
"""

from contextlib import suppress
from typing import Literal, TypeVar

import msgspec

from solver import Problem
from solver.model.problem import Point

Entry = TypeVar("Entry")
Kind = Literal["land", "built", "green", "sand", "water"]

LIGHT: dict[Kind, str] = {
    "land": "#f3f1ea",
    "built": "#e9e5dc",
    "green": "#dae8cf",
    "sand": "#f5ebcb",
    "water": "#c3ddee",
}
DARK: dict[Kind, str] = {
    "land": "#22262b",
    "built": "#2a2e34",
    "green": "#222f28",
    "sand": "#34322a",
    "water": "#172a3b",
}


class Patch(msgspec.Struct, frozen=True):
    kind: Kind
    outline: tuple[Point, ...]
    name: str = ""


class Town(msgspec.Struct, frozen=True):
    name: str
    x: float
    y: float


def scenery(problem: Problem) -> tuple[Patch, ...]:
    """The patches that can be drawn."""
    return tuple(patch for patch in _listed(problem, "scenery", Patch) if len(patch.outline) >= 3)


def towns(problem: Problem) -> list[Town]:
    return _listed(problem, "towns", Town)


def _listed(problem: Problem, key: str, kind: type[Entry]) -> list[Entry]:
    """Being decoration, a malformed one is left out without complaint."""
    listed, entries = (problem.extra or {}).get(key), []
    for each in listed if isinstance(listed, list | tuple) else ():
        with suppress(msgspec.ValidationError):
            entries.append(msgspec.convert(each, kind))
    return entries
