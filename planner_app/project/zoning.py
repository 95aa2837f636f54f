"""What zones do to a network: people on its streets, and exits where the roads leave them.

A node belongs to the smallest zone around it. The zones together are the unsafe ground, so a road into
a neighbouring zone is no exit. Nor is one into the gap between two outlines, into ground that zones
surround, or into a dead end just over the line.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from msgspec.structs import replace

from planner_app.project.areas import Zone
from planner_app.project.departures import DepartureCurve, departure_rates, minute
from planner_app.project.geometry import Geometry, geometry_of
from planner_app.project.memo import Same, remembered
from planner_app.project.regions import nodes_inside, region_of
from planner_app.project.timelines import combined
from solver import ANY, Link, Node, Problem, Profile
from solver.model import Floats, Ints, Varying
from solver.model.problem import Point

_NO_HOMES = frozenset({"motorway", "ramp"})
_SAMPLES = 16  # along a street that leaves a zone, to tell how much of it is inside
_MARGIN = 0.05
"""How loosely outlines are taken to be drawn, as a share of the smallest zone's width."""


class _Ground(NamedTuple):
    regions: list[shapely.Geometry]
    zone_of: Ints  # for each node; -1 outside them all
    frontage: Floats  # for each link, the length of street that its tail stands for
    ways_out: Ints  # the links from unsafe ground to safe
    zone_left: Ints  # for each of those


def apply_zones(problem: Problem, zones: tuple[Zone, ...], curves: tuple[DepartureCurve, ...]) -> Problem:
    if not problem.nodes:
        return problem
    geometry = geometry_of(problem)
    ground = _survey(geometry, [zone.outline for zone in zones])
    streets = np.bincount(
        geometry.tail, ground.frontage * _has_homes(Same(problem.links)), len(problem.nodes)
    )
    goods = _first_commodity(Same(problem.nodes))
    pulse = problem.step or minute(problem.time_unit)
    nodes = list(problem.nodes)
    for number, zone in enumerate(zones):
        members = np.flatnonzero(ground.zone_of == number)
        if not len(members) and zone.vehicles:
            members = _nearest_node(geometry, ground.regions[number])
        is_home = np.array([not nodes[member].demand for member in members.tolist()], dtype=bool)
        shares = _shared_out(zone.vehicles, streets[members] * is_home, is_home)
        curve = next((each for each in curves if each.name == zone.curve), None)
        rates = departure_rates(curve, zone.start, problem.time_unit) if curve else None
        for member, vehicles in zip(members.tolist(), shares.tolist(), strict=True):
            node = nodes[member]
            if node.supply or rates or goods:
                nodes[member] = _in_zone(node, vehicles, zone, rates, pulse, goods)
            else:
                nodes[member] = replace(
                    node, zone=zone.name, supply=vehicles, release=zone.start * bool(vehicles)
                )
    for link, number in zip(ground.ways_out.tolist(), ground.zone_left.tolist(), strict=True):
        node = nodes[geometry.head[link]]
        if zones[number].makes_exits and not node.demand:
            nodes[geometry.head[link]] = replace(node, demand=ANY, name=node.name or problem.links[link].name)
    return replace(problem, nodes=tuple(nodes))


@remembered
def _has_homes(links: Same[tuple[Link, ...]]) -> np.ndarray:
    return np.array([link.road_class not in _NO_HOMES for link in links.value], dtype=bool)


@remembered
def _first_commodity(nodes: Same[tuple[Node, ...]]) -> str:
    """What a zone's people count as, where a problem has several kinds of thing to move."""
    marked = tuple(node for node in nodes.value if node.supply or node.demand)
    return next(iter(Problem(marked).commodities), "")


@remembered
def _survey(geometry: Geometry, outlines: list[tuple[Point, ...]]) -> _Ground:
    regions = [region_of(geometry.projection.to_drawing(outline)) for outline in outlines]
    zone_of = np.full(len(geometry.nodes), -1)
    for number in np.argsort(-shapely.area(regions), kind="stable"):
        zone_of[nodes_inside(geometry, regions[number])] = number
    ways_out = _ways_out(geometry, [region for region in regions if region.area], zone_of >= 0)
    zone_left = zone_of[geometry.tail[ways_out]]
    for place in np.flatnonzero(zone_left < 0):
        start = shapely.Point(geometry.nodes[geometry.tail[ways_out[place]]])
        zone_left[place] = np.nanargmin(shapely.distance(regions, start))
    return _Ground(regions, zone_of, _frontage(geometry, regions, zone_of), ways_out, zone_left)


