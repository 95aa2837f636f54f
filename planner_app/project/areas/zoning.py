"""What zones do to a network: people on its streets, who set off by its stage and its curve."""

from functools import cache, lru_cache, partial

import numpy as np
import shapely
from msgspec.structs import replace

from planner_app.project.areas.area import Zone
from planner_app.project.areas.boundaries import ZoneLayout, reaching
from planner_app.project.areas.departures import DepartureCurve, departure_rates, minute
from planner_app.project.geometry.shapes import Geometry
from planner_app.project.memo import Same, remembered
from solver import ANY, Link, Node, Problem, Profile
from solver.model import Floats, Ints, Varying, total
from solver.model.reshaping import combined

_NO_HOMES = frozenset({"motorway", "ramp"})
_SCRAPS = 0.03
"""Up to this share of a zone's streets, those that lead nowhere are taken for flaws in the map."""


def apply_zones(
    problem: Problem,
    nodes: list[Node],
    geometry: Geometry,
    layout: ZoneLayout,
    exits: list[int],
    zones: tuple[Zone, ...],
    curves: tuple[DepartureCurve, ...],
) -> Problem:
    """`nodes` have their exits. Who lives where follows the usual `exits`, which no hazard changes."""
    sinks = [place for place, node in enumerate(nodes) if node.demand]
    is_home, has_way = np.ones(len(nodes), dtype=bool), reaching(geometry, [*sinks, *exits])
    is_home[sinks] = False
    streets: np.ndarray = is_home * np.bincount(
        geometry.tail, layout.frontage * _has_homes(Same(problem.links)), len(nodes)
    )
    goods, pulse = _first_commodity(Same(problem.nodes)), problem.step or minute(problem.time_unit)
    for number, zone in enumerate(zones):
        members = np.flatnonzero(layout.zone_of == number)
        if not len(members) and zone.vehicles:
            members = _nearest_node(geometry, layout.regions[number])
        weights = _without_scraps(streets[members], has_way[members])
        shares = _shared_out(zone.vehicles, weights, is_home[members])
        curve = next((each for each in curves if each.name == zone.curve), None)
        rates = departure_rates(curve, zone.start, problem.time_unit) if curve else None
        name, start, is_plain = zone.name, zone.start, not (rates or goods)
        for member, vehicles in zip(members.tolist(), shares.tolist(), strict=True):
            node = nodes[member]
            if (is_plain or not vehicles) and not node.supply:
                nodes[member] = replace(node, zone=name, supply=vehicles, release=start if vehicles else 0)
            else:
                nodes[member] = _in_zone(node, vehicles, zone, rates, pulse, goods)
    return replace(problem, nodes=tuple(nodes))


def apply_curve(
    problem: Problem, zones: tuple[Zone, ...], name: str, curves: tuple[DepartureCurve, ...]
) -> Problem:
    """The people who are in none of the zones set off by the curve of that name, from their release on."""
    curve = next((each for each in curves if each.name == name), None)
    if curve is None or problem.commodities:
        return problem
    zoned, rates_from = {zone.name for zone in zones}, cache(partial(departure_rates, curve))

    def leaving(node: Node) -> Node:
        if node.zone in zoned or isinstance(node.inflow, dict) or not 0 < total(node.supply) < ANY:
            return node
        rates = rates_from(node.release, problem.time_unit)
        return (
            replace(node, supply=0, release=0, inflow=_plus(node.inflow, rates, total(node.supply)))
            if rates
            else node
        )

    return replace(problem, nodes=tuple(map(leaving, problem.nodes)))


@remembered
def _has_homes(links: Same[tuple[Link, ...]]) -> np.ndarray:
    return np.array([link.road_class not in _NO_HOMES for link in links.value], dtype=bool)


@remembered
def _first_commodity(nodes: Same[tuple[Node, ...]]) -> str:
    """What a zone's people count as, where a problem has several kinds of thing to move."""
    marked = tuple(node for node in nodes.value if type(node.supply) is dict or type(node.demand) is dict)
    return next(iter(Problem(marked).commodities), "")


def _nearest_node(geometry: Geometry, region: shapely.Geometry) -> Ints:
    """Where the people of a zone without a junction start, since they must not go uncounted."""
    centre = geometry.nodes[0] if region.is_empty else shapely.get_coordinates(region.centroid)
    return np.argmin(np.hypot(*(geometry.nodes - centre).T), keepdims=True)


def _without_scraps(streets: Floats, has_way: np.ndarray) -> Floats:
    """A stray scrap of road gets nobody. A district that is cut off keeps its people, to be reported."""
    return streets * has_way if streets[~has_way].sum() <= _SCRAPS * streets.sum() else streets


def _shared_out(vehicles: int, streets: Floats, is_home: np.ndarray) -> Ints:
    """Whole shares that add up. Rounding the running total favours neither long streets nor short."""
    weights = streets if streets.any() else is_home if is_home.any() else np.ones(len(streets))
    running = np.cumsum(weights, dtype=np.float64)
    return np.diff(np.round(running / running[-1:] * vehicles), prepend=0).astype(np.int64)


def _in_zone(
    node: Node, vehicles: float, zone: Zone, rates: Profile | None, pulse: float, goods: str
) -> Node:
    """The node with its share. Its own supply leaves with the zone, unless it is released later."""
    release = max(node.release, zone.start) if node.supply else zone.start
    if goods or isinstance(node.supply, dict):
        amounts = dict(node.supply) if isinstance(node.supply, dict) else {}
        amounts[goods] = amounts.get(goods, 0) + vehicles
        return replace(node, zone=zone.name, release=release, supply=ANY if node.supply == ANY else amounts)
    if release > zone.start or node.supply == ANY:
        # A node has one release time, so the zone's share comes as an inflow, in the first minute.
        rates = rates or Profile.steps([(zone.start, 1 / pulse), (zone.start + pulse, 0)])
        return replace(
            node, zone=zone.name, release=release, inflow=_plus(node.inflow_of(goods), rates, vehicles)
        )
    if rates is None:
        return replace(node, zone=zone.name, release=release, supply=node.supply + vehicles)
    inflow = _plus(node.inflow_of(goods), rates, node.supply + vehicles)
    return replace(node, zone=zone.name, supply=0, release=0, inflow=inflow)


@lru_cache(maxsize=4096)
def _plus(inflow: Varying, rates: Profile, vehicles: float) -> Varying:
    if not vehicles:
        return inflow
    added = Profile.steps((time, rate * vehicles) for time, rate in rates.points)
    return combined(inflow, added, np.add) if inflow else added
