"""Everything that a planner has entered. Edits share what they leave alone, so undo keeps snapshots."""

import msgspec

from planner_app.project.areas.area import Area, Hazard, Zone, apply_areas
from planner_app.project.areas.departures import CURVES, DepartureCurve
from planner_app.project.background import Background
from planner_app.project.roads import DRIVING, RoadClass
from planner_app.project.scenarios import BASE, Scenario, apply_scenario
from solver import Plan, Problem, Task

_BLANK = Problem(task=Task("quickest"), time_unit="min", amount_unit="vehicles")


class Project(msgspec.Struct, frozen=True):
    base: Problem = _BLANK  # as drawn or imported, before zones, hazards and scenarios
    road_classes: tuple[RoadClass, ...] = DRIVING
    zones: tuple[Zone, ...] = ()
    hazards: tuple[Hazard, ...] = ()
    departure_curves: tuple[DepartureCurve, ...] = CURVES
    background: Background = Background()
    scenarios: tuple[Scenario, ...] = ()

    @property
    def areas(self) -> tuple[Area, ...]:
        return (*self.zones, *self.hazards)

    def problem(self, scenario: str = BASE) -> Problem:
        """What the solver is given. Raises `KeyError` for an unknown scenario."""
        problem = apply_areas(self.base, self.zones, self.hazards, self.departure_curves)
        if scenario == BASE:
            return problem
        return apply_scenario(problem, {each.name: each for each in self.scenarios}[scenario])


class Solved(msgspec.Struct, frozen=True):
    """A plan with the problem that it answers, so that it can still be shown once out of date."""

    problem: Problem
    plan: Plan


Plans = dict[str, Solved]
"""The latest plan of each scenario, by name."""
