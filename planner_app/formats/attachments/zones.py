"""Official zones to evacuate, from polygons with their names, populations and stages."""

import re

import numpy as np
import shapely
from msgspec.structs import replace

from planner_app.formats.attachments.amounts import amounts_of
from planner_app.formats.attachments.outlines import Outlines, read_outlines, with_imported
from planner_app.formats.sources import Reading
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.columns import Field
from planner_app.formats.tabular.dates import read_times
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import MINUTES, unit_in
from planner_app.project.areas.area import Zone
from planner_app.project.areas.departures import minute
from planner_app.project.cautions import Gravity
from planner_app.project.geometry.regions import rings_of
from planner_app.project.project import Project
from solver import Problem
from solver.model import Floats, phrases

WORDS = re.compile(r"evac(uation)?[\W_]?(zone|area|sector)", re.IGNORECASE)
STAGE = Field("stage", "Stage or start", ("stage", "evac stage", "phase", "wave", "order time", "priority"))

_NAME_HEADINGS = (
    "zone name",
    "name",
    "zone",
    "evac zone",
    "evacuation zone",
    "zone id",
    "label",
    "sector",
    "id",
)
_START_HEADINGS = ("start", "start time", "delay", "release", "leave at")
_STAGE_WORDS = re.compile(r"stage|phase", re.IGNORECASE)
_RANK = re.compile(r"(?:[^\W\d]+[\s_-]+)?(?:(\d{1,2})(?:\.0)?|([a-z]|[ivx]{2,4}))", re.IGNORECASE)
_EXITS = ("automatic", "marked-only")


def attach(reading: Reading, project: Project) -> Project:
    outlines = read_outlines(reading, project.base, WORDS, "zones")
    table = outlines.table
    if not outlines.touches_road.any():
        raise table.fault("no road enters any of its polygons. Check that it is for this place, and its crs")
    names = table.texts(table.pick(columns.NAME, proposed=table.find(*_NAME_HEADINGS)))
    names = [name or f"Zone {row + 1}" for row, name in enumerate(names)]
    people, per_vehicle = _populations(outlines, project.base, names)
    starts, problem = _starts(table, project.base)
    has_safe_areas = bool(project.safe_areas)
    exits = reading.choose("exits", "Roads that leave the zones are exits", _EXITS[has_safe_areas], _EXITS)
    if has_safe_areas:
        reading.assume("exits", "Since there are safe areas, leaving a zone does not count as safe.")
    zones = []
    for row in outlines.rows():
        if not outlines.touches_road[row]:
            whose = f"{names[row]} with {phrases.number(people[row])} people" if people[row] else names[row]
            reading.tally(
                "Warning", "Zones left out, as no road of this network enters", whose, Gravity.PEOPLE
            )
            continue
        outline, *more = rings_of(outlines.shapes[row])
        figures = float(people[row]), per_vehicle, float(starts[row])
        zones.append(Zone(names[row], outline, *figures, project.curve, exits == _EXITS[0], tuple(more)))
    vehicles = sum(zone.vehicles for zone in zones)
    own = f", with {phrases.amount(problem, vehicles)} spread over their streets" * bool(vehicles)
    reading.note("Read", f"Zones: {len(zones):,}{own}.")
    return with_imported(reading, replace(project, base=problem), zones)


def _populations(outlines: Outlines, problem: Problem, names: list[str]) -> tuple[Floats, float]:
    """Each zone's own people, and how many share a vehicle. People already in a zone are the same people."""
    reading = outlines.table.reading
    column, people, per_vehicle = amounts_of(outlines.table, columns.PEOPLE)
    homes = [
        (node.x, node.y) for node in problem.nodes if (node.supply or node.inflow) and node.x is not None
    ]
    inhabited = shapely.STRtree(shapely.points(np.array(homes, np.float64).reshape(-1, 2))).query(
        outlines.shapes, "intersects"
    )[0]
    is_inhabited = np.isin(np.arange(len(people)), inhabited)
    for row in outlines.rows():
        if outlines.touches_road[row] and np.isnan(people[row]) and not is_inhabited[row]:
            reading.tally(
                "Warning", "Zones with no population, and nobody in them so far", names[row], Gravity.PEOPLE
            )
    people = np.nan_to_num(people)
    if column and people[is_inhabited].any():
        ways = ("same-people", "more-people")
        if reading.choose("populations", "Beside imported people, they are", ways[0], ways) == ways[0]:
            reading.assume(
                "populations",
                f"People are already placed in {is_inhabited.sum():,} of the zones, so those zones' own "
                f"{phrases.number(people[is_inhabited].sum())} are not added.",
            )
            people[is_inhabited] = 0
    return people, per_vehicle


def _starts(table: Table, problem: Problem) -> tuple[Floats, Problem]:
    """When each zone is told to go, and the problem with any start date that the table gives it."""
    reading, found = table.reading, table.find(*_START_HEADINGS, *STAGE.headings)
    found = found or next(filter(_STAGE_WORDS.search, table.columns), None)
    if (
        found
        and not reading.is_answered(STAGE.key)
        and _ranks(table, found) is None
        and not _has_times(table, found)
    ):
        reading.note(
            "Warning", f'"{found}" holds neither times nor stage numbers, so all zones leave at once.'
        )
        found = None
    column = table.pick(STAGE, proposed=found, propose=False)
    if column and (ranks := _ranks(table, column)) is not None:
        is_order = not unit_in(column, MINUTES) and table.find(*_START_HEADINGS) != column
        if (
            reading.choose("stages", "Stages are", "order" if is_order else "times", ("order", "times"))
            == "order"
        ):
            gap = reading.choose_number("stage-gap", "Between stages (min)", 30)
            reading.assume("stage-gap", f'The stages of "{column}" leave in order, {gap:g} min apart.')
            return ranks * gap * minute(problem.time_unit), problem
    times = read_times(table, [column], problem)
    return np.nan_to_num(times.columns[0]).clip(min=0), replace(problem, start=times.start)


def _has_times(table: Table, column: str) -> bool:
    return all(any(map(str.isdigit, cell)) for cell in table.texts(column) if cell)


def _ranks(table: Table, column: str) -> Floats | None:
    """From 0, if the cells are like 1, 2, 3 or "Stage B" rather than like 0, 15, 30. A blank goes first."""
    matches = {cell: _RANK.fullmatch(cell) for cell in table.texts(column) if cell}
    keys = {
        cell: (int(match[1] or 0), (match[2] or "").casefold()) for cell, match in matches.items() if match
    }
    order = sorted(set(keys.values()))
    if not keys or len(keys) < len(matches) or order[-1][0] > 2 * len(order) + 1:
        return None
    return np.array([order.index(keys[cell]) if cell else 0 for cell in table.texts(column)], np.float64)
