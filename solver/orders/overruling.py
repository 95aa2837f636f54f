"""The ways that an order may use, once the planner has fixed some arrows and some areas' exits."""

import numpy as np

from solver.grid import NEVER, UNLIMITED, Grid
from solver.model import Fault, ProblemError
from solver.model.order import STOP
from solver.orders.network import populations, way_graph
from solver.orders.steady import steady_flow
from solver.reachability import Digraph, Mask


def usable_ways(grid: Grid, steps: int) -> Mask:
    """By arc of `way_graph`, for an order that may take about `steps`."""
    graph, task = way_graph(grid), grid.problem.task
    is_open = grid.capacity.any(grid.capacity.values > 0) & (grid.tail != grid.head)
    usable = np.append(is_open, (grid.demand > 0) & (grid.deadline > 0))
    if task.arrows:
        usable = _with_arrows(grid, graph, usable)
    # Nobody drives past an exit that never closes, unless an arrow says so.
    is_exit = usable[grid.link_count :] & (grid.demand >= UNLIMITED) & (grid.deadline == NEVER)
    usable[: grid.link_count] &= ~is_exit[grid.tail]
    return _with_exits(grid, graph, usable, steps) if task.exits else usable


def _with_arrows(grid: Grid, graph: Digraph, usable: Mask) -> Mask:
    problem, fixed = grid.problem, usable.copy()
    arrows = problem.task.arrows or {}
    for node_id, link_id in arrows.items():
        if node_id not in problem.node_index:
            raise _fault("arrows", f'there is no node "{node_id}"')
        node = problem.node_index[node_id]
        way = grid.link_count + node if link_id == STOP else problem.link_index.get(link_id, -1)
        if way < 0 or graph.tail[way] != node:
            raise _fault("arrows", f'no link "{link_id}" leaves node "{node_id}"')
        fixed[graph.tail == node] = False
        fixed[way] = usable[way]
    before, after = (graph.only(ways).reaching([grid.node_count]) for ways in (usable, fixed))
    for node_id in arrows:
        if before[problem.node_index[node_id]] and not after[problem.node_index[node_id]]:
            raise _fault(
                "arrows", f'the arrow at "{problem.node(node_id).label}" leads to no exit or shelter'
            )
    return fixed


def _with_exits(grid: Grid, graph: Digraph, usable: Mask, steps: int) -> Mask:
    """Each area gets roads to its exit, and whoever comes onto those roads must keep to them."""
    problem, people, stops = grid.problem, populations(grid), graph.head == grid.node_count
    exit_of = _fixed_exits(grid, people)
    length = np.append(grid.unrounded_transit, np.zeros(grid.node_count))
    budget = np.append(grid.capacity.totals(steps), grid.demand) / grid.scale
    for sink in dict.fromkeys(exit_of[exit_of >= 0].tolist()):
        is_free = (exit_of < 0) | (exit_of == sink)
        ways = usable & is_free[graph.tail] & is_free[graph.head] & (stops == (graph.tail == sink))
        reaches = graph.only(ways).reaching([grid.node_count])
        has_exit = graph.only(usable).reaching([grid.node_count])
        own = (exit_of == sink) & has_exit
        for node in np.flatnonzero(own & ~reaches)[:1]:
            area = problem.nodes[node].zone or problem.nodes[node].label
            cause = "without passing another exit, a fixed arrow or an area that is sent elsewhere"
            raise _fault("exits", f'not all of "{area}" can reach "{problem.nodes[sink].label}" {cause}')
        if not own.any():
            continue
        ways &= reaches[graph.head]
        flow = steady_flow(
            graph.only(ways), people * own[:-1], length[ways], budget[ways], stops[ways], steps
        )
        exit_of[graph.tail[ways][flow > 0]] = sink
        is_bound = (exit_of == sink) & reaches
        usable = usable & (~is_bound[graph.tail] | (ways & (is_bound[graph.head] | stops)))
    return usable


def _fixed_exits(grid: Grid, people: np.ndarray) -> np.ndarray:
    """By node, and for safety: the sink that its people must go to, or -1. A node overrules its zone."""
    problem, exit_of = grid.problem, np.full(grid.node_count + 1, -1)
    ids, zones = np.array([(node.id, node.zone) for node in problem.nodes], dtype=object).T
    exits = problem.task.exits or {}
    for area in sorted(exits, key=lambda area: area not in zones):
        members = np.flatnonzero((zones if area in zones else ids) == area)
        if not len(members):
            raise _fault("exits", f'there is no zone or node "{area}"')
        sink = problem.node_index.get(exits[area], -1)
        if sink < 0 or not grid.demand[sink]:
            raise _fault("exits", f'"{exits[area]}" is not an open exit or shelter')
        exit_of[members[(people[members] > 0) & (grid.demand[members] == 0)]] = sink
    return exit_of


def _fault(field: str, cause: str) -> ProblemError:
    return ProblemError(Fault("task", "", field, cause))
