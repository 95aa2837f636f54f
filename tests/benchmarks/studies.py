"""Ranking every link of the built-in town, on one core and on two, and its contraflow advice.

Run with `python -m tests.benchmarks.studies`. Times include starting the worker processes.
"""

import sys
import time

from planner_app.examples import TOWN
from planner_app.files import open_project
from planner_app.study.reversals import Contraflow
from planner_app.study.study import run_study
from planner_app.study.weakest import WeakestLinks
from solver import solve
from solver.analysis.outcome import measure

MOST_SECONDS, LEAST_SPEED_UP = 60, 1.7


def timed(study, cores):
    started = time.perf_counter()
    findings = list(run_study(study, cores=cores))
    return findings, time.perf_counter() - started


def main():
    town = open_project(TOWN)[0].problem()
    solve(town), measure(town)  # Compiles the kernels, if this is the first run.
    ranking, contraflow = WeakestLinks(town), Contraflow(town, most=5)
    serial, one = timed(ranking, cores=1)
    parallel, two = timed(ranking, cores=2)
    advice, advising = timed(contraflow, cores=2)
    are_same = ranking.ranked(serial) == ranking.ranked(parallel)
    solves = sum(loss.is_used for loss in serial)
    print(f"{len(town.links):,} links in {len(serial):,} roads, of which {solves:,} need a solve\n")
    print(f"{'Weakest links, one core':32}{one:7.1f} s")
    print(f"{'Weakest links, two cores':32}{two:7.1f} s   target: under {MOST_SECONDS} s")
    print(f"{'Speed-up':32}{one / two:7.2f}     target: at least {LEAST_SPEED_UP}")
    print(f"{'Same ranking':32}{'yes' if are_same else 'NO':>7}")
    print(f"{'Contraflow, at most 5 roads':32}{advising:7.1f} s\n\n{contraflow.headline(advice)}")
    return 0 if are_same and two < MOST_SECONDS and one / two >= LEAST_SPEED_UP else 1


if __name__ == "__main__":
    sys.exit(main())
