"""A problem in whole steps and whole units. Building one allocates nothing by the step."""

import msgspec
import numpy as np

from solver.grid import sampling
from solver.grid.amounts import LARGEST, choose_scale, in_units, series_in_units
from solver.grid.sampling import Pieces, sample, whole_steps
from solver.grid.series import Series
from solver.grid.transit import round_transits
from solver.model import Fault, Floats, Flows, Ints, Problem, ProblemError, phrases, total
from solver.model.reshaping import net_inflow


class Grid(msgspec.Struct, frozen=True):
    """Arrays in the problem's order of nodes and links. Rates are units per step.

    What is not whole is rounded to the safe side: capacities, deadlines and the horizon down,
    releases and least flows up. Commodities are added together.
    """

    problem: Problem
    step: float
    scale: int  # units in one item
    exact_amounts: bool
    exact_transits: bool
    horizon: int | None  # the task's, in steps
    tail: Ints
    head: Ints
    capacity: Series
    too_narrow: Ints  # the links whose capacity always rounds down to nothing
    min_flow: Series
    transit: Series
    unrounded_transit: Floats  # each link's at the start, in steps
    supply: Ints
    release: Ints
    demand: Ints  # unlimited at every working machine of a schedule
    deadline: Ints
    intake: Ints  # the most of its demand that a node takes in one step: a machine's speed
    inflow: Series
    storage: Series

    @property
    def node_count(self) -> int:
        return len(self.supply)

    @property
    def link_count(self) -> int:
        return len(self.tail)

    def time(self, steps: int) -> float:
        return float(self.times(np.array(steps)))

    def times(self, steps: Ints) -> Floats:
        """Dividing where it can, so that step 3 of 0.1 is 0.3 and not 0.30000000000000004."""
        per_unit = round(1 / self.step)
        times = np.asarray(steps, np.float64)
        return times / per_unit if per_unit and 1 / per_unit == self.step else times * self.step

    def amount(self, units: float) -> float:
        """Units as items, less the noise of inexact units."""
        items = int(units) / self.scale
        if self.exact_amounts:
            return items
        return float(round(items)) if abs(items - round(items)) < 1e-9 * abs(items) else items

    def flows(self, link: Ints, start: Ints, end: Ints, units: Ints | Floats, transit: Ints) -> Flows:
        """A plan's flows, from intervals of steps in each of which `units` enter a link."""
        ids = tuple(self.problem.link_index)
        rate = units / self.scale / self.step
        return Flows(ids, link, self.times(start), self.times(end), rate, self.times(transit), 0 * link)

    def terminals(self, flows: Flows) -> dict[str, float]:
        """The net amount out of each source and sink."""
        carried = flows.link_totals()
        net = np.bincount(self.tail, carried, self.node_count) - np.bincount(
            self.head, carried, self.node_count
        )
        is_terminal = (self.supply > 0) | (self.demand > 0) | self.inflow.any(self.inflow.values != 0)
        nodes = self.problem.nodes
        return {
            nodes[node].id: self.amount(round(net[node] * self.scale)) for node in np.flatnonzero(is_terminal)
        }

    @property
    def notes(self) -> tuple[str, ...]:
        """What a plan on this grid must say about it."""
        step, links = phrases.duration(self.problem, self.step), self.problem.links
        notes = [] if self.exact_transits else [f"Travel times are rounded to steps of {step}."]
        if len(self.too_narrow):
            names = phrases.listing([links[link].label for link in self.too_narrow])
            notes.append(f"Left out, since what they carry in {step} is too little to count: {names}.")
        return tuple(notes)


def build_grid(problem: Problem, step: float, finest_scale: int = 10**10) -> Grid:
    """`finest_scale` caps the units per item, for solvers that multiply amounts by costs."""
    nodes, links, task = problem.nodes, problem.links, problem.task
    supply = np.array([total(node.supply) for node in nodes], np.float64)
    demand = np.array([total(node.demand) for node in nodes], np.float64)
    intake = np.full(len(nodes), np.inf)
    if task.traits.has_machines:
        intake = np.array([node.speed for node in nodes], np.float64) * step
        demand = np.where(intake > 0, np.inf, 0)
    capacity = sample([link.capacity for link in links], step, sampling.least).times(step)
    min_flow = sample([link.min_flow for link in links], step, sampling.most).times(step)
    inflow = sample([net_inflow(node.inflow) for node in nodes], step, sampling.mean).times(step)
    storage = sample([node.storage for node in nodes], step, sampling.at_start)
    transit = sample([link.transit for link in links], step, sampling.at_start).times(1 / step)

    horizon = None if task.horizon is None else int(whole_steps(task.horizon, step, np.floor))
    is_fill = task.goal == "fill"
    limited_supply, limited_demand = np.nan_to_num([supply, demand], posinf=0)
    in_all = _amount_in_play(problem, np.maximum(limited_supply, limited_demand * is_fill), inflow, horizon)
    amounts = [supply, demand, intake, capacity.values, min_flow.values, inflow.values, storage.values]
    scale, exact_amounts = choose_scale(np.concatenate(amounts), in_all, finest_scale)
    # Whichever side must be met in full is rounded down, so that equal totals still fit.
    supply_rounding, demand_rounding = (np.ceil, np.floor) if is_fill else (np.floor, np.ceil)

    counted = series_in_units(capacity, scale, np.floor)
    is_ever_open = np.bincount(capacity.owners, capacity.values > 0, len(links)) > 0

    tail = np.array([problem.node_index[link.tail] for link in links], np.int64)
    head = np.array([problem.node_index[link.head] for link in links], np.int64)
    sinks = np.flatnonzero((demand > 0) | (np.bincount(inflow.owners, inflow.values < 0, len(nodes)) > 0))
    return Grid(
        problem=problem,
        step=step,
        scale=scale,
        exact_amounts=exact_amounts,
        exact_transits=sampling.are_whole(transit.values),
        horizon=horizon,
        tail=tail,
        head=head,
        capacity=counted,
        too_narrow=np.flatnonzero(is_ever_open & ~counted.any(counted.values > 0)),
        min_flow=series_in_units(min_flow, scale, np.ceil),
        transit=round_transits(transit, tail, head, sinks, len(nodes)),
        unrounded_transit=transit.values[transit.starts == 0],
        supply=in_units(supply, scale, supply_rounding),
        release=whole_steps([node.release for node in nodes], step, np.ceil),
        demand=in_units(demand, scale, demand_rounding),
        deadline=whole_steps([node.deadline_of() for node in nodes], step, np.floor),
        intake=in_units(intake, scale, np.floor),
        inflow=series_in_units(inflow, scale, np.rint),
        storage=series_in_units(storage, scale, np.floor),
    )


def _amount_in_play(problem: Problem, amounts: Floats, inflow: Pieces, horizon: int | None) -> float:
    """The total of all finite amounts; refuses one that cannot be counted exactly."""
    ends = np.roll(inflow.starts, -1)
    lengths = np.where(ends > 0, ends - inflow.starts, np.maximum((horizon or 0) - inflow.starts, 1))
    by_node = amounts + np.bincount(inflow.owners, np.abs(inflow.values) * lengths)
    if by_node.sum() > LARGEST:
        node = problem.nodes[int(by_node.argmax())]
        field = "supply" if node.supply else "inflow" if node.inflow else "demand"
        cause = f"amounts add up to {by_node.sum():.3g}, and at most {LARGEST:.3g} can be counted exactly"
        raise ProblemError(Fault("node", node.id, field, f"{cause}; use a larger unit"))
    return float(by_node.sum())
