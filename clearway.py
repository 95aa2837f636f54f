"""Clearway for scripts: import a network, add zones, hazards and scenarios, solve, and report.

    project = clearway.import_network("town.osm", people="people.csv", shelters="shelters.csv")
    result = clearway.solve(project)
    result.save_report("plan.pdf")

These names are the stable interface. Every value is immutable, and nothing here needs a display.
"""

from planner_app.api.orders import compare_orders
from planner_app.api.projects import example, export_network, import_network, load, load_results, save
from planner_app.api.results import Result, solve
from planner_app.api.simulation import Simulation, simulate
from planner_app.api.studies import Findings, compare, contraflow, sensitivity, spread, weakest_links
from planner_app.errors import InputError
from planner_app.project.areas.area import ArrivalGrid, Drift, Front, Fronts, Hazard, SafeArea, Zone
from planner_app.project.areas.departures import DepartureCurve
from planner_app.project.project import Project
from planner_app.project.scenarios import Closure, Scenario
from solver import ANY, Cancelled, Link, Node, Plan, Problem, ProblemError, Profile, Progress, Task

__all__ = [
    "ANY",
    "ArrivalGrid",
    "Cancelled",
    "Closure",
    "DepartureCurve",
    "Drift",
    "Findings",
    "Front",
    "Fronts",
    "Hazard",
    "InputError",
    "Link",
    "Node",
    "Plan",
    "Problem",
    "ProblemError",
    "Profile",
    "Progress",
    "Project",
    "Result",
    "SafeArea",
    "Scenario",
    "Simulation",
    "Task",
    "Zone",
    "compare",
    "compare_orders",
    "contraflow",
    "example",
    "export_network",
    "import_network",
    "load",
    "load_results",
    "save",
    "sensitivity",
    "simulate",
    "solve",
    "spread",
    "weakest_links",
]
