"""The continuous problem as a plain linear program with rates held over equal steps, for HiGHS.

Every time in the problem must be a multiple of the step. The optimum is the true cost of a true
schedule, so no lower bound may pass it. It shares no code with the solver.
"""

import math

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from solver.model.profile import value_at


def grid_program(problem, step):
    """The arguments for `linprog`."""
    count, must_fill = round(problem.task.horizon / step), problem.task.goal == "fill"
    steps = np.arange(count)
    middles, ends = (steps + 0.5) * step, (steps + 1) * step
    costs, lows, highs, entries = [], [], [], []
    gains = [np.zeros(count * len(problem.nodes))]

    def variables(cost, low, high, *uses):
        first = sum(map(len, costs))
        cost, low, high = np.broadcast_arrays(np.atleast_1d(cost), low, high)
        costs.append(cost), lows.append(low), highs.append(high)
        for rows, factor in uses:
            rows = np.broadcast_to(rows, len(cost))
            entries.append(
                (rows[rows >= 0], first + np.flatnonzero(rows >= 0), np.full((rows >= 0).sum(), factor))
            )

    for link in problem.links:
        arrival = steps + np.rint(value_at(link.transit, middles) / step).astype(int)
        fits, (tail, head) = (
            arrival < count,
            (count * problem.node_index[end] for end in (link.tail, link.head)),
        )
        low, high = (value_at(rate, middles[fits]) * step for rate in (link.min_flow, link.capacity))
        variables(
            value_at(link.cost, middles[fits]), low, high, (tail + steps[fits], 1), (head + arrival[fits], -1)
        )

    for index, node in enumerate(problem.nodes):
        rows, holding = index * count + steps, value_at(node.storage_cost, middles) * step / 2
        gains[0][rows] = value_at(node.inflow, middles) * step
        room = np.minimum(value_at(node.storage, ends, just_before=True), value_at(node.storage, ends))
        room[-1] = value_at(node.storage, ends[-1], just_before=True) if must_fill else 0
        following, cost = np.append(rows[1:], -1), holding + np.append(holding[1:], 0)
        counter = -1
        if 0 < node.demand < math.inf:
            counter = sum(map(len, gains))
            gains.append(np.zeros(1))
            variables(0, node.demand * must_fill, node.demand, (counter, 1))
        if node.demand:
            variables(
                0 * middles, 0, np.where(middles < node.deadline, math.inf, 0), (rows, 1), (counter, -1)
            )
        if node.supply == math.inf:
            variables(0 * middles, 0, np.where(middles > node.release, math.inf, 0), (rows, -1))
        elif node.supply:
            # The moment of release has a row of its own: some is taken at once, and the rest must fit.
            release, moment = round(node.release / step), sum(map(len, gains))
            gains.append(np.array([node.supply]))
            if release:
                following[release - 1], cost[release - 1] = moment, holding[release - 1]
                room[release - 1] = value_at(node.storage, node.release, just_before=True)
            variables(
                holding[release], 0, value_at(node.storage, node.release), (moment, 1), (rows[release], -1)
            )
            variables(
                0,
                0,
                math.inf if node.demand and node.release < node.deadline else 0,
                (moment, 1),
                (counter, -1),
            )
        variables(cost, 0, room, (rows, 1), (following, -1))

    rows, columns, factors = map(np.concatenate, zip(*entries, strict=True))
    cost, gain = np.concatenate(costs), np.concatenate(gains)
    matrix = coo_array((factors, (rows, columns)), shape=(len(gain), len(cost))).tocsc()
    return {
        "c": cost,
        "A_eq": matrix,
        "b_eq": gain,
        "bounds": np.column_stack([np.concatenate(lows), np.concatenate(highs)]),
    }


def grid_cost(problem, step):
    """None if there is no schedule."""
    result = linprog(**grid_program(problem, step))
    assert result.status in (0, 2), result.message
    return result.fun if result.status == 0 else None
