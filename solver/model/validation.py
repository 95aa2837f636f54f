"""The rules that a problem's values must keep, whichever way it was made."""

import math
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import cache
from operator import attrgetter
from typing import Any

from solver.model.faults import Fault, ProblemError, Subject
from solver.model.fields import declarations
from solver.model.junctions import DEFAULTS
from solver.model.problem import Link, Node, Problem, Task
from solver.model.rules import Rule
from solver.model.tasks import TASKS


def validate(problem: Problem) -> None:
    """Raise `ProblemError` for the first fault."""
    for fault in find_faults(problem):
        raise ProblemError(fault)


def find_faults(problem: Problem) -> Iterator[Fault]:
    yield from _broken_rules("problem", "", problem)
    for name in sorted({*(problem.junction_defaults or ())} - {*DEFAULTS}):
        yield Fault("problem", "", "junction_defaults", f'has no "{name}"; it takes {", ".join(DEFAULTS)}')
    is_placed = all((node.x is None) == (node.y is None) for node in problem.nodes)
    if not (is_placed and _all_keep(problem.nodes)):
        for node in problem.nodes:
            yield from node_faults(node)
    nodes, are_sound = problem.node_index, _all_keep(problem.links)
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
    yield from _broken_rules("node", node.id, node)
    if (node.x is None) != (node.y is None):
        yield Fault(
            "node", node.id, "x" if node.x is None else "y", "is missing; give both x and y or neither"
        )


def link_faults(link: Link) -> Iterator[Fault]:
    return _broken_rules("link", link.id, link)


def task_faults(problem: Problem) -> Iterator[Fault]:
    task = problem.task
    yield from _broken_rules("task", "", task)
    for name in task.traits.needs if task.kind in TASKS else ():
        field, value = declarations(Task)[name], getattr(task, name)
        named = (
            (value,) if field.form == "node" and value is not None else value if field.form == "nodes" else ()
        )
        if value in (None, (), []):
            yield Fault("task", "", field.key, f"is missing; a {task.kind} task needs it")
        if len(set(named)) < len(named):
            yield Fault("task", "", field.key, "names a node twice")
        for node_id in named:
            if node_id not in problem.node_index:
                yield Fault("task", "", field.key, f'there is no node "{node_id}"')


@cache
def _rules(kind: Any) -> dict[str, Rule]:
    return {name: field.rule for name, field in declarations(kind).items() if field.rule}


def _broken_rules(subject: Subject, name: str, record: Any) -> Iterator[Fault]:
    kind: Any = type(record)
    for field, rule in _rules(kind).items():
        if cause := rule(getattr(record, field)):
            yield Fault(subject, name, field, cause)


def _all_keep(records: Sequence[Node | Link]) -> bool:
    """A quick pass, field by field, that tries each distinct value once."""
    kind: Any = records and type(records[0])
    for field, rule in _rules(kind).items() if records else ():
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
    for node in problem.nodes:
        for name in node.deadline if isinstance(node.deadline, dict) else ():
            if name not in problem.commodities:
                yield Fault("node", node.id, "deadline", f'there is no commodity "{name}"')
