"""Giving the places in full shelters to those who need them most.

First come, first served can cost time, or leave people behind. Mending that in every step would move the
same places again and again, so it is done once, at the end: a maximum flow tells how many can be
delivered, and O(log T) more find the least horizon that delivers them.

Each starts from the last. To shorten the horizon, late arrivals are put back outside their sink, as stock
that a path may take like any supply. If others take their places, the result is only a preflow.
"""

import numpy as np

from solver.evacuation.augmenting.cuts import can_gain_later
from solver.evacuation.augmenting.growth import Growth, has_full_shelter, make_room, saturate
from solver.evacuation.augmenting.search import new_search
from solver.evacuation.state import bits
from solver.evacuation.state.flow import Flow, add_stock, steps_held, used_arcs
from solver.evacuation.state.network import Network
from solver.grid import NEVER, Grid
from solver.progress import Progress, Report

_STAGE = "Sharing out the shelters"


def reassigned(grid: Grid, growth: Growth, limit: int | None, report: Report) -> Growth:
    """The most that can be delivered, in the fewest steps. The same growth if that has it already."""
    network, delivered = growth.network, int(growth.gains.sum())
    if not has_full_shelter(network, growth.flow):
        return growth
    if _ends_with_the_last_to_leave(growth):
        return growth._replace(last_floor=np.maximum(growth.steps - 2 - network.steps_to_sink, -1))
    limit, wanted = NEVER if limit is None else limit, network.most_deliverable()
    flow = make_room(grid, network, steps_held(growth.flow), growth.flow)
    steps, most, is_cut_short = int(flow.present[0]) + 1, delivered, False
    while most < wanted:
        report(Progress(_STAGE))
        most += saturate(network, flow, new_search(network, flow), steps)
        is_cut_short = most < wanted and can_gain_later(network, flow, reassigns=True)
        if not is_cut_short or steps == limit:
            break
        steps = min(steps + steps // 4 + 1, limit)
        flow = make_room(grid, network, steps, flow)

    search, floor = new_search(network, flow), np.full(len(network.room), -1, np.int32)
    too_few, enough, stride, arrived = 0, _steps_used(network, flow), 1, most
    while too_few + 1 < enough:
        report(Progress(_STAGE))
        trial = max(enough - stride, (too_few + enough) // 2)
        arrived -= _turn_away(network, flow, trial)
        arrived += saturate(network, flow, search, trial)
        if arrived == most:
            enough, stride = _steps_used(network, flow), 4 * stride
        else:
            too_few, floor = trial, search.label.copy()
    if (most, enough) == (delivered, growth.steps):
        return growth._replace(last_floor=floor, is_cut_short=is_cut_short)
    saturate(network, flow, search, enough)
    flow.entering[used_arcs(network, flow.usable[enough // 64 :]), enough:] = 0  # Only loops are left there.
    gains = flow.entering[network.first_intake :, :enough].sum(axis=0)
    return Growth(network, flow, gains, floor, is_cut_short, is_reassigned=True)


def _ends_with_the_last_to_leave(growth: Growth) -> bool:
    """Whether all arrive, and the last no later than by the shortest drive to any sink."""
    network, supply = growth.network, growth.network.supply
    last_arrival = (supply.until + network.steps_to_sink[: network.node_count])[network.sources].max()
    return bool(growth.steps == last_arrival and growth.gains.sum() == sum(supply.totals().tolist()))


def _steps_used(network: Network, flow: Flow) -> int:
    return int(np.flatnonzero(flow.entering[network.first_intake :].any(axis=0)).max(initial=-1)) + 1


def _turn_away(network: Network, flow: Flow, steps: int) -> int:
    """Take back what arrives after so many steps, and return how much that is."""
    taken_back = 0
    for arc in network.first_intake + np.flatnonzero(
        flow.entering[network.first_intake :, steps:].any(axis=1)
    ):
        late = flow.entering[arc] * (np.arange(flow.entering.shape[1]) >= steps)
        flow.entering[arc] -= late
        flow.usable[:, [network.send_edge[arc]]] |= bits.packed(late > 0)
        flow.usable[:, [network.undo_edge[arc]]] &= ~bits.packed(late > 0)
        add_stock(flow, network.tail[arc], late.cumsum()[: flow.present[0] + 1])
        flow.room_left[network.head[arc]] += late.sum()
        taken_back += int(late.sum())
    return taken_back
