"""What stands in the way of a solve, and what looks like a slip, found without solving."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, islice

import numpy as np

from planner_app.project.fields import labels as fields
from planner_app.project.fields.jobs import as_shown, is_evacuation, job_of
from planner_app.project.fields.priority import is_sink, is_source
from planner_app.project.places import places_of
from planner_app.project.project import Project
from planner_app.project.queries.findings import Finding
from planner_app.project.queries.hazard_reach import hazard_warnings
from planner_app.project.queries.shelters import shelter_warnings
from solver import ANY, Node, Problem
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


def find_problems(project: Project, problem: Problem) -> list[Finding]:
    """`problem` is the project's, with zones, hazards and a scenario applied."""
    if not problem.nodes:
        return []
    errors = _capped(as_finding(problem, fault) for fault in find_faults(problem))
    if any(error.nodes or error.links for error in errors):
        return errors  # The other checks count on a sound network.
    used = _within_reach(problem)
    flaws = [*_closed_links(project.base, used), *_loose_ends(problem, used)]
    checks = (
        _terminals(problem),
        [Finding("warning", str(each), caution=each) for each in project.warnings],
        _empty_zones(project, problem),
        hazard_warnings(project, problem),
        shelter_warnings(project, problem),
        *([each for each in flaws if each.level == level] for level in ("warning", "note")),
    )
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
    name, cause = as_shown(field, problem).label if field else fault.field, fault.cause.rstrip(".")
    if fault.subject == "node" and fault.id in problem.node_index:
        return Finding("error", _sentence(f"{_node(problem, fault.id)}, {name}: {cause}"), nodes=(fault.id,))
    if fault.subject == "link" and fault.id in problem.link_index:
        return Finding("error", _sentence(f"{_link(problem, fault.id)}, {name}: {cause}"), links=(fault.id,))
    if field or fault.subject == "task":
        return Finding("error", f"{name.capitalize()} (Task tab): {cause}.")
    return Finding("error", _sentence(cause))


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."


def _node(problem: Problem, node_id: str) -> str:
    places = places_of(problem)
    return (
        places.node(node_id)
        if places.has_streets
        else f"{job_of(problem).node} {problem.node(node_id).label}"
    )


def _link(problem: Problem, link_id: str) -> str:
    places = places_of(problem)
    return (
        places.link(link_id)
        if places.has_streets
        else f"{job_of(problem).link} {problem.link(link_id).label}"
    )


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
        nobody = "Nobody is to leave yet. Draw a zone, or import where people live."
        yield Finding(
            "warning",
            nobody if is_evacuation(problem) else f"Nothing is to be moved yet. {job_of(problem).advice}",
        )
    if task.traits.has_machines:
        return
    if not sinks:
        how = "Mark exits or shelters, or draw a zone." if is_evacuation(problem) else job_of(problem).advice
        yield Finding("warning", f"There is nowhere to go yet. {how}")
    if not (sources and sinks):
        return
    if task.traits.objective != "moved":
        yield from _shortfalls(problem, sources, sinks)
    may_leave = _reached(problem, [node.id for node in sinks], backwards=True)
    may_arrive = _reached(problem, [node.id for node in sources])
    yield from _cut_off(problem, [node for node in sources if node.id not in may_leave], "No way out of")
    yield from _cut_off(problem, [node for node in sinks if node.id not in may_arrive], "No way to reach")


def _shortfalls(problem: Problem, sources: Sequence[Node], sinks: Sequence[Node]) -> Iterator[Finding]:
    for commodity in problem.commodities or ("",):
        supply = sum(_whole(node, "supply", commodity, problem) for node in sources)
        demand = sum(_whole(node, "demand", commodity, problem) for node in sinks)
        of = f" of {commodity}" if commodity else ""
        offered, wanted = (phrases.amount(problem, amount) for amount in (supply, demand))
        if math.isclose(supply, demand):
            continue
        if problem.task.goal == "clear" and demand < supply < math.inf:
            text = f"There is room for {wanted}{of}, but {offered} must leave."
            yield Finding("warning", text, tuple(node.id for node in sinks))
        if problem.task.goal == "fill" and supply < demand < math.inf:
            text = f"Supply{of} is below demand: {wanted} are needed, but there are only {offered}."
            yield Finding("warning", text, tuple(node.id for node in sources))


def whole_supply(problem: Problem) -> float:
    """All that is to start, whether at once or over time, of a problem with one kind of thing to move."""
    return sum(_whole(node, "supply", "", problem) for node in problem.nodes if node.supply or node.inflow)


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


def _cut_off(problem: Problem, nodes: Sequence[Node], lack: str) -> Iterator[Finding]:
    districts = defaultdict(list)
    for node in nodes:
        districts[node.zone, "" if node.zone else node.id].append(node)
    for (zone, _), members in districts.items():
        place = (
            f"{len(members):,} {job_of(problem).node}s in {zone}"
            if len(members) > 1
            else _node(problem, members[0].id)
        )
        yield Finding("warning", f"{lack} {place}.", tuple(node.id for node in members))


def _empty_zones(project: Project, problem: Problem) -> Iterator[Finding]:
    peopled = {node.zone for node in problem.nodes if node.supply or node.inflow}
    for zone in project.zones:
        if not zone.population and zone.name not in peopled:
            yield Finding("warning", f"Zone {zone.name} has no population.", areas=(zone.name,))


def _within_reach(problem: Problem) -> set[str]:
    """The nodes that anything could come to. Nobody drives on beyond an exit that is always open."""
    starts = [
        place for place, node in enumerate(problem.nodes) if is_source(node) or node.id == problem.task.origin
    ]
    is_end = np.array([n.demand == ANY and n.deadline == math.inf and not n.danger for n in problem.nodes])
    graph = Digraph.of(problem)
    graph = graph.only(~is_end[graph.tail]) if is_evacuation(problem) else graph
    return set(compress(problem.node_index, graph.reversed().reaching(starts))) if starts else set()


def _closed_links(base: Problem, used: set[str]) -> Iterator[Finding]:
    """Those of the base only: what a hazard or a scenario closes is meant."""
    for link in base.links:
        if not any(listed_values(link.capacity)):
            text = _sentence(f"{_link(base, link.id)} has zero capacity throughout")
            yield Finding("warning" if link.tail in used else "note", text, links=(link.id,))


def _loose_ends(problem: Problem, used: set[str]) -> Iterator[Finding]:
    from planner_app.project.queries.loose_ends import loose_ends  # shapely is slow to load

    places = places_of(problem)
    for node, link in loose_ends(problem):
        other = places.street(link.id) if places.has_streets else _link(problem, link.id)
        text = _sentence(f"{_node(problem, node.id)} is a loose end beside {other}, but is not joined to it")
        yield Finding("warning" if used & {node.id, link.tail} else "note", text, nodes=(node.id,))
