"""Painting links: those in view only, in one call for each colour and width."""

from typing import NamedTuple

import numpy as np

from planner_app.project.geometry import Geometry
from planner_app.ui.map.camera import Camera
from planner_app.ui.map.canvas import Canvas, one_in_each_cell
from planner_app.ui.map.overlay import Strokes
from planner_app.ui.map.scene import Scene, lanes_of
from planner_app.ui.map.symbols import symbol
from solver.model import Floats, Ints

_WIDTH_CLASSES = 5
_GAP = 1.0  # pixels between the two ways of a street
_APART = 1.25  # the closeness from which they are drawn apart
_MOST_FINE = 2500
_ARROW_ROOM = {True: 90, False: 30}  # the pixels of link that an arrow needs, if two-way and if not


class Pieces(NamedTuple):
    """Straight pieces of links, on the screen."""

    link: Ints
    ends: Floats  # a row for each: x and y of its start, x and y of its end

    def among(self, chosen: np.ndarray) -> "Pieces":
        return Pieces(self.link[chosen], self.ends[chosen])

    def shifted(self, right: Floats) -> Floats:
        """The ends, each piece moved so many pixels to the right of its direction."""
        dx, dy = self.ends[:, 2] - self.ends[:, 0], self.ends[:, 3] - self.ends[:, 1]
        factor = right / np.maximum(np.sqrt(dx * dx + dy * dy), 1e-9)
        across, down = -dy * factor, dx * factor
        return self.ends + np.column_stack([across, down, across, down])


def closeness(geometry: Geometry, camera: Camera) -> float:
    """How large to draw things: 0.5 where links are specks, up to 2.2 where each has ample room."""
    return min(max((lanes_of(geometry).spacing * camera.scale / 28) ** 0.5, 0.5), 2.2)


def pieces_in_view(geometry: Geometry, camera: Camera, wanted: np.ndarray | None = None) -> Pieces:
    """Of all links, or of those for which `wanted` is true."""
    segments = geometry.segments_in(camera.box(20))
    if wanted is not None:
        segments = segments[wanted[geometry.segment_link[segments]]]
    ends = np.empty((len(segments), 4))
    axes = ((camera.x, camera.scale, camera.width / 2), (camera.y, -camera.scale, camera.height / 2))
    for column, values in enumerate(geometry.segments):
        middle, scale, half = axes[column % 2]
        ends[:, column] = (values[segments] - middle) * scale + half
    return Pieces(geometry.segment_link[segments], ends)


def road_width(weight: Floats, near: float) -> Floats:
    return np.maximum(np.round(near * (0.9 + 2.0 * weight) * 2) / 2, 1)


def lane_offsets(scene: Scene, camera: Camera, links: Ints) -> Floats:
    """Pixels from each link's true line to where it is drawn, to the right of its direction."""
    near = closeness(scene.geometry, camera)
    if near < _APART:
        return np.zeros(len(links))
    return scene.lanes.side[links] * (road_width(_classed(scene.weight[links]), near) + _GAP)


def paint_network(canvas: Canvas, scene: Scene, *, faded: bool, cased: bool) -> None:
    """With `cased`, roads get an edge that lifts them off a busy background."""
    camera, look = canvas.camera, canvas.look
    near = closeness(scene.geometry, camera)
    pieces = pieces_in_view(scene.geometry, camera, None if near >= _APART else _one_way_each(scene))
    ends = pieces.shifted(lane_offsets(scene, camera, pieces.link)) if near >= _APART else pieces.ends
    weights, fine = _classed(scene.weight[pieces.link]), len(ends) <= _MOST_FINE
    groups = [(weight, ends[weights == weight]) for weight in np.linspace(0, 1, _WIDTH_CLASSES)]
    for weight, lines in groups if cased and len(ends) <= 4 * _MOST_FINE else ():
        canvas.lines(lines, look.ground, float(road_width(weight, near)) + 2, fine=False)
    for weight, lines in groups:
        colour = look.faded_road if faded else look.roads[min(int(weight * 3), 2)]
        canvas.lines(lines, colour, float(road_width(weight, near)), fine=fine)


