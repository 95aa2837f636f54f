"""How shelters and tanks fill, against their limits."""

import math
from typing import NamedTuple

import numpy as np

from solver.analysis.curves import Curve, add
from solver.analysis.ledger import Ledger
from solver.model import Varying, total
from solver.model.profile import listed_values, value_at


class Level(NamedTuple):
    node: int
    is_tank: bool  # it holds for a while; otherwise it takes for good
    curve: Curve
    limit: Varying
    least: Varying = 0

    @property
    def peak(self) -> float:
        return float(self.curve.values.max())

    def fraction_at(self, time: float) -> float:
        """Of the limit or, with none, of the peak."""
        limit = float(value_at(self.limit, time))
        return min(float(self.curve.at(time)) / ((limit if limit < math.inf else self.peak) or 1), 1)


def find_levels(ledger: Ledger) -> list[Level]:
    """Every shelter, and every tank that is used. A cost plan has its tanks first; then the largest lead."""
    levels = []
    heeds_cost = ledger.problem.task.traits.spans_horizon
    for place, node in enumerate(ledger.problem.nodes):
        is_shelter = 0 < total(node.demand) < math.inf and not ledger.problem.task.traits.has_machines
        has_limit = any(0 < limit < math.inf for limit in listed_values(node.storage))
        is_tank = has_limit or (heeds_cost and node.storage != 0 and bool(node.storage_cost or node.inflow))
        is_tank |= bool(node.min_stock or node.closing_stock)
        if is_shelter or is_tank:
            account = ledger.account(node.id)
            if is_shelter:
                levels.append(Level(place, False, account.taken, total(node.demand)))
            is_used = account.stock.values.max() > ledger.tolerance(account.turnover)
            if is_tank and (is_used or node.closing_stock):
                # The ledger counts a least stock that is missed as if it were there. A gauge does not.
                times, held = (
                    add([account.stock, ledger.missed(node.id, "min_stock").negated()])
                    if ledger.plan.shortfalls
                    else account.stock
                )
                levels.append(
                    Level(place, True, Curve(times, np.maximum(held, 0)), node.storage, node.min_stock)
                )
    return sorted(levels, key=lambda level: (level.is_tank != heeds_cost, -level.peak))
