"""Zones to evacuate, hazards and safe areas, as a planner draws or imports them.

Each has an `outline` in the nodes' coordinates, not closed, and may have `more_rings`: a ring within
another is a hole, and any other is a further part. Its `name` is that of no other area. With a `scenario`
it holds only in the scenario of that name; otherwise it holds in all.
"""

import math
import zlib
from collections.abc import Callable
from typing import Annotated, NamedTuple, TypeVar

import msgspec
import numpy as np
from msgspec.structs import replace
from numpy.typing import ArrayLike

from solver.model import Problem, rules
from solver.model.fields import TIME, Held
from solver.model.problem import Point

Ring = tuple[Point, ...]


class _Outlined(msgspec.Struct, frozen=True):
    name: str
    outline: Ring

    @property
    def rings(self) -> tuple[Ring, ...]:
        return (self.outline, *self.more_rings)  # type: ignore[attr-defined]


class Zone(_Outlined, frozen=True):
    """Ground that must be cleared."""

    population: Annotated[float, Held(rules.between(0, 10**10), "people")] = 0
    """Spread over its streets, on top of whoever the nodes hold already."""
    persons_per_vehicle: Annotated[float, Held(rules.between(0.01), "people")] = 1
    start: Annotated[float, Held(rules.size, TIME)] = 0
    """Its stage: the time at which it is told to go."""
    curve: str = ""
    """The name of a departure curve. With none, all are ready at the start."""
    makes_exits: bool = True
    """Whether the roads that lead away from it become exits."""
    more_rings: tuple[Ring, ...] = ()
    scenario: str = ""

    @property
    def vehicles(self) -> int:
        return max(math.ceil(round(self.population / (self.persons_per_vehicle or 1), 6)), 0)


class SafeArea(_Outlined, frozen=True):
    """Ground on which people are safe, such as a hill. Every road into it is an exit."""

    more_rings: tuple[Ring, ...] = ()
    scenario: str = ""


class Drift(msgspec.Struct, frozen=True, tag="drift"):
    """A hazard's outline moves, and what it has swept stays covered."""

    speed: Annotated[float, Held(rules.positive, "km/h")]
    """In km/h. A drawing with no scale is taken to be in metres."""
    direction: Annotated[float | None, Held(rules.between(0, 360), "°")] = None
    """Where it is going, in degrees clockwise from north. With none, it grows all round."""
    duration: Annotated[float, Held(rules.positive, "min")] = 180
    """The minutes for which it goes on spreading."""


class Front(msgspec.Struct, frozen=True):
    """Ground that a hazard has covered by so many minutes after its start."""

    minutes: Annotated[float, Held(rules.size, "min")]
    rings: tuple[Ring, ...]


class Fronts(msgspec.Struct, frozen=True, tag="fronts"):
    """A hazard's extent at several times. Ground once covered stays so."""

    fronts: tuple[Front, ...]


class ArrivalGrid(msgspec.Struct, frozen=True, tag="grid"):
    """A raster of the minutes after a hazard's start at which it reaches each cell."""

    cells: bytes
    """Little-endian 32-bit floats, row by row, compressed with zlib. Infinity is never."""
    columns: int
    transform: tuple[float, ...]
    """(a, b, c, d, e, f): a cell's first corner is at x = a·column + b·row + c, y = d·column + e·row + f."""
    crs: str | None = None
    """The system of those coordinates; None for the network's own."""

    @classmethod
    def of(cls, minutes: ArrayLike, transform: ArrayLike, crs: str | None = None) -> "ArrivalGrid":
        """From a table of minutes in which NaN, like infinity, is never."""
        table = np.nan_to_num(np.asarray(minutes, "<f4"), nan=np.inf, posinf=np.inf, neginf=np.inf)
        affine = tuple(np.ravel(np.asarray(transform, np.float64))[:6].tolist())
        return cls(zlib.compress(table.tobytes()), table.shape[1], affine, crs)

    @property
    def minutes(self) -> np.ndarray:
        return np.frombuffer(zlib.decompress(self.cells), "<f4").reshape(-1, self.columns)

    def __repr__(self) -> str:
        return f"<ArrivalGrid: {self.columns} columns>"


class Hazard(_Outlined, frozen=True):
    """A fire, a flood or an obstruction. Nobody may be inside a dangerous one while it lasts."""

    start: Annotated[float, Held(rules.size, TIME)] = 0
    end: Annotated[float, Held(rules.limit, TIME)] = math.inf
    speed_factor: Annotated[float, Held(rules.between(0, 1), "× normal")] = 0
    """Above 0 it only slows traffic, to this share of its speed, and catches nobody."""
    more_rings: tuple[Ring, ...] = ()
    only_blocks: bool = False
    """Whether it closes roads and harms nobody, as roadworks do."""
    margin: Annotated[float, Held(rules.size, "min")] = 0
    """The minutes before its arrival by which a place must be empty."""
    source: str = ""
    """Whose forecast or model it is, for the report."""
    spread: Drift | Fronts | ArrivalGrid | None = None
    """With none, it covers its outline at once. Fronts and a grid need the outline only to be picked."""
    scenario: str = ""

    @property
    def is_dangerous(self) -> bool:
        return self.speed_factor <= 0 and not self.only_blocks


Area = Zone | Hazard | SafeArea
AnyArea = TypeVar("AnyArea", bound=Area)


class RejectedExit(NamedTuple):
    """The end of a road that leaves a zone, but is no exit."""

    node: str
    link: str
    reason: str


class Applied(NamedTuple):
    """A network with its areas applied."""

    problem: Problem
    exits: tuple[str, ...] = ()  # those that zones have made
    rejected: tuple[RejectedExit, ...] = ()


def reshaped(area: AnyArea, moved: Callable[[Ring], Ring]) -> AnyArea:
    """With all its rings moved. A raster stays where its maker put it."""
    if isinstance(area, Hazard) and isinstance(area.spread, ArrivalGrid):
        return area
    changes: dict[str, object] = {}
    if isinstance(area, Hazard) and isinstance(area.spread, Fronts):
        fronts = (replace(each, rings=tuple(map(moved, each.rings))) for each in area.spread.fronts)
        changes["spread"] = Fronts(tuple(fronts))
    return replace(
        area, outline=moved(area.outline), more_rings=tuple(map(moved, area.more_rings)), **changes
    )
