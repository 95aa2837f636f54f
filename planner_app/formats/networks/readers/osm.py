"""OpenStreetMap extracts: XML, packed or not, and PBF."""

import re
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np
import osmium
from msgspec import to_builtins
from msgspec.structs import replace
from osmium.filter import KeyFilter

from planner_app.formats.limits import first_bytes
from planner_app.formats.networks.readers.osm_xml import plain_xml
from planner_app.formats.networks.streets import osm_junctions, osm_tags
from planner_app.formats.networks.streets.completion import completed
from planner_app.formats.networks.streets.polylines import Polylines, cut_at_junctions
from planner_app.formats.networks.streets.street import Street, Stretch, links_of
from planner_app.formats.sources import Reading, Travel
from planner_app.project.geometry.projection import LON_LAT
from planner_app.project.scenery import Town
from solver import Node, Problem
from solver.model import Ints

_PER_DEGREE = 10_000_000
_MOST_TOWNS = 300
_DELETED = re.compile(rb"""<way\s[^<>]*(?:action\s*=\s*["']delete|visible\s*=\s*["']false)[^<>]*>""")


class _Ways(NamedTuple):
    ids: list[int]
    streets: list[Street]
    vertices: Ints  # a row for each: the way's position, the node's id, and its x and y in ten-millionths
    barriers: list[int]
    doubtful: dict[int, str]  # nodes left open that may not be, with what a note calls them
    signs: osm_junctions.Signs
    towns: list[Town]  # the largest first


def read(reading: Reading) -> Problem:
    try:
        if b"OSMHeader" in first_bytes(reading.path)[:32]:
            ways = _read_ways(reading, osmium.io.File(str(reading.path.resolve()), "pbf"), set())
        else:
            ways = _read_xml_ways(reading)
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise reading.error(f"is not valid OpenStreetMap data: {error}") from None
    reading.report(None, "Joining the roads of")
    vertices, places = ways.vertices[:, :2], ways.vertices[:, 2:] / _PER_DEGREE
    draft = osm_junctions.with_signs(reading, _network(reading, ways), ways.signs, vertices, places)
    return completed(reading, draft)


def _read_xml_ways(reading: Reading) -> _Ways:
    data = plain_xml(reading)
    # An editor's file keeps the ways that were deleted in it, and osmium does not tell them apart.
    deleted = re.findall(rb"""\sid\s*=\s*["'](-?\d+)""", b"".join(_DELETED.findall(data)))
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, "map.osm")
        plain.write_bytes(data)
        return _read_ways(reading, osmium.io.File(str(plain)), set(map(int, deleted)))


def _read_ways(reading: Reading, file: osmium.io.File, deleted: set[int]) -> _Ways:
    """Nodes are read first in a pass of their own, because some files list them after the ways."""
    reading.report()
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    is_private_used = (
        reading.choose("private", "Private roads and gates", "closed", ("closed", "open")) == "open"
    )

    def tags_of(given: osmium.osm.TagList) -> dict[str, str]:
        tags = dict(given)
        return tags | {key: "yes" for key in tags if tags[key] == "private"} if is_private_used else tags

    barriers, doubtful, signs = [], {}, osm_junctions.Signs()
    towns: dict[str | None, list[Town]] = {size: [] for size in ("city", "town", "village", "hamlet")}
    marked = osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.RELATION).with_filter(locations)
    for thing in marked.with_filter(KeyFilter("barrier", "ford", "place", *osm_junctions.KEYS)):
        assert isinstance(thing, osmium.osm.Node | osmium.osm.Relation)
        signs.note(thing)
        if (
            isinstance(thing, osmium.osm.Node)
            and (size := thing.tags.get("place")) in towns
            and thing.location.valid()
        ):
            towns[size].append(Town(thing.tags.get("name") or "", thing.lon, thing.lat))
        if thing.is_node() and ("barrier" in thing.tags or "ford" in thing.tags):
            if osm_tags.is_barrier(tags := tags_of(thing.tags), reading.travel):
                barriers.append(thing.id)
            elif doubt := osm_tags.doubt_at_node(tags, reading.travel):
                doubtful[thing.id] = doubt
    highways = osmium.FileProcessor(file, osmium.osm.WAY).with_filter(KeyFilter("highway", "route"))
    streets: dict[int, Street] = {}
    vertices: list[int] = []
    for count, way in enumerate(highways.with_filter(locations)):
        if count % 2000 == 0:
            reading.report()
        if way.id in deleted or way.id in streets:
            continue
        assert isinstance(way, osmium.osm.Way)
        tags = tags_of(way.tags)
        if reason := _why_left_out(tags, reading.travel):
            if "highway" in tags or tags["route"] == "ferry":
                reading.tally("Left out", *reason)
            continue
        for vertex in way.nodes:
            vertices += (len(streets), vertex.ref, vertex.x, vertex.y)
        if tags.get("junction") == "roundabout":
            signs.roundabouts.append(len(streets))
        streets[way.id] = osm_tags.street_of(tags, reading.travel)
        osm_tags.note_doubts(reading, tags, f"way {way.id}")
    rows = np.array(vertices, dtype=np.int64).reshape(-1, 4)
    _place_new_nodes(file, rows)
    named = [town for alike in towns.values() for town in alike if town.name][:_MOST_TOWNS]
    return _Ways(list(streets), list(streets.values()), rows, barriers, doubtful, signs, named)


