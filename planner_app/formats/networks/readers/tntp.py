"""The text files of the Transportation Networks collection: a network, its nodes and its trips."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.formats.catalogue import suffix_of
from planner_app.formats.networks.readers.trips import wants_trips, with_trips
from planner_app.formats.networks.streets.completion import completed
from planner_app.formats.networks.tables.link_tables import network_of_tables
from planner_app.formats.networks.tables.measures import Conventions
from planner_app.formats.sources import Reading
from planner_app.formats.table_files import read_table
from planner_app.formats.tabular.rows import Row
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import KM_PER_HOUR, MINUTES, PER_MINUTE, unit_in
from planner_app.numerals import is_number, read_number
from planner_app.project.geometry.projection import METRES
from solver import Problem

ARRIVALS = " in"
"""Ends the id of the node at which traffic arrives in a zone."""

_COLUMNS = ("init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power", "speed")
_KIND = re.compile(r"[-_ ]?(network|net|nodes?|trips|coordinates|flow)", re.IGNORECASE)


def read(reading: Reading) -> Problem:
    text = reading.text_of(reading.path)
    metadata = {
        key.strip().upper(): value.strip()
        for key, value in re.findall(r"(?m)^[ \t]*<([^<>\n]*)>(.*)", text[:20_000])
    }
    headings = [each.strip() for each in metadata.get("ORIGINAL HEADER", "").lstrip("~ \t").split("\t")]
    remarks = re.findall(r"(?im)^[ \t]*~(.*capacity.*)", text[:20_000])
    links = _link_table(reading, text, remarks[-1] if remarks else "")
    if (stated := _whole(metadata.get("NUMBER OF LINKS", ""))) and stated != len(links):
        reading.note(
            "Warning", f"It says that it has {stated:,} links, but has {len(links):,}. Is it cut short?"
        )
    if len(headings) < 5 and remarks:
        headings = [each.strip() for each in remarks[-1].strip().split("\t")]
    draft = network_of_tables(links, _node_table(reading, links), _conventions(headings))
    draft = replace(draft, name=_KIND.split(reading.path.stem)[0])
    if (path := sibling(reading.path, "trips")) and wants_trips(reading):
        draft = with_trips(reading, draft, _trips(reading, path, draft), path)
    return _with_zones_closed(reading, completed(reading, draft), _whole(metadata.get("FIRST THRU NODE", "")))


def sibling(path: Path, kind: str, suffix: str = "") -> Path | None:
    """The file of that kind whose name starts as this one's does."""
    prefix = _KIND.split(path.name)[0].casefold()
    matches = (
        each
        for each in sorted(path.parent.iterdir())
        if suffix_of(each) == (suffix or suffix_of(path))
        and _KIND.split(each.name)[0].casefold() == prefix
        and re.search(kind, each.name[len(prefix) :], re.IGNORECASE)
    )
    return next(matches, None)


def _rows(text: str) -> Iterator[Row]:
    for line, content in enumerate(text.split("\n"), 1):
        cells = content.partition("~")[0].replace(";", " ").split()
        if cells and not cells[0].startswith("<"):
            yield line, cells


def _table(reading: Reading, path: Path, rows: list[Row], headings: tuple[str, ...], least: int) -> Table:
    if rows and not any(map(is_number, rows[0][1])):
        rows = rows[1:]
    cells = {
        heading: [row[at] if at < len(row) else "" for _, row in rows]
        for at, heading in enumerate(headings)
        if heading
    }
    table = Table(reading, path, {**cells}, [line for line, _ in rows], is_typed=True)
    for row, (_, values) in enumerate(rows):
        if len(values) < least:
            table.reject(row, headings[len(values)], "is missing")
    return table


def _link_table(reading: Reading, text: str, header: str) -> Table:
    """The first columns are fixed by the format. Lanes, if there are any, come last."""
    rows = list(_rows(text))
    headings = [each if each not in ("b", "power") else "" for each in _COLUMNS]
    if rows and header.replace(";", "").split()[-1:] == ["lanes"]:
        headings += [""] * (len(rows[-1][1]) - len(headings) - 1) + ["lanes"]
    return _table(reading, reading.path, rows, tuple(headings), least=5)


def _conventions(headings: list[str]) -> Conventions:
    capacity, length, time, _, _, speed = (headings + [""] * 8)[2:8]
    return Conventions(
        length_unit=unit_in(length, METRES),
        speed_unit=unit_in(speed, KM_PER_HOUR),
        time_unit=unit_in(time, MINUTES),
        capacity_unit=unit_in(capacity, PER_MINUTE),
        is_per_lane="lane" in capacity.casefold(),
        are_lanes_each_way=True,
    )


def _node_table(reading: Reading, links: Table) -> Table | None:
    path = reading.companions.get("nodes")
    path = path or sibling(reading.path, "node") or sibling(reading.path, "node|coord", ".geojson")
    if path is None:
        return None
    reading.note("Read", f"The nodes are from {path.name}.")
    if suffix_of(path) == ".geojson":
        return read_table(path, reading)
    return _table(reading, path, list(_rows(reading.text_of(path))), ("node", "x", "y"), least=3)


def _trips(reading: Reading, path: Path, network: Problem) -> dict[str, float]:
    trips: dict[str, float] = defaultdict(float)
    origin = ""
    for line, content in enumerate(reading.text_of(path).split("\n"), 1):
        content = content.partition("~")[0].strip()
        if content[:6].casefold() == "origin":
            origin = content[6:].strip()
        elif content and not content.startswith("<"):
            try:
                amounts = [_amount(pair) for pair in content.split(";") if pair.strip()]
            except ValueError:
                raise InputError(f"{path}, line {line}: must hold pairs like 2 : 150.5;") from None
            if origin not in network.node_index and any(amounts):
                raise InputError(f'{path}, line {line}: the origin "{origin}" is not a node.')
            trips[origin] += sum(amounts)
    return trips


def _amount(pair: str) -> float:
    _, text = pair.split(":")
    amount = float(text) if "," not in text else read_number(text.strip())
    if not 0 <= amount < 1e15:
        raise ValueError
    return amount


def _with_zones_closed(reading: Reading, problem: Problem, first_through: int) -> Problem:
    """A zone becomes one node that is only left and one that is only reached, so nothing passes through."""
    zones = {node.id for node in problem.nodes if 0 < _whole(node.id) < first_through}
    split = zones & {link.head for link in problem.links} & {link.tail for link in problem.links}
    if not split:
        return problem
    reading.note(
        "Repaired",
        f"Traffic may not pass through the {len(zones):,} zones, so each has a second node for arrivals, "
        f'such as "{min(split, key=_whole)}{ARRIVALS}". To make a zone an exit, mark that node.',
    )
    arrivals = (replace(node, id=node.id + ARRIVALS, supply=0) for node in problem.nodes if node.id in split)
    links = (
        replace(link, head=link.head + ARRIVALS) if link.head in split else link for link in problem.links
    )
    return replace(problem, nodes=(*problem.nodes, *arrivals), links=tuple(links))


def _whole(text: str) -> int:
    return int(text) if re.fullmatch(r"[0-9]{1,18}", text) else 0
