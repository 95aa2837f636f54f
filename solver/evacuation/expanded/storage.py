"""Making the engine's flow keep storage limits, which the engine ignores.

The flow is laid on the time-expanded network, and what it holds beyond a limit is cut off. That leaves
excess before the cut and deficits after it, and balancing them moves only the flow nearby. If they cannot
be balanced in the engine's horizon, a long horizon tells how much can be delivered, and bisection finds
the shortest that delivers as much. That is O(log T) maximum flows of O(m T) arcs, each started from the last.
"""

from typing import NamedTuple

import numpy as np

from solver.evacuation.expanded.balancing import balance
from solver.evacuation.outcome import Outcome
from solver.grid import NEVER, Grid, Series
from solver.grid.expanded import ArcCopies, holding_arcs, intake_arcs, link_arcs, link_flows
from solver.grid.memory import require_memory
from solver.model import Ints
from solver.progress import Report
from solver.reachability import Digraph

_BYTES_PER_ARC = 200


class Tables(NamedTuple):
    """A flow, by link or node and by step."""

    entering: Ints
    stock: Ints
    appearing: Ints  # of what is sent
    taken: Ints


def within_storage(grid: Grid, supply: Series, tables: Tables, report: Report) -> tuple[Tables, bool]:
    """From the best flow that ignores the limits, the best that keeps them; and whether time cut it short."""
    limit, too_few = NEVER if grid.horizon is None else grid.horizon, tables.taken.shape[1]
    kept, is_balanced = _fitted(grid, supply, tables, too_few, report)
    if is_balanced:
        return kept, False
    wanted, quiet = tables.taken.sum(), _longest_drive(grid)
    last_change = max(int(each.starts.max(initial=0)) for each in (supply, grid.capacity, grid.transit))
    last_change = max(last_change, int(grid.deadline[grid.deadline < NEVER].max(initial=0)))
    steps = too_few
    while True:
        steps = min(steps + max(steps // 4, quiet), limit)
        best, _ = _fitted(grid, supply, tables, steps, report, may_lose=True)
        # Across a long enough stretch in which nothing moves or changes, any path could have been cut short.
        is_final = best.taken.sum() == wanted or max(best.taken.shape[1], last_change) + quiet <= steps
        if is_final or steps == limit:
            break
    too_few, stride = too_few if best.taken.sum() == wanted else 0, 1
    while too_few + 1 < (enough := best.taken.shape[1]):
        trial = max(enough - stride, (too_few + enough) // 2)
        kept, is_balanced = _fitted(grid, supply, best, trial, report)
        best, too_few, stride = (kept, too_few, 4 * stride) if is_balanced else (best, trial, stride)
    return best, not is_final


def outcome_of(grid: Grid, tables: Tables) -> Outcome:
    steps, taken = tables.taken.shape[1], tables.taken.sum(axis=1)
    links = link_arcs(grid, steps)
    flows = link_flows(grid, steps, links, tables.entering[links.owner, links.step])
    return Outcome(steps, flows, tables.appearing.sum(axis=1), taken, 0 * taken, tables.taken.sum(axis=0))


def _fitted(
    grid: Grid, supply: Series, tables: Tables, steps: int, report: Report, *, may_lose: bool = False
) -> tuple[Tables, bool]:
    """The flow within the limits and so many steps, and whether it could still deliver the same amount."""
    width, nodes = max(steps, tables.taken.shape[1]), grid.node_count
    require_memory(grid, width, _BYTES_PER_ARC * (grid.link_count + 2 * nodes))
    origin, end, amount = nodes * (width + 1), nodes * (width + 1) + 1, tables.taken.sum()
    appears, intake, sinks = supply.dense(width), intake_arcs(grid, width), np.flatnonzero(grid.demand)
    node, step = np.nonzero(appears)
    parts = [
        link_arcs(grid, width),
        holding_arcs(grid, width),
        ArcCopies(node, step, np.full_like(node, origin), node * width + step, node, appears[node, step]),
        intake._replace(upper=intake.upper * (intake.step < steps)),
    ]
    wide = [np.pad(table, ((0, 0), (0, width - table.shape[1]))) for table in tables]
    flows = [table[part.owner, part.step] for table, part in zip(wide, parts, strict=True)]
    # The last arc leads back to the origin, and carries the amount delivered.
    tail = np.concatenate([*(part.tail for part in parts), nodes * width + sinks, [end]])
    head = np.concatenate([*(part.head for part in parts), np.full_like(sinks, end), [origin]])
    upper = np.concatenate([*(part.upper for part in parts), grid.demand[sinks], [amount]])
    flow = np.concatenate([*flows, tables.taken.sum(axis=1)[sinks], [amount]])
    is_balanced = balance(tail, head, upper, flow, report, is_last_fixed=True)
    if may_lose and not is_balanced:
        balance(tail, head, upper, flow, report, is_last_fixed=False)
    pieces = np.split(flow, np.cumsum([len(part.tail) for part in parts]))
    for table, part, piece in zip(wide, parts, pieces, strict=False):
        table[part.owner, part.step] = piece
    used = int(np.flatnonzero(wide[-1].any(axis=0)).max(initial=-1)) + 1
    return Tables(*(table[:, :used] for table in wide)), is_balanced


def _longest_drive(grid: Grid) -> int:
    """In steps, to the farthest sink once nothing changes any more, from anywhere on any link."""
    is_open = grid.capacity.last > 0
    graph, transit = Digraph(grid.tail, grid.head, grid.node_count).only(is_open), grid.transit.last[is_open]
    drives = (graph.distances_to([sink], transit) for sink in np.flatnonzero(grid.demand))
    longest = max(int(each[np.isfinite(each)].max()) for each in drives)
    return longest + int(grid.transit.values.max(initial=0)) + 1
