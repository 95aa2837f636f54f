"""The time-expanded network with every rule as a bound on an arc, and static solves on it.

All that appears comes from one origin, and all that is taken, consumed or left goes to one end. A
source without a storage limit keeps its own supply in a separate chain, its home, so that waiting
there can be told from waiting on the way.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from solver.grid import NEVER, UNLIMITED, Grid
from solver.grid.amounts import LARGEST
from solver.grid.expanded import ArcCopies, holding_arcs, intake_arcs, link_arcs
from solver.grid.memory import require_memory
from solver.model import Ints
from solver.static_flow import max_flow, min_cost_flow

ORIGIN, END = -1, -2  # vertices, counted from the last
_BYTES_PER_ARC = 300


class Role(IntEnum):
    LINK = 0
    WAIT = 1  # on the way
    HOME = 2  # waiting at, or leaving, one's own source; and whatever else needs no name
    APPEAR = 3
    DUE = 4
    INTAKE = 5
    EXITS = 6  # all that open exits take in one step
    SHELTER = 7  # all that one shelter takes
    STAY = 8  # left in storage at the end


class Expansion(NamedTuple):
    steps: int
    vertices: int
    role: Ints
    arcs: ArcCopies

    def having(self, *roles: Role) -> np.ndarray:
        return np.isin(self.role, roles)

    def part(self, role: Role) -> ArcCopies:
        return ArcCopies(*(column[self.role == role] for column in self.arcs))

    def with_bounds(
        self, where: np.ndarray, lower: Ints | int, upper: Ints | int | None = None
    ) -> "Expansion":
        upper = self.arcs.upper if upper is None else np.where(where, upper, self.arcs.upper)
        return self._replace(
            arcs=self.arcs._replace(lower=np.where(where, lower, self.arcs.lower), upper=upper)
        )

    def by_node(self, flow: Ints, role: Role, nodes: int) -> Ints:
        sums = np.zeros(nodes, np.int64)
        np.add.at(sums, self.arcs.owner[self.role == role], flow[self.role == role])
        return sums


def expand(grid: Grid, steps: int, *, strict: bool) -> Expansion:
    """Without `strict` nothing must happen but the links' least flows, and only deliveries end."""
    require_memory(grid, steps, _BYTES_PER_ARC * (grid.link_count + 2 * grid.node_count))
    nodes, is_fill = grid.node_count, grid.problem.task.fills
    inflow = grid.inflow.dense(steps)
    appears = np.maximum(inflow, 0)
    sources = np.flatnonzero((grid.supply > 0) & (grid.release < steps))
    appears[sources, grid.release[sources]] += grid.supply[sources]
    is_limited = grid.storage.any(grid.storage.values < UNLIMITED)
    has_home = appears.any(axis=1) & (~is_limited | (grid.supply >= UNLIMITED))
    first_exits, first_home = nodes * (steps + 1), nodes * (steps + 1) + steps
    home = np.where(has_home, first_home + (np.cumsum(has_home) - 1) * steps, np.arange(nodes) * steps)

    def arcs(
        owner: Ints, step: Ints, tail: Ints | int, head: Ints | int, upper: Ints | int, must: object = False
    ) -> ArcCopies:
        tail, head, upper = (np.broadcast_to(each, owner.shape) for each in (tail, head, upper))
        return ArcCopies(owner, step, tail, head, upper * (np.asarray(must) & strict), upper)

    holding, intake = holding_arcs(grid, steps), intake_arcs(grid, steps)
    is_own_wait = (appears.any(axis=1) & ~has_home)[holding.owner]
    is_exit = grid.demand[intake.owner] >= UNLIMITED
    parts = [
        (Role.LINK, link_arcs(grid, steps)),
        (Role.WAIT, ArcCopies(*(column[~is_own_wait] for column in holding))),
        (Role.HOME, ArcCopies(*(column[is_own_wait] for column in holding))),
        (Role.INTAKE, intake._replace(head=np.where(is_exit, first_exits + intake.step, intake.head))),
    ]
    node, step = np.nonzero(has_home[:, None] & np.ones(steps, np.bool_))
    parts.append((Role.HOME, arcs(node, step, home[node] + step, node * steps + step, UNLIMITED)))
    node, step = node[step > 0], step[step > 0]
    parts.append((Role.HOME, arcs(node, step, home[node] + step - 1, home[node] + step, UNLIMITED)))
    node, step = np.nonzero(appears)
    must = (appears[node, step] < UNLIMITED) & ~(is_fill & has_home[node])
    parts.append((Role.APPEAR, arcs(node, step, ORIGIN, home[node] + step, appears[node, step], must)))
    node, step = np.nonzero(inflow < 0)
    parts.append((Role.DUE, arcs(node, step, node * steps + step, END, -inflow[node, step], True)))
    node = np.flatnonzero((grid.demand > 0) & (grid.demand < UNLIMITED))
    parts.append((Role.SHELTER, arcs(node, 0 * node, nodes * steps + node, END, grid.demand[node], is_fill)))
    if strict or not is_fill:
        step = np.arange(steps)
        parts.append((Role.EXITS, arcs(0 * step, step, first_exits + step, END, UNLIMITED)))
    if strict and is_fill and steps:
        node = np.arange(nodes)
        room = grid.storage.dense(steps)[:, -1]
        parts.append((Role.STAY, arcs(node, 0 * node + steps - 1, (node + 1) * steps - 1, END, room)))

    role = np.concatenate([np.full(len(part.tail), role) for role, part in parts])
    return Expansion(
        steps, first_home + int(has_home.sum()) * steps + 2, role, _joined([part for _, part in parts])
    )


