"""Running totals over time, and when they reach a mark."""

import numpy as np

from solver.analysis.curves import Curve
from solver.model import Floats


def running_total(start: Floats, end: Floats, amount: Floats) -> Curve:
    """Each amount comes evenly over its interval, which must not be empty."""
    times, event = np.unique(np.concatenate([start, end, [0]]), return_inverse=True)
    rate = amount / (end - start)
    rates = np.cumsum(np.bincount(event, np.concatenate([rate, -rate, [0]])))
    return Curve(times, np.append(0, np.cumsum(np.maximum(rates[:-1], 0) * np.diff(times))))


def time_to_reach(curve: Curve, amount: float) -> float | None:
    """When a rising curve first has the amount; None if it never does."""
    reached = np.flatnonzero(curve.values >= amount * (1 - 1e-9))
    if not len(reached):
        return None
    both = slice(max(reached[0] - 1, 0), reached[0] + 1)
    return float(np.interp(amount, curve.values[both], curve.times[both]))
