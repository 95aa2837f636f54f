"""Zones, hazards and safe areas on a printed map."""

from collections.abc import Sequence
from typing import Any

import shapely
from matplotlib.artist import Artist
from matplotlib.colors import to_rgba
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from planner_app.charts.base_map import BaseMap
from planner_app.project.areas.area import Area, Hazard, Zone
from planner_app.project.geometry.regions import roomiest_place
from planner_app.results import areas as shown
from planner_app.results.palette import Palette
from solver import Problem
from solver.model import phrases

_MOST_NAMED = 40


def draw_areas(chart: BaseMap, problem: Problem, areas: Sequence[Area]) -> list[Artist]:
    """Gives the key to those in view."""
    key: dict[shown.Style, Artist] = {}
    for area in areas:
        style = shown.style_of(area)
        colour, bands = _colour(style, chart.palette), shown.bands_of(area, problem)
        look: dict[str, Any] = {
            "facecolor": to_rgba(
                colour, shown.band_opacity(bands) if bands else 0.14 if style.is_hatched else 0.07
            ),
            "edgecolor": to_rgba(colour, 0.7),
            "linewidth": 0.2 if bands else 0.8,
            "linestyle": "--" if style.is_dashed else "-",
            "hatch": "////" if style.is_hatched else None,
            "hatch_linewidth": 0.35,
        }
        for ground in [band.ground for band in bands] or [shown.ground_of(area, problem)]:
            if path := path_in_view(chart, ground):
                chart.axes.add_artist(PathPatch(path, zorder=-0.3, **look))
                key[style] = Patch(label=style.title, **look)
    return list(key.values())


def label_areas(chart: BaseMap, problem: Problem, areas: Sequence[Area]) -> None:
    """Hazards first, since labels that find no room are left out."""
    for area in sorted(areas, key=lambda area: isinstance(area, Zone))[:_MOST_NAMED]:
        colour = _colour(shown.style_of(area), chart.palette)
        bands = shown.bands_of(area, problem)
        since = area.start if isinstance(area, Hazard) and not bands else 0
        name = f"{area.name}, from {phrases.rough_duration(problem, since)}" if since else area.name
        _label(chart, shown.ground_of(area, problem), name, colour, 7.5)
        for time, rim in shown.rims_of(bands):
            _label(chart, rim, shown.band_label(problem, time), colour, 6.5)


def _label(chart: BaseMap, ground: shapely.Geometry, text: str, colour: str, size: float) -> None:
    if (middle := roomiest_place(ground, chart.box, 4 / chart.points_per_unit)) is not None:
        chart.label(middle, text, colour, size=size, gap=0, bold=size > 7)


def _colour(style: shown.Style, palette: Palette) -> str:
    colours = {"zone": palette.series[3], "hazard": palette.series[1], "safe": palette.arriving}
    return colours.get(style.colour, palette.muted)


def path_in_view(chart: BaseMap, ground: shapely.Geometry) -> Path | None:
    """What is in view, with its holes."""
    left, bottom, right, top = chart.box
    margin = 5 / chart.points_per_unit
    seen = shapely.clip_by_rect(ground, left - margin, bottom - margin, right + margin, top + margin)
    rings = shapely.get_rings(
        shapely.get_parts(shapely.orient_polygons(seen.simplify(margin / 12, preserve_topology=False)))
    )
    return (
        Path.make_compound_path(*(Path(ring.coords, closed=True) for ring in rings)) if len(rings) else None
    )
