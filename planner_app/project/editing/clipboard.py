"""Copying part of a project as text, which is a problem file, and pasting it into any project."""

import json
from collections.abc import Collection
from typing import NamedTuple

import msgspec
import numpy as np
from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.project.areas.area import reshaped
from planner_app.project.editing.drawing import ready_to_draw
from planner_app.project.editing.edits import fresh_ids, fresh_name, pinned, with_areas, with_network
from planner_app.project.geometry.projection import UNIT_FIELD, as_points
from planner_app.project.geometry.shapes import geometry_of
from planner_app.project.project import Project
from solver import Problem, ProblemError, problem_from_dict, problem_to_dict
from solver.model import Floats
from solver.model.problem import Point

_AREAS = ("zones", "hazards", "safe_areas")


class Pasted(NamedTuple):
    project: Project
    nodes: frozenset[str]
    links: frozenset[str]
    areas: frozenset[str]


def copy(project: Project, nodes: Collection[str], links: Collection[str], areas: Collection[str]) -> str:
    """A link brings its ends, and nodes chosen without any link bring the links among them."""
    base = pinned(project).base
    if links:
        chosen = [link for link in base.links if link.id in links]
    else:
        chosen = [link for link in base.links if link.tail in nodes and link.head in nodes]
    ends = {*nodes, *(end for link in chosen for end in (link.tail, link.head))}
    part = Problem(
        tuple(node for node in base.nodes if node.id in ends),
        tuple(chosen),
        time_unit=base.time_unit,
        crs=base.crs,
        extra={key: value for key, value in (base.extra or {}).items() if key == UNIT_FIELD},
    )
    outlined = with_areas(project, [area for area in project.areas if area.name in areas])
    drawn = msgspec.to_builtins({kind: getattr(outlined, kind) for kind in _AREAS})
    return json.dumps(problem_to_dict(part) | {key: listed for key, listed in drawn.items() if listed})


def paste(project: Project, text: str, at: Floats) -> Pasted:
    """With new ids, at its true size where both sides are to scale, and with its middle at `at`."""
    project, part = ready_to_draw(project), _read(text)
    base = project.base
    if part.base.time_unit != base.time_unit:
        raise InputError(
            f"The copy counts time in “{part.base.time_unit}” and this project in “{base.time_unit}”, so its "
            "times and capacities would be wrong here. Give both projects the same unit first."
        )
    source, target = geometry_of(part.base), geometry_of(base).projection
    outlines = (source.projection.to_drawing(area.outline) for area in part.areas)
    everything = np.concatenate([source.nodes, *outlines])
    middle = (everything.min(axis=0) + everything.max(axis=0)) / 2
    there, here = source.projection.metres_per_unit(middle[1]), target.metres_per_unit(at[1])

    def placed(points: tuple[Point, ...] | list[Point]) -> tuple[Point, ...]:
        offsets = source.projection.to_drawing(as_points(points)) - middle
        return target.from_drawing(at + offsets * (there / here if there and here else 1))

    node_ids = dict(zip(part.base.node_index, fresh_ids(base.node_index), strict=False))
    places = placed([(node.x or 0, node.y or 0) for node in part.base.nodes])
    nodes = [
        replace(n, id=node_ids[n.id], x=x, y=y) for n, (x, y) in zip(part.base.nodes, places, strict=True)
    ]
    bends = iter(placed([bend for link in part.base.links for bend in link.bends]))
    link_ids = dict(zip(part.base.link_index, fresh_ids(base.link_index), strict=False))
    links = [
        replace(
            link,
            id=link_ids[link.id],
            tail=node_ids[link.tail],
            head=node_ids[link.head],
            bends=tuple(next(bends) for _ in link.bends),
            no_turns=tuple(link_ids[way] for way in link.no_turns if way in link_ids),
        )
        for link in part.base.links
    ]
    areas = {area.name: area for area in project.areas}
    old_names, scenarios = set(areas), {each.name for each in project.scenarios}
    for area in part.areas:
        name = fresh_name(area.name, areas)
        areas[name] = replace(
            reshaped(area, placed), name=name, scenario=area.scenario * (area.scenario in scenarios)
        )
    project = with_areas(with_network(project, (*base.nodes, *nodes), (*base.links, *links)), areas.values())
    return Pasted(
        project,
        frozenset(node_ids.values()),
        frozenset(link.id for link in links),
        frozenset(areas.keys() - old_names),
    )


def _read(text: str) -> Project:
    nothing = "The clipboard holds no nodes, links or areas. Select some on a map and copy them first."
    try:
        document = json.loads(text)
        drawn = msgspec.convert({kind: document.pop(kind, ()) for kind in _AREAS}, Project)
        part = replace(drawn, base=problem_from_dict(document))
    except ProblemError as error:
        raise InputError(f"The clipboard holds a network that cannot be used: {error}") from None
    except (ValueError, AttributeError, TypeError):
        raise InputError(nothing) from None
    if not (part.base.nodes or any(area.outline for area in part.areas)):
        raise InputError(nothing)
    return pinned(part)