def _frontage(geometry: Geometry, regions: list[shapely.Geometry], zone_of: Ints) -> Floats:
    """A street counts once, however many links run along it, and only as far as it is in the zone."""
    frontage = geometry.lengths / np.bincount(geometry.street)[geometry.street]
    zone = zone_of[geometry.tail]
    leaving = np.flatnonzero((zone >= 0) & (zone != zone_of[geometry.head]))
    starts, ends = geometry.nodes[geometry.tail[leaving], None], geometry.nodes[geometry.head[leaving], None]
    samples = starts + (ends - starts) * ((np.arange(_SAMPLES) + 0.5) / _SAMPLES)[:, None]
    around = np.array(regions, dtype=object)[zone[leaving], None]
    frontage[leaving] *= shapely.intersects_xy(around, samples[..., 0], samples[..., 1]).mean(axis=1)
    return frontage


def _ways_out(geometry: Geometry, regions: list[shapely.Geometry], is_zoned: np.ndarray) -> Ints:
    if not regions:
        return np.zeros(0, np.int64)
    margin = _MARGIN * math.sqrt(min(region.area for region in regions))
    widened = shapely.union_all(regions).buffer(margin, join_style="mitre")
    widened = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(widened))))
    is_unsafe = is_zoned.copy()
    is_unsafe[nodes_inside(geometry, widened.buffer(-margin, join_style="mitre"))] = True
    ways_out = np.flatnonzero(is_unsafe[geometry.tail] & ~is_unsafe[geometry.head])
    is_far = ~is_unsafe
    is_far[nodes_inside(geometry, widened)] = False
    part = _parts(geometry, ~is_unsafe)
    leads_away = np.isin(part[geometry.head[ways_out]], part[is_far])
    # Where the whole network ends just past the outline, its ends are all the exits there are.
    return ways_out[leads_away] if leads_away.any() else ways_out


def _parts(geometry: Geometry, among: np.ndarray) -> Ints:
    """For each node, a number shared by those that links join without leaving `among`."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    kept = among[geometry.tail] & among[geometry.head]
    links = (np.ones(kept.sum()), (geometry.tail[kept], geometry.head[kept]))
    return connected_components(coo_array(links, shape=(len(among), len(among))), directed=False)[1]


def _nearest_node(geometry: Geometry, region: shapely.Geometry) -> Ints:
    """Where the people of a zone without a junction start, since they must not go uncounted."""
    centre = geometry.nodes[0] if region.is_empty else shapely.get_coordinates(region.centroid)
    return np.argmin(np.hypot(*(geometry.nodes - centre).T), keepdims=True)


def _shared_out(vehicles: int, streets: Floats, is_home: np.ndarray) -> Ints:
    """Whole shares that add up. Rounding the running total favours neither long streets nor short."""
    weights = streets if streets.any() else is_home if is_home.any() else np.ones(len(streets))
    running = np.cumsum(weights, dtype=np.float64)
    return np.diff(np.round(running / running[-1:] * vehicles), prepend=0).astype(np.int64)


def _in_zone(
    node: Node, vehicles: float, zone: Zone, rates: Profile | None, pulse: float, goods: str
) -> Node:
    """The node with its share. Its own supply leaves with the zone, unless it is released later."""
    if not vehicles and not node.supply:
        return replace(node, zone=zone.name)
    release = max(node.release, zone.start) if node.supply else zone.start
    if goods or isinstance(node.supply, dict):
        amounts = dict(node.supply) if isinstance(node.supply, dict) else {}
        amounts[goods] = amounts.get(goods, 0) + vehicles
        return replace(node, zone=zone.name, release=release, supply=ANY if node.supply == ANY else amounts)
    if release > zone.start or node.supply == ANY:
        # A node has one release time, so the zone's share comes as an inflow, in the first minute.
        rates = rates or Profile.steps([(zone.start, 1 / pulse), (zone.start + pulse, 0)])
        return replace(node, zone=zone.name, release=release, inflow=_plus(node.inflow, rates, vehicles))
    if rates is None:
        return replace(node, zone=zone.name, release=release, supply=node.supply + vehicles)
    inflow = _plus(node.inflow, rates, node.supply + vehicles)
    return replace(node, zone=zone.name, supply=0, release=0, inflow=inflow)


@lru_cache(maxsize=4096)
def _plus(inflow: Varying, rates: Profile, vehicles: float) -> Varying:
    if not vehicles:
        return inflow
    added = Profile.steps((time, rate * vehicles) for time, rate in rates.points)
    return combined(inflow, added, np.add) if inflow else added
