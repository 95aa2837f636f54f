"""The arguments that several commands take."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

from planner_app.files import open_project
from planner_app.project.editing.scenario_edits import find_scenario
from planner_app.project.project import Project
from planner_app.project.scenarios import BASE
from solver import Problem
from solver.model.validation import validate

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def add_file_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="a problem file (.json) or project (.clearway)"
    )


def add_problem_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_argument(parser)
    parser.add_argument("--scenario", metavar="NAME", help="a scenario of the project instead of its base")


def read_problem(arguments: argparse.Namespace) -> tuple[Project, Problem]:
    project, _ = open_project(arguments.file)
    problem = project.problem(
        BASE if arguments.scenario is None else find_scenario(project, arguments.scenario)
    )
    validate(problem)
    return project, problem


def add_plan_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder with summary.json and flows.csv")


def number(least: float = 0, most: float = math.inf) -> Callable[[str], float]:
    def parsed(text: str) -> float:
        value = float(text.removesuffix("%"))
        if not (least <= value <= most and math.isfinite(value)):
            limits = f"{least:g} or more" if most == math.inf else f"from {least:g} to {most:g}"
            raise argparse.ArgumentTypeError(f"must be a number, {limits}; not {text}")
        return value

    return parsed


def whole_number(least: int) -> Callable[[str], int]:
    def parsed(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"must be a whole number, {least} or more; not {text}")
        return int(text)

    return parsed
