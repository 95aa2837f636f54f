"""Single vehicles: when each sets off, and by which route or for which place."""

import math
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from planner_app.traffic.events import closures
from planner_app.traffic.markup import edge_id, edge_ids, element
from planner_app.traffic.network import Network
from solver import Node
from solver.analysis.curves import Curve, running_total
from solver.analysis.routes import Routes
from solver.analysis.whole_numbers import apportion
from solver.junctions.posts import turns_in_use
from solver.model import Floats, Ints, total
from solver.model.profile import change_times, integral
from solver.reachability import Digraph

# Homes lie along the street, so a driver pulls out wherever there is a gap.
_PULLING_OUT = {"departLane": "free", "departPos": "free", "departSpeed": "max"}
_GOLDEN = (math.sqrt(5) - 1) / 2
_EXITS = "exits"
_NO_TURNS = np.zeros(0, np.int64)


class Trips(NamedTuple):
    vehicles: list[Element]  # after the routes that they name, and in order of departure
    places: list[Element]  # the districts that they name
    driving: int  # how many
    safe: int  # and those that are safe where they are
    last: float  # second at which one sets off
    turns: Ints = _NO_TURNS  # the rows of the turn table that they take


def planned_trips(network: Network, routes: Routes, moved: int) -> Trips:
    """Each route's vehicles leave as the plan has its traffic leave."""
    batches, counts = routes.batches, _whole(routes.count)
    order = np.argsort(batches.route, kind="stable")
    named, leaving, staying = [], [], int(counts[np.diff(routes.first) == 0].sum())
    for route, rows in enumerate(
        np.split(order, np.searchsorted(batches.route[order], range(1, len(routes))))
    ):
        if len(rows) and counts[route] and len(routes.path(route)):
            named.append(element("route", {"id": f"r{route}", "edges": edge_ids(routes.path(route))}))
            gone = running_total(batches.start[rows], batches.end[rows], batches.amount[rows])
            leaving += [(time, {"route": f"r{route}"}) for time in _moments(gone, counts[route], route)]
    trips = _trips(network, "vehicle", leaving, named, [], max(moved - int(counts.sum()), 0) + staying)
    return trips._replace(turns=turns_in_use(network.turns, routes).rows)


def undirected_trips(network: Network) -> Trips:
    """Everyone leaves when ready, for the nearest shelter that will have room or else for any exit."""
    nodes, roads = network.problem.nodes, network.roads
    ready = {number: _readiness(node) for number, node in enumerate(nodes) if node.supply or node.inflow}
    counts = dict(
        zip(ready, _whole(np.array([curve.final for curve in ready.values()])).tolist(), strict=True)
    )
    sinks = {_EXITS: [number for number, node in enumerate(nodes) if total(node.demand) == math.inf]}
    sinks |= {f"shelter{n}": [n] for n, node in enumerate(nodes) if 0 < total(node.demand) < math.inf}
    is_open = network.is_road & [
        closures(network, link) != [(0, math.inf)] for link in range(len(roads.tail))
    ]
    graph = Digraph(roads.tail, roads.head, len(nodes)).only(is_open)
    drives = {name: graph.distances_to(at, network.transit[is_open]) for name, at in sinks.items()}
    room = {name: sum(total(nodes[node].demand) for node in at) for name, at in sinks.items()}
    leaving, safe = [], 0
    for home, names in _destinations(counts, drives, room).items():
        # SUMO crashes if rerouting changes the street on which a waiting vehicle is to start.
        ways = np.flatnonzero(is_open & (roads.tail == home))
        for time, name in zip(_moments(ready[home], counts[home], home), names, strict=False):
            if home in sinks[name]:
                safe += 1
            else:
                first = ways[np.argmin(network.transit[ways] + drives[name][roads.head[ways]])]
                leaving.append((time, {"from": edge_id(int(first)), "toTaz": name}))

    def place(name: str, at: list[int]) -> Element:
        links = np.flatnonzero(np.isin(roads.head, at) & network.is_road)
        return element(
            "taz", {"id": name}, *(element("tazSink", {"id": edge_id(int(k)), "weight": 1}) for k in links)
        )

    return _trips(network, "trip", leaving, [], [place(*each) for each in sinks.items()], safe)


def _destinations(
    counts: dict[int, int], drives: dict[str, Floats], room: dict[str, float]
) -> dict[int, list[str]]:
    """For each home, a place for each vehicle that can reach one. The nearest get a shelter's room."""
    bound: dict[int, list[str]] = {home: [] for home in counts}
    for time, name, home in sorted(
        (times[home], name, home) for name, times in drives.items() for home in counts
    ):
        if time < math.inf:
            taken = int(min(counts[home] - len(bound[home]), room[name]))
            bound[home] += [name] * taken
            room[name] -= taken
    return bound


def _readiness(node: Node) -> Curve:
    """How many of a node's own are ready by each time."""
    changes = change_times(node.inflow)
    times = np.union1d(
        np.linspace(0, max(changes, default=0), 200 if changes else 1), [node.release, *changes]
    )
    appeared = np.maximum.accumulate(np.maximum(integral(node.inflow, times), 0))
    at = int(np.searchsorted(times, node.release))
    values = appeared + total(node.supply) * (times >= node.release)
    return Curve(np.insert(times, at, node.release), np.insert(values, at, appeared[at]))


def _whole(amounts: Floats) -> Ints:
    whole = apportion(np.zeros(len(amounts), np.int64), amounts, np.array([round(amounts.sum())]))
    return whole.astype(np.int64)


def _moments(gone: Curve, count: int, series: int) -> list[float]:
    """Even shares of a rising curve. Each series has its own phase, or like homes would leave as one."""
    shares = (np.arange(count) + (0.5 + series * _GOLDEN) % 1) / max(count, 1)
    return np.interp(shares * gone.final, gone.values, gone.times).tolist()


def _trips(
    network: Network,
    tag: str,
    leaving: list[tuple[float, dict[str, str]]],
    routes: list[Element],
    places: list[Element],
    safe: int,
) -> Trips:
    leaving = sorted(leaving, key=lambda each: each[0])
    vehicles = [
        element(tag, {"id": number, "depart": float(time * network.seconds), **way, **_PULLING_OUT})
        for number, (time, way) in enumerate(leaving)
    ]
    last = leaving[-1][0] * network.seconds if leaving else 0
    return Trips(routes + vehicles, places, len(leaving), safe, last)
