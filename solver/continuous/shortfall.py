"""Where and when a problem with no schedule fails.

The problem is solved again with leave to break its rules: to go short, to spill, to leave stock over
and to miss a least flow. The total broken is the least possible, and is put off as long as possible;
purification then finds the moment within its cell at which the trouble starts.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.continuous.cells import OUTSIDE, CellArcs, CellNetwork, Role, joined, rows_of, terminal_arcs
from solver.continuous.expansion import Schedule, as_schedule, upper_network
from solver.continuous.partition import Partition, between, split
from solver.continuous.purification import Runs, purify
from solver.continuous.stages import Pulse
from solver.continuous.static import cheapest_flow
from solver.model import Floats, Ints, Link, Node, Plan, Problem, phrases
from solver.stranded import Loss, with_stranded

_LINK_COST = 1e-6  # against 1 for each unit that breaks a rule, so that nothing moves for no reason
_EARLINESS = 0.01
_PENALTIES = {Role.OWED: -4, Role.BELOW: 2}  # a least flow earns more than a shortage and a spill together
_MOST_NOTES = 8


class _Trouble(NamedTuple):
    time: float
    sentence: str
    loss: Loss | None = None


def explain(problem: Problem, network: CellNetwork, pulse: Pulse) -> Plan:
    troubles, carried = list(_narrow_links(problem, network)), None
    if not troubles:
        troubles, carried = _least_troubles(problem, network, pulse)
    troubles.sort(key=lambda trouble: (trouble.time, -trouble.loss.amount if trouble.loss else 0))
    notes = [trouble.sentence for trouble in troubles] or ["The supplies and demands just fail to balance."]
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES - 1 :] = [f"There are {len(notes) - _MOST_NOTES + 1:,} more faults later on."]
    plan = Plan("infeasible", problem.task.horizon or 0, notes=tuple(notes))
    return with_stranded(problem, plan, (trouble.loss for trouble in troubles if trouble.loss), carried)


def endless_gain(problem: Problem, links: Ints) -> Plan:
    names = [problem.links[link].label for link in links]
    note = (
        f"There is no least cost: sending ever more along {phrases.listing(names)} earns without limit. "
        "Give one of these links a capacity, or limit the supply or demand."
    )
    return Plan("infeasible", problem.task.horizon or 0, notes=(note,))


def _name(subject: Node | Link) -> str:
    """To start a sentence with."""
    return subject.label if subject.label[0].isupper() else f"{type(subject).__name__} {subject.label}"


def _narrow_links(problem: Problem, network: CellNetwork) -> Iterator[_Trouble]:
    cells, arcs, _ = network
    narrow = np.flatnonzero(arcs.least > arcs.most)
    for arc in narrow[np.unique(arcs.link[narrow], return_index=True)[1]]:
        time, name = cells.start[arcs.cell[arc]], _name(problem.links[arcs.link[arc]])
        yield _Trouble(
            time, f"{name} must carry more than its capacity from {phrases.moment(problem, time)}."
        )


def _least_troubles(problem: Problem, network: CellNetwork, pulse: Pulse) -> tuple[list[_Trouble], Floats]:
    """And what each link carries meanwhile."""
    steady, runs = least_broken(problem, network, pulse)
    arcs = steady.split.network.arcs
    is_link = np.isin(arcs.role, (Role.LINK, Role.OWED))
    carried = np.bincount(arcs.link[is_link], steady.amount[is_link], len(problem.links)).astype(np.float64)
    return list(_troubles(problem, steady, runs)), carried[None]


def least_broken(problem: Problem, network: CellNetwork, pulse: Pulse) -> tuple[Schedule, Runs]:
    cells, arcs, counters = lenient(network, problem.task.goal == "clear")
    penalty = np.select(
        [arcs.role == role for role in _PENALTIES], list(_PENALTIES.values()), arcs.role >= Role.SHORT
    )
    first, last = (
        penalty * (1 + _EARLINESS * (1 - time[arcs.cell] / (cells.end.max() or 1)))
        + _LINK_COST * (arcs.role == Role.LINK)
        for time in (cells.start, cells.end)
    )
    free = cells._replace(holding_cost=np.zeros_like(cells.holding_cost))
    priced = CellNetwork(free, arcs._replace(first_cost=first, last_cost=last), counters)
    whole = split(priced, Partition.coarsest(priced))
    solved = cheapest_flow(upper_network(whole.network), pulse, as_vertex=True)
    steady = as_schedule(whole, solved.flow, solved.price)
    return steady, purify(steady, pulse, may_add_switches=True)


def lenient(network: CellNetwork, must_clear: bool) -> CellNetwork:
    """The network with an arc, which costs nothing, for each way of breaking a rule."""
    cells, arcs, _ = network
    rises = np.diff(cells.floor, prepend=0)
    has_own = (np.bincount(cells.node, (cells.gain > 0) | (rises > 0)) > 0)[cells.node]
    has_limit = (np.bincount(cells.node, np.isfinite(cells.first_room + cells.last_room)) > 0)[cells.node]
    due, rising = np.flatnonzero(cells.gain < 0), np.flatnonzero(rises > 0)
    spilling = np.flatnonzero(has_own & has_limit & ~cells.is_closing)
    left = np.flatnonzero(has_own & cells.is_closing & must_clear)
    is_link = arcs.role == Role.LINK
    demands, closing, bound = (
        rows_of(arcs, (arcs.role == role) & (arcs.least > 0)) for role in (Role.DEMAND, Role.KEEP, Role.LINK)
    )
    parts = [
        arcs._replace(least=arcs.least * ~is_link, most=arcs.most - arcs.least * is_link),
        terminal_arcs(Role.SHORT, due, OUTSIDE, due, most=-cells.gain[due]),
        terminal_arcs(Role.SHORT, demands.cell, OUTSIDE, demands.tail, most=demands.least),
        terminal_arcs(Role.SPILL, spilling, spilling, OUTSIDE),
        terminal_arcs(Role.LEFT, left, left, OUTSIDE),
        bound._replace(
            role=np.full(len(bound.role), Role.OWED.value), least=np.zeros_like(bound.least), most=bound.least
        ),
        terminal_arcs(Role.BELOW, rising, OUTSIDE, rising, most=rises[rising]),
        terminal_arcs(Role.UNKEPT, closing.cell, OUTSIDE, closing.cell, most=closing.least),
    ]
    return network._replace(arcs=joined(parts))


def _troubles(problem: Problem, steady: Schedule, runs: Runs) -> Iterator[_Trouble]:
    cells, all_arcs, _ = steady.split.network
    arcs = rows_of(all_arcs, runs.arc)
    broken = np.where(arcs.role == Role.OWED, arcs.most - runs.rate, runs.rate) * (runs.end - runs.start)
    is_broken = (arcs.role >= Role.SHORT) & (broken > 1e-13 * steady.flow.max())
    starts = _start_times(steady, arcs, runs)
    subjects = np.column_stack([arcs.role, arcs.head < OUTSIDE, cells.node[arcs.cell], arcs.link])[is_broken]
    kinds, first, kind_of_run = np.unique(subjects, axis=0, return_index=True, return_inverse=True)
    amounts = np.bincount(kind_of_run, broken[is_broken])
    for (role, is_demand, index, link), time, amount in zip(
        kinds.tolist(), starts[is_broken][first].tolist(), amounts.tolist(), strict=True
    ):
        node, much = problem.nodes[index], phrases.amount(problem, amount)
        if is_demand:
            time = min(time, node.deadline_of())
        when = phrases.moment(problem, time)
        if role == Role.OWED:
            yield _Trouble(
                time, f"{_name(problem.links[link])} is {much} short of its least flow from {when}."
            )
            continue
        what = {
            Role.SPILL: f"overflows by {much} from {when}",
            Role.SHORT: f"is {much} short {'of its demand at' if is_demand else 'from'} {when}",
            Role.LEFT: f"still holds {much} at {when}, and the goal is to clear everything",
        }[role]
        yield _Trouble(
            time, f"{_name(node)} {what}.", Loss(index, amount, role == Role.SHORT, role == Role.SPILL)
        )


def _start_times(steady: Schedule, arcs: CellArcs, runs: Runs) -> Floats:
    """A spill that is not for want of room in its own cell makes way for a limit that drops at its end."""
    cells = steady.split.network.cells
    is_full = np.isclose(steady.stock, cells.last_room) | (cells.start == cells.end)
    share = np.where((arcs.role == Role.SPILL) & ~is_full[arcs.cell], 1, runs.start)
    return between(cells.start[arcs.cell], cells.end[arcs.cell], share)