def _why_left_out(tags: osm_tags.Tags, travel: Travel) -> tuple[str, str] | None:
    """The reason, and the value to show for it."""
    if "highway" not in tags:
        return "Ferries", tags.get("name", "")
    highway = tags["highway"].split(";")[0]
    if highway not in osm_tags.CLASSES and highway not in osm_tags.NOT_ROADS:
        return "Ways of an unknown kind", highway[:30]
    return (reason, "") if (reason := osm_tags.why_unusable(tags, travel)) else None


def _place_new_nodes(file: osmium.io.File, vertices: Ints) -> None:
    """Nodes drawn in an editor have negative ids, which osmium's index does not hold."""
    new = np.flatnonzero(vertices[:, 1] < 0)
    if len(new):
        nodes = osmium.FileProcessor(file, osmium.osm.NODE)
        places = {
            node.id: (node.location.x, node.location.y)
            for node in nodes
            if isinstance(node, osmium.osm.Node) and node.id < 0
        }
        for row in new.tolist():
            vertices[row, 2:] = places.get(vertices[row, 1], vertices[row, 2:])


def _network(reading: Reading, ways: _Ways) -> Problem:
    way, node, x, y = ways.vertices.T
    is_missing = (np.abs(x) > 180 * _PER_DEGREE) | (np.abs(y) > 90 * _PER_DEGREE)
    is_blocked = np.isin(node, ways.barriers)
    for what, mask in (("nodes that the file lacks", is_missing), ("a barrier or a locked gate", is_blocked)):
        for position in np.unique(way[mask]).tolist():
            reading.tally("Left out", f"Parts of ways cut at {what}", str(ways.ids[position]))
    for each in np.intersect1d(node, list(ways.doubtful)).astype(np.int64).tolist():
        reading.tally("Assumed", ways.doubtful[each], f"node {each}")
    kept, run = _unbroken_runs(way, node, is_missing | is_blocked)
    if not len(kept):
        return Problem()
    lines = Polylines.of(ways.vertices[kept, 2:] / _PER_DEGREE, run, run[-1] + 1)
    pieces = cut_at_junctions(lines, node[kept])
    numbers: Counter[int] = Counter()
    stretches = []
    for position, tail, head, bends, length in zip(
        way[kept][lines.first[pieces.line]].tolist(),
        pieces.tail.tolist(),
        pieces.head.tolist(),
        pieces.shapes.bends(),
        pieces.shapes.lengths(LON_LAT).tolist(),
        strict=True,
    ):
        numbers[position] += 1
        street = Street(*(link and replace(link, length=length) for link in ways.streets[position]))
        name = f"w{ways.ids[position]}-{numbers[position]}"
        stretches.append(Stretch(street, name, str(tail), str(head), bends, length))
    nodes = tuple(Node(str(key), x, y) for key, (x, y) in pieces.places().items())
    extra = {"towns": to_builtins(ways.towns)} if ways.towns else None
    return Problem(
        nodes, tuple(links_of(reading, stretches)), crs=LON_LAT, credit=osm_tags.CREDIT, extra=extra
    )


def _unbroken_runs(way: Ints, node: Ints, is_gap: np.ndarray) -> tuple[Ints, Ints]:
    """The vertices that lie in runs of two or more between gaps, and the number of each one's run."""
    starts_way = np.diff(way, prepend=-1) != 0
    is_repeat = ~starts_way & (np.diff(node, prepend=0) == 0)
    run = np.cumsum(starts_way | is_gap)
    kept = np.flatnonzero(~is_gap & ~is_repeat)
    kept = kept[np.bincount(run[kept])[run[kept]] > 1]
    return kept, np.unique(run[kept], return_inverse=True)[1]
