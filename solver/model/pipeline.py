"""What a problem makes of the fields of tanks and pumps, read from the problem alone."""

import math
from collections.abc import Iterator
from operator import attrgetter

from msgspec.structs import replace

from solver.model import phrases
from solver.model.faults import Fault, ProblemError
from solver.model.problem import Link, Node, Problem, Task, total
from solver.model.profile import value_at

TANK_RULES = ("min_stock", "closing_stock")
PUMP_RULES = ("min_rate",)
CHARGES = ("tariff", "demand_charge", "change_cost")
BINDING = (*TANK_RULES, *PUMP_RULES, *CHARGES)
"""What a method must heed or refuse. The end of a `power` curve reaches it as a capacity."""


def holders(problem: Problem, field: str) -> list[Node] | list[Link]:
    """The nodes or links that set a field."""
    if field in TANK_RULES:
        return list(filter(attrgetter(field), problem.nodes))
    return list(filter(attrgetter(field), problem.links))


def has_pumps(problem: Problem) -> bool:
    """Whether any field of a tank or a pump is set."""
    return any(holders(problem, field) for field in (*BINDING, "power", "min_run"))


def is_pipeline(problem: Problem) -> bool:
    """Whether it asks for the least cost with any field of a tank or a pump, or with fair shares."""
    return problem.task.traits.spans_horizon and (problem.task.fair or has_pumps(problem))


def shares_fairly(problem: Problem) -> bool:
    """Whether the layer for fair shares is wanted. The least-cost solvers share out by themselves."""
    return problem.task.fair and problem.task.may_be_fair and not problem.task.traits.spans_horizon


def unheeded(problem: Problem, heeded: tuple[str, ...]) -> str | None:
    """An obstacle: the first field that would shape the plan, and that a method does not read."""
    for field in BINDING:
        if field not in heeded and (field not in CHARGES or problem.task.heeds_cost):
            for holder in holders(problem, field)[:1]:
                where = f'{type(holder).__name__.lower()} "{holder.id}"'
                return f"the {field} of {where}"
    return None


def tradeoff_obstacle(problem: Problem) -> str | None:
    """The curve compares plans of many lengths, as a search within a budget does."""
    return unheeded(replace(problem, task=Task(budget=0)), ("tariff",))


def must_fit_at_once(problem: Problem) -> bool:
    """Whether a supply must fit its storage as it appears. An abstract step has no such moment."""
    traits = problem.task.traits
    return traits.spans_horizon and (
        traits.is_continuous or problem.time_unit != "step" or is_pipeline(problem)
    )


def overfull(problem: Problem) -> dict[int, float]:
    """By node: the share of its supply that neither fits nor is taken at once."""
    shares = {}
    for index, node in enumerate(problem.nodes):
        if node.storage != math.inf and 0 < (supply := total(node.supply)) < math.inf:
            taken = total(node.demand) if node.release < node.deadline_of() else 0
            if (excess := supply - taken - float(value_at(node.storage, node.release))) > 1e-9 * supply:
                shares[index] = excess / supply
    return shares if shares and must_fit_at_once(problem) else {}


def holds_beside_a_terminal(problem: Problem) -> bool:
    """Whether holding has a price where a plan does not say what is held: at a sink, or beside "any"."""
    return any(
        node.storage_cost and (node.demand or total(node.supply) == math.inf) for node in problem.nodes
    )


def more_than_storage(problem: Problem, node: int, time: float) -> ProblemError:
    cause = f"is more than the storage at {phrases.moment(problem, time)}, which includes it"
    return ProblemError(Fault("node", problem.nodes[node].id, "min_stock", cause))


def idle_fields(problem: Problem) -> Iterator[str]:
    """A sentence for each field that is set, and does nothing for want of another."""
    for field, needed in (("tariff", "power"), ("demand_charge", "power"), ("min_run", "min_rate")):
        if idle := [link.label for link in holders(problem, field) if not getattr(link, needed)]:
            yield f"The {field} of {phrases.listing(idle)} has no effect without {needed}."
    if problem.task.fair and not problem.task.may_be_fair:
        yield 'Fair shares have no effect here: they are for tasks that meet demands, with the goal "fill".'
    if not problem.task.fills and (idle := [node.label for node in holders(problem, "closing_stock")]):
        yield f'The closing_stock of {phrases.listing(idle)} has no effect unless the goal is "fill".'
