"""Link flows as *runs*: paths that are travelled without a stop, each with its departures.

Problem: write a flow over time, given as intervals, as a sum of path flows.
Method: a node's net outflow sets out there, and its net inflow stops there. From each origin, the
departures of all times travel together as one stream. At a fork the branch that can take the most goes
first, and takes all it can. Conservation leaves room for the rest, so nothing is ever undone. A path is
thus found once, for every moment at which it can be used, which keeps paths few and their windows long.
Preconditions: none. Flow that circles on links of no transit time is nobody's, and may be left out.
Complexity: for each link in the tree of paths from an origin, linear in the intervals on that link.
The number of steps does not matter.
"""

from typing import NamedTuple

import numpy as np

from solver.analysis.intervals import Intervals, offsets, summed, total
from solver.analysis.ledger import Ledger
from solver.model import Floats, Ints

_NOISE = 1e-10  # of the largest rate
_TICKS = 2.0**44  # in the whole of a plan that has no grid


class Runs(NamedTuple):
    origin: Ints
    stop: Ints
    first: Ints  # run i follows links[first[i] : first[i + 1]]
    links: Ints
    transits: Floats  # for each of `links`
    departures: Intervals  # by run

    @property
    def duration(self) -> Floats:
        run = np.repeat(np.arange(len(self.origin)), np.diff(self.first))
        return total(run, self.transits, len(self.origin))


def find_runs(ledger: Ledger, commodity: int = 0) -> Runs:
    from solver.analysis.run_search import STOP, FlowGraph, Streams, trace_runs

    problem, flows, nodes = ledger.problem, ledger.flows, len(ledger.problem.nodes)
    rows = np.flatnonzero((flows.commodity == commodity) & (flows.amount > 0))
    # Whole ticks add up exactly, so that what arrives meets what leaves.
    tick = ledger.step or 2 ** np.ceil(np.log2((flows.end + flows.transit).max(initial=1e-300))) / _TICKS
    start, end, transit = (np.rint(times[rows] / tick) for times in (flows.start, flows.end, flows.transit))
    link, rate = ledger.link_of_row[rows], flows.rate[rows]
    noise = _NOISE * float(rate.max(initial=0))
    tail = np.array([problem.node_index[each.tail] for each in problem.links], np.int64)[link]
    head = np.array([problem.node_index[each.head] for each in problem.links], np.int64)[link]

    leaving, arriving = (
        Intervals(tail, start, end, rate),
        Intervals(head, start + transit, end + transit, -rate),
    )
    net = summed(Intervals._make(map(np.concatenate, zip(leaving, arriving, strict=True))), noise)
    setting_out, stopping = net.where(net.rate > 0), net.where(net.rate < 0)

    # An arc is a link with one transit time, or a node's way of stopping. They are sorted by node.
    stops = np.full(len(stopping.owner), STOP)
    row_tail, row_link, row_head = (
        np.append(tail, stopping.owner),
        np.append(link, stops),
        np.append(head, stops),
    )
    row_transit = np.append(transit, 0 * stops)
    durations, duration = np.unique(row_transit, return_inverse=True)
    keys = (row_tail * (len(problem.links) + 1) + row_link + 1) * len(durations) + duration
    _, sample, arc = np.unique(keys, return_index=True, return_inverse=True)
    carried = summed(
        Intervals(
            arc,
            np.append(start, stopping.start),
            np.append(end, stopping.end),
            np.append(rate, -stopping.rate),
        )
    )

    def streams(intervals: Intervals, owners: int) -> Streams:
        return Streams(
            np.searchsorted(intervals.owner, np.arange(owners + 1)), np.column_stack(intervals[1:])
        )

    arc_tail, arc_transit = row_tail[sample], row_transit[sample]
    first_arc = np.searchsorted(arc_tail, np.arange(nodes + 1))
    arcs = FlowGraph(first_arc, row_head[sample], arc_transit, streams(carried, len(sample)))
    found = trace_runs(arcs, streams(setting_out, nodes), _steadiest_first(setting_out), noise)

    path, row_counts = np.array(found[0], np.int64), np.array(found[1], np.int64)
    starts, ends, rates = np.array(found[2], np.float64).reshape(-1, 3).T
    is_stop = arcs.head[path] == STOP
    last = np.flatnonzero(is_stop)
    return Runs(
        origin=arc_tail[path[np.append(0, last + 1)[:-1]]],
        stop=arc_tail[path[last]],
        first=offsets(np.diff(last, prepend=-1) - 1),
        links=row_link[sample][path[~is_stop]],
        transits=arc_transit[path[~is_stop]] * tick,
        departures=Intervals(np.repeat(np.arange(len(last)), row_counts), starts * tick, ends * tick, rates),
    )


def _steadiest_first(setting_out: Intervals) -> Ints:
    """Long, steady departures need room that is not yet in pieces; ragged ones fit into what is left."""
    origins, pieces = np.unique(setting_out.owner, return_counts=True)
    return origins[np.argsort(pieces, kind="stable")]
