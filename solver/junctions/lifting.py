"""A plan on a network in which every turn is a link, so that its routes take the turns that it counts on."""

import numpy as np
from msgspec.structs import replace

from solver.analysis.ledger import Ledger
from solver.junctions.expansion import Parts
from solver.junctions.streams import Streams, Traffic
from solver.junctions.turns import turn_table
from solver.model import Floats, Flows, Ints, Plan, Problem

_NOISE = 1e-9


def with_turns(problem: Problem, plan: Plan) -> tuple[Problem, Plan, Ints]:
    """The real nodes and links come first. Also gives the real node of every node."""
    ledger, parts = Ledger(problem, plan), Parts(problem)
    traffic, flows = Traffic(ledger, turn_table(problem)), ledger.flows
    columns = [(ledger.link_of_row, flows.start, flows.end, flows.rate, flows.transit)]
    junctions = list(range(len(problem.nodes)))
    for streams in traffic.streams(traffic.mixing | traffic.restricted):
        for tail, head, amounts in _parts_of(parts, streams):
            if len(used := np.flatnonzero(amounts > _NOISE)):
                start, end = streams.times[used], streams.times[used + 1]
                link = np.full(len(used), parts.join(tail, head))
                columns.append((link, start, end, amounts[used] / (end - start), 0 * start))
        junctions += [streams.junction] * (len(parts.nodes) - len(junctions))
    link, start, end, rate, transit = map(np.concatenate, zip(*columns, strict=True))
    larger = parts.problem()
    lifted = Flows(tuple(larger.link_index), link, start, end, rate, transit, np.zeros_like(link))
    return larger, replace(plan, flows=lifted), np.array(junctions, np.int64)


def _parts_of(parts: Parts, streams: Streams) -> list[tuple[str, str, Floats]]:
    """The ends of each stream, and its amounts."""
    junction, node = streams.junction, parts.real.nodes[streams.junction]
    # Those who stay get a node of their own, or a route could pass through it and on by any turn.
    stop = parts.add_node(junction, "stop")
    parts.nodes[-1] = replace(parts.nodes[-1], demand=node.demand, deadline=node.deadline)
    ends = [parts.end_apart(junction, link) for link in streams.approaches.tolist()]
    starts = [parts.start_apart(junction, link) for link in streams.ways.tolist()]
    waiting = (streams.arriving - streams.turning.sum(axis=1)).cumsum(axis=1)
    staying = np.diff(np.minimum.accumulate(waiting[:, ::-1], axis=1)[:, ::-1], prepend=0)
    return [
        *((ends[i], starts[j], streams.turning[i, j]) for i, j in np.ndindex(streams.turning.shape[:2])),
        *((end, stop, amounts) for end, amounts in zip(ends, staying, strict=True)),
        *((node.id, start, amounts) for start, amounts in zip(starts, streams.setting_off, strict=True)),
    ]
