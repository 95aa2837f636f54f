"""Zones to evacuate and hazards, drawn as polygons, and what they do to the network."""

import math

import msgspec

from solver import Problem
from solver.model.problem import Point


class Zone(msgspec.Struct, frozen=True):
    name: str
    outline: tuple[Point, ...]
    population: float = 0
    persons_per_vehicle: float = 1
    start: float = 0


class Hazard(msgspec.Struct, frozen=True):
    name: str
    outline: tuple[Point, ...]
    start: float = 0
    end: float = math.inf
    speed_factor: float = 0  # 0 closes the links inside


def apply_areas(problem: Problem, zones: tuple[Zone, ...], hazards: tuple[Hazard, ...]) -> Problem:
    if zones or hazards:
        raise NotImplementedError
    return problem
