"""What a plan costs, from its link flows alone.

On a grid a cost is read at the start of each step, and holding is charged on the stock at its end.
"""

from typing import NamedTuple

import numpy as np

from solver.analysis.ledger import Ledger
from solver.analysis.loads import Loads, link_loads
from solver.model import Floats, Link, Node, Problem, Varying
from solver.model.profile import change_times, value_at


class Costs(NamedTuple):
    links: dict[str, float]
    storage: dict[str, float]

    @property
    def total(self) -> float:
        return sum(self.links.values()) + sum(self.storage.values())


def has_costs(problem: Problem) -> bool:
    return any(link.cost or link.cost_curve for link in problem.links) or any(
        node.storage_cost for node in problem.nodes
    )


def price(ledger: Ledger) -> Costs:
    problem, loads = ledger.problem, link_loads(ledger)
    return Costs(
        {
            link.id: _link_cost(ledger, link, loads.of_link(index))
            for index, link in enumerate(problem.links)
            if link.cost or link.cost_curve
        },
        {node.id: _storage_cost(ledger, node) for node in problem.nodes if node.storage_cost},
    )


def _link_cost(ledger: Ledger, link: Link, loads: Loads) -> float:
    knots = ledger.knots(loads.start, loads.end, change_times(link.cost))
    middles, widths = (knots[:-1] + knots[1:]) / 2, np.diff(knots)
    rates = loads.rate_at(middles)
    cost = float(np.sum(rates * widths * _read(ledger, link.cost, middles)))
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
            _read(ledger, node.storage_cost, t) for t in (first + step / 2, last - step / 2)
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


def _read(ledger: Ledger, cost: Varying, middles: Floats) -> Floats:
    """The mean cost over intervals with these middles, none of which holds a change after its first step."""
    step = ledger.step or 0
    return value_at(cost, middles - step / 2 + step * 1e-9)
