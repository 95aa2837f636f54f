"""The nodes and links that the reader has picked out, by their places in the problem."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver import Problem
from solver.analysis.routes import Routes


class Focus(NamedTuple):
    nodes: tuple[int, ...] = ()
    links: tuple[int, ...] = ()

    @classmethod
    def of(cls, problem: Problem, node_ids: Iterable[str], link_ids: Iterable[str]) -> "Focus":
        """Ids that the problem lacks, as when its plan is out of date, are passed over."""
        nodes, links = problem.node_index, problem.link_index
        return cls(
            tuple(sorted(nodes[each] for each in node_ids if each in nodes)),
            tuple(sorted(links[each] for each in link_ids if each in links)),
        )

    def routes(self, routes: Routes) -> NDArray[np.bool_]:
        """Those that start or end at one of the nodes or, with no nodes, use one of the links."""
        if self.nodes or not self.links or not len(routes):
            return np.isin(routes.source, self.nodes) | np.isin(routes.destination, self.nodes)
        return np.logical_or.reduceat(np.isin(routes.links, self.links), routes.first[:-1])


NOTHING = Focus()
