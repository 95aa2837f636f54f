"""The rules of nodes: nothing leaves before it is there, storage holds, and the goal is reached."""

import math
from collections.abc import Iterator

import numpy as np

from solver.analysis.ledger import Account, Ledger, share
from solver.model import Node, total
from solver.model.pipeline import must_fit_at_once
from solver.model.profile import change_times, integral, listed_values, value_at


def node_faults(ledger: Ledger) -> Iterator[str]:
    if ledger.plan.status == "infeasible" and not (len(ledger.flows) or ledger.plan.shortfalls):
        return
    for node in ledger.problem.nodes:
        for commodity in ledger.problem.commodities or (None,):
            account = ledger.account(node.id, commodity)
            place = f'node "{node.id}"' + (f", {commodity}" if commodity else "")
            for cause in (*_overdraft(ledger, node, account), *_unfinished(ledger, node, account, commodity)):
                yield f"{place}: {cause}"
        if node.storage != math.inf and (ledger.plan.status != "infeasible" or ledger.plan.shortfalls):
            yield from _overflow(ledger, node, ledger.account(node.id))


def _overdraft(ledger: Ledger, node: Node, account: Account) -> Iterator[str]:
    times, stock = account.stock
    excused = min(_excused(ledger, node), account.consumed.final)
    short = np.flatnonzero(stock < -excused - ledger.tolerance(account.turnover))
    if len(short):
        time, missing = times[short[0]], -stock[short[0]]
        yield f"by time {time:.10g}, {missing:.10g} more has left or fallen due than was there"


def _unfinished(ledger: Ledger, node: Node, account: Account, commodity: str | None) -> Iterator[str]:
    task = ledger.problem.task
    stranded = _excused(ledger, node, "demand", "left") * (1 + 2e-9)  # A plan may state it to nine digits.
    slack = ledger.tolerance(account.turnover) + stranded
    left = account.stock.final
    if ledger.may_leave_some:
        own = _own(ledger, node, commodity)
        if left > own + slack:
            yield f"{left - own:.10g} has come and is still here at the end"
        return
    to_appear, to_fall_due = _still_to_come(ledger, node, commodity)
    if to_fall_due > slack:
        yield f"{to_fall_due:.10g} falls due after the plan has ended"
    if task.goal == "fill" and not task.traits.has_machines:
        demand = share(node.demand, commodity)
        if account.taken.final + slack < demand < math.inf:
            yield f"gets {account.taken.final:.10g} of its demand of {demand:.10g}"
    elif left + to_appear > slack + _heel(ledger, node):
        cause = "; it has passed its demand or its deadline" if node.demand else ""
        yield f"{left + to_appear:.10g} is left undelivered at the end{cause}"


def _heel(ledger: Ledger, node: Node) -> float:
    """What may stay when all else is cleared: the least stock, at its highest in the last step."""
    if not node.min_stock:
        return 0
    inner = [
        time for time in change_times(node.min_stock) if ledger.end - (ledger.step or 0) < time < ledger.end
    ]
    return float(
        max(
            [
                *value_at(node.min_stock, [*inner, ledger.end], just_before=True),
                *value_at(node.min_stock, inner),
            ]
        )
    )


def _excused(ledger: Ledger, node: Node, *kinds: str) -> float:
    """What is said to be stranded here. A plan that lists its shortfalls is excused only those kinds."""
    if not ledger.plan.shortfalls:
        return ledger.plan.stranded.get(node.id, 0)
    return sum(ledger.missed(node.id, kind).final for kind in kinds)


def _own(ledger: Ledger, node: Node, commodity: str | None = None) -> float:
    """All that starts at the node."""
    inflow = node.inflow_of(commodity)
    return share(node.supply, commodity) + (ledger.inflow(inflow)[0].final if inflow else 0)


def _still_to_come(ledger: Ledger, node: Node, commodity: str | None) -> tuple[float, float]:
    """What appears, and what falls due, after the plan's end but within the task."""
    task, supply = ledger.problem.task, share(node.supply, commodity)
    late = supply if 0 < supply < math.inf and not ledger.is_released(node) else 0
    inflow = node.inflow_of(commodity)
    if not inflow or task.traits.spans_horizon:
        return late, 0
    never_stops = listed_values(inflow)[-1] != 0
    until = float(ledger.on_grid(task.horizon or 0, np.floor)) if never_stops else max(change_times(inflow))
    changes = np.clip([ledger.end, *change_times(inflow), until], ledger.end, max(until, ledger.end))
    # Within a step, what appears and what falls due offset each other.
    times = np.union1d(ledger.on_grid(changes, np.floor), ledger.on_grid(changes, np.ceil))
    gains = np.diff(integral(inflow, times))
    return late + float(gains[gains > 0].sum()), -float(gains[gains < 0].sum())


def _overflow(ledger: Ledger, node: Node, account: Account) -> Iterator[str]:
    stock, step = account.stock, ledger.step or 0
    changes = np.concatenate([stock.times, change_times(node.storage)])
    times = ledger.knots(changes, changes + step)
    if step:
        # The limit on holding from one step to the next is read at the start of the first.
        times = times[1:]
        excess = stock.at(times, just_before=True) - value_at(node.storage, times - step * (1 - 1e-9))
    else:
        before = stock.at(times, just_before=True) - value_at(node.storage, times, just_before=True)
        excess = np.maximum(
            before, np.where(times < ledger.end, stock.at(times) - value_at(node.storage, times), 0)
        )
    if step and must_fit_at_once(ledger.problem) and node.supply and ledger.is_released(node):
        taken = total(node.demand) if node.release < node.deadline_of() else 0
        spilt = float(ledger.missed(node.id, "overflow").at(ledger.on_grid(node.release, np.ceil)))
        opening = (
            np.nan_to_num(total(node.supply), posinf=0) - taken - spilt - value_at(node.storage, node.release)
        )
        times, excess = np.append(node.release, times), np.append(opening, excess)
    # Those who never set out are no part of the plan.
    staying = _excused(ledger, node)
    if ledger.may_leave_some:
        staying = max(stock.final, 0) + min(account.consumed.final, _own(ledger, node))
    for knot in np.flatnonzero(excess > staying + ledger.tolerance(account.turnover))[:1]:
        yield f'node "{node.id}", storage: holds {excess[knot]:.10g} too much at time {times[knot]:.10g}'
