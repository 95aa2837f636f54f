"""Safe areas, such as high ground, from polygons."""

import re

from planner_app.formats.attachments.outlines import read_outlines, with_imported
from planner_app.formats.sources import Reading
from planner_app.formats.tabular import columns
from planner_app.project.areas.area import SafeArea
from planner_app.project.geometry.regions import rings_of
from planner_app.project.project import Project

WORDS = re.compile(r"safe(ty)?[\W_]?(area|zone|ground)|high[\W_]?ground", re.IGNORECASE)


def attach(reading: Reading, project: Project) -> Project:
    outlines = read_outlines(reading, project.base, WORDS, "safe areas")
    table, areas = outlines.table, []
    if not outlines.touches_road.any():
        raise table.fault("no road enters any of its polygons. Check that it is for this place, and its crs")
    names = table.texts(table.pick(columns.NAME))
    for row in outlines.rows():
        if outlines.touches_road[row]:
            outline, *more = rings_of(outlines.shapes[row])
            areas.append(SafeArea(names[row] or "Safe area", outline, tuple(more)))
        else:
            reading.tally("Left out", "Safe areas that no road enters", names[row] or table.place(row))
    reading.note("Read", f"Safe areas: {len(areas):,}. Every road into one is an exit.")
    return with_imported(reading, project, areas)
