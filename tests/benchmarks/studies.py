"""Weakest links and contraflow advice, on the built-in town and on a county with departure curves and floods.

Run with `python -m tests.benchmarks.studies`. Each run has a fresh process, and pays for starting its
workers. The times are on the clock, and the middle of three.
"""

import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor

from planner_app.examples import TOWN
from planner_app.files import open_project
from planner_app.study.reversals import Contraflow
from planner_app.study.study import run_study
from planner_app.study.weakest import WeakestLinks
from tests.support import SHARED

MOST_SECONDS = {WeakestLinks: 60, Contraflow: 30}
ROUNDS = 3


def timed(study, cores):
    started = time.perf_counter()
    findings = list(run_study(study, cores=cores))
    return time.perf_counter() - started, study.headline(findings)


def timed_afresh(study, cores):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        return fresh.submit(timed, study, cores).result()


def main():
    timed(WeakestLinks(open_project(TOWN)[0].problem()), 1)  # Compiles the kernels, if this is the first run.
    are_met = True
    for path in (TOWN, SHARED / "benchmarks" / "brawley.clearway"):
        problem = open_project(path)[0].problem()
        for study in (WeakestLinks(problem), Contraflow(problem, most=5)):
            one, alone = timed_afresh(study, 1)
            two, headline = sorted(timed_afresh(study, 2) for _ in range(ROUNDS))[ROUNDS // 2]
            target = MOST_SECONDS[type(study)]
            print(f"{path.stem}, {type(study).__name__}: {one:.1f} s on one core, {two:.1f} s on two", end="")
            print(f" (target {target} s)\n    {headline}", flush=True)
            are_met &= two < target and headline == alone
    return int(not are_met)


if __name__ == "__main__":
    sys.exit(main())
