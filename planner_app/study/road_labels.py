"""Saying which stretch of road is meant, in words that a planner can find on the map."""

from collections import defaultdict
from functools import cached_property

from planner_app.errors import InputError
from solver import Problem
from solver.analysis.roads import road_ends, road_name
from solver.model.profile import listed_values


class RoadLabels:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def describe(self, links: tuple[str, ...]) -> tuple[str, str, str]:
        """The name of a run of links, where it starts and where it ends."""
        own = {self._problem.link(link).name for link in links}
        start, end = (self._place(node, own) for node in road_ends(self._problem, links))
        return road_name(self._problem, links), start, end

    def _place(self, node_id: str, own: set[str]) -> str:
        """A node's name, or its id if that is a word; failing both, the largest other street there."""
        node = self._problem.node(node_id)
        if node.name or not any(map(str.isdigit, node.id)):
            return node.label
        return next((name for name in self._streets[node_id] if name not in own), node.id)

    @cached_property
    def _streets(self) -> dict[str, list[str]]:
        streets = defaultdict[str, list[str]](list)
        for link in sorted(self._problem.links, key=lambda link: -max(listed_values(link.capacity))):
            if link.name:
                streets[link.tail].append(link.name)
                streets[link.head].append(link.name)
        return streets


def links_named(problem: Problem, typed: str) -> list[str]:
    """The link with this id, or else all with this name or road class, in any letter case."""
    if typed in problem.link_index:
        return [typed]
    plain = typed.strip().casefold()
    links = [link.id for link in problem.links if plain in (link.name.casefold(), link.road_class.casefold())]
    if not (plain and links):
        raise InputError(f'No link has "{typed}" as its id, name or road class.')
    return links
