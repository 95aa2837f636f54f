"""The steady flow that empties all sources evenly: a parametric least-cost flow, by dual network simplex.

Let every source send the same share of its supply in each step, and raise that share from 0. Flow
follows a tree of shortest paths. When an edge of the tree fills, the subtree behind it moves to its
cheapest other way out. If it has none, it lies behind a minimum cut and keeps the share reached.

Away from the start and from changes, this is how an earliest-arrival flow runs: the cuts are full, and
the sources behind each are all in time. It is only a hint for the search, so it counts in floating point.

A pivot takes O(n + m); there are usually fewer pivots than arcs.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.compiled import inner_kernel, lean_kernel, unsigned
from solver.evacuation.state.network import Indices, Network
from solver.model import Floats, Ints
from solver.reachability import Digraph

ROOT = -1
_NEVER_FULL = 2**62
_VERTEX_BITS = 26
_WORK_BETWEEN_REPORTS = 20_000_000
_VERTEX = np.dtype(
    [
        ("share", np.float64),  # up to which the flow on `up` is counted; once cut off, the final one
        ("weight", np.int64),  # the supply in its subtree
        ("size", np.int32),  # of its subtree
        ("up", np.int32),  # the edge to its parent
        ("parent", np.int32),
        ("is_cut_off", np.bool_),
    ],
    align=True,
)
# `other_way` never exceeds the distance by an edge outside the tree, since distances only grow.
_PRICE = np.dtype([("distance", np.float64), ("other_way", np.float64)])
_COUNTS = np.dtype([("share", np.float64), ("most_share", np.float64), ("work", np.int64)])


class Tree(NamedTuple):
    first_edge: Indices
    edges: np.ndarray
    vertices: np.ndarray
    prices: np.ndarray  # by vertex
    order: Indices  # each subtree is one stretch of it, with its top first
    place: Indices  # by vertex: in that order
    moving: Indices
    fills: Ints  # by vertex: the share at which `up` is full, then the vertex, packed for a quick minimum
    room: Floats  # by edge
    cost: Floats
    way_out: Floats  # the cost of leaving by its twin; infinite if that is full or in the tree
    counts: np.ndarray  # one record


def new_tree(
    network: Network,
    supply: Ints,
    capacity: Floats,
    length: Floats,
    is_open: NDArray[np.bool_],
    most_share: float,
) -> Tree:
    """`is_open` marks the supersinks. Every length must be positive, and few sums of them equal."""
    count, arcs = len(supply), np.flatnonzero(capacity)
    tail, head = network.tail[arcs], network.head[arcs]
    distance = Digraph(tail, head, count).distances_to(is_open, length[arcs])
    vertices, prices = np.zeros(count, _VERTEX), np.full(count, -np.inf, _PRICE)
    prices["distance"], vertices["is_cut_off"] = distance, np.isinf(distance)
    vertices["weight"], vertices["size"] = np.where(np.isinf(distance), 0, supply), 1
    vertices["up"] = vertices["parent"] = ROOT
    shortest = arcs[np.isfinite(distance[head]) & (distance[tail] == distance[head] + length[arcs])]
    vertices["up"][network.tail[shortest]] = network.send_edge[shortest]
    vertices["parent"][network.tail[shortest]] = network.head[shortest]
    room, cost = np.zeros((2, len(network.edges)))
    room[network.send_edge] = capacity
    cost[network.send_edge], cost[network.undo_edge] = length, -length
    way_out = np.where(room > 0, cost, np.inf)[network.edges["twin"]]
    way_out[network.undo_edge[shortest]] = np.inf
    order, place = np.zeros((2, count), np.int32)
    nearest_first, fills = np.argsort(distance).astype(np.int32), np.full(count, _NEVER_FULL)
    counts = np.array([(0, most_share, 0)], _COUNTS)
    by_vertex = (vertices, prices, order, place, nearest_first, fills)
    return Tree(network.first_edge, network.edges, *by_vertex, room, cost, way_out, counts)


@lean_kernel
def raise_share(tree: Tree) -> bool:
    """Pivot for a while. Returns True once each source is cut off or has reached the most share."""
    counts = tree.counts[0]
    if counts["work"] == 0:
        _arrange(tree)
    pause_at = counts["work"] + _WORK_BETWEEN_REPORTS
    while counts["work"] < pause_at:
        first = _NEVER_FULL
        for vertex in range(len(tree.fills)):
            first = min(first, tree.fills[vertex])
        if first == _NEVER_FULL:
            counts["share"] = counts["most_share"]
            for vertex in range(len(tree.fills)):
                _reweigh(tree, vertex, 0)
            return True
        _pivot(tree, first & (2**_VERTEX_BITS - 1))
    return False


@inner_kernel
def _arrange(tree: Tree) -> None:
    """Weigh and order the first tree, whose vertices `moving` lists with parents before children."""
    outside = 0
    for index in range(len(tree.moving) - 1, -1, -1):
        vertex = tree.moving[index]
        record = tree.vertices[vertex]
        if record["up"] == ROOT:
            tree.place[vertex], outside = outside, outside + record["size"]
        else:
            parent = tree.vertices[record["parent"]]
            tree.place[vertex] = parent["size"]
            parent["weight"] += record["weight"]
            parent["size"] += record["size"]
            _forecast(tree, vertex)
    for index in range(len(tree.moving)):
        vertex = tree.moving[index]
        if tree.vertices[vertex]["up"] != ROOT:
            tree.place[vertex] += tree.place[tree.vertices[vertex]["parent"]]
        tree.order[tree.place[vertex]] = vertex


@inner_kernel
def _pivot(tree: Tree, top: int) -> None:
    record, counts = tree.vertices[top], tree.counts[0]
    full, weight, size, start = record["up"], record["weight"], record["size"], tree.place[top]
    counts["share"] = max(counts["share"], record["share"] + tree.room[full] / weight)
    counts["work"] += size + len(tree.fills) // 4
    _reweigh(tree, top, 0)
    _tell_ancestors(tree, record["parent"], -weight, -size)
    tree.prices[top]["other_way"] = tree.prices[record["parent"]]["other_way"] = -np.inf
    tree.room[full], tree.fills[top], record["up"], record["parent"] = 0, _NEVER_FULL, ROOT, ROOT
    tree.way_out[full] = -tree.cost[full]

    edge, rise = _cheapest_way_out(tree, start, size)
    if edge == ROOT:
        for index in range(size):
            vertex = tree.moving[index] = tree.order[start + index]
            _reweigh(tree, vertex, 0)
            tree.vertices[vertex]["is_cut_off"], tree.fills[vertex] = True, _NEVER_FULL
            tree.prices[vertex]["distance"] = np.inf
        _move(tree, start, size, len(tree.order), 0.0)
    else:
        twin = tree.edges[edge]["twin"]
        parent, tree.way_out[edge], tree.way_out[twin] = tree.edges[twin]["origin"], np.inf, np.inf
        _tell_ancestors(tree, parent, weight, size)
        _hang_from(tree, edge, parent, weight, size)
        _move(tree, start, size, tree.place[parent] + 1, rise)


@inner_kernel
def _cheapest_way_out(tree: Tree, start: int, size: int) -> tuple[int, float]:
    """The edge out of this stretch of the order that adds least to its distances, and how much."""
    best, rise = ROOT, np.inf
    for place in range(unsigned(start), unsigned(start + size)):
        vertex = unsigned(tree.order[place])
        price = tree.prices[vertex]
        if price["other_way"] - price["distance"] >= rise:
            continue
        other_way = np.inf
        for edge in range(unsigned(tree.first_edge[vertex]), unsigned(tree.first_edge[vertex + 1])):
            other = unsigned(tree.edges[edge]["origin"])
            distance = tree.way_out[edge] + tree.prices[other]["distance"]
            other_way = min(other_way, distance)
            if (distance - price["distance"] < rise) & (unsigned(tree.place[other] - start) >= size):
                best, rise = tree.edges[edge]["twin"], distance - price["distance"]
        price["other_way"] = other_way
    return best, rise


@inner_kernel
def _hang_from(tree: Tree, edge: int, parent: int, weight: int, size: int) -> None:
    """Turn the loose subtree to hang from this edge, and list it in its new order in `moving`."""
    vertex, lighter, listed = tree.edges[edge]["origin"], 0, 0
    skipped = tree.place[vertex]
    while vertex != ROOT:
        record, start = tree.vertices[vertex], tree.place[vertex]
        _copy(tree.order, start, skipped, tree.moving, listed)
        _copy(tree.order, skipped + listed, start + record["size"], tree.moving, listed + skipped - start)
        _reweigh(tree, vertex, 0)
        old_up, old_parent, old_weight, old_size = (
            record["up"],
            record["parent"],
            record["weight"],
            record["size"],
        )
        record["up"], record["parent"] = edge, parent
        record["weight"], record["size"] = weight - lighter, size - listed
        _forecast(tree, vertex)
        edge, parent, vertex = tree.edges[old_up]["twin"], vertex, old_parent
        lighter, listed, skipped = old_weight, old_size, start


@inner_kernel
def _copy(source: Indices, start: int, end: int, target: Indices, place: int) -> None:
    for index in range(unsigned(end - start)):
        target[unsigned(place) + index] = source[unsigned(start) + index]


@inner_kernel
def _move(tree: Tree, start: int, size: int, before: int, rise: float) -> None:
    """Take a stretch out of the order, and put `moving` in before this place, with its distances raised."""
    for place in range(start + size, before):
        _put(tree, tree.order[unsigned(place)], place - size)
    for place in range(start - 1, before - 1, -1):
        _put(tree, tree.order[unsigned(place)], place + size)
    start = before - size if before > start else before
    for index in range(size):
        vertex = tree.moving[unsigned(index)]
        _put(tree, vertex, start + index)
        tree.prices[unsigned(vertex)]["distance"] += rise


@inner_kernel
def _put(tree: Tree, vertex: int, place: int) -> None:
    tree.order[unsigned(place)], tree.place[unsigned(vertex)] = vertex, place


@inner_kernel
def _tell_ancestors(tree: Tree, vertex: int, weight: int, size: int) -> None:
    while vertex != ROOT:
        _reweigh(tree, vertex, weight)
        _forecast(tree, vertex)
        tree.vertices[vertex]["size"] += size
        vertex = tree.vertices[vertex]["parent"]


@inner_kernel
def _reweigh(tree: Tree, vertex: int, change: int) -> None:
    """Count the flow to the parent up to the present share, before the weight changes."""
    record = tree.vertices[vertex]
    if not record["is_cut_off"]:
        if record["up"] != ROOT:
            moved = record["weight"] * (tree.counts[0]["share"] - record["share"])
            tree.room[record["up"]] -= moved
            tree.room[tree.edges[record["up"]]["twin"]] += moved
        record["share"] = tree.counts[0]["share"]
        record["weight"] += change


@inner_kernel
def _forecast(tree: Tree, vertex: int) -> None:
    record = tree.vertices[vertex]
    tree.fills[vertex] = _NEVER_FULL
    if record["up"] != ROOT and record["weight"] > 0:
        share = record["share"] + max(tree.room[record["up"]], 0) / record["weight"]
        if share < tree.counts[0]["most_share"]:
            tree.fills[vertex] = int(share * 2.0 ** (62 - _VERTEX_BITS)) << _VERTEX_BITS | vertex
