"""What a plan takes for granted, for a reader who has not seen its input."""

import math

import numpy as np

from planner_app.results.review import Review
from planner_app.results.summary import BEST_CASE, headline
from planner_app.results.terms import is_evacuation
from planner_app.results.ticks import clock, clock_span
from solver.analysis.intervals import joined
from solver.model import phrases, total


def assumptions(review: Review) -> list[str]:
    problem = review.problem
    said = [
        BEST_CASE
        if is_evacuation(problem)
        else "The plan is the best case: it is carried out exactly as given.",
        problem.task.traits.aim.format(horizon=phrases.duration(problem, problem.task.horizon or 0)),
        f"The network has {len(problem.nodes):,} nodes and {len(problem.links):,} links. Each link carries "
        "up to its capacity in its stated time, however full it is. Accidents and breakdowns are left out.",
        _starts(review),
        _destinations(review),
        _closures(review),
        headline(problem, review.plan).method,
        "Amounts are rounded to whole numbers that keep each source's and each destination's total."
        * bool((review.routes.count != review.routes.amount).any()),
        f"Data: {problem.credit}" * bool(problem.credit),
    ]
    return [sentence for sentence in said if sentence]


def _starts(review: Review) -> str:
    problem = review.problem
    sources = [node for node in problem.nodes if 0 < total(node.supply) < math.inf]
    said = []
    if sources:
        supply = phrases.amount(problem, sum(total(node.supply) for node in sources))
        latest = max(node.release for node in sources)
        ready = f"the last of it ready at {clock(problem, latest)}" if latest else "all ready at the start"
        said.append(f"The supply is {supply}, at {_places(len(sources))}, {ready}.")
    if endless := [node.label for node in problem.nodes if total(node.supply) == math.inf]:
        said.append(f"Any amount can be drawn from {phrases.listing(endless)}.")
    if flowing := sum(bool(node.inflow) for node in problem.nodes):
        said.append(f"At {_places(flowing)} amounts appear, or are used up, over time.")
    return " ".join(said)


def _destinations(review: Review) -> str:
    sinks = [
        (review.names.place(place), total(node.demand))
        for place, node in enumerate(review.problem.nodes)
        if node.demand
    ]
    exits = [name for name, room in sinks if room == math.inf]
    limited = [f"{name} ({phrases.number(room)})" for name, room in sinks if room < math.inf]
    verb = "Demands to be met" if review.problem.task.goal == "fill" else "Room is limited at"
    parts = [f"Any amount can go to {phrases.listing(exits, 8)}." * bool(exits)]
    return " ".join(filter(None, [*parts, f"{verb}: {phrases.listing(limited, 8)}." * bool(limited)]))


def _closures(review: Review) -> str:
    closed = joined(review.usage.closed._replace(end=review.usage.closed.end.clip(max=2 * review.end)))
    closed = closed._replace(end=np.where(closed.end < 2 * review.end, closed.end, math.inf))
    intervals = dict.fromkeys(
        f"{review.names.link(link)} ({clock_span(review.problem, start, end)})"
        for link, start, end, _ in zip(*closed.where(closed.start < review.end), strict=True)
    )
    return f"Closed: {phrases.listing(list(intervals), 8)}." * bool(intervals)


def _places(count: int) -> str:
    return f"{count:,} place{'s' * (count != 1)}"
