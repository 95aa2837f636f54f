"""A problem's roads as the plain files that netconvert reads.

Every road and every allowed turn is there, whether or not the plan uses it, under its ordinary control.
Only at a post does an officer change anything: single lanes that merge are taken in turns, other streams get
lanes of their own or are waved through one after another, and a turn may use all lanes.
"""

from collections import ChainMap
from collections.abc import Iterator, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from planner_app.project.geometry.shapes import Geometry, geometry_of
from planner_app.traffic.markup import edge_id, element, node_id, write, write_options
from planner_app.traffic.officer import Lanes, waving_phases
from solver import Problem
from solver.junctions.posts import Movement, Post
from solver.junctions.precedence import precedence
from solver.junctions.turns import STRAIGHT, Turns, turn_table
from solver.model import Floats, Ints
from solver.model.problem import SECONDS_PER_UNIT
from solver.model.profile import lowest

OPTIONS, NET = "network.netccfg", "network.net.xml"

_TYPES = {
    "give-way": "priority",
    "stop": "priority_stop",
    "all-way-stop": "allway_stop",
    "signal": "traffic_light",
    "roundabout": "priority",
}
_USUAL_SPEED = 50 / 3.6  # metres a second, where a link gives no way to tell
_SPEEDS, _SHORTEST, _MOST_LANES = (1.0, 70.0), 1.0, 8


