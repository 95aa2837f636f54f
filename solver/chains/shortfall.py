"""What a plan says when not all can move: who is stranded, or which terminals are to blame."""

from collections import Counter

from msgspec.structs import replace

from solver.chains.feasibility import tightest_cut
from solver.chains.reduction import Reduction
from solver.chains.terminals import required_side
from solver.grid.amounts import NOISE
from solver.model import Plan, reasons
from solver.stranded import Loss


def losses(reduction: Reduction, amounts: list[int], *, at_sinks: bool) -> list[Loss]:
    """The amounts left undone, given what each terminal sends."""
    short: Counter[int] = Counter()
    for terminal, amount in zip(reduction.terminals, amounts, strict=False):
        if terminal.is_source != at_sinks:
            short[terminal.nodes[0]] += (terminal.limit or 0) - abs(amount)
    return [Loss(node, reduction.grid.amount(units), at_sinks) for node, units in short.items() if units]


def falls_short(reduction: Reduction, moved: int) -> bool:
    required = required_side(reduction.problem)
    wanted = reduction.total(is_source=required == "sources") or 0
    noise = 0 if reduction.grid.exact_amounts else NOISE * wanted
    return required is not None and wanted - moved > noise


def with_violated_set(plan: Plan, reduction: Reduction) -> Plan:
    """The plan of a task whose horizon is too short, with the fewest terminals that are to blame."""
    problem, grid = reduction.problem, reduction.grid
    at_sinks = required_side(problem) == "sinks"
    cut = tightest_cut(reduction.at(reduction.latest), fewest=-1 if at_sinks else 1)
    inside = [terminal for place, terminal in enumerate(reduction.terminals) if place in cut.members]
    if at_sinks:
        needy = [each for each in reduction.terminals if not each.is_source and each not in inside]
    else:
        needy = [each for each in inside if each.is_source]
    held = sum(terminal.limit or 0 for terminal in needy)
    lack = (reduction.total(is_source=not at_sinks) or 0) - cut.bound
    nodes = [terminal.nodes[0] for terminal in needy]
    sentence = reasons.deadline_note(
        problem, nodes, grid.amount(held), grid.amount(held - lack), at_sinks=at_sinks
    )
    return replace(plan, violated_set=reduction.node_ids(inside), notes=(sentence, *plan.notes))
