"""Which parts of a network belong to it properly, and which are scraps cut off at the edge of a map."""

from typing import Literal

import numpy as np

from solver import Problem
from solver.reachability import Digraph, Mask

_MAIN_SHARE = 0.1  # of the nodes of the largest part


def main_nodes(graph: Digraph, connection: Literal["weak", "strong"]) -> Mask:
    """The nodes of the largest part, and of any other that is comparable, such as a second town."""
    part = graph.components(connection)
    sizes = np.bincount(part)
    return sizes[part] >= _MAIN_SHARE * sizes.max()


def loose_nodes(problem: Problem) -> tuple[Mask, int]:
    """The nodes outside the main parts, and the number of islands that they form."""
    graph = Digraph.ever_open(problem)
    loose = ~main_nodes(graph, "weak")
    return loose, len(np.unique(graph.components()[loose]))
