"""Work for the runner's tests, in a module that worker processes can import."""

import hashlib
import os
import signal
import time
from types import SimpleNamespace

from planner_app.study.weakest import _without
from solver import ProblemError
from solver.model import Fault
from solver.progress import Progress, ignore


def errand(folder, item):
    """Squares a number, or misbehaves as told."""
    if item == "refuse":
        raise ProblemError(Fault("node", "a", "supply", "is wrong"))
    if item == "bug":
        raise ZeroDivisionError("a fault of ours")
    if item == "report for ever":
        try:
            for _ in range(6000):
                (folder / "began").touch()
                ignore(Progress("Solving"))
                time.sleep(0.01)
        finally:
            (folder / "ended").touch()
    if item == "hang":
        time.sleep(600)
    if item == "die" or (item == "die once" and _is_first(folder)):
        os.kill(os.getpid(), signal.SIGKILL)
    return item * item if isinstance(item, int) else item


def pretend_to_other_code(is_other):
    from planner_app.study import cluster

    cluster.code_digest.cache_clear()
    cluster.hashlib = SimpleNamespace(sha256=hashlib.md5) if is_other else hashlib


def die_once_then_solve(folder, problem, roads):
    errand(folder, "die once")
    return _without(problem, roads)


def _is_first(folder):
    try:
        (folder / "died").touch(exist_ok=False)
    except FileExistsError:
        return False
    return True
