"""The least whole number at which a falling quantity reaches 0, where each look at it is dear."""

import math
from collections.abc import Callable


def first_zero(
    excess: Callable[[int], float], start: int, limit: int, is_hopeless: Callable[[int], bool]
) -> int | None:
    """None if there is none from `start` to `limit`, or once `is_hopeless` says that none lies further on.

    What is left undone falls nearly in a straight line as the horizon grows, so the line through the last
    two misses usually lands next to the answer. Doubling and halving keep the worst case logarithmic.
    """
    misses: list[tuple[int, float]] = []
    trial = start
    while (size := excess(trial)) > 0:
        misses.append((trial, size))
        guess = _crossing(misses)
        is_slow = len(misses) > 1 and (guess > 4 * trial or len(misses) % 4 == 0)
        if trial >= limit or (is_slow and is_hopeless(trial)):
            return None
        stride = 2 ** max(len(misses) - 3, 0)
        trial = min(max(trial + stride, int(min(guess, 2 * trial + 1)) if len(misses) > 1 else 0), limit)
    enough, looks = trial, 0
    while misses and (width := enough - misses[-1][0]) > 1:
        guess, looks = _crossing(misses), looks + 1
        trial = int(min(guess, enough - 1)) if guess <= enough and looks % 3 else enough - width // 2
        if (size := excess(trial)) > 0:
            misses.append((trial, size))
        else:
            enough = trial
    return enough


def _crossing(misses: list[tuple[int, float]]) -> float:
    """Where the line through the last two misses reaches 0, rounded up."""
    if len(misses) < 2:
        return math.inf
    (earlier, higher), (later, lower) = misses[-2:]
    if not lower < higher < math.inf:
        return math.inf
    return later + max(math.ceil(lower * (later - earlier) / (higher - lower) - 1e-6), 1)
