"""From a maximum flow to one that people can follow: no loops, and waiting done at home."""

from collections.abc import Iterator

import numpy as np

from solver.evacuation.state.flow import Flow, ever_holding
from solver.evacuation.state.network import Network
from solver.evacuation.tidying.loops import cut_loops
from solver.evacuation.tidying.reroute import Departures, new_effort, reroute_waits
from solver.evacuation.tidying.waits import Frontier, new_frontier, shift_waits
from solver.model import Ints
from solver.progress import Progress, Report

_MOST_ROUNDS = 4
_MOST_SWEEPS = 30
_LEAST_STATES, _STATES_PER_ARC_STEP = 1_000_000, 2  # that rerouting may search
_BATCH = 256  # vertices between reports


def tidy(network: Network, flow: Flow, sent: Ints, steps: int, report: Report) -> Ints:
    """Changes the flow, whose `stock` becomes its net departures, and returns those.

    They are what leaves less what arrives, by node and step, and so negative where a wait starts.
    """
    net, held = flow.stock, ever_holding(network, flow)
    net[held, :steps] = network.supply.take(held).dense(steps) - np.diff(net[held, :steps], prepend=0)
    net[held, steps:] = 0
    frontier = new_frontier(len(net), steps)
    # A loop that is cut becomes a wait, and a wait that is moved can close a loop.
    for _ in range(_MOST_ROUNDS):
        nodes = _move_waits(flow, net, frontier, report)
        report(Progress("Removing loops"))
        if not cut_loops(network, flow, net, steps):
            break
    else:
        nodes = _move_waits(flow, net, frontier, report)

    if len(nodes):
        supply = np.zeros((network.node_count, steps), np.int64)
        supply[network.sources] = supply_used(network, network.sources, sent, steps)
        departures = Departures(net, supply, np.zeros(len(net), np.int32))
        effort = new_effort(frontier, _LEAST_STATES + _STATES_PER_ARC_STEP * len(network.tail) * steps)
        for done, node in enumerate(nodes.tolist()):
            report(Progress("Removing the last waits", done / len(nodes)))
            reroute_waits(flow, departures, frontier, effort, node)
    return net[: network.node_count, :steps]


def supply_used(network: Network, nodes: Ints, sent: Ints, steps: int) -> Ints:
    """For these nodes and by step: what appears, until that makes up all that each sends."""
    appeared = network.supply.take(nodes).dense(steps).cumsum(axis=1)
    return np.diff(np.minimum(appeared, sent[nodes, None]), prepend=0)


def _move_waits(flow: Flow, net: Ints, frontier: Frontier, report: Report) -> Ints:
    """Returns the nodes where some still start."""
    for sweep in range(_MOST_SWEEPS + 1):
        nodes = np.flatnonzero(net[: flow.node_count].min(axis=1) < 0)
        batches = _batches(nodes, "Removing waits", report)
        if sweep == _MOST_SWEEPS or not sum(shift_waits(flow, net, frontier, batch) for batch in batches):
            break
    return nodes


def _batches(vertices: Ints, stage: str, report: Report) -> Iterator[Ints]:
    for start in range(0, len(vertices), _BATCH):
        report(Progress(stage, start / len(vertices)))
        yield vertices[start : start + _BATCH]
