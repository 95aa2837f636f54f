"""Which labels the map offers at the present zoom, the most important first."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from planner_app.project.areas.area import Area
from planner_app.project.geometry.regions import roomiest_place
from planner_app.project.geometry.shapes import Geometry
from planner_app.project.scenery import towns
from planner_app.ui.map import wording
from planner_app.ui.map.camera import Camera
from planner_app.ui.map.overlay import Badge, Marks
from planner_app.ui.map.painting.areas import area_labels
from planner_app.ui.map.painting.labels import SIDES, Label, label_width
from planner_app.ui.map.painting.links import closeness, pieces_in_view
from planner_app.ui.map.painting.look import Look
from planner_app.ui.map.painting.marks import BADGE_SIZE, placed, shows_junctions, terminal_marks
from planner_app.ui.map.scene import Scene
from solver.model import Floats, Ints, phrases

_MOST = 60  # of each kind
_MOST_TOWNS = 25
_LONGEST_ID = 12  # a longer one would hide the junction that it names
_SMALL_NETWORK = 60  # nodes; such a network is a diagram, and shows its ids and figures


def mark_labels(geometry: Geometry, camera: Camera, look: Look, marks: Marks) -> Iterator[Label]:
    if len(marks.labels):
        shown, places, sizes = (each[:_MOST].tolist() for each in placed(geometry, camera, marks))
        sides = _free_sides(geometry, np.asarray(marks.nodes)[shown])
        for which, (x, y), size, free in zip(shown, places, sizes, sides, strict=True):
            yield Label(marks.labels[which], x, y, look.text, clearance=size / 2, sides=free)


def badge_labels(scene: Scene, camera: Camera, look: Look, badge: Badge, place: Floats) -> Iterator[Label]:
    if not _names_links(scene.geometry, camera):
        yield Label(badge.name, place[0], place[1], look.text, clearance=BADGE_SIZE / 2)


def own_labels(
    scene: Scene, areas: Sequence[Area], camera: Camera, look: Look, *, terminals: bool
) -> list[Label]:
    """Without `terminals`, sources and shelters are left to an overlay."""
    sources, shelters, exits = terminal_marks(scene, look)
    return [
        *area_labels(scene.problem, areas, camera, look),
        *(_terminal_labels(scene, camera, look, shelters, scene.shelters.amounts) if terminals else ()),
        *_terminal_labels(scene, camera, look, exits, scene.exits.amounts),
        *_district_labels(scene, {area.name for area in areas}, camera, look),
        *(_terminal_labels(scene, camera, look, sources, scene.sources.amounts) if terminals else ()),
        *_town_labels(scene, camera, look),
        *_scenery_labels(scene, camera, look),
        *_junction_labels(scene, camera, look),
        *_link_labels(scene, camera, look),
    ]


def _free_sides(geometry: Geometry, nodes: Ints) -> list[list[int]]:
    """For each node, its sides from the one that its links leave freest."""
    if not len(nodes):
        return []
    row = np.full(len(geometry.nodes), -1)
    row[nodes] = np.arange(len(nodes))
    crowding = np.full((len(nodes), len(SIDES)), -np.inf)
    for ends, next_points in (
        (geometry.tail, geometry.first[:-1] + 1),
        (geometry.head, geometry.first[1:] - 2),
    ):
        links = np.flatnonzero(row[ends] >= 0)
        runs = (geometry.points[next_points[links]] - geometry.nodes[ends[links]]) * (1, -1)
        towards = runs @ np.transpose(SIDES) / np.maximum(np.hypot(*runs.T), 1e-300)[:, None]
        np.maximum.at(crowding, row[ends[links]], np.round(towards * 3))
    return np.argsort(crowding, axis=1, kind="stable").tolist()


def _terminal_labels(
    scene: Scene, camera: Camera, look: Look, marks: Marks, amounts: np.ndarray
) -> Iterator[Label]:
    shown, places, sizes = placed(scene.geometry, camera, marks)
    is_small = len(scene.problem.nodes) <= _SMALL_NETWORK
    has_room = is_small or len(shown) <= (_MOST if closeness(scene.geometry, camera) > 1.5 else 12)
    has_amounts = has_room and (len(shown) <= 12 or closeness(scene.geometry, camera) > 1.3)
    sides = _free_sides(scene.geometry, marks.nodes[shown[:_MOST]])
    for which, (x, y), size, free in zip(
        shown.tolist(), places.tolist(), sizes.tolist(), sides, strict=False
    ):
        node = scene.problem.nodes[marks.nodes[which]]
        name = node.label if is_small else node.name
        if has_amounts and math.isfinite(amounts[which]):
            amount = phrases.amount(scene.problem, amounts[which]) if name else phrases.number(amounts[which])
            is_shelter = marks.shape == "shelter"
            detail = f"room for {phrases.number(amounts[which])}" if is_shelter else amount
            yield Label(name, x, y, look.text, clearance=size / 2, sides=free, detail=detail)
        elif has_room or (marks.shape == "shelter" and len(shown) <= _MOST):
            yield Label(name, x, y, look.text, clearance=size / 2, sides=free)


def _district_labels(scene: Scene, drawn: set[str], camera: Camera, look: Look) -> Iterator[Label]:
    for name, middle, width in scene.districts[: 4 * _MOST]:
        if name not in drawn and 30 < width * camera.scale < 2 * camera.width:
            x, y = camera.to_screen(middle).tolist()
            yield Label(name.upper(), x, y, look.quiet_text, "district")


def _town_labels(scene: Scene, camera: Camera, look: Look) -> Iterator[Label]:
    """Until the streets' own names take over."""
    if (found := towns(scene.problem)) and not _names_links(scene.geometry, camera):
        places = camera.to_screen(scene.geometry.projection.to_drawing([(town.x, town.y) for town in found]))
        in_view = ((places > 0) & (places < (camera.width, camera.height))).all(axis=1)
        for place in np.flatnonzero(in_view)[:_MOST_TOWNS]:
            x, y = places[place].tolist()
            yield Label(found[place].name, x, y, look.text, "district")


