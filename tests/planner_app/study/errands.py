"""Work for the runner's tests, in a module that worker processes can import."""

import os
import signal
import time

from planner_app.study.weakest import _without
from solver import ProblemError
from solver.model import Fault


def errand(folder, item):
    """Squares a number, or misbehaves as told."""
    if item == "refuse":
        raise ProblemError(Fault("node", "a", "supply", "is wrong"))
    if item == "bug":
        raise ZeroDivisionError("a fault of ours")
    if item == "hang":
        time.sleep(600)
    if item == "die" or (item == "die once" and _is_first(folder)):
        os.kill(os.getpid(), signal.SIGKILL)
    return item * item if isinstance(item, int) else item


def die_once_then_solve(folder, problem, roads):
    errand(folder, "die once")
    return _without(problem, roads)


def _is_first(folder):
    try:
        (folder / "died").touch(exist_ok=False)
    except FileExistsError:
        return False
    return True
