"""What the map shows of a problem, as arrays that do not depend on the view. No Qt here."""

import math
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely
from msgspec.structs import replace

from planner_app.project.geometry.projection import Projection
from planner_app.project.geometry.regions import region_of
from planner_app.project.geometry.shapes import Geometry, geometry_of
from planner_app.project.memo import Same, remembered
from planner_app.project.scenery import Patch, scenery
from solver import Link, Node, Problem, Profile
from solver.model import Floats, Ints, Varying
from solver.model.problem import totals
from solver.model.profile import end_of, integral, listed_values, parts_of


class Lanes(NamedTuple):
    """How links that lie on one line keep clear of each other."""

    side: Floats  # for each link, how many of its own widths it lies to the right of the line
    is_two_way: np.ndarray
    is_fanned: np.ndarray  # it shares its line with another link in the same direction
    is_second_way: np.ndarray  # true for one of the two directions of each two-way street
    spacing: float  # the typical length of a link, in drawing units


class Terminals(NamedTuple):
    nodes: Ints  # the largest amount first
    amounts: Floats


class Scene:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem = problem if problem.nodes else replace(problem, links=())
        self.geometry = geometry_of(problem)
        self.lanes = lanes_of(self.geometry)
        self.weight, self.closed = _weights_of(Same(problem.links))
        nodes = problem.nodes
        marked = [place for place, node in enumerate(nodes) if node.supply or node.demand or node.inflow]
        self.sources, self.shelters, self.exits = _terminals(marked, [nodes[place] for place in marked])

    @cached_property
    def marked(self) -> Ints:
        return np.concatenate([self.exits.nodes, self.shelters.nodes, self.sources.nodes])

    @cached_property
    def districts(self) -> list[tuple[str, Floats, float]]:
        """The name, middle and width of each `Node.zone`, the widest first."""
        return _districts(self.geometry, [node.zone for node in self.problem.nodes])

    @cached_property
    def scenery(self) -> list[tuple[Patch, shapely.Geometry]]:
        return _scenery(self.geometry.projection, self.problem.extra)

    @property
    def is_evacuation(self) -> bool:
        """Whether to speak of shelters and exits, or of supply and demand."""
        task = self.problem.task
        return task.goal == "clear" and task.traits.objective == "time" and not task.traits.has_machines


@remembered
def lanes_of(geometry: Geometry) -> Lanes:
    is_backward = geometry.tail > geometry.head
    way = 2 * geometry.street + is_backward
    counts = np.bincount(way, minlength=2 * len(way))
    rank = np.zeros(len(way))
    shared = np.flatnonzero(counts[way] > 1)
    shared = shared[np.argsort(way[shared], kind="stable")]
    rank[shared] = np.arange(len(shared)) - np.searchsorted(way[shared], way[shared])
    is_two_way = counts[way ^ 1] > 0
    side = np.where(is_two_way, rank + 0.5, rank - (counts[way] - 1) / 2)
    lengths = geometry.lengths[geometry.lengths > 0]
    spacing = float(np.median(lengths[:: len(lengths) // 2000 + 1])) if len(lengths) else math.inf
    return Lanes(side, is_two_way, counts[way] > 1, is_two_way & is_backward, spacing)


@remembered
def _weights_of(links: Same[tuple[Link, ...]]) -> tuple[Floats, Ints]:
    return _weights([link.capacity for link in links.value])


@remembered
def _weights(capacities: list[Varying]) -> tuple[Floats, Ints]:
    """For each link, from 0 to 1, how wide to draw it; and the links that are closed at some time."""
    varying = [place for place, capacity in enumerate(capacities) if type(capacity) is Profile]
    plain, closing = list(capacities), []
    for place in varying:
        plain[place], closes = _peak_and_closing(capacities[place])
        closing.append(closes)
    peak = np.array(plain, dtype=np.float64)
    is_closed = peak == 0
    is_closed[varying] = closing
    usual = peak[(peak > 0) & np.isfinite(peak)]
    if not len(usual) or usual.min() == peak.max():
        return np.full(len(peak), 0.4), np.flatnonzero(is_closed)
    # A few links of huge capacity, such as a model's connectors, must not make all the others thin.
    low, high = np.sqrt(
        np.quantile(usual[:: len(usual) // 2000 + 1], [0.02, 0.9 if len(usual) > 2000 else 1])
    )
    low = min(low, high / 2)
    weight = np.nan_to_num((np.sqrt(np.abs(peak)) - low) / (high - low), posinf=1)
    return np.clip(weight, 0, 1), np.flatnonzero(is_closed)


@lru_cache(maxsize=1 << 16)
def _peak_and_closing(capacity: Varying) -> tuple[float, bool]:
    levels = listed_values(capacity) or (0,)
    return max(levels), not all(levels)


def _terminals(places: list[int], nodes: list[Node]) -> tuple[Terminals, Terminals, Terminals]:
    inflow = np.array(
        [sum(map(_in_all, parts_of(node.inflow))) if node.inflow else 0 for node in nodes], dtype=np.float64
    )
    supply = totals([node.supply for node in nodes]) + np.maximum(inflow, 0)
    demand = totals([node.demand for node in nodes])
    is_exit = np.isinf(demand)
    demand -= np.minimum(inflow, 0)

    def largest_first(among: np.ndarray, amounts: Floats) -> Terminals:
        order = np.flatnonzero(among)[np.argsort(-amounts[among], kind="stable")]
        return Terminals(np.array(places, dtype=np.int64)[order], amounts[order])

    return (
        largest_first(supply > 0, supply),
        largest_first((demand > 0) & ~is_exit, demand),
        largest_first(is_exit, demand),
    )


@lru_cache(maxsize=4096)
def _in_all(inflow: Varying) -> float:
    """Infinite, with its sign, for an inflow that never stops."""
    if not (values := [value for value in listed_values(inflow) if value]):
        return 0
    end = end_of(inflow)
    return math.copysign(math.inf, values[-1]) if end == math.inf else float(integral(inflow, end))


@remembered
def _districts(geometry: Geometry, zones: list[str]) -> list[tuple[str, Floats, float]]:
    numbers = {zone: number for number, zone in enumerate(dict.fromkeys(zones))}
    if not any(numbers):
        return []
    zone_of = np.fromiter(map(numbers.__getitem__, zones), np.int64, len(zones))
    counts = np.bincount(zone_of)
    middles = np.column_stack([np.bincount(zone_of, axis) / counts for axis in geometry.nodes.T])
    spread = np.bincount(zone_of, ((geometry.nodes - middles[zone_of]) ** 2).sum(axis=1)) / counts
    found = [
        (zone, middles[number], 3 * math.sqrt(spread[number])) for zone, number in numbers.items() if zone
    ]
    return sorted(found, key=lambda district: -district[2])


@remembered
def _scenery(projection: Projection, extra: dict[str, Any] | None) -> list[tuple[Patch, shapely.Geometry]]:
    patches = scenery(Problem(extra=extra))
    return [(patch, region_of(projection.to_drawing(patch.outline))) for patch in patches]
