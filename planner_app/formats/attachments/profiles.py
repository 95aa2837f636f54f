"""Tariffs, demands, outages and other values over time, from a table with clock times or dates.

A row gives a value from its time until the next row's or, if there is a column of ends, until then.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from planner_app.formats.attachments.electricity import Pumps, tariff_factor
from planner_app.formats.attachments.periods import Period, first_clash, first_gap, overlaid
from planner_app.formats.attachments.siting import layer_for
from planner_app.formats.attachments.timetable import Timetable, read_timetable
from planner_app.formats.networks.tables.node_rows import matched_ids
from planner_app.formats.sources import Reading
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.columns import Field
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import MINUTES, PER_MINUTE, unit_in, words_of
from planner_app.project.project import Project
from solver import Link, Node, Problem, Profile
from solver.model import Floats, Varying, phrases
from solver.model.profile import change_times, scaled
from solver.model.reshaping import keeping_repeats

WORDS = re.compile(r"tariff|outage|closure|profile|price|maintenance|demand", re.IGNORECASE)


class _Quantity(NamedTuple):
    is_of_links: bool
    field: str
    headings: tuple[str, ...]
    units: dict[str, float] | None = None
    sign: int = 1


_QUANTITIES = {
    "tariff": _Quantity(
        True,
        "cost",
        (
            "tariff",
            "tariffs",
            "cost",
            "price",
            "prices",
            "toll",
            "energyprice",
            "energycharge",
            "energyrate",
            "pricekwh",
            "priceperkwh",
            "pricemwh",
            "pricepermwh",
        ),
    ),
    "capacity": _Quantity(True, "capacity", ("capacity",), PER_MINUTE),
    "transit": _Quantity(True, "transit", ("transit", "traveltime"), MINUTES),
    "min-flow": _Quantity(True, "min_flow", ("minflow",), PER_MINUTE),
    "demand": _Quantity(False, "inflow", ("demand", "demands", "consumption", "offtake"), PER_MINUTE, -1),
    "inflow": _Quantity(False, "inflow", ("inflow", "production", "supply", "departures"), PER_MINUTE),
    "storage": _Quantity(False, "storage", ("storage",)),
    "storage-cost": _Quantity(False, "storage_cost", ("storagecost",), PER_MINUTE),
    "outage": _Quantity(True, "capacity", ("outage", "outages", "closure", "closures", "maintenance")),
}
_VALUE = Field("value", "Value", ("value", "rate", "amount"))


def attach(reading: Reading, project: Project) -> Project:
    problem, table = project.base, layer_for(reading, WORDS, ())
    timetable = read_timetable(table, problem)
    name, quantity = _chosen_quantity(table, has_ends=timetable.has_ends)
    days = _days_repeated(reading, problem, name, timetable) if timetable.is_clock_only else 0
    records: list = list(problem.links if quantity.is_of_links else problem.nodes)
    pumps = Pumps(table) if name == "tariff" else None
    series = _series(table, records, name, {*table.used, *(pumps.columns if pumps else ())}, problem)
    problem, checked = replace(problem, start=timetable.start), dict[tuple, list[Period]]()
    for at, entries in series.items():
        if (key := tuple(entries)) not in checked:
            checked[key] = timetable.periods(entries, days, may_overrun=name == "outage")
            _require_one_value(table, checked[key], records[at].label)
        record = pumps.fitted(records[at], [row for row, _ in entries]) if pumps else records[at]
        field = "tariff" if pumps and pumps.prices_energy(record) else quantity.field
        old = getattr(record, field)
        if isinstance(old, dict):
            raise table.fault(f'names no commodity, but "{record.label}" has an inflow for each')
        _note_reach(table, problem, checked[key], record.label, is_free=name == "tariff" and not old)
        if field == "tariff":
            factor = tariff_factor(table, problem)
            entries = [(row, scaled(value, factor)) for row, value in entries]
        if checked[key]:
            new = _laid_over(
                old, timetable, entries, days, repeats=field == "tariff", may_overrun=name == "outage"
            )
            record = replace(record, **{field: new})
        records[at] = record
        if days:
            when = "on their days" if timetable.weekdays else "every day"
            filled = "" if field == "tariff" else f" Days filled in: {days}."
            reading.assume("repeat", f"The clock times apply {when}.{filled}")
    for at in series if quantity.field == "capacity" else ():
        if problem.link_index.get(back := f"{records[at].id}r", at) not in series:
            reading.tally("Assumed", "Links whose way back is not named, and is unchanged", back)
    subject = "links" if quantity.is_of_links else "nodes"
    reading.note("Read", f"{subject.capitalize()} whose {name} now changes over time: {len(series):,}.")
    return replace(project, base=replace(problem, **{subject: tuple(records)}))


def _laid_over(
    old: Varying,
    timetable: Timetable,
    entries: list[tuple[int, float]],
    days: int,
    *,
    repeats: bool,
    may_overrun: bool,
) -> Varying:
    """The quantity with the rows' values. With `repeats`, clock times hold for ever, not just for `days`."""

    def laid(once: Varying, days: int) -> Varying:
        return overlaid(once, timetable.periods(entries, days, may_overrun=may_overrun), timetable.has_ends)

    if not (days and repeats):
        periods = timetable.periods(entries, days, may_overrun=may_overrun)
        last = np.nanmax([(each.start, each.end) for each in periods])
        return keeping_repeats(lambda once: laid(once, days), [old], max(float(last), 0))
    period = timetable.day * (7 if timetable.weekdays else 1)
    is_covered = not first_gap(timetable.periods(entries, 8, may_overrun=may_overrun), period)
    return keeping_repeats(
        lambda once, span: laid(once, math.ceil(change_times(span)[-1] / timetable.day)),
        [0 if is_covered else old, Profile.steps([(0, 0)], period)],
    )


