"""What every printed map has: the ground, the plain network, labels that do not collide, and a scale."""

import io
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from numpy.typing import ArrayLike

from planner_app.charts.style import inches_of, shortened, text_width
from planner_app.project import scenery
from planner_app.project.background import Background, Box
from planner_app.project.geometry.regions import points_of
from planner_app.project.geometry.shapes import arrowheads, geometry_of
from planner_app.results.palette import Palette
from planner_app.results.ticks import round_distance
from solver import Problem
from solver.model import Floats, Ints, phrases

_MOST_MARKS_ON_TOP = 400  # more would hide the links


class BaseMap:
    """The axes must have their final size, since labels are placed by it."""

    def __init__(
        self,
        axes: Axes,
        problem: Problem,
        palette: Palette,
        background: Background | None = None,
        box: Box | None = None,
    ) -> None:
        self.axes, self.palette, self.geometry = axes, palette, geometry_of(problem)
        self._size = 72 * np.array(inches_of(axes))
        self._labelled: list[Box] = []
        image_box = self._draw_image(background) if background and background.image else None
        self._frame(box or image_box or self.geometry.bounds or (0, 0, 1, 1))
        patches, colours = scenery.scenery(problem), scenery.DARK if palette.is_dark else scenery.LIGHT
        outlines = [self.geometry.projection.to_drawing(patch.outline) for patch in patches]
        fills = [colours[patch.kind] for patch in patches]
        axes.add_collection(
            PolyCollection(outlines, facecolors=fills, linewidths=0, zorder=-1), autolim=False
        )
        self._segments = self.geometry.segments_in(self.box)
        in_view = np.unique(self.geometry.segment_link[self._segments])
        # Marks and lines shrink on a crowded map.
        usual_length = np.median(np.append(self.geometry.lengths[in_view], 0))
        self.scale = float(np.clip(self.points_per_unit * usual_length / 14, 0.5, 1.3))
        streets = in_view[np.unique(self.geometry.street[in_view], return_index=True)[1]]
        self.lines(streets, palette.road, 0.7 * self.scale)
        self._draw_scale_bar()
        if problem.credit:
            credit = shortened(problem.credit, self._size[0] * 0.7, 6)
            axes.text(0.995, 0.008, credit, transform=axes.transAxes, size=6, ha="right", color=palette.muted)

    def lines(self, links: Ints, colour: str, width: ArrayLike, *, dashed: bool = False) -> None:
        """As one path for each width, since writing a PDF takes long for each path."""
        widths = np.broadcast_to(np.round(np.multiply(width, 10)) / 10, links.shape)
        style = {"linestyle": (0, (1.5, 1.2))} if dashed else {"capstyle": "round"}
        for each in np.unique(widths).tolist():
            points, owners = points_of(self.geometry, links[widths == each])
            path = Path(points, np.where(np.diff(owners, prepend=-1), Path.MOVETO, Path.LINETO))
            patch = PathPatch(path, fill=False, edgecolor=colour, linewidth=each, joinstyle="round", zorder=2)
            patch.set(**style)
            self.axes.add_artist(patch)

    def marks(self, points: Floats, colour: str, marker: str, size: ArrayLike) -> None:
        x, y = points.T
        self.axes.scatter(
            x,
            y,
            np.square(size),
            colour,
            marker=marker,
            edgecolors=self.palette.ground,
            linewidths=0.5,
            zorder=3 if len(points) <= _MOST_MARKS_ON_TOP else 1,
        )

    def arrows(self, links: Ints, colour: str, size: float, apart: float) -> None:
        """An arrowhead half way along each link, or along some of them where they would crowd."""
        middles, ways = self.geometry.midways(links)
        _, kept = np.unique(np.floor(middles * self.points_per_unit / apart), axis=0, return_index=True)
        heads = arrowheads(middles[kept], ways[kept], size / self.points_per_unit)
        self.axes.add_collection(
            PolyCollection(list(heads), facecolors=colour, linewidths=0, zorder=2.5), autolim=False
        )

    def label_along(self, links: Ints, text: str, size: float = 6) -> None:
        """Beside one of these links and turned to it, as near their middle as there is room."""
        middles, ways = self.geometry.midways(links)
        width, nearness = text_width(text, size), np.hypot(*(middles - np.median(middles, axis=0)).T)
        for place in np.argsort(nearness)[:40].tolist():
            way = ways[place] * (1 if ways[place] @ (1, 0.1) > 0 else -1)
            side = np.array([-way[1], way[0]]) * size * 0.85
            centre, half = (
                self._in_points(middles[place]) + side,
                (abs(way) * width + abs(way[::-1]) * size) / 2,
            )
            if self._is_free(box := (*(centre - half), *(centre + half))):
                self._labelled.append(box)
                look = {
                    "size": size,
                    "color": self.palette.text,
                    "rotation": np.degrees(np.arctan2(*way[::-1])),
                }
                self._annotate(text, middles[place], tuple(side), **look)
                return

    def shows(self, point: Floats) -> bool:
        return bool(np.all((point >= self.box[:2]) & (point <= self.box[2:])))

    def badge(self, point: Floats, text: str, colour: str) -> None:
        disc = {"boxstyle": "circle,pad=0.22", "facecolor": colour, "edgecolor": self.palette.ground}
        x, y = point
        label = self.axes.annotate(
            text, (x, y), bbox=disc, zorder=6, size=7, weight="bold", ha="center", va="center"
        )
        label.set_color(self.palette.ground)
        x, y = self._in_points(point)
        self._labelled.append((x - 6, y - 6, x + 6, y + 6))

    def label(
        self,
        point: Floats,
        text: str,
        colour: str = "",
        *,
        size: float = 7,
        gap: float = 7,
        bold: bool = False,
    ) -> None:
        """Beside the point, on the free side that hides the least; left out if none is."""
        text, (x, y) = shortened(text, 150, size), self._in_points(point)
        half_width, half_height = text_width(text, size, bold=bold) / 2, size * 0.6
        across, up = half_width + gap, half_height + gap
        sides = [
            (across, 0),
            (-across, 0),
            *((dx, dy) for dx in (0, half_width, -half_width) for dy in (up, -up)),
        ]
        boxes = [
            (x + dx - half_width, y + dy - half_height, x + dx + half_width, y + dy + half_height)
            for dx, dy in sides
        ]
        if not (free := [box for box in boxes if self._is_free(box)]):
            return
        box = min(free, key=self._ink_under)
        self._labelled.append(box)
        look = {"size": size, "weight": "bold" if bold else "normal", "color": colour or self.palette.text}
        self._annotate(text, point, sides[boxes.index(box)], **look)

    def _annotate(self, text: str, point: Floats, offset: tuple[float, float], **look: Any) -> None:
        halo = [withStroke(linewidth=2.2, foreground=self.palette.ground)]
        place: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "va": "center", "zorder": 5}
        self.axes.annotate(text, (point[0], point[1]), offset, path_effects=halo, **(place | look))

    def _ink_under(self, box: Box) -> int:
        return int(np.count_nonzero(((self._ink >= box[:2]) & (self._ink <= box[2:])).all(axis=1)))

    @cached_property
    def _ink(self) -> Floats:
        """Places along the links, in points; fewer for each link of a large network."""
        starts, ends = np.split(self.geometry.segments[:, self._segments].T, 2, axis=1)
        parts = np.linspace(0, 1, max(min(20_000 // (len(starts) or 1), 40), 1))[:, None, None]
        return ((starts + parts * (ends - starts)).reshape(-1, 2) - self._corner) * self.points_per_unit

    def _is_free(self, box: Box) -> bool:
        left, bottom, right, top = box
        is_inside = left > 0 and bottom > 0 and right < self._size[0] and top < self._size[1]
        return is_inside and not any(
            left < x1 and x0 < right and bottom < y1 and y0 < top for x0, y0, x1, y1 in self._labelled
        )

    def _in_points(self, point: Floats) -> list[float]:
        return list((point - self._corner) * self.points_per_unit)

    def _frame(self, box: Box) -> None:
        low, high = np.array(box[:2]), np.array(box[2:])
        extent = np.maximum(high - low, 1e-6 * (high - low).max() or 1)
        self.points_per_unit = float(((self._size - 40).clip(min=10) / extent).min())
        self._corner = (low + high - self._size / self.points_per_unit) / 2
        far = self._corner + self._size / self.points_per_unit
        self.box: Box = (*self._corner.tolist(), *far.tolist())
        self.axes.set(xlim=(self._corner[0], far[0]), ylim=(self._corner[1], far[1]), xticks=[], yticks=[])
        for spine in self.axes.spines.values():
            spine.set(visible=True, color=self.palette.rule)

    def _draw_image(self, background: Background) -> Box | None:
        from PIL import Image

        with suppress(OSError, Image.DecompressionBombError):
            if background.image_bounds:
                left, bottom, right, top = self.geometry.projection.to_drawing(
                    background.image_bounds
                ).ravel()
                image = Image.open(io.BytesIO(background.image)).convert("RGBA")
                image.thumbnail((2400, 2400))
                self.axes.imshow(image, extent=(left, right, bottom, top), aspect="auto", zorder=-0.5)
                own = self.geometry.bounds or (left, bottom, right, top)
                return min(left, own[0]), min(bottom, own[1]), max(right, own[2]), max(top, own[3])
        return None

    def _draw_scale_bar(self) -> None:
        metres_per_unit = self.geometry.projection.metres_per_unit(float(np.mean(self.axes.get_ylim())))
        if metres_per_unit and not self.geometry.is_laid_out:
            metres = round_distance(70 / self.points_per_unit * metres_per_unit)
            left, bottom = self._corner + 8 / self.points_per_unit
            self.axes.plot(
                [left, left + metres / metres_per_unit], [bottom] * 2, color=self.palette.muted, linewidth=1.5
            )
            text = phrases.distance(metres)
            self.axes.annotate(
                text, (left, bottom), (0, 3), textcoords="offset points", size=6.5, color=self.palette.muted
            )
            self._labelled.append((0, 0, 80, 20))
