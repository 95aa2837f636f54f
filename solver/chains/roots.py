"""Where a whole-numbered function turns negative, in few evaluations."""

import math
from collections.abc import Callable
from itertools import count


def last_not_negative(function: Callable[[int], int], low: int, high: int) -> int:
    """An x from `low` to `high - 1` with function(x) >= 0 > function(x + 1).

    Precondition: 0 <= low < high and function(low) >= 0 > function(high). The functions searched here
    are piecewise linear, so a secant usually lands on the answer; halving keeps the worst case logarithmic.
    """
    probes: list[tuple[int, int]] = []
    for attempt in count():
        if high - low <= 1:
            break
        guess = math.isqrt((low + 1) * high) if high > 4 * (low + 1) else (low + high) // 2
        if attempt % 4 and len(probes) > 1 and probes[-1][1] != probes[-2][1]:
            (before, value_before), (last, value) = probes[-2:]
            secant = last + value * (last - before) // (value_before - value)
            guess = secant if low <= secant <= high else guess
        guess = min(max(guess, low + 1), high - 1)
        probes.append((guess, function(guess)))
        low, high = (guess, high) if probes[-1][1] >= 0 else (low, guess)
    return low
