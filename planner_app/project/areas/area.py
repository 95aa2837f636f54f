"""Zones to evacuate and hazards, drawn as polygons, and what they do to the network."""

import math
from typing import Annotated

import msgspec

from planner_app.project.areas.departures import CURVES, DepartureCurve
from solver import Problem
from solver.model import rules
from solver.model.fields import TIME, Held
from solver.model.problem import Point


class Zone(msgspec.Struct, frozen=True):
    name: str  # no other zone or hazard has the same
    outline: tuple[Point, ...]  # in the nodes' coordinates, not closed
    population: Annotated[float, Held(rules.between(0, 10**10), "people")] = 0
    persons_per_vehicle: Annotated[float, Held(rules.between(0.01), "people")] = 1
    start: Annotated[float, Held(rules.size, TIME)] = 0  # its stage: nobody in it leaves earlier
    curve: str = ""  # the name of a departure curve; with none, all are ready at the start
    makes_exits: bool = True  # off where only the user's own shelters and exits are safe

    @property
    def vehicles(self) -> int:
        return max(math.ceil(round(self.population / (self.persons_per_vehicle or 1), 6)), 0)


class Hazard(msgspec.Struct, frozen=True):
    name: str
    outline: tuple[Point, ...]
    start: Annotated[float, Held(rules.size, TIME)] = 0
    end: Annotated[float, Held(rules.limit, TIME)] = math.inf
    speed_factor: Annotated[float, Held(rules.between(0, 1), "× normal")] = 0  # 0 closes the links


Area = Zone | Hazard


def apply_areas(
    problem: Problem,
    zones: tuple[Zone, ...],
    hazards: tuple[Hazard, ...],
    curves: tuple[DepartureCurve, ...] = CURVES,
) -> Problem:
    """Nodes and links keep their ids and their order."""
    if zones:
        from planner_app.project.areas.zoning import apply_zones

        problem = apply_zones(problem, zones, curves)
    if hazards:
        from planner_app.project.areas.hazards import apply_hazards

        problem = apply_hazards(problem, hazards)
    return problem
