"""The arguments that name a problem, shared by the commands that read one."""

import argparse
from pathlib import Path

from planner_app.files import open_project
from planner_app.project.project import Project
from planner_app.project.scenario_edits import find_scenario
from planner_app.project.scenarios import BASE
from solver import Problem
from solver.model.validation import validate


def add_problem_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="a problem file (.json) or project (.clearway)"
    )
    parser.add_argument("--scenario", metavar="NAME", help="a scenario of the project instead of its base")


def read_problem(arguments: argparse.Namespace) -> tuple[Project, Problem]:
    project, _ = open_project(arguments.file)
    problem = project.problem(
        BASE if arguments.scenario is None else find_scenario(project, arguments.scenario)
    )
    validate(problem)
    return project, problem
