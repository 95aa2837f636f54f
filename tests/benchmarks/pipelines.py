"""A month of pumping on 60 nodes and 100 pipes with hourly tariffs, against HiGHS on a uniform grid.

Run with `python -m tests.benchmarks.pipelines`. HiGHS gets the coarsest grid whose optimum is within
the same 0.1 % of our lower bound, and only that one solve is timed. It proves no bound of its own.
With `--sloping` the tariffs run in straight lines from hour to hour, which takes HiGHS many minutes.
"""

import sys
import time

from scipy.optimize import linprog

from solver import check_plan, solve
from tests.solver.continuous.fine_grid import grid_program
from tests.solver.continuous.networks import pipeline_system

SEEDS = (1, 2, 3)
GAP, MOST_SECONDS, LEAST_RATIO = 1e-3, 10, 5


def timed(work):
    started = time.process_time()
    result = work()
    return result, time.process_time() - started


def highs(problem, lower_bound):
    """The step, cost and seconds of the first grid that is accurate enough."""
    step = 1
    while True:
        program = grid_program(problem, step)
        result, seconds = timed(lambda program=program: linprog(**program))
        if result.fun <= lower_bound * (1 + GAP):
            return step, result.fun, seconds
        step /= 2


def main(sloping):
    solve(pipeline_system(0, days=3))  # compiles the kernels
    print("seed   gap %   our cost  CPU s | step h  HiGHS cost  CPU s | ratio")
    is_met = True
    for seed in SEEDS[: 1 if sloping else None]:
        problem = pipeline_system(seed, sloping=sloping, gap=GAP)
        plan, ours = timed(lambda problem=problem: solve(problem))
        assert check_plan(problem, plan) == []
        gap = plan.cost / plan.lower_bound - 1
        print(f"{seed:4} {100 * gap:7.4f} {plan.cost:10,.0f} {ours:6.2f} |", end=" ", flush=True)
        step, cost, theirs = highs(problem, plan.lower_bound)
        print(f"{step:6g} {cost:11,.0f} {theirs:6.2f} | {theirs / ours:5.1f}")
        is_met &= gap <= GAP and ours < MOST_SECONDS and theirs >= LEAST_RATIO * ours
    print(
        f"Target: a gap of {GAP:.1%} in under {MOST_SECONDS} s, {LEAST_RATIO} times sooner:",
        "met" if is_met else "MISSED",
    )
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main("--sloping" in sys.argv))
