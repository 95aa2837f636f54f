"""What each pump draws and what it is billed, from a plan's link flows and the real prices."""

from typing import NamedTuple

import numpy as np

from solver.analysis.loads import Loads
from solver.model import Floats, Link
from solver.model.profile import change_times, value_at

_INSTANT = 1e-10  # of the plan: a shorter pause between two rows is rounding error


class Bill(NamedTuple):
    """One link's, over the whole plan. Charges are in the problem's currency."""

    energy: float
    """Power times the problem's time unit."""
    peak: float
    """The highest power."""
    energy_charge: float
    demand_charge: float
    change_charge: float

    @property
    def total(self) -> float:
        return self.energy_charge + self.demand_charge + self.change_charge


def power_at(link: Link, rates: Floats) -> Floats:
    return np.interp(rates, *np.array([(0, 0), *link.power], np.float64).T)


def bill_of(link: Link, loads: Loads, end: float) -> Bill:
    """For the link's own loads, in a plan that ends then."""
    knots = np.concatenate([[0, end], loads.start, loads.end, change_times(link.tariff, end)])
    knots = np.unique(knots.clip(0, end))
    middles, widths = (knots[:-1] + knots[1:]) / 2, np.diff(knots)
    rates, lasts = loads.rate_at(middles), widths > _INSTANT * end
    power = power_at(link, rates)
    peak = float(power[lasts].max(initial=0))
    return Bill(
        energy=float(power @ widths),
        peak=peak,
        energy_charge=float(power * widths @ value_at(link.tariff, middles)),
        demand_charge=link.demand_charge * peak,
        change_charge=link.change_cost * float(np.abs(np.diff(rates[lasts])).sum()),
    )
