"""Compiling the engine's kernels ahead of the first real solve."""

from solver.compiled import stopwatch
from solver.evacuation.run import run
from solver.model import ANY, Link, Node, Problem, Profile, Task
from solver.progress import Report, ignore


def warm_up(progress: Report = ignore) -> None:
    """Solves a tiny problem that reaches every kernel: a wait is forced, and a road is used both ways."""
    nodes = (
        Node("town", supply=90),
        Node("west", supply=4),
        Node("east", supply=2, release=5),
        Node("junction"),
        Node("exit", demand=ANY),
    )
    links = (
        Link("1", "west", "east", 2),
        Link("2", "east", "west", 2),
        Link("3", "east", "junction", Profile.steps([(0, 2), (1, 0)])),
        Link("4", "junction", "exit", 1, 1),
        Link("5", "west", "exit", Profile.steps([(5, 1)])),
        Link("6", "town", "exit", 10, 1),
    )
    with stopwatch(progress):
        run(Problem(nodes, links, Task("deadline", horizon=9), step=1), ignore, small=0)
