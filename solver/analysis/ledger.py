"""What each node holds and has taken over time, worked out from a plan's link flows alone.

A plan does not say when a sink takes what has arrived. The ledger has it take all that it may as
early as it may, short of what must still leave. That holds the least stock at every moment, so if
this reading breaks a storage limit, every reading does. An account takes O(r log r) for the node's r rows.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver.analysis.curves import Curve, add
from solver.model import Amount, Floats, Flows, Ints, Node, Plan, Problem, Profile
from solver.model.normal_form import without_repeats
from solver.model.profile import Quantity, change_times, integral, listed_values, value_at


class Account(NamedTuple):
    stock: Curve  # waiting here; negative where more has left than was there
    taken: Curve  # towards the demand, so far
    consumed: Curve  # by negative inflow, so far
    turnover: float  # all that passes, as a scale for rounding errors


class Ledger:
    """The accounts of a plan whose links all belong to the problem."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem, self.plan = without_repeats(problem, 2 * plan.horizon), plan
        task = problem.task
        self.step = None if task.traits.is_continuous else plan.step or problem.step
        runs_to_horizon = task.traits.spans_horizon and task.horizon is not None
        self.end = float(self.on_grid(task.horizon, np.floor)) if runs_to_horizon else plan.horizon
        # Whether the task asks for the most that can move. Then nothing must leave, and nothing must come.
        self.may_leave_some = task.moves_most
        self.flows = _with_transits(self.problem, plan.flows, self.step)

    def account(self, node_id: str, commodity: str | None = None) -> Account:
        """For one commodity, or all together."""
        if commodity is None and self.problem.commodities:
            stocks, taken, consumed, turnovers = zip(
                *(self.account(node_id, name) for name in self.problem.commodities), strict=True
            )
            return Account(add(stocks), add(taken), add(consumed), sum(turnovers))
        node = self.problem.node(node_id)
        balance, turnover = self._link_balance(self.problem.node_index[node_id], commodity)
        supply, consumed = share(node.supply, commodity), self._flat()
        if self.plan.shortfalls:
            made_up, spilt = (self.missed(node_id, kind, commodity) for kind in ("min_stock", "overflow"))
            balance, turnover = add([balance, made_up, spilt.negated()]), turnover + made_up.final
        if inflow := node.inflow_of(commodity):
            gained, consumed = self.inflow(inflow)
            if self.plan.shortfalls:
                consumed = add([consumed, self.missed(node_id, "shortage", commodity).negated()])
            balance, turnover = add([balance, gained]), turnover + gained.final + consumed.final
            if self.may_leave_some:
                at_hand = self._released(node, supply if supply < math.inf else turnover)
                consumed = _drawn(add([balance, at_hand]), consumed)
            balance = add([balance, consumed.negated()])
        demand = math.inf if self.problem.task.traits.has_machines else share(node.demand, commodity)
        if supply:
            balance = add([balance, self._supplied(node, supply, demand, self._above_limits(node, balance))])
            turnover += supply if supply < math.inf else 0
        if not demand or (node.danger and any(listed_values(node.danger))):
            return Account(balance, self._flat(), consumed, turnover)
        taken = self._taken(node, demand, self._above_limits(node, balance), node.deadline_of(commodity))
        return Account(add([balance, taken.negated()]), taken, consumed, turnover)

    def delivered(self, commodity: str | None = None) -> Curve:
        """The arrival curve: all that has been taken or consumed by each time."""
        is_schedule = self.problem.task.traits.has_machines
        sinks = [n for n in self.problem.nodes if is_schedule or n.demand or min(listed_values(n.inflow)) < 0]
        accounts = [self.account(node.id, commodity) for node in sinks]
        return add(
            [self._flat(), *(curve for account in accounts for curve in (account.taken, account.consumed))]
        )

    def missed(self, place: str, kind: str, commodity: str | None = None) -> Curve:
        """The running total of one kind of the plan's shortfalls."""
        ramps = (
            Curve(np.array([each.start, each.end], np.float64), np.array([0.0, each.amount]))
            for each in self.plan.shortfalls
            if (each.place, each.kind) == (place, kind) and commodity in (None, each.commodity)
        )
        return add([self._flat(), *ramps])

    def inflow(self, inflow: Quantity) -> tuple[Curve, Curve]:
        """What has appeared, and what has fallen due."""
        times = [np.array(change_times(inflow))]
        if isinstance(inflow, Profile) and inflow.is_linear:
            last = min(inflow.points[-1][0], self.end)
            times.append(np.arange(0, last, self.step) if self.step else np.linspace(0, last, 257))
        knots = self.knots(*times)
        changes = np.diff(integral(inflow, knots))
        gained, due = (np.append(0, np.cumsum(np.maximum(sign * changes, 0))) for sign in (1, -1))
        return Curve(knots, gained), Curve(knots, due)

    def on_grid(self, times: ArrayLike | None, rounding: np.ufunc = np.rint) -> Floats:
        """Times moved to the plan's grid, if it has one, beyond floating-point error."""
        times = np.asarray(times, np.float64)
        if self.step is None:
            return times
        steps = times / self.step
        return (
            rounding(
                np.where(np.isclose(steps, np.rint(steps), rtol=1e-13, atol=1e-7), np.rint(steps), steps)
            )
            * self.step
        )

    def knots(self, *times: ArrayLike) -> Floats:
        """The start, the end and these times between them; on a grid, the step ends either side of each."""
        wanted = np.clip(np.concatenate([[0, self.end], *times]), 0, self.end)
        return np.union1d(self.on_grid(wanted, np.floor), self.on_grid(wanted, np.ceil))

    def is_released(self, node: Node) -> bool:
        """Whether the node's supply appears within the plan."""
        if self.step is None:
            return node.release <= self.end
        return bool(self.on_grid(node.release, np.ceil) < self.on_grid(self.end))

    def tolerance(self, turnover: float) -> float:
        """How far sums of amounts may be off. A whole-numbered plan is held to single units."""
        return 1e-6 + turnover * (1e-11 if self._amounts_are_whole else 1e-6)

    @cached_property
    def transits_are_whole(self) -> bool:
        """Whether the grid has no reason to round any transit time."""
        transits = [link.transit for link in self.problem.links]
        if any(isinstance(each, Profile) and each.is_linear for each in transits):
            return False
        times = np.array([time for each in transits for time in listed_values(each)])
        return bool(np.all(self.on_grid(times, np.floor) == self.on_grid(times, np.ceil)))

    @cached_property
    def _amounts_are_whole(self) -> bool:
        return self.step is not None and bool(np.all(self.flows.rate * self.step % 1 == 0))

    @cached_property
    def link_of_row(self) -> Ints:
        """Each row's link, by its place in the problem."""
        index = self.problem.link_index
        return np.array([index.get(name, -1) for name in self.flows.link_ids], np.int64)[self.flows.link]

    @cached_property
    def _rows_by_node(self) -> list[tuple[Ints, Ints]]:
        """The rows that leave and the rows that arrive, each as row numbers and offsets by node."""
        index, groups = self.problem.node_index, []
        for ends in ([link.tail for link in self.problem.links], [link.head for link in self.problem.links]):
            nodes = np.array([index[end] for end in ends], np.int64)[self.link_of_row]
            rows = np.argsort(nodes, kind="stable")
            groups.append((rows, np.searchsorted(nodes[rows], np.arange(len(index) + 1))))
        return groups

    def rows_at(self, node: int) -> list[Ints]:
        """The rows that leave a node, and the rows that arrive there."""
        return [rows[offsets[node] : offsets[node + 1]] for rows, offsets in self._rows_by_node]

    def _link_balance(self, node: int, commodity: str | None) -> tuple[Curve, float]:
        flows = self.flows
        leaving, arriving = self.rows_at(node)
        if commodity is not None:
            is_wanted = np.array(flows.commodities) == commodity
            leaving, arriving = (rows[is_wanted[flows.commodity[rows]]] for rows in (leaving, arriving))
        rows = np.concatenate([leaving, arriving])
        if not len(rows):
            return self._flat(), 0.0
        delays = np.concatenate([np.zeros(len(leaving)), flows.transit[arriving]])
        rates = np.concatenate([-flows.rate[leaving], flows.rate[arriving]])
        events = np.concatenate([flows.start[rows] + delays, flows.end[rows] + delays, [0, self.end]])
        times, event = np.unique(self.on_grid(events), return_inverse=True)
        net_rate = np.cumsum(np.bincount(event, np.concatenate([rates, -rates, [0, 0]])))
        balance = Curve(times, np.append(0, np.cumsum(net_rate[:-1] * np.diff(times))))
        return balance, float(np.abs(rates) @ (flows.end[rows] - flows.start[rows]))

    def _above_limits(self, node: Node, balance: Curve) -> Curve:
        """Less the least and closing stocks, which a sink leaves and an unlimited supply provides."""
        if not (node.min_stock or node.closing_stock):
            return balance
        times = np.unique(np.clip([0, *change_times(node.min_stock), self.end], 0, self.end))
        least = np.column_stack([value_at(node.min_stock, times, just_before=side) for side in (True, False)])
        closing = (node.closing_stock - self.missed(node.id, "closing_stock").final) * self.problem.task.fills
        least[0, 0], least[-1, 1] = least[0, 1], max(least[-1, 0], closing)
        return add([balance, Curve(np.repeat(times, 2), -least.ravel())])

    def _released(self, node: Node, amount: float) -> Curve:
        if not self.is_released(node):
            return self._flat()
        return Curve(np.full(2, self.on_grid(node.release, np.ceil)), np.array([0.0, amount]))

    def _supplied(self, node: Node, supply: float, demand: float, balance: Curve) -> Curve:
        if supply < math.inf or not self.is_released(node):
            return self._released(node, supply)
        # An unlimited supply covers what a demand that is to be met does not get from elsewhere.
        is_to_be_met = (self.problem.task.goal == "fill" or self.may_leave_some) and demand < math.inf
        supplied = self._released(node, max(demand - max(balance.final, 0), 0) if is_to_be_met else 0)
        release = supplied.times[0]
        # An unlimited supply is drawn just as it is needed.
        times, needed = balance.lowest_so_far().negated()
        later = times > release
        at_release = np.interp(release, times, needed)
        drawn = Curve(np.append([release, release], times[later]), np.append([0, at_release], needed[later]))
        return add([supplied, drawn])

    def _taken(self, node: Node, demand: float, balance: Curve, deadline: float) -> Curve:
        taken = _spare(balance)
        if self.problem.task.traits.has_machines:
            times, behind = Curve(taken.times, taken.values - node.speed * taken.times).lowest_so_far()
            taken = Curve(times, behind + node.speed * times)
        if deadline < math.inf:
            demand = min(demand, float(taken.at(self.on_grid(deadline, np.floor), just_before=True)))
        return taken.capped(demand)

    def _flat(self) -> Curve:
        return Curve(np.array([0.0, self.end]), np.zeros(2))


