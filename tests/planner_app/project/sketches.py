"""Small projects for the tests of the map and its edits."""

from msgspec.structs import replace

from planner_app.project.project import Project
from planner_app.project.roads import DRIVING, with_road_values
from solver import Link, Node

RESIDENTIAL = next(road for road in DRIVING if road.name == "residential")


def streets(places, pairs, **fields):
    """Two-way residential streets on a sheet in metres. The link from a to b is called "a>b"."""
    nodes = tuple(Node(name, x, y) for name, (x, y) in places.items())
    links = []
    for tail, head in (way for pair in pairs for way in (pair, pair[::-1])):
        length = abs(complex(*places[tail]) - complex(*places[head]))
        links.append(with_road_values(Link(f"{tail}>{head}", tail, head, length=length), RESIDENTIAL, "min"))
    base = replace(Project().base, nodes=nodes, links=tuple(links), extra={"coordinate_unit": "m"}, **fields)
    return Project(base)


def corner():
    """a - b, and c above b; d stands alone."""
    return streets({"a": (0, 0), "b": (500, 0), "c": (500, 300), "d": (0, 300)}, ["ab", "bc"])


def grid(columns, rows):
    """Junctions "column,row", 100 m apart."""
    places = {f"{x},{y}": (100 * x, 100 * y) for x in range(columns) for y in range(rows)}
    pairs = [(f"{x},{y}", f"{x + 1},{y}") for x in range(columns - 1) for y in range(rows)]
    pairs += [(f"{x},{y}", f"{x},{y + 1}") for x in range(columns) for y in range(rows - 1)]
    return streets(places, pairs)


def box(left, bottom, right, top):
    return ((left, bottom), (right, bottom), (right, top), (left, top))


def with_node(project, node_id, **fields):
    nodes = tuple(replace(node, **fields) if node.id == node_id else node for node in project.base.nodes)
    return replace(project, base=replace(project.base, nodes=nodes))


def with_link(project, link_id, **fields):
    links = tuple(replace(link, **fields) if link.id == link_id else link for link in project.base.links)
    return replace(project, base=replace(project.base, links=links))


def ways(project):
    return sorted((link.tail, link.head) for link in project.base.links)
