"""Links and routes with their results, and an order's catchments and corridors, as GeoJSON.

Places on the Earth are in longitude and latitude, as RFC 7946 asks. A drawing keeps its own coordinates.
"""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
import shapely

from planner_app.atomic import replacing
from planner_app.project.geometry.projection import Projection
from planner_app.project.geometry.shapes import geometry_of
from planner_app.results.review import Review
from planner_app.results.traffic import mean_shares
from solver import Progress
from solver.analysis.intervals import least, most
from solver.model import Floats
from solver.progress import Report, ignore

Feature = tuple[dict[str, Any], dict[str, Any]]
"""Its geometry and its properties."""


def write_geojson(folder: Path, review: Review, *, progress: Report = ignore) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    shapes = _link_shapes(review)
    _write(folder / "links.geojson", review, _links(review, shapes), progress)
    _write(folder / "routes.geojson", review, _routes(review, shapes), progress)
    if review.plan.order:
        write_order_geojson(folder, review, progress=progress)


def write_order_geojson(folder: Path, review: Review, *, progress: Report = ignore) -> None:
    for name, features in (("catchments", _catchments), ("parts", _parts), ("corridors", _corridors)):
        _write(folder / f"{name}.geojson", review, features(review), progress)


def _stored(review: Review, points: Floats) -> Floats:
    is_geographic = geometry_of(review.problem).projection.is_geographic
    stored = Projection("EPSG:4326") if is_geographic else Projection()
    return np.array(stored.from_drawing(points)).reshape(-1, 2).round(7)


def _link_shapes(review: Review) -> list[Floats]:
    geometry = geometry_of(review.problem)
    return np.split(_stored(review, geometry.points), geometry.first[1:-1])


def _line(points: Floats) -> dict[str, Any]:
    return {"type": "LineString", "coordinates": points.tolist()}


def _shape(review: Review, shape: shapely.Geometry) -> dict[str, Any]:
    return shapely.geometry.mapping(shapely.transform(shape, partial(_stored, review)))


def _catchments(review: Review) -> Iterator[Feature]:
    layout = review.briefing.layout
    for sink, ground in review.briefing.catchments.items():
        names = {"to": review.problem.nodes[sink].id, "to_name": layout.names[sink]}
        yield _shape(review, ground), {**names, "amount": round(layout.arrivals[sink])}


def _parts(review: Review) -> Iterator[Feature]:
    """The areas to which alerts are sent."""
    for notice in review.briefing.notices:
        for way in notice.ways:
            told = {"told": notice.time, "way": way.directions, "alert": notice.alert_for(way)}
            ground = _shape(review, review.briefing.ground.under(way.part.homes))
            yield ground, {"zone": notice.title, "part": way.letter, "amount": round(way.amount), **told}


def _corridors(review: Review) -> Iterator[Feature]:
    """Each line runs the way of its traffic. The posts are points."""
    layout, geometry = review.briefing.layout, geometry_of(review.problem)
    for place in layout.corridors.tolist():
        link, bound_for = review.problem.links[place], layout.names[layout.destination(layout.head[place])]
        properties = {
            "id": link.id,
            "name": link.name,
            "to_name": bound_for,
            "amount": round(layout.carried[place]),
        }
        yield _line(_stored(review, geometry.shape(place))), properties
    for card in review.briefing.cards:
        properties = {
            "id": review.problem.nodes[card.node].id,
            "name": card.title,
            "card": " ".join(card.lines),
        }
        yield _shape(review, shapely.Point(geometry.nodes[card.node])), properties


def _links(review: Review, shapes: list[Floats]) -> Iterator[Feature]:
    usage, loads, count = review.usage, review.usage.loads, len(review.problem.links)
    first, last = least(loads.owner, loads.start, count), most(loads.owner, loads.end, count)
    shares, ranks = mean_shares(review), {each.link: rank for rank, each in enumerate(review.bottlenecks, 1)}
    for place, link in enumerate(review.problem.links):
        properties = {
            "id": link.id,
            "name": link.name,
            "from": link.tail,
            "to": link.head,
            "amount": usage.carried[place],
            "first_entry": first[place],
            "last_entry": last[place],
            "mean_use": shares[place],
            "peak_use": usage.peak_share[place],
            "time_full": usage.time_full[place],
            "bottleneck": ranks.get(link.id),
        }
        yield _line(shapes[place]), properties


def _routes(review: Review, shapes: list[Floats]) -> Iterator[Feature]:
    problem, routes, windows = review.problem, review.routes, review.routes.windows

    def line(path: list[int]) -> dict[str, Any]:
        return _line(np.concatenate([shapes[path[0]][:1], *(shapes[link][1:] for link in path)]))

    if legs := review.plan.route:
        ends = {"from": problem.task.origin, "to": problem.task.destination}
        times = {"first_departure": legs[0].enter, "last_arrival": legs[-1].arrive}
        yield line([problem.link_index[leg.link] for leg in legs]), {"route": 1, **ends, **times}
        return
    first, last = least(windows.route, windows.start), most(windows.route, windows.last_arrival)
    for route in np.flatnonzero(routes.count > 0).tolist():
        source, destination = int(routes.source[route]), int(routes.destination[route])
        properties = {
            "route": route + 1,
            "zone": problem.nodes[source].zone,
            "from": problem.nodes[source].id,
            "from_name": review.names.place(source),
            "to": problem.nodes[destination].id,
            "to_name": review.names.place(destination),
            **({"commodity": problem.commodities[routes.commodity[route]]} if problem.commodities else {}),
            "amount": routes.count[route],
            "first_departure": first[route],
            "last_arrival": last[route],
        }
        yield line(routes.path(route).tolist()), properties


def _write(path: Path, review: Review, features: Iterator[Feature], progress: Report) -> None:
    """A feature at a time, since a city's routes do not fit in memory as objects. Infinity becomes null."""
    problem = review.problem
    encode = msgspec.json.Encoder(enc_hook=lambda value: float(f"{value:.12g}")).encode
    about = {"time_unit": problem.time_unit, "amount_unit": problem.amount_unit, "credit": problem.credit}
    with replacing(path) as draft, draft.open("wb") as file:
        file.write(encode({"type": "FeatureCollection", **about})[:-1] + b',"features":[')
        for number, (geometry, properties) in enumerate(features):
            file.write(b",\n" if number else b"\n")
            file.write(encode({"type": "Feature", "properties": properties, "geometry": geometry}))
            if number % 2000 == 0:
                progress(Progress(f"Writing {path.name}"))
        file.write(b"\n]}\n")
