"""Orders against the best plan: on towns, and on small networks whose true best is known.

Run with `python -m tests.benchmarks.orders`, which takes about two minutes. `--towns` or `--small` runs one
half; `--all` adds more towns and seeds. Times are processor seconds with the kernels loaded, and include the
plan with no limit. The towns are read from ../shared/benchmarks, or the folder in CLEARWAY_BENCHMARKS.
"""

import os
import sys
import time
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from planner_app.examples import TOWN
from planner_app.files import open_project
from planner_app.results.review import Review
from solver import check_plan, solve
from tests.planner_app.results.orders.replay import replay
from tests.solver.orders.small_towns import most_saved, small_town, true_best

FOLDER = Path(os.environ.get("CLEARWAY_BENCHMARKS") or Path(__file__).parents[3] / "shared" / "benchmarks")

# The problem, the splits, and the targets: times the best, and seconds.
TOWNS = [
    ("beatty", 0, 1.03, 2),
    ("el-centro", 0, 1.12, 10),
    ("el-centro", 20, 1.04, 10),
    ("imperial-valley", 30, 1.08, 60),
    ("el-centro-full", 0, None, None),
    ("town", 0, None, None),
]
MORE_TOWNS = [
    ("imperial-valley", 0),
    ("gold-coast", 0),
    ("gold-coast", 30),
    ("chicago-sketch", 0),
    ("chicago-sketch", 30),
]


def with_splits(problem, splits):
    return replace(problem, task=replace(problem.task, splits=splits))


def towns(rows):
    print(
        f"{'Problem':18}{'Splits':>7}{'Used':>6}{'Time':>8}{'Best':>8}{'Ratio':>7}{'90 %':>8}{'Seconds':>9}"
    )
    for name, splits, most_ratio, most_seconds in rows:
        path = TOWN if name == "town" else FOLDER / f"{name}.json"
        if not path.exists():
            print(f"{name:18}not found")
            continue
        problem = with_splits(open_project(path)[0].problem(), splits)
        started = time.process_time()
        plan = solve(problem)
        seconds, ratio = time.process_time() - started, plan.horizon / plan.lower_bound
        review = Review(problem, plan)
        nine_tenths = review.milestones.get(90, np.nan)
        figures = f"{plan.horizon:8.1f}{plan.lower_bound:8.1f}{ratio:7.3f}{nine_tenths:8.1f}{seconds:9.1f}"
        remarks = [f"target: {most_ratio} in {most_seconds} s"] * bool(most_ratio)
        remarks += [as_worded(review)] if name in ("beatty", "el-centro", "town") else []
        remarks += [f"{sum(plan.stranded.values()):,.0f} stranded"] * bool(plan.stranded)
        print(
            f"{name:18}{splits:7}{len(plan.order.divisions):6}{figures}",
            *remarks,
            *check_plan(problem, plan)[:1],
            sep="   ",
        )


def as_worded(review):
    """Minutes until the last arrives: for drivers who read the notices' maps too, and only their words."""
    arrows = {node: link for node, link in review.plan.order.arrows.items() if link}
    handouts = review.problem, review.briefing.notices, review.briefing.cards
    with_maps, without = (max(replay(*handouts, each))[0] for each in (arrows, None))
    return f"replayed: {with_maps:.1f}, by words alone {without:.1f}"


def small(seeds):
    """The true best may time every vehicle as it likes, so some of a gap is the price of simple rules."""
    print(f"\n{'Small networks':28}{'Splits':>7}{'Best':>9}{'Mean gap':>10}{'Worst':>8}{'Save fewer':>12}")
    for features in ((), ("curves", "closures", "shelters")):
        for splits in (0, 1, 2):
            gaps, fewer = [], 0
            for seed in range(seeds):
                problem = small_town(seed, features, splits=splits)
                plan = solve(problem)
                assert not check_plan(problem, plan)
                gaps.append(plan.horizon / true_best(problem, splits, plan) - 1)
                fewer += bool(plan.stranded) and most_saved(problem, splits, 80) > plan.moved + 1e-3
            best = f"{gaps.count(0)}/{seeds}"
            name = ", ".join(features) or "plain"
            print(f"{name:28}{splits:7}{best:>9}{np.mean(gaps):10.1%}{max(gaps):8.1%}{fewer:12}")


def main():
    is_long = "--all" in sys.argv
    solve(with_splits(open_project(TOWN)[0].problem(), 1))  # Loads the kernels.
    if "--small" not in sys.argv:
        towns(TOWNS + [(*row, None, None) for row in MORE_TOWNS] * is_long)
    if "--towns" not in sys.argv:
        small(30 if is_long else 12)


if __name__ == "__main__":
    main()