def _require_one_value(table: Table, periods: list[Period], subject: str) -> None:
    """Where rows clash, the question is which are meant: those of one area or season, or the shorter."""
    if (clash := first_clash(periods)) is None:
        return
    one, other = sorted(clash, key=lambda period: period.row)
    kinds = (
        name
        for name, cells in table.columns.items()
        if name not in table.used and cells[one.row] != cells[other.row]
    )
    if (kind := next(kinds, None)) and not table.reading.is_answered("rows"):
        table.reading.choose("rows", "Rows to use", "", _rows_options(table, kind)[:40])
        cure = f'They differ in "{kind}"; set rows to the ones that are meant'
    elif abs((one.end - one.start) - (other.end - other.start)) > 1e-8:
        if table.reading.choose("overlaps", "Where periods overlap", "", ("shorter",)):
            return
        cure = "Correct one, or set overlaps to shorter if the shorter period counts"
    else:
        cure = "Remove one; if the clocks go back, give each time its zone"
    values = f"{phrases.number(abs(one.value))} and {phrases.number(abs(other.value))}"
    places = f"{table.place(one.row)} and {table.place(other.row)}"
    raise table.fault(f'{places} give "{subject}" two values at one time, {values}. {cure}')


def _rows_options(table: Table, column: str) -> list[str]:
    return [f"{column}={cell}" for cell in dict.fromkeys(table.columns[column])]


def _wanted_rows(table: Table) -> list[int]:
    """All, or those that the user has chosen, as by area=North."""
    if not table.reading.is_answered("rows"):
        return [*table.kept_rows()]
    column = table.find(table.reading.source.answers["rows"].partition("=")[0])
    if column is None:
        raise table.fault("rows must name a column and one of its values, like area=North")
    answer = table.reading.choose("rows", "Rows to use", "", _rows_options(table, column))
    rows = [row for row in table.kept_rows() if f"{column}={table.texts(column)[row]}" == answer]
    table.reading.note("Left out", f"Rows that do not have {answer}: {len(table) - len(rows):,}.")
    return rows


def _note_reach(
    table: Table, problem: Problem, periods: list[Period], subject: str, *, is_free: bool
) -> None:
    horizon = problem.task.horizon or math.inf
    if not any(period.start < horizon and not period.end <= 0 for period in periods):
        table.reading.tally("Warning", "Its times are all outside the plan's. Unchanged", subject)
    elif is_free and (gap := first_gap(periods, problem.task.horizon or max(each.start for each in periods))):
        start, end = (phrases.moment(problem, time) for time in gap)
        table.reading.tally(
            "Warning", f"Links with no price from {start} to {end}, which are free then", subject
        )


