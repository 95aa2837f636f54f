"""Why an evacuation takes as long as it does.

No plan is over before its last to set off has driven to the nearest sink on empty roads. A plan that ends
about then is held up by nothing else, and that needs no solve. Otherwise each suspect is taken away in
turn and the problem is solved again, for those whom the plan saves. The cause is the one whose removal
saves the most.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
from msgspec.structs import replace

from solver.analysis.bottlenecks import Bottleneck, widened
from solver.analysis.score import Examination, examine
from solver.analysis.usage import closed_intervals
from solver.danger.caught import onset, without
from solver.danger.latest_order import last_ready, order_times, put_off
from solver.model import ANY, Link, Plan, Problem, total
from solver.model.normal_form import normalised
from solver.model.profile import highest, lowest, varies
from solver.progress import Progress, Report, ignore
from solver.reachability import Digraph
from solver.trimming import trimmed

Kind = Literal["bottleneck", "closure", "stage", "shelter", "order", "last", "drive"]

_SLIGHT = 0.03  # of the horizon
_NEARLY_ALL = 0.8


class Cause(NamedTuple):
    kind: Kind
    gain: float = 0  # the time that its removal saves, where that was solved for
    links: tuple[str, ...] = ()  # the closed links that matter, the busiest first
    nodes: tuple[str, ...] = ()  # the full shelters, or where the last set off
    zone: str = ""  # of the late stage
    time: float = 0  # when that zone is told to go, the last set off, or the links that are waited for open
    roads_matter: bool = False  # whether wider roads might save more than a trifle


def find_cause(
    problem: Problem, plan: Plan, bottlenecks: Sequence[Bottleneck], *, progress: Report = ignore
) -> Cause | None:
    """None unless the plan clears one commodity as quickly as it can, with no budget."""
    if not _has_cause(problem, plan):
        return None
    saved, slight = _saved(problem, plan), _slight(plan)
    bound, plain_cause = _on_empty_roads(saved, slight)
    if plan.horizon <= bound + slight:
        return plain_cause

    causes, horizon = [], plan.horizon
    if plan.order or problem.task.traits.has_deadline:
        horizon = examine(saved).score.value or horizon
        causes += [Cause("order", plan.horizon - horizon)] * bool(plan.order)
    for suspect, relaxed in _suspects(saved, plan, bottlenecks, slight):
        if any(each.gain >= _NEARLY_ALL * (plan.horizon - bound) for each in causes):
            break
        progress(Progress("Finding why it takes this long"))
        trial = examine(relaxed())
        gain = round(horizon - (trial.score.value or horizon), 9)
        suspect = suspect._replace(gain=gain)
        causes.append(
            _with_links(suspect, problem, plan, trial, slight) if suspect.kind == "closure" else suspect
        )
    best = max(causes, key=lambda each: each.gain, default=Cause("bottleneck"))
    if best.gain > slight:
        return best._replace(roads_matter=any(each.kind == "bottleneck" and each.gain > 0 for each in causes))
    # Nothing helps by itself. Either there is little to gain, or many roads are full at once.
    return (
        plain_cause
        if plan.horizon <= bound + 3 * slight
        else Cause("bottleneck", max(best.gain, 0) * (best.kind == "bottleneck"), roads_matter=True)
    )


def ends_with_the_last(problem: Problem, plan: Plan) -> bool:
    """Whether the cause is plainly the last to set off. This takes no solve."""
    if not (any(node.inflow or node.release for node in problem.nodes) and _has_cause(problem, plan)):
        return False
    bound, cause = _on_empty_roads(_saved(problem, plan), _slight(plan))
    return cause.kind == "last" and plan.horizon <= bound + _slight(plan)


def _has_cause(problem: Problem, plan: Plan) -> bool:
    task = problem.task
    if task.traits.objective != "time" or task.traits.has_machines or task.fills or task.moves_most:
        return False
    return not (task.heeds_cost or problem.commodities or plan.status == "infeasible") and len(plan.flows) > 0


def _saved(problem: Problem, plan: Plan) -> Problem:
    return without(replace(normalised(trimmed(problem), 2 * plan.horizon), step=plan.step), plan.stranded)


def _slight(plan: Plan) -> float:
    return max(_SLIGHT * plan.horizon, (plan.step or 0) / 2)


def _on_empty_roads(problem: Problem, slight: float) -> tuple[float, Cause]:
    """When the last could arrive if no road were ever full or closed, and the cause if that is all."""
    nodes, links, step = problem.nodes, problem.links, problem.step or 0
    is_open = np.array([highest(link.capacity) > 0 for link in links])
    transit = np.array([lowest(link.transit) for link in links], np.float64)
    is_sink = np.array([bool(node.demand) and onset(node) == math.inf for node in nodes])
    drive = Digraph.of(problem).only(is_open).distances_to(is_sink, transit[is_open])
    ready = np.array(
        [
            max(last_ready(node), node.release + step) if total(node.supply) else last_ready(node)
            for node in nodes
        ]
    )
    arrival = np.where((ready > 0) & np.isfinite(drive), ready + drive, 0)
    last, told = int(arrival.argmax()), order_times(problem)
    node, bound = nodes[last], float(arrival[last])
    start = told.get(node.zone, 0)
    dawdles = ready[last] - step - start > slight
    if start - min(told.values(), default=0) * dawdles > slight:
        return bound, Cause("stage", nodes=(node.id,), zone=node.zone, time=start)
    return bound, Cause("last" if dawdles else "drive", nodes=(node.id,), time=last_ready(node))


def _suspects(
    problem: Problem, plan: Plan, bottlenecks: Sequence[Bottleneck], slight: float
) -> Iterator[tuple[Cause, Callable[[], Problem]]]:
    """Each with the problem without it."""
    nodes = problem.nodes
    if any(map(_is_interrupted, problem.links)) or any(
        node.danger or node.deadline_of() < plan.horizon for node in nodes
    ):
        yield Cause("closure"), lambda: _always_open(problem)
    full = [
        node.id for node in nodes if 0 < total(node.demand) <= -plan.terminals.get(node.id, 0) * (1 + 1e-6)
    ]
    if full:
        roomy = (replace(node, demand=ANY) if node.id in full else node for node in nodes)
        yield Cause("shelter", nodes=tuple(full)), lambda: replace(problem, nodes=tuple(roomy))
    told = order_times(problem)
    first, zone = min(told.values()), max(told, key=told.__getitem__)
    if told[zone] - first > slight:
        at_once = (
            put_off(node, first - told[node.zone]) if node.supply or node.inflow else node for node in nodes
        )
        yield Cause("stage", zone=zone, time=told[zone]), lambda: replace(problem, nodes=tuple(at_once))
    if bottlenecks:
        yield (
            Cause("bottleneck"),
            lambda: widened(problem, (link for each in bottlenecks for link in each.stretch)),
        )


def _is_interrupted(link: Link) -> bool:
    return bool(link.danger) or varies(link.capacity, link.transit)


def _always_open(problem: Problem) -> Problem:
    nodes = (replace(node, danger=None, deadline=math.inf) for node in problem.nodes)
    links = (
        replace(link, capacity=highest(link.capacity), transit=lowest(link.transit), danger=None)
        if _is_interrupted(link)
        else link
        for link in problem.links
    )
    return replace(problem, nodes=tuple(nodes), links=tuple(links))


def _with_links(cause: Cause, problem: Problem, plan: Plan, trial: Examination, slight: float) -> Cause:
    """The links that the plan waits for, if that explains the gain; or else those that it misses the most."""
    closed, flows = closed_intervals(problem, plan), plan.flows
    last_use = np.zeros(len(problem.links))
    np.maximum.at(last_use, flows.link, flows.end)
    awaited = closed.where(closed.end < last_use[closed.owner])
    if cause.gain <= (reopens := awaited.end.max(initial=-math.inf)) + slight:
        carried, links = flows.link_totals(), awaited.owner[awaited.end > reopens - slight]
        names = (problem.links[link].id for link in links[np.argsort(-carried[links], kind="stable")])
        return cause._replace(links=tuple(names), time=float(reopens))
    missed = [name for name in trial.carried if _is_interrupted(problem.link(name))]
    return cause._replace(links=tuple(sorted(missed, key=lambda name: -trial.carried[name])))
