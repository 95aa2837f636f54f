"""Hazards from polygons with their times, or from a raster of arrival times.

Polygons that are the fronts of one fire or flood, each with its time, become one hazard that spreads.
"""

import math
import re
from itertools import pairwise

import numpy as np
import shapely
from msgspec.structs import replace

from planner_app.formats.attachments.outlines import Outlines, read_outlines, with_imported
from planner_app.formats.catalogue import RASTER
from planner_app.formats.sources import Reading
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.dates import read_times
from planner_app.project.areas.area import Front, Fronts, Hazard
from planner_app.project.areas.departures import minute
from planner_app.project.areas.spread import outlined
from planner_app.project.cautions import Gravity
from planner_app.project.geometry.regions import rings_of
from planner_app.project.project import Project
from solver import Problem
from solver.model import Floats, phrases

WORDS = re.compile(
    r"hazard|flood|inundation|fire|surge|danger|plume|landslide|lahar|tsunami|perimeter|isochron",
    re.IGNORECASE,
)

_ARRIVAL_HEADINGS = ("elapsed", "elapsed mi", "elapsed time", "toa", "time of arrival")
_BARE_UNITS = ("minutes", "min", "hours", "hrs", "seconds", "sec")
_EFFECTS = ("dangerous", "blocks-roads")


def attach(reading: Reading, project: Project) -> Project:
    if reading.format == RASTER.title:
        from planner_app.formats.attachments.arrival_raster import read_hazard

        hazards = [read_hazard(reading, project.base)]
    else:
        base, hazards = _from_polygons(reading, project.base)
        project = replace(project, base=base)
    only_blocks = reading.choose("effect", "What it does", _EFFECTS[0], _EFFECTS) != _EFFECTS[0]
    margin = reading.choose_number("margin", "Safety margin (min)", 0)
    source = reading.choose("source", "Source, for the report", reading.path.name)
    hazards = [replace(each, only_blocks=only_blocks, margin=margin, source=source) for each in hazards]
    return with_imported(reading, project, hazards)


def _from_polygons(reading: Reading, problem: Problem) -> tuple[Problem, list[Hazard]]:
    outlines = read_outlines(reading, problem, WORDS, "hazards")
    table = outlines.table
    proposed = table.find(*_ARRIVAL_HEADINGS, *columns.START.headings, *_BARE_UNITS)
    times = read_times(
        table, [table.pick(columns.START, proposed=proposed), table.pick(columns.END)], problem
    )
    starts, ends = times.columns
    if times.start != problem.start and not reading.is_answered("time-zero"):
        text = "Its times count from midnight, as will any time to spare. Set time-zero to the order's time."
        reading.note("Warning", text, Gravity.PEOPLE)
    table.reject_where(ends <= starts, table.pick(columns.END), "is not after the start")
    if np.isnan(starts).any():
        start = reading.choose_number("closes-at", f"It arrives after ({problem.time_unit})", 0)
        reading.assume("closes-at", "A hazard with no start is there at once, and catches whoever is inside.")
        starts = np.nan_to_num(starts, nan=start)
    starts, ends = starts.clip(min=0), np.nan_to_num(ends, nan=math.inf, posinf=math.inf).clip(min=0)
    factors = np.nan_to_num(table.numbers(factor_column := table.pick(columns.SPEED_FACTOR)))
    table.reject_where((factors < 0) | (factors > 1), factor_column, "must be from 0 to 1")
    names = [name or reading.path.stem for name in table.texts(table.pick(columns.NAME))]
    hazards = []
    for rows in _grouped(outlines, names, starts, list(zip(ends, factors, strict=True))):
        first = rows[0]
        name = names[first] if len({names[row] for row in rows}) == 1 else reading.path.stem
        outline, *more = rings_of(outlines.shapes[first])
        start, end, factor = (float(each[first]) for each in (starts, ends, factors))
        hazard = Hazard(name, outline, start, end, factor, tuple(more))
        if len(rows) > 1:
            hazard = _spreading(hazard, problem, outlines.shapes[rows], starts[rows])
            span = " to ".join(phrases.duration(problem, starts[row]) for row in (first, rows[-1]))
            reading.note("Read", f"{name} spreads over {len(rows):,} polygons, from {span}.")
        hazards.append(hazard)
    reading.note("Read", f"Hazards: {len(hazards):,}.")
    if not outlines.touches_road.any():
        reading.note(
            "Warning", "No hazard lies on the network. Check the file's coordinate system.", Gravity.PEOPLE
        )
    return replace(problem, start=times.start), hazards


def _grouped(
    outlines: Outlines, names: list[str], starts: Floats, effects: list[tuple[float, float]]
) -> list[list[int]]:
    """The rows of each hazard, in order of time. Fronts share an effect, and a name unless nested."""
    rows, shapes = sorted(outlines.rows(), key=starts.__getitem__), outlines.shapes
    are_nested = all(
        shapes[earlier].intersection(shapes[later]).area > 0.9 * shapes[earlier].area
        for earlier, later in pairwise(rows)
    )
    alike: dict[object, list[int]] = {}
    for row in rows:
        alike.setdefault((are_nested or names[row], effects[row]), []).append(row)
    spreading = [group for group in alike.values() if starts[group[0]] < starts[group[-1]]]
    question = "spreads", "Polygons with times are one hazard", "yes", ("yes", "no")
    if not spreading or outlines.table.reading.choose(*question) == "no":
        spreading = []
    taken = {row for group in spreading for row in group}
    return sorted([*spreading, *([row] for row in rows if row not in taken)], key=min)


def _spreading(hazard: Hazard, problem: Problem, shapes: np.ndarray, starts: Floats) -> Hazard:
    fronts = tuple(
        Front(
            (time - hazard.start) / minute(problem.time_unit),
            rings_of(shapely.union_all(shapes[starts == time])),
        )
        for time in np.unique(starts).tolist()
    )
    return outlined(replace(hazard, spread=Fronts(fronts)), problem)
