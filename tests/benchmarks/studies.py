"""Ranking every link of the built-in town, on one core and on two, and its contraflow advice.

Run with `python -m tests.benchmarks.studies`. Each run has a fresh process, so that one core pays for
loading the solver just as the workers on two cores do. One core and two take turns, and each has the middle
of nine times.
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
from solver.analysis.score import measure

MOST_SECONDS, LEAST_SPEED_UP = 60, 1.7
ROUNDS = 9


def timed(study, cores):
    started = time.perf_counter()
    findings = list(run_study(study, cores=cores))
    return findings, time.perf_counter() - started


def timed_afresh(study, cores):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        return fresh.submit(timed, study, cores).result()


def main():
    town = open_project(TOWN)[0].problem()
    measure(town)  # Compiles the kernels, if this is the first run.
    ranking, contraflow = WeakestLinks(town), Contraflow(town, most=5)
    rounds = [[timed_afresh(ranking, cores) for cores in (1, 2)] for _ in range(ROUNDS)]
    (serial, one), (parallel, two) = (
        sorted(runs, key=lambda run: run[1])[ROUNDS // 2] for runs in zip(*rounds, strict=True)
    )
    print("Speed-up in each round:", *(f"{first[1] / second[1]:.2f}" for first, second in rounds))
    advice, advising = timed_afresh(contraflow, cores=2)
    are_same = ranking.ranked(serial) == ranking.ranked(parallel)
    print(f"{len(town.links):,} links in {len(serial):,} roads\n")
    print(f"{'Weakest links, one core':32}{one:7.1f} s")
    print(f"{'Weakest links, two cores':32}{two:7.1f} s   target: under {MOST_SECONDS} s")
    print(f"{'Speed-up':32}{one / two:7.2f}     target: at least {LEAST_SPEED_UP}")
    print(f"{'Same ranking':32}{'yes' if are_same else 'NO':>7}")
    print(f"{'Contraflow, at most 5 roads':32}{advising:7.1f} s\n\n{contraflow.headline(advice)}")
    return 0 if are_same and two < MOST_SECONDS and one / two >= LEAST_SPEED_UP else 1


if __name__ == "__main__":
    sys.exit(main())
