"""Telling the parts of a zone apart by their streets: roughly by their bounds, and exactly in an index."""

import re
from collections import Counter, defaultdict
from itertools import groupby
from typing import NamedTuple

import numpy as np

from planner_app.project.geometry.shapes import geometry_of
from planner_app.project.scenery import towns
from planner_app.results.orders.layout import Layout
from solver.model import Ints, phrases
from solver.reachability import Mask

_SIDES = (("south", "north"), ("west", "east"))  # of a street that runs along x, and along y
_KEPT = 0.85  # of a part's people, who must be within its bounds
_PURE = 0.75  # of the people within the bounds, who must be the part's for them to be all that is said
_OF_A_TOWN = 0.1  # of an area's people, for it to be named after the town
_FEW = 3  # homes, too few to have bounds


class _Side(NamedTuple):
    street: str
    side: str
    inside: Mask  # by home; the street's own are on both sides
    axis: int
    extent: tuple[float, float]  # of the street along its axis


class Whereabouts:
    """For the homes of one zone."""

    def __init__(self, layout: Layout, homes: Ints) -> None:
        self._layout, self._homes, self._places = layout, homes, layout.places
        geometry = geometry_of(layout.problem)
        self._points, self._people = geometry.nodes[homes], layout.people[homes]
        self._ids = [layout.problem.nodes[home].id for home in homes.tolist()]
        streets = defaultdict[str, list[int]](list)
        for place, node_id in enumerate(self._ids if self._places.has_streets else ()):
            for street in self._places.streets_at(node_id):
                streets[street].append(place)
        self._streets = {name: self._along(np.array(streets[name])) for name in sorted(streets, key=_natural)}
        self._sides = (
            [] if geometry.is_laid_out else [side for name in self._streets for side in self._sides_of(name)]
        )

    def bounds(self, part: Ints) -> str:
        """North of K Street and west of 8th Street."""
        own = np.isin(self._homes, part)
        inside, chosen = np.ones(len(own), np.bool_), list[_Side]()
        while len(part) > _FEW and (side := self._best_side(own, inside, chosen)):
            inside, chosen = inside & side.inside, [*chosen, side]
        if not chosen:
            return self._around(own)
        words = phrases.listing(
            [f"{each.side} of {each.street}" for each in sorted(chosen, key=lambda s: s.axis)]
        )
        is_pure = self._people[inside & own].sum() >= _PURE * self._people[inside].sum()
        return words[0].upper() + words[1:] if is_pure else f"Some streets {words}"

    def index(self, letters: dict[int, str]) -> dict[str, str]:
        """For each street, the letter of its part, or its stretches with theirs. `letters` is by home."""
        index = {}
        for street, places in self._streets.items():
            corners = [
                (letters[self._homes[place]], self._corner(place, street)) for place in places.tolist()
            ]
            runs = [
                (letter, [name for _, name in run if name])
                for letter, run in groupby(corners, lambda c: c[0])
            ]
            runs = [
                (letter, [name for _, names in run for name in names])
                for letter, run in groupby((r for r in runs if r[1]), lambda r: r[0])
            ]
            if len(runs) > 1:
                index[street] = ", ".join(f"{letter} {_stretch(names)}" for letter, names in runs)
            else:
                index[street] = runs[0][0] if runs else corners[len(corners) // 2][0]
        return index

    def _around(self, own: Mask) -> str:
        people = {name: self._people[places] @ own[places] for name, places in self._streets.items()}
        if near := [name for name in sorted(people, key=lambda name: -people[name])[:2] if people[name]]:
            return f"Around {phrases.listing(near)}"
        names = [self._places.node(self._ids[place]) for place in np.flatnonzero(own)[: _FEW + 1]]
        return "As shown on the map" if len(names) > _FEW else f"At {phrases.listing(names)}"

    def _corner(self, place: int, street: str) -> str:
        return next((name for name in self._places.streets_at(self._ids[place]) if name != street), "")

    def _axis(self, places: Ints) -> int:
        return int(np.ptp(self._points[places], axis=0).argmax())

    def _along(self, places: Ints) -> Ints:
        return places[np.argsort(self._points[places, self._axis(places)], kind="stable")]

    def _sides_of(self, street: str) -> list[_Side]:
        places = self._streets[street]
        axis = self._axis(places)
        along, across = self._points[places, axis], self._points[places, 1 - axis]
        if len(places) < 3 or np.ptp(across) > 0.6 * np.ptp(along):
            return []
        offset = self._points[:, 1 - axis] - np.interp(self._points[:, axis], along, across)
        offset[places] = 0
        insides = offset <= 0, offset >= 0
        extent = float(along[0]), float(along[-1])
        return [
            _Side(street, side, each, axis, extent) for side, each in zip(_SIDES[axis], insides, strict=True)
        ]

    def _best_side(self, own: Mask, inside: Mask, chosen: list[_Side]) -> _Side | None:
        """The one that shuts out the most others, of the streets that run along enough of the part."""
        people, best, most = self._people, None, 0.08 * self._people[own].sum()
        low, high = self._points[own].min(axis=0), self._points[own].max(axis=0)
        for side in self._sides:
            overlap = min(side.extent[1], high[side.axis]) - max(side.extent[0], low[side.axis])
            is_new = all(side.side != each.side and side.street != each.street for each in chosen)
            keeps = people[inside & side.inside & own].sum() >= _KEPT * people[own].sum()
            if keeps and is_new and overlap >= 0.4 * (high - low)[side.axis]:
                gain = (people * np.where(own, -2, 1))[inside & ~side.inside].sum()
                best, most = (side, gain) if gain > most else (best, most)
        return best


def area_name(layout: Layout, homes: Ints) -> str:
    """For homes in no zone: their most peopled streets, after the towns in which most of them lie."""
    problem, places, people = layout.problem, layout.places, layout.people[homes]
    streets = Counter[str]()
    for home, count in zip(homes.tolist(), people.tolist(), strict=True):
        node_id = problem.nodes[home].id
        streets.update(dict.fromkeys(places.streets_at(node_id)[:1] or [places.node(node_id)], count))
    around = phrases.listing([name for name, _ in streets.most_common(3)] + ["nearby"] * (len(streets) > 3))
    if not (known := towns(problem)):
        return around
    geometry = geometry_of(problem)
    centres = geometry.projection.to_drawing([(town.x, town.y) for town in known])
    nearest = np.linalg.norm(geometry.nodes[homes, None] - centres, axis=2).argmin(axis=1)
    shares = np.bincount(nearest, people, len(known)) / people.sum()
    names = [known[town].name for town in np.argsort(-shares, kind="stable") if shares[town] >= _OF_A_TOWN]
    return f"{phrases.listing(names)}: {around}" if names else around


def _stretch(corners: list[str]) -> str:
    return f"at {corners[0]}" if corners[0] == corners[-1] else f"from {corners[0]} to {corners[-1]}"


def _natural(name: str) -> list[tuple[int, str]]:
    """2nd before 10th."""
    return [
        (int(part), "") if part.isdecimal() else (10**9, part.casefold())
        for part in re.findall(r"\d{1,8}|\D+", name)
    ]
