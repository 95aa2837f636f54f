"""GeoJSON and its relatives. GDAL gets only the shapes, written afresh, so that it fetches nothing."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from planner_app.errors import InputError
from planner_app.formats.json_text import parse_json
from planner_app.formats.sources import Reading
from planner_app.formats.tabular.esri_json import as_geojson, is_esri
from planner_app.formats.tabular.layers import layer_table
from planner_app.formats.tabular.rows import distinct
from planner_app.formats.tabular.table import Table
from planner_app.numerals import cell_text
from planner_app.project.cautions import Gravity
from planner_app.project.geometry.projection import LON_LAT


def read(reading: Reading, path: Path, _part: str) -> Table:
    text = reading.text_of(path)
    document = parse_json(text, path, lenient=True)
    if is_esri(document):
        document = as_geojson(document, path)
    features = _features(document, path)
    if re.search(r'"exceededTransferLimit"\s*:\s*true', text):
        cause = f"The server stopped after {len(features):,} features, so the rest are missing"
        reading.note("Warning", f"{cause}. Download the whole layer.", Gravity.PEOPLE)
    properties = [{"id": each.get("id"), **(each.get("properties") or {})} for each in features]
    names = list({key: None for each in properties for key in each})
    shapes = [_geometry(each.get("geometry")) for each in features]
    bare = [{"type": "Feature", "geometry": shape} for shape in shapes]
    cleaned = json.dumps({"type": "FeatureCollection", "features": bare}).encode()
    table = layer_table(reading, path, cleaned, "")
    if len(table) != len(features) or table.shapes is None:
        raise table.fault("its features cannot be read")
    cells = ([cell_text(each.get(name)) for each in properties] for name in names)
    table.columns = {name: column for name, column in zip(distinct(names), cells, strict=True) if any(column)}
    in_range = (np.abs(shapely.get_coordinates(table.shapes)) <= (360, 90)).all()
    table.crs = _named_crs(document) or (LON_LAT if in_range else None)
    is_given = np.array([bool(shape and shape.get("coordinates")) for shape in shapes])
    table.reject_where(is_given & shapely.is_missing(table.shapes), None, "its geometry is malformed")
    return table


def _features(document: Any, path: Path) -> list[dict[str, Any]]:
    """Of a collection or a list. A lone feature, or a bare geometry, is one."""
    features = document.get("features") if isinstance(document, dict) else document
    if features is None and isinstance(document, dict) and "type" in document:
        is_bare = "coordinates" in document or "geometries" in document
        features = [{"geometry": document} if is_bare else document] * (is_bare or "geometry" in document)
    if not isinstance(features, list) or not features:
        raise InputError(f"{path}: holds no GeoJSON features.")
    for number, feature in enumerate(features, 1):
        if not isinstance(feature, dict) or not isinstance(feature.get("properties") or {}, dict):
            raise InputError(f"{path}, feature {number}: must be an object with geometry and properties.")
    return features


def _geometry(given: Any) -> dict[str, Any] | None:
    if not isinstance(given, dict):
        return None
    if isinstance(parts := given.get("geometries"), list):
        return {"type": "GeometryCollection", "geometries": [_geometry(part) for part in parts]}
    return {"type": str(given.get("type")), "coordinates": given.get("coordinates")}


def _named_crs(document: Any) -> str | None:
    named = json.dumps(document.get("crs")) if isinstance(document, dict) else ""
    if re.match(r'"(PROJ|GEOG)', named):
        return str(document["crs"])
    code = re.search(r"(?i)(EPSG|ESRI)\D+(?:[\d.]+[:/])?(\d{4,6})", named)
    return f"{code[1].upper()}:{code[2]}" if code else None
