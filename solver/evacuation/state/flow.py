"""A flow over time, by arc and step, with the bit sets that say where it can change."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.compiled import inner_kernel, lean_kernel, unsigned
from solver.evacuation.state import bits
from solver.evacuation.state.bits import Bits
from solver.evacuation.state.network import Network
from solver.model import Ints


class Flow(NamedTuple):
    entering: Ints  # by arc and step
    waiting: Ints  # by vertex and step: held until the next step; for own supply, see `supply`
    usable: Bits  # by edge: the steps, at the vertex that lists it, in which it has residual capacity
    has_waiting: Bits  # by vertex
    supply_left: Ints
    room_left: Ints
    has_handed_over: NDArray[np.bool_]  # by vertex: a full shelter that has sent occupants on
    steady_capacity: Ints  # by arc; where it changes, -1 - its row in the table below
    changing_capacity: Ints


def bytes_per_step(network: Network) -> int:
    """While growing, the old tables and the new are both held."""
    return 16 * (len(network.tail) + len(network.supply) + int(network.capacity.varies.sum()))


def with_steps(network: Network, steps: int, old: Flow | None = None) -> Flow:
    """An empty flow, or a copy of the old one, with room for at least so many steps."""
    words = steps // 64 + 1
    changing = np.flatnonzero(network.capacity.varies)
    steady = network.capacity.first
    steady[changing] = -1 - np.arange(len(changing))
    flow = Flow(
        entering=np.zeros((len(network.tail), words * 64), np.int64),
        waiting=np.zeros((len(network.supply), words * 64), np.int64),
        usable=np.zeros((words, len(network.arc)), np.uint64),
        has_waiting=np.zeros((words, len(network.supply)), np.uint64),
        supply_left=old.supply_left if old else network.supply.copy(),
        room_left=old.room_left if old else network.room.copy(),
        has_handed_over=old.has_handed_over if old else np.zeros(len(network.supply), np.bool_),
        steady_capacity=steady,
        changing_capacity=network.capacity.take(changing).dense(words * 64),
    )
    _mark_open_steps(network, flow)
    if old:
        flow.entering[:, : old.entering.shape[1]] = old.entering
        flow.waiting[:, : old.waiting.shape[1]] = old.waiting
        flow.usable[: len(old.usable)] = old.usable
        flow.has_waiting[: len(old.usable)] = old.has_waiting
    return flow


def steps_held(flow: Flow) -> int:
    return flow.entering.shape[1] - 1


@lean_kernel
def _mark_open_steps(network: Network, flow: Flow) -> None:
    offsets, starts, values = network.capacity
    steps = flow.entering.shape[1]
    for arc in range(len(network.tail)):
        transit = network.transit[arc]
        for piece in range(offsets[arc], offsets[arc + 1]):
            end = starts[piece + 1] if piece + 1 < offsets[arc + 1] else steps
            if values[piece] > 0:
                bits.add_range(
                    flow.usable, network.send_edge[arc], starts[piece] + transit, min(end + transit, steps)
                )


def used_arcs(network: Network, usable: Bits) -> Ints:
    """Those that carry flow in the steps that these words of `Flow.usable` cover."""
    return np.flatnonzero(np.bitwise_or.reduce(usable)[network.undo_edge])


@inner_kernel
def is_used(network: Network, flow: Flow, arc: int) -> bool:
    return bits.latest(flow.usable, network.undo_edge[arc], 0, flow.entering.shape[1] - 1) >= 0


@inner_kernel
def capacity(flow: Flow, arc: int, step: int) -> int:
    steady = flow.steady_capacity[unsigned(arc)]
    return steady if steady >= 0 else flow.changing_capacity[-1 - steady, step]


@inner_kernel
def spare(flow: Flow, arc: int, step: int) -> int:
    return capacity(flow, arc, step) - flow.entering[unsigned(arc), unsigned(step)]


@inner_kernel
def residual(network: Network, flow: Flow, edge: int, step: int) -> int:
    """What the edge can bring to the vertex that lists it in this step."""
    arc = network.arc[edge]
    if network.send_edge[arc] == edge:
        return spare(flow, arc, step + network.shift[edge])
    return flow.entering[arc, step]


@inner_kernel
def send(network: Network, flow: Flow, arc: int, step: int, amount: int) -> None:
    """Add to what enters the arc in this step; a negative amount takes some back."""
    arc = unsigned(arc)
    entering = flow.entering[arc, unsigned(step)] + amount
    flow.entering[arc, unsigned(step)] = entering
    has_room = entering < capacity(flow, arc, step)
    bits.put(flow.usable, network.send_edge[arc], step + network.transit[arc], has_room)
    bits.put(flow.usable, network.undo_edge[arc], step, entering > 0)


@inner_kernel
def carry(flow: Flow, vertex: int, start: int, end: int, amount: int) -> None:
    """Take an amount from one step to another at a vertex: by waiting, or by undoing a wait."""
    for step in range(np.uint64(start), np.uint64(end)):
        flow.waiting[vertex, step] += amount
    bits.add_range(flow.has_waiting, vertex, start, end)
    for step in range(end, start):
        flow.waiting[vertex, step] -= amount
        if flow.waiting[vertex, step] == 0:
            bits.put(flow.has_waiting, vertex, step, False)


@inner_kernel
def most_carried(flow: Flow, vertex: int, start: int, end: int, wanted: int) -> int:
    for step in range(np.uint64(end), np.uint64(start)):
        wanted = min(wanted, flow.waiting[vertex, step])
    return wanted
