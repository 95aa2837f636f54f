"""Refusing a grid that would not fit in memory, before any of it is built."""

import math

from solver.grid.grid import Grid
from solver.model import Fault, ProblemError


def steps_that_fit(bytes_per_step: float) -> int:
    import psutil

    return int(0.8 * psutil.virtual_memory().available / max(bytes_per_step, 1))


def require_memory(grid: Grid, steps: int, bytes_per_step: float) -> None:
    most = steps_that_fit(bytes_per_step)
    if steps > most:
        needed = 2 * grid.step * steps / max(most, 1)
        digit = 10.0 ** math.floor(math.log10(needed))
        cause = (
            f"{steps:,} steps of {grid.step:g} need {steps * bytes_per_step / 1e9:,.1f} GB, "
            f"more than is free; a step of {math.ceil(needed / digit) * digit:g} would fit"
        )
        raise ProblemError(Fault("problem", "", "step", cause))
