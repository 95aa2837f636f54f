"""What tables of people and of shelters share: a column of amounts, and perhaps a column of nodes."""

import re
from dataclasses import replace

import numpy as np

from planner_app.formats.networks.tables.node_rows import matched_ids
from planner_app.formats.sources import NONE
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.columns import Field, looks_like, spellings
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import words_of
from planner_app.numerals import BLANKS, is_number, read_number
from solver import Problem
from solver.model import Floats, Ints, phrases

_NO_DATA = (-99, -999, -9999, -99999, -999999, -666666666, -888888888, -999999999)
_NO_AMOUNT = re.compile(
    r"id\b|\b(fid|no|nr|x|y|z|node|year|zip|tel|fax)\b|fips|fp\d*\b|ce\d\d|code|zip|phone|tract|"
    r"lat(itude)?\d*\b|lon(g|gitude)?\d*\b|elev|height|area|leng|perim|aland|awater|dens|pct|percent|share|"
    r"stage|phase|wave|priority|rank|level|zone|delay|start|time|release"
)
_OF_SOME = re.compile(
    r"male|\bage|under|over|plus|\d\d ?(to|up)|child|elder|senior|disab|change|\bper\b|\bpets?\b"
)


def amounts_of(table: Table, field: Field, *, unlimited: bool = False) -> tuple[str | None, Floats, float]:
    """The column, its numbers with NaN for no data, and how many of them make one unit of the problem."""
    column = table.pick(field) if table.reading.is_answered(field.key) else _column_of(table, field)
    # People seldom come in thousandths.
    amounts = replace(table, is_point_doubtful=True).numbers(column, unlimited=unlimited)
    for row in np.flatnonzero(np.isin(amounts, _NO_DATA)).tolist():
        what = f'Placeholders in "{column}", taken as blank'
        table.reading.tally("Repaired", what, f"{amounts[row]:.0f}")
        amounts[row] = np.nan
    table.reject_where(amounts < 0, column, "must not be negative")
    reading = table.reading
    if reading.travel == "walking" or {"vehicles", "cars", "supply", "demand"} & {*words_of(column or "")}:
        return column, amounts, 1
    if reading.persons_per_vehicle == 1 and (column or not unlimited):
        reading.note("Assumed", "Each person counts as one vehicle.")
    return column, amounts, reading.persons_per_vehicle


def _column_of(table: Table, field: Field) -> str | None:
    """By a known heading, or one like it. If there are only other columns of numbers, the user is asked."""
    numeric = [
        name for name in table.columns if name not in table.picked.values() and _holds_amounts(table, name)
    ]
    alike = [
        name for name in numeric if looks_like(name, field) and not _OF_SOME.search(" ".join(words_of(name)))
    ]
    if known := table.find(*field.headings):
        alike = [
            name for name in table.columns if spellings(name)[1] == spellings(known)[1] and " (2)" not in name
        ]
    # Of the same count in several years, the latest.
    years = {re.sub(r"(19|20)?\d\d$", "", spellings(name)[0]) for name in alike}
    found = max(alike, key=lambda name: spellings(name)[0]) if len(years) == 1 else known
    if found is None and numeric:
        table.reading.choose(field.key, field.label, "", [*numeric, NONE])
        names = phrases.listing([f'"{name}"' for name in numeric], most=12)
        raise table.fault(
            f'has no column known to give "{field.label}". '
            f"Its columns of numbers are {names}; set {field.key} to one, or to none"
        )
    if found and (found != known or len(alike) > 1):
        table.reading.assume(field.key, f'"{found}" gives "{field.label}".')
    return table.pick(field, proposed=found)


def _holds_amounts(table: Table, column: str) -> bool:
    cells = [cell for cell in table.columns[column][:200] if cell.casefold() not in BLANKS]
    numbers = [read_number(cell) for cell in cells if is_number(cell)]
    is_serial = len(numbers) > 3 and numbers[0] in (0, 1) and (np.diff(numbers) == 1).all()
    is_numeric = len(numbers) > len(cells) / 2 and any(numbers) and not is_serial
    return is_numeric and not _NO_AMOUNT.search(" ".join(words_of(column)))


def named_nodes(table: Table, problem: Problem) -> tuple[Ints, Ints]:
    """The good rows, and the position of the node that each names by its id or its name."""
    column = table.pick(columns.AT_NODE, proposed=table.find(*columns.AT_NODE.headings, "id"))
    if column is None:
        raise table.fault('does not say where anything is. It needs columns "x" and "y", or a column "node"')
    index = {node.name: at for at, node in enumerate(problem.nodes) if node.name} | problem.node_index
    names = matched_ids(table, column, index)
    rows = [*table.kept_rows()]
    return np.array(rows, dtype=np.int64), np.array([index[names[row]] for row in rows], dtype=np.int64)


def whole(amounts: Floats) -> Floats:
    """Whole numbers with the same total, rounded up, by giving what is left to the largest remainders."""
    floors = np.floor(amounts.round(6))
    left = int(np.ceil(round(amounts.sum() - floors.sum(), 4)))
    floors[np.argsort(floors - amounts, kind="stable")[: max(left, 0)]] += 1
    return floors


def plain_amounts(table: Table, problem: Problem, field: str) -> list[float]:
    if problem.commodities:
        raise table.fault("cannot be added to a problem that has several commodities")
    return [getattr(node, field) or 0 for node in problem.nodes]
