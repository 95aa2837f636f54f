"""What GMNS says of a link at certain times of day, and on certain parts of its length."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from planner_app.formats.date_text import CLOCK, DAYS, read_clock
from planner_app.formats.networks.readers.gmns_tables import table_named
from planner_app.formats.networks.tables.node_rows import matched_ids
from planner_app.formats.networks.tables.road_kinds import travels_allowed
from planner_app.formats.sources import NONE
from planner_app.formats.tabular.table import Table
from planner_app.numerals import cell_text
from planner_app.project.cautions import Gravity
from planner_app.project.roads import DRIVING
from solver import Link, Problem

_DAY = 24 * 60
_NUMBERS = ("capacity", "free_speed", "lanes", "l_lanes_added", "r_lanes_added")


class _When(NamedTuple):
    days: frozenset[int]  # Monday is 0
    start: float  # minutes from midnight
    end: float

    @property
    def is_always(self) -> bool:
        return len(self.days) == 7 and (self.end - self.start + 1) % _DAY <= 1

    def holds_at(self, day: int, minute: float) -> bool:
        if self.start < self.end:
            return day in self.days and self.start <= minute < self.end
        return (day in self.days and minute >= self.start) or (
            (day - 1) % 7 in self.days and minute < self.end
        )


class _Segment(NamedTuple):
    node: str  # from which it is measured
    start: float  # metres
    end: float
    lane_capacity: float  # an hour. This and the rest are NaN where the link's own value holds
    speed: float  # km/h
    lanes: float
    lanes_added: float
    is_shut: bool


def apply_times_of_day(table: Table, subject: str) -> None:
    """Writes into a table of links or segments what always holds, or holds at the time that is chosen."""
    reading, changes = table.reading, table_named(table.reading, f"{subject}_tod")
    if changes is None or not len(changes):
        return
    row_of = {name: row for row, name in enumerate(table.texts(table.find(f"{subject}_id")))}
    ids = matched_ids(changes, _column(changes, f"{subject}_id"), row_of, subject)
    periods = _periods(changes)
    moment = None if all(each.is_always for each in periods) else _chosen_moment(changes)
    values = {name: [*map(cell_text, changes.numbers(changes.find(name)).tolist())] for name in _NUMBERS}
    values["allowed_uses"] = list(changes.texts(changes.find("allowed_uses")))
    cells = {name: list(table.texts(table.find(name))) for name in values}
    for row in sorted(changes.kept_rows(), key=lambda row: not periods[row].is_always):
        if periods[row].is_always or (moment and periods[row].holds_at(*moment)):
            for name, own in values.items():
                cells[name][row_of[ids[row]]] = own[row] or cells[name][row_of[ids[row]]]
            if "0" in (values["lanes"][row], values["capacity"][row]):
                cells["lanes"][row_of[ids[row]]] = cells["capacity"][row_of[ids[row]]] = "0"
            reading.tally("Read", f"Changes from {subject}_tod", ids[row])
        elif not reading.is_answered("time-of-day"):
            what = f"Rows of {subject}_tod that apply only if time-of-day is set, as to Mon 08:00"
            reading.tally("Warning", what, ids[row], Gravity.ROADS)
    table.columns |= {table.find(name) or name: own for name, own in cells.items() if any(own)}


def with_segments(
    problem: Problem, links: Table, segments: Table, metres: float, km_per_hour: float
) -> Problem:
    """A link carries what its narrowest part does. `metres` and `km_per_hour` are the table's units."""
    reading, known = links.reading, set(links.texts(links.find("link_id")))
    ids = matched_ids(segments, _column(segments, "link_id"), known, "link")
    start, end = (segments.numbers(_column(segments, name)) * metres for name in ("start_lr", "end_lr"))
    capacity, speed, lanes, left, right = (segments.numbers(segments.find(name)) for name in _NUMBERS)
    segments.reject_where(np.isnan(start + end), None, "needs both start_lr and end_lr")
    segments.reject_where((lanes < 0) | (capacity < 0) | (speed < 0), None, "has a negative value")
    uses = map(travels_allowed, segments.texts(segments.find("allowed_uses")))
    is_shut = [each is not None and reading.travel not in each for each in uses]
    nodes, added = segments.texts(segments.find("ref_node_id")), np.nan_to_num(left) + np.nan_to_num(right)
    by_link = defaultdict(list)
    for row in segments.kept_rows():
        numbers = (
            *sorted((start[row], end[row])),
            capacity[row],
            speed[row] * km_per_hour,
            lanes[row],
            added[row],
        )
        by_link[ids[row]].append(_Segment._make((nodes[row], *map(float, numbers), is_shut[row])))
    kept = []
    for link in problem.links:
        own = by_link.get(link.id if link.id in known else link.id.removesuffix("r"), [])
        changed = _with_narrowest(link, own) if own and reading.travel == "driving" else link
        if not changed.capacity or any(each.is_shut for each in own):
            reading.tally("Left out", f"Links with a segment that is not for {reading.travel}", link.id)
            continue
        kept.append(changed)
        if changed != link:
            reading.tally("Read", "Links that take a capacity or speed from their segments", link.id)
    gone = problem.link_index.keys() - {link.id for link in kept}
    links_left = (
        replace(link, no_turns=tuple(each for each in link.no_turns if each not in gone)) for link in kept
    )
    return replace(problem, links=tuple(links_left))


