"""From a maximum flow to one that people can follow: no loops, and waiting done at home."""

from collections.abc import Iterator

from solver.evacuation.state.flow import Flow
from solver.evacuation.state.network import Network
from solver.evacuation.tidying.loops import cut_loops
from solver.evacuation.tidying.reroute import new_sweep, reroute_waits
from solver.evacuation.tidying.waits import net_departures, new_walk, shift_waits, where_waits_start
from solver.model import Ints
from solver.progress import Progress, Report

_MOST_ROUNDS = 4
_MOST_SWEEPS = 30
_BATCH = 256  # vertices between reports


def tidy(network: Network, flow: Flow, steps: int, report: Report) -> Ints:
    """Changes the flow, of which `waiting` then no longer holds, and returns its net departures."""
    net = net_departures(network, flow, steps)
    # A loop that is cut becomes a wait, and a wait that is moved can close a loop.
    for _ in range(_MOST_ROUNDS):
        nodes = _move_waits(network, flow, net, steps, report)
        report(Progress("Removing loops"))
        if not cut_loops(network, flow, net, steps):
            break
    else:
        nodes = _move_waits(network, flow, net, steps, report)

    sweep = new_sweep(network, steps, int((net[nodes] < 0).sum()))
    for done, node in enumerate(nodes.tolist()):
        report(Progress("Removing the last waits", done / len(nodes)))
        reroute_waits(network, flow, net, sweep, node)
    return net[: network.node_count, :steps]


def _move_waits(network: Network, flow: Flow, net: Ints, steps: int, report: Report) -> Ints:
    """Returns the nodes where some still start."""
    walk, nodes = new_walk(network), where_waits_start(network, flow, net, steps)
    for _ in range(_MOST_SWEEPS):
        batches = _batches(nodes, "Removing waits", report)
        if not sum(shift_waits(network, flow, net, walk, batch, steps) for batch in batches):
            break
        nodes = where_waits_start(network, flow, net, steps)
    return nodes


def _batches(vertices: Ints, stage: str, report: Report) -> Iterator[Ints]:
    for start in range(0, len(vertices), _BATCH):
        report(Progress(stage, start / len(vertices)))
        yield vertices[start : start + _BATCH]
