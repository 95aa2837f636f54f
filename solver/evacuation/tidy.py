"""From a maximum flow to one that people can follow: no loops, and waiting done at home."""

from collections.abc import Iterator

import numpy as np

from solver.evacuation.flow import Flow
from solver.evacuation.loops import new_trace, trace_sources
from solver.evacuation.network import Network
from solver.evacuation.reroute import new_sweep, reroute_waits
from solver.evacuation.waits import net_departures, new_walk, shift_waits
from solver.model import Ints
from solver.progress import Progress, Report

_MOST_SWEEPS = 30
_BATCH = 256  # vertices between reports


def tidy(network: Network, flow: Flow, steps: int, report: Report) -> tuple[Flow, Ints]:
    """The tidied flow, of which only `entering` holds, and its net departures. Uses up the old flow."""
    trace = new_trace(network, flow)
    for sources in _batches(np.flatnonzero(network.supply), "Removing loops", report):
        trace_sources(network, flow, trace, sources)
    flow = flow._replace(entering=trace.kept)

    net = net_departures(network, flow, steps)
    walk = new_walk(network)
    for _ in range(_MOST_SWEEPS):
        batches = _batches(_where_waits_start(network, net), "Removing waits", report)
        if not sum(shift_waits(network, flow, net, walk, nodes, steps) for nodes in batches):
            break

    nodes = _where_waits_start(network, net)
    sweep = new_sweep(network, steps, int((net[nodes] < 0).sum()))
    for done, node in enumerate(nodes.tolist()):
        report(Progress("Removing the last waits", done / len(nodes)))
        reroute_waits(network, flow, net, sweep, node)
    return flow, net[: network.node_count, :steps]


def _where_waits_start(network: Network, net: Ints) -> Ints:
    return np.flatnonzero(net[: network.node_count].min(axis=1) < 0)


def _batches(vertices: Ints, stage: str, report: Report) -> Iterator[Ints]:
    for start in range(0, len(vertices), _BATCH):
        report(Progress(stage, start / len(vertices)))
        yield vertices[start : start + _BATCH]
