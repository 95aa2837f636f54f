"""Compiling the engine's kernels ahead of the first real solve."""

from solver.compiled import stopwatch
from solver.evacuation.run import run
from solver.model import ANY, Link, Node, Problem, Profile, Task
from solver.progress import Report, ignore


def warm_up(progress: Report = ignore) -> None:
    """Solves a tiny problem that reaches every kernel: a closure forces a wait, and a deadline is missed."""
    nodes = (Node("home", supply=9), Node("junction"), Node("exit", demand=ANY))
    links = (
        Link("1", "home", "junction", Profile.steps([(0, 2), (1, 0)])),
        Link("2", "junction", "exit", 1, 1),
    )
    with stopwatch(progress):
        run(Problem(nodes, links, Task("deadline", horizon=9), step=1), ignore, small=0)
