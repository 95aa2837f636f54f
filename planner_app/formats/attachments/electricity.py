"""What a table of tariffs says of pumps: the price of their energy, their demand charge and their power."""

import math

import numpy as np
from msgspec.structs import replace

from planner_app.formats.networks.tables.pipes import POWER, read_power, with_power
from planner_app.formats.tabular.columns import Field
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import words_of
from solver import Link, Problem
from solver.model import Floats
from solver.model.problem import SECONDS_PER_UNIT

DEMAND_CHARGE = Field(
    "demand-charge", "Demand charge", ("demandcharge", "demandrate", "peakcharge", "capacitycharge")
)

_PER_KWH = {"per kWh": 1.0, "cents per kWh": 0.01, "per MWh": 0.001}


class Pumps:
    """The columns that stand beside the prices."""

    def __init__(self, table: Table) -> None:
        self.table, column = table, table.pick(DEMAND_CHARGE)
        self.charges = table.numbers(column) / (1000 if "mw" in words_of(column or "") else 1)
        table.reject_where(self.charges < 0, column, "must not be negative")
        self.powers = (
            read_power(table)
            if table.find(*POWER.headings) or table.reading.is_answered(POWER.key)
            else table.numbers(None)
        )
        self.columns = {each for each in (column, table.picked.get(POWER)) if each}

    def fitted(self, link: Link, rows: list[int]) -> Link:
        """With the power and the demand charge that its rows give."""
        link = with_power(self.table, rows[0], link, self._highest(self.powers, rows, link, "powers"))
        charge = self._highest(self.charges, rows, link, "demand charges")
        return link if math.isnan(charge) else replace(link, demand_charge=charge)

    def prices_energy(self, link: Link) -> bool:
        """Whether the prices are those of its energy, and not of each unit that it carries."""
        if stated_unit(self.table) and not link.power:
            what = "Links with no power curve, which pay nothing for energy until given one"
            self.table.reading.tally("Warning", what, link.label)
        return bool(link.power or stated_unit(self.table))

    def _highest(self, values: Floats, rows: list[int], link: Link, what: str) -> float:
        given = np.unique(values[rows][values[rows] > 0])
        if len(given) > 1:
            self.table.reading.tally(
                "Warning", f"Links with several {what}, of which the highest counts", link.label
            )
        return float(given[-1]) if len(given) else math.nan


def stated_unit(table: Table) -> str:
    """The unit of energy prices that the headings name; empty if none."""
    for heading in table.columns:
        words = set(words_of(heading.casefold()))
        if "mwh" in words:
            return "per MWh"
        if "kwh" in words:
            return (
                "cents per kWh"
                if words & {"c", "ct", "cent", "cents", "p", "pence"} or "¢" in heading
                else "per kWh"
            )
    return ""


def tariff_factor(table: Table, problem: Problem) -> float:
    """From the table's prices to those of one kW for one of the problem's time units."""
    unit = table.reading.choose(
        "price-unit", "Prices of energy are", stated_unit(table) or "per kWh", _PER_KWH
    )
    if not stated_unit(table):
        table.reading.assume("price-unit", "For links with a power curve, the prices are per kWh.")
    return _PER_KWH[unit] * SECONDS_PER_UNIT.get(problem.time_unit, 3600) / 3600
