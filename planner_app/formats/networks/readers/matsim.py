"""MATSim's network file."""

import re

from msgspec.structs import replace

from planner_app.formats.networks.streets import osm_tags
from planner_app.formats.networks.streets.completion import completed
from planner_app.formats.networks.tables.link_tables import network_of_tables
from planner_app.formats.networks.tables.measures import Conventions
from planner_app.formats.sources import Reading
from planner_app.formats.xml_text import Record, parse_xml, table_of
from solver import Problem

# "oneway" is always 1 and means nothing; the links are directed.
_LINK_ATTRIBUTES = ("id", "from", "to", "length", "freespeed", "capacity", "permlanes", "modes", "type")
_NESTED_ATTRIBUTES = {"type": "type", "osm:way:highway": "type", "osm:way:name": "name", "name": "name"}


class _Contents:
    def __init__(self) -> None:
        self.nodes: list[tuple[int, Record]] = []
        self.links: list[tuple[int, Record]] = []
        self.with_turn_bans: list[str] = []
        self.network: Record = {}
        self._owner, self._attribute = self.network, ""

    def opened(self, name: str, attributes: Record, line: int) -> None:
        if name == "node":
            self._owner = {}
            self.nodes.append((line, {key: attributes.get(key, "") for key in ("id", "x", "y")}))
        elif name == "link":
            self._owner = {key: attributes[key] for key in _LINK_ATTRIBUTES if key in attributes}
            # Without the attribute a link is for cars, but with an empty one it is for nobody.
            self._owner["modes"] = self._owner.get("modes", "car").strip() or "none"
            self.links.append((line, self._owner))
        elif name == "attribute":
            self._attribute = attributes.get("name", "")
        elif name in ("network", "links"):
            self.network |= attributes

    def closed(self, name: str, text: str) -> None:
        if name in ("node", "link"):
            self._owner = self.network
        elif name == "attribute" and self._owner is self.network:
            self.network[self._attribute] = text
        elif name == "attribute" and self._attribute == "disallowedNextLinks":
            self.with_turn_bans.append(self._owner.get("id", ""))
        elif name == "attribute" and self._attribute in _NESTED_ATTRIBUTES:
            self._owner[_NESTED_ATTRIBUTES[self._attribute]] = text
            if self._attribute.startswith("osm:"):
                self.network["credit"] = osm_tags.CREDIT


def read(reading: Reading) -> Problem:
    contents = _Contents()
    parse_xml(reading, contents.opened, contents.closed)
    for link in contents.with_turn_bans:
        reading.tally("Left out", "The forbidden turns of links", link)
    links, network = table_of(reading, contents.links), contents.network
    links.crs = network.get("coordinateReferenceSystem")
    said = Conventions(
        "m",
        "m/s",
        "s",
        "per h",
        are_speeds_exact=True,
        are_lanes_each_way=True,
        capacity_factor=1 / _hours(reading, network),
    )
    draft = network_of_tables(links, table_of(reading, contents.nodes), said)
    return completed(reading, replace(draft, name=network.get("name", ""), credit=network.get("credit", "")))


def _hours(reading: Reading, network: Record) -> float:
    """The period for which capacities are given."""
    period = network.get("capperiod", "01:00:00").strip()
    if re.fullmatch(r"\d{1,6}(:\d\d?){0,2}(\.\d+)?", period):
        parts = [float(part) for part in period.split(":")]
        sizes = (1, 60, 3600) if len(parts) > 1 else (3600,)
        if hours := sum(part / size for part, size in zip(parts, sizes, strict=False)):
            return hours
    raise reading.error(f'capperiod must be a length of time like 01:00:00; not "{period}"')
