"""Lines that name no nodes: a GIS layer, or a table with only a WKT column to go by."""

import numpy as np
import shapely

from planner_app.formats.coordinates import LINE, chosen_crs
from planner_app.formats.networks.streets.antimeridian import unwrapped
from planner_app.formats.networks.streets.joining import Vertices, joined
from planner_app.formats.networks.streets.polylines import cut_at_junctions
from planner_app.formats.networks.streets.street import Stretch, distinct_ids, links_of
from planner_app.formats.networks.tables.lengths import Drawn
from planner_app.formats.networks.tables.link_rows import RowReader, credit_for, read_streets
from planner_app.formats.networks.tables.measures import Conventions
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.table import Table
from planner_app.numerals import BLANKS, is_number, read_number
from planner_app.project.geometry.projection import Projection
from solver import Node, Problem
from solver.model import Floats, Ints

_GAP = 2.0  # metres
_AT_GRADE = BLANKS | {"no", "n", "false", "f", "0", "building_passage"}

_HIGHEST = 1e9


def network_of_lines(table: Table, shapes: np.ndarray, read_rows: RowReader = read_streets) -> Problem:
    """A draft for `completed`."""
    reading = table.reading
    lines, row_of_line = _lines(table, shapes)
    coordinates, line = shapely.get_coordinates(lines, include_z=True, return_index=True)
    coordinates[~(np.abs(coordinates[:, 2]) < _HIGHEST), 2] = np.nan  # a GIS program's mark for "no data"
    points = np.ascontiguousarray(coordinates[:, :2])
    crs = chosen_crs(reading, points, table.crs)
    points = unwrapped(reading, points, crs)
    reading.report(None, "Joining the lines of")
    vertices = _joined(
        table, Vertices(points, _flat(points, crs), coordinates[:, 2], line, line), row_of_line, crs
    )
    pieces = cut_at_junctions(vertices.polylines(), vertices.key)
    rows, lengths = row_of_line[pieces.line], pieces.shapes.lengths(crs)
    whole = np.bincount(rows, lengths, len(table)).astype(float)
    steps = pieces.shapes.points[pieces.shapes.last] - pieces.shapes.points[pieces.shapes.first[:-1]]
    bearings = np.column_stack([np.bincount(rows, step, len(table)) for step in steps.T]).astype(float)
    said = Conventions(is_directed=False, is_direction_guessed=True)
    streets = read_rows(table, said, Drawn.of(whole, points, crs), bearings)
    given = table.texts(table.pick(columns.LINK_ID))
    ids = distinct_ids([given[row] or str(row + 1) for row in rows.tolist()])
    places = pieces.places()
    names = {key: str(number) for number, key in enumerate(places, 1)}
    shares = np.divide(lengths, whole[rows], out=np.ones(len(rows)), where=whole[rows] > 0)
    values = (each.tolist() for each in (rows, pieces.tail, pieces.head, lengths, shares))
    stretches = [
        Stretch(street, name, names[tail], names[head], bends, length, share)
        for row, tail, head, length, share, bends, name in zip(
            *values, pieces.shapes.bends(), ids, strict=True
        )
        if (street := streets[row])
    ]
    used = {name for each in stretches for name in (each.tail, each.head)}
    nodes = tuple(Node(names[key], x, y) for key, (x, y) in places.items() if names[key] in used)
    return Problem(nodes, tuple(links_of(reading, stretches)), crs=crs, credit=credit_for(table))


def _lines(table: Table, shapes: np.ndarray) -> tuple[np.ndarray, Ints]:
    parts, rows = shapely.get_parts(shapes, return_index=True)
    parts, within = shapely.get_parts(parts, return_index=True)
    is_line = (shapely.get_dimensions(parts) == LINE) & (shapely.length(parts) > 0)
    is_line &= shapely.get_num_points(parts) > 1
    rows = rows[within][is_line]
    if not len(rows):
        raise table.fault("holds no lines, so it cannot be a network")
    for row in np.setdiff1d(np.arange(len(table)), [*rows, *table.rejected]).tolist():
        table.reading.tally("Left out", "Features that are not lines", table.place(row))
    return parts[is_line], rows


def _flat(points: Floats, crs: str | None) -> Floats:
    projection = Projection(crs)
    drawn = projection.to_drawing(points)
    return drawn * (projection.metres_per_unit(float(np.median(drawn[:, 1]))) or 1)


def _joined(table: Table, vertices: Vertices, row_of_line: Ints, crs: str | None) -> Vertices:
    reading = table.reading
    # A plain drawing may be at any scale, so its gap is kept well below the length of its lines.
    typical = float(np.median(vertices.polylines().lengths(None)))
    gap = reading.choose_number("gap", "Close gaps up to (m)", _GAP if crs else min(_GAP, typical / 50))
    crossings = reading.choose("crossings", "Lines that only cross", "apart", ("apart", "join"))
    result = joined(vertices, _levels(table)[row_of_line], gap, at_crossings=crossings == "join")
    if result.gaps_closed:
        reading.note("Repaired", f"Gaps of up to {gap:g} m that were closed: {result.gaps_closed:,}.")
    if result.bridges:
        reading.note("Assumed", f"Points where lines pass on different levels, unjoined: {result.bridges:,}.")
    if result.crossings and crossings == "apart":
        what = "Places where lines cross without a shared vertex, taken to be bridges"
        reading.assume("crossings", f"{what}: {result.crossings:,}.")
    return result.vertices


def _levels(table: Table) -> Floats:
    """0 on the ground: a stated layer, or else 1 on a bridge and -1 in a tunnel."""

    def marked(*headings: str) -> np.ndarray:
        return np.array([cell.casefold() not in _AT_GRADE for cell in table.texts(table.find(*headings))])

    structure = [cell.casefold() for cell in table.texts(table.find("road_structure", "structure"))]
    is_bridge = marked("bridge", "is_bridge") | np.array(["bridge" in cell for cell in structure])
    is_tunnel = marked("tunnel", "is_tunnel") | np.array(["tunnel" in cell for cell in structure])
    cells = table.texts(table.find("layer", "level", "z_level", "zlev"))
    layers = np.array([read_number(cell) if cell and is_number(cell) else 0 for cell in cells])
    return np.where(layers != 0, layers, is_bridge.astype(float) - is_tunnel)
