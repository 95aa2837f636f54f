"""Where, when and why a problem has no full plan, read from a flow of least loss."""

from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from solver import stranded
from solver.cost.linear import Optimum
from solver.cost.loss import latest_losses, least_loss, loss_of, rounding_error, within_budget
from solver.cost.network import ALL_GOODS, Kind, Network, network_of
from solver.cost.plans import scarcity, without_noise
from solver.cost.priced_grid import PricedGrid, price_grid
from solver.model import Floats, Link, Plan, Problem, phrases, reasons
from solver.pumping import causes

_MOST_TO_VERIFY, _MOST_SUSPECTS = 30_000, 20  # arcs; limits
_MOST_SENTENCES = 3
_SENTENCES = {
    Kind.DUE: "{place} is {amount} short from {when}",
    Kind.DEMAND: "{place} still lacks {amount} at {when}",
    Kind.SPILL: "{place} overflows by {amount} from {when}",
    Kind.LEFT: "{place} still holds {amount} at {when}",
    Kind.LATE: "{place} gets {amount} only after the horizon, {when}",
    Kind.LINK: "Link {place} falls {amount} below its least flow from {when}",
}


class Loss(NamedTuple):
    """All that is lost in one way at one place, and the step from which it is."""

    step: int
    kind: Kind
    owner: int
    good: int
    units: float


def infeasible_plan(network: Network) -> Plan:
    grid, least = network.priced.grid, least_loss(network)
    flow = latest_losses(least).flow
    losses = find_losses(network, flow)
    plan = _with_losses(Plan("infeasible", grid.time(network.layers), step=grid.step), network, flow, losses)
    links = _blocking(least, network.arcs.kind == Kind.LINK, grid.link_count)
    tanks = _blocking(least, np.isin(network.arcs.kind, (Kind.HOLD, Kind.KEEP)), grid.node_count)
    if grid.problem.task.traits.spans_horizon and len(network.arcs) <= _MOST_TO_VERIFY:
        links, tanks = _verified(network, links, tanks)
    return replace(
        plan,
        notes=(_describe(plan, network, losses), *_advice(network.priced, losses, links, tanks), *grid.notes),
        cut_links=tuple(grid.problem.links[link].id for link in links),
        violated_set=_violated_set(least) if grid.problem.task.traits.has_deadline else (),
    )


def partial_plan(plan: Plan, network: Network, flow: Floats) -> Plan:
    """The plan with what the flow loses. One that misses a least flow is no plan."""
    losses, problem = find_losses(network, flow), network.priced.problem
    if any(loss.kind == Kind.LINK for loss in losses):
        return infeasible_plan(network)
    plan = _with_losses(plan, network, flow, losses)
    if network.goods == 1:
        return plan
    lost = np.bincount([loss.good for loss in losses], [loss.units / network.scale for loss in losses])
    parts = [
        f"{phrases.amount(problem, lost[good])} of {problem.commodities[good]}" for good in lost.nonzero()[0]
    ]
    return replace(plan, notes=(f"{plan.notes[0]} That is {phrases.listing(parts)}.", *plan.notes[1:]))


def over_budget_plan(priced: PricedGrid, bound: float, *, is_for_all: bool = True) -> Plan:
    """`bound` is on the cost of every plan, or else of all that were not ruled out already."""
    grid, problem = priced.grid, priced.problem
    budget = f"the budget of {phrases.money(problem, problem.task.budget or 0)}"
    within = "" if grid.horizon is None else f" within {phrases.duration(problem, grid.time(grid.horizon))}"
    if is_for_all and not within_budget(priced, bound):
        note = f"Every plan{within} costs at least {phrases.money(problem, bound)}, which is over {budget}."
    else:
        note = f"No plan{within} was found that keeps {budget}."
    return Plan("infeasible", step=grid.step, notes=(note, *grid.notes))


def find_losses(network: Network, flow: Floats) -> list[Loss]:
    """The earliest first."""
    units = network.losses(flow)
    is_lost = units > 0
    arcs = network.arcs[is_lost]
    steps = np.where(arcs.kind == Kind.LEFT, network.layers, arcs.step)
    places, place = np.unique(np.c_[arcs.kind, arcs.owner, arcs.good], axis=0, return_inverse=True)
    losses = [
        Loss(int(steps[place == index].min()), Kind(kind), owner, good, units[is_lost][place == index].sum())
        for index, (kind, owner, good) in enumerate(places.tolist())
    ]
    magnification = np.append(network.priced.magnification, 1)
    real = [loss for loss in losses if loss.units * magnification[loss.good] > rounding_error(network)]
    return sorted(real or losses, key=lambda loss: (loss.step, -loss.units))


