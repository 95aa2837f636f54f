"""A pumping schedule's pages, worded for the window and for print."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from msgspec.structs import replace

from planner_app.project.fields.jobs import is_pumped
from planner_app.results.pumping.bills import bill_listing, saving_sentence
from planner_app.results.pumping.operating import WHOLE_PLAN, Day, Operations
from planner_app.results.review import Review
from planner_app.results.summary import SHORTFALLS, Listing, amount_title
from solver import Problem
from solver.model import Shortfall, phrases
from solver.pumping.shortfalls import place_of


class Sheet(NamedTuple):
    title: str
    lead: str
    listings: Callable[[], list[Listing]]  # worded only when asked for, since a month has many


def has_operations(review: Review) -> bool:
    return is_pumped(review.problem) and review.has_course


def overview_sheets(review: Review) -> list[Sheet]:
    """What falls short, if anything does, and the bill."""
    short = Sheet("What falls short", "", partial(shortfall_listings, review))
    bill = Sheet("Energy and bill", saving_sentence(review), lambda: [bill_listing(review)])
    return [short] * bool(review.plan.shortfalls) + [bill] * bool(bill.lead)


def day_sheets(review: Review) -> list[Sheet]:
    operations = Operations(review)
    return [
        Sheet(day.title, _warning(review, day), partial(_day, operations, day)) for day in operations.days
    ]


def shortfall_totals(review: Review) -> dict[str, float]:
    totals: dict[str, float] = {}
    for each in review.plan.shortfalls:
        totals[SHORTFALLS[each.kind]] = totals.get(SHORTFALLS[each.kind], 0) + each.amount
    return totals


def shortfall_listings(review: Review) -> list[Listing]:
    problem, rows = review.problem, dict[str, list[list[str]]]()
    for each in _unbroken(review.plan.shortfalls):
        until = phrases.moment(problem, each.end) if each.end > each.start else ""
        cells = [
            place_of(problem, each),
            phrases.number(each.amount),
            phrases.moment(problem, each.start),
            until,
        ]
        rows.setdefault(SHORTFALLS[each.kind], []).append(cells)
    header = [amount_title(problem), "From", "Until"]
    return [
        Listing(title, [title, *header], rows[title])
        for title in dict.fromkeys(SHORTFALLS.values())
        if title in rows
    ]


def _unbroken(shortfalls: tuple[Shortfall, ...]) -> list[Shortfall]:
    """Those that follow on without a pause, whatever their rates, as one."""
    series: dict[tuple[str, str, str], list[Shortfall]] = {}
    for each in shortfalls:
        earlier = series.setdefault((each.kind, each.place, each.commodity), [])
        if earlier and math.isclose(earlier[-1].end, each.start):
            each = replace(each, start=earlier[-1].start, amount=earlier.pop().amount + each.amount)
        earlier.append(each)
    return sorted((each for part in series.values() for each in part), key=lambda each: each.start)


def _warning(review: Review, day: Day) -> str:
    places: dict[str, dict[str, None]] = {}
    for each in review.plan.shortfalls:
        is_then = day.start <= each.start < day.end or each.start <= day.start < each.end
        if is_then or each.start == day.end == review.end:
            places.setdefault(SHORTFALLS[each.kind], {})[place_of(review.problem, each)] = None
    return " ".join(f"{title}: {phrases.listing(list(names))}." for title, names in places.items())


def _day(operations: Operations, day: Day) -> list[Listing]:
    review, problem = operations.review, operations.problem
    factor, per = phrases.hourly(problem)
    unit, noise = (
        problem.amount_unit or "units",
        1e-9 * max((level.peak for level in review.levels), default=0),
    )

    def held(amount: float | None) -> str:
        return "" if amount is None or amount == math.inf else phrases.number(amount * (abs(amount) > noise))

    orders = [
        [
            review.names.located_link(order.link),
            _clock(problem, order.time, day),
            order.action,
            phrases.number(order.rate * factor) if order.rate else "",
            held(order.suction),
            held(order.discharge),
        ]
        for order in operations.orders(day)
    ]
    tanks = [[review.names.place(tank.node), *map(held, tank[1:])] for tank in operations.tanks(day)]
    return [
        Listing(
            "Pumps", ["Pump", "Time", "Order", f"Rate ({unit}/{per})", "Tank behind", "Tank ahead"], orders
        ),
        Listing(
            f"Tanks ({unit})",
            ["Tank", "Opening", "Lowest", "Highest", "Closing", "Least allowed", "Most allowed"],
            tanks,
        ),
    ]


def _clock(problem: Problem, time: float, day: Day) -> str:
    """The time of day alone, since the sheet names the day."""
    then, moment = phrases.calendar_time(problem, time), phrases.moment(problem, time)
    if day.title == WHOLE_PLAN:
        return moment
    return phrases.time_of_day(then, seconds=bool(then.second)) if then else moment.rpartition(", ")[2]