def _scenery_labels(scene: Scene, camera: Camera, look: Look) -> Iterator[Label]:
    for patch, region in scene.scenery:
        if patch.name and (middle := roomiest_place(region, camera.box(), 25 / camera.scale)) is not None:
            x, y = camera.to_screen(middle).tolist()
            yield Label(
                patch.name, x, y, look.water_text if patch.kind == "water" else look.quiet_text, "water"
            )


def _junction_labels(scene: Scene, camera: Camera, look: Look) -> Iterator[Label]:
    if not shows_junctions(scene.geometry, camera):
        return
    geometry, nodes = scene.geometry, scene.problem.nodes
    in_view = np.setdiff1d(geometry.nodes_in(camera.box()), scene.marked)[: 10 * _MOST].tolist()
    longest_id = _LONGEST_ID if len(nodes) <= _SMALL_NETWORK else 0
    named = np.array(
        [place for place in in_view if nodes[place].name or len(nodes[place].id) <= longest_id], int
    )
    places = camera.to_screen(geometry.nodes[named]).tolist()
    for place, (x, y), free in zip(named.tolist(), places, _free_sides(geometry, named), strict=True):
        yield Label(nodes[place].label, x, y, look.quiet_text, "small", 5, sides=free)


def _names_links(geometry: Geometry, camera: Camera) -> bool:
    return closeness(geometry, camera) >= 1.2


def _link_labels(scene: Scene, camera: Camera, look: Look) -> Iterator[Label]:
    """Beside the longest straight pieces: a street's name once, or in a diagram a link's figures."""
    geometry, problem = scene.geometry, scene.problem
    if not _names_links(geometry, camera):
        return
    pieces = pieces_in_view(geometry, camera, geometry.lengths * camera.scale > 50)
    lengths = np.hypot(*(pieces.ends[:, 2:] - pieces.ends[:, :2]).T)
    is_small = len(problem.nodes) <= _SMALL_NETWORK
    lines = shapely.multilinestrings(pieces.ends.reshape(-1, 2, 2)) if is_small else shapely.MultiLineString()
    said: set[object] = set()
    for piece in np.argsort(-lengths, kind="stable")[: 4 * _MOST].tolist():
        place = pieces.link[piece]
        link = problem.links[place]
        text = link.name or (wording.link_figures(problem, link) if is_small else "")
        subject, width = link.name or (geometry.street[place], text), label_width(text, "small")
        if not text or subject in said or width > lengths[piece] * (1.5 if link.name else 0.8):
            continue
        start, end = pieces.ends[piece].reshape(2, 2)
        along = (end - start) / lengths[piece]
        middle = (start + end) / 2 + along[::-1] * (-1, 1) * (13 + 10 * abs(scene.lanes.side[place]))
        # Figures that lay across another link could be taken for its own.
        if not lines.dwithin(shapely.LineString([middle - along * width / 2, middle + along * width / 2]), 9):
            said.add(subject)
            degrees = (math.degrees(math.atan2(along[1], along[0])) + 90) % 180 - 90
            yield Label(text, middle[0], middle[1], look.quiet_text, "small", degrees=degrees)
