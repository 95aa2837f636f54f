"""Nodes and links in words that a person can find on a street map, for every message, table and notice.

A place with a name of its own keeps it. Where no link has a name there is no street map, and ids serve.
"""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from planner_app.project.geometry.shapes import Geometry, geometry_of
from planner_app.project.memo import Same, remembered
from solver import Problem
from solver.model import Floats, phrases

_COMPASS = ("east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east")
_MOST_SEARCHED = 300  # nodes, on the way to a street with a name
_TRAVELLERS = ("vehicles", "cars", "people")


def places_of(problem: Problem) -> "Places":
    """Cheap to ask again."""
    return _places(Same(problem))


@remembered
def _places(problem: Same[Problem]) -> "Places":
    return Places(problem.value)


class Places:
    """Nodes and links are given by their ids. Directions are left out where there are no coordinates."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    @cached_property
    def has_streets(self) -> bool:
        links = self._problem.links
        is_roads = self._problem.amount_unit.lower() in _TRAVELLERS or any(link.road_class for link in links)
        return is_roads and any(link.name for link in links)

    def node(self, node_id: str) -> str:
        """Main Street / Oak Avenue; Main Street 200 m north of Oak Avenue; unnamed road off Oak Avenue..."""
        if own := self._own_name(node_id):
            return own
        streets = self.streets_at(node_id)
        if len(streets) > 1:
            return " / ".join(streets[:2])
        if not self.has_streets:
            return f"{streets[0]} ({node_id})" if streets else _coded(node_id)
        landmark, offset = self._landmark(node_id, *streets)
        if streets:
            return f"{streets[0]} {_from(landmark, offset)}" if landmark else streets[0]
        return f"unnamed road off {landmark}" + (f" ({offset})" if offset else "")

    def street(self, link_id: str) -> str:
        """Main Street, or unnamed road off Main Street. Without a street map, its two ends."""
        link = self._problem.link(link_id)
        if link.name:
            return link.name
        ends = (link.tail, link.head)
        if not self.has_streets:
            return " → ".join(self._own_name(end) or _coded(end) for end in ends)
        start, end = (self.streets_at(each)[:1] for each in ends)
        kind = "ramp" if link.road_class == "ramp" else "unnamed road"
        if end and kind == "ramp":
            return f"ramp to {end[0]}"
        return f"{kind} off {(start or end or self._landmark(link.tail))[0]}"

    def link(self, link_id: str) -> str:
        """Told apart from the rest of its street: Main Street northbound at Oak Avenue."""
        link, street = self._problem.link(link_id), self.street(link_id)
        if self._namesakes.get(link.name) == 1:
            return street
        if not self.has_streets:
            return f"{street} ({link_id})" if link.name else street
        heading = self.heading(link_id, points=4)
        if not link.name:
            return f"{street}, {heading}bound" if heading else street
        landmark, offset = self._landmark(link.tail, link.name)
        is_at = landmark in self.streets_at(link.tail)
        where = f" at {landmark}" if is_at else f", {_from(landmark, offset)}" if landmark else ""
        return street + (f" {heading}bound" if heading else "") + where

    def way(self, link_id: str) -> str:
        """Main Street northbound."""
        heading = self.heading(link_id, 4)
        return self.street(link_id) + f" {heading}bound" * bool(heading)

    def road(self, links: Sequence[str]) -> str:
        """The streets that a run of links follows."""
        names = {name: None for each in links if (name := self._problem.link(each).name)}
        return phrases.listing(list(names), most=3) or self.street(links[0])

    def stretch(self, links: Sequence[str]) -> tuple[str, str, str]:
        """The name of a run of links, where it starts and where it ends."""
        run = [self._problem.link(link) for link in links]
        own = [link.name for link in run]
        return self.road(links), self.crossing(run[0].tail, *own), self.crossing(run[-1].head, *own)

    def crossing(self, node_id: str, *along: str) -> str:
        """A node as seen from the streets `along`: Oak Avenue, or 200 m north of Oak Avenue."""
        others = [name for name in self.streets_at(node_id) if name not in along]
        if known := self._own_name(node_id) or next(iter(others), ""):
            return known
        if not self.has_streets:
            return _coded(node_id)
        landmark, offset = self._landmark(node_id, *along)
        return _from(landmark, offset) if landmark else "its end"

    def heading(self, link_id: str, points: int = 8) -> str:
        """The way that a link runs from end to end, as one of 4 or 8 points of the compass."""
        link = self._problem.link(link_id)
        return self._direction(self._at(link.head) - self._at(link.tail), points)

    def streets_at(self, node_id: str) -> list[str]:
        links = self._problem.links
        return list(dict.fromkeys(name for link in self._links_at[node_id] if (name := links[link].name)))

    def _own_name(self, node_id: str) -> str:
        """Its name, or its id if that is a word and no number or code."""
        is_code = any(map(str.isdigit, node_id))
        index = self._problem.node_index.get(node_id)
        return (index is not None and self._problem.nodes[index].name) or ("" if is_code else node_id)

    def _landmark(self, node_id: str, *apart_from: str) -> tuple[str, str]:
        """The nearest other street, and where the node lies from there: "200 m north"."""
        found = self._nearest_by_road(node_id, apart_from) or self._nearest_by_air(node_id, apart_from)
        if found is None:
            return "", ""
        street, there = found
        offset = self._at(node_id) - self._at(there)
        direction = self._direction(offset)
        scale = self._geometry.projection.metres_per_unit(float(self._at(there)[1]))
        if direction and scale:
            return street, f"{phrases.distance(scale * math.hypot(*offset), figures=2)} {direction}"
        return street, direction

    def _nearest_by_road(self, node_id: str, apart_from: Sequence[str]) -> tuple[str, str] | None:
        frontier, seen = [(0.0, node_id)], set[str]()
        while frontier and len(seen) < _MOST_SEARCHED:
            gone, node = heapq.heappop(frontier)
            if node not in seen:
                seen.add(node)
                for place in self._links_at[node]:
                    link = self._problem.links[place]
                    if link.name and link.name not in apart_from:
                        return link.name, node
                    onward = link.head if link.tail == node else link.tail
                    heapq.heappush(frontier, (gone + self._geometry.lengths[place], onward))
        return None

    def _nearest_by_air(self, node_id: str, apart_from: Sequence[str]) -> tuple[str, str] | None:
        geometry = self._geometry
        distances = np.hypot(*(geometry.nodes[geometry.tail] - self._at(node_id)).T)
        links = (self._problem.links[place] for place in np.argsort(distances, kind="stable"))
        return next(((link.name, link.tail) for link in links if link.name not in ("", *apart_from)), None)

    def _direction(self, offset: Floats, points: int = 8) -> str:
        if self._geometry.is_laid_out or not offset.any():
            return ""
        return _COMPASS[:: 8 // points][round(math.atan2(offset[1], offset[0]) / math.tau * points) % points]

    def _at(self, node_id: str) -> Floats:
        return self._geometry.nodes[self._problem.node_index.get(node_id, 0)]

    @cached_property
    def _geometry(self) -> Geometry:
        return geometry_of(self._problem)

    @cached_property
    def _links_at(self) -> dict[str, list[int]]:
        links = defaultdict[str, list[int]](list)
        for place, link in enumerate(self._problem.links):
            links[link.tail].append(place)
            links[link.head].append(place)
        return links

    @cached_property
    def _namesakes(self) -> dict[str, int]:
        return Counter(link.name for link in self._problem.links if link.name)


def _from(landmark: str, offset: str) -> str:
    return f"{offset} of {landmark}" if offset else f"near {landmark}"


def _coded(node_id: str) -> str:
    return f"Node {node_id}" if node_id.isdecimal() else node_id
