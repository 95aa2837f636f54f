"""Which nodes send and take flow under a task. Work grows with their number, so they are merged."""

import math
from typing import Literal, NamedTuple

from solver.model import Problem, total

Side = Literal["sources", "sinks"]


class Ends(NamedTuple):
    """The sources or the sinks, as places in the problem's nodes. Inflows are not among them."""

    limited: list[int]
    unlimited: list[int]  # all act as one terminal, unless the task ranks them

    @property
    def merged_count(self) -> int:
        return len(self.limited) + bool(self.unlimited)


def required_side(problem: Problem) -> Side | None:
    """Whose amounts must move in full; None if the task asks for the most that can."""
    task = problem.task
    if task.moves_most:
        return None
    return "sinks" if task.fills else "sources"


def find_ends(problem: Problem) -> tuple[Ends, Ends]:
    """The sources and the sinks. A limit that the whole other side cannot reach is no limit."""
    nodes, required = problem.nodes, required_side(problem)
    supplies = [total(node.supply) for node in nodes]
    demands = [total(node.demand) for node in nodes]
    if problem.task.traits.has_machines:
        demands = [math.inf if node.speed else 0 for node in nodes]
    if required == "sinks":
        demands = [demand if demand < math.inf else 0 for demand in demands]
    all_supply = math.inf if any(node.inflow for node in nodes) else sum(supplies)
    if required == "sinks" or (required is None and all_supply == math.inf):
        return _ends(supplies, sum(demands)), _ends(demands, math.inf)
    return _ends(supplies, math.inf), _ends(demands, all_supply)


def _ends(amounts: list[float], ample: float) -> Ends:
    return Ends(
        [place for place, amount in enumerate(amounts) if 0 < amount < ample],
        [place for place, amount in enumerate(amounts) if amount and amount >= ample],
    )
