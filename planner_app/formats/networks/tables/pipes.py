"""Lines and link tables that are pipes. They run full, so they take no time, and no junction holds oil."""

import math
import re

import numpy as np
from msgspec.structs import replace

from planner_app.formats.networks.streets.street import Street
from planner_app.formats.networks.tables.directions import BACKWARD, FORWARD, read_directions
from planner_app.formats.networks.tables.lengths import Drawn
from planner_app.formats.networks.tables.measures import Conventions
from planner_app.formats.sources import Reading
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.columns import Field
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import KILOWATTS, PER_MINUTE, unit_in, words_of
from solver import Link, Problem, Task
from solver.model import Floats
from solver.model.profile import highest
from solver.reachability import Digraph

POWER = Field(
    "power", "Power at capacity", ("power", "pumppower", "ratedpower", "installedpower", "kw", "hp")
)

_WORDS = re.compile(r"\b(pipes?|pipe ?lines?|pipe ?name|crude)\b")
_NAME = columns.NAME._replace(
    headings=("pipename", "pipelinename", "linename", "pipeline", *columns.NAME.headings)
)
_CAPACITY = Field("capacity", "Capacity", ("capacity", "cap", "maxflow", "maxrate", "throughput"), r"cap|bpd")
_THOUSANDS = re.compile(r"\b([km]bpd|[km]bd|[km]b d|kbbl|thousands?)\b")
_WEEK = 168


def are_pipes(table: Table, *, has_lines: bool) -> bool:
    """A layer is taken for pipes if its name or its headings say so. A plain table only if the user does."""
    if not (has_lines or table.reading.is_answered("lines")):
        return False
    texts = (table.path.stem, table.part, *(each for each in table.columns if "name" in each.casefold()))
    proposed = "pipes" if any(_WORDS.search(" ".join(words_of(text))) for text in texts) else "roads"
    if proposed == "pipes":
        table.reading.assume("lines", "The lines are pipes, to go by their names.")
    return table.reading.choose("lines", "The lines are", proposed, ("roads", "pipes")) == "pipes"


def read_pipes(
    table: Table, said: Conventions, drawn: Drawn, bearings: Floats | None = None
) -> list[Street | None]:
    """As `read_streets`. Rates are per hour."""
    ways = read_directions(table, said, bearings, may_be_implied=False)
    names, capacities = table.texts(table.pick(_NAME)), _capacities(table)
    costs, powers = np.nan_to_num(table.numbers(table.find("cost"))), read_power(table)
    pipes: list[Street | None] = [None] * len(table)
    for row in table.kept_rows():
        pipe = Link("", "", "", float(capacities[row]), 0.0, cost=float(costs[row]), name=names[row])
        if drawn.is_in_metres and drawn.lengths[row] > 0:
            pipe = replace(pipe, length=float(drawn.lengths[row]))
        pipe = with_power(table, row, pipe, float(powers[row]))
        pipes[row] = Street(None if ways[row] == BACKWARD else pipe, None if ways[row] == FORWARD else pipe)
    return pipes


def read_power(table: Table) -> Floats:
    """In kW; NaN where none is given."""
    if not (column := table.pick(POWER, proposed=table.find(*POWER.headings) or _headed(table, "power"))):
        return table.numbers(None)
    powers, stated = table.numbers(column), unit_in(column, KILOWATTS)
    table.reject_where(powers < 0, column, "must not be negative")
    return powers * KILOWATTS[table.reading.choose("power-unit", "Unit of power", stated or "kW", KILOWATTS)]


def with_power(table: Table, row: int, link: Link, power: float) -> Link:
    """A straight power curve, which draws that much at the link's highest capacity."""
    if not power > 0:
        return link
    if not 0 < (most := link.power[-1][0] if link.power else highest(link.capacity)) < math.inf:
        table.reading.tally("Warning", "Powers that were not used, for want of a capacity", table.place(row))
        return link
    return replace(link, power=((most, power),))


def as_pipeline(reading: Reading, draft: Problem) -> Problem:
    """As `completed`, for pipes."""
    for link in draft.links:
        if link.tail == link.head:
            reading.tally("Left out", "Links that end where they start", link.id)
    if not (links := tuple(link for link in draft.links if link.tail != link.head)):
        raise reading.error("holds no pipes")
    problem = replace(
        draft,
        nodes=tuple(
            node if node.supply or node.storage != math.inf else replace(node, storage=0)
            for node in draft.nodes
        ),
        links=links,
        name=draft.name or reading.path.name.partition(".")[0],
        task=Task("continuous-min-cost", "fill", _WEEK),
        time_unit="h",
        amount_unit=reading.choice("amount-unit") or "bbl",
    )
    if unlimited := sum(link.capacity == math.inf for link in links):
        reading.note(
            "Warning", f"Pipes with no capacity, which carry any amount until given one: {unlimited:,}."
        )
    reading.note(
        "Assumed", "The pipes run full, so they take no time to cross. A station has no tank until given one."
    )
    if (systems := len(np.unique(Digraph.of(problem).components()))) > 1:
        reading.note("Read", f"Separate systems: {systems:,}. Where ends should meet and do not, raise gap.")
    return problem


def _capacities(table: Table) -> Floats:
    reading, column = (
        table.reading,
        table.pick(_CAPACITY, proposed=table.find(*_CAPACITY.headings) or _headed(table, "capacity", "cap")),
    )
    words = " ".join(words_of(column or ""))
    amount = (
        "m³"
        if re.search(r"\b(m3|m³|cubic)", words)
        else "t"
        if re.search(r"\b(t|tonnes?)\b", words)
        else "bbl"
    )
    reading.choose("amount-unit", "Amounts in", amount)
    if column is None:
        return np.full(len(table), math.inf)
    values, in_thousands = table.numbers(column, unlimited=True), _THOUSANDS.search(words)
    table.reject_where(values < 0, column, "must not be negative")
    stated = (
        "per d"
        if re.search(r"\b[km]?bp?d\b", words)
        else "per h"
        if "bph" in words
        else unit_in(column, PER_MINUTE)
    )
    unit = reading.choose("capacity-unit", "Unit of capacity", stated or "per h", PER_MINUTE)
    if not stated:
        reading.assume("capacity-unit", f'"{column}" is per hour.')
    if in_thousands:
        reading.note("Assumed", f'"{column}" is in thousands.')
    return np.nan_to_num(
        values * (1000 if in_thousands else 1) * 60 * PER_MINUTE[unit], nan=math.inf, posinf=math.inf
    )


def _headed(table: Table, *words: str) -> str | None:
    """The column that begins with one of these words, whatever unit follows."""
    return next((column for column in table.columns if set(words_of(column)[:1]) & set(words)), None)
