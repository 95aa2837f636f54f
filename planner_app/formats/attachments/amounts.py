"""What tables of people and of shelters share: a column of amounts, and perhaps a column of nodes."""

import numpy as np

from planner_app.formats.networks.tables.node_rows import matched_ids
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.columns import Field
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import words_of
from solver import Problem
from solver.model import Floats, Ints


def amounts_of(table: Table, field: Field, *, unlimited: bool = False) -> tuple[str | None, Floats, float]:
    """The column, its numbers, and how many of them make one unit of the problem."""
    column = table.pick(field)
    amounts = table.numbers(column, unlimited=unlimited)
    table.reject_where(amounts < 0, column, "must not be negative")
    reading = table.reading
    if reading.travel == "walking" or {"vehicles", "cars", "supply", "demand"} & {*words_of(column or "")}:
        return column, amounts, 1
    if reading.persons_per_vehicle == 1 and (column or not unlimited):
        reading.note("Assumed", "Each person counts as one vehicle.")
    return column, amounts, reading.persons_per_vehicle


def named_nodes(table: Table, problem: Problem) -> tuple[Ints, Ints]:
    """The good rows, and the position of the node that each names by its id or its name."""
    column = table.pick(columns.AT_NODE, proposed=table.find(*columns.AT_NODE.headings, "id"))
    if column is None:
        raise table.fault('does not say where anything is. It needs columns "x" and "y", or a column "node"')
    index = {node.name: at for at, node in enumerate(problem.nodes) if node.name} | problem.node_index
    names = matched_ids(table, column, index)
    rows = [*table.kept_rows()]
    return np.array(rows, dtype=np.int64), np.array([index[names[row]] for row in rows], dtype=np.int64)


def plain_amounts(table: Table, problem: Problem, field: str) -> list[float]:
    if problem.commodities:
        raise table.fault("cannot be added to a problem that has several commodities")
    return [getattr(node, field) or 0 for node in problem.nodes]
