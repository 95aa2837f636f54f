"""Every turn of a network, with its angle and capacity.

Each limit depends only on the two links and the junction between them. So closing or dropping other roads
changes none of them, and a plan that is made on a part of the network holds on the whole.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver.model import Fault, Floats, Ints, Link, Problem, ProblemError
from solver.model.junctions import figures
from solver.model.problem import SECONDS_PER_UNIT
from solver.model.profile import highest, lowest

STRAIGHT, SHARP, BACK = 45, 120, 170
"""Degrees of turning up to which a way counts as straight on, and from which as sharp and as a U-turn."""

CYCLE = 120
"""Seconds. Crossing streams take turns: in any stretch of time, they may need that and this much more."""

_FAST = 89.9 / 3.6  # metres a second
_WIDEST_LANE = 2000  # vehicles an hour; a link that states no lanes has as many as its capacity needs


class Roads(NamedTuple):
    """What the junctions need to know of each link. Bearings are degrees anticlockwise from east."""

    tail: Ints
    head: Ints
    capacity: Floats  # the highest, per time unit
    lanes: Floats  # infinite for a connector, which has no capacity and no lanes
    speed: Floats  # metres a second; NaN where unknown
    leaving: Floats  # the bearing at its tail; NaN where unknown
    arriving: Floats  # and at its head


class Turns(NamedTuple):
    """Pairs of links that meet, in order of approach and onward link. Rates are per time unit."""

    approach: Ints
    onward: Ints
    capacity: Floats  # 0 where the turn is forbidden
    angle: Floats  # degrees to the left; negative to the right
    is_banned: NDArray[np.bool_]  # by a sign, which an officer may overrule
    link_limit: Floats  # by link: the most that its junction can feed into it
    node_limit: Floats  # by node: the most that may leave it by all links together
    roads: Roads
    drives_on_left: bool

    def find(self, approach: ArrayLike, onward: ArrayLike) -> Ints:
        """The rows of pairs that meet."""
        count = len(self.link_limit)
        return np.searchsorted(self.approach * count + self.onward, np.multiply(approach, count) + onward)

    @property
    def most(self) -> Floats:
        """By link: the most that it ever carries."""
        return np.minimum(self.roads.capacity, self.link_limit)

    @property
    def outward(self) -> Floats:
        """Each turn's angle away from the kerb."""
        return np.where(abs(self.angle) > BACK, 180, -self.angle if self.drives_on_left else self.angle)

    @property
    def mixing_limit(self) -> Floats:
        """By node: the most that leaves where all traffic is divided by one rule, whichever way it came.

        Its streams then meet, so they pass one at a time, no faster than into the widest way out.
        """
        widest = np.zeros(len(self.node_limit))
        np.maximum.at(widest, self.roads.tail, self.link_limit)
        return np.minimum(self.node_limit, np.where(widest > 0, widest, np.inf))

    @property
    def binds(self) -> NDArray[np.bool_]:
        """Whether each turn passes less than its two links and its junction would."""
        most, junction = self.most, self.node_limit[self.roads.head[self.approach]]
        return self.capacity < np.minimum(np.minimum(most[self.approach], most[self.onward]), junction)


def turn_table(problem: Problem) -> Turns:
    roads, figure = read_roads(problem), figures(problem.junction_defaults)
    hours = SECONDS_PER_UNIT[problem.time_unit] / 3600
    lanes = 1 + (roads.lanes - 1) * figure["further_lane"]
    link_limit = np.floor(lanes * _lane_rates(problem, roads, figure) + 1e-6) * hours
    node_limit = np.array([node.junction_capacity for node in problem.nodes], np.float64)
    link_limit = np.minimum(link_limit, node_limit[roads.tail])

    approach, onward = _pairs(roads, len(problem.nodes))
    junction = roads.head[approach]
    angle = np.nan_to_num((roads.leaving[onward] - roads.arriving[approach] + 180) % 360 - 180)
    turning = np.select(
        [abs(angle) > SHARP, abs(angle) > STRAIGHT], [figure["sharp_turn"], figure["turn"]], np.inf
    )
    is_road = np.isfinite(lanes[approach] + lanes[onward])
    turning = np.floor(np.minimum(lanes[approach], lanes[onward]) * turning + 1e-6) * hours
    is_u_turn = (roads.head[onward] == roads.tail[approach]) & (abs(angle) > BACK)
    capacity = np.minimum(link_limit[onward], np.where(is_road & ~is_u_turn, turning, np.inf))

    is_busy = is_road & (roads.capacity[approach] > figure["u_turn"] * hours * (1 + 1e-9))
    capacity[is_u_turn & is_busy & np.isinf(node_limit[junction])] = 0
    is_banned = _are_banned(problem, approach, onward)
    has_officer = np.array([node.post == "always" for node in problem.nodes], np.bool_)
    capacity[is_banned & ~has_officer[junction]] = 0
    return Turns(
        approach,
        onward,
        capacity,
        angle,
        is_banned,
        link_limit,
        node_limit,
        roads,
        problem.driving_side == "left",
    )


