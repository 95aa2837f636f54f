"""The primal network simplex method, on whole numbers, from any starting flow.

Source: Ahuja, Magnanti and Orlin, *Network Flows*, chapter 11, with a candidate list. It is
written here because refinement needs what the libraries do not give together: prices, a start from
the last round's flow, and a pause every so often to report progress.

IntegerArcs outside the tree may start anywhere between their bounds. The tree is strongly feasible (every
vertex can send more to the root along it), which rules out cycling. Capacities must be finite. A pivot
takes time in proportion to its cycle and to the subtree that moves.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.compiled import kernel, lean_kernel
from solver.continuous.residual import Indices, IntegerArcs
from solver.model import Ints

_NONE = -1
_PIVOTS_PER_BLOCK = 16


class Tree(NamedTuple):
    """A spanning tree, threaded in preorder, and the prices under which its arcs cost nothing."""

    parent: Indices
    arc: Indices  # to the parent
    size: Indices  # of the subtree
    next: Indices
    previous: Indices
    last: Indices  # of the subtree, in preorder
    price: Ints


@kernel
def plant(arcs: IntegerArcs, order: Ints, via: Ints) -> Tree:
    """The tree in which each vertex hangs by its `via` arc; parents come before children in `order`."""
    own = np.arange(len(order)).astype(np.int32)
    tree = Tree(
        np.full_like(own, _NONE),
        via.astype(np.int32),
        np.ones_like(own),
        own.copy(),
        own.copy(),
        own.copy(),
        np.zeros(len(order), np.int64),
    )
    for vertex in order[1:]:
        arc = via[vertex]
        parent = tree.parent[vertex] = arcs.tail[arc] + arcs.head[arc] - vertex
        rise = arcs.cost[arc] if arcs.head[arc] == vertex else -arcs.cost[arc]
        tree.price[vertex] = tree.price[parent] + rise
    for vertex in order[:0:-1]:
        parent = tree.parent[vertex]
        _thread(tree, tree.last[parent], vertex)
        tree.last[parent] = tree.last[vertex]
        tree.size[parent] += tree.size[vertex]
    _thread(tree, tree.last[order[0]], order[0])
    return tree


@kernel
def improve(
    arcs: IntegerArcs, tree: Tree, candidates: int, shortlist: Indices, cursor: int, work: int
) -> int:
    """Pivot on the first `candidates` arcs for about this much work. Gives where to go on, or -1 if done.

    The arcs are searched in blocks as long as the shortlist, which is scratch space.
    """
    while work > 0:
        count, least_gain, cursor = _fill_shortlist(arcs, tree, candidates, shortlist, cursor)
        if count == 0:
            return _NONE
        work -= len(shortlist)
        for _ in range(_PIVOTS_PER_BLOCK):
            arc, count = _best_still_listed(arcs, tree, shortlist, count, least_gain)
            if arc == _NONE:
                break
            work -= _pivot(arcs, tree, arc, _reduced_cost(arcs, tree, arc) < 0)
    return cursor


@kernel
def make_basic(arcs: IntegerArcs, tree: Tree, candidates: int) -> None:
    """Move an optimal flow to a vertex: no arc outside the tree stays strictly between its bounds."""
    for arc in range(candidates):
        is_in_tree = tree.arc[arcs.tail[arc]] == arc or tree.arc[arcs.head[arc]] == arc
        if 0 < arcs.flow[arc] < arcs.capacity[arc] and not is_in_tree:
            _pivot(arcs, tree, arc, False)


@lean_kernel
def _reduced_cost(arcs: IntegerArcs, tree: Tree, arc: int) -> int:
    return arcs.cost[arc] + tree.price[np.uint32(arcs.tail[arc])] - tree.price[np.uint32(arcs.head[arc])]


@lean_kernel
def _gain(arcs: IntegerArcs, tree: Tree, index: int) -> int:
    """What each unit pushed round the arc's cycle would save."""
    arc: Any = np.uint32(index)  # unsigned, so that numba does not check for negative indices
    reduced, flow = _reduced_cost(arcs, tree, arc), arcs.flow[arc]
    return max(reduced * (flow > 0), -reduced * (flow < arcs.capacity[arc]))


