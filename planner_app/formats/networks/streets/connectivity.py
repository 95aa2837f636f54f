"""Which parts of a network belong to it properly, and which are scraps cut off at the edge of a map."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from solver import Problem

Mask = NDArray[np.bool_]

_MAIN_SHARE = 0.1  # of the nodes of the largest part


def graph_of(problem: Problem) -> csr_array:
    """The links that are ever open."""
    index, count = problem.node_index, len(problem.nodes)
    links = [link for link in problem.links if link.capacity and link.tail in index and link.head in index]
    tail, head = [index[link.tail] for link in links], [index[link.head] for link in links]
    return csr_array((np.ones(len(links)), (tail, head)), shape=(count, count))


def main_nodes(graph: csr_array, connection: Literal["weak", "strong"]) -> Mask:
    """The nodes of the largest part, and of any other that is comparable, such as a second town."""
    part = connected_components(graph, connection=connection)[1]
    sizes = np.bincount(part)
    return sizes[part] >= _MAIN_SHARE * sizes.max()


def loose_nodes(problem: Problem) -> tuple[Mask, int]:
    """The nodes outside the main parts, and the number of islands that they form."""
    graph = graph_of(problem)
    loose = ~main_nodes(graph, "weak")
    return loose, connected_components(graph[loose][:, loose], connection="weak")[0] if loose.any() else 0


def reached_from(graph: csr_array, starts: Mask) -> Mask:
    if not starts.any():
        return starts
    return np.isfinite(dijkstra(graph, indices=np.flatnonzero(starts), unweighted=True, min_only=True))
