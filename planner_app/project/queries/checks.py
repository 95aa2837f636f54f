"""What stands in the way of a solve, and what looks like a slip, found without solving."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, islice
from typing import Literal, NamedTuple

from planner_app.project.fields import labels as fields
from planner_app.project.fields.priority import is_sink, is_source
from planner_app.project.project import Project
from solver import Node, Problem
from solver.model import Fault, phrases
from solver.model.profile import end_of, integral, listed_values
from solver.model.validation import find_faults
from solver.reachability import Digraph

_MOST_OF_A_KIND = 100
_LABELS = {
    (
        field.subject,
        {"tail": "from", "origin": "from", "head": "to", "destination": "to"}.get(name, name),
    ): field
    for known in (fields.NODE, fields.LINK, fields.TASK, fields.PROBLEM)
    for name, field in known.items()
}


class Finding(NamedTuple):
    level: Literal["error", "warning"]  # an error stops the solve
    text: str
    nodes: tuple[str, ...] = ()
    links: tuple[str, ...] = ()
    areas: tuple[str, ...] = ()


def find_problems(project: Project, problem: Problem) -> list[Finding]:
    """`problem` is the project's, with zones, hazards and a scenario applied."""
    if not problem.nodes:
        return []
    errors = _capped(as_finding(problem, fault) for fault in find_faults(problem))
    if any(error.nodes or error.links for error in errors):
        return errors  # The other checks count on a sound network.
    checks = (_terminals(problem), _empty_zones(project), _closed_links(project.base), _loose_ends(problem))
    return errors + [finding for check in checks for finding in _capped(check)]


def _capped(findings: Iterable[Finding]) -> list[Finding]:
    findings = iter(findings)
    first = list(islice(findings, _MOST_OF_A_KIND))
    if more := sum(1 for _ in findings):
        first.append(Finding(first[-1].level, f"And {more:,} more like this."))
    return first


def as_finding(problem: Problem, fault: Fault) -> Finding:
    """The fault in the window's own words."""
    field = _LABELS.get((fault.subject, fault.field))
    name, cause = field.label if field else fault.field, fault.cause.rstrip(".")
    if fault.subject == "node" and fault.id in problem.node_index:
        return Finding("error", f"Node {problem.node(fault.id).label}, {name}: {cause}.", nodes=(fault.id,))
    if fault.subject == "link" and fault.id in problem.link_index:
        return Finding("error", f"Link {problem.link(fault.id).label}, {name}: {cause}.", links=(fault.id,))
    if field or fault.subject == "task":
        return Finding("error", f"{name.capitalize()} (Task tab): {cause}.")
    return Finding("error", f"{cause[:1].upper()}{cause[1:]}.")


def _terminals(problem: Problem) -> Iterator[Finding]:
    task = problem.task
    if task.traits.is_one_trip:
        if (
            task.origin in problem.node_index
            and task.destination
            and task.destination not in _reached(problem, [task.origin])
        ):
            yield Finding(
                "warning", "No route joins the two ends of the task.", (task.origin, task.destination)
            )
        return
    sources, sinks = ([node for node in problem.nodes if test(node)] for test in (is_source, is_sink))
    if not sources:
        yield Finding("warning", "Nothing is to be moved yet. Give some nodes a supply, or draw a zone.")
    if task.traits.has_machines:
        return
    if not sinks:
        yield Finding(
            "warning", "There is nowhere to go yet. Select a node, and tick Exit or give it a demand."
        )
    if not (sources and sinks):
        return
    if task.traits.objective != "moved":
        yield from _shortfalls(problem, sources, sinks)
    may_leave = _reached(problem, [node.id for node in sinks], backwards=True)
    may_arrive = _reached(problem, [node.id for node in sources])
    yield from _cut_off([node for node in sources if node.id not in may_leave], "No way out of")
    yield from _cut_off([node for node in sinks if node.id not in may_arrive], "No way to reach")


def _shortfalls(problem: Problem, sources: Sequence[Node], sinks: Sequence[Node]) -> Iterator[Finding]:
    for commodity in problem.commodities or ("",):
        supply = sum(_whole(node, "supply", commodity, problem) for node in sources)
        demand = sum(_whole(node, "demand", commodity, problem) for node in sinks)
        of = f" of {commodity}" if commodity else ""
        offered, wanted = (phrases.amount(problem, amount) for amount in (supply, demand))
        if math.isclose(supply, demand):
            continue
        if problem.task.goal == "clear" and demand < supply < math.inf:
            text = f"Demand{of} is below supply: there is room for {wanted}, but {offered} must leave."
            yield Finding("warning", text, tuple(node.id for node in sinks))
        if problem.task.goal == "fill" and supply < demand < math.inf:
            text = f"Supply{of} is below demand: {wanted} are needed, but there are only {offered}."
            yield Finding("warning", text, tuple(node.id for node in sources))


def _whole(node: Node, field: str, commodity: str, problem: Problem) -> float:
    """A node's supply or demand, with what its inflow adds to that."""
    amount = getattr(node, field)
    amount = amount.get(commodity, 0) if isinstance(amount, dict) else amount
    if not (inflow := node.inflow_of(commodity)):
        return amount
    sign, horizon = 1 if field == "supply" else -1, problem.task.horizon
    if (end := end_of(inflow) if horizon is None else horizon) == math.inf:
        lasting = next(value for value in reversed(listed_values(inflow)) if value)
        return math.inf if sign * lasting > 0 else amount
    return amount + max(sign * float(integral(inflow, end)), 0)


def _reached(problem: Problem, starts: Iterable[str], *, backwards: bool = False) -> set[str]:
    """The nodes joined to `starts` by links that are open at some time."""
    graph, places = Digraph.ever_open(problem), [problem.node_index[start] for start in starts]
    return set(compress(problem.node_index, (graph if backwards else graph.reversed()).reaching(places)))


def _cut_off(nodes: Sequence[Node], lack: str) -> Iterator[Finding]:
    districts = defaultdict(list)
    for node in nodes:
        districts[node.zone, "" if node.zone else node.id].append(node)
    for (zone, _), members in districts.items():
        place = f"{len(members):,} nodes in {zone}" if len(members) > 1 else f"node {members[0].label}"
        yield Finding("warning", f"{lack} {place}.", tuple(node.id for node in members))


def _empty_zones(project: Project) -> Iterator[Finding]:
    for zone in project.zones:
        if not zone.population:
            yield Finding("warning", f"Zone {zone.name} has no population.", areas=(zone.name,))


def _closed_links(base: Problem) -> Iterator[Finding]:
    """Those of the base only: what a hazard or a scenario closes is meant."""
    for link in base.links:
        if not any(listed_values(link.capacity)):
            yield Finding("warning", f"Link {link.label} has zero capacity throughout.", links=(link.id,))


def _loose_ends(problem: Problem) -> Iterator[Finding]:
    from planner_app.project.queries.loose_ends import loose_ends  # shapely is slow to load

    for node, link in loose_ends(problem):
        text = f"Node {node.label} is a loose end beside link {link.label}, but is not joined to it."
        yield Finding("warning", text, nodes=(node.id,))
