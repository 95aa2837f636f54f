"""How far each flow and stock of a given plan can fall and rise, as bounds on AP(P).

Where the plan is steady within a piece this is exact. Where it is not, only the slack that lasts the
whole piece counts, so that whatever fits within the bounds can be carried out.
"""

from collections.abc import Iterator

import numpy as np
from msgspec.structs import replace

from solver.analysis.curves import Curve, add
from solver.analysis.ledger import Ledger
from solver.analysis.loads import link_loads
from solver.continuous.cells import CellNetwork, Role
from solver.continuous.partition import SHORTEST
from solver.model import Floats, Ints

_NOISE = 1e-7  # of an amount: less slack than this is rounding error


def slack(ledger: Ledger, network: CellNetwork) -> tuple[Floats, Floats]:
    """For the arcs of the static network on the halves of this one's cells."""
    falls, rises = zip(_arc_slack(ledger, network), _stock_slack(ledger, network), strict=True)
    return np.concatenate(falls), np.concatenate(rises)


def _arc_slack(ledger: Ledger, network: CellNetwork) -> tuple[Floats, Floats]:
    cells, arcs, _ = network
    low, high = np.zeros((2, len(arcs.role)))
    for rows, curve in _running_totals(ledger, network):
        start, end = cells.start[arcs.cell[rows]], cells.end[arcs.cell[rows]]
        if arcs.role[rows[0]] in (Role.DEMAND, Role.KEEP):
            low[rows] = high[rows] = curve.final
        else:
            low[rows], high[rows] = _gain_range(curve, start, end, ledger.end)
    noise = _NOISE * high + 1e-13 * high.max(initial=0)
    fall, rise = (np.where(room > noise, room, 0) for room in (low - arcs.least, arcs.most - high))
    return np.repeat(fall / 2, 2), np.repeat(rise / 2, 2)


def _running_totals(ledger: Ledger, network: CellNetwork) -> Iterator[tuple[Ints, Curve]]:
    """The arcs of each link, and those of each role at each node, with all that has passed along them."""
    cells, arcs, _ = network
    problem, loads = ledger.problem, link_loads(ledger)
    bare = Ledger(
        replace(problem, nodes=tuple(replace(node, supply=0, demand=0) for node in problem.nodes)),
        ledger.plan,
    )
    subject = np.column_stack([arcs.role, arcs.link, cells.node[arcs.cell]])
    edges = np.flatnonzero(np.diff(subject, axis=0).any(axis=1)) + 1
    for rows in filter(len, np.split(np.arange(len(subject)), edges)):
        role, link, node = subject[rows[0]]
        if role == Role.LINK:
            own = loads.of_link(link)
            totals = np.repeat(np.append(0, np.cumsum(own.rate * (own.end - own.start))), 2)
            yield (
                rows,
                Curve(
                    np.concatenate([[0], np.column_stack([own.start, own.end]).ravel(), [ledger.end]]), totals
                ),
            )
            continue
        account = ledger.account(problem.nodes[node].id)
        if role == Role.DRAW:
            unsupplied = bare.account(problem.nodes[node].id).stock
            yield rows, add([account.stock, account.taken, unsupplied.negated()])
        else:
            yield rows, account.stock if role == Role.KEEP else account.taken


def _stock_slack(ledger: Ledger, network: CellNetwork) -> tuple[Floats, Floats]:
    cells = network.cells
    held, drift = np.zeros((2, len(cells.node))), np.zeros(len(cells.node))
    noise = np.zeros_like(drift)
    for index, node in enumerate(ledger.problem.nodes):
        own = slice(*np.searchsorted(cells.node, [index, index + 1]))
        account = ledger.account(node.id)
        held[:, own] = _at_ends(account.stock, cells.start[own], cells.end[own], ledger.end)
        low, high = _gain_range(account.stock, cells.start[own], cells.end[own], ledger.end)
        drift[own], noise[own] = (high - low) / 4, 1e-9 * account.turnover
    closing = cells.is_closing
    held[0, closing], held[1, closing] = held[1, closing], 0

    def along_holdovers(at_ends: Floats) -> Floats:
        """In the middle of each cell, and at its end. A bent stock stays within `drift` of its chord."""
        first, last = np.where(drift > noise, at_ends.min(axis=0) - drift, at_ends)
        rooms = np.column_stack([(first + last) / 2, np.minimum(last, np.roll(first, -1)) * ~closing])
        return np.where(rooms > noise[:, None], rooms, 0).ravel()

    with np.errstate(invalid="ignore"):
        return along_holdovers(held), along_holdovers(np.array([cells.first_room, cells.last_room]) - held)


def _at_ends(curve: Curve, start: Floats, end: Floats, horizon: float) -> Floats:
    """Just inside each cell, or either side of an instant."""
    nudge = np.where(end > start, 1, -1) * 1e-13 * horizon
    return np.array([curve.at(start + nudge), curve.at(end - nudge)])


def _gain_range(curve: Curve, start: Floats, end: Floats, horizon: float) -> tuple[Floats, Floats]:
    """What the curve would gain over each cell at its least slope there, and at its greatest."""
    first, last = _at_ends(curve, start, end, horizon)
    nudge, lengths = SHORTEST * horizon / 8, np.diff(curve.times)
    has_length = lengths > nudge
    if not has_length.any():
        return last - first, last - first
    starts, slopes = curve.times[:-1][has_length], np.diff(curve.values)[has_length] / lengths[has_length]
    low = np.maximum(np.searchsorted(starts, start + nudge, side="right") - 1, 0)
    spans = np.column_stack([low, np.maximum(np.searchsorted(starts, end - nudge), low + 1)]).ravel()
    least, most = (
        np.where(
            end > start, extreme.reduceat(np.append(slopes, 0), spans)[::2] * (end - start), last - first
        )
        for extreme in (np.minimum, np.maximum)
    )
    return least, most
