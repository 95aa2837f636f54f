"""The rules that a problem's values must keep, whichever way it was made."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import pairwise
from operator import attrgetter
from typing import Any, get_args

from solver.model.faults import Fault, ProblemError, Subject
from solver.model.problem import Goal, Link, Node, Problem, TimeUnit
from solver.model.profile import Profile
from solver.model.tasks import TASKS

Rule = Callable[[Any], str | None]
"""Says what is wrong with a value, if anything."""


def validate(problem: Problem) -> None:
    """Raise `ProblemError` for the first fault."""
    for fault in find_faults(problem):
        raise ProblemError(fault)


def find_faults(problem: Problem) -> Iterator[Fault]:
    yield from _broken_rules("problem", "", problem, _PROBLEM_RULES)
    is_placed = all((node.x is None) == (node.y is None) for node in problem.nodes)
    if not (is_placed and _all_keep(problem.nodes, _NODE_RULES)):
        for node in problem.nodes:
            yield from node_faults(node)
    nodes, are_sound = problem.node_index, _all_keep(problem.links, _LINK_RULES)
    for link in problem.links:
        if not are_sound:
            yield from link_faults(link)
        if link.tail not in nodes:
            yield Fault("link", link.id, "from", f'there is no node "{link.tail}"')
        if link.head not in nodes:
            yield Fault("link", link.id, "to", f'there is no node "{link.head}"')
    yield from _repeated_ids("node", problem.nodes, nodes)
    yield from _repeated_ids("link", problem.links, problem.link_index)
    yield from _mixed_amounts(problem)
    yield from task_faults(problem)


def node_faults(node: Node) -> Iterator[Fault]:
    yield from _broken_rules("node", node.id, node, _NODE_RULES)
    if (node.x is None) != (node.y is None):
        yield Fault(
            "node", node.id, "x" if node.x is None else "y", "is missing; give both x and y or neither"
        )


def link_faults(link: Link) -> Iterator[Fault]:
    return _broken_rules("link", link.id, link, _LINK_RULES)


def task_faults(problem: Problem) -> Iterator[Fault]:
    task = problem.task
    yield from _broken_rules("task", "", task, _TASK_RULES)
    if task.kind not in TASKS:
        return
    if "horizon" in task.traits.needs and task.horizon is None:
        yield Fault("task", "", "horizon", f"is missing; a {task.kind} task needs one")
    named: list[tuple[str, str | None]] = []
    if task.traits.is_one_trip:
        named = [("from", task.origin), ("to", task.destination)]
    if task.traits.ranks_terminals:
        named = [("order", node_id) for node_id in task.order] or [("order", None)]
        if len(set(task.order)) < len(task.order):
            yield Fault("task", "", "order", "names a node twice")
    for field, node_id in named:
        if node_id is None:
            yield Fault("task", "", field, f"is missing; a {task.kind} task needs it")
        elif node_id not in problem.node_index:
            yield Fault("task", "", field, f'there is no node "{node_id}"')


def _broken_rules(subject: Subject, name: str, record: object, rules: dict[str, Rule]) -> Iterator[Fault]:
    for field, rule in rules.items():
        if cause := rule(getattr(record, field)):
            yield Fault(subject, name, field, cause)


def _all_keep(records: Sequence[Node | Link], rules: dict[str, Rule]) -> bool:
    """A quick pass, field by field, that tries each distinct value once."""
    for field, rule in rules.items():
        values: Collection[Any] = list(map(attrgetter(field), records))
        with suppress(TypeError):
            values = set(values)
        if any(map(rule, values)):
            return False
    return True


def _repeated_ids(subject: Subject, records: Sequence[Node | Link], index: dict[str, int]) -> Iterator[Fault]:
    if len(index) < len(records):
        for position, record in enumerate(records):
            if index[record.id] != position:
                yield Fault(subject, record.id, "id", f"another {subject} has the same id")


def _mixed_amounts(problem: Problem) -> Iterator[Fault]:
    for node in problem.nodes if problem.commodities else ():
        for field, amount in (("supply", node.supply), ("demand", node.demand)):
            if not isinstance(amount, dict) and 0 < amount < math.inf:
                example = f'{{"{problem.commodities[0]}": {amount:g}}}'
                yield Fault("node", node.id, field, f"must name its commodity as others do, like {example}")


def _number(least: float = -math.inf, *, unlimited: bool = False, optional: bool = False) -> Rule:
    def rule(value: Any) -> str | None:
        try:
            if least <= value < math.inf and value > -math.inf:
                return None
        except TypeError:
            return None if optional and value is None else f"must be a number, not {value!r}"
        if value == math.inf:
            return None if unlimited else "must be finite"
        return (
            f"must not be negative, but is {value:g}" if value < least else f"must be a number, not {value}"
        )

    return rule


_finite = _number()
_size = _number(0)
_limit = _number(0, unlimited=True)
_optional_size = _number(0, optional=True)


def _positive(value: Any) -> str | None:
    return "must be more than 0" if value == 0 else _optional_size(value)


def _amount(value: Any) -> str | None:
    if not isinstance(value, dict):
        return _limit(value)
    return next((f"{name} {cause}" for name, part in value.items() if (cause := _limit(part))), None)


def _varying(each: Rule, *, may_start_late: bool = False) -> Rule:
    def rule(value: Any) -> str | None:
        if not isinstance(value, Profile):
            return each(value)
        if not value.points:
            return "the profile has no points"
        for time, level in value.points:
            if cause := _size(time):
                return f"a time {cause}"
            if cause := each(level) or (_finite(level) if value.is_linear else None):
                return f"the value at time {time:g} {cause}"
        for (earlier, _), (later, _) in pairwise(value.points):
            if later < earlier:
                return f"times must rise, but {later:g} follows {earlier:g}"
        if value.points[0][0] > 0 and not may_start_late:
            return f"the profile starts at time {value.points[0][0]:g}; give the value from time 0 too"
        return None

    return rule


def _points(points: Any) -> str | None:
    for x, y in points:
        if not math.isfinite(x + y):
            return f"must hold finite numbers, not [{x}, {y}]"
    return None


def _cost_curve(points: Any) -> str | None:
    if not points:
        return None
    amounts = [0, *(amount for amount, _ in points[tuple(points[0]) == (0, 0) :])]
    if len(amounts) == 1 or any(later <= earlier for earlier, later in pairwise(amounts)):
        return "the amounts must be more than 0 and rise"
    return _points(points)


def _one_of(choices: Any) -> Rule:
    names = get_args(choices) or choices
    return lambda value: None if value in names else f'must be one of {", ".join(names)}; not "{value}"'


def _identifier(value: Any) -> str | None:
    return None if isinstance(value, str) and value else f"must be text and not empty, but is {value!r}"


def _date(value: Any) -> str | None:
    try:
        datetime.fromisoformat("2030-01-01" if value is None else value)
    except (TypeError, ValueError):
        return f'must be a date and time like 2030-03-06T14:00, not "{value}"'
    return None


_PROBLEM_RULES: dict[str, Rule] = {"time_unit": _one_of(TimeUnit), "step": _positive, "start": _date}
_TASK_RULES: dict[str, Rule] = {
    "kind": _one_of(tuple(TASKS)),
    "goal": _one_of(Goal),
    "horizon": _optional_size,
    "budget": _number(optional=True),
    "epsilon": _optional_size,
    "gap": _optional_size,
}
_NODE_RULES: dict[str, Rule] = {
    "id": _identifier,
    "x": _number(optional=True),
    "y": _number(optional=True),
    "supply": _amount,
    "release": _size,
    "demand": _amount,
    "deadline": _limit,
    "inflow": _varying(_finite, may_start_late=True),
    "storage": _varying(_limit),
    "storage_cost": _varying(_finite),
    "speed": _size,
}
_LINK_RULES: dict[str, Rule] = {
    "id": _identifier,
    "capacity": _varying(_limit),
    "transit": _varying(_size),
    "min_flow": _varying(_size, may_start_late=True),
    "cost": _varying(_finite),
    "cost_curve": _cost_curve,
    "bends": _points,
    "length": _optional_size,
    "lanes": _optional_size,
    "speed_limit": _positive,
}
