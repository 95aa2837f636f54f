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

from planner_app.formats.attachments.periods import Period, daily, in_order, overlaid
from planner_app.formats.attachments.siting import layer_for
from planner_app.formats.networks.tables.node_rows import matched_ids
from planner_app.formats.sources import Reading
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.columns import Field, spellings
from planner_app.formats.tabular.dates import read_times
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import MINUTES, PER_MINUTE, unit_in, words_of
from planner_app.project.project import Project
from solver import Link, Node, Problem
from solver.model import Floats
from solver.model.problem import SECONDS_PER_UNIT

WORDS = re.compile(r"tariff|outage|closure|profile|price|maintenance|demand", re.IGNORECASE)


class _Quantity(NamedTuple):
    is_of_links: bool
    field: str
    headings: tuple[str, ...]
    units: dict[str, float] | None = None
    sign: int = 1


_QUANTITIES = {
    "tariff": _Quantity(True, "cost", ("tariff", "tariffs", "cost", "price", "prices", "toll")),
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
    start_column, end_column = table.require(columns.START), table.pick(columns.END)
    name, quantity = _chosen_quantity(table, has_ends=end_column is not None)
    times = read_times(table, [start_column, end_column], problem)
    starts, ends = times.columns
    table.reject_where(np.isnan(starts), start_column, "is not a time")
    day = 86400 / SECONDS_PER_UNIT.get(problem.time_unit, 1)
    if times.is_clock_only:
        ends = np.where(ends <= starts, ends + day, ends)
    table.reject_where(ends <= starts, end_column, "is not after the start")
    days = _days_repeated(reading, problem, name, day) if times.is_clock_only else 0
    records: list = list(problem.links if quantity.is_of_links else problem.nodes)
    series = _series(table, records, name, {start_column, end_column}, problem)
    for at, entries in series.items():
        periods = [Period(starts[row], ends[row], value) for row, value in entries]
        if days:
            periods = daily(periods, day, days)
        elif times.is_clock_only:
            periods = in_order(periods, day, has_ends=end_column is not None)
        old = getattr(records[at], quantity.field)
        records[at] = replace(records[at], **{quantity.field: overlaid(old, periods, end_column is not None)})
    subject = "links" if quantity.is_of_links else "nodes"
    reading.note("Read", f"{subject.capitalize()} whose {name} now changes over time: {len(series):,}.")
    return replace(project, base=replace(problem, start=times.start, **{subject: tuple(records)}))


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


def _days_repeated(reading: Reading, problem: Problem, name: str, day: float) -> int:
    proposed = "daily" if name in ("tariff", "demand", "storage-cost") else "once"
    if reading.choose("repeat", "Clock times apply", proposed, ("once", "daily")) == "once":
        return 0
    days = min(math.ceil((problem.task.horizon or 7 * day) / day), 3660)
    reading.assume("repeat", f"The clock times apply every day. Days filled in: {days}.")
    return days


def _series(
    table: Table, records: list[Link | Node], name: str, time_columns: set[str | None], problem: Problem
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
        for row in table.kept_rows():
            if not math.isnan(values[row]):
                for at in range(len(records)) if targets is None else known[targets[row]]:
                    series[at].append((row, float(values[row])))
    return series


def _layout(
    table: Table, name: str, known: dict[str, list[int]], time_columns: set[str | None]
) -> Iterator[tuple[str | None, list[str] | None]]:
    """Each column of values, with what each of its rows applies to; None for every link."""
    quantity = _QUANTITIES[name]
    field = columns.AT_LINK if quantity.is_of_links else columns.AT_NODE
    target = table.pick(field, proposed=table.find(*field.headings, "id", "name"))
    others = [each for each in table.columns if each not in time_columns and spellings(each)[1] != "date"]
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
