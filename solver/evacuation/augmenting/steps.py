"""Filling the sinks, step by step: first along paths that can be foreseen, then along those searched for."""

from typing import NamedTuple

from solver.compiled import inner_kernel, lean_kernel
from solver.evacuation.augmenting.blocking import send_blocking_flow
from solver.evacuation.augmenting.search import (
    NONE,
    Search,
    add_visit,
    end_search,
    follow,
    renew_guide,
    search_breadth_first,
    search_guided,
)
from solver.evacuation.state.flow import Flow, begin_step
from solver.evacuation.state.network import Indices
from solver.evacuation.steady.sweep import Timetable, run_sweeps
from solver.grid import UNLIMITED
from solver.grid.amounts import LARGEST
from solver.model import Ints

_LONG_STREAK = 400  # guided paths are not the shortest, and can pass a sliver back and forth without end


class Run(NamedTuple):
    """Steps to make, and what they gave."""

    start: int
    end: int
    intakes: Indices  # the edges that send into the supersinks
    is_guided: bool
    most_searches: int  # in one step, if not guided; with too few, the flow is no maximum
    gains: Ints  # by step from the start
    floor: Indices  # before the last step made
    last_floor: Indices  # before the last step that gained anything


@lean_kernel
def advance(flow: Flow, search: Search, timetable: Timetable, run: Run) -> int:
    """Make the flow a maximum for the horizon that ends with each step in turn, and return how many.

    Stops after one that gains nothing.
    """
    expected = UNLIMITED
    for step in range(run.start, run.end):
        while flow.present[0] < step:
            begin_step(flow)
        search.tally[0]["step"] = step
        _copy(search.label, run.floor)
        foreseen = gained = run_sweeps(flow, search, timetable, step, expected)
        at_once = 1 if run.is_guided else max(len(run.intakes), 1)
        for first in range(0, len(run.intakes), at_once):
            streak, found = 0, 1
            while found and gained <= LARGEST and (run.is_guided or streak < run.most_searches):
                found = _augment(
                    flow, search, run, first, first + at_once, run.is_guided and streak < _LONG_STREAK
                )
                streak, gained = streak + 1, gained + found
        run.gains[step - run.start] = gained
        if gained > 0:
            _copy(run.floor, run.last_floor)
        if not 0 < gained <= LARGEST:
            return step + 1 - run.start
        expected = gained if gained == foreseen else UNLIMITED
    return run.end - run.start


@inner_kernel
def _augment(flow: Flow, search: Search, run: Run, first: int, end: int, is_guided: bool) -> int:
    """One search from these intakes, and the flow that it finds; 0 only if there is no path."""
    tally = search.tally[0]
    if is_guided:
        renew_guide(flow, search)
    for index in range(first, end):
        supersink = flow.edges[flow.edges[run.intakes[index]]["twin"]]["origin"]
        if flow.room_left[supersink] > 0 and search.label[supersink] < tally["step"]:
            add_visit(flow, search, supersink, tally["step"], NONE, NONE)
    roots = tally["visits"]
    for index in range(first, end):
        root = search.marks[flow.edges[flow.edges[run.intakes[index]]["twin"]]["origin"]]["visit"]
        if root != NONE:
            follow(flow, search, root, run.intakes[index])
    if is_guided and tally["visits"] > roots:
        search_guided(flow, search, roots)
    else:
        search_breadth_first(flow, search, roots)
    sent = send_blocking_flow(flow, search, not is_guided)
    end_search(search, roots)
    return sent


@inner_kernel
def _copy(labels: Indices, target: Indices) -> None:
    for vertex in range(len(labels)):
        target[vertex] = labels[vertex]
