"""A plan's safety in tables, which the window, the report and the CSV files share."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from planner_app.project.areas.area import Hazard, Zone
from planner_app.project.areas.spread import span
from planner_app.project.fields.jobs import counted_up, is_by_road
from planner_app.project.geometry.shapes import geometry_of
from planner_app.project.places import places_of
from planner_app.results.areas import describe_spread
from planner_app.results.palette import Palette
from planner_app.results.review import Review
from planner_app.results.summary import amount_title
from planner_app.results.terms import is_evacuation, zone_title
from planner_app.results.ticks import clock, whole_minutes
from planner_app.study.tables import Cell, Column, Table
from solver import Problem
from solver.analysis.neighbourhoods import Neighbourhood
from solver.danger.caught import own_amount
from solver.danger.latest_order import order_times
from solver.model import Ints, phrases


def order_advice(review: Review) -> str:
    """The most urgent of the latest order times, as a sentence; empty where there is no danger."""
    problem, zones = review.problem, review.zone_safety
    if late := [each.zone for each in zones if each.caught]:
        where = f" in {phrases.listing(late)}" if all(late) else ""
        advice = f"There is no time to spare: as it is, people{where} are caught."
        if (best := max(zones, key=lambda each: each.savable)).savable >= 1:
            saved = phrases.amount(problem, math.floor(best.savable + 1e-6))
            advice += f" Telling {best.zone or 'them'} to go at the start would save up to {saved}."
        return advice
    timed = [(each.spare, each.latest_order, each.zone) for each in zones if each.spare is not None]
    spare, latest, zone = min(timed, default=(math.inf, None, ""))
    if latest is None or spare == math.inf:
        return ""
    left = _spare(review, spare, none="no time")
    whose = f" for {zone_title(problem, zone)}, the most urgent" * (len(zones) > 1)
    when = _moment(review, latest) + " after the start" * (not problem.start and latest > 0)
    return f"Latest order time{whose}: {when}" + (
        "." if spare == latest > 0 and not problem.start else f", with {left} to spare."
    )


def order_time_table(review: Review) -> Table:
    problem = review.problem
    columns = (
        Column("Zone", "Zone"),
        _amount_column(review),
        Column(
            "Caught", "Caught", lambda amount: phrases.number(counted_up(problem, amount)) if amount else ""
        ),
        _time_column(review, "Told to go"),
        _time_column(review, "Danger from"),
        _time_column(review, "Latest order"),
        _time_column(review, "Time to spare", _spare),
    )
    rows: list[tuple[Cell, ...]] = []
    for each in review.zone_safety:
        latest = "too late" if each.latest_order is None else _or(each.latest_order, "any time")
        # A delay may catch no more, but where some are caught as it is the order is late already.
        spare = 0 if each.caught and each.spare else None if each.spare == math.inf else each.spare
        times = each.told, _or(each.arrival, "never"), latest, spare
        rows.append((zone_title(problem, each.zone), each.amount, each.caught, *times))
    return Table(columns, rows)


def one_way_table(review: Review) -> Table:
    problem, places = review.problem, places_of(review.problem)
    columns = (
        Column("Rank", "No."),
        Column("Only way out", "Only way out"),
        Column("Link id", ""),
        Column("Zone", "Zone"),
        _amount_column(review),
        _time_column(review, "Time needed", lambda _, time: phrases.rough_duration(problem, time, up=True)),
    )
    rows: list[tuple[Cell, ...]] = []
    for rank, each in enumerate(review.one_way_out, 1):
        zones = Counter(filter(None, (problem.node(node).zone for node in each.nodes)))
        names = phrases.listing([zone for zone, _ in zones.most_common()], 3)
        rows.append((rank, places.link(each.link), each.link, names, each.amount, each.time))
    return Table(columns, rows)


def rejected_exit_table(review: Review) -> Table:
    """With the exits that stop leading on, which come first since the plan may count on them until then."""
    problem, places = review.problem, places_of(review.problem)
    rows: list[tuple[Cell, ...]] = []
    for node in review.closing_exits:
        when = phrases.when(problem, node.deadline_of(), up=False)
        # An exit is named after its road, which may leave the zones elsewhere too and stay open there.
        ways_in = (link for link in problem.links if link.head == node.id and problem.node(link.tail).zone)
        name = next((places.link(link.id) for link in ways_in), places.node(node.id))
        rows.append((name, node.id, f"it closes {when}, as the roads beyond it are cut"))
    rows += [(places.link(link), node, why) for node, link, why in review.rejected_exits]
    return Table((Column("Road", "Road"), Column("Node id", ""), Column("Why", "Why it is no exit")), rows)


def people_table(review: Review) -> Table:
    """Who is planned for, zone by zone. Only a project knows the persons in a vehicle."""
    problem, vehicles = review.problem, dict[str, float]()
    for node in problem.nodes if review.project and is_evacuation(problem) else ():
        if node.supply or node.inflow:
            vehicles[node.zone] = vehicles.get(node.zone, 0) + own_amount(problem, node)
    if review.project is None or not 0 < sum(vehicles.values()) < math.inf:
        return Table((), [])
    project, told = review.project.seen_in(review.scenario), order_times(problem)
    drawn = {area.name: area for area in review.areas if isinstance(area, Zone)}
    rows: list[tuple[Cell, ...]] = []
    for name, amount in sorted(vehicles.items(), key=lambda entry: (not entry[0], told[entry[0]], entry[0])):
        zone, each = drawn.get(name), project.persons_each(name)
        each = each if zone and zone.population else project.persons_per_vehicle
        persons = zone.population if zone and zone.vehicles == round(amount, 3) else round(amount * each)
        curve = zone.curve if zone else project.curve
        rows.append(
            (zone_title(problem, name), persons, each, round(amount, 6), told[name], curve or "All at once")
        )
    persons_titles = ("People", "Persons per vehicle") if is_by_road(problem) else ("", "")
    columns = (
        Column("Zone", "Zone"),
        *(Column(title, title, phrases.number) for title in persons_titles),
        _amount_column(review),
        _time_column(review, "Told to go"),
        Column("Setting off", "Setting off"),
    )
    return Table(columns, rows)


def hazard_table(review: Review) -> Table:
    problem = review.problem
    columns = (
        Column("Hazard", "Hazard"),
        Column("Effect", "Effect"),
        _time_column(review, "From"),
        _time_column(review, "Until"),
        Column("Margin (min)", "Margin", lambda minutes: f"{minutes:g} min" if minutes else "none"),
        Column("Source", "Source"),
    )
    rows: list[tuple[Cell, ...]] = []
    for each in (area for area in review.areas if isinstance(area, Hazard)):
        effect = "Blocks roads" if each.only_blocks else "Endangers people"
        effect = f"Slows traffic to {each.speed_factor:.0%}" if each.speed_factor else effect
        effect = ", and ".join(filter(None, [effect, describe_spread(problem, each)]))
        times = span(each, problem)[0], _or(each.end, "the end")
        rows.append(
            (
                each.name,
                effect,
                *times,
                each.margin if each.is_dangerous else None,
                each.source or "not stated",
            )
        )
    return Table(columns, rows)


class Topic(NamedTuple):
    title: str
    table: Callable[[Review], Table]
    meaning: str = ""


TOPICS = {
    "order_times": Topic(
        "Latest order times",
        order_time_table,
        "The latest that each zone can be told to go with nobody more caught, while the others keep their "
        "times. Danger is from the hazard's first arrival in the zone, less its margin.",
    ),
    "people": Topic("People", people_table),
    "hazards": Topic("Hazards", hazard_table),
    "rejected_exits": Topic(
        "Roads that are no exit", rejected_exit_table, "These leave a zone, but do not lead to safety."
    ),
    "one_way_out": Topic(
        "Neighbourhoods with one way out",
        one_way_table,
        "If this road is lost, nobody behind it can leave. The time is for all to pass it at its capacity.",
    ),
}
"""By the name of their CSV files."""


def records(review: Review, name: str) -> Iterator[dict[str, Cell]]:
    columns, rows = TOPICS[name].table(review).for_csv()
    return ({column.key: cell for column, cell in zip(columns, row, strict=True)} for row in rows)


def streets_behind(problem: Problem, neighbourhood: Neighbourhood) -> Ints:
    """Its links, with its way out."""
    inside = np.array([problem.node_index[node] for node in neighbourhood.nodes], np.int64)
    return np.flatnonzero(np.isin(geometry_of(problem).tail, inside))


def one_way_colour(palette: Palette, place: int) -> str:
    """Never that of hazards."""
    colours = (palette.series[0], *palette.series[2:])
    return colours[place % len(colours)]


def _or(time: float, endless: str) -> Cell:
    return time if time < math.inf else endless


def _moment(review: Review, time: float) -> str:
    """Rounded down, since these are times that must not be missed."""
    time = whole_minutes(review.problem, time, review.end)[0]
    if review.problem.start:
        return clock(review.problem, time)
    return phrases.duration(review.problem, time) if time else "the start"


def _spare(review: Review, time: float, none: str = "none") -> str:
    time = whole_minutes(review.problem, time, review.end)[0]
    return phrases.duration(review.problem, time) if time else none


def _time_column(review: Review, title: str, wording: Callable[[Review, float], str] = _moment) -> Column:
    return Column(f"{title} ({review.problem.time_unit})", title, partial(wording, review))


def _amount_column(review: Review) -> Column:
    return Column(amount_title(review.problem), amount_title(review.problem), review.counted)
