"""A project and its plans as rows of the tables in `schema`, and back."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import count
from operator import attrgetter
from typing import Any, Generic, TypeVar

import msgspec
import numpy as np
from msgspec.structs import replace
from sqlalchemy import Connection, Select, Table, func, literal, select

from planner_app.project.editing.scenario_edits import scenario_names
from planner_app.project.project import Plans, Project, Solved
from planner_app.store import schema
from solver import Flows, Link, Node, Plan, Problem
from solver.model.fields import converted

Row = dict[str, Any]
Columns = dict[str, list[Any]]
Mapper = Callable[..., Iterable[Any]]
Part = TypeVar("Part", Node, Link)

_LISTS = {
    name: schema.metadata.tables[name]
    for name in (
        "road_classes",
        "zones",
        "hazards",
        "safe_areas",
        "departure_curves",
        "scenarios",
        "warnings",
    )
}
_FLOW_COLUMNS = ("link", "start", "end", "rate", "transit", "commodity")
_INTERVALS_PER_ROW = 1_000_000


def write(connection: Connection, project: Project, plans: Plans) -> None:
    # The window keeps a deleted scenario's plan, in case of undo.
    plans = {name: plans[name] for name in scenario_names(project) if name in plans}
    for name, table in _LISTS.items():
        _insert(connection, table, [_row(each) for each in getattr(project, name)])
    _insert(connection, schema.background, [_row(project.background)])
    _insert(connection, schema.people, [_row(project)])
    _write_problems(connection, [project.base, *(solved.problem for solved in plans.values())])
    _write_plans(connection, plans)


def read(connection: Connection) -> tuple[Project, Plans]:
    """Raises `msgspec.ValidationError`, `ValueError` or `LookupError` where the rows make no sense."""
    problems = _read_problems(connection)
    fields: Row = {name: _select(connection, table) for name, table in _LISTS.items()}
    (fields["background"],) = _select(connection, schema.background)
    (people,) = _select(connection, schema.people)
    project = replace(msgspec.convert(fields | people, Project), base=problems[0])
    plans = {
        row["scenario"]: Solved(problems[row["problem"]], _read_plan(connection, row))
        for row in _select(connection, schema.plans)
    }
    return project, plans


class _SharedRows(Generic[Part]):
    """Nodes or links of several problems, each distinct one once: a plan's problem is mostly the base."""

    def __init__(self, base: Sequence[Part]) -> None:
        self.parts: list[Part] = list(base)
        self._base: Sequence[Part] = base
        self._problems = [0] * len(base)  # the first that has each part
        self._rows_by_id: dict[str, list[int]] = {}

    def add(self, problem: int, parts: Sequence[Part]) -> list[list[int]]:
        """The ranges of rows that hold `parts`."""
        if parts == self._base:
            return [[0, len(parts)]] if parts else []
        if not self._rows_by_id:
            for row, part in enumerate(self.parts):
                self._rows_by_id.setdefault(part.id, []).append(row)
        ranges: list[list[int]] = []
        for part in parts:
            row = self._row_of(problem, part)
            if ranges and ranges[-1][1] == row:
                ranges[-1][1] += 1
            else:
                ranges.append([row, row + 1])
        return ranges

    def columns(self, kind: type[Part]) -> Columns:
        fields = msgspec.structs.fields(kind)
        return {"problem": self._problems} | {
            field.encode_name: list(map(attrgetter(field.name), self.parts)) for field in fields
        }

    def _row_of(self, problem: int, part: Part) -> int:
        versions = self._rows_by_id.setdefault(part.id, [])
        for row in versions:
            if self.parts[row] == part:
                return row
        versions.append(len(self.parts))
        self.parts.append(part)
        self._problems.append(problem)
        return versions[-1]


def _write_problems(connection: Connection, problems: Sequence[Problem]) -> None:
    nodes, links = _SharedRows(problems[0].nodes), _SharedRows(problems[0].links)
    rows = [
        _row(problem, node_rows=nodes.add(number, problem.nodes), link_rows=links.add(number, problem.links))
        for number, problem in enumerate(problems)
    ]
    _insert(connection, schema.problems, rows)
    _insert_columns(connection, schema.nodes, nodes.columns(Node))
    _insert_columns(connection, schema.links, links.columns(Link))


