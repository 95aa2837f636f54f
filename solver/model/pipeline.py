"""Which of the fields of tanks and pumps a problem uses."""

from operator import attrgetter

from solver.model.problem import Link, Node, Problem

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


def is_pipeline(problem: Problem) -> bool:
    """Whether it has any tank or pump, and asks for their schedule."""
    fields = (*BINDING, "power", "min_run")
    return problem.task.traits.spans_horizon and any(holders(problem, field) for field in fields)


def unheeded(problem: Problem, heeded: tuple[str, ...]) -> str | None:
    """An obstacle: the first field that would shape the plan, and that a method does not read."""
    for field in BINDING:
        if field not in heeded and (field not in CHARGES or problem.task.heeds_cost):
            for holder in holders(problem, field)[:1]:
                where = f'{type(holder).__name__.lower()} "{holder.id}"'
                return f"the {field} of {where}"
    return None
