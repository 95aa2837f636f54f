"""A flow over time, by arc and step, with its residual graph and the bit sets that say where it can change.

Supply that has not left is stock like any other, which is still there in the present step. So a source
is a vertex whose stock lasts until then, and taking its supply is undoing that wait.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import inner_kernel, unsigned
from solver.evacuation.state import bits
from solver.evacuation.state.bits import Bits
from solver.evacuation.state.network import UNDO, Indices, Network
from solver.model import Ints


class Flow(NamedTuple):
    node_count: int
    first_edge: Indices
    edges: np.ndarray
    changing_capacity: Ints  # by step, for an edge whose capacity is UNDO - 1 - row
    entering: Ints  # by arc and step
    stock: Ints  # by vertex and step: held until the next step; after the present, only what will appear
    usable: Bits  # by edge: the steps, at the vertex that lists it, in which it has residual capacity
    has_stock: Bits  # by vertex, up to the present
    room_left: Ints  # by vertex
    holders: Ints  # the vertices whose stock may last
    present: Ints  # one element: the latest step that has begun


def bytes_per_step(network: Network) -> int:
    """While growing, the old tables and the new are both held."""
    return 16 * (len(network.tail) + len(network.room) + int(network.capacity.varies.sum()))


def with_steps(network: Network, steps: int, old: Flow | None = None) -> Flow:
    """An empty flow, or a copy of the old one, with room for at least so many steps."""
    width = (steps // 64 + 1) * 64
    changing, sources = np.flatnonzero(network.capacity.varies), network.sources
    edges, capacity = network.edges.copy(), network.capacity.first
    capacity[changing] = UNDO - 1 - np.arange(len(changing))
    edges["capacity"][network.send_edge], edges["capacity"][network.undo_edge] = capacity, UNDO
    flow = Flow(
        node_count=network.node_count,
        first_edge=network.first_edge,
        edges=edges,
        changing_capacity=network.capacity.take(changing).dense(width),
        entering=np.zeros((len(network.tail), width), np.int64),
        stock=np.zeros((len(network.room), width), np.int64),
        usable=np.zeros((width // 64, len(edges)), np.uint64),
        has_stock=np.zeros((width // 64, len(network.room)), np.uint64),
        room_left=(old.room_left if old else network.room).copy(),
        holders=np.union1d(sources, network.sinks),
        present=old.present.copy() if old else np.full(1, -1),
    )
    flow.stock[sources] = network.supply.take(sources).dense(width)
    flow.usable[:, network.send_edge] = bits.from_step(network.transit, width) * (capacity > 0)
    enters = np.arange(width) - network.transit[changing, None]
    is_open = (enters >= 0) & (np.take_along_axis(flow.changing_capacity, np.maximum(enters, 0), 1) > 0)
    flow.usable[:, network.send_edge[changing]] = bits.packed(is_open)
    if old:
        used, held = used_arcs(network, old.usable), ever_holding(network, old)
        flow.entering[used, : old.entering.shape[1]] = old.entering[used]
        flow.stock[held, : old.stock.shape[1]] = old.stock[held]
        flow.usable[: len(old.usable)], flow.has_stock[: len(old.usable)] = old.usable, old.has_stock
    return flow


def steps_held(flow: Flow) -> int:
    return flow.entering.shape[1] - 1


def supply_left(flow: Flow) -> Ints:
    """By node, of what has appeared."""
    return flow.stock[: flow.node_count, flow.present[0]] * (flow.present[0] >= 0)


def supply_sent(network: Network, flow: Flow) -> Ints:
    return network.appeared(flow.present[0] + 1) - supply_left(flow)


def used_arcs(network: Network, usable: Bits) -> Ints:
    """Those that carry flow in the steps that these words of `Flow.usable` cover."""
    return np.flatnonzero(np.bitwise_or.reduce(usable)[network.undo_edge])


def ever_holding(network: Network, flow: Flow) -> Ints:
    """The vertices that have supply or stock in any step."""
    return np.union1d(network.sources, np.flatnonzero(np.bitwise_or.reduce(flow.has_stock)))


def add_stock(flow: Flow, vertex: int, amounts: Ints) -> None:
    """An amount for each step up to the present."""
    stock = flow.stock[vertex]
    stock[: len(amounts)] += amounts
    flow.has_stock[:, [vertex]] = bits.packed((stock > 0) & (np.arange(len(stock)) < len(amounts)))


@inner_kernel
def begin_step(flow: Flow) -> None:
    step = flow.present[0] = flow.present[0] + 1
    for index in range(len(flow.holders)):
        vertex = unsigned(flow.holders[index])
        flow.stock[vertex, unsigned(step)] += flow.stock[vertex, unsigned(step - 1)] if step else 0
        bits.put(flow.has_stock, vertex, step, flow.stock[vertex, unsigned(step)] > 0)


@inner_kernel
def residual(flow: Flow, edge: int, step: int) -> int:
    """What the edge can bring to the vertex that lists it in this step."""
    record = flow.edges[unsigned(edge)]
    capacity, arc, enters = record["capacity"], unsigned(record["arc"]), unsigned(step + record["shift"])
    if capacity == UNDO:
        return flow.entering[arc, unsigned(step)]
    if capacity < UNDO:
        capacity = flow.changing_capacity[unsigned(UNDO - 1 - capacity), enters]
    return capacity - flow.entering[arc, enters]


@inner_kernel
def send(flow: Flow, edge: int, step: int, amount: int) -> None:
    """Bring a positive amount along the edge, to the vertex that lists it in this step."""
    record = flow.edges[unsigned(edge)]
    arc, there = unsigned(record["arc"]), step + record["shift"]
    if record["capacity"] == UNDO:
        flow.entering[arc, unsigned(step)] -= amount
    else:
        flow.entering[arc, unsigned(there)] += amount
    bits.put(flow.usable, edge, step, residual(flow, edge, step) > 0)
    bits.put(flow.usable, record["twin"], there, True)


@inner_kernel
def most_carried(flow: Flow, vertex: int, start: int, end: int, wanted: int) -> int:
    """How much of what is wanted `carry` can take from the one step to the other."""
    for step in range(np.uint64(end), np.uint64(start)):
        wanted = min(wanted, flow.stock[unsigned(vertex), step])
    return wanted


@inner_kernel
def carry(flow: Flow, vertex: int, start: int, end: int, amount: int) -> None:
    """Take an amount from one step to another at a vertex: by waiting, or by undoing a wait."""
    change = amount if start < end else -amount
    for step in range(unsigned(min(start, end)), unsigned(max(start, end))):
        stock = flow.stock[unsigned(vertex), step] = flow.stock[unsigned(vertex), step] + change
        if stock == 0 or stock == change:
            bits.put(flow.has_stock, vertex, step, stock > 0)


@inner_kernel
def lasts(flow: Flow, vertex: int, step: int) -> bool:
    """Whether the vertex has stock from this step to the present: supply that has not left."""
    return bits.earliest(flow.has_stock, vertex, step, flow.present[0], bits.GAPS) > flow.present[0]
