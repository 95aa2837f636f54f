"""Suggesting stages: holding back the zones whose people would otherwise only stand in queues.

Zones are taken in turn, the farthest from safety first. Each gets the longest of a few round delays with
which nobody more is lost, the end is no later, and queues shrink by much more than arrivals slip.
A delay never takes more than half of the time to spare at a place that danger or a closure will reach.
Complexity: a few timings downstream of each zone.
"""

from collections.abc import Iterator

import numpy as np

from solver.model import Ints
from solver.orders.goal import Goal
from solver.orders.queues import END, LAST, LATENESS, WAITED
from solver.orders.timing import Timing

_MOST_SLIP = 0.1  # item-steps of later arrival, for each of waiting that is saved
_LEAST_GAIN = 0.5  # of the delay, in waiting saved for each of the zone's people
_MOST_STAGES = 6


def hold_back(timing: Timing, goal: Goal) -> Iterator[float]:
    """Lengthens the delays in `timing.rules`, giving the part that is done after each zone."""
    network, rules, first = timing.network, timing.rules, timing.run().score()
    shut = network.onset.copy()
    np.minimum.at(shut, network.tail[rules.weight > 0], network.closing[rules.weight > 0])
    latest = np.maximum(timing.tally[:, LAST], (timing.tally[:, LAST] + shut) / 2)
    stage = goal.stage * max(first.steps // (2 * _MOST_STAGES * goal.stage), 1)

    def helps(homes: Ints, nodes: Ints, delay: int) -> bool:
        sent, tally, lost = timing.sent[nodes], timing.tally[nodes], timing.lost[nodes].sum()
        rules.delay[homes] += delay
        now = timing.run(nodes).tally[nodes]
        saved, slip = (tally - now)[:, WAITED].sum(), (now - tally)[:, LATENESS].sum()
        is_safe = timing.lost[nodes].sum() <= lost + 1e-7 and np.all(now[:, LAST] <= latest[nodes])
        is_worth_it = saved >= max(_LEAST_GAIN * delay * network.people[homes].sum(), slip / _MOST_SLIP)
        if is_safe and is_worth_it and now[:, END].max() <= first.steps:
            return True
        rules.delay[homes] -= delay
        timing.sent[nodes], timing.tally[nodes] = sent, tally
        return False

    zones = sorted(goal.zones.values(), key=lambda homes: -timing.trip[homes].mean())
    for number, homes in enumerate(zones, 1):
        nodes = timing.in_order(homes)
        for stages in (4, 2, 1):
            helps(homes, nodes, stages * stage)
        yield number / len(zones)
