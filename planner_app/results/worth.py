"""What a little more pipe or tank would save, in the user's units."""

from typing import NamedTuple

from solver import Plan, Problem

_NEGLIGIBLE = 1e-9  # of the largest saving


class Worth(NamedTuple):
    id: str
    is_link: bool
    name: str
    extra: str  # "1 bbl/h more capacity"
    saving: float  # over the whole plan


def worths(problem: Problem, plan: Plan) -> list[Worth]:
    """Links, then nodes, each with the largest saving first."""
    unit = problem.amount_unit or "unit"
    links = [
        Worth(key, True, problem.link(key).label, f"1 {unit}/{problem.time_unit} more capacity", saving)
        for key, saving in plan.link_worth.items()
    ]
    nodes = [
        Worth(key, False, problem.node(key).label, f"1 {unit} more storage", saving)
        for key, saving in plan.storage_worth.items()
    ]
    least = _NEGLIGIBLE * max((worth.saving for worth in links + nodes), default=0)
    return sorted(
        (worth for worth in links + nodes if worth.saving > least),
        key=lambda worth: (not worth.is_link, -worth.saving),
    )
