"""Solves something of every kind, so that all kernels are in the cache that the bundle ships."""

import pkgutil
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from numba.core.dispatcher import Dispatcher

import clearway
import solver
from planner_app.examples import list_examples
from planner_app.ui.warm_up import warm_up
from solver import ANY, Link, Node, Problem, Profile, Task
from solver.progress import ignore


def solve_everything(folder: Path) -> None:
    warm_up(progress=ignore)
    for example in list_examples():
        project = clearway.load(example.path)
        for scenario in ("", *(each.name for each in project.scenarios)):
            clearway.solve(project, scenario).save_tables(folder)
    town = clearway.example("town")
    clearway.solve(town, town.scenarios[0].name, splits=3, junctions=True).export("order", folder)
    clearway.solve(town, junctions=True).save_tables(folder)

    nodes = (Node("a", supply=9), Node("b", supply=9), Node("t", demand=ANY))
    tariff = Profile.steps([(0, 3), (4, 1)])
    links = (Link("1", "a", "b", 2, 1, cost=tariff), Link("2", "b", "t", 3, 1), Link("3", "a", "t", 1, 4))
    lanes = Problem(nodes, links, step=1)
    solver.solve(lanes, method="chains")
    # Those who must leave before the ford closes have too little room to wait for the bridge.
    ford, bridge = Profile.steps([(0, 50), (30, 0)]), Profile.steps([(0, 0), (9000, 50)])
    island = (Node("a", supply=900), Node("b", storage=100), nodes[2])
    solver.solve(Problem(island, (Link("1", "a", "b", ford, 1), Link("2", "b", "t", bridge, 1)), step=1))
    clearway.weakest_links(clearway.Project(lanes))
    priced = Problem(nodes, links, Task("continuous-min-cost", horizon=12))
    solver.check_optimality(priced, solver.solve(priced))


def uncompiled() -> list[str]:
    modules = (import_module(each.name) for each in pkgutil.walk_packages(solver.__path__, "solver."))
    kernels = {each for module in modules for each in vars(module).values() if isinstance(each, Dispatcher)}
    is_inlined = {each: each.targetoptions.get("inline") == "always" for each in kernels}
    return sorted(
        f"{each.__module__}.{each.__name__}" for each in kernels if not (each.signatures or is_inlined[each])
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        solve_everything(Path(scratch))
    if missed := uncompiled():
        sys.exit(f"Nothing here has used these kernels, so they would not be shipped: {', '.join(missed)}")
