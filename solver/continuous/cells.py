"""A problem as cells (one node over one interval of a valid partition) and the arcs between them.

Within a cell all data are constant or linear, and every arc joins cells of equal length. Quantities are
totals over the cell, so an instant is just a cell of no length: one holds each supply as it appears,
and one closes each node's time. Cells that arcs join are a family (Nasrabadi's definition 3.4), and
the partition stays valid as long as a whole family is cut alike.
"""

import math
from collections.abc import Iterator
from enum import IntEnum
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver.continuous.clock import Clock
from solver.continuous.closure import open_intervals
from solver.model import ANY, Floats, Ints, Link, Node, Problem, Profile, Varying, total
from solver.model.pipeline import more_than_storage
from solver.model.profile import value_at
from solver.reachability import Digraph

OUTSIDE = -1
"""The end of an arc that leaves the network. Lower numbers are counters that add up a sink's takings."""


class Role(IntEnum):
    LINK = 0
    DRAW = 1  # from an unlimited supply
    TAKE = 2  # towards a demand
    DEMAND = 3  # all that a sink has taken
    KEEP = 4  # left at the horizon
    SHORT = 5  # from here on they break the problem's rules, to find out where it fails
    SPILL = 6
    LEFT = 7
    OWED = 8  # a least flow that may be missed
    BELOW = 9  # makes up a least stock
    UNKEPT = 10  # makes up a closing stock


class Cells(NamedTuple):
    """By node, then in order of time."""

    node: Ints
    start: Floats
    end: Floats
    gain: Floats  # supply and inflow
    holding_cost: Floats  # of one unit for the whole cell
    first_room: Floats
    last_room: Floats
    first_floor: Floats  # the least stock
    last_floor: Floats
    family: Ints

    @property
    def is_closing(self) -> NDArray[np.bool_]:
        return np.append(np.diff(self.node) != 0, True)

    @property
    def floor(self) -> Floats:
        """The least stock that passes from each to the next."""
        return np.where(self.is_closing, 0, np.maximum(self.last_floor, np.roll(self.first_floor, -1)))

    @property
    def room(self) -> Floats:
        return np.where(self.is_closing, 0, np.minimum(self.last_room, np.roll(self.first_room, -1)))


class CellArcs(NamedTuple):
    """Those of one link, or of one piece of its power curve, stand together in order of time."""

    role: Ints
    link: Ints  # -1 for other roles
    cell: Ints  # whose time the arc keeps
    tail: Ints
    head: Ints
    least: Floats
    most: Floats
    first_cost: Floats
    last_cost: Floats


class CellNetwork(NamedTuple):
    cells: Cells
    arcs: CellArcs
    counters: int


Table = TypeVar("Table", Cells, CellArcs)


def joined(tables: list[Table]) -> Table:
    return type(tables[0])(*(np.concatenate(column) for column in zip(*tables, strict=True)))


def rows_of(table: Table, rows: NDArray[np.int64] | NDArray[np.bool_]) -> Table:
    columns: list[Any] = [column[rows] for column in table]
    return type(table)(*columns)


def terminal_arcs(
    role: Role,
    cells: Ints,
    tail: ArrayLike,
    head: ArrayLike,
    least: ArrayLike = 0,
    most: ArrayLike = math.inf,
) -> CellArcs:
    """Free arcs, one for each of the cells."""
    whole = [np.full(len(cells), column, np.int64) for column in (role, -1, cells, tail, head)]
    real = [np.full(len(cells), column, np.float64) for column in (least, most, 0, 0)]
    return CellArcs._make([*whole, *real])


def build_cells(problem: Problem, clock: Clock, ticks: list[Ints]) -> CellNetwork:
    tables, arcs, timetables, counters, first = [], [], [], 0, 0
    for index, node in enumerate(problem.nodes):
        cells, starts, is_instant = _node_cells(index, node, clock, ticks[index])
        own = first + np.arange(len(starts))
        counters += 0 < total(node.demand) < ANY
        arcs += _node_arcs(node, clock, own, starts, OUTSIDE - counters, problem.task.goal == "fill")
        timetables.append((starts[~is_instant], own[~is_instant]))
        tables.append(cells)
        first += len(starts)
    cells = joined(tables)
    for cell in np.flatnonzero(cells.floor > cells.room * (1 + 1e-12))[:1]:
        raise more_than_storage(problem, cells.node[cell], cells.end[cell])
    for index, link in enumerate(problem.links):
        tail, head = (timetables[problem.node_index[end]] for end in (link.tail, link.head))
        arcs.append(_link_arcs(index, link, clock, cells, tail, head))
    network = CellNetwork(cells, joined(arcs), counters)
    return network._replace(cells=cells._replace(family=_families(network)))


