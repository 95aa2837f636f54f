"""A timed order as a `Plan`.

Those whom the order loses still stand in its queues, so the others' times are as worded. But a plan holds
only journeys that end in safety, so they are traced back to their homes, first in and first out.
"""

import numpy as np

from solver.grid import NEVER, Grid
from solver.model import Floats, Flows, Ints, Plan
from solver.model.order import STOP, Division, Order
from solver.orders.goal import homes_by_zone
from solver.orders.network import NOISE
from solver.orders.queues import PASSED
from solver.orders.timing import Timing
from solver.stranded import Loss


def to_plan(grid: Grid, timing: Timing) -> tuple[Plan, list[Loss]]:
    """With no status or notes of its own yet."""
    network, nodes = timing.network, timing.in_order(timing.homes)
    ways = np.flatnonzero((timing.rules.weight > 0) & (timing.tally[network.tail, PASSED] > 0))
    entering, transit = timing.entering(ways), network.transit.take(ways).dense(timing.steps)
    if timing.lost.sum() > NOISE:
        _keep_the_saved(timing, nodes, ways, entering, transit)
    carried, is_link = entering.sum(axis=1), network.link[ways] >= 0
    left = network.people - np.bincount(network.tail[ways], carried, network.safety)
    left += np.bincount(network.head[ways], carried, network.safety + 1)[:-1]
    flows = _flows(grid, network.link[ways[is_link]], entering[is_link], transit[is_link])
    plan = Plan(
        status="approximate",
        horizon=grid.time(timing.score().steps),
        moved=_tidy(carried[~is_link].sum()),
        flows=flows,
        terminals=_terminals(grid, flows),
        step=grid.step,
        method="order",
        order=_order(grid, timing, nodes),
    )
    homes = timing.homes[left[timing.homes] > 10 * NOISE]
    return plan, [Loss(int(network.node[home]), _tidy(left[home])) for home in homes.tolist()]


def _keep_the_saved(timing: Timing, nodes: Ints, ways: Ints, entering: Floats, transit: Ints) -> None:
    network, steps = timing.network, np.arange(timing.steps)
    tail, head = network.tail[ways], network.head[ways]
    leads_to_loss = network.graph.only(ways).reaching(np.flatnonzero(timing.lost > 0))
    for node in nodes[leads_to_loss[nodes]][::-1].tolist():
        coming = timing.coming(node)
        passed = np.append(0, np.cumsum(timing.sent[node]))
        saved = np.append(0, np.cumsum(entering[tail == node].sum(axis=0)))
        come, in_danger = np.cumsum(coming), network.danger.take(np.array([node])).dense(timing.steps)[0]
        passed[1:] += np.maximum.accumulate(in_danger * (come - passed[1:]))
        saved_coming = np.diff(np.interp(np.append(0, come), passed, saved))
        chance = np.append(np.divide(saved_coming, coming, out=0 * coming, where=coming > 0).clip(0, 1), 0)
        chance[chance > 1 - 1e-9], chance[chance < 1e-9] = 1, 0
        for row in np.flatnonzero(head == node):
            arrival = np.minimum(steps + transit[row], timing.steps)
            entering[row] *= 0 if timing.is_barred(ways[row]) else chance[arrival]


def _flows(grid: Grid, links: Ints, entering: Floats, transit: Ints) -> Flows:
    """Steps of the same rate and transit time as one interval."""
    entering = np.where(entering > NOISE / 100, entering, 0)
    begins = np.ones(entering.shape, np.bool_)
    begins[:, 1:] = (np.abs(np.diff(entering)) > 1e-12 * entering[:, 1:]) | (np.diff(transit) != 0)
    row, start = np.nonzero(begins)
    end = np.where(np.diff(row, append=-1) == 0, np.roll(start, -1), entering.shape[1])
    kept = np.flatnonzero(entering[row, start] > 0)
    kept = kept[np.argsort(links[row[kept]], kind="stable")]
    row, start, end = row[kept], start[kept], end[kept]
    return grid.flows(links[row], start, end, entering[row, start] * grid.scale, transit[row, start])


def _terminals(grid: Grid, flows: Flows) -> dict[str, float]:
    """Shares make fractions that the grid's units may not hold."""
    carried, index = flows.link_totals(), grid.problem.node_index
    net = np.bincount(grid.tail, carried, grid.node_count) - np.bincount(grid.head, carried, grid.node_count)
    return {node_id: _tidy(net[index[node_id]]) for node_id in grid.terminals(flows)}


def _order(grid: Grid, timing: Timing, nodes: Ints) -> Order:
    problem, network, rules = grid.problem, timing.network, timing.rules
    ids = [*problem.link_index, STOP]
    arrows, divisions = {}, []
    for node in sorted(nodes.tolist(), key=lambda node: (-timing.tally[node, PASSED], node)):
        sign = 1 if rules.change[node] else -1
        used = sorted((sign * int(rules.weight[way]), way) for way in network.ways(node) if rules.weight[way])
        node_id, names = (
            problem.nodes[network.node[node]].id,
            tuple(ids[network.link[way]] for _, way in used),
        )
        if rules.change[node]:
            divisions.append(Division(node_id, names, change=grid.time(rules.change[node])))
        elif len(used) > 1:
            divisions.append(Division(node_id, names, tuple(-weight for weight, _ in used)))
        elif used:
            arrows[node_id] = names[0]

    inflow = network.inflow.series
    ready = np.where(network.supply > 0, network.release, NEVER)
    np.minimum.at(ready, inflow.owners[inflow.values > 0], inflow.starts[inflow.values > 0])
    zones = homes_by_zone(grid, network)
    stages = {name: grid.time((ready[homes] + rules.delay[homes]).min()) for name, homes in zones.items()}
    delays = {name: grid.time(delay) for name, homes in zones.items() if (delay := rules.delay[homes[0]])}
    return Order(arrows, tuple(divisions), dict(sorted(stages.items(), key=lambda each: each[::-1])), delays)


def _tidy(amount: float) -> float:
    """Without the noise of many sums."""
    return float(round(amount)) if abs(amount - round(amount)) < NOISE else float(amount)
