"""What the map says about nodes, links and areas, in labels and tooltips."""

import math
from collections.abc import Sequence

from planner_app.project.areas.area import Area
from planner_app.project.fields.jobs import as_shown, is_evacuation
from planner_app.project.fields.labels import NODE
from planner_app.project.places import places_of
from planner_app.results.areas import describe_area
from planner_app.ui.map.overlay import Overlay
from planner_app.ui.workspace import Selection
from solver import Link, Node, Problem, Profile
from solver.model import phrases, total
from solver.model.profile import Quantity, listed_values


def link_figures(problem: Problem, link: Link) -> str:
    """600/h · 2 min"""
    parts = [] if link.capacity == math.inf else [_rate(problem, link.capacity)]
    if isinstance(link.transit, Profile):
        parts.append(f"{_span(link.transit)} {problem.time_unit}")
    elif 0 < link.transit < math.inf:
        parts.append(phrases.rough_duration(problem, link.transit))
    return " · ".join(parts)


def describe_link(problem: Problem, link: Link) -> list[str]:
    places = places_of(problem)
    if places.has_streets:
        title, *ends = places.stretch([link.id])
    else:
        title, ends = link.name or f"Link {link.id}", [places.node(link.tail), places.node(link.head)]
    kind = [link.road_class.replace("_", " "), phrases.distance(link.length) if link.length else ""]
    lines = [title, " → ".join(ends), ", ".join(filter(None, kind))]
    return [line for line in (*lines, link_figures(problem, link)) if line]


def describe_node(problem: Problem, node: Node) -> list[str]:
    lines = [places_of(problem).node(node.id), node.zone]
    if supply := total(node.supply):
        lines.append(
            "Sends any amount" if supply == math.inf else f"Starts here: {phrases.amount(problem, supply)}"
        )
    if node.inflow:
        lines.append(f"{as_shown(NODE['inflow'], problem).label}: {_rate(problem, node.inflow)}")
    if demand := total(node.demand):
        limited, unlimited = (
            ("Shelter for", "Exit") if is_evacuation(problem) else ("Takes", "Takes any amount")
        )
        lines.append(unlimited if demand == math.inf else f"{limited} {phrases.amount(problem, demand)}")
    return [line for line in lines if line]


def _rate(problem: Problem, quantity: Quantity) -> str:
    factor, unit = phrases.hourly(problem)
    return f"{_span(quantity, factor)}/{unit}"


def _span(quantity: Quantity, factor: float = 1) -> str:
    values = listed_values(quantity) or (0,)
    return "–".join(dict.fromkeys(_figure(value * factor) for value in (min(values), max(values))))


def _figure(value: float) -> str:
    return (
        "∞" if value == math.inf else phrases.number(value if abs(value) >= 1000 else float(f"{value:.3g}"))
    )


def describe(
    problem: Problem, areas: Sequence[Area], thing: Selection, overlays: Sequence[Overlay]
) -> list[str]:
    """The lines of a tooltip, with what the overlays have to add."""
    lines = [
        line
        for area in areas
        if area.name in thing.areas
        for line in (area.name, describe_area(problem, area))
    ]
    for node in thing.nodes:
        lines += describe_node(problem, problem.node(node))
        lines += [
            each.node_note(node) for each in overlays if each.node_note and node in each.problem.node_index
        ]
    for link in thing.links:
        lines += describe_link(problem, problem.link(link))
        lines += [
            each.link_note(link) for each in overlays if each.link_note and link in each.problem.link_index
        ]
    return [line for line in lines if line]