def paint_arrows(canvas: Canvas, scene: Scene, colour: str) -> None:
    """One on the longest piece of each link that has room. One-way links get theirs first."""
    geometry, camera = scene.geometry, canvas.camera
    room = np.where(scene.lanes.is_two_way, _ARROW_ROOM[True], _ARROW_ROOM[False])
    near = closeness(geometry, camera)
    wanted = geometry.lengths * camera.scale >= room
    pieces = pieces_in_view(geometry, camera, wanted & (~scene.lanes.is_two_way | (near >= _APART)))
    if near < 0.7 or not len(pieces.link):
        return
    ends = pieces.shifted(lane_offsets(scene, camera, pieces.link))
    run = ends[:, 2:] - ends[:, :2]
    longest_first = np.argsort(-np.hypot(*run.T))
    best = longest_first[np.unique(pieces.link[longest_first], return_index=True)[1]]
    is_two_way = scene.lanes.is_two_way[pieces.link[best]]
    # Past the middle, so that the arrows of a street's two ways do not meet.
    places = ends[best, :2] + run[best] * np.where(is_two_way, 0.68, 0.55)[:, None]
    shown = one_in_each_cell(places, 44 if near < _APART else 10)
    best, places = best[shown], places[shown]
    sizes = np.round(5 + 1.5 * road_width(_classed(scene.weight[pieces.link[best]]), near))
    degrees = np.degrees(np.arctan2(run[best, 1], run[best, 0]))
    for size in np.unique(sizes).tolist():
        arrow = symbol("arrow", size, colour, canvas.look.ground, canvas.ratio)
        canvas.stamp(arrow, places[sizes == size], degrees[sizes == size])


def paint_along(
    canvas: Canvas, scene: Scene, links: Ints, colour: str, extra: float, dashed: bool = False
) -> None:
    """Paint over links exactly where the network has them, `extra` pixels wider."""
    if not len(links):
        return
    wanted = np.zeros(len(scene.weight), dtype=bool)
    wanted[links] = True
    pieces = pieces_in_view(scene.geometry, canvas.camera, wanted)
    ends = pieces.shifted(lane_offsets(scene, canvas.camera, pieces.link))
    widths = road_width(_classed(scene.weight[pieces.link]), closeness(scene.geometry, canvas.camera))
    _paint_by_width(canvas, ends, widths + extra, colour, dashed)


def paint_strokes(canvas: Canvas, geometry: Geometry, strokes: Strokes) -> None:
    if not len(strokes.links):
        return
    widths = np.zeros(len(geometry.tail))
    widths[strokes.links] = np.multiply(strokes.width, min(max(closeness(geometry, canvas.camera), 0.6), 1.5))
    pieces = pieces_in_view(geometry, canvas.camera, widths > 0)
    widths = np.maximum(np.round(widths[pieces.link] * 2) / 2, 1)
    ends = pieces.shifted(lanes_of(geometry).side[pieces.link] * (widths + _GAP / 2))
    _paint_by_width(canvas, ends, widths, strokes.colour, strokes.dashed)


def _paint_by_width(canvas: Canvas, ends: Floats, widths: Floats, colour: str, dashed: bool) -> None:
    fine = len(ends) <= _MOST_FINE / 5
    for width in np.unique(widths).tolist():
        canvas.lines(
            ends[widths == width], colour, width, dashed=dashed and len(ends) <= _MOST_FINE, fine=fine
        )


def _classed(weight: Floats) -> Floats:
    return np.round(weight * (_WIDTH_CLASSES - 1)) / (_WIDTH_CLASSES - 1)


def _one_way_each(scene: Scene) -> np.ndarray:
    """From afar a street is one line: its first way, and its second too only where that is wider."""
    street, is_second = scene.geometry.street, scene.lanes.is_second_way
    first_weight = np.zeros(len(street))
    first_weight[street[~is_second]] = scene.weight[~is_second]
    return ~is_second | (scene.weight > first_weight[street])
