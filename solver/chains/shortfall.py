"""What a plan says when not all can move: who is stranded and why, or which terminals are to blame."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from solver.chains.feasibility import Cut
from solver.chains.reduction import Reduction
from solver.grid.transit import distances_to
from solver.model import Plan, phrases, reasons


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


def missed_deadline(reduction: Reduction, cut: Cut, *, at_sinks: bool) -> Plan:
    """The violated set, or where demands must be met the terminals outside it, which lack as much."""
    problem, grid = reduction.problem, reduction.grid
    blamed = [each for place, each in enumerate(reduction.terminals) if (place in cut.members) != at_sinks]
    needy = [terminal for terminal in blamed if terminal.is_source != at_sinks]
    held = sum(terminal.limit or 0 for terminal in needy)
    lack = (reduction.total(is_source=not at_sinks) or 0) - cut.bound
    names = phrases.listing(list({problem.nodes[terminal.nodes[0]].label: None for terminal in needy}))
    wanted, possible = (phrases.amount(problem, grid.amount(units)) for units in (held, held - lack))
    sentence = (
        f"{names}: these places need {wanted} and at most {possible} can arrive by then."
        if at_sinks
        else f"{names}: these districts hold {wanted} and at most {possible} can leave by then."
    )
    members = sorted({node for terminal in blamed for node in terminal.nodes})
    return Plan(
        "infeasible",
        horizon=grid.time(grid.horizon or 0),
        violated_set=tuple(problem.nodes[node].id for node in members),
        step=grid.step,
        notes=(sentence, *grid.notes),
    )
