"""A network's flow as a plan, with the prices that prove it cheapest."""

import numpy as np
from msgspec.structs import replace

from solver.analysis.ledger import Ledger
from solver.cost.discounts import Cheapest
from solver.cost.linear import Optimum, best
from solver.cost.network import ALL_GOODS, CostArcs, Kind, Mask, Network
from solver.grid import Grid
from solver.model import Floats, Flows, Ints, Plan, Problem, Profile


def tidied(found: Cheapest) -> Floats:
    """An equally cheap flow with no needless loops, detours, delays or switching."""
    face = found.optimum.face()
    face = best(face, face.detour_weights).face()
    return best(face, face.turn_weights).flow


def plan_of(network: Network, flow: Floats) -> Plan:
    grid = network.priced.grid
    carries = (network.arcs.kind == Kind.LINK) & (network.arcs.good != ALL_GOODS) & (flow > 0)
    flows = _flows(grid, network.arcs[carries], flow[carries])
    return finished(grid, flows, _length(network, flow), network.cost(flow))


def finished(grid: Grid, flows: Flows, steps: int, cost: float) -> Plan:
    flows = replace(flows, commodities=grid.problem.commodities or ("",))
    plan = Plan("optimal", grid.time(steps), 0, without_noise(cost), flows, step=grid.step, notes=grid.notes)
    return with_totals(grid.problem, plan)


def with_totals(problem: Problem, plan: Plan) -> Plan:
    """The plan with what it delivers. Open exits take whatever reaches them, needed or not."""
    net = dict.fromkeys((node.id for node in problem.nodes), 0.0)
    for link, carried in zip(problem.links, plan.flows.link_totals().tolist(), strict=True):
        net[link.tail] += carried
        net[link.head] -= carried
    terminals = {n.id: without_noise(net[n.id]) for n in problem.nodes if n.supply or n.demand or n.inflow}
    return replace(plan, terminals=terminals, moved=without_noise(Ledger(problem, plan).delivered().final))


def without_noise(value: float) -> float:
    """A sum of floats, so that 2.9999999999 is 3."""
    if abs(value - round(value)) < 1e-8 + 1e-14 * abs(value):
        return float(round(value))
    return float(f"{value:.12g}")


def with_prices(plan: Plan, optimum: Optimum) -> Plan:
    """Where prices are not unique, a worth is the most that one more unit can save."""
    network, grid = optimum.network, optimum.network.priced.grid
    problem = grid.problem
    by_link = scarcity(optimum, network.arcs.kind == Kind.LINK, grid.link_count) * grid.step
    by_node = scarcity(optimum, np.isin(network.arcs.kind, (Kind.HOLD, Kind.KEEP)), grid.node_count)
    prices = {}
    if network.goods == 1 and network.layers:
        values = network.by_node(optimum.prices)[0, :, :-1]
        used = np.flatnonzero(plan.flows.link_totals())
        for node in np.union1d(grid.tail[used], grid.head[used]):
            steps = np.flatnonzero(np.diff(values[node], prepend=np.inf))
            points = zip(grid.times(steps).tolist(), values[node, steps].tolist(), strict=True)
            prices[problem.nodes[node].id] = Profile.steps(points)
    return replace(
        plan,
        prices=prices,
        link_worth={problem.links[link].id: without_noise(by_link[link]) for link in np.flatnonzero(by_link)},
        storage_worth={
            problem.nodes[node].id: without_noise(by_node[node]) for node in np.flatnonzero(by_node)
        },
    )


def scarcity(optimum: Optimum, among: Mask, owners: int) -> Floats:
    """By link or node: what one more item of room in each of its slots would save."""
    chosen = among & optimum.network.bounds_a_slot
    arcs = optimum.network.arcs[chosen]
    _, first, slot = np.unique(arcs.slot, return_index=True, return_inverse=True)
    saving = np.full(len(first), np.inf)
    np.minimum.at(saving, slot, -optimum.reduced[chosen])  # the last piece's
    return np.bincount(arcs.owner[first], np.maximum(saving, 0), owners).astype(np.float64)


def _length(network: Network, flow: Floats) -> int:
    """The steps up to the last delivery, where stopping there leaves nothing undone."""
    arcs = network.arcs
    if network.priced.time_may_hurt:
        return network.layers
    is_active = (flow > 0) & (arcs.kind != Kind.DEMAND)
    return int((arcs.step + arcs.transit)[is_active].max(initial=-1)) + 1


def _flows(grid: Grid, arcs: CostArcs, units: Floats) -> Flows:
    """The pieces of a slot are added up, and equal neighbouring steps share a row."""
    order = np.lexsort((arcs.step, arcs.good, arcs.owner))
    arcs, units = arcs[order], units[order]
    slots = np.flatnonzero(_changes(arcs.owner, arcs.good, arcs.step))
    arcs, units = arcs[slots], np.add.reduceat(units, slots) if len(slots) else units
    first = _changes(arcs.owner, arcs.good, arcs.transit, arcs.step - np.arange(len(arcs)))
    first |= ~np.isclose(units, np.roll(units, 1), rtol=1e-12, atol=0)
    rows = arcs[first]
    flows = grid.flows(rows.owner, rows.step, arcs.step[np.roll(first, -1)] + 1, units[first], rows.transit)
    return replace(flows, commodity=rows.good)


def _changes(*columns: Ints) -> Mask:
    """The first row, and those that differ from the one before."""
    return np.logical_or.reduce([np.diff(column, prepend=np.inf) != 0 for column in columns])
