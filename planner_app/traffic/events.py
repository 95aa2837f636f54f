"""What changes while the traffic runs: roads that close, and roads that slow."""

import math
from collections import defaultdict
from collections.abc import Iterator
from xml.etree.ElementTree import Element

import numpy as np

from planner_app.traffic.markup import edge_id, edge_ids, element
from planner_app.traffic.network import Network
from solver import Link
from solver.model import Varying
from solver.model.profile import change_times, value_at, varies

Period = tuple[float, float]


def events(network: Network, end: float) -> Iterator[Element]:
    """`end` is in seconds. Drivers who find a road closed look for another way to where they were going."""
    closing: dict[Period, list[int]] = defaultdict(list)
    for link in np.flatnonzero(network.is_road).tolist():
        for start, until in closures(network, link):
            closing[start * network.seconds, min(until * network.seconds, end)].append(link)
        if varies(transit := network.problem.links[link].transit):
            yield _speed_sign(network, link, transit)
    for number, ((start, until), links) in enumerate(closing.items()):
        if start < until:
            before = np.flatnonzero(np.isin(network.roads.head, network.roads.tail[links]) & network.is_road)
            shut = (element("closingReroute", {"id": edge_id(link), "disallow": "all"}) for link in links)
            period = element("interval", {"begin": float(start), "end": float(until)}, *shut)
            yield element(
                "rerouter",
                {"id": f"closure{number}", "edges": edge_ids(before if len(before) else links)},
                period,
            )


def closures(network: Network, link: int) -> list[Period]:
    """When it may not be entered, in the problem's time: shut, in danger, or leading only to a shut exit."""
    own: Link = network.problem.links[link]
    head = network.problem.node(own.head)
    dangers = [each for each in (own.danger, head.danger) if each]
    is_last = head.demand and head.deadline_of() < math.inf and _leads_nowhere_else(network, link)
    deadline = head.deadline_of() if is_last else math.inf
    if not (dangers or is_last or varies(own.capacity)):
        return [] if change_times(own.capacity) or own.capacity else [(0, math.inf)]
    changes = [time for each in (own.capacity, *dangers) for time in change_times(each)]
    times = np.unique([0.0, deadline, math.inf, *changes])
    within = np.minimum((times[:-1] + times[1:]) / 2, times[:-1] + 1)
    is_shut = (value_at(own.capacity, within) == 0) | (within >= deadline)
    for danger in dangers:
        is_shut |= value_at(danger, within) > 0
    edges = times[np.flatnonzero(np.diff(is_shut, prepend=False, append=False))]
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def _leads_nowhere_else(network: Network, link: int) -> bool:
    roads = network.roads
    return bool(np.all(roads.head[roads.tail == roads.head[link]] == roads.tail[link]))


def _speed_sign(network: Network, link: int, transit: Varying) -> Element:
    times = np.union1d([0], change_times(transit))
    seconds = np.maximum(
        value_at(transit, times) * network.seconds, network.length[link] / network.speed[link]
    )
    steps = (
        element("step", {"time": time * network.seconds, "speed": max(network.length[link] / taken, 0.1)})
        for time, taken in zip(times.astype(float), seconds, strict=True)
    )
    lanes = " ".join(f"{edge_id(link)}_{lane}" for lane in range(network.lanes[link]))
    return element("variableSpeedSign", {"id": f"speed{link}", "lanes": lanes}, *steps)
