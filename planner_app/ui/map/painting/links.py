"""Painting links: those in view only, in one call for each colour and width."""

from typing import NamedTuple

import numpy as np

from planner_app.project.geometry.shapes import Geometry
from planner_app.ui.map.camera import Camera
from planner_app.ui.map.overlay import Strokes
from planner_app.ui.map.painting.canvas import Canvas, one_in_each_cell
from planner_app.ui.map.painting.symbols import symbol
from planner_app.ui.map.scene import Lanes, Scene, lanes_of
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

    def shifted(self, right: Floats, geometry: Geometry) -> "Pieces":
        """Each moved so many pixels to the right of its direction. Parallel links still meet their nodes."""
        dx, dy = self.ends[:, 2] - self.ends[:, 0], self.ends[:, 3] - self.ends[:, 1]
        lengths = np.maximum(np.sqrt(dx * dx + dy * dy), 1e-9)
        across, down = -dy * right / lengths, dx * right / lengths
        ends = self.ends + np.column_stack([across, down, across, down])
        fanned = np.flatnonzero(lanes_of(geometry).is_fanned[self.link])
        fanned = fanned[np.diff(geometry.first)[self.link[fanned]] == 2]
        if not len(fanned):
            return Pieces(self.link, ends)
        lead = np.column_stack([dx, dy])[fanned] * np.minimum(24 / lengths[fanned], 0.25)[:, None]
        ends[fanned] += np.hstack([lead, -lead])
        out = np.hstack([self.ends[fanned, :2], ends[fanned, :2]])
        back = np.hstack([ends[fanned, 2:], self.ends[fanned, 2:]])
        return Pieces(
            np.concatenate([self.link, np.tile(self.link[fanned], 2)]), np.vstack([ends, out, back])
        )


def closeness(geometry: Geometry, camera: Camera) -> float:
    """How large to draw things: 0.5 where links are specks, up to 2 where each has ample room."""
    return min(max((lanes_of(geometry).spacing * camera.scale / 28) ** 0.5, 0.5), 2.0)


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
    return np.maximum(np.round(near * (1.2 + 1.6 * weight) * 2) / 2, 1)


def lane_offsets(scene: Scene, camera: Camera, links: Ints) -> Floats:
    """Pixels from each link's true line to where it is drawn, to the right of its direction."""
    near = closeness(scene.geometry, camera)
    if near < _APART:
        return np.zeros(len(links))
    return _offsets(scene.lanes, links, road_width(_classed(scene.weight[links]), near), near)


def _as_drawn(scene: Scene, camera: Camera, wanted: np.ndarray | None) -> Pieces:
    pieces = pieces_in_view(scene.geometry, camera, wanted)
    if closeness(scene.geometry, camera) < _APART:
        return pieces
    return pieces.shifted(lane_offsets(scene, camera, pieces.link), scene.geometry)


def _offsets(lanes: Lanes, links: Ints, widths: Floats, near: float) -> Floats:
    return lanes.side[links] * np.where(lanes.is_fanned[links], 5.5 * near, widths + _GAP)


def paint_network(canvas: Canvas, scene: Scene, *, faded: bool, cased: bool) -> None:
    """With `cased`, roads get an edge that lifts them off a busy background."""
    camera, look = canvas.camera, canvas.look
    near = closeness(scene.geometry, camera)
    links, ends = _as_drawn(scene, camera, None if near >= _APART else _one_way_each(scene))
    weights, fine = _classed(scene.weight[links]), len(ends) <= _MOST_FINE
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
    if near < 0.7:
        return
    wanted = (geometry.lengths * camera.scale >= room) & (~scene.lanes.is_two_way | (near >= _APART))
    links, ends = _as_drawn(scene, camera, wanted)
    run = ends[:, 2:] - ends[:, :2]
    longest_first = np.argsort(-np.hypot(*run.T))
    best = longest_first[np.unique(links[longest_first], return_index=True)[1]]
    best = best[~scene.lanes.is_two_way[links[best]] | (np.hypot(*run[best].T) >= _ARROW_ROOM[True] * 0.8)]
    is_two_way = scene.lanes.is_two_way[links[best]]
    # Past the middle, so that the arrows of a street's two ways do not meet.
    places = ends[best, :2] + run[best] * np.where(is_two_way, 0.68, 0.55)[:, None]
    shown = one_in_each_cell(places, 44 if near < _APART else 10)
    best, places = best[shown], places[shown]
    sizes = np.round(6 + 1.8 * road_width(_classed(scene.weight[links[best]]), near))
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
    links, ends = _as_drawn(scene, canvas.camera, wanted)
    widths = road_width(_classed(scene.weight[links]), closeness(scene.geometry, canvas.camera))
    _paint_by_width(canvas, ends, widths + extra, colour, dashed)


def paint_strokes(canvas: Canvas, geometry: Geometry, strokes: Strokes) -> None:
    if not len(strokes.links):
        return
    near, widths = closeness(geometry, canvas.camera), np.zeros(len(geometry.tail))
    widths[strokes.links] = np.maximum(
        np.round(np.multiply(strokes.width, 2 * min(max(near, 0.6), 1.5))) / 2, 1
    )
    pieces = pieces_in_view(geometry, canvas.camera, widths > 0)
    links, ends = pieces.shifted(
        _offsets(lanes_of(geometry), pieces.link, widths[pieces.link], near), geometry
    )
    _paint_by_width(canvas, ends, widths[links], strokes.colour, strokes.dashed)
    if strokes.has_arrows:
        middles, ways = geometry.midways(np.unique(pieces.link))
        places = canvas.camera.to_screen(middles)
        shown, arrow = (
            one_in_each_cell(places, 55),
            symbol("arrow", 15, strokes.colour, canvas.look.ground, canvas.ratio),
        )
        canvas.stamp(arrow, places[shown], np.degrees(np.arctan2(-ways[shown, 1], ways[shown, 0])))


def _paint_by_width(canvas: Canvas, ends: Floats, widths: Floats, colour: str, dashed: bool) -> None:
    fine = len(ends) <= _MOST_FINE / 5
    for width in np.unique(widths).tolist():
        canvas.lines(ends[widths == width], colour, width, dashed=dashed, fine=fine)


def _classed(weight: Floats) -> Floats:
    return np.round(weight * (_WIDTH_CLASSES - 1)) / (_WIDTH_CLASSES - 1)


def _one_way_each(scene: Scene) -> np.ndarray:
    """From afar a street is one line: its first way, and its second too only where that is wider."""
    street, is_second = scene.geometry.street, scene.lanes.is_second_way
    first_weight = np.zeros(len(street))
    first_weight[street[~is_second]] = scene.weight[~is_second]
    return ~is_second | (scene.weight > first_weight[street])
