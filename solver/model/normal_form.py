"""A problem as the methods see it: nothing repeats, and a link's capacity is all that limits its rate."""

from collections.abc import Callable
from typing import Any

from msgspec.structs import replace

from solver.model.faults import Fault, ProblemError
from solver.model.problem import Link, Node, Problem
from solver.model.profile import Profile, highest, lowest, parts_of, unrolled
from solver.model.reshaping import capped

_MORE_IS_BETTER = ("capacity", "storage")


def normalised(problem: Problem, until: float | None = None) -> Problem:
    """The same problem up to a time, which is the task's horizon if it has one. See `without_repeats`."""
    problem = without_repeats(problem, until)
    if any(link.power for link in problem.links):
        problem = replace(problem, links=tuple(map(_within_power, problem.links)))
    if len(problem.commodities) == 1:
        problem = replace(
            problem, nodes=tuple(_for_one(node, *problem.commodities) for node in problem.nodes)
        )
    return problem


def without_repeats(problem: Problem, until: float | None = None) -> Problem:
    """Repeating profiles written out to the task's horizon or, with none, to `until`.

    After `until` each stays at its most favourable value. So a best plan that ends by then is truly best.
    """
    if not problem.repeating:
        return problem
    horizon = problem.task.horizon
    nodes, links = list(problem.nodes), list(problem.links)
    for subject, place, field in problem.repeating:
        records: list[Any] = nodes if subject == "node" else links
        record, value = records[place], getattr(records[place], field)
        if horizon is None and (until is None or field == "inflow"):
            raise ProblemError(Fault(subject, record.id, field, "repeats for ever; give the task a horizon"))
        if horizon is None and until is not None:
            value = _then(value, until, highest if field in _MORE_IS_BETTER else lowest)
        records[place] = replace(record, **{field: value if horizon is None else unrolled(value, horizon)})
    return replace(problem, nodes=tuple(nodes), links=tuple(links))


def longest_period(problem: Problem) -> float:
    """The time by which every repeating profile has come round once; 0 if there is none."""
    return max(
        (
            part.repeat_from + part.repeat
            for subject, place, field in problem.repeating
            for part in parts_of(getattr(getattr(problem, f"{subject}s")[place], field))
            if isinstance(part, Profile) and part.repeat
        ),
        default=0,
    )


def _then(profile: Profile, time: float, extreme: Callable[[Profile], float]) -> Profile:
    written = unrolled(profile, time)
    return replace(written, points=(*written.points, (time, extreme(profile))))


def _within_power(link: Link) -> Link:
    return replace(link, capacity=capped(link.capacity, link.power[-1][0])) if link.power else link


def _for_one(node: Node, commodity: str) -> Node:
    """The commodity's name stays, in the supply."""
    if isinstance(node.deadline, dict):
        node = replace(node, deadline=node.deadline_of(commodity))
    if isinstance(node.inflow, dict):
        supply = node.supply if isinstance(node.supply, dict) else {commodity: node.supply}
        node = replace(node, inflow=node.inflow_of(commodity), supply=supply)
    return node
