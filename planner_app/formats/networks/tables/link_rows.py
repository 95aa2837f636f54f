"""The street that each row of a link table or line layer describes."""

import ast
import math
import re
from contextlib import suppress

import numpy as np
from msgspec.structs import replace

from planner_app.formats.networks.streets import osm_tags
from planner_app.formats.networks.streets.street import BLANK, Street
from planner_app.formats.networks.tables.directions import read_directions
from planner_app.formats.networks.tables.lengths import Drawn
from planner_app.formats.networks.tables.measures import Conventions, read_measures
from planner_app.formats.sources import Travel
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import words_of
from planner_app.numerals import BLANKS
from solver import Link
from solver.model import Floats

_CLASS_WORDS = {
    "ramp": r"ramp|slip road",
    "motorway": r"motorway|freeway|interstate|expressway",
    "service": r"access road|alley|living street",
    "trunk": r"trunk|highway",
    "secondary": r"secondary|minor arterial|b road",
    "primary": r"primary|arterial|a road|main",
    "tertiary": r"tertiary|collector",
    "minor": r"minor",
    "residential": r"residential|local",
    "footway": r"sidewalk|crosswalk|bikeway|footpath|pavement",
    "path": r"trail",
    "steps": r"stairs?",
}
_USERS = {
    "driving": {"all", "auto", "car", "cars", "sov", "hov2", "drive", "c", "vehicle", "vehicles"},
    "walking": {"all", "walk", "foot", "ped", "pedestrian", "w"},
}


def read_streets(
    table: Table, said: Conventions, drawn: Drawn, bearings: Floats | None = None
) -> list[Street | None]:
    """None for a row that is left out. `bearings` run from each line's start to its end, in a line layer."""
    reading = table.reading
    name_column, class_column = table.pick(columns.NAME), table.pick(columns.ROAD_CLASS)
    tag_columns = _tag_columns(table, class_column)
    ways = read_directions(table, said, bearings, may_be_implied=bool(tag_columns))
    measures = read_measures(table, said, drawn, frozenset(tag_columns.values()))
    for key, field in (("maxspeed", columns.SPEED), ("lanes", columns.LANES)):
        if reading.is_answered(field.key) and table.pick(field) != tag_columns.get(key):
            tag_columns.pop(key, None)
    classes = table.parsed(class_column, _road_class, "")
    rows = zip(
        table.parsed(name_column, _name, ""),
        classes,
        _reasons_unusable(table, classes, is_tagged=bool(tag_columns)),
        np.nan_to_num(table.numbers(table.find("cost"))).tolist(),
        *(values.tolist() for values in measures),
        strict=True,
    )
    streets: list[Street | None] = []
    for row, (name, road_class, reason, cost, length, speed, transit, lanes, capacity) in enumerate(rows):
        tags = {key: _unlisted(cell) for key, at in tag_columns.items() if (cell := table.columns[at][row])}
        if lanes == 0 and not capacity > 0 and reading.travel == "driving":
            reason = "Links that are not for driving"
        reason = reason or (tags and osm_tags.why_unusable(tags, reading.travel))
        if reason or row in table.rejected:
            if reason:
                reading.tally("Left out", reason)
            streets.append(None)
            continue
        link = replace(
            BLANK,
            capacity=capacity,
            transit=transit,
            cost=cost,
            name=name,
            length=None if math.isnan(length) else length,
            road_class=road_class,
            lanes=lanes if lanes > 0 else None,
            speed_limit=speed if speed > 0 else None,
        )
        way = ways[row]
        if tag_columns:
            streets.append(_tagged_street(link, tags, way, reading.travel))
        else:
            streets.append(Street(None if way == -1 else link, None if way == 1 else link))
    return streets


def credit_for(table: Table) -> str:
    """Data that comes from OpenStreetMap must say so, whatever has been done to it since."""
    is_from_osm = table.find("highway") or any("osm" in heading.casefold() for heading in table.columns)
    return osm_tags.CREDIT if is_from_osm else ""


def _tag_columns(table: Table, class_column: str | None) -> dict[str, str]:
    if class_column is None or class_column != table.find("highway"):
        return {}
    found = {key: table.find(key) for key in sorted(osm_tags.KEYS - {"name"})}
    return {key: column for key, column in found.items() if column}


def _tagged_street(link: Link, tags: dict[str, str], way: int | None, travel: Travel) -> Street:
    """What other columns say counts for more than the tags."""
    tags = {**tags, "oneway": "" if way is None else str(way)}
    return Street(
        *(
            side
            and replace(
                link,
                name=link.name or side.name,
                road_class=side.road_class,
                lanes=link.lanes or side.lanes,
                speed_limit=link.speed_limit or side.speed_limit,
            )
            for side in osm_tags.street_of(tags, travel)
        )
    )


def _reasons_unusable(table: Table, classes: list[str], *, is_tagged: bool) -> list[str]:
    travel = table.reading.travel
    uses = table.parsed(table.pick(columns.USES), lambda text: set(words_of(text)) - BLANKS, set[str]())
    # Many networks list their motor traffic alone, and mean nothing by leaving walkers out.
    names_walkers = any(each & _USERS["walking"] for each in uses)
    wanted = _USERS["walking" if travel == "walking" and names_walkers else "driving"]
    barred = () if is_tagged else osm_tags.FOOT_CLASSES if travel == "driving" else ("motorway",)
    reason = f"Links that are not for {travel}"
    return [
        reason if (users.isdisjoint(wanted) if users else road_class in barred) else ""
        for users, road_class in zip(uses, classes, strict=True)
    ]


def _name(text: str) -> str:
    return _unlisted(text).replace(";", " / ") if text.startswith("[") else text


def _road_class(text: str) -> str:
    words = words_of(text)
    known = osm_tags.CLASSES.get("_".join(words))
    matches = (
        name for name, pattern in _CLASS_WORDS.items() if re.search(rf"\b({pattern})\b", " ".join(words))
    )
    return known or next(matches, "")


def _unlisted(text: str) -> str:
    """OSMnx stores the values of merged ways as a Python list in text. The map itself uses semicolons."""
    if text.startswith("[") and text.count("[") == 1 and len(text) < 5000:
        with suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            return ";".join(map(str, ast.literal_eval(text)))
    return text
