"""The General Modeling Network Specification: a table of links and one of nodes, with optional others."""

from collections import defaultdict

import numpy as np
import shapely
from msgspec.structs import replace

from planner_app.formats.coordinates import shapes_of
from planner_app.formats.networks.readers.gmns_junctions import with_junctions
from planner_app.formats.networks.readers.gmns_overrides import apply_times_of_day, with_segments
from planner_app.formats.networks.readers.gmns_tables import link_table, read_config, table_named, where_is
from planner_app.formats.networks.readers.plain_tables import partner
from planner_app.formats.networks.readers.trips import wants_trips, with_trips
from planner_app.formats.networks.streets.completion import completed
from planner_app.formats.networks.tables.link_tables import network_of_tables
from planner_app.formats.networks.tables.measures import Conventions
from planner_app.formats.networks.tables.node_rows import matched_ids
from planner_app.formats.networks.tables.values import chosen_unit
from planner_app.formats.sources import Reading
from planner_app.formats.table_files import read_table
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import KM_PER_HOUR, unit_in
from planner_app.project.geometry.projection import METRES
from solver import Problem

_UNREAD = (
    "lane",
    "lane_tod",
    "segment_lane",
    "segment_lane_tod",
    "movement_tod",
    "signal_timing_plan",
)


def recognises(reading: Reading) -> bool:
    """Other layers name their nodes in the same words, so a layer needs a further sign."""
    links = link_table(reading)
    if links is None or links.shapes is None:
        return links is not None
    return bool(links.find("directed", "dir_flag", "free_speed") or where_is(reading, "config"))


def read(reading: Reading) -> Problem:
    links, config = link_table(reading), read_config(reading)
    assert links is not None
    nodes = _node_table(reading)
    links.crs = links.crs or config.get("crs")
    said = Conventions(
        length_unit=_stated_unit(reading, config, "long_length", METRES),
        speed_unit=_stated_unit(reading, config, "speed", KM_PER_HOUR),
        capacity_unit="per h",
        is_per_lane=True,
        zero_capacity_is_blank=True,
        are_lanes_each_way=True,
    )
    apply_times_of_day(links, "link")
    _expand_use_groups(reading, links)
    _heed_dir_flag(links)
    draft = network_of_tables(links, nodes, said, _shapes(reading, links))
    draft = replace(draft, name=config.get("dataset_name") or reading.path.resolve().parent.name)
    if nodes and where_is(reading, "demand") and wants_trips(reading):
        demand = table_named(reading, "demand")
        assert demand is not None
        draft = with_trips(reading, draft, _trips(demand, nodes), demand.path)
    problem = completed(reading, with_junctions(reading, draft, nodes, table_named(reading, "movement")))
    if segments := table_named(reading, "segment"):
        problem = _with_segments(problem, links, segments, config)
    _note_unread(reading)
    return problem


def _with_segments(problem: Problem, links: Table, segments: Table, config: dict[str, str]) -> Problem:
    reading = links.reading
    apply_times_of_day(segments, "segment")
    _expand_use_groups(reading, segments)
    likely = "ft" if reading.choice("length-unit") in ("ft", "mi") else "m"
    short = chosen_unit(
        segments, "segments", _stated_unit(reading, config, "short_length", METRES), likely, METRES
    )
    speed = reading.choice("speed-unit") or unit_in(config.get("speed", ""), KM_PER_HOUR) or "km/h"
    return with_segments(problem, links, segments, METRES[short], KM_PER_HOUR[speed])


def _node_table(reading: Reading) -> Table | None:
    given = reading.companions.get("nodes")
    nodes = read_table(given, reading) if given else None
    if nodes is None and (own := where_is(reading, "node")) and own[1]:
        nodes = table_named(reading, "node")
    if nodes is None and (beside := partner(reading.path, of_nodes=True)):
        nodes = read_table(beside, reading)
    if nodes is None:
        reading.note("Warning", "There is no table of nodes with it.")
    return nodes


