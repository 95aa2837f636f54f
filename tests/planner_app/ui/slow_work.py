"""Functions for worker processes to run."""

import os
import time

from planner_app.errors import InputError
from solver import Plan, Progress
from solver.compiled import COMPILING


def double(number, *, progress):
    progress(Progress("Doubling", 0.5))
    return 2 * number


def refuse(*, progress):
    raise InputError("roads.csv, line 3: no such node")


def divide_by_zero(*, progress):
    return 1 / 0


def die(*, progress):
    os._exit(9)


def never_listen(report, *, progress):
    progress(report or Progress(str(os.getpid())))
    time.sleep(600)


def keep_reporting(*, progress):
    while True:
        progress(Progress(str(os.getpid())))
        time.sleep(0.01)


def improve_for_ever(problem, *, progress):
    never_listen(
        Progress("Refining", plan=Plan("approximate", 9, lower_bound=7), estimate=90), progress=progress
    )


def compile_half(_, *, progress):
    progress(Progress(COMPILING, 0.5))
    time.sleep(0.5)
