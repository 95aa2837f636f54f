"""The compiled walk behind `runs.py`.

A *stream* is a rate over time: rows of start, end and rate, in order and not overlapping.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import inner_kernel, kernel
from solver.model import Floats, Ints

STOP = -1
"""The head of the arc by which flow comes to rest at a node."""


class Streams(NamedTuple):
    """Stream i is `rows[first[i] : first[i + 1]]`."""

    first: Ints
    rows: Floats


class FlowGraph(NamedTuple):
    """Node v has the arcs from `first[v]` up to `first[v + 1]`."""

    first: Ints
    head: Ints
    transit: Floats
    flow: Streams


@kernel
def trace_runs(
    arcs: FlowGraph, setting_out: Streams, origins: Ints, noise: float
) -> tuple[list[int], list[int], list[float]]:
    """Follow all that sets out from each origin, at all times at once, until it stops.

    Gives the arcs of all runs, each run ending in a `STOP` arc; the number of rows in each run's stream
    of departures; and those rows, flattened. Rates up to `noise` count as nothing.
    """
    left = [arcs.flow.rows[arcs.flow.first[arc] : arcs.flow.first[arc + 1]] for arc in range(len(arcs.head))]
    paths, row_counts, rows = [0][:0], [0][:0], [0.0][:0]
    path = [0][:0]
    for origin in origins:
        pending = [
            (origin, 0, 0.0, setting_out.rows[setting_out.first[origin] : setting_out.first[origin + 1]])
        ]
        while pending:
            node, depth, delay, stream = pending.pop()
            while len(path) > depth:
                path.pop()
            arc, taken = arcs.first[node], stream
            # Where there is only one way on, it must have room, and nobody needs to know how much.
            if arcs.first[node + 1] != arc + 1 or _was_just_taken(arcs.transit, path, arc):
                arc = _widest_arc(arcs, left, node, stream, delay, path)
                if arc < 0:
                    continue
                taken, rest, left[arc] = _share(stream, delay, left[arc], noise)
                if len(rest):
                    pending.append((node, depth, delay, rest))
            path.append(arc)
            if arcs.head[arc] != STOP:
                pending.append((arcs.head[arc], depth + 1, delay + arcs.transit[arc], taken))
                continue
            for each in path:
                paths.append(each)
            for value in taken.flat:
                rows.append(value)
            row_counts.append(len(taken))
    return paths, row_counts, rows


@kernel
def _widest_arc(
    arcs: FlowGraph, left: list[Floats], node: int, stream: Floats, delay: float, path: list[int]
) -> int:
    """The arc that can take the most of the stream, or -1. One that repeats a loop is the last resort."""
    best, most, fallback = -1, 0.0, -1
    for arc in range(arcs.first[node], arcs.first[node + 1]):
        amount = _overlap(stream, delay, left[arc])
        if amount > most:
            if _was_just_taken(arcs.transit, path, arc):
                fallback = arc
            else:
                best, most = arc, amount
    return best if best >= 0 else fallback


@kernel
def _was_just_taken(transit: Floats, path: list[int], arc: int) -> bool:
    place = len(path) - 1
    while place >= 0 and transit[path[place]] == 0:
        if path[place] == arc:
            return True
        place -= 1
    return False


@inner_kernel
def _overlap(stream: Floats, delay: float, room: Floats) -> float:
    """The amount under both the delayed stream and the room."""
    amount = 0.0
    for mine in range(len(stream)):
        start, end = stream[mine, 0] + delay, stream[mine, 1] + delay
        theirs = _first_ending_after(room, start)
        while theirs < len(room) and room[theirs, 0] < end:
            length = min(end, room[theirs, 1]) - max(start, room[theirs, 0])
            amount += length * min(stream[mine, 2], room[theirs, 2])
            theirs += 1
    return amount


@kernel
def _share(stream: Floats, delay: float, room: Floats, noise: float) -> tuple[Floats, Floats, Floats]:
    """What the room takes of the delayed stream, what remains of the stream, and what remains of the room."""
    most = 2 * (len(stream) + len(room))
    taken, rest, spare = np.empty((most, 3)), np.empty((most, 3)), np.empty((most, 3))
    taken_rows, rest_rows, spare_rows = _merge(stream, delay, room, noise, taken, rest, spare)
    return taken[:taken_rows].copy(), rest[:rest_rows].copy(), spare[:spare_rows]


@inner_kernel
def _merge(
    stream: Floats, delay: float, room: Floats, noise: float, taken: Floats, rest: Floats, spare: Floats
) -> tuple[int, int, int]:
    """Fills the last three, and gives their lengths."""
    taken_rows, rest_rows, spare_rows, mine, theirs, now = 0, 0, 0, 0, 0, -np.inf
    while mine < len(stream) or theirs < len(room):
        offered, offered_until = _rate_from(stream, mine, now - delay)
        if offered == 0 and theirs < len(room) and now <= room[theirs, 0]:
            # Most of the room lies between the stream's rows, and is passed on as it stands.
            untouched = _first_ending_after(room, offered_until + delay)
            _copy(room, theirs, untouched, spare, spare_rows)
            spare_rows, theirs = spare_rows + untouched - theirs, untouched
        free, free_until = _rate_from(room, theirs, now)
        until, both = min(offered_until + delay, free_until), min(offered, free)
        taken_rows = _append(taken, taken_rows, now - delay, until - delay, both, 0.0)
        rest_rows = _append(rest, rest_rows, now - delay, until - delay, offered - both, noise)
        spare_rows = _append(spare, spare_rows, now, until, free - both, noise)
        mine += offered > 0 and until == offered_until + delay
        theirs += free > 0 and until == free_until
        now = until
    return taken_rows, rest_rows, spare_rows


@inner_kernel
def _rate_from(stream: Floats, row: int, now: float) -> tuple[float, float]:
    """The rate now and when it next changes, given the first row that has not ended."""
    if row == len(stream):
        return 0.0, np.inf
    return (0.0, stream[row, 0]) if now < stream[row, 0] else (stream[row, 2], stream[row, 1])


@inner_kernel
def _append(stream: Floats, rows: int, start: float, end: float, rate: float, noise: float) -> int:
    if rate <= noise:
        return rows
    if rows and stream[rows - 1, 1] == start and stream[rows - 1, 2] == rate:
        stream[rows - 1, 1] = end
        return rows
    stream[rows, 0], stream[rows, 1], stream[rows, 2] = start, end, rate
    return rows + 1


@inner_kernel
def _copy(source: Floats, first: int, last: int, target: Floats, place: int) -> None:
    """A slice assignment would take seconds to compile."""
    for index in range(3 * (last - first)):
        target.flat[np.uint64(3 * place + index)] = source.flat[np.uint64(3 * first + index)]


@inner_kernel
def _first_ending_after(stream: Floats, time: float) -> int:
    low, high = 0, len(stream)
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if stream[middle, 1] > time else (middle + 1, high)
    return low