def _with_losses(plan: Plan, network: Network, flow: Floats, losses: list[Loss]) -> Plan:
    arcs, carried = network.arcs, np.zeros((network.goods, network.priced.grid.link_count))
    carries = (arcs.kind == Kind.LINK) & (arcs.good != ALL_GOODS)
    np.add.at(carried, (arcs.good[carries], arcs.owner[carries]), flow[carries] / network.scale)
    at_nodes = (
        stranded.Loss(
            owner,
            without_noise(units / network.scale),
            kind in (Kind.DUE, Kind.DEMAND),
            kind == Kind.SPILL,
            good,
        )
        for _, kind, owner, good, units in losses
        if kind != Kind.LINK
    )
    return stranded.with_stranded(network.priced.problem, plan, at_nodes, carried)


def _describe(plan: Plan, network: Network, losses: list[Loss]) -> str:
    """The first few losses, a sentence each."""
    grid, problem = network.priced.grid, network.priced.problem
    sentences = []
    for loss in losses[:_MOST_SENTENCES]:
        place = (problem.links if loss.kind == Kind.LINK else problem.nodes)[loss.owner]
        amount = phrases.amount(problem, loss.units / grid.scale)
        if problem.commodities and loss.good != ALL_GOODS:
            amount += f" of {problem.commodities[loss.good]}"
        when = phrases.moment(problem, grid.time(loss.step))
        sentence = _SENTENCES[loss.kind].format(place=place.label, amount=amount, when=when)
        is_plain = loss.kind == Kind.LINK or plan.reasons[place.id] in (reasons.TOO_LATE, reasons.NO_ROOM)
        sentences.append(f"{sentence}." if is_plain else f"{sentence} ({plan.reasons[place.id]}).")
    if others := losses[_MOST_SENTENCES:]:
        amount = phrases.amount(problem, sum(loss.units for loss in others) / grid.scale)
        sentences.append(f"Other shortfalls add up to {amount}.")
    return " ".join(sentences)


def _blocking(least: Optimum, among: np.ndarray, owners: int) -> list[int]:
    """The links or tanks in the minimum cut, those that block for longest first."""
    worth = scarcity(least, among & (least.network.arcs.need == 0), owners)
    return np.argsort(-worth, kind="stable")[: np.count_nonzero(worth)].tolist()


def _verified(network: Network, links: list[int], tanks: list[int]) -> tuple[list[int], list[int]]:
    """Those of them, and of the links with outages, without whose limit less is lost."""
    problem = network.priced.problem

    def loss(changed: Problem) -> float:
        return loss_of(least_loss(network_of(price_grid(changed, network.priced.grid.step), network.layers)))

    sizes = list(causes.sizes(problem))
    in_cut = {*(id(problem.links[link]) for link in links), *(id(problem.nodes[node]) for node in tanks)}
    suspects = [*causes.outages(problem), *(limit for limit in sizes if id(limit.holder) in in_cut)]
    enough = loss(problem) * (1 - 1e-6)
    limits = [each for each in suspects[:_MOST_SUSPECTS] if loss(causes.lifted(problem, [each])) < enough]
    holders = [limit.holder for limit in limits or causes.find_cause(problem, sizes, loss).limits]
    return (
        list({problem.link_index[each.id]: None for each in holders if isinstance(each, Link)}),
        [problem.node_index[each.id] for each in holders if not isinstance(each, Link)],
    )


def _advice(priced: PricedGrid, losses: list[Loss], links: list[int], tanks: list[int]) -> list[str]:
    problem, notes = priced.problem, []
    limits = {
        "the capacity of": [problem.links[link].label for link in links],
        "the storage at": [problem.nodes[node].label for node in tanks],
    }
    if parts := [
        f"{what} {phrases.listing([*dict.fromkeys(names)])}" for what, names in limits.items() if names
    ]:
        notes.append(f"What limits the plan is {', and '.join(parts)}.")
    has_needs = np.any((priced.demand > 0) & (priced.demand < np.inf)) or np.any(priced.inflow.values < 0)
    if has_needs and all(loss.kind == Kind.LEFT for loss in losses):
        notes.append('If stock may remain at the end, set the goal to "fill".')
    return notes


def _violated_set(least: Optimum) -> tuple[str, ...]:
    """The terminals on the failing side of the cut: sources and the sinks that they fill, or the reverse."""
    network, priced = least.network, least.network.priced
    arcs = network.arcs
    is_terminal = ((arcs.kind == Kind.APPEAR) & (arcs.lower > 0)) | np.isin(
        arcs.kind, (Kind.DUE, Kind.DEMAND)
    )
    is_behind = is_terminal & (np.abs(least.prices[arcs.tail] + least.prices[arcs.head]) > 1e-6)
    is_lost = (network.losses(least.flow) * network.magnification > rounding_error(network)) & (
        arcs.kind != Kind.LINK
    )
    nodes = np.unique(arcs.owner[is_behind | (is_lost & (arcs.kind != Kind.LEFT))])
    return tuple(priced.problem.nodes[node].id for node in nodes)
