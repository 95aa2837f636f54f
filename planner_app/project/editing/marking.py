"""Saying what a node is for: a start, a shelter, an exit, or a plain junction again."""

from collections.abc import Collection

from msgspec.structs import replace

from planner_app.project.editing.edits import with_network
from planner_app.project.project import Project
from solver import ANY
from solver.model import Amount


def mark(project: Project, nodes: Collection[str], *, supply: float = 0, demand: float = 0) -> Project:
    """Each node gets both amounts, so marking it as one thing ends its being the other.

    Where there are several commodities, the amount is of each.
    """
    commodities = project.base.commodities

    def of_each(amount: float) -> Amount:
        return dict.fromkeys(commodities, amount) if commodities and 0 < amount < ANY else amount

    marked = (
        replace(node, supply=of_each(supply), demand=of_each(demand)) if node.id in nodes else node
        for node in project.base.nodes
    )
    return with_network(project, marked)
