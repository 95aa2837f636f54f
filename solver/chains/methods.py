"""Hoppe's algorithms, as one method among which `tasks` picks."""

from solver.chains.scope import effort, obstacle
from solver.method import Method
from solver.model import Plan, Problem
from solver.progress import Report


def _run(problem: Problem, report: Report) -> Plan:
    from solver.chains.tasks import run  # loads numba

    return run(problem, report)


METHODS = (Method("chains", obstacle, effort, _run),)
