"""Land and water drawn under the network of a place that no map shows. The solver never reads them.

A problem file carries them as `"scenery": [{"kind": "water", "outline": [[x, y], ...], "name": ...}]`,
in the nodes' coordinates and in the order in which they are painted.
"""

from contextlib import suppress
from typing import Literal

import msgspec

from solver import Problem
from solver.model.problem import Point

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


def scenery(problem: Problem) -> tuple[Patch, ...]:
    """The patches that can be drawn. Being decoration, a malformed one is left out without complaint."""
    listed = (problem.extra or {}).get("scenery")
    patches = []
    for each in listed if isinstance(listed, list | tuple) else ():
        with suppress(msgspec.ValidationError):
            patches.append(msgspec.convert(each, Patch))
    return tuple(patch for patch in patches if len(patch.outline) >= 3)
