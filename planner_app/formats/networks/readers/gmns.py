"""The General Modeling Network Specification: link.csv and node.csv, with optional files beside them."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import shapely
from msgspec.structs import replace

from planner_app.formats.catalogue import CSV, table_format
from planner_app.formats.coordinates import shapes_of
from planner_app.formats.networks.readers.gmns_junctions import with_junctions
from planner_app.formats.networks.readers.plain_tables import partner
from planner_app.formats.networks.readers.trips import wants_trips, with_trips
from planner_app.formats.networks.streets.completion import completed
from planner_app.formats.networks.tables.link_tables import network_of_tables
from planner_app.formats.networks.tables.measures import Conventions
from planner_app.formats.networks.tables.node_rows import matched_ids
from planner_app.formats.sources import Reading
from planner_app.formats.table_files import read_table
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import KM_PER_HOUR, unit_in, words_of
from planner_app.project.geometry.projection import METRES
from solver import Problem


def recognises(reading: Reading) -> bool:
    headings = ("link_id", "from_node_id", "to_node_id")
    return table_format(reading.path) is CSV and all(map(read_table(reading.path, reading).find, headings))


def read(reading: Reading) -> Problem:
    links = read_table(reading.path, reading)
    node_file = reading.companions.get("nodes") or partner(reading.path, of_nodes=True)
    nodes = read_table(node_file, reading) if node_file else None
    if nodes is None:
        reading.note("Warning", "There is no node.csv beside it.")
    config = read_config(reading)
    links.crs = config.get("crs")
    said = Conventions(
        length_unit=_stated_unit(reading, config, "long_length", METRES),
        speed_unit=_stated_unit(reading, config, "speed", KM_PER_HOUR),
        capacity_unit="per h",
        is_per_lane=True,
        zero_capacity_is_blank=True,
        is_directed=True,
    )
    _expand_use_groups(reading, links)
    draft = network_of_tables(links, nodes, said, _shapes(reading, links))
    draft = replace(draft, name=config.get("dataset_name") or reading.path.resolve().parent.name)
    if nodes and (demand := beside(reading.path, "demand.csv")) and wants_trips(reading):
        draft = with_trips(reading, draft, _trips(read_table(demand, reading), nodes), demand)
    movements = (path := beside(reading.path, "movement.csv")) and read_table(path, reading)
    return completed(reading, with_junctions(reading, draft, nodes, movements))


def beside(path: Path, name: str) -> Path | None:
    return next((each for each in path.parent.iterdir() if each.name.casefold() == name), None)


def read_config(reading: Reading) -> dict[str, str]:
    if (path := beside(reading.path, "config.csv")) is None:
        return {}
    table = read_table(path, reading)
    return {"_".join(words_of(name)): cells[0] for name, cells in table.columns.items() if cells and cells[0]}


def _stated_unit(reading: Reading, config: dict[str, str], key: str, units: dict[str, float]) -> str:
    unit = unit_in(config.get(key, ""), units)
    if key in config and not unit:
        reading.note("Warning", f'In config.csv, {key} is "{config[key]}", which is not a known unit.')
    return unit


def _shapes(reading: Reading, links: Table) -> np.ndarray | None:
    own, path = shapes_of(links), beside(reading.path, "geometry.csv")
    if path is None or (column := links.find("geometry_id")) is None:
        return own
    table = read_table(path, reading)
    shapes = shapes_of(table)
    if shapes is None:
        return own
    by_id = dict(zip(table.texts(table.find("geometry_id")), shapes, strict=True))
    listed = np.array([by_id.get(each) for each in links.texts(column)], dtype=object)
    return listed if own is None else np.where(shapely.is_missing(own), listed, own)


def _expand_use_groups(reading: Reading, links: Table) -> None:
    """Adds to each link's allowed uses those that its groups stand for."""
    column, path = links.find(*columns.USES.headings), beside(reading.path, "use_group.csv")
    if column is None or path is None:
        return
    table = read_table(path, reading)
    names, members = (table.texts(table.find(heading)) for heading in ("use_group", "uses"))
    groups = {name.casefold(): uses for name, uses in zip(names, members, strict=True)}

    def expanded(text: str) -> str:
        found: set[str] = set()
        waiting = [text]
        while waiting:
            new = {use.strip().casefold() for use in waiting.pop().split(",")} - found
            found |= new
            waiting += (groups[use] for use in new & groups.keys())
        return ",".join(found)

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
