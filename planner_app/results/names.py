"""The places and ways of a plan, in words."""

from itertools import groupby

from planner_app.project.places import places_of
from solver import Problem
from solver.model import Floats, Ints


class Names:
    """Nodes and links are given by their places in the problem."""

    def __init__(self, problem: Problem, carried: Floats) -> None:
        self._problem, self._carried, self._places = problem, carried, places_of(problem)

    def place(self, node: int) -> str:
        return self._places.node(self._problem.nodes[node].id)

    def link(self, link: int) -> str:
        return self._places.street(self._problem.links[link].id)

    def located_link(self, link: int) -> str:
        """Told apart from other links of the same name."""
        return self._places.link(self._problem.links[link].id)

    def way(self, path: Ints, most: int | None = None) -> list[str]:
        """The streets of a path in order or, if it has none, the nodes it passes; only the `most` busiest."""
        links = [(self._problem.links[link], self._carried[link]) for link in path.tolist()]
        passed = [(link.name, carried) for link, carried in links if link.name]
        if not passed and self._places.has_streets:
            passed = [(self._places.street(link.id), carried) for link, carried in links]
        elif not passed:
            passed = [(self._problem.node(link.head).label, carried) for link, carried in links[:-1]]
        names = [name for name, _ in groupby(name for name, _ in passed)]
        if most is None:
            return names
        busiest = list(dict.fromkeys(name for name, _ in sorted(passed, key=lambda entry: -entry[1])))[:most]
        return [name for name in dict.fromkeys(names) if name in busiest]


def letter_of(rank: int) -> str:
    """A for 0, and on to Z, AA, AB."""
    return (letter_of(rank // 26 - 1) if rank >= 26 else "") + chr(ord("A") + rank % 26)
