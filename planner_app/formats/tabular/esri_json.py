"""The JSON of ArcGIS services, turned into GeoJSON."""

from pathlib import Path
from typing import Any

import shapely
from shapely.geometry import mapping

from planner_app.errors import InputError

_WEB_MERCATOR = (102100, 102113)


def is_esri(document: Any) -> bool:
    if not isinstance(document, dict) or document.get("type") == "FeatureCollection":
        return False
    features = document.get("features")
    first = features[0] if isinstance(features, list) and features else None
    return (
        "error" in document
        or "geometryType" in document
        or (isinstance(first, dict) and "attributes" in first)
    )


def as_geojson(document: dict[str, Any], path: Path) -> dict[str, Any]:
    if error := document.get("error"):
        message = error.get("message") if isinstance(error, dict) else error
        raise InputError(f"{path}: holds a server's error, not data: {str(message)[:200].rstrip('.')}.")
    features: list[dict[str, Any]] = []
    try:
        system = document.get("spatialReference")
        for each in document.get("features", ()):
            given = each.get("geometry") or {}
            system = system or given.get("spatialReference")
            shape = _geometry(given, 3 if document.get("hasZ") or given.get("hasZ") else 2)
            features.append({"properties": each.get("attributes"), "geometry": shape})
        system = system or {}
        code = system.get("latestWkid") or system.get("wkid")
        code = 3857 if code in _WEB_MERCATOR else code
        crs = f"{'EPSG' if int(code) < 32768 else 'ESRI'}:{code}" if code else system.get("wkt")
    except (AttributeError, TypeError, ValueError, OverflowError, shapely.errors.ShapelyError):
        raise InputError(f"{path}, feature {len(features) + 1}: is not valid Esri JSON.") from None
    return {"features": features, "crs": crs}


def _geometry(given: dict[str, Any], dimensions: int) -> dict[str, Any] | None:
    """A point's further numbers may be a measure along the line, which is no height."""
    if given.get("x") not in (None, "NaN"):
        return {"type": "Point", "coordinates": [given["x"], given.get("y")]}
    if points := given.get("points"):
        return {"type": "MultiPoint", "coordinates": [point[:2] for point in points]}
    lines = [
        [point[:dimensions] for point in line] for line in given.get("paths") or given.get("rings") or ()
    ]
    if given.get("rings"):
        # Holes and further parts come in one list, in any order.
        area = mapping(shapely.make_valid(shapely.MultiPolygon([(ring, []) for ring in lines])))
        return {**area, "geometries": list(area["geometries"])} if "geometries" in area else dict(area)
    return {"type": "MultiLineString", "coordinates": lines} if lines else None
