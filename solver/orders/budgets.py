"""How much each way, and each junction, may carry if the order is to end by a target.

On a forest, a way lets its load through in time exactly if, at every moment, what has yet to come could
still cross it and reach safety by the target. Holding the shape of its traffic over time fixed, that is a
limit on its load. The shape is that of the order in hand with no queues; for a way that is little used, it
is that of everyone's setting off.
Complexity: O(T) for each way that is busy or whose capacity varies, and O(1) for the others.
"""

from typing import NamedTuple

import numpy as np

from solver.grid import NEVER
from solver.model import Floats
from solver.orders.network import BOUNDLESS, NOISE, Network
from solver.orders.queues import PASSED
from solver.orders.timing import Timing
from solver.reachability import Mask

_STRAGGLERS = 0.1  # of a load. If these alone are late, the cause is their drive and not the way's capacity.
_BUSY = 0.3  # of a budget
_LEAST_SPAN = 0.05  # of the target


class Budgets(NamedTuple):
    """By way, and then for each node as a whole."""

    carried: Floats
    most: Floats
    rate: Floats  # the highest capacity that it can use
    span: Floats  # the steps for which, in effect, it can be kept full
    is_hard: Mask  # whether an excess finds it shut or full, and is not merely a little late


def find_budgets(timing: Timing, target: float, pace: float) -> Budgets:
    """Roads that stay open are held to `pace` times the target. Leaves `timing` unhindered."""
    network, load = timing.network, timing.run(is_hindered=False).tally[:, PASSED]
    node = np.append(network.tail, np.arange(network.safety))
    carried = np.append(timing.shares() * load[network.tail], load)
    rate = np.append(network.capacity.highest, network.through)
    usable_rate = np.minimum(rate, np.append(_widest_turns(network), network.through))
    drive = np.append(timing.trip[network.head] + network.transit.first, timing.trip[:-1])
    latest, everyone = np.maximum(target - drive, 0), _setting_off(network, timing.steps)

    samples = np.linspace(0, target, 100)
    paced = np.maximum(pace * target - drive, 0)
    span = np.interp(paced, samples, _spans(everyone[None], samples, target))
    busy = np.flatnonzero(carried > _BUSY * usable_rate * span + NOISE)
    span[busy] = _spans(timing.sent[node[busy]], paced[busy], target)
    most = np.minimum(rate * span, BOUNDLESS)

    closing = network.closing
    ways = np.flatnonzero(network.capacity.series.varies | (closing < NEVER))
    time = np.arange(timing.steps)
    open_until = np.minimum(np.maximum(latest[ways], _LEAST_SPAN * target), closing[ways])
    room = _from_now(network.capacity.series.take(ways).dense(timing.steps) * (time < open_until[:, None]))
    is_final = np.count_nonzero(room, axis=1) < np.minimum(latest[ways], timing.steps) - 1
    shape = np.where(load[node[ways], None] > NOISE, timing.sent[node[ways]], everyone)
    ignored = np.where(is_final, 1e-3, _STRAGGLERS)[:, None]
    most[ways] = np.minimum(most[ways], _least_ratio(room, shape, ignored) + NOISE)

    is_hard = np.zeros(len(most), np.bool_)
    is_hard[ways] = is_final
    shelters = np.flatnonzero(network.room < most[: len(network.room)])
    most[shelters], is_hard[shelters] = network.room[shelters], True
    return Budgets(carried, most, usable_rate, span, is_hard)


def _spans(shape: Floats, latest: Floats, target: float) -> Floats:
    left = np.maximum(latest[:, None] - np.arange(shape.shape[1]), _LEAST_SPAN * target)
    return _least_ratio(left, shape, _STRAGGLERS)


def _least_ratio(room: Floats, shape: Floats, ignored: Floats | float) -> Floats:
    """The largest load of each shape for which, at every step, what is still to come fits the room left."""
    to_come = _from_now(shape)
    to_come /= np.maximum(to_come[:, :1], NOISE)
    ratios = np.where(to_come > ignored, room / np.maximum(to_come, ignored), BOUNDLESS)
    return ratios.min(axis=1, initial=BOUNDLESS)


def _from_now(rates: np.ndarray) -> Floats:
    return np.cumsum(rates[:, ::-1], axis=1)[:, ::-1]


def _setting_off(network: Network, steps: int) -> Floats:
    """All who become ready in each step."""
    inflow = network.inflow.series
    starting, ending = (
        np.bincount(np.minimum(times, steps), inflow.values, steps + 1)
        for times in (inflow.starts, inflow.ends)
    )
    released = np.bincount(np.minimum(network.release, steps - 1), network.supply, steps)
    return np.cumsum(starting - ending)[:steps].clip(0) + released


def _widest_turns(network: Network) -> Floats:
    """By way: the capacity of the best turn at its end."""
    widest, has_turns = np.full(len(network.tail), BOUNDLESS), np.diff(network.first_turn) > 0
    if has_turns.any():
        widest[has_turns] = np.maximum.reduceat(network.turns, network.first_turn[:-1][has_turns])
    return np.maximum(widest, NOISE)
