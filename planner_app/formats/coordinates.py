"""Where a table's rows are, and in which coordinate system."""

import re

import numpy as np
import shapely

from planner_app.formats.sources import NONE, Reading
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.columns import spellings
from planner_app.formats.tabular.table import Table
from planner_app.numerals import BLANKS
from planner_app.project.geometry.projection import LON_LAT, Projection
from solver.model import Floats

POINT, LINE, POLYGON = 0, 1, 2
"""Dimensions, as shapely counts them."""

_WKT = re.compile(r"(SRID=\d+;)?\s*(MULTI)?(POINT|LINESTRING|POLYGON)\b", re.IGNORECASE)
_LARGEST_COORDINATE = 1e12


def wkt_column(table: Table) -> str | None:
    """By its contents, since the heading can be anything."""
    first_cells = ((name, next(filter(None, cells), "")) for name, cells in table.columns.items())
    return next((name for name, cell in first_cells if _WKT.match(cell)), None)


def shapes_of(table: Table) -> np.ndarray | None:
    """A layer's own shapes, or those of a WKT column. A row without one has None."""
    if table.shapes is not None:
        shapes, column = table.shapes.copy(), None
    elif column := table.pick(columns.WKT, proposed=wkt_column(table), propose=False):
        shapes = shapes_from_wkt(table, column)
    else:
        return None
    points, rows = shapely.get_coordinates(shapes, return_index=True)
    is_bad = np.isin(np.arange(len(table)), rows[~(np.abs(points) < _LARGEST_COORDINATE).all(axis=1)])
    table.reject_where(is_bad, column, "has a coordinate that is not a usable number")
    shapes[is_bad | shapely.is_empty(shapes)] = None
    return shapes


def shapes_from_wkt(table: Table, column: str) -> np.ndarray:
    texts = [None if cell.casefold() in BLANKS else cell for cell in table.texts(column)]
    # Collections are refused, as they can be nested until the parser's stack overflows.
    plain = [re.sub(r"(?i)^SRID=\d+;", "", text) if text and _WKT.match(text) else None for text in texts]
    with np.errstate(all="ignore"):
        shapes = shapely.from_wkt(np.array(plain, dtype=object), on_invalid="ignore")
    is_bad = shapely.is_missing(shapes) & np.array([text is not None for text in texts], dtype=bool)
    table.reject_where(is_bad, column, "is not a point, line or polygon in WKT")
    return shapes


def points_of(table: Table) -> Floats | None:
    """From x and y columns, with NaN for a row that has neither."""
    x, y = table.pick(columns.X), table.pick(columns.Y)
    if not (x and y):
        if (lone := x or y) and not (table.reading.is_answered("x") or table.reading.is_answered("y")):
            table.reading.note(
                "Warning", f'"{lone}" is not read, because the other coordinate has no column.'
            )
        return None
    latitudes = [each for each in table.columns if re.search(r"(?i)lat(itude)?$", each)]
    if y in latitudes and len(latitudes) > 1:
        table.reading.assume("x", f'Of two pairs of coordinates, "{x}" and "{y}" are read.')
    if table.crs is None and spellings(x)[1].endswith(("lon", "long", "longitude", "lng")):
        table.crs = LON_LAT
    points = np.column_stack([table.numbers(x), table.numbers(y)])
    for column, own, other in zip((x, y), points.T, points.T[::-1], strict=True):
        table.reject_where(np.isnan(own) & ~np.isnan(other), column, "is not a number")
        table.reject_where(np.abs(own) > _LARGEST_COORDINATE, column, "is too large for a coordinate")
    if table.crs == LON_LAT and (np.abs(points) <= (360, 90)).all(axis=1).sum() > len(table) / 2:
        table.reject_where(np.abs(points[:, 0]) > 360, x, "is not a longitude")
        table.reject_where(np.abs(points[:, 1]) > 90, y, "is not a latitude")
    points[list(table.rejected)] = np.nan
    return points


def chosen_crs(
    reading: Reading, points: Floats, stated: str | None, otherwise: str | None = None
) -> str | None:
    """What the user says, else the file, else its name, else the look of the coordinates."""
    points = points[~np.isnan(points).any(axis=1)]
    if not len(points):
        return None
    proposed = standard_name(stated) if stated else None
    if stated and not (proposed and _fits(points, proposed)):
        if not reading.is_answered("crs"):
            name = " ".join(stated.split())[:60]
            reading.note("Warning", f"The coordinates cannot be placed on the Earth as {name}. Set the crs.")
        proposed = None
    if proposed is None:
        proposed = _guessed_crs(reading, points, otherwise)
    answer = reading.choose("crs", "Coordinate system", proposed or NONE)
    if answer.casefold() == NONE:
        return None
    crs = standard_name(answer)
    if crs is None:
        raise reading.error(f'"{answer}" is not a known coordinate system; give one like EPSG:27700')
    if not _fits(points, crs):
        raise reading.error(f"the coordinates cannot be in {answer}. Check that x and y are not swapped")
    return crs


def _guessed_crs(reading: Reading, points: Floats, otherwise: str | None) -> str | None:
    in_name = re.search(r"(?i)epsg[-_ ]?(\d{4,6})", reading.path.name)
    if in_name and (crs := standard_name(in_name[1])) and _fits(points, crs):
        reading.assume("crs", f"The coordinate system is {crs}, as the file's name says.")
        return crs
    # Plain drawings lie in the same range, but are wider, or on round numbers, or about the origin.
    span, furthest = np.ptp(points, axis=0).max(), np.abs(points).max()
    is_map_like = span < 0.5 or (span < min(10, furthest / 1.5) and (points.round(2) != points).any())
    if (np.abs(points) <= (180, 90)).all() and (is_map_like or otherwise):
        reading.assume("crs", "The coordinates are longitude and latitude.")
        return LON_LAT
    if otherwise and _fits(points, otherwise):
        reading.assume("crs", "The coordinates are in the same system as the network's.")
        return otherwise
    reading.assume("crs", "No coordinate system is stated, so the coordinates are a plain drawing.")
    return None


def standard_name(text: str) -> str | None:
    if text.strip().upper().replace(" ", "") in (LON_LAT, "4326", "WGS84", "OGC:CRS84"):
        return LON_LAT
    import pyproj

    text = re.sub(r"(?i)^\s*(?:\+?init=)?(?:epsg[: ]*)?(\d+)(?:\.0)?\s*$", r"EPSG:\1", text)
    # A bare word would be matched loosely to any system's name, and these options make PROJ open files.
    if not re.search(r"[:=\[]", text) or re.search(r"grids=|init=|file=", text):
        return None
    try:
        crs = pyproj.CRS(text)
        pyproj.Transformer.from_crs(crs, LON_LAT)
    except pyproj.exceptions.ProjError:
        return None
    code = crs.to_epsg()
    return f"EPSG:{code}" if code else text


def _fits(points: Floats, crs: str) -> bool:
    return bool((np.abs(Projection(crs).to_lon_lat(points)) <= (360, 90)).all())


def transformed(shapes: np.ndarray, source: str, target: str) -> np.ndarray:
    if source == target:
        return shapes
    from pyproj import Transformer

    transformer = Transformer.from_crs(source, target, always_xy=True)
    return shapely.transform(shapes, lambda points: np.column_stack(transformer.transform(*points.T)))
