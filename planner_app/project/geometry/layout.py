"""Places for nodes that have no coordinates, so that distances on the page follow those in the network.

Pivot multidimensional scaling (Brandes and Pich, 2006) takes time linear in the network. Small networks
are then refined by the method of Kamada and Kawai.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import dijkstra

from solver.model import Floats, Ints

_SPACING = 100.0
_PIVOTS = 30
_MOST_REFINED = 150
_GOLDEN_ANGLE = 2.399963


def lay_out(nodes: Floats, placed: NDArray[np.bool_], tail: Ints, head: Ints) -> Floats:
    """The nodes, with a place for each that is not `placed`. The same network always gets the same."""
    graph = coo_array((np.ones(len(tail)), (tail, head)), shape=(len(nodes), len(nodes))).tocsr()
    graph = ((graph + graph.T) > 0).astype(np.float64)
    return _beside_neighbours(nodes, placed, graph) if placed.any() else _from_nothing(graph) * _SPACING


def _from_nothing(graph: csr_array) -> Floats:
    count = graph.shape[0]
    if count < 3:
        return np.column_stack([np.arange(count), np.zeros(count)])
    is_small = count <= _MOST_REFINED
    pivots = np.arange(count) if is_small else np.linspace(0, count - 1, _PIVOTS).astype(int)
    hops = dijkstra(graph, indices=pivots, unweighted=True).T
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    squares = hops**2 - (hops**2).mean(axis=0)
    axes, weights, _ = np.linalg.svd(squares - squares.mean(axis=1, keepdims=True), full_matrices=False)
    places = axes[:, :2] * np.sqrt(weights[:2])
    # Nodes with the same neighbours would otherwise share a place.
    places = places * hops.max() / np.ptp(places[:, 0]) + 0.2 * _around(np.arange(count))
    if is_small:
        places = _refined(places, hops)
    return places * (1 if places[0, 0] <= places[:, 0].mean() else -1)


def _refined(places: Floats, hops: Floats) -> Floats:
    import networkx as nx

    distances = {node: dict(enumerate(row)) for node, row in enumerate(hops.tolist())}
    found = nx.kamada_kawai_layout(
        nx.empty_graph(len(places)), distances, dict(enumerate(places)), scale=hops.max() / 2
    )
    return np.array(list(found.values()))


def _beside_neighbours(nodes: Floats, placed: NDArray[np.bool_], graph: csr_array) -> Floats:
    """Each near the closest node that has a place; those that reach none in a row underneath."""
    known, missing = nodes[placed], np.flatnonzero(~placed)
    spacing = float(np.ptp(known, axis=0).max()) / np.sqrt(len(known)) / 2 or _SPACING
    hops, _, nearest = dijkstra(
        graph, indices=np.flatnonzero(placed), unweighted=True, min_only=True, return_predecessors=True
    )
    joined, apart = missing[nearest[missing] >= 0], missing[nearest[missing] < 0]
    nodes = nodes.copy()
    nodes[joined] = nodes[nearest[joined]] + spacing * np.sqrt(hops[joined, None]) * _around(joined)
    nodes[apart] = known.min(axis=0) + spacing * np.column_stack(
        [np.arange(len(apart)), -np.ones(len(apart))]
    )
    return nodes


def _around(numbers: Ints) -> Floats:
    return np.column_stack([np.cos(numbers * _GOLDEN_ANGLE), np.sin(numbers * _GOLDEN_ANGLE)])
