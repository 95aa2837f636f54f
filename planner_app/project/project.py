"""Everything that a planner has entered. Edits share what they leave alone, so undo keeps snapshots."""

import math
from collections.abc import Iterable
from typing import Annotated, Any, TypeVar

import msgspec
from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.project.areas.area import (
    AnyArea,
    Applied,
    Area,
    ArrivalGrid,
    Fronts,
    Hazard,
    RejectedExit,
    SafeArea,
    Zone,
)
from planner_app.project.areas.departures import CURVES, DepartureCurve
from planner_app.project.background import Background
from planner_app.project.cautions import Caution
from planner_app.project.plain import plain
from planner_app.project.roads import DRIVING, RoadClass
from planner_app.project.scenarios import BASE, BASE_TITLE, Scenario, with_people, with_roads
from solver import Plan, Problem, Task
from solver.model import rules, total
from solver.model.fields import Held, declarations

Named = TypeVar("Named", bound=Area | DepartureCurve | Scenario)

_BLANK = Problem(task=Task("quickest"), time_unit="min", amount_unit="vehicles")


class Project(msgspec.Struct, frozen=True):
    """A network with its zones, hazards and scenarios. Each `with_` method gives a changed copy."""

    base: Problem = _BLANK  # as drawn or imported, before zones, hazards and scenarios
    road_classes: tuple[RoadClass, ...] = DRIVING
    zones: tuple[Zone, ...] = ()
    hazards: tuple[Hazard, ...] = ()
    departure_curves: tuple[DepartureCurve, ...] = CURVES
    background: Background = Background()
    scenarios: tuple[Scenario, ...] = ()
    safe_areas: tuple[SafeArea, ...] = ()
    curve: str = ""
    """The departure curve of the people who are in no drawn zone. With none, they are ready at once."""
    persons_per_vehicle: Annotated[float, Held(rules.between(0.01), "people")] = 1
    """Of the people who were imported onto the nodes."""
    warnings: tuple[Caution, ...] = ()
    """What the imports warned of and nobody has marked as resolved, the gravest first. Reports list them."""

    @property
    def areas(self) -> tuple[Area, ...]:
        """Those of every scenario."""
        return (*self.zones, *self.hazards, *self.safe_areas)

    def seen_in(self, scenario: str) -> "Project":
        """With only the areas that hold in the scenario."""

        def holding(areas: tuple[Area, ...]) -> tuple[Area, ...]:
            return tuple(area for area in areas if area.scenario in (BASE, scenario))

        return replace(
            self,
            zones=holding(self.zones),
            hazards=holding(self.hazards),
            safe_areas=holding(self.safe_areas),
        )

    def problem(self, scenario: str = BASE) -> Problem:
        """What the solver is given. Raises `KeyError` for an unknown scenario."""
        return self.applied(scenario).problem

    def applied(self, scenario: str = BASE) -> Applied:
        """The problem, with the exits that its zones have made and those that they have rejected."""
        changes = {BASE: Scenario(BASE), **{each.name: each for each in self.scenarios}}[scenario]
        applied, seen = Applied(with_roads(self.base, changes)), self.seen_in(scenario)
        if self.base.nodes and (seen.areas or self.curve):
            from planner_app.project.areas.applying import apply_areas  # shapely is slow to load

            applied = apply_areas(applied.problem, seen)
        return applied._replace(problem=with_people(applied.problem, changes)) if scenario else applied

    def rejected_exits(self, scenario: str = BASE) -> tuple[RejectedExit, ...]:
        return self.applied(scenario).rejected

    def persons_each(self, zone: str = "") -> float:
        """The persons in each vehicle that leaves a zone or, with no name, in the mean of all."""
        zones = [each for each in self.zones if each.population and zone in ("", each.name)]
        marked = 0 if zone and zones else sum(total(node.supply) for node in self.base.nodes)
        vehicles = marked + sum(each.population / each.persons_per_vehicle for each in zones)
        persons = marked * self.persons_per_vehicle + sum(each.population for each in zones)
        return persons / vehicles if 0 < vehicles < math.inf else self.persons_per_vehicle

    def with_zone(self, zone: Zone) -> "Project":
        """It replaces the zone of the same name, if there is one."""
        if zone.curve and zone.curve not in (curves := [curve.name for curve in self.departure_curves]):
            raise InputError(f'Zone "{zone.name}": curve must be one of {", ".join(curves)}.')
        return replace(self, zones=_with(self.zones, self._placed(zone), self.areas))

    def with_hazard(self, hazard: Hazard) -> "Project":
        """It replaces the hazard of the same name, if there is one. Fronts or a grid need no outline."""
        if not hazard.end > hazard.start:
            raise InputError(f'Hazard "{hazard.name}": it must end after it starts.')
        if isinstance(hazard.spread, Fronts | ArrivalGrid):
            from planner_app.project.areas.spread import outlined  # shapely is slow to load

            hazard = outlined(plain(hazard), self.base)
        return replace(self, hazards=_with(self.hazards, self._placed(hazard), self.areas))

    def with_safe_area(self, area: SafeArea) -> "Project":
        """It replaces the safe area of the same name, if there is one."""
        return replace(self, safe_areas=_with(self.safe_areas, self._placed(area), self.areas))

    def with_curve(self, curve: DepartureCurve) -> "Project":
        """It replaces the departure curve of the same name, if there is one."""
        return replace(self, departure_curves=_with(self.departure_curves, curve, ()))

    def with_scenario(self, scenario: Scenario) -> "Project":
        """It replaces the scenario of the same name, if there is one."""
        if not scenario.speed_factor > 0:
            raise InputError(f'Scenario "{scenario.name}": speed_factor must be more than 0.')
        for noun, named, known in (
            (
                "link",
                [*(each.link for each in scenario.closures), *scenario.reversed_links],
                self.base.link_index,
            ),
            ("node", scenario.shelter_room, self.base.node_index),
            (
                "zone",
                scenario.zone_factors,
                {each.name for each in self.zones} | {node.zone for node in self.base.nodes},
            ),
        ):
            for missing in (each for each in named if each not in known):
                raise InputError(f'Scenario "{scenario.name}": there is no {noun} "{missing}".')
        return replace(
            self, scenarios=_with(self.scenarios, scenario, (*self.scenarios, Scenario(BASE_TITLE)))
        )

    def with_task(self, task: Task) -> "Project":
        return replace(self, base=replace(self.base, task=plain(task)))

    def _placed(self, area: AnyArea) -> AnyArea:
        place = f'{type(area).__name__} "{area.name}"'
        if len(area.outline) < 3:
            raise InputError(f"{place}: an outline needs at least three points.")
        if area.scenario and all(each.name != area.scenario for each in self.scenarios):
            raise InputError(f'{place}: there is no scenario "{area.scenario}"; add that first.')
        return area

    def __repr__(self) -> str:
        parts = {
            "node": self.base.nodes,
            "link": self.base.links,
            "zone": self.zones,
            "hazard": self.hazards,
            "safe area": self.safe_areas,
            "scenario": self.scenarios,
        }
        counts = [f"{len(each):,} {noun}{'s' * (len(each) > 1)}" for noun, each in parts.items() if each]
        name = f' "{self.base.name}"' * bool(self.base.name)
        return f"<Project{name}: {', '.join(counts) or 'empty'}>"


def _with(records: tuple[Named, ...], new: Named, rivals: Iterable[Any]) -> tuple[Named, ...]:
    """The records with `new` among them, provided that none of `rivals` has its name."""
    new = plain(new)
    place = f'{type(new).__name__} "{new.name}"'
    for part in (new, getattr(new, "spread", None) or new):
        kind: Any = type(part)
        for name, field in declarations(kind).items():
            if field.rule and (cause := field.rule(getattr(part, name))):
                raise InputError(f"{place}: {name} {cause}.")
    if any(each.name == new.name for each in records):
        return tuple(new if each.name == new.name else each for each in records)
    if new.name.strip().casefold() in ("", *(each.name.strip().casefold() for each in rivals)):
        raise InputError(f"{place}: it needs a name that is not taken.")
    return (*records, new)


class Solved(msgspec.Struct, frozen=True):
    """A plan with the problem that it answers, so that it can still be shown once out of date."""

    problem: Problem
    plan: Plan


Plans = dict[str, Solved]
"""The latest plan of each scenario, by name."""
