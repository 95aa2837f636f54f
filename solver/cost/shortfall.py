"""Where, when and why a problem has no full plan, read from a flow of least loss."""

from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from solver.cost.linear import Optimum
from solver.cost.loss import latest_losses, least_loss, loss_of, rounding_error, within_budget
from solver.cost.network import ALL_GOODS, Kind, Network, expand
from solver.cost.plans import plan_of, scarcity, without_noise
from solver.cost.priced_grid import PricedGrid
from solver.cost.tables import relaxed_tables
from solver.grid.transit import distances_to
from solver.model import Floats, Plan, phrases, reasons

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

    @property
    def is_at_sink(self) -> bool:
        return self.kind in (Kind.DUE, Kind.DEMAND)


def infeasible_plan(network: Network) -> Plan:
    grid, least = network.priced.grid, least_loss(network)
    losses = find_losses(network, latest_losses(least).flow)
    plan = with_stranded(Plan("infeasible", grid.time(network.layers), step=grid.step), network, losses)
    links = _blocking(least, network.arcs.kind == Kind.LINK, grid.link_count)
    tanks = _blocking(least, np.isin(network.arcs.kind, (Kind.HOLD, Kind.KEEP)), grid.node_count)
    return replace(
        plan,
        notes=(_describe(plan, network, losses), *_advice(network.priced, losses, links, tanks), *grid.notes),
        cut_links=tuple(grid.problem.links[link].id for link in links),
        violated_set=_violated_set(least) if grid.problem.task.traits.has_deadline else (),
    )


def partial_plan(network: Network, flow: Floats) -> Plan:
    """Leaving some behind or a demand unmet is a plan still. Spilling or running dry is not."""
    losses, plan = find_losses(network, flow), plan_of(network, flow)
    if not plan.moved or any(loss.kind not in (Kind.LEFT, Kind.DEMAND) for loss in losses):
        return infeasible_plan(network)
    return as_partial(plan, network, losses)


def as_partial(plan: Plan, network: Network, losses: list[Loss]) -> Plan:
    priced, plan = network.priced, with_stranded(plan, network, losses)
    problem = priced.problem
    note = reasons.stranded_note(problem, plan.stranded, plan.reasons, at_sinks=priced.is_fill)
    if network.goods > 1:
        lost = np.bincount([loss.good for loss in losses], [loss.units / network.scale for loss in losses])
        parts = [
            f"{phrases.amount(problem, lost[good])} of {problem.commodities[good]}"
            for good in lost.nonzero()[0]
        ]
        note += f" That is {phrases.listing(parts)}."
    return replace(plan, status="partial", lower_bound=None, notes=(note, *plan.notes))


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
    real = [loss for loss in losses if loss.units > rounding_error(network)]
    return sorted(real or losses, key=lambda loss: (loss.step, -loss.units))


def with_stranded(plan: Plan, network: Network, losses: list[Loss]) -> Plan:
    nodes, causes = network.priced.problem.nodes, _Causes(network.priced, losses)
    stranded: dict[str, float] = {}
    why: dict[str, str] = {}
    for loss in losses:
        if loss.kind != Kind.LINK:
            name = nodes[loss.owner].id
            stranded[name] = without_noise(stranded.get(name, 0) + loss.units / network.scale)
            why.setdefault(name, causes.of(loss))
    return replace(plan, stranded=stranded, reasons=why)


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


class _Causes:
    """Tells causes apart by what is still lost when time, and then capacity too, is no object."""

    def __init__(self, priced: PricedGrid, losses: list[Loss]) -> None:
        self.priced, self.lost = priced, sum(loss.units for loss in losses)
        tables = relaxed_tables(priced, 0)
        self.is_open = tables.capacity[:, 0] > 0
        self.sources = (priced.supply > 0) | (tables.gains[:, 0] > 0)
        self.sinks = (priced.demand > 0) | (tables.dues[:, 0] > 0)
        unlimited = tables._replace(capacity=np.where(tables.capacity > 0, np.inf, 0))
        self.timeless, self.boundless = (least_loss(expand(priced, each)) for each in (tables, unlimited))

    def of(self, loss: Loss) -> str:
        if not self._has_road(loss):
            return reasons.NO_ROAD
        if loss.kind == Kind.SPILL:
            return reasons.NO_ROOM
        if loss.kind != Kind.LATE and self._explains(self.boundless, loss):
            return reasons.NO_SUPPLY if loss.is_at_sink else reasons.SHELTERS_FULL
        if self.priced.grid.horizon is None and self._explains(self.timeless, loss):
            return reasons.CLOSES_TOO_EARLY
        return reasons.TOO_LATE

    def _has_road(self, loss: Loss) -> bool:
        grid = self.priced.grid
        tail, head = grid.tail[self.is_open], grid.head[self.is_open]
        targets = np.flatnonzero((self.sources if loss.is_at_sink else self.sinks)[loss.good])
        tail, head = (head, tail) if loss.is_at_sink else (tail, head)
        distances = distances_to(targets, tail, head, np.ones(len(tail)), grid.node_count)
        return not len(targets) or distances[loss.owner] < np.inf

    def _explains(self, relaxed: Optimum, loss: Loss) -> bool:
        still = {(each.owner, each.good) for each in find_losses(relaxed.network, relaxed.flow)}
        return (loss.owner, loss.good) in still or loss_of(relaxed) >= self.lost * (1 - 1e-9)


def _blocking(least: Optimum, among: np.ndarray, owners: int) -> list[int]:
    """The links or tanks in the minimum cut, those that block for longest first."""
    worth = scarcity(least, among & (least.network.arcs.need == 0), owners)
    return np.argsort(-worth, kind="stable")[: np.count_nonzero(worth)].tolist()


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
    is_lost = (network.losses(least.flow) > rounding_error(network)) & (arcs.kind != Kind.LINK)
    nodes = np.unique(arcs.owner[is_behind | (is_lost & (arcs.kind != Kind.LEFT))])
    return tuple(priced.problem.nodes[node].id for node in nodes)