class Network:
    """The roads in metres and seconds."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.turns = problem, turn_table(problem)
        self.roads, self.seconds = self.turns.roads, SECONDS_PER_UNIT[problem.time_unit]
        self.geometry, self.rules = geometry_of(problem), precedence(problem, self.turns)

        self.is_road = self.roads.tail != self.roads.head  # SUMO takes no loops, and no plan needs one
        self.lanes = np.where(
            np.isinf(self.roads.lanes), 2, np.minimum(self.roads.lanes, _MOST_LANES)
        ).astype(int)
        self.transit = np.array([lowest(link.transit) for link in problem.links]) * self.seconds
        stated = np.array([link.length or np.nan for link in problem.links], np.float64)
        usual = np.nan_to_num(self.roads.speed, nan=_USUAL_SPEED)
        by_time = np.where(np.isnan(stated), self.transit * usual, stated)
        self.scale = _metres_per_unit(self.geometry, by_time)
        is_drawn = np.isnan(stated) & self.geometry.projection.is_to_scale
        self.length = np.maximum(np.where(is_drawn, self.geometry.lengths * self.scale, by_time), _SHORTEST)
        timed = self.length / np.where(self.transit > 0, self.transit, 1)
        self.speed = np.clip(np.where(self.transit > 0, timed, usual), *_SPEEDS)

    def write(self, folder: Path, posts: Sequence[Post], taken: Ints) -> None:
        """`taken` are the rows of the turn table that routes take: a plan without junctions heeds no ban."""
        problem = self.problem
        managed = {problem.node_index[post.node]: _streams_of(problem, self.turns, post) for post in posts}
        waved = {node: rows for node, rows in managed.items() if self._needs_waving(list(rows))}
        types = [_TYPES[node.control] for node in problem.nodes]
        for node in managed:
            types[node] = "traffic_light" if node in waved else "zipper"
        lanes = self._lane_pairs(dict(ChainMap(*managed.values())), taken)
        write(folder / "network.nod.xml", "nodes", self._nodes(types, set(managed)))
        write(folder / "network.edg.xml", "edges", self._edges())
        write(folder / "network.con.xml", "connections", self._connections(lanes))
        signals = (part for node, rows in waved.items() for part in self._signal(node, rows, lanes))
        write(folder / "network.tll.xml", "tlLogics", signals)
        options = {
            "node-files": "network.nod.xml",
            "edge-files": "network.edg.xml",
            "connection-files": "network.con.xml",
            "tllogic-files": "network.tll.xml",
            "output-file": NET,
            "output.street-names": True,
            "lefthand": self.turns.drives_on_left,
            "no-turnarounds": True,
            "tls.default-type": "actuated",
            "no-warnings": True,
            "verbose": True,
        }
        write_options(folder / OPTIONS, options)

    def _needs_waving(self, rows: list[int]) -> bool:
        """Taking turns suits single lanes that merge. It jams at a crossing, and wastes a second lane."""
        turns, ways = self.turns, np.unique(self.turns.onward[rows])
        return not (len(ways) == 1 < len(rows) and self.lanes[[*ways, *turns.approach[rows]]].max() == 1)

    def _placed(self, points: Floats) -> Floats:
        return (points - self.geometry.nodes[0]) * self.scale

    def _nodes(self, types: list[str], posts: set[int]) -> Iterator[Element]:
        for node, (x, y) in enumerate(self._placed(self.geometry.nodes).tolist()):
            own = self.problem.nodes[node]
            notes = {"origId": own.id} | ({"post": True} if node in posts else {})
            place = {"id": node_id(node), "x": x, "y": y, "type": types[node], "name": own.name or None}
            yield element(
                "node", place, *(element("param", {"key": k, "value": v}) for k, v in notes.items())
            )

    def _edges(self) -> Iterator[Element]:
        roads, priority = self.roads, 2 * self.rules.priority - self.rules.is_lesser
        for link in np.flatnonzero(self.is_road).tolist():
            own, shape = self.problem.links[link], self._placed(self.geometry.shape(link))
            attributes = {
                "id": edge_id(link),
                "from": node_id(roads.tail[link]),
                "to": node_id(roads.head[link]),
                "name": own.name or None,
                "priority": priority[link],
                "numLanes": self.lanes[link],
                "speed": self.speed[link],
                "length": self.length[link],
                "shape": " ".join(f"{x:.2f},{y:.2f}" for x, y in shape) if own.bends else None,
            }
            yield element("edge", attributes, element("param", {"key": "origId", "value": own.id}))

    def _lane_pairs(self, managed: dict[int, Movement], taken: Ints) -> dict[int, list[Lanes]]:
        """By row of the turn table: the lanes, counted from the kerb, from and to which it is taken."""
        turns, outward = self.turns, self.turns.outward
        is_managed = np.isin(np.arange(len(turns.angle)), list(managed))
        is_road = self.is_road[turns.approach] & self.is_road[turns.onward]
        is_open = (is_road & (turns.capacity > 0) & ~turns.is_banned) | is_managed
        is_open[taken] = True
        before, after = self.lanes[turns.approach], self.lanes[turns.onward]
        width = np.where(self.rules.has_one_lane & ~is_managed, 1, np.minimum(before, after))
        first, onto = (np.where(outward > STRAIGHT, lanes - width, 0) for lanes in (before, after))
        for row in managed:
            # A lesser stream joins on its own side of the largest, or it would cut across it.
            merging = [other for other in managed if turns.onward[other] == turns.onward[row]]
            if (main := max(merging, key=lambda other: managed[other].vehicles)) != row:
                onto[row] = after[row] - width[row] if outward[row] > outward[main] else 0
        for row, own in ((row, each.own_lanes) for row, each in managed.items() if each.own_lanes):
            if own.stop <= after[row] and len(own) <= before[row]:
                first[row], onto[row], width[row] = own.start and before[row] - len(own), own.start, len(own)
        return {
            row: [(first[row] + lane, onto[row] + lane) for lane in range(width[row])]
            for row in np.flatnonzero(is_open).tolist()
        }

    def _connections(self, lanes: dict[int, list[Lanes]]) -> Iterator[Element]:
        for row, pairs in lanes.items():
            yield from (element("connection", self._connection(row, pair)) for pair in pairs)
        # Naming a link with no way on keeps netconvert from guessing one.
        for link in np.setdiff1d(np.flatnonzero(self.is_road), self.turns.approach[list(lanes)]):
            yield element("connection", {"from": edge_id(link)})

    def _connection(self, row: int, lanes: Lanes) -> dict[str, object]:
        ends = {"from": edge_id(self.turns.approach[row]), "to": edge_id(self.turns.onward[row])}
        return {**ends, "fromLane": lanes[0], "toLane": lanes[1]}

    def _signal(
        self, node: int, streams: dict[int, Movement], lanes: dict[int, list[Lanes]]
    ) -> Iterator[Element]:
        at_node = np.flatnonzero(self.roads.head[self.turns.approach] == node).tolist()
        paths = [(row, pair) for row in at_node for pair in lanes.get(row, ())]
        vehicles = {row: each.vehicles for row, each in streams.items()}
        phases = (element("phase", each) for each in waving_phases(self.turns, vehicles, paths))
        yield element(
            "tlLogic", {"id": node_id(node), "type": "actuated", "programID": 0, "offset": 0}, *phases
        )
        for number, (row, pair) in enumerate(paths):
            yield element(
                "connection", {**self._connection(row, pair), "tl": node_id(node), "linkIndex": number}
            )


def _streams_of(problem: Problem, turns: Turns, post: Post) -> dict[int, Movement]:
    """By row of the turn table."""
    index = problem.link_index
    return {int(turns.find(index[each.approach], index[each.onward])): each for each in post.movements}


def _metres_per_unit(geometry: Geometry, lengths: Floats) -> float:
    """A sketch that is not to scale is given the scale that suits its links' lengths."""
    if scale := geometry.projection.metres_per_unit(float(np.median(geometry.nodes[:, 1]))):
        return scale
    return max(lengths.sum(), 100 * len(lengths)) / (geometry.lengths.sum() or 1)
