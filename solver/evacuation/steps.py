"""Filling the sinks in one step, and telling when no later step can add anything."""

import numpy as np

from solver.compiled import inner_kernel, kernel, lean_kernel
from solver.evacuation import bits
from solver.evacuation.flow import Flow, send, spare
from solver.evacuation.guide import Guide, recount
from solver.evacuation.network import Network
from solver.evacuation.search import (
    HANDED_OVER,
    LAST_TAKER,
    NONE,
    VISITS,
    WIDENED,
    Search,
    augment,
    find_source,
    learn,
)
from solver.grid import UNLIMITED


@lean_kernel
def fill_step(network: Network, flow: Flow, guide: Guide, search: Search, step: int) -> int:
    """Make the flow a maximum one for a horizon that ends with this step; returns what is gained."""
    gained = _drain(network, flow, guide, search, step)
    while gained < UNLIMITED and _can_hand_over(network, flow, guide, search, step):
        gained += _hand_over(network, flow, guide, search, step)
    return gained


@inner_kernel
def _drain(network: Network, flow: Flow, guide: Guide, search: Search, step: int) -> int:
    gained = 0
    for intake in range(network.first_intake, len(network.tail)):
        sink, collector = network.tail[intake], network.head[intake]
        while gained < UNLIMITED:
            wanted = min(spare(flow, intake, step), flow.room_left[collector])
            if wanted == 0:
                break
            if search.counts[WIDENED] > len(search.label):
                search.counts[WIDENED] = 0
                recount(network, flow, guide, search.label, step)
            found = find_source(network, flow, guide, search, np.int64(sink), step, NONE)
            if found == NONE:
                break
            amount = augment(network, flow, search, found, wanted)
            send(network, flow, intake, step, amount)
            flow.room_left[collector] -= amount
            gained += amount
            learn(guide, search, found)
    return gained


@inner_kernel
def _hand_over(network: Network, flow: Flow, guide: Guide, search: Search, step: int) -> int:
    """Send flow through full shelters, which join all their steps and so lead below the floors.

    A path through just one shelter opens no other way below the floors, so they can be put back.
    Otherwise the searches go on until they fail, which leaves new floors.
    """
    collectors = len(search.label) - network.first_collector
    for vertex in range(len(search.label)):
        search.kept_floor[vertex], search.label[vertex] = search.label[vertex], NONE
    gained, first = 0, search.counts[LAST_TAKER]
    for turn in range(first, first + collectors):
        collector = network.first_collector + turn % collectors
        while flow.room_left[collector] > 0:
            found = find_source(network, flow, guide, search, collector, step, step)
            if found == NONE:
                break
            amount = augment(network, flow, search, found, flow.room_left[collector])
            flow.room_left[collector] -= amount
            learn(guide, search, found)
            search.counts[LAST_TAKER] = turn % collectors
            if gained == 0 and search.counts[HANDED_OVER] == 1:
                for vertex in range(len(search.label)):
                    search.label[vertex] = search.kept_floor[vertex]
                return amount
            gained += amount
    return gained


@inner_kernel
def _can_hand_over(network: Network, flow: Flow, guide: Guide, search: Search, step: int) -> bool:
    """Whether a source reaches a full shelter, one of whose occupants could go on to a sink with room."""
    search.label[network.first_collector :] = NONE
    for intake in range(network.first_intake, len(network.tail)):
        floor, shelter = search.label[network.tail[intake]], network.head[intake]
        if (
            flow.room_left[shelter] == 0
            and floor >= 0
            and bits.latest(flow.usable, network.undo_edge[intake], 0, floor) >= 0
            and find_source(network, flow, guide, search, np.int64(shelter), step, step) != NONE
        ):
            return True
    return False


@kernel
def can_gain_later(network: Network, flow: Flow, guide: Guide, search: Search, step: int) -> bool:
    """False only if no horizon delivers more. Needs a search without floors.

    After this step the network is empty, and an arc that is ever open again is taken to be always open.
    Once the last road that matters has closed, that is exact.
    """
    is_open_ended = flow.room_left > 0
    stack = list(np.flatnonzero(is_open_ended))
    while stack:
        vertex = stack.pop()
        if (
            flow.supply_left[vertex] > 0
            or find_source(network, flow, guide, search, vertex, step, step) != NONE
        ):
            return True
        reached = [np.int64(search.visits[index]["vertex"]) for index in range(search.counts[VISITS])]
        joining = [shelter for shelter in reached if shelter >= network.first_collector]
        for edge in range(network.first_edge[vertex], network.first_edge[vertex + 1]):
            arc = network.arc[edge]
            if network.send_edge[arc] == edge and network.closes[arc] + network.transit[arc] > step + 1:
                joining.append(np.int64(network.origin[edge]))
        for other in joining:
            if not is_open_ended[other]:
                is_open_ended[other] = True
                stack.append(other)
    return False


@lean_kernel
def label_sink_side(network: Network, flow: Flow, guide: Guide, search: Search, step: int) -> None:
    """Label all that reaches a sink with room in a maximum flow: one side of a minimum cut."""
    for collector in range(network.first_collector, len(search.label)):
        if flow.room_left[collector] > 0:
            find_source(network, flow, guide, search, collector, step, step)
