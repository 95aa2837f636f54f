"""A run of links as a driver is told it: K Street west, then 1st Street south."""

from itertools import groupby

from planner_app.project.geometry.shapes import geometry_of
from planner_app.results.orders.layout import STOPS, Layout
from planner_app.results.orders.parts import Parting

_FIRST_LINKS = 3  # of a street, the longest of which gives its heading
_SLIP = 0.1  # of a route's length. A shorter road with no name only joins the two streets at its ends.


def legs(layout: Layout, route: list[int]) -> list[str]:
    """Each street in turn, with the way to set off along it. Without streets, the named places passed."""
    links, places, lengths = layout.problem.links, layout.places, geometry_of(layout.problem).lengths
    if not places.has_streets:
        names = (links[link].name or layout.problem.nodes[layout.head[link]].name for link in route[:-1])
        return [
            name for name, _ in groupby(filter(None, [*names, *(links[link].name for link in route[-1:])]))
        ]
    runs = [(name, list(run)) for name, run in groupby(route, lambda link: links[link].name)]
    kept = [
        link
        for name, run in runs
        if name or lengths[run].sum() > _SLIP * lengths[route].sum()
        for link in run
    ]
    said = []
    for name, group in groupby(kept, lambda link: links[link].name):
        run = list(group)
        heading = places.heading(links[max(run[:_FIRST_LINKS], key=lengths.__getitem__)].id)
        kind = "the ramp" if links[run[0]].road_class == "ramp" else "the unnamed road"
        said.append(f"{name or kind} {heading}".rstrip())
    return said


def ending(layout: Layout, route: list[int], end: int) -> str:
    """To the High School; or out of the area, if the exit is only a point on the road."""
    if end in layout.number:
        return f"to post {layout.number[end]} ({layout.places.node(layout.problem.nodes[end].id)})"
    return "out of the area" if route and layout.is_roadside(end) else f"to {place_name(layout, end)}"


def place_name(layout: Layout, sink: int) -> str:
    name = layout.names[sink]
    if not layout.is_exit(sink):
        return name if layout.problem.nodes[sink].name else f"the shelter at {name}"
    return f"the {name}" if "exit" in name.split() and not name.lower().startswith("the ") else name


def directions(layout: Layout, route: list[int], end: int) -> str:
    """K Street west, then 1st Street south, to the High School."""
    return (
        f"{', then '.join(legs(layout, route)) or 'the way shown on the map'}, {ending(layout, route, end)}"
    )


def sending(layout: Layout, parting: Parting, node: int) -> list[str]:
    """Each way of a junction that divides traffic, to follow "send them"."""
    return [
        f"in to {place_name(layout, node)}"
        if way == STOPS
        else f"along {directions(layout, *parting.onward(way))}"
        for way in layout.ways[node]
    ]