@lean_kernel
def _fill_shortlist(
    arcs: IntegerArcs, tree: Tree, candidates: int, shortlist: Indices, cursor: int
) -> tuple[int, int, int]:
    """From the next block that has a promising arc. Gives how many, the gain to beat, and the block's end."""
    count, least_gain, left = 0, 0, candidates
    while left > 0 and count == 0:
        stop = min(cursor + len(shortlist), candidates)
        for arc in range(cursor, stop):
            gain = _gain(arcs, tree, arc)
            if gain > least_gain:
                shortlist[count] = arc
                count, least_gain = count + 1, max(least_gain, gain // 4)
        left -= stop - cursor
        cursor = stop % candidates
    return count, least_gain, cursor


@lean_kernel
def _best_still_listed(
    arcs: IntegerArcs, tree: Tree, shortlist: Indices, count: int, least_gain: int
) -> tuple[int, int]:
    """Strike off the arcs that no longer gain enough. Gives the best of the rest, and how many they are."""
    best, best_gain, kept = _NONE, 0, 0
    for place in range(count):
        arc = shortlist[place]
        gain = _gain(arcs, tree, arc)
        if gain > least_gain:
            shortlist[kept] = arc
            kept += 1
            if gain > best_gain:
                best, best_gain = arc, gain
    return best, kept


@lean_kernel
def _room(arcs: IntegerArcs, arc: int, start: int) -> int:
    """How much more can leave `start` by this arc, along it or against it."""
    return arcs.capacity[arc] - arcs.flow[arc] if arcs.tail[arc] == start else arcs.flow[arc]


@lean_kernel
def _pivot(arcs: IntegerArcs, tree: Tree, arc: int, is_rising: bool) -> int:
    """Push round the cycle that the arc closes and swap it for the one that blocks. Gives the work done."""
    source, target = (arcs.tail[arc], arcs.head[arc]) if is_rising else (arcs.head[arc], arcs.tail[arc])
    amount = arcs.capacity[arc] - arcs.flow[arc] if is_rising else arcs.flow[arc]
    amount, apex, blocked, is_above_source, length = _bottleneck(arcs, tree, source, target, amount)
    if amount:
        arcs.flow[arc] += amount if is_rising else -amount
        _push_up(arcs, tree, target, apex, amount)
        _push_up(arcs, tree, source, apex, -amount)
    if blocked == _NONE:
        return length
    inner, outer = (source, target) if is_above_source else (target, source)
    reduced = _reduced_cost(arcs, tree, arc)
    _prune(tree, blocked, apex)
    _turn(tree, inner, blocked)
    _graft(tree, inner, outer, arc, apex)
    _reprice(tree, inner, reduced if arcs.head[arc] == inner else -reduced)
    return 3 * length + tree.size[inner]


@lean_kernel
def _bottleneck(
    arcs: IntegerArcs, tree: Tree, source: int, target: int, own: int
) -> tuple[int, int, int, bool, int]:
    """The cycle's room and apex, the vertex below the arc that leaves, on which side that is, and its length.

    Of several blocking arcs the last one met from the apex leaves, to keep the tree strongly feasible.
    """
    down_room, up_room, down_blocked, up_blocked, length = own, own, _NONE, _NONE, 0
    while source != target:
        length += 1
        if tree.size[source] < tree.size[target]:
            room = _room(arcs, tree.arc[source], tree.parent[source])
            if room < down_room:
                down_room, down_blocked = room, source
            source = tree.parent[source]
        else:
            room = _room(arcs, tree.arc[target], target)
            if room <= up_room:
                up_room, up_blocked = room, target
            target = tree.parent[target]
    if down_room < up_room:
        return down_room, source, down_blocked, True, length
    return up_room, source, up_blocked, False, length


@lean_kernel
def _push_up(arcs: IntegerArcs, tree: Tree, vertex: int, apex: int, amount: int) -> None:
    while vertex != apex:
        arc = tree.arc[vertex]
        arcs.flow[arc] += amount if arcs.tail[arc] == vertex else -amount
        vertex = tree.parent[vertex]


@lean_kernel
def _thread(tree: Tree, first: int, second: int) -> None:
    tree.next[first], tree.previous[second] = second, first


@lean_kernel
def _replace_last(tree: Tree, vertex: int, old: int, new: int) -> None:
    while vertex != _NONE and tree.last[vertex] == old:
        tree.last[vertex] = new
        vertex = tree.parent[vertex]


@lean_kernel
def _resize(tree: Tree, vertex: int, apex: int, change: int) -> None:
    while vertex != apex:
        tree.size[vertex] += change
        vertex = tree.parent[vertex]


@lean_kernel
def _prune(tree: Tree, top: int, apex: int) -> None:
    """Take a subtree out of the thread. Sizes from the apex up stay, as it will return below there."""
    before, last = tree.previous[top], tree.last[top]
    _thread(tree, before, tree.next[last])
    _replace_last(tree, tree.parent[top], last, before)
    _resize(tree, tree.parent[top], apex, -tree.size[top])


@lean_kernel
def _turn(tree: Tree, new_top: int, old_top: int) -> None:
    """Hang a pruned subtree from another of its vertices, reversing the stem between the two.

    Each stem vertex follows all that is threaded so far, with its other descendants in their old order.
    """
    total = tree.size[old_top]
    child, arc, size, last = new_top, tree.arc[new_top], tree.size[new_top], tree.last[new_top]
    vertex, before, after, end = tree.parent[child], tree.previous[child], tree.next[last], last
    while child != old_top:
        above, next_before = tree.parent[vertex], tree.previous[vertex]
        _thread(tree, end, vertex)
        end = before
        if tree.last[vertex] != last:
            _thread(tree, end, after)
            end = last = tree.last[vertex]
            after = tree.next[last]
        tree.parent[vertex] = child
        tree.arc[vertex], arc = arc, tree.arc[vertex]
        tree.size[vertex], size = total - size, tree.size[vertex]
        child, vertex, before = vertex, above, next_before
    tree.size[new_top], tree.last[new_top] = total, end
    while child != new_top:
        tree.last[child] = end
        child = tree.parent[child]


@lean_kernel
def _graft(tree: Tree, top: int, parent: int, arc: int, apex: int) -> None:
    _thread(tree, tree.last[top], tree.next[parent])
    _thread(tree, parent, top)
    tree.parent[top], tree.arc[top] = parent, arc
    _replace_last(tree, parent, parent, tree.last[top])
    _resize(tree, parent, apex, tree.size[top])


@lean_kernel
def _reprice(tree: Tree, top: int, change: int) -> None:
    """Walks the thread from both ends at once, since each walk spends its time waiting for memory."""
    front, back = np.uint32(top), np.uint32(tree.last[top])
    for _ in range(tree.size[top] // 2):
        tree.price[front] += change
        tree.price[back] += change
        front, back = np.uint32(tree.next[front]), np.uint32(tree.previous[back])
    if front == back:
        tree.price[front] += change
