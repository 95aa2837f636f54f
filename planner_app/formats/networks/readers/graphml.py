"""GraphML, above all as OSMnx writes it.

It is not read through networkx, whose parser expands entities and gives no line numbers.
"""

from msgspec.structs import replace

from planner_app.formats.coordinates import shapes_of
from planner_app.formats.networks.streets.completion import completed
from planner_app.formats.networks.tables.link_tables import network_of_tables
from planner_app.formats.networks.tables.measures import Conventions
from planner_app.formats.sources import Reading
from planner_app.formats.units import MINUTES
from planner_app.formats.xml_text import Record, parse_xml, table_of
from solver import Problem


class _Contents:
    def __init__(self) -> None:
        self.nodes: list[tuple[int, Record]] = []
        self.edges: list[tuple[int, Record]] = []
        self.edge_ids: list[str] = []
        self.graph: Record = {}
        self._names: Record = {}
        self._defaults: dict[str, Record] = {"node": {}, "edge": {}}
        self._owner, self._element = self.graph, Record()

    def opened(self, name: str, attributes: Record, line: int) -> None:
        if name == "node":
            self._owner = {**self._defaults[name], "node_id": attributes.get("id", "")}
            self.nodes.append((line, self._owner))
        elif name == "edge":
            ends = {"from_node": attributes.get("source", ""), "to_node": attributes.get("target", "")}
            self._owner = {**self._defaults[name], **ends}
            self.edge_ids.append(attributes.get("id", ""))
            if "directed" in attributes:
                self._owner["directed"] = attributes["directed"]
            self.edges.append((line, self._owner))
        elif name == "graph":
            self.graph |= attributes
        elif name in ("key", "data"):
            self._element = attributes
            if name == "key":
                self._names[attributes.get("id", "")] = attributes.get("attr.name", attributes.get("id", ""))

    def closed(self, name: str, text: str) -> None:
        element = self._element
        if name in ("node", "edge"):
            self._owner = self.graph
        elif name == "data" and (key := self._names.get(element.get("key", ""))) not in _STRUCTURE:
            self._owner[key or element.get("key", "")] = text
        elif name == "default":
            for subject, defaults in self._defaults.items():
                if element.get("for", "all") in (subject, "all"):
                    defaults[self._names.get(element.get("id", ""), "")] = text


# Data under these names would hide the ids by which edges name their nodes.
_STRUCTURE = ("node_id", "nodeID", "from_node", "to_node")


def read(reading: Reading) -> Problem:
    contents = _Contents()
    parse_xml(reading, contents.opened, contents.closed)
    graph, is_directed = contents.graph, contents.graph.get("edgedefault") != "undirected"
    for _, edge in contents.edges if not is_directed else ():
        # An undirected OSMnx graph keeps the true direction of a one-way street here.
        if (edge.get("from"), edge.get("to")) == (edge["to_node"], edge["from_node"]):
            edge["from_node"], edge["to_node"] = edge["from"], edge["to"]
    edges = table_of(reading, contents.edges)
    edges.crs = graph.get("crs")
    if "osmid" in edges.columns or "osmnx" in graph.get("created_with", "").casefold():
        said = Conventions("m", "km/h", "s", is_directed=is_directed, are_rows_directions=is_directed)
    else:
        # OSMnx and networkx number the edges between each two nodes from 0, which names none of them.
        given = [*filter(None, contents.edge_ids)]
        if given and len(set(given)) == len(given) and not edges.find("id", "link_id", "edge_id"):
            edges.columns["id"] = contents.edge_ids
        unit = graph.get("time_unit", "") if graph.get("time_unit") in MINUTES else ""
        said = Conventions(time_unit=unit, capacity_unit=unit and f"per {unit}", is_directed=is_directed)
    draft = network_of_tables(edges, table_of(reading, contents.nodes), said, shapes_of(edges))
    return completed(reading, replace(draft, name=graph.get("name", "")))
