"""Real times and rates to whole numbers on a time grid, and back."""

from solver.grid.grid import Grid, build_grid
from solver.grid.series import NEVER, UNLIMITED, Series
from solver.grid.step import choose_step

__all__ = ["NEVER", "UNLIMITED", "Grid", "Series", "build_grid", "choose_step"]
