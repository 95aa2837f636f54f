"""Named sets of changes to the base problem."""

import msgspec

from solver import Problem

BASE = ""
"""The name under which the unchanged problem and its plan are kept."""


class Scenario(msgspec.Struct, frozen=True):
    name: str


def apply_scenario(problem: Problem, scenario: Scenario) -> Problem:
    raise NotImplementedError
