"""The result files that scripts rely on: summary.json and flows.csv."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from planner_app.atomic import together
from planner_app.errors import InputError
from planner_app.formats.csv_cells import csv_cell, write_cells
from planner_app.formats.summary_file import read_summary, write_summary
from planner_app.formats.table_files import read_table
from solver import Flows, Plan, Problem
from solver.model import Floats, Ints

SUMMARY = "summary.json"
FLOWS = "flows.csv"


def write_results(folder: Path, problem: Problem, plan: Plan) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with together():
        _write_flows(folder / FLOWS, plan.flows, has_commodities=bool(problem.commodities))
        write_summary(folder / SUMMARY, problem, plan)


def read_plan(folder: Path, problem: Problem) -> Plan:
    """The plan in a folder, whoever wrote it. Transit times that it does not state are NaN."""
    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder. Name the one that holds {SUMMARY} and {FLOWS}.")
    return read_summary(folder / SUMMARY, _read_flows(folder / FLOWS, problem))


def _write_flows(path: Path, flows: Flows, *, has_commodities: bool) -> None:
    """Each distinct value is worded once, which is many times quicker than wording each row."""
    columns = {
        "link": _cells(flows.link_ids)[flows.link],
        "start": _number_cells(flows.start),
        "end": _number_cells(flows.end),
        "rate": _number_cells(flows.rate),
        **({"commodity": _cells(flows.commodities)[flows.commodity]} if has_commodities else {}),
        "transit": _number_cells(flows.transit),
    }
    write_cells(path, columns, zip(*columns.values(), strict=True))


def _cells(values: Sequence[object]) -> NDArray[np.object_]:
    return np.array([*map(csv_cell, values)], dtype=object)


def _number_cells(values: Floats) -> NDArray[np.object_]:
    distinct = np.unique(values).astype(np.float64)
    return _cells(distinct.tolist())[np.searchsorted(distinct, values)]


def _read_flows(path: Path, problem: Problem) -> Flows:
    table = read_table(path)
    columns = {name: table.find(name) for name in ("link", "start", "end", "rate")}
    if len(problem.commodities) > 1:
        columns["commodity"] = table.find("commodity")
    for name, column in columns.items():
        if column is None:
            raise table.fault(f'has no column "{name}"; it needs {", ".join(columns)}')
        if "" in table.texts(column):
            raise table.error(table.texts(column).index(""), column, "is empty")
    start, end, rate, transit = (
        table.numbers(table.find(name)) for name in ("start", "end", "rate", "transit")
    )
    link_ids, link = _numbered(table.texts(columns["link"]), tuple(problem.link_index))
    goods, good = problem.commodities or ("",), np.zeros_like(link)
    if "commodity" in columns:
        goods, good = _numbered(table.texts(columns["commodity"]), goods)
    return Flows(link_ids, link, start, end, rate, transit, good, goods)


def _numbered(cells: Sequence[str], names: tuple[str, ...]) -> tuple[tuple[str, ...], Ints]:
    """The names, followed by any cells that match none, and each cell's place among them."""
    places = {name: place for place, name in enumerate(names)}
    if strange := [cell for cell in dict.fromkeys(cells) if cell not in places]:
        lookalikes: dict[str | float, list[int]] = {}
        for place, name in enumerate(names):
            lookalikes.setdefault(_as_a_spreadsheet_sees(name), []).append(place)
        for cell in strange:
            meant = lookalikes.get(_as_a_spreadsheet_sees(cell), [])
            places[cell] = meant[0] if len(meant) == 1 else len(names)
            names += () if len(meant) == 1 else (cell,)
    return names, np.fromiter(map(places.__getitem__, cells), np.int64, len(cells))


def _as_a_spreadsheet_sees(text: str) -> str | float:
    """Saving again turns 007 into 7, 1.10 into 1.1 and true into TRUE."""
    with suppress(ValueError):
        return float(text.replace(",", "."))
    text = text.strip()
    return text.lower() if text.lower() in ("true", "false") else text
