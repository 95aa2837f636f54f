"""Danger as an order meets it: entrances that close, and steps in which a queue would be caught."""

import numpy as np
from msgspec.structs import replace

from solver.danger import has_danger
from solver.danger.closing import reduce_danger
from solver.grid import Grid, Series, build_grid, sampling
from solver.model import Problem, Profile
from solver.model.reshaping import combined


def safe_grid(problem: Problem, step: float) -> Grid:
    """The problem's own nodes and links, each link shut for whoever would meet danger by entering it."""
    if not has_danger(problem):
        return build_grid(problem, step)
    # A node has a copy for each of its safe periods, and a link one for each pair of those that it joins.
    reduction, count = reduce_danger(replace(problem, step=step)), len(problem.links)
    capacities = [link.capacity for link in reduction.problem.links[:count]]
    for real, copy in zip(reduction.real_link[count:].tolist(), reduction.problem.links[count:], strict=True):
        capacities[real] = combined(capacities[real], copy.capacity, np.maximum)
    links = tuple(replace(link, capacity=each) for link, each in zip(problem.links, capacities, strict=True))
    return build_grid(
        replace(problem, nodes=reduction.problem.nodes[: len(problem.nodes)], links=links), step
    )


def danger_steps(problem: Problem, step: float) -> Series:
    """By node: 1 in every step that its danger touches."""
    dangers = [
        Profile(((0, 0), *node.danger.points)[node.danger.points[0][0] == 0 :]) if node.danger else 0
        for node in problem.nodes
    ]
    pieces = sampling.sample(dangers, step, sampling.most)
    return Series.of_pieces(pieces.rows, pieces.owners, pieces.starts, pieces.values.astype(np.int64))
