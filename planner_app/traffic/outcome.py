"""What happened in one run, read from SUMO's output. Times are in the problem's unit."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element, ParseError, iterparse

import numpy as np

from planner_app.errors import InputError
from planner_app.traffic.case import ARRIVALS, LOADS, PERIOD, WARNINGS, Case
from solver.analysis.curves import Curve
from solver.analysis.routes import Routes
from solver.junctions.posts import Post
from solver.model import Floats, Profile
from solver.model.profile import value_at

Kind = Literal["planned", "simulated", "no plan"]

_COUNTED = ("sampledSeconds", "timeLoss", "entered", "departed", "left", "arrived")
_LEAST_QUEUE = 5  # vehicles


class Queue(NamedTuple):
    """The most that ever stood on a link although the plan had them safe by then."""

    link: str
    vehicles: float
    time: float


class Run(NamedTuple):
    """One course of the evacuation: as it is planned, or as SUMO has it with the plan or without."""

    kind: Kind
    arrivals: Floats  # the time of each, in order
    vehicles: int  # everyone, with those whom the plan strands
    posts: Sequence[Post] = ()
    seed: int = 0
    version: str = ""  # of SUMO
    teleported: int = 0  # lifted past a jam by SUMO, so that their times are too good
    endangered: int = 0  # about how many were on a road when a hazard reached it
    queues: tuple[Queue, ...] = ()  # the longest first

    @property
    def unfinished(self) -> int:
        return self.vehicles - len(self.arrivals)

    @property
    def curve(self) -> Curve:
        return Curve(np.append(0, self.arrivals), np.arange(len(self.arrivals) + 1.0))

    @property
    def last(self) -> float:
        """When the last of those who arrive does."""
        return float(self.arrivals.max(initial=0))

    def time(self, percent: float) -> float | None:
        """When that share of all vehicles had arrived; None if never."""
        count = math.ceil(self.vehicles * percent / 100 - 1e-9)
        return None if count > len(self.arrivals) else float(self.curve.times[count])


class _Load(NamedTuple):
    """One link, at the end of each period in which it had traffic."""

    times: Floats
    standing: Floats  # vehicles: the time lost on it per second, once traffic is below half speed
    came: Floats
    went: Floats


def read_run(case: Case, folder: Path, blank: Run, routes: Routes) -> Run:
    """`blank` says what was run."""
    try:
        trips = _elements(folder / ARRIVALS, "tripinfo")
        seconds = [float(trip.attrib["arrival"]) for trip in trips if not trip.get("vaporized")]
        warnings = (folder / WARNINGS).read_text("utf-8", "replace")
        loads = _loads(folder / LOADS, case.network.seconds)
    except (OSError, ParseError, KeyError, ValueError) as error:
        raise InputError(f"SUMO ended without leaving its results: {error}") from None
    links = case.network.problem.links
    queues = (_queue(link, load, routes, links[link].id) for link, load in loads.items() if case.is_directed)
    return blank._replace(
        arrivals=np.sort([0.0] * case.trips.safe + seconds) / case.network.seconds,
        vehicles=max(blank.vehicles, case.trips.safe + case.trips.driving),
        teleported=len(set(re.findall(r"Teleporting vehicle '(\d+)'", warnings))),
        endangered=sum(_endangered(links[link].danger, load) for link, load in loads.items()),
        queues=tuple(sorted(filter(None, queues), key=lambda queue: -queue.vehicles)),
    )


def _elements(path: Path, tag: str) -> Iterator[Element]:
    with path.open("rb") as file:
        for _, found in iterparse(file):
            if found.tag == tag:
                yield found
                found.clear()


def _loads(path: Path, seconds_per_unit: int) -> dict[int, _Load]:
    rows = defaultdict(list)
    for interval in _elements(path, "interval"):
        end = float(interval.attrib["end"]) / seconds_per_unit
        for edge in interval:
            spent, lost, entered, departed, left, arrived = (float(edge.get(name, 0)) for name in _COUNTED)
            standing = lost / PERIOD if lost > spent / 2 else 0
            rows[int(edge.attrib["id"][1:])].append((end, standing, entered + departed, left + arrived))
    columns = {link: np.array(own).T for link, own in rows.items()}
    return {link: _Load(*each[:2], *each[2:].cumsum(axis=1)) for link, each in columns.items()}


def _endangered(danger: Profile | None, load: _Load) -> int:
    if danger is None:
        return 0
    return int((load.came - load.went)[value_at(danger, load.times) > 0].max(initial=0))


def _queue(link: int, load: _Load, routes: Routes, name: str) -> Queue | None:
    """A plan has queues of its own, which stand at a point where real ones reach back along the roads.

    So a queue counts only as far as the plan had those in it safe by then.
    """
    if load.standing.max() < _LEAST_QUEUE:
        return None
    through = np.zeros(len(routes), np.bool_)
    through[np.searchsorted(routes.first, np.flatnonzero(routes.links == link), "right") - 1] = True
    excess = np.minimum(load.standing, routes.arrivals(through).at(load.times) - load.went)
    worst = int(excess.argmax())
    return (
        Queue(name, float(excess[worst]), float(load.times[worst])) if excess[worst] >= _LEAST_QUEUE else None
    )
