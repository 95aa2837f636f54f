"""What a plan says when not all can move: who is stranded and why, or which terminals are to blame."""

from collections import Counter

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from solver.chains.feasibility import tightest_cut
from solver.chains.reduction import Reduction
from solver.chains.terminals import required_side
from solver.grid.amounts import NOISE
from solver.grid.transit import distances_to
from solver.model import Plan, reasons


def stranded(
    reduction: Reduction, amounts: list[int], *, at_sinks: bool
) -> tuple[dict[str, float], dict[str, str]]:
    """The amounts left undone and the reasons, by node id, given what each terminal sends."""
    grid, nodes = reduction.grid, reduction.problem.nodes
    short: Counter[int] = Counter()
    partners, with_spare = [], []
    for terminal, amount in zip(reduction.terminals, amounts, strict=False):
        if terminal.is_source != at_sinks:
            short[terminal.nodes[0]] += (terminal.limit or 0) - abs(amount)
        else:
            partners += terminal.nodes
            with_spare += terminal.nodes if terminal.limit != abs(amount) else []

    def reaches(targets: list[int], links: NDArray[np.bool_]) -> NDArray[np.bool_]:
        ends = (grid.head[links], grid.tail[links]) if at_sinks else (grid.tail[links], grid.head[links])
        lengths = np.ones(links.sum())
        return np.isfinite(distances_to(np.array(targets, np.int64), *ends, lengths, len(nodes)))

    ever_open = grid.capacity.any(grid.capacity.values > 0)
    why = np.select(
        [
            ~reaches(partners, ever_open),
            ~reaches(with_spare, ever_open),
            ~reaches(with_spare, grid.capacity.last > 0),
        ],
        [reasons.NO_ROAD, reasons.NO_SUPPLY if at_sinks else reasons.SHELTERS_FULL, reasons.CLOSES_TOO_EARLY],
        reasons.TOO_LATE,
    )
    left = {nodes[node].id: grid.amount(units) for node, units in short.items() if units}
    return left, {nodes[node].id: str(why[node]) for node, units in short.items() if units}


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
    return replace(
        plan,
        status="infeasible",
        violated_set=reduction.node_ids(inside),
        notes=(sentence, *plan.notes),
    )
