"""The street that each row of a link table or line layer describes."""

import math
from collections.abc import Callable

import numpy as np
from msgspec.structs import replace

from planner_app.formats.networks.streets import osm_tags
from planner_app.formats.networks.streets.street import BLANK, Street, is_unknown
from planner_app.formats.networks.tables import road_kinds
from planner_app.formats.networks.tables.directions import BACKWARD, BOTH, FORWARD, read_directions
from planner_app.formats.networks.tables.lengths import Drawn
from planner_app.formats.networks.tables.measures import Conventions, Measures, read_measures
from planner_app.formats.networks.tables.tag_columns import listed, read_tags, tag_columns
from planner_app.formats.sources import Travel
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.table import Table
from planner_app.numerals import BLANKS
from planner_app.project.cautions import Gravity
from planner_app.project.roads import DRIVING, WALKING
from solver import Link
from solver.model import Floats

RowReader = Callable[..., list[Street | None]]
"""`read_streets`, or its like for pipes."""

_KNOWN_CLASSES = {road.name for road in (*DRIVING, *WALKING)}


def read_streets(
    table: Table, said: Conventions, drawn: Drawn, bearings: Floats | None = None
) -> list[Street | None]:
    """None for a row that is left out. `bearings` run from each line's start to its end, in a line layer."""
    reading, class_column = table.reading, table.pick(columns.ROAD_CLASS)
    tagged = _tags_in_force(table, class_column)
    tags, classes = read_tags(table, tagged), road_kinds.read_classes(table, class_column)
    ways = read_directions(table, said, bearings, may_be_implied=bool(tagged))
    is_two_way = [
        way == BOTH or (way is None and not osm_tags.implies_one_way(own))
        for way, own in zip(ways, tags, strict=True)
    ]
    along, against = read_measures(table, said, drawn, frozenset(tagged.values()), np.array(is_two_way))
    forward = _links(table, classes, along)
    backward = forward if against is along else _links(table, classes, against)
    reasons = road_kinds.reasons_unusable(table, classes, is_tagged=bool(tagged))
    causes = table.texts(table.picked[columns.USES] or class_column)
    is_reversed = table.texts(table.find("reversed") if tagged else None)
    streets: list[Street | None] = [None] * len(table)
    for row in table.kept_rows():
        way, street = ways[row], Street(forward[row], backward[row])
        if reason := reasons[row] or (tags[row] and osm_tags.why_unusable(tags[row], reading.travel)):
            reading.tally("Left out", reason, causes[row][:40] * (not tagged))
            continue
        if tagged:
            street = _tagged_street(street, tags[row], way, is_reversed[row], reading.travel)
            osm_tags.note_doubts(reading, tags[row], table.place(row))
        is_one_direction = way == FORWARD or (said.are_rows_directions and reading.travel == "driving")
        street = Street(
            None if way == BACKWARD else street.forward, None if is_one_direction else street.backward
        )
        if any(street):
            streets[row] = street
        else:
            reading.tally("Left out", f"Links with no lane for {reading.travel}", table.place(row))
    _note_unknown_classes(table, class_column, streets)
    road_kinds.warn_of_closures(table)
    return streets


def credit_for(table: Table) -> str:
    """Data that comes from OpenStreetMap must say so, whatever has been done to it since."""
    is_from_osm = table.find("highway") or any("osm" in heading.casefold() for heading in table.columns)
    return osm_tags.CREDIT if is_from_osm else ""


def _tags_in_force(table: Table, class_column: str | None) -> dict[str, str]:
    """Without those in whose place the user has named another column."""
    tagged = tag_columns(table, class_column)
    for key, field in (("maxspeed", columns.SPEED), ("lanes", columns.LANES)):
        if table.reading.is_answered(field.key) and table.pick(field) != tagged.get(key):
            tagged.pop(key, None)
    return tagged


def _links(table: Table, classes: list[str], measures: Measures) -> list[Link | None]:
    rows = zip(
        table.parsed(table.pick(columns.NAME), lambda text: " / ".join(listed(text)), ""),
        classes,
        np.nan_to_num(table.numbers(table.find("cost"))).tolist(),
        *(values.tolist() for values in measures),
        strict=True,
    )
    return [
        None
        if is_shut
        else replace(
            BLANK,
            capacity=capacity,
            transit=transit,
            cost=cost,
            name=name,
            length=None if math.isnan(length) else length,
            road_class=road_class if road_class in _KNOWN_CLASSES else "",
            lanes=lanes if lanes > 0 else None,
            speed_limit=speed if speed > 0 else None,
        )
        for name, road_class, cost, length, speed, transit, lanes, capacity, is_shut in rows
    ]


def _tagged_street(
    own: Street, tags: dict[str, str], way: int | None, is_reversed: str, travel: Travel
) -> Street:
    """What other columns say counts for more than the tags."""
    if way != BOTH or tags.get("oneway") != "alternating":
        tags = {**tags, "oneway": "" if way is None else str(way)}
    by_tags = osm_tags.street_of(tags, travel)
    # OSMnx turns an edge round without turning its tags, and merges edges that it has turned with others.
    turns = {word.casefold() in ("true", "1") for word in listed(is_reversed)} if way == BOTH else {False}
    sides = [[by_tags[side != turn] for turn in turns] for side in (False, True)]
    return Street(*(_with_tags(link, side) for link, side in zip(own, sides, strict=True)))


def _with_tags(link: Link | None, candidates: list[Link | None]) -> Link | None:
    side = min(candidates, key=lambda each: -1 if each is None else each.lanes or 0)
    if link is None or side is None:
        return None
    return replace(
        link,
        name=link.name or side.name,
        road_class=side.road_class,
        lanes=link.lanes or side.lanes,
        speed_limit=link.speed_limit or side.speed_limit,
    )


def _note_unknown_classes(table: Table, column: str | None, streets: list[Street | None]) -> None:
    """Only where the class would have given a speed or a capacity."""

    def lacks_values(link: Link) -> bool:
        return is_unknown(link.capacity) or (is_unknown(link.transit) and not link.speed_limit)

    for value, street in zip(table.texts(column), streets, strict=True):
        link = street and (street.forward or street.backward)
        if link and not link.road_class and value.casefold() not in BLANKS and lacks_values(link):
            what = f'Links with an unknown class in "{column}", taken as streets'
            table.reading.tally("Warning", what, value[:40], Gravity.ROADS)
