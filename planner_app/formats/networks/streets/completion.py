"""From what a file says to a problem that can be solved: gaps filled by road class, and oddities removed."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain

import numpy as np
from msgspec.structs import replace

from planner_app.formats.networks.streets.antimeridian import joined_across
from planner_app.formats.networks.streets.connectivity import loose_nodes
from planner_app.formats.networks.streets.plausibility import warn_of_implausible
from planner_app.formats.networks.streets.street import ALTERNATING, is_unknown
from planner_app.formats.sources import Reading, Travel
from planner_app.project.cautions import Gravity
from planner_app.project.roads import DEFAULT_CLASS, DRIVING, WALKING, RoadClass, road_values
from planner_app.results.titles import telling
from solver import Link, Node, Problem, Task
from solver.model import phrases, total

ROAD_CLASSES: dict[Travel, tuple[RoadClass, ...]] = {"driving": DRIVING, "walking": WALKING}
_MAIN_CLASSES = DRIVING[:6]
_WAIT_FOR_A_TURN = 0.5  # minutes


def completed(reading: Reading, draft: Problem) -> Problem:
    """`draft` is in minutes, with `UNKNOWN` for each capacity and transit time that the file lacks."""
    draft = joined_across(reading, draft)
    links = [link for link in draft.links if link.tail != link.head]
    for link in draft.links if len(links) < len(draft.links) else ():
        if link.tail == link.head:
            reading.tally("Left out", "Links that end where they start", link.id)
    if not links:
        other = "walking" if reading.travel == "driving" else "driving"
        hint = (
            f"; try {other}. Left out: {phrases.listing(reading.left_out).lower()}"
            if reading.left_out
            else ""
        )
        raise reading.error(f"holds no roads for {reading.travel}{hint}")
    warn_of_implausible(reading, links)
    problem = replace(
        draft,
        nodes=tuple(_used_nodes(reading, draft.nodes, links)),
        links=tuple(_with_class_values(reading, links)),
        name=draft.name or telling(reading.path.name.partition(".")[0]),
        task=Task("quickest"),
        time_unit="min",
        amount_unit="vehicles" if reading.travel == "driving" else "people",
    )
    return _with_islands_settled(reading, problem)


def _used_nodes(reading: Reading, nodes: tuple[Node, ...], links: list[Link]) -> Iterator[Node]:
    used = {*chain.from_iterable((link.tail, link.head) for link in links)}
    for node in nodes:
        if node.id in used:
            yield node
        elif _is_terminal(node):
            reading.tally(
                "Warning", "Nodes with a supply or demand but no link", _with_amount(node), Gravity.PEOPLE
            )
            yield node
        else:
            reading.tally("Left out", "Nodes with no link", node.id)


def _with_class_values(reading: Reading, links: list[Link]) -> list[Link]:
    classes = {road.name: road for road in ROAD_CLASSES[reading.travel]}
    counts: Counter[str] = Counter()
    for position, link in enumerate(links):
        lacks_transit, lacks_capacity = is_unknown(link.transit), is_unknown(link.capacity)
        if not (lacks_transit or lacks_capacity):
            continue
        road = classes.get(link.road_class) or _likely_class(link, classes)
        transit, capacity = road_values(link, road, "min")
        if link.lanes == ALTERNATING:
            transit += _WAIT_FOR_A_TURN
            reading.tally("Assumed", "Links with alternating traffic, given 0.4 lanes and a wait", link.id)
        needs_class = lacks_capacity or not link.speed_limit
        links[position] = replace(
            link,
            road_class=road.name if needs_class else link.road_class,
            transit=transit if lacks_transit else link.transit,
            capacity=capacity if lacks_capacity else link.capacity,
        )
        counts["class"] += needs_class and road.name != link.road_class
        counts["speed"] += lacks_transit and not link.speed_limit
        counts["capacity"] += lacks_capacity
        if lacks_transit and link.length is None:
            reading.tally(
                "Warning", "Links with no length or travel time, which take no time to cross", link.id
            )
    for what, text in (
        ("class", f"{{}} have no known road class, and count as {DEFAULT_CLASS} or as their speed suggests."),
        ("speed", "{} take their speed from their road class."),
        ("capacity", "{} take their capacity from their road class and lanes."),
    ):
        if count := counts[what]:
            share = "All links" if count == len(links) else f"{count:,} of {len(links):,} links"
            reading.note("Assumed", text.format(share))
    return links


def _likely_class(link: Link, classes: dict[str, RoadClass]) -> RoadClass:
    fitting = (road for road in _MAIN_CLASSES if road.speed + 20 <= (link.speed_limit or 0))
    return classes.get(next((road.name for road in fitting), ""), classes[DEFAULT_CLASS])


def _with_islands_settled(reading: Reading, problem: Problem) -> Problem:
    loose, islands = loose_nodes(problem)
    if not islands:
        return problem
    what = f"Islands of road that join nothing else: {islands:,}, with {loose.sum():,} nodes"
    if reading.choose("islands", "Loose islands", "keep", ("keep", "drop")) == "keep":
        reading.assume("islands", f"{what}. They are kept, and whoever is on one cannot get out.")
        return problem
    reading.note("Left out", f"{what}.")
    dropped = {problem.nodes[position].id for position in np.flatnonzero(loose).tolist()}
    for node in problem.nodes:
        if node.id in dropped and _is_terminal(node):
            reading.tally(
                "Warning",
                "Nodes with a supply or demand that went with the islands",
                _with_amount(node),
                Gravity.PEOPLE,
            )
    nodes = tuple(node for node in problem.nodes if node.id not in dropped)
    return replace(
        problem, nodes=nodes, links=tuple(link for link in problem.links if link.tail not in dropped)
    )


def _with_amount(node: Node) -> str:
    return f"{node.id} with {phrases.number(total(node.supply))} to move" if node.supply else node.id


def _is_terminal(node: Node) -> bool:
    return bool(node.supply or node.demand or node.inflow)
