"""What a plan costs, from its link flows alone.

Flow pays the prices of the moments at which it enters. On a grid, holding is charged on the stock at the
end of each step, at the mean price of that step.
"""

from typing import NamedTuple

import numpy as np

from solver.analysis.energy import Bill, bill_of
from solver.analysis.ledger import Ledger
from solver.analysis.loads import Loads, link_loads
from solver.model import Link, Node, Problem
from solver.model.profile import change_times, integral, value_at


class Costs(NamedTuple):
    """By id, in the problem's currency."""

    links: dict[str, float]
    storage: dict[str, float]
    pumps: dict[str, Bill]

    @property
    def total(self) -> float:
        bills = (bill.total for bill in self.pumps.values())
        return sum(self.links.values()) + sum(self.storage.values()) + sum(bills)


def has_costs(problem: Problem) -> bool:
    return any(
        link.cost or link.cost_curve or link.power or link.change_cost for link in problem.links
    ) or any(node.storage_cost for node in problem.nodes)


def price(ledger: Ledger) -> Costs:
    problem, loads = ledger.problem, link_loads(ledger)
    return Costs(
        {
            link.id: _link_cost(ledger, link, loads.of_link(index))
            for index, link in enumerate(problem.links)
            if link.cost or link.cost_curve
        },
        {node.id: _storage_cost(ledger, node) for node in problem.nodes if node.storage_cost},
        {
            link.id: bill_of(link, loads.of_link(index), ledger.end)
            for index, link in enumerate(problem.links)
            if link.power or link.change_cost
        },
    )


def _link_cost(ledger: Ledger, link: Link, loads: Loads) -> float:
    knots = np.union1d(ledger.knots(loads.start, loads.end), np.clip(change_times(link.cost), 0, ledger.end))
    middles, widths = (knots[:-1] + knots[1:]) / 2, np.diff(knots)
    rates = loads.rate_at(middles)
    cost = float(np.sum(rates * widths * value_at(link.cost, middles)))
    if link.cost_curve:
        step = ledger.step or 1
        amounts, costs = np.array([(0, 0), *(point for point in link.cost_curve if point[0] > 0)]).T
        last_slope = (costs[-1] - costs[-2]) / (amounts[-1] - amounts[-2])
        each_step = np.interp(rates * step, amounts, costs) + last_slope * np.maximum(
            rates * step - amounts[-1], 0
        )
        cost += float(each_step @ widths) / step
    return cost


def _storage_cost(ledger: Ledger, node: Node) -> float:
    """Between knots both stock and cost are linear, so their product sums in closed form."""
    stock, step = ledger.account(node.id).stock, ledger.step or 0
    knots = ledger.knots(stock.times, stock.times + step, change_times(node.storage_cost))
    first, last = knots[:-1], knots[1:]
    held_first = stock.at(ledger.on_grid(first + step), just_before=bool(step))
    held_last = stock.at(last, just_before=True)
    if step:
        cost_first, cost_last = (
            np.diff(integral(node.storage_cost, [t, t + step]), axis=0)[0] / step
            for t in (first, last - step)
        )
    else:
        cost_first, cost_last = (
            value_at(node.storage_cost, first),
            value_at(node.storage_cost, last, just_before=True),
        )
    widths = last - first
    spread = np.divide(widths + step, widths - step, out=np.zeros_like(widths), where=widths > 1.5 * step)
    means = (held_first + held_last) * (cost_first + cost_last) / 4
    return float(widths @ (means + (held_last - held_first) * (cost_last - cost_first) * spread / 12))