def _node_cells(index: int, node: Node, clock: Clock, ticks: Ints) -> tuple[Cells, Ints, NDArray[np.bool_]]:
    release = int(clock.ticks(node.release))
    is_released = total(node.supply) > 0 and release <= clock.end
    instants = {release} if is_released else set()
    instants |= {0} if node.min_stock else set()  # so that the opening stock passes from one cell to the next
    knots = np.sort(np.concatenate([ticks, [clock.end], [*instants]]).astype(np.int64))
    is_instant = np.diff(knots) == 0
    start, end = clock.times(knots[:-1]), clock.times(knots[1:])
    middle, length = (start + end) / 2, np.diff(knots) / clock.ticks_per_unit
    gain = value_at(node.inflow, middle) * length
    if total(node.supply) < ANY:
        gain[np.argmax(is_instant & (knots[:-1] == release)) if is_released else -1] += total(node.supply)
    first_room, last_room = (
        np.where(is_instant, math.inf, np.maximum(room, 0)) for room in _at_ends(node.storage, start, end)
    )
    holding_cost = value_at(node.storage_cost, middle) * length
    first_floor, last_floor = (
        np.where(is_instant, 0, np.maximum(floor, 0)) for floor in _at_ends(node.min_stock, start, end)
    )
    same = np.full(len(start), index)
    return (
        Cells(same, start, end, gain, holding_cost, first_room, last_room, first_floor, last_floor, same),
        knots[:-1],
        is_instant,
    )


def _node_arcs(
    node: Node, clock: Clock, own: Ints, starts: Ints, counter: int, must_fill: bool
) -> list[CellArcs]:
    running, closing, demand = own[:-1], own[-1:], total(node.demand)
    drawing = running[(starts[:-1] >= clock.ticks(node.release)) & (total(node.supply) == ANY)]
    taking = running[(starts[:-1] < clock.ticks(node.deadline_of())) & (demand > 0)]
    arcs = [
        terminal_arcs(Role.DRAW, drawing, OUTSIDE, drawing),
        terminal_arcs(Role.TAKE, taking, taking, counter if demand < ANY else OUTSIDE),
    ]
    if 0 < demand < ANY:
        arcs.append(terminal_arcs(Role.DEMAND, closing, counter, OUTSIDE, demand * must_fill, demand))
    if must_fill:
        arcs.append(terminal_arcs(Role.KEEP, closing, closing, OUTSIDE, node.closing_stock))
    elif node.min_stock:
        heel = value_at(node.min_stock, clock.horizon, just_before=True)
        arcs.append(terminal_arcs(Role.KEEP, closing, closing, OUTSIDE, 0, heel))
    return arcs


def _link_arcs(
    index: int, link: Link, clock: Clock, cells: Cells, tails: tuple[Ints, Ints], heads: tuple[Ints, Ints]
) -> CellArcs:
    """`tails` and `heads` hold the first tick and the number of each cell of the two nodes."""
    intervals = open_intervals(link, clock)
    interval = np.searchsorted(intervals.start, tails[0], side="right") - 1
    is_open = tails[0] < np.append(intervals.end, 0)[interval]
    tail = tails[1][is_open]
    head = heads[1][np.searchsorted(heads[0], tails[0][is_open] + intervals.transit[interval[is_open]])]
    start, end = cells.start[tail], cells.end[tail]
    length = np.diff(tails[0], append=clock.end)[is_open] / clock.ticks_per_unit
    least, most = (value_at(rate, (start + end) / 2) * length for rate in (link.min_flow, link.capacity))
    role, links = np.full(len(tail), Role.LINK.value), np.full(len(tail), index)
    arcs = CellArcs(role, links, tail, tail, head, least, most, *_at_ends(link.cost, start, end))
    return (
        joined(list(_pieces(link, arcs, length, _at_ends(link.tariff, start, end)))) if link.power else arcs
    )


def _pieces(link: Link, arcs: CellArcs, length: Floats, tariff: tuple[Floats, Floats]) -> Iterator[CellArcs]:
    """Parallel arcs for the straight pieces of a power curve. It is convex, so they fill in order."""
    corners = [(0.0, 0.0), *(point for point in link.power if point[0] > 0)]
    for (low, drawn), (high, more) in pairwise(corners):
        # The capacity ends with the curve, but a least flow may not.
        top, energy = math.inf if high == corners[-1][0] else high, (more - drawn) / (high - low)
        least, most = (
            np.clip(bound - low * length, 0, (top - low) * length) for bound in (arcs.least, arcs.most)
        )
        first, last = arcs.first_cost + energy * tariff[0], arcs.last_cost + energy * tariff[1]
        piece = arcs._replace(least=least, most=most, first_cost=first, last_cost=last)
        yield rows_of(piece, (most > 0) | (least > 0) | (low == 0))


def _at_ends(quantity: Varying, start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """Read from inside the cell, since its ends may be a tick off the profile's own points."""
    middle = value_at(quantity, (start + end) / 2)
    if not (isinstance(quantity, Profile) and quantity.is_linear):
        return middle, middle
    half_rise = value_at(quantity, (start + 3 * end) / 4) - value_at(quantity, (3 * start + end) / 4)
    return middle - half_rise, middle + half_rise


def _families(network: CellNetwork) -> Ints:
    arcs = network.arcs
    is_link = arcs.role == Role.LINK
    return Digraph(arcs.tail, arcs.head, len(network.cells.node)).only(is_link).components()