def _read_problems(connection: Connection) -> dict[int, Problem]:
    nodes = {row["row"]: converted(row, Node) for row in _select_parts(connection, schema.nodes, Node)}
    links = {row["row"]: msgspec.convert(row, Link) for row in _select_parts(connection, schema.links, Link)}
    return {
        row["row"]: replace(
            msgspec.convert(row, Problem),
            nodes=tuple(nodes[each] for first, end in row["node_rows"] for each in range(first, end)),
            links=tuple(links[each] for first, end in row["link_rows"] for each in range(first, end)),
        )
        for row in _select(connection, schema.problems)
    }


def _write_plans(connection: Connection, plans: Plans) -> None:
    rows, pieces = [], []
    for number, (scenario, solved) in enumerate(plans.items()):
        flows = solved.plan.flows
        names = {"link_ids": flows.link_ids, "commodities": flows.commodities}
        rows.append(_row(solved.plan, scenario=scenario, problem=number + 1, **names))
        for first in range(0, len(flows), _INTERVALS_PER_ROW):
            columns = {name: getattr(flows, name)[first:][:_INTERVALS_PER_ROW] for name in _FLOW_COLUMNS}
            pieces.append({"plan": number, **columns})
    _insert(connection, schema.plans, rows)
    with ThreadPoolExecutor() as pool:  # Compressing a city's plan is most of the work of saving it.
        _insert(connection, schema.flows, pieces, pool.map)


def _read_plan(connection: Connection, row: Row) -> Plan:
    pieces = [_row(Flows.from_rows()), *_select(connection, schema.flows, schema.flows.c.plan == row["row"])]
    columns = {name: np.concatenate([piece[name] for piece in pieces]) for name in _FLOW_COLUMNS}
    flows = Flows(link_ids=tuple(row["link_ids"]), commodities=tuple(row["commodities"]), **columns)
    for numbers, names in ((flows.link, flows.link_ids), (flows.commodity, flows.commodities)):
        if len(numbers) and not 0 <= numbers.min() <= numbers.max() < len(names):
            raise ValueError("a plan's flows do not match its links")
    return replace(msgspec.convert(row, Plan), flows=flows)


def _row(record: msgspec.Struct, **more: Any) -> Row:
    return dict(zip(_column_names(type(record)), msgspec.structs.astuple(record), strict=True), **more)


@cache
def _column_names(kind: type[msgspec.Struct]) -> tuple[str, ...]:
    return tuple(field.encode_name for field in msgspec.structs.fields(kind))


def _insert(connection: Connection, table: Table, rows: list[Row], mapper: Mapper = map) -> None:
    columns = {column.name: [row[column.name] for row in rows] for column in list(table.columns)[1:]}
    _insert_columns(connection, table, columns, mapper)


def _insert_columns(connection: Connection, table: Table, given: Columns, mapper: Mapper = map) -> None:
    """Converts column by column, which for a city is twice as quick as leaving it to `execute`."""
    dialect, columns = connection.dialect, []
    for column in list(table.columns)[1:]:
        values, convert = given[column.name], column.type.bind_processor(dialect)
        columns.append(mapper(convert, values) if convert else values)
    if rows := list(zip(count(), *columns)):
        connection.exec_driver_sql(str(table.insert().compile(dialect=dialect)), rows)


def _select_parts(connection: Connection, table: Table, kind: type[Part]) -> list[Row]:
    """Without the columns in which every row has the default. Most are such, and reading them is slow."""
    optional = [field for field in msgspec.structs.fields(kind) if not field.required]
    defaults = [(table.c[field.encode_name], field.default) for field in optional]
    uses = (func.max(column.is_distinct_from(literal(default, column.type))) for column, default in defaults)
    is_used = connection.execute(select(*uses)).one()
    idle = {field.encode_name for field, used in zip(optional, is_used, strict=True) if not used}
    return _rows(
        connection, select(*(each for each in table.c if each.name not in idle)).order_by(table.c.row)
    )


def _select(connection: Connection, table: Table, *conditions: Any) -> list[Row]:
    return _rows(connection, select(table).where(*conditions).order_by(table.c.row))


def _rows(connection: Connection, query: Select[Any]) -> list[Row]:
    result = connection.execute(query)
    names = [name for name, *_ in result.cursor.description]
    return [dict(zip(names, row, strict=True)) for row in result]
