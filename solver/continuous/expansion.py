"""The two time-expanded networks whose least costs enclose the continuous optimum.

Source: Nasrabadi, section 3.2. DP(P) holds each rate constant over each cell, so its flows are
schedules, at their true cost. AP(P) halves each cell and charges each half the cost at its outer end;
its prices, joined by straight lines, are feasible for the continuous dual. Both need a valid partition.

A static network's arcs are the cells' own arcs, then one from each cell to the next for the stock.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.continuous.cells import CellNetwork
from solver.continuous.partition import SHORTEST, Partition, Split, between
from solver.continuous.stages import Pulse, Timeline
from solver.continuous.static import StaticFlow, StaticNetwork, Unbounded, cheapest_flow
from solver.model import Floats, Ints


class EndlessGain(Exception):
    """There is no least cost, because these links pay for any amount sent along them."""

    def __init__(self, links: Ints) -> None:
        self.links = links


class Schedule(NamedTuple):
    """A flow that is steady within each cell, with the prices that were found with it."""

    split: Split
    amount: Floats  # on each arc
    stock: Floats  # at the end of each cell
    price: Floats  # in each cell, then outside and at the counters
    charges: float = 0  # for peaks and changes

    @property
    def opening_stock(self) -> Floats:
        return np.roll(self.stock, 1)

    @property
    def flow(self) -> Floats:
        return np.append(self.amount, self.stock)

    @property
    def cost(self) -> float:
        return float(true_costs(self.split.network) @ self.flow) + self.charges


def upper_network(network: CellNetwork) -> StaticNetwork:
    """DP(P). An unlimited link may not put its load into a cell too short for its times to state."""
    cells, arcs = network.cells, network.arcs
    is_sliver = (cells.end - cells.start)[arcs.cell] < SHORTEST * cells.end.max() / 4
    most = np.where(is_sliver & (arcs.link >= 0) & np.isinf(arcs.most), arcs.least, arcs.most)
    return _static(network._replace(arcs=arcs._replace(most=most)), true_costs(network))


def lower_network(halves: CellNetwork) -> StaticNetwork:
    """AP(P), given the network cut by P with every piece halved."""
    cells, arcs = halves.cells, halves.arcs
    is_first_half = cells.family % 2 == 0
    link_costs = np.where(is_first_half[arcs.cell], arcs.first_cost, arcs.last_cost)
    return _static(halves, np.append(link_costs, 2 * cells.holding_cost * is_first_half))


def optimise(
    split: Split, network: StaticNetwork, pulse: Pulse, start: Schedule | None = None
) -> tuple[Schedule, StaticFlow]:
    flow = hint = None
    if start is not None:
        start = carried_over(start, split)
        flow, hint = start.flow, start.price
    try:
        solved = cheapest_flow(network, pulse, flow, hint)
    except Unbounded as cycle:
        links = np.append(split.network.arcs.link, np.full(len(split.whole_cell), -1))[cycle.arcs]
        raise EndlessGain(np.unique(links[links >= 0])) from None
    return as_schedule(split, solved.flow, solved.price), solved


def as_schedule(split: Split, flow: Floats, price: Floats) -> Schedule:
    arcs = len(split.whole_arc)
    return Schedule(split, flow[:arcs], flow[arcs:], price)


def changes_rates(steady: Schedule) -> NDArray[np.bool_]:
    """For each piece, whether any rate differs from that in the piece before."""
    partition, piece = steady.split.partition, steady.split.piece_of_arc
    rate = steady.amount / (partition.end - partition.start)[piece]
    differs = ~np.isclose(rate, np.roll(rate, 1), rtol=1e-12, atol=0)
    return np.bincount(piece, differs, len(partition.start)) > 0


def fits(schedule: Schedule, partition: Partition) -> bool:
    """Whether the partition has every cut at which one of the schedule's rates changes."""
    family, start = schedule.split.partition.keeping(changes_rates(schedule))
    return np.array_equal(partition.start[partition.piece_at(family, start)], start)


def carried_over(schedule: Schedule, new: Split) -> Schedule:
    """The same schedule on another partition, which it must fit."""
    old, pieces = schedule.split, new.partition
    lengths, old_lengths = (each.end - each.start for each in (pieces, old.partition))
    holder = old.partition.piece_at(pieces.family, pieces.end - lengths * 1e-6)
    rank = holder - np.searchsorted(old.partition.family, pieces.family)
    share = (pieces.end - old.partition.start[holder]) / old_lengths[holder]

    piece = new.piece_of_arc
    arc = np.searchsorted(old.whole_arc, new.whole_arc) + rank[piece]
    amount = schedule.amount[arc] * (lengths / old_lengths[holder])[piece]
    piece = new.network.cells.family
    cell = np.searchsorted(old.whole_cell, new.whole_cell) + rank[piece]
    stock = between(schedule.opening_stock[cell], schedule.stock[cell], share[piece])
    return Schedule(
        new, amount, stock, np.append(schedule.price[cell], schedule.price[len(old.whole_cell) :])
    )


def true_costs(network: CellNetwork) -> Floats:
    holding = network.cells.holding_cost
    arcs = network.arcs
    return np.append((arcs.first_cost + arcs.last_cost) / 2, (holding + np.roll(holding, -1)) / 2)


def _static(network: CellNetwork, cost: Floats) -> StaticNetwork:
    cells, arcs = network.cells, network.arcs
    count = len(cells.node)
    own = np.arange(count)

    def vertices(ends: Ints) -> Ints:
        return np.where(ends < 0, count - 1 - ends, ends)

    return StaticNetwork(
        tail=np.append(vertices(arcs.tail), own),
        head=np.append(vertices(arcs.head), own + 1),
        least=np.append(arcs.least, np.minimum(cells.floor, cells.room)),
        most=np.append(arcs.most, cells.room),
        cost=cost,
        supply=np.append(cells.gain, np.zeros(1 + network.counters)),
        timeline=Timeline(cells.node, cells.start),
    )
