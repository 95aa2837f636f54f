"""Energy, peak power and the bill by station, beside what steady pumping would cost."""

from typing import NamedTuple

import numpy as np

from planner_app.results.review import Review
from planner_app.results.summary import Listing
from solver import Link
from solver.analysis.energy import Bill, bill_of, power_at
from solver.analysis.loads import Loads, link_loads
from solver.model import phrases
from solver.model.normal_form import normalised
from solver.model.problem import SECONDS_PER_UNIT
from solver.model.profile import change_times, listed_values, value_at


class PumpBill(NamedTuple):
    """Or that of several pumps together. Energy is in kWh and power in kW, given a curve in kW."""

    station: str
    pumps: tuple[Link, ...]
    volume: float
    bill: Bill
    steady: float  # the bill for the same volume at one rate whenever the line is open


def pump_bills(review: Review) -> list[PumpBill]:
    """A pump stands at the station where its line begins. Those of one station are neighbours."""
    if not (review.has_course and review.problem.task.traits.spans_horizon and review.costs.pumps):
        return []
    problem, end = normalised(review.ledger.problem, review.end), review.end
    hours, bills = SECONDS_PER_UNIT.get(problem.time_unit, 3600) / 3600, []
    for index, link in enumerate(problem.links):
        if link.id in review.costs.pumps:
            bill, volume = review.costs.pumps[link.id], float(review.usage.carried[index])
            steady = bill_of(link, _steady(link, volume, end), end).total
            station = review.names.place(problem.node_index[link.tail])
            bills.append(
                PumpBill(station, (link,), volume, bill._replace(energy=bill.energy * hours), steady)
            )
    return sorted(bills, key=lambda each: problem.node_index[each.pumps[0].tail])


def together(review: Review, bills: list[PumpBill]) -> PumpBill:
    """Their peak is the most that they draw at one time."""
    loads, pumps = link_loads(review.ledger), tuple(pump for each in bills for pump in each.pumps)
    times = np.union1d(loads.start, loads.end)
    middles, index = (times[:-1] + times[1:]) / 2, review.problem.link_index
    power = np.sum([power_at(pump, loads.of_link(index[pump.id]).rate_at(middles)) for pump in pumps], axis=0)
    bill = Bill(*np.sum([each.bill for each in bills], axis=0).tolist())._replace(
        peak=float(power.max(initial=0))
    )
    return PumpBill(
        bills[0].station, pumps, sum(each.volume for each in bills), bill, sum(each.steady for each in bills)
    )


def bill_listing(review: Review) -> Listing:
    """A row for each pump, one more for a station that has several, and the total."""
    bills, rows = pump_bills(review), []
    for tail in dict.fromkeys(each.pumps[0].tail for each in bills):
        own = [each for each in bills if each.pumps[0].tail == tail]
        rows += [[each.station, each.pumps[0].label, *_figures(each)] for each in own]
        rows += [[own[0].station, "All its pumps", *_figures(together(review, own))]] if len(own) > 1 else []
    rows += [["All stations", "", *_figures(together(review, bills))]] if bills else []
    header = [
        "Station",
        "Pump",
        "Energy (kWh)",
        "Peak (kW)",
        "For energy",
        "For the peak",
        "For changes",
        "Bill",
        "If steady",
    ]
    currency = f" ({review.problem.currency})" * bool(review.problem.currency)
    return Listing(f"Energy and bill{currency}", header, rows)


def saving_sentence(review: Review) -> str:
    if not (bills := pump_bills(review)):
        return ""
    steady, bill = sum(each.steady for each in bills), sum(each.bill.total for each in bills)
    paid, if_steady, difference = (
        phrases.money(review.problem, amount) for amount in (bill, steady, abs(steady - bill))
    )
    side = "saves" if steady >= bill else "costs a further"
    share = f", or {100 * abs(steady - bill) / steady:.1f} %" if steady > 0 else ""
    return (
        f"The pumps' bill is {paid}. For the same volumes at one steady rate, with no heed to the tanks, "
        f"it would be {if_steady}. This schedule {side} {difference}{share}."
    )


def _figures(pumps: PumpBill) -> list[str]:
    energy, peak, *charges = pumps.bill
    shown = [phrases.number(round(charge, 2)) if charge else "" for charge in charges]
    return [
        phrases.number(energy),
        phrases.number(peak),
        *shown,
        *(phrases.number(round(each, 2)) for each in (pumps.bill.total, pumps.steady)),
    ]


def _steady(link: Link, volume: float, end: float) -> Loads:
    """The one rate that carries the volume, held back wherever the capacity is less."""
    last_entries = end - np.array(listed_values(link.transit))
    knots = np.unique(
        np.clip([0, end, *change_times(link.capacity), *change_times(link.transit), *last_entries], 0, end)
    )
    middles, widths = (knots[:-1] + knots[1:]) / 2, np.diff(knots)
    room = np.where(middles + value_at(link.transit, middles) < end, value_at(link.capacity, middles), 0)
    room = np.minimum(room, volume / widths.min())
    rates = np.unique(np.append(room, 0))
    rate = np.interp(volume, np.minimum.outer(rates, room) @ widths, rates)
    return Loads(np.zeros(len(room), np.int64), knots[:-1], knots[1:], np.minimum(room, rate))
