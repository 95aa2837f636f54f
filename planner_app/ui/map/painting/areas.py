"""Painting zones, safe areas and hazards: over the whole plan, or as they stand at one time."""

from collections.abc import Iterator, Sequence

from planner_app.project.areas.area import Area, Hazard
from planner_app.project.areas.spread import extent
from planner_app.project.geometry.regions import roomiest_place
from planner_app.results import areas as shown
from planner_app.ui.map.camera import Camera
from planner_app.ui.map.overlay import LegendEntry
from planner_app.ui.map.painting.canvas import Canvas, pen
from planner_app.ui.map.painting.labels import Label
from planner_app.ui.map.painting.look import Look
from solver import Problem


def colour_of(area: Area, look: Look) -> str:
    colours = {"zone": look.zone, "hazard": look.hazard, "safe": look.shelter, "obstacle": look.quiet_text}
    return colours[shown.style_of(area).colour]


def paint_areas(canvas: Canvas, areas: Sequence[Area], problem: Problem) -> None:
    for area in areas:
        style, colour = shown.style_of(area), colour_of(area, canvas.look)
        if bands := shown.bands_of(area, problem):
            for band in bands:
                canvas.region(band.ground, colour, shown.band_opacity(bands), pen(colour, 0.5))
        else:
            edge = pen(colour, 1.5, dashed=style.is_dashed)
            canvas.region(shown.ground_of(area, problem), colour, 0.08, edge, hatched=style.is_hatched)


def paint_arrived(canvas: Canvas, areas: Sequence[Area], problem: Problem, time: float) -> None:
    """The hazards among the areas, only where they are at that time."""
    for area in areas:
        if isinstance(area, Hazard):
            colour, is_slow = colour_of(area, canvas.look), area.speed_factor > 0
            edge = pen(colour, 1.5, dashed=is_slow)
            canvas.region(
                extent(area, problem, time), colour, 0.1 if is_slow else 0.25, edge, hatched=not is_slow
            )


def area_labels(problem: Problem, areas: Sequence[Area], camera: Camera, look: Look) -> Iterator[Label]:
    for area in areas:
        colour, ground = colour_of(area, look), shown.ground_of(area, problem)
        if (middle := roomiest_place(ground, camera.box(), 16 / camera.scale)) is None:
            continue
        detail = shown.describe_area(problem, area) if ground.area * camera.scale**2 > 70**2 else ""
        x, y = camera.to_screen(middle).tolist()
        yield Label(area.name, x, y, colour, "district", detail=detail, is_backed=True)
        for time, rim in shown.rims_of(shown.bands_of(area, problem)):
            if (middle := roomiest_place(rim, camera.box(), 14 / camera.scale)) is not None:
                x, y = camera.to_screen(middle).tolist()
                yield Label(shown.band_label(problem, time), x, y, colour)


def area_legend(areas: Sequence[Area], look: Look, *, is_one_time: bool) -> list[LegendEntry]:
    entries = {}
    for area in areas:
        style = shown.style_of(area)
        if is_one_time and style.colour == "hazard":
            style = shown.DANGER._replace(title="Hazard, so far")
        entries[style] = LegendEntry(
            style.title, colour_of(area, look), "hatched" if style.is_hatched else "area"
        )
    return list(entries.values())
