"""The rules of pumps and tanks: the end of a power curve, least rates and runs, least and closing stocks."""

from collections.abc import Iterator

import numpy as np

from solver.analysis.ledger import Ledger
from solver.analysis.loads import Loads, link_loads
from solver.model import Link, Node
from solver.model.profile import change_times, value_at

_MOST_ROUNDING = 1.5  # steps by which a transit time that is not on the grid may be moved


def pump_faults(ledger: Ledger) -> Iterator[str]:
    pumps = [(index, link) for index, link in enumerate(ledger.problem.links) if link.power or link.min_rate]
    loads = link_loads(ledger) if pumps else None
    for index, link in pumps:
        assert loads is not None
        own = loads.of_link(index)
        for field, cause in (*_rate_faults(link, own), *_run_faults(ledger, link, own)):
            yield f'link "{link.id}", {field}: {cause}'


def tank_faults(ledger: Ledger) -> Iterator[str]:
    if ledger.plan.status == "infeasible" and not (len(ledger.flows) or ledger.plan.shortfalls):
        return
    for node in ledger.problem.nodes:
        if node.min_stock or node.closing_stock:
            yield from (f'node "{node.id}", {field}: {cause}' for field, cause in _stock_faults(ledger, node))


def _rate_faults(link: Link, loads: Loads) -> Iterator[tuple[str, str]]:
    most = link.power[-1][0] if link.power else np.inf
    is_slow = (loads.rate > 1e-7 * link.min_rate) & (loads.rate < link.min_rate * (1 - 1e-6))
    for field, broken, rule in (
        ("power", loads.rate > most * (1 + 1e-6), f"its curve ends at {most:.10g}"),
        ("min_rate", is_slow, f"it must stop or carry {link.min_rate:.10g}"),
    ):
        for row in np.flatnonzero(broken)[:1]:
            yield field, f"{loads.rate[row]:.10g} enters from time {loads.start[row]:.10g}, but {rule}"


def _run_faults(ledger: Ledger, link: Link, loads: Loads) -> Iterator[tuple[str, str]]:
    is_on, instant = loads.rate > 1e-7 * link.min_rate, 1e-9 * ledger.end
    if not (link.min_rate and link.min_run and is_on.any()):
        return
    start, end = loads.start[is_on], loads.end[is_on]
    pauses = start[1:] - end[:-1] > instant
    starts, stops = start[np.append(True, pauses)].tolist(), end[np.append(pauses, True)].tolist()
    runs = [("runs", *run) for run in zip(starts, stops, strict=True) if _could_go_on(ledger, link, run[1])]
    for verb, first, last in (*runs, *(("rests", *rest) for rest in zip(stops, starts[1:], strict=False))):
        if last - first < link.min_run - instant:
            yield "min_run", f"{verb} only from {first:.10g} to {last:.10g}, less than {link.min_run:.10g}"
            return


def _could_go_on(ledger: Ledger, link: Link, time: float) -> bool:
    """Whether neither an outage nor the horizon stops it in the next step."""
    step, instant = ledger.step or 0, 1e-9 * ledger.end
    first, last = time + instant, time + max(step - instant, instant)
    moments = np.clip([first, last, *change_times(link.capacity)], first, last)
    room = min(
        value_at(link.capacity, moments).min(), value_at(link.capacity, moments, just_before=True).min()
    )
    arrival = last + value_at(link.transit, first) + (not ledger.transits_are_whole) * _MOST_ROUNDING * step
    return bool(room >= link.min_rate and arrival <= ledger.end)


def _stock_faults(ledger: Ledger, node: Node) -> Iterator[tuple[str, str]]:
    account = ledger.account(node.id)
    stock, slack = account.stock, ledger.tolerance(account.turnover)
    times = np.unique(np.clip([0, ledger.end, *stock.times, *change_times(node.min_stock)], 0, ledger.end))
    nudge = 1e-12 * ledger.end
    after = (value_at(node.min_stock, times + nudge) - stock.at(times + nudge)) * (times < ledger.end)
    before = (value_at(node.min_stock, times - nudge) - stock.at(times - nudge)) * (times > 0)
    lack = np.maximum(after, before)
    for knot in np.flatnonzero((lack > slack) & bool(node.min_stock))[:1]:
        yield "min_stock", f"holds {lack[knot]:.10g} too little at time {times[knot]:.10g}"
    wanted = node.closing_stock - ledger.missed(node.id, "closing_stock").final
    if ledger.problem.task.fills and stock.final < wanted - slack:
        yield "closing_stock", f"ends with {stock.final:.10g}, but must hold {wanted:.10g}"
