"""A pumping schedule's tables for spreadsheets."""

from collections.abc import Callable, Iterator
from typing import Any

from planner_app.results.pumping.bills import pump_bills
from planner_app.results.pumping.operating import Operations
from planner_app.results.pumping.sheets import has_operations
from planner_app.results.review import Review
from planner_app.results.summary import SHORTFALLS, amount_title
from solver.pumping.shortfalls import place_of

Record = dict[str, Any]
Stamp = Callable[[str, float], Record]
"""A time's columns, under a title."""


def operating_sheet(review: Review, stamp: Stamp) -> Iterator[Record]:
    problem, operations = review.problem, Operations(review) if has_operations(review) else None
    unit = problem.amount_unit or "units"
    for day in operations.days if operations else ():
        assert operations is not None
        for order in operations.orders(day):
            yield {
                "Day": day.title,
                "Pump": review.names.located_link(order.link),
                "Link id": problem.links[order.link].id,
                **stamp("Time", order.time),
                "Order": order.action,
                f"Rate ({unit}/{problem.time_unit})": order.rate,
                f"Tank behind ({unit})": order.suction,
                f"Tank ahead ({unit})": order.discharge,
            }


def energy(review: Review) -> Iterator[Record]:
    currency = f" ({review.problem.currency})" * bool(review.problem.currency)
    for station, (pump,), volume, bill, steady in pump_bills(review):
        money = {
            "Energy charge": bill.energy_charge,
            "Demand charge": bill.demand_charge,
            "Cost of changes": bill.change_charge,
            "Bill": bill.total,
            "Bill if steady": steady,
            "Saving": steady - bill.total,
        }
        yield {
            "Station": station,
            "Pump": pump.label,
            "Link id": pump.id,
            amount_title(review.problem): volume,
            "Energy (kWh)": bill.energy,
            "Peak power (kW)": bill.peak,
            **{title + currency: value for title, value in money.items()},
        }


def shortfalls(review: Review, stamp: Stamp) -> Iterator[Record]:
    for each in review.plan.shortfalls:
        yield {
            "Kind": SHORTFALLS[each.kind],
            "Place": place_of(review.problem, each),
            "Id": each.place,
            **stamp("From", each.start),
            **stamp("Until", each.end),
            amount_title(review.problem): each.amount,
        }