def way_of(angle: float) -> str:
    """A turn in a word or two."""
    if abs(angle) > BACK:
        return "back"
    return "straight on" if abs(angle) <= STRAIGHT else "left" if angle > 0 else "right"


def round_the_junction(turns: Turns, rows: Ints) -> tuple[Floats, Floats]:
    """The bearings from the junction at which each turn comes and goes, on its own side of the road."""
    roads, side = turns.roads, -0.01 if turns.drives_on_left else 0.01
    coming, going = roads.arriving[turns.approach[rows]] + 180, roads.leaving[turns.onward[rows]]
    return (coming + side) % 360, (going - side) % 360


def crossing_pairs(turns: Turns, rows: Ints) -> Ints:
    """Pairs of places in `rows`, turns of one junction, whose paths cross. Merging is not crossing."""
    coming, going = round_the_junction(turns, rows)
    arc = ((going - coming) % 360)[:, None]
    begins_within, ends_within = ((each - coming[:, None]) % 360 < arc for each in (coming, going))
    approach, onward = turns.approach[rows], turns.onward[rows]
    are_apart = (approach[:, None] != approach) & (onward[:, None] != onward) & np.isfinite(arc + arc.T)
    return np.argwhere(np.triu(are_apart & (begins_within != ends_within)))


def read_roads(problem: Problem) -> Roads:
    if problem.time_unit == "step":
        cause = "junctions pass vehicles by the hour, so the time unit must be s, min, h or d"
        raise ProblemError(Fault("problem", "", "time_unit", cause))
    links, index, seconds = problem.links, problem.node_index, SECONDS_PER_UNIT[problem.time_unit]
    tail = np.array([index[link.tail] for link in links], np.int64)
    head = np.array([index[link.head] for link in links], np.int64)
    capacity = np.array([highest(link.capacity) for link in links], np.float64)
    stated = np.array([link.lanes or math.nan for link in links], np.float64)
    needed = np.ceil(capacity * 3600 / seconds / _WIDEST_LANE - 1e-6)
    lanes = np.maximum(np.where(np.isnan(stated), needed, np.floor(stated + 0.5)), 1)
    speed = np.array([_speed(link, seconds) for link in links], np.float64)

    places = np.array([(node.x, node.y) for node in problem.nodes], np.float64).reshape(-1, 2)
    second, last_but_one = places[head], places[tail]
    if bent := [number for number, link in enumerate(links) if link.bends]:
        second[bent] = [links[number].bends[0] for number in bent]
        last_but_one[bent] = [links[number].bends[-1] for number in bent]
    is_in_degrees = bool(problem.crs) and not np.any(abs(places) > (180, 90))
    squeeze = np.cos(np.radians(places[tail, 1])) if is_in_degrees else 1.0
    leaving, arriving = (
        np.where(step.any(axis=1), np.degrees(np.arctan2(step[:, 1], step[:, 0] * squeeze)), np.nan)
        for step in (second - places[tail], places[head] - last_but_one)
    )
    return Roads(tail, head, capacity, lanes, speed, leaving, arriving)


def _speed(link: Link, seconds_per_unit: int) -> float:
    transit = lowest(link.transit) * seconds_per_unit
    return link.length / transit if link.length and transit > 0 else (link.speed_limit or math.nan) / 3.6


def _lane_rates(problem: Problem, roads: Roads, figure: dict[str, float]) -> Floats:
    """Vehicles an hour into one lane of each link: by its speed, and by the control where it starts."""
    unaided = [figure[node.control] if node.post == "never" else math.inf for node in problem.nodes]
    managed = np.where(roads.speed > _FAST, figure["fast_lane"], figure["lane"])
    following = 3600 / (figure["headway"] + figure["spacing"] / roads.speed)
    return np.fmin(np.minimum(managed, np.array(unaided)[roads.tail]), following)


def _pairs(roads: Roads, nodes: int) -> tuple[Ints, Ints]:
    by_tail = np.argsort(roads.tail, kind="stable")
    first = np.searchsorted(roads.tail[by_tail], np.arange(nodes + 1))
    counts = np.diff(first)[roads.head]
    approach = np.repeat(np.arange(len(counts)), counts)
    rank = np.arange(len(approach)) - (np.cumsum(counts) - counts)[approach]
    return approach, by_tail[first[roads.head[approach]] + rank]


def _are_banned(problem: Problem, approach: Ints, onward: Ints) -> NDArray[np.bool_]:
    """A ban that names a link since deleted, or moved away, bans nothing."""
    index, count = problem.link_index, len(problem.links)
    banned = [
        number * count + index[name]
        for number, link in enumerate(problem.links)
        for name in link.no_turns
        if name in index
    ]
    return np.isin(approach * count + onward, banned)
