"""The compiled search for arrows and shares, on total loads with no regard to time.

Problem: each way has a budget, the most that it can carry if the order is to end in time. Keep the loads
within the budgets, with short drives and few junctions that divide.
Method: simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983). A move changes the weights at one node.
The energy is the item-steps of driving, a price on the item-steps of lateness, and a fee for each division.
Invariant: `load` is the flow that the weights give, and the weights form no cycle.
Complexity: a move costs the length of the old and the new way up to where they meet.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import inner_kernel, lean_kernel, shared_kernel
from solver.model import Floats, Ints
from solver.orders.network import Network

MOST_SHARE = 5
"""The largest number in a rule such as "5 left, then 2 right"."""

_NOTHING = 1e-9  # of a load
_BARRED = 1e30


class Costs(NamedTuple):
    """By way, and then for each node as a whole."""

    length: Floats  # the cost of one item
    budget: Floats
    span: Floats  # the steps for which a turn's capacity counts towards a budget
    price: Floats  # of the square of what exceeds the budget
    fine: Floats  # for each item that exceeds it
    forbidden: float  # the fine where a turn may not be taken at all


class Loads(NamedTuple):
    weight: Ints  # by way
    load: Floats  # by node: all that passes
    rank: Ints  # by node: lower upstream. It may be out of date, which only costs time
    allowed: Floats  # by way: its budget, or less where the turn at its end cannot take that
    pending: Floats  # workspace, by node: a part of the moved load that has yet to be passed on
    front: Ints  # workspace: the nodes at which something is pending
    touched: Ints  # workspace: the nodes that a move has changed
    before: Floats  # workspace: their loads before it
    kept: Ints  # workspace: the weights before it

    @classmethod
    def of(cls, weight: Ints, load: Floats, rank: Ints, budget: Floats) -> "Loads":
        count, log = len(load), 4 * len(load)
        front, touched, kept = (np.zeros(size, np.int64) for size in (count, log, len(weight)))
        return cls(weight, load, rank, budget.copy(), np.zeros(count), front, touched, np.zeros(log), kept)


@lean_kernel
def anneal(
    network: Network, costs: Costs, loads: Loads, ways: Ints, draws: Floats, fee: float, spare: int
) -> None:
    """Tries one move for each of `ways`, making at most `spare` more divisions.

    Each move has three uniform draws, and then the rise in energy that it may cause.
    """
    weight = loads.weight
    for node in range(len(network.supply)):
        _allow(network, costs, loads, node)
    for move in range(len(ways)):
        node = network.tail[ways[move]]
        first, last = network.first[node], network.first[node + 1]
        for way in range(first, last):
            loads.kept[way - first] = weight[way]
        energy = _local_energy(network, costs, loads, node)
        more = _propose(
            weight, first, last, ways[move], draws[move], spare > 0 and loads.load[node] > _NOTHING
        )
        _allow(network, costs, loads, node)
        rise = _local_energy(network, costs, loads, node) - energy + fee * more
        onward, touched = _pass_on(network, costs, loads, node)
        if rise + onward <= draws[move, 3]:
            spare -= more
            continue
        for place in range(touched - 1, -1, -1):
            loads.load[loads.touched[place]] = loads.before[place]
        for way in range(first, last):
            weight[way] = loads.kept[way - first]
        _allow(network, costs, loads, node)


@inner_kernel
def _propose(weight: Ints, first: int, last: int, way: int, draw: Floats, may_divide: bool) -> int:
    """Changes a node's weights in favour of a way, or against it. Gives the divisions gained."""
    used = 0
    for other in range(first, last):
        used += weight[other] > 0
    if draw[0] < 0.3 or (used == 1 and not (may_divide and draw[0] < 0.5)):
        for other in range(first, last):
            weight[other] = other == way
        return -1 if used > 1 else 0
    luck, now = draw[2], 0
    for other in range(first, last):
        if other == way:
            weight[other] = 1 + int(draw[1] * MOST_SHARE)
        elif weight[other]:
            luck = luck % 1 * (MOST_SHARE + (used > 1))
            weight[other] = MOST_SHARE - int(luck)
        now += weight[other] > 0
    return int(now > 1) - int(used > 1)


