"""Places and ways in words that can be found on a map."""

from collections import Counter, defaultdict
from functools import cached_property
from itertools import groupby

from solver import Problem
from solver.model import Floats, Ints


class Names:
    """Nodes and links are given by their places in the problem."""

    def __init__(self, problem: Problem, carried: Floats) -> None:
        self._problem, self._carried = problem, carried

    def place(self, node: int) -> str:
        """Its name or, if it has only a number or a code, the streets that meet there."""
        own = self._problem.nodes[node]
        streets = list(self._streets.get(own.id, ()))
        if own.name or not streets or not any(map(str.isdigit, own.id)):
            return own.name or (f"Node {own.id}" if own.id.isdecimal() else own.id)
        return " / ".join(streets[:2]) if len(streets) > 1 else f"{streets[0]} ({own.id})"

    def link(self, link: int) -> str:
        own, index = self._problem.links[link], self._problem.node_index
        ends = (self._problem.nodes[index[end]].label for end in (own.tail, own.head))
        return own.name or " → ".join(f"Node {end}" if end.isdecimal() else end for end in ends)

    def located_link(self, link: int) -> str:
        """With its id where other links have the same name."""
        own = self._problem.links[link]
        return f"{own.name} ({own.id})" if self._namesakes[own.name] > 1 and own.name else self.link(link)

    def way(self, path: Ints, most: int | None = None) -> list[str]:
        """The streets of a path in order or, if it has none, the nodes it passes; only the `most` busiest."""
        links = [(self._problem.links[link], self._carried[link]) for link in path.tolist()]
        passed = [(link.name, carried) for link, carried in links if link.name]
        if not passed:
            passed = [(self._problem.node(link.head).label, carried) for link, carried in links[:-1]]
        names = [name for name, _ in groupby(name for name, _ in passed)]
        if most is None:
            return names
        busiest = list(dict.fromkeys(name for name, _ in sorted(passed, key=lambda entry: -entry[1])))[:most]
        return [name for name in dict.fromkeys(names) if name in busiest]

    @cached_property
    def _streets(self) -> dict[str, dict[str, None]]:
        streets = defaultdict[str, dict[str, None]](dict)
        for link in self._problem.links:
            if link.name:
                streets[link.tail][link.name] = streets[link.head][link.name] = None
        return streets

    @cached_property
    def _namesakes(self) -> dict[str, int]:
        return Counter(link.name for link in self._problem.links)
