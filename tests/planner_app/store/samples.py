"""What the project files beside this module hold. They were written by the real code of each format.

Never change these values or write the files again: add a new function and a new file.
"""

import math

from msgspec.structs import replace

from planner_app.project.areas.area import ArrivalGrid, Drift, Front, Fronts, Hazard, SafeArea, Zone
from planner_app.project.areas.departures import DepartureCurve
from planner_app.project.background import Background
from planner_app.project.cautions import Caution
from planner_app.project.project import Project, Solved
from planner_app.project.roads import RoadClass
from planner_app.project.scenarios import BASE, Closure, Scenario
from solver import ANY, Flows, Link, Node, Plan, Problem, Profile, Task
from solver.model.order import Division, Order
from solver.model.plan import FlowRow, Leg, Shortfall

_SQUARE = ((-1, -1), (5, -1), (5, 5), (-1, 5))


def format_1():
    """Every field set, and a plan that is out of date."""
    solved = Problem(
        nodes=(Node("a", 0, 0, supply=10, name="Château d’Œx"), Node("007", 90, 0, demand=ANY)),
        links=(Link("1", "a", "007", capacity=2, transit=3),),
        name="One street",
        time_unit="min",
        step=1,
    )
    depot = Node(
        "depot", 1.5, -2.25, {"water": 10, "food": ANY}, 2, {"fuel": 3}, 40,
        Profile.linear([(0, 1), (5, -2)]), Profile.steps([(0, math.inf), (9, 4)]), 0.5, 2, "=1+1", "North",
        {"owner": {"phone": "0123"}},
    )  # fmt: skip
    lane = Link(
        "2", "depot", "a", Profile.steps([(0, 5), (10, 0)]), 0.1, 1, -2, ((5, 10), (10, 12)), "Mill Lane",
        ((1, 1), (0.5, 2)), 120.5, "lane", 2, 30, {"surface": "gravel"},
    )  # fmt: skip
    base = replace(
        solved,
        nodes=(depot, *solved.nodes),
        links=(*solved.links, lane),
        task=Task("priority", "fill", 30, 500, 0.1, 0.01, ("a", "007"), "a", "007", "chains", {"note": 1}),
        crs="EPSG:2056",
        start="2030-03-06T14:00",
        amount_unit="vehicles",
        currency="CHF",
        credit="Invented",
        extra={"description": "A test"},
    )
    project = Project(
        base=base,
        road_classes=(RoadClass("lane", 20, 400, 1),),
        zones=(Zone("Old town", _SQUARE, 1200, 2.4, 15, "Slowly", False),),
        hazards=(Hazard("Flood", _SQUARE, 20, math.inf, 0.5),),
        departure_curves=(DepartureCurve("Slowly", ((30, 40), (90, 100))),),
        background=Background(b"\x89PNG\0", (0, 0, 100, 50), "tiles/valley.mbtiles"),
    )
    plan = Plan(
        "approximate", 8, 10, 3.5, Flows.from_rows([FlowRow("1", 0, 5, 2, 3)]), {"a": 10, "007": -10},
        {"a": 1}, {"a": "no road"}, ("a",), 7, 1, "engine", 0.25, ("A note.",), ("1",), ("a",),
        ((1, math.inf), (3, 3.5)), {"a": Profile.linear([(0, 1), (8, 2)])}, {"1": 0.5}, {"a": 0.25},
        (Leg("1", 0, 0, 3),),
    )  # fmt: skip
    return project, {BASE: Solved(solved, plan)}


def format_2():
    """The same with two scenarios, one of which has a plan."""
    project, plans = format_1()
    storm = Scenario(
        "Storm", (Closure("1", 5), Closure("2", 0, 9)), ("2",), 1.1, {"North": 2}, 10, 0.8, 0.9,
        {"007": math.inf}, Task("deadline", horizon=60),
    )  # fmt: skip
    problem = replace(plans[BASE].problem, links=(Link("1", "a", "007", capacity=0, transit=3),))
    plans["Storm"] = Solved(problem, Plan("partial", stranded={"a": 10}, reasons={"a": "no road"}))
    return replace(project, scenarios=(storm, Scenario("Calm"))), plans


def format_3():
    """The same with tanks, pumps, danger and the task's further fields."""
    project, plans = format_2()
    depot, *nodes = project.base.nodes
    *links, lane = project.base.links
    project = replace(project, curve="Slowly", persons_per_vehicle=2.5)
    flood = Profile.steps([(5, 1), (9, 0)])
    depot = replace(depot, min_stock=Profile.steps([(0, 1), (3, 2)]), closing_stock=3, danger=flood)
    depot = replace(
        depot, deadline={"water": 9}, inflow={"water": Profile(((0, 1), (7, 3)), False, 24, 2), "food": -1}
    )
    order = Order({"a": "", "b": "ab"}, (Division("c", ("ca", "cb"), (2, 1)),), {"Shore": 5}, {"Shore": 5}, 3)
    plans[BASE] = replace(
        plans[BASE],
        plan=replace(plans[BASE].plan, order=order, shortfalls=(Shortfall("overflow", "a", 1, 2, 3),)),
    )
    lane = replace(
        lane, power=((1, 2), (2, 5)), tariff=Profile.steps([(0, 1), (7, 3)]), demand_charge=3.5,
        change_cost=0.02, min_rate=1, min_run=6, danger=flood,
    )  # fmt: skip
    depot = replace(depot, control="signal", post="always", junction_capacity=12)
    lane = replace(lane, no_turns=(links[0].id,))
    task = replace(
        project.base.task,
        splits=2,
        junctions=True,
        fair=True,
        arrows={"a": ""},
        exits={"Shore": "a"},
        staged=False,
        search=3,
    )
    base = replace(project.base, nodes=(depot, *nodes), links=(*links, lane), task=task)
    base = replace(base, driving_side="left", junction_defaults={"turn": 900})
    square, hole = ((0, 0), (9, 0), (9, 9), (0, 9)), ((1, 1), (2, 1), (2, 2))
    hazards = (
        Hazard("Fire", square, 5, more_rings=(hole,), margin=10, source="A model", spread=Drift(2, 270, 90)),
        Hazard("Tide", square, only_blocks=True, spread=Fronts((Front(5, (hole,)),)), scenario="Storm"),
        Hazard(
            "Wave", square, spread=ArrivalGrid.of([[1, math.nan], [2, 3]], (5, 0, 0, 0, -5, 9), "EPSG:32613")
        ),
    )
    project = replace(
        project,
        zones=(*project.zones, Zone("Shore", square, 5, more_rings=(hole,), scenario="Storm")),
        hazards=(*project.hazards, *hazards),
        warnings=(Caution("blocks.csv", "12 people are off the map.", 1),),
        safe_areas=(SafeArea("Hill", square, (hole,), "Storm"),),
    )
    return replace(project, base=base), plans