def with_future(grid: Grid, network: Expansion) -> Expansion:
    """Adds one layer for all later time, in which whatever is ever open again has no limit.

    So what is impossible here is impossible with any longer horizon. Needs at least one step.
    """
    steps, arcs = network.steps, network.arcs
    nodes = np.arange(grid.node_count)
    later = network.vertices - 2 + nodes
    capacity, arrival = grid.capacity.dense(steps), grid.transit.dense(steps) + np.arange(steps)
    link, step = np.nonzero((arrival >= steps) & (capacity > 0))
    reopens = grid.capacity.any((grid.capacity.values > 0) & (grid.capacity.ends > steps))
    inflow = grid.inflow.within(0 * nodes + steps, 0 * nodes + NEVER)
    appears, due = (inflow._replace(values=np.maximum(sign * inflow.values, 0)).totals() for sign in (1, -1))
    takes = np.flatnonzero((grid.demand > 0) & (grid.deadline > steps))
    supersink = np.where(grid.demand[takes] < UNLIMITED, grid.node_count * steps + takes, END)
    if grid.problem.task.fills and not network.having(Role.EXITS).any():
        takes, supersink = takes[supersink != END], supersink[supersink != END]
    leaves_home = (
        (network.role == Role.HOME) & (arcs.head == (arcs.owner + 1) * steps - 1) & (arcs.tail > arcs.head)
    )
    keeps = np.flatnonzero(grid.storage.any(grid.storage.values > 0) & network.having(Role.STAY).any())
    parts: list[tuple[Role, Ints, Ints | int, Ints | int]] = [
        (Role.HOME, grid.tail[link] * steps + step, later[grid.head[link]], capacity[link, step]),
        (Role.HOME, later[grid.tail[reopens]], later[grid.head[reopens]], UNLIMITED),
        (Role.HOME, (nodes + 1) * steps - 1, later, grid.storage.dense(steps)[:, -1]),
        (Role.HOME, arcs.tail[leaves_home], later[arcs.owner[leaves_home]], UNLIMITED),
        (
            Role.APPEAR,
            0 * nodes + ORIGIN,
            later,
            np.minimum(appears + grid.supply * (grid.release >= steps), UNLIMITED),
        ),
        (Role.HOME, later, END, due),
        (Role.HOME, later[takes], supersink, UNLIMITED),
        (Role.HOME, later[keeps], END, UNLIMITED),
    ]
    added = [
        ArcCopies(0 * tail, 0 * tail, tail, head + 0 * tail, 0 * tail, upper + 0 * tail)
        for _, tail, head, upper in parts
    ]
    return Expansion(
        steps,
        network.vertices + grid.node_count,
        np.concatenate([network.role, *(np.full(len(tail), role) for role, tail, _, _ in parts)]),
        _joined([arcs, *added]),
    )


def most_delivered(network: Expansion) -> tuple[int, Ints]:
    """The maximum flow, ignoring least flows, and the vertices on the origin's side of a minimum cut."""
    tail, head, upper = _static(network)
    value, _, side = max_flow(tail, head, upper, network.vertices + ORIGIN, network.vertices + END)
    return value, side


def is_feasible(network: Expansion) -> bool:
    tail, head, room, balance = _circulation(network)
    if room.min() < 0:
        return False
    givers, takers = np.flatnonzero(balance > 0), np.flatnonzero(balance < 0)
    source, sink = network.vertices, network.vertices + 1
    tail, head = (
        np.concatenate([tail, 0 * givers + source, takers]),
        np.concatenate([head, givers, 0 * takers + sink]),
    )
    room = np.concatenate([room, balance[givers], -balance[takers]])
    return bool(max_flow(tail, head, room, source, sink).value == balance[givers].sum())


def cheapest(network: Expansion, cost: Ints, delivered: int | None = None) -> Ints | None:
    """The flow on each arc, within its bounds and, if given, of that value; None if there is none."""
    tail, head, room, balance = _circulation(network)
    if delivered is not None:
        room[-1] = 0
        balance[[ORIGIN, END]] += [delivered, -delivered]
    flow = None if room.min() < 0 else min_cost_flow(tail, head, room, np.append(cost, 0), balance)
    return None if flow is None else flow[:-1] + network.arcs.lower


def _static(network: Expansion) -> tuple[Ints, Ints, Ints]:
    """Tails, heads and upper bounds, with "no limit" as the most that could be needed."""
    arcs = network.arcs
    finite = arcs.upper[arcs.upper < UNLIMITED]
    enough = min(
        arcs.upper[network.role == Role.APPEAR].sum(dtype=np.float64),
        finite.sum(dtype=np.float64) + 1,
        LARGEST,
    ) + arcs.lower.sum(dtype=np.float64)
    return arcs.tail % network.vertices, arcs.head % network.vertices, np.minimum(arcs.upper, int(enough))


def _circulation(network: Expansion) -> tuple[Ints, Ints, Ints, Ints]:
    """Without lower bounds, and with a last arc from the end back to the origin."""
    tail, head, upper = _static(network)
    lower = network.arcs.lower
    balance = np.zeros(network.vertices, np.int64)
    np.add.at(balance, head, lower)
    np.subtract.at(balance, tail, lower)
    back = int(min(upper[network.role == Role.APPEAR].sum(dtype=np.float64), 2 * LARGEST))
    origin, end = network.vertices + ORIGIN, network.vertices + END
    return np.append(tail, end), np.append(head, origin), np.append(upper - lower, back), balance


def _joined(parts: list[ArcCopies]) -> ArcCopies:
    return ArcCopies(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))