@inner_kernel
def _whole(network: Network, weight: Ints, node: int) -> int:
    whole = 0
    for way in range(network.first[node], network.first[node + 1]):
        whole += weight[way]
    return whole


@shared_kernel
def _allow(network: Network, costs: Costs, loads: Loads, node: int) -> None:
    """Brings `allowed` up to date for the approaches of a node."""
    first, whole = network.first[node], _whole(network, loads.weight, node)
    for place in range(network.first_approach[node], network.first_approach[node + 1]):
        approach = network.approaches[place]
        allowed = costs.budget[approach]
        for way in range(first, network.first[node + 1]):
            if loads.weight[way]:
                turn = network.turns[network.first_turn[approach] + way - first]
                allowed = min(allowed, turn * costs.span[approach] * whole / loads.weight[way])
        loads.allowed[approach] = allowed


@inner_kernel
def _energy(costs: Costs, allowed: Floats, way: int, load: float) -> float:
    excess = max(load - allowed[way], 0.0)
    fine = costs.fine[way] if allowed[way] else costs.forbidden
    return costs.length[way] * load + excess * (fine + costs.price[way] * excess)


@shared_kernel
def _local_energy(network: Network, costs: Costs, loads: Loads, node: int) -> float:
    """Of the ways into and out of a node."""
    energy, part = 0.0, loads.load[node] / _whole(network, loads.weight, node)
    for way in range(network.first[node], network.first[node + 1]):
        energy += _energy(costs, loads.allowed, way, part * loads.weight[way])
    for place in range(network.first_approach[node], network.first_approach[node + 1]):
        way = network.approaches[place]
        if loads.weight[way]:
            tail = network.tail[way]
            load = loads.load[tail] * loads.weight[way] / _whole(network, loads.weight, tail)
            energy += _energy(costs, loads.allowed, way, load)
    return energy


@inner_kernel
def _pass_on(network: Network, costs: Costs, loads: Loads, origin: int) -> tuple[float, int]:
    """Carries a change of weights downstream. Gives the rise in energy, and the nodes touched."""
    weight, pending, front, first = loads.weight, loads.pending, loads.front, network.first[origin]
    moved, whole, old_whole, size = loads.load[origin], _whole(network, weight, origin), 0, 0
    for way in range(first, network.first[origin + 1]):
        old_whole += loads.kept[way - first]
    for way in range(first, network.first[origin + 1]):
        part = weight[way] / whole - loads.kept[way - first] / old_whole
        size = _defer(loads, size, network.head[way], part)
    rise, touched = 0.0, 0
    while size:
        best = 0
        for place in range(1, size):
            best = place if loads.rank[front[place]] < loads.rank[front[best]] else best
        node, size = front[best], size - 1
        part, front[best], pending[node] = pending[node], front[size], 0.0
        if node == origin or touched == len(loads.touched):
            rise = _BARRED
        if rise >= _BARRED or abs(part) < _NOTHING or node == len(network.supply):
            continue
        old, new = loads.load[node], loads.load[node] + part * moved
        loads.touched[touched], loads.before[touched], loads.load[node] = node, old, new
        touched, whole, junction = touched + 1, _whole(network, weight, node), len(weight) + node
        rise += _energy(costs, loads.allowed, junction, new) - _energy(costs, loads.allowed, junction, old)
        for way in range(network.first[node], network.first[node + 1]):
            if weight[way]:
                share = weight[way] / whole
                rise += _energy(costs, loads.allowed, way, new * share)
                rise -= _energy(costs, loads.allowed, way, old * share)
                size = _defer(loads, size, network.head[way], part * share)
    return rise, touched


@inner_kernel
def _defer(loads: Loads, size: int, node: int, part: float) -> int:
    if part == 0:
        return size
    loads.pending[node] += part
    for place in range(size):
        if loads.front[place] == node:
            return size
    loads.front[size] = node
    return size + 1