def _heed_dir_flag(links: Table) -> None:
    """GMNS says that the flag only orients the shape. Programs that omit `directed` mean two-way by 0."""
    column = links.find(*columns.DIRECTION.headings)
    directed, flags = links.texts(column), links.texts(links.find("dir_flag"))
    is_flagged = [not given and flag in ("0", "0.0") for given, flag in zip(directed, flags, strict=True)]
    if any(is_flagged):
        answer = links.reading.choose("dir-flag", "A dir_flag of 0 means", "two-way", ("two-way", "one-way"))
        what = f'Links with a dir_flag of 0 and no "directed" are {answer}'
        links.reading.assume("dir-flag", f"{what}: {sum(is_flagged):,}.")
        links.columns[column or "directed"] = [
            answer if flag else given for given, flag in zip(directed, is_flagged, strict=True)
        ]


def _note_unread(reading: Reading) -> None:
    for name in _UNREAD:
        found = where_is(reading, name)
        if found and not any(path == found[0] and found[1] in (None, part) for path, part in reading.tables):
            reading.opened.add(found[0])
            reading.tally("Left out", "GMNS tables that were not read", name)


def _stated_unit(reading: Reading, config: dict[str, str], key: str, units: dict[str, float]) -> str:
    unit = unit_in(config.get(key, ""), units)
    if key in config and not unit:
        reading.note("Warning", f'In its config, {key} is "{config[key]}", which is not a known unit.')
    return unit


def _shapes(reading: Reading, links: Table) -> np.ndarray | None:
    own, table = shapes_of(links), table_named(reading, "geometry")
    if table is None or (column := links.find("geometry_id")) is None:
        return own
    shapes = shapes_of(table)
    if shapes is None:
        return own
    by_id = dict(zip(table.texts(table.find("geometry_id")), shapes, strict=True))
    listed = np.array([by_id.get(each) for each in links.texts(column)], dtype=object)
    return listed if own is None else np.where(shapely.is_missing(own), listed, own)


def _expand_use_groups(reading: Reading, links: Table) -> None:
    """Adds to each link's allowed uses those that its groups stand for."""
    column, table = links.find(*columns.USES.headings), table_named(reading, "use_group")
    if column is None or table is None:
        return
    names, members = (table.texts(table.find(heading)) for heading in ("use_group", "uses"))
    groups = {name.casefold(): uses for name, uses in zip(names, members, strict=True)}

    def expanded(text: str) -> str:
        found: set[str] = set()
        waiting = [text]
        while waiting:
            new = {use.strip().casefold() for use in waiting.pop().split(",")} - found
            found |= new
            waiting += (groups[use] for use in new & groups.keys())
        return ",".join(sorted(found))

    links.columns[column] = links.parsed(column, expanded, "")


def _trips(demand: Table, nodes: Table) -> dict[str, float]:
    """A zone's trips start at the node with the zone's own id, or else evenly at all of its nodes."""
    origin = demand.find("o_zone_id", "orig_taz", "origin", "from_zone_id", "o_node_id")
    volume = demand.find("volume", "total", "trips", "demand")
    trips: dict[str, float] = defaultdict(float)
    if not (origin and volume):
        demand.reading.note("Left out", "demand.csv, which has no columns for origin and volume.")
        return trips
    ids = nodes.texts(nodes.require(columns.NODE_ID))
    zones = defaultdict(list)
    for node, zone in zip(ids, nodes.texts(nodes.find("zone_id")), strict=True):
        zones[zone].append(node)
    zones.pop("", None)
    starts = {node: [node] for node in ids} | {zone: own for zone, own in zones.items() if zone not in own}
    amounts = demand.numbers(volume)
    for row in np.flatnonzero(np.isnan(amounts)).tolist():
        if row not in demand.rejected:
            demand.reading.tally("Left out", "Trips with no volume", demand.place(row))
    amounts = np.nan_to_num(amounts)
    demand.reject_where(amounts < 0, volume, "must not be negative")
    origins = matched_ids(demand, origin, starts, "zone")
    for row in demand.kept_rows():
        for node in starts[origins[row]]:
            trips[node] += amounts[row] / len(starts[origins[row]])
    return trips