def _spare(balance: Curve) -> Curve:
    """What has come and need never leave again."""
    times, spare = balance.lowest_from_now()
    return Curve(np.append(0, times), np.append(0, np.maximum(spare, 0)))


def _drawn(balance: Curve, wanted: Curve) -> Curve:
    """As much of what is wanted as is spare at the time. What is missed is not made up later."""
    return add([wanted, add([_spare(balance), wanted.negated()]).lowest_so_far()])


def share(amount: Amount, commodity: str | None) -> float:
    """One commodity's part of a supply or demand; a plain "any" covers them all."""
    if not isinstance(amount, dict):
        return amount
    return sum(amount.values()) if commodity is None else amount.get(commodity, 0)


def _with_transits(problem: Problem, flows: Flows, step: float | None) -> Flows:
    """The flows, with the link's own transit time in rows that state none; split where it changes."""
    if not np.isnan(flows.transit).any():
        return flows
    rows = []
    for row in flows:
        transit = problem.link(row.link).transit
        if not math.isnan(row.transit):
            rows.append(row)
        elif not isinstance(transit, Profile):
            rows.append(row._replace(transit=transit))
        else:
            changes = (
                np.arange(row.start, row.end, step) if step and transit.is_linear else change_times(transit)
            )
            times = np.unique(np.clip([row.start, *changes, row.end], row.start, row.end))
            pieces = zip(times[:-1], times[1:], value_at(transit, times[:-1]), strict=True)
            rows += [row._replace(start=start, end=end, transit=taken) for start, end, taken in pieces]
    return Flows.from_rows(rows)
