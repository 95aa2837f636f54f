"""Where arcs lead: what reaches what, how far it is, and which parts hang together.

Each question takes O(m log n) for m arcs and n nodes.
"""

import heapq
from collections import defaultdict
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver.model import Floats, Ints, Problem
from solver.model.profile import highest

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Mask = NDArray[np.bool_]


class Digraph(NamedTuple):
    """Arcs between nodes that are numbered from 0. Wherever nodes or arcs are chosen, a mask will do too."""

    tail: np.ndarray
    head: np.ndarray
    node_count: int

    @classmethod
    def of(cls, problem: Problem) -> "Digraph":
        """Every link, in the problem's order."""
        index = problem.node_index
        tail = np.array([index[link.tail] for link in problem.links], np.int64)
        return cls(tail, np.array([index[link.head] for link in problem.links], np.int64), len(problem.nodes))

    @classmethod
    def ever_open(cls, problem: Problem) -> "Digraph":
        """The links that have some capacity at some time."""
        index = problem.node_index
        ends = [
            (index[link.tail], index[link.head])
            for link in problem.links
            if link.tail in index and link.head in index and highest(link.capacity) > 0
        ]
        tail, head = np.array(ends, np.int64).reshape(-1, 2).T
        return cls(tail, head, len(problem.nodes))

    def only(self, arcs: np.ndarray) -> "Digraph":
        return Digraph(self.tail[arcs], self.head[arcs], self.node_count)

    def within(self, nodes: Mask) -> "Digraph":
        return self.only(nodes[self.tail] & nodes[self.head])

    def reversed(self) -> "Digraph":
        return Digraph(self.head, self.tail, self.node_count)

    def reaching(self, targets: ArrayLike) -> Mask:
        """For each node, whether arcs lead from it to a target. A target reaches itself."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import breadth_first_order

        root, chosen = self.node_count, self._places(targets)
        arcs = np.append(self.head, np.full(len(chosen), root)), np.append(self.tail, chosen)
        backward = coo_array((np.ones(len(arcs[0])), arcs), (root + 1, root + 1)).tocsr()
        is_reached = np.zeros(root + 1, np.bool_)
        is_reached[breadth_first_order(backward, root, return_predecessors=False)] = True
        return is_reached[:root]

    def distances_to(self, targets: ArrayLike, length: np.ndarray) -> Floats:
        """Each node's distance to the nearest target; infinite where it reaches none."""
        from scipy.sparse.csgraph import dijkstra

        if not len(chosen := self._places(targets)):
            return np.full(self.node_count, np.inf)
        return dijkstra(self._backward(length), indices=chosen, min_only=True)

    def latest_departures(self, due: Floats, transit: Floats, last_entry: Floats) -> Floats:
        """For each node, the last time at which one can set out and be at some node by when it is `due`.

        An arc must be entered by its `last_entry`. It is Dijkstra's method, with the latest first; where it
        is too late from the start, the time is 0 or less.
        """
        lasting = self.only(last_entry == np.inf).reaching(due == np.inf)
        arcs, entering = np.flatnonzero(~lasting[self.tail]), defaultdict(list)
        columns = (column[arcs].tolist() for column in (self.head, self.tail, transit, last_entry))
        for head, *arc in zip(*columns, strict=True):
            entering[head].append(arc)
        latest = np.where(lasting, np.inf, due).tolist()
        queue = sorted((-latest[node], node) for node in entering if latest[node] > 0)
        while queue:
            _, node = heapq.heappop(queue)
            for tail, time, closes in entering[node]:
                if (moment := min(closes, latest[node] - time)) > max(latest[tail], 0):
                    latest[tail] = moment
                    heapq.heappush(queue, (-moment, tail))
        return np.array(latest, np.float64)

    def components(self, connection: Literal["weak", "strong"] = "weak") -> Ints:
        """For each node, a number that it shares with the rest of its part."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        matrix = coo_array((np.ones(len(self.tail)), (self.tail, self.head)), (self.node_count,) * 2)
        return connected_components(matrix.tocsr(), connection=connection)[1].astype(np.int64)

    def _places(self, nodes: ArrayLike) -> Ints:
        return np.arange(self.node_count)[np.asarray(nodes) if np.size(nodes) else []]

    def _backward(self, length: np.ndarray) -> "csr_array":
        """Built row by row, since SciPy would add up parallel arcs and drop those of length 0."""
        from scipy.sparse import csr_array

        order, count = np.argsort(self.head, kind="stable"), self.node_count
        rows = np.searchsorted(self.head[order], np.arange(count + 1)).astype(np.int32)
        columns = self.tail[order].astype(np.int32)
        return csr_array((length[order].astype(np.float64), columns, rows), (count, count))
