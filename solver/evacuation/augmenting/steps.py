"""Filling the sinks, step by step: first by the timetable, then by search."""

from typing import NamedTuple

from solver.compiled import as_int64, inlined_kernel, inner_kernel, lean_kernel
from solver.evacuation.augmenting.paths import end_streak, push
from solver.evacuation.augmenting.search import (
    NONE,
    Guide,
    Search,
    Terms,
    find_source,
    for_hand_over,
    recount,
)
from solver.evacuation.state import bits
from solver.evacuation.state.flow import Flow, send, spare
from solver.evacuation.state.network import Indices, Network
from solver.evacuation.steady.timetable import Timetable, run_timetable
from solver.grid import UNLIMITED
from solver.grid.amounts import LARGEST
from solver.model import Ints


class History(NamedTuple):
    gains: Ints  # of the steps that `advance` has just made
    floor: Indices  # before the last of them
    last_floor: Indices  # before the last step that gained anything


@lean_kernel
def advance(
    network: Network,
    flow: Flow,
    guide: Guide,
    search: Search,
    timetable: Timetable,
    history: History,
    start: int,
    end: int,
) -> int:
    """Make these steps, and return how many. Stops after one that gains nothing."""
    expected = UNLIMITED
    for step in range(start, end):
        _copy(search.label, history.floor)
        by_timetable = run_timetable(network, flow, timetable, step, expected)
        gained = history.gains[step - start] = by_timetable + _fill_step(network, flow, guide, search, step)
        if gained > 0:
            _copy(history.floor, history.last_floor)
        if not 0 < gained <= LARGEST:
            return step + 1 - start
        expected = gained if gained == by_timetable else UNLIMITED
    return end - start


@inner_kernel
def _copy(labels: Indices, target: Indices) -> None:
    for vertex in range(len(labels)):
        target[vertex] = labels[vertex]


@inlined_kernel
def _fill_step(network: Network, flow: Flow, guide: Guide, search: Search, step: int) -> int:
    """Make the flow a maximum one for a horizon that ends with this step; returns what is gained."""
    gained = _drain(network, flow, guide, search, step)
    while gained < UNLIMITED and _can_hand_over(network, flow, guide, search, step):
        gained += _hand_over(network, flow, for_hand_over(guide), search, step)
    return gained


@inlined_kernel
def _drain(network: Network, flow: Flow, guide: Guide, search: Search, step: int) -> int:
    gained = 0
    for intake in range(network.first_intake, len(network.tail)):
        sink, supersink = as_int64(network.tail[intake]), network.head[intake]
        end_streak(search)
        while gained < UNLIMITED:
            wanted = min(spare(flow, intake, step), flow.room_left[supersink])
            amount = push(network, flow, guide, search, sink, step, wanted, as_int64(NONE)) if wanted else 0
            if amount == 0:
                break
            send(network, flow, intake, step, amount)
            flow.room_left[supersink] -= amount
            gained += amount
    return gained


@inlined_kernel
def _hand_over(network: Network, flow: Flow, guide: Guide, search: Search, step: int) -> int:
    """Send flow through full shelters, which join all their steps and so lead below the floors.

    A path through just one shelter opens no other way below the floors, so they can be put back.
    Otherwise the searches go on until they fail, which leaves new floors.
    """
    supersinks = len(search.label) - network.first_supersink
    _copy(search.label, search.kept_floor)
    search.label[:] = NONE
    tally = search.tally[0]
    gained, first = 0, tally["last_taker"]
    for turn in range(first, first + supersinks):
        supersink = network.first_supersink + turn % supersinks
        while flow.room_left[supersink] > 0:
            amount = push(network, flow, guide, search, supersink, step, flow.room_left[supersink], step)
            if amount == 0:
                break
            flow.room_left[supersink] -= amount
            tally["last_taker"] = turn % supersinks
            if gained == 0 and tally["handed_over"] == 1:
                _copy(search.kept_floor, search.label)
                return amount
            gained += amount
    return gained


@inlined_kernel
def _can_hand_over(network: Network, flow: Flow, guide: Guide, search: Search, step: int) -> bool:
    """Whether a source reaches a full shelter, one of whose occupants could go on to a sink with room."""
    search.label[network.first_supersink :] = NONE
    for intake in range(network.first_intake, len(network.tail)):
        floor, shelter = search.label[network.tail[intake]], network.head[intake]
        if (
            flow.room_left[shelter] == 0
            and floor >= 0
            and bits.latest(flow.usable, network.undo_edge[intake], 0, floor) >= 0
            and find_source(network, flow, guide, search, as_int64(shelter), step, Terms(1, step)) != NONE
        ):
            return True
    return False


@lean_kernel
def fill_from(network: Network, flow: Flow, guide: Guide, search: Search, source: int, step: int) -> int:
    """Send all that can go from the one source with supply left, in any step up to this one."""
    gained, before = 0, -1
    # A supersink that has just filled may now be passed through on the way to one that has failed.
    while before < gained and flow.supply_left[source] > 0:
        before = gained
        search.label[:] = NONE
        recount(network, flow, guide, search.label, step)
        for supersink in range(network.first_supersink, len(search.label)):
            end_streak(search)
            while flow.room_left[supersink] > 0 and flow.supply_left[source] > 0:
                amount = push(network, flow, guide, search, supersink, step, flow.room_left[supersink], step)
                if amount == 0:
                    break
                flow.room_left[supersink] -= amount
                gained += amount
    return gained