def _chosen_quantity(table: Table, *, has_ends: bool) -> tuple[str, _Quantity]:
    in_name = {*words_of(table.path.stem), *words_of(table.part)}
    by_heading = [
        name for name, each in _QUANTITIES.items() if name != "outage" and table.find(*each.headings)
    ]
    by_name = [name for name, each in _QUANTITIES.items() if in_name.intersection(each.headings)]
    by_shape = ["outage"] if has_ends and not table.has(_VALUE) else []
    name = table.reading.choose(
        "quantity", "The table gives", [*by_heading, *by_name, *by_shape, ""][0], _QUANTITIES
    )
    if not name:
        raise table.fault(
            f"does not say what its values are; set quantity to one of {', '.join(_QUANTITIES)}"
        )
    for other in by_heading:
        if other != name:
            table.reading.note("Left out", f"Its {other}; import it again with quantity set to {other}.")
    return name, _QUANTITIES[name]


def _days_repeated(reading: Reading, problem: Problem, name: str, timetable: Timetable) -> int:
    proposed = "daily" if name in ("tariff", "demand", "storage-cost") or timetable.weekdays else "once"
    if reading.choose("repeat", "Clock times apply", proposed, ("once", "daily")) == "once":
        return 0
    return min(math.ceil((problem.task.horizon or 7 * timetable.day) / timetable.day), 3660)


def _series(
    table: Table, records: list[Link | Node], name: str, time_columns: set[str], problem: Problem
) -> dict[int, list[tuple[int, float]]]:
    """For each node or link, by position, the rows that apply to it and their values."""
    quantity, positions = _QUANTITIES[name], defaultdict(list)
    for at, record in enumerate(records):
        positions[record.name].append(at)
    positions.pop("", None)
    known = positions | {record.id: [at] for at, record in enumerate(records)}
    series = defaultdict(list)
    for column, targets in _layout(table, name, known, time_columns):
        values = _values(table, column, quantity, problem)
        for row in np.flatnonzero(np.isnan(values)).tolist():
            table.reading.tally("Left out", "Empty cells, where the value before goes on", table.place(row))
        for row in _wanted_rows(table):
            if not math.isnan(values[row]):
                for at in range(len(records)) if targets is None else known[targets[row]]:
                    series[at].append((row, float(values[row])))
    return series


def _layout(
    table: Table, name: str, known: dict[str, list[int]], time_columns: set[str]
) -> Iterator[tuple[str | None, list[str] | None]]:
    """Each column of values, with what each of its rows applies to; None for every link."""
    quantity = _QUANTITIES[name]
    field = columns.AT_LINK if quantity.is_of_links else columns.AT_NODE
    target = table.pick(field, proposed=table.find(*field.headings, "id", "name"))
    others = [each for each in table.columns if each not in time_columns]
    wide = {
        each: bare
        for each in others
        if (bare := re.sub(r"\s*[(\[].*", "", each)) in known or (bare := each) in known
    }
    if target is None and wide and name != "outage":
        for column in others:
            if column in wide:
                yield column, [wide[column]] * len(table)
            else:
                table.reading.tally("Left out", f"Columns that name no {field.key}", column)
        return
    if target is None and name != "tariff":
        table.require(field)
    if target is None:
        table.reading.assume("link", "The table names no link, so the tariff applies to all of them.")
    value = (
        None
        if name == "outage"
        else table.require(_VALUE._replace(headings=quantity.headings + _VALUE.headings))
    )
    yield value, matched_ids(table, target, known, field.key) if target else None


def _values(table: Table, column: str | None, quantity: _Quantity, problem: Problem) -> Floats:
    if column is None:
        return np.zeros(len(table))
    values = table.numbers(column, unlimited=quantity.field in ("capacity", "storage"))
    if quantity.field not in ("cost", "storage_cost", "inflow") or quantity.sign < 0:
        table.reject_where(values < 0, column, "must not be negative")
    if quantity.units and problem.time_unit != "step":
        own = problem.time_unit if quantity.units is MINUTES else f"per {problem.time_unit}"
        stated = unit_in(column, quantity.units)
        unit = table.reading.choose("value-unit", "Unit of the values", stated or own, quantity.units)
        if not stated:
            table.reading.assume("value-unit", f"The values are in the problem's own unit, “{own}”.")
        values = values * (quantity.units[unit] / quantity.units[own])
    return values * quantity.sign + 0.0