def _with_narrowest(link: Link, segments: list[_Segment]) -> Link:
    assert isinstance(link.capacity, float) and isinstance(link.transit, float)
    own_lanes = link.lanes or next((road.lanes for road in DRIVING if road.name == link.road_class), 1)
    narrowest, transit = (math.inf, math.inf), 0.0
    length = link.length or max(1, *(each.end for each in segments))
    for metres, covering in _pieces(link, length, segments):
        lanes, lane_capacity, minutes = own_lanes, link.capacity / own_lanes, link.transit * metres / length
        for each in covering:
            lanes = (
                each.lanes
                if each.lanes >= 0
                else max(own_lanes + each.lanes_added, 0)
                if each.lanes_added
                else lanes
            )
            lane_capacity = each.lane_capacity / 60 if each.lane_capacity > 0 else lane_capacity
            minutes = metres / each.speed * 0.06 if each.speed > 0 else minutes
        narrowest, transit = min(narrowest, (lanes and lanes * lane_capacity, lanes)), transit + minutes
    if math.isclose(narrowest[0], link.capacity) and math.isclose(transit, link.transit):
        return link
    return replace(link, capacity=narrowest[0], lanes=narrowest[1], transit=transit)


def _pieces(link: Link, length: float, segments: list[_Segment]) -> Iterator[tuple[float, list[_Segment]]]:
    """Each stretch's length, and the segments over it. One inside another comes later, since it prevails."""
    turned = (
        each._replace(start=length - each.end, end=length - each.start) if each.node == link.head else each
        for each in sorted(segments, key=lambda each: each.start - each.end)
    )
    # One that lies past an end, as the file's rounding can leave it, still narrows the link.
    spans = [
        (min(max(each.start, 0), 0.99 * length), min(max(each.end, 0.01 * length), length), each)
        for each in turned
    ]
    for start, end in pairwise(sorted({0, length, *(at for span in spans for at in span[:2])})):
        if end - start > length / 1000:
            yield end - start, [each for first, last, each in spans if first <= start and end <= last]


def _periods(changes: Table) -> list[_When]:
    never, defined = (
        _When(frozenset(), 0, 0),
        _time_sets(table_named(changes.reading, "time_set_definitions")),
    )
    names, column = changes.texts(changes.find("timeday_id")), changes.find("time_day")
    periods: list[_When | None] = changes.parsed(column, lambda text: _period(text) if text else None, never)
    for row, name in enumerate(names):
        if periods[row] is None and name not in defined:
            changes.reject(row, None, "needs a time_day, or a timeday_id from time_set_definitions")
    return [period or defined.get(name, never) for period, name in zip(periods, names, strict=True)]


def _period(text: str) -> _When:
    """The days run from Sunday to Saturday, and the eighth is holidays."""
    if not (found := re.fullmatch(r"([01]{7})[01]?_(\d\d):?(\d\d)_(\d\d):?(\d\d)", text)):
        raise ValueError("is not a time like 01111100_0700_0930")
    days = frozenset((at - 1) % 7 for at, flag in enumerate(found[1]) if flag == "1")
    return _When(days, int(found[2]) * 60 + int(found[3]), int(found[4]) * 60 + int(found[5]))


def _time_sets(table: Table | None) -> dict[str, _When]:
    if table is None:
        return {}
    flags = [table.texts(table.find(day)) for day in DAYS]
    start, end = (table.parsed(_column(table, name), _minutes, 0.0) for name in ("start_time", "end_time"))
    return {
        name: _When(
            frozenset(day for day, own in enumerate(flags) if own[row].casefold() in ("1", "true", "yes")),
            start[row],
            end[row],
        )
        for row, name in enumerate(table.texts(_column(table, "timeday_id")))
    }


def _chosen_moment(changes: Table) -> tuple[int, float] | None:
    answer = changes.reading.choose("time-of-day", "Day and time of the plan", NONE)
    if answer.casefold() == NONE:
        return None
    day, _, clock = answer.casefold().partition(" ")
    try:
        return [name[:3] for name in DAYS].index(day[:3]), _minutes(clock.strip())
    except ValueError:
        raise changes.fault(f'time-of-day must be like Mon 08:00; not "{answer}"') from None


def _minutes(text: str) -> float:
    if not (clock := CLOCK.fullmatch(text)):
        raise ValueError("is not a time of day")
    return read_clock(clock).total_seconds() / 60


def _column(table: Table, heading: str) -> str:
    if column := table.find(heading):
        return column
    raise table.fault(f'has no column "{heading}", which GMNS requires')
