"""Links and routes with their results, as GeoJSON.

Places on the Earth are in longitude and latitude, as RFC 7946 asks. A drawing keeps its own coordinates.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from planner_app.atomic import replacing
from planner_app.project.geometry.projection import Projection
from planner_app.project.geometry.shapes import geometry_of
from planner_app.results.review import Review
from planner_app.results.traffic import mean_shares
from solver import Progress
from solver.analysis.intervals import least, most
from solver.model import Floats
from solver.progress import Report, ignore

Feature = tuple[Floats, dict[str, Any]]


def write_geojson(folder: Path, review: Review, *, progress: Report = ignore) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    geometry = geometry_of(review.problem)
    stored = Projection("EPSG:4326") if geometry.projection.is_geographic else Projection()
    points = np.array(stored.from_drawing(geometry.points)).reshape(-1, 2).round(7)
    shapes = np.split(points, geometry.first[1:-1])
    layers = {
        folder / "links.geojson": _links(review, shapes),
        folder / "routes.geojson": _routes(review, shapes),
    }
    for path, features in layers.items():
        _write(path, review, features, progress)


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
        yield shapes[place], properties


def _routes(review: Review, shapes: list[Floats]) -> Iterator[Feature]:
    problem, routes, windows = review.problem, review.routes, review.routes.windows

    def line(path: list[int]) -> Floats:
        return np.concatenate([shapes[path[0]][:1], *(shapes[link][1:] for link in path)])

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
        for number, (points, properties) in enumerate(features):
            geometry = {"type": "LineString", "coordinates": points.tolist()}
            file.write(b",\n" if number else b"\n")
            file.write(encode({"type": "Feature", "properties": properties, "geometry": geometry}))
            if number % 2000 == 0:
                progress(Progress(f"Writing {path.name}"))
        file.write(b"\n]}\n")
