"""A plan's traffic with officers at only some junctions: a quick model of the queues that then form.

Method: store and forward. Each road holds what fits on it, and sends on at most what its turns pass and the
next roads have room for. Its traffic divides in the plan's shares and stays in line, so one full way blocks
the rest. Without an officer a turn has one lane unless it is the way ahead, keeps to its sign or signal, and
passes exponentially less the more traffic it must give way to. With one it has the plan's capacity.
Invariant: vehicles are neither made nor lost.
Complexity: O(T (r + t + c)) for T steps, r roads, t turns in use and c pairs of them that conflict.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import kernel
from solver.model import Floats, Ints


class Roads(NamedTuple):
    """Amounts are vehicles, and rates are per step. A home is a road that leads onto its first link."""

    pace: Floats  # the share of those on it who reach its end in one step
    entry: Floats  # the most that may enter
    room: Floats
    closing: Floats  # the step from which those who enter are late
    first: Ints  # road i has the turns from first[i] up to first[i + 1]
    setting_off: Floats  # by step and home; the homes come first


class Choices(NamedTuple):
    """The turns in use."""

    onward: Ints  # a road; the last stands for safety
    share: Floats  # of its approach's traffic
    junction: Ints
    managed: Floats  # its capacity with an officer
    unaided: Floats  # and without, when nothing is in its way
    first: Ints  # turn i gives way to the turns yields_to[first[i] : first[i + 1]]
    yields_to: Ints
    hindrance: Floats  # of each vehicle there: the capacity falls by e to the power of their sum


@kernel
def run_traffic(roads: Roads, turns: Choices, has_officer: np.ndarray, steps: int) -> tuple[int, float]:
    """The step by which the last has arrived, at most `steps`; and how many met a road after it closed."""
    count, last_start = len(roads.pace), len(roads.setting_off)
    held, able, wanted = np.zeros(count + 1), np.zeros(count), np.zeros(count + 1)
    admitted, passing = np.ones(count + 1), np.zeros(len(turns.onward))
    everyone, late = 0.0, 0.0
    for step in range(steps):
        for home in range(roads.setting_off.shape[1] if step < last_start else 0):
            held[home] += roads.setting_off[step, home]
            everyone += roads.setting_off[step, home]
        for road in range(count):
            able[road] = held[road] * roads.pace[road] if held[road] > 1e-6 else 0.0
            for turn in range(roads.first[road], roads.first[road + 1] if able[road] else 0):
                most = turns.managed[turn]
                if not has_officer[turns.junction[turn]]:
                    hindrance = 0.0
                    for pair in range(turns.first[turn], turns.first[turn + 1]):
                        hindrance += passing[turns.yields_to[pair]] * turns.hindrance[pair]
                    most = turns.unaided[turn] * (np.exp(-hindrance) if hindrance else 1.0)
                able[road] = min(able[road], most / turns.share[turn])
            for turn in range(roads.first[road], roads.first[road + 1] if able[road] else 0):
                wanted[turns.onward[turn]] += able[road] * turns.share[turn]
        for road in range(count):
            free = max(min(roads.entry[road], roads.room[road] - held[road]), 0.0)
            admitted[road], wanted[road] = free / wanted[road] if wanted[road] > free else 1.0, 0.0
        for road in range(count):
            going = able[road]
            for turn in range(roads.first[road], roads.first[road + 1]):
                going = min(going, able[road] * admitted[turns.onward[turn]])
            held[road] -= going
            for turn in range(roads.first[road], roads.first[road + 1]):
                onward, passing[turn] = turns.onward[turn], going * turns.share[turn]
                held[onward] += passing[turn]
                late += passing[turn] if onward < count and step >= roads.closing[onward] else 0.0
        if step >= last_start and held[count] > everyone - 1:
            return step + 1, late
    return steps, late
