"""What a plan takes for granted, for a reader who has not seen its input."""

import math

import numpy as np

from planner_app.project.areas.area import Hazard, SafeArea
from planner_app.project.areas.spread import span
from planner_app.project.fields.jobs import is_pumped
from planner_app.results.review import Review
from planner_app.results.summary import BEST_CASE
from planner_app.results.terms import is_evacuation
from planner_app.results.ticks import clock, clock_span, whole_minutes
from solver.analysis.intervals import joined
from solver.danger.caught import own_amount
from solver.danger.closing import has_danger
from solver.danger.latest_order import last_ready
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
        _danger(review),
        _closures(review),
        review.headline.method,
        "Amounts are rounded to whole numbers that keep each source's and each destination's total."
        * (not is_pumped(problem) and bool((review.routes.count != review.routes.amount).any())),
        f"Data: {problem.credit}" * bool(problem.credit),
    ]
    return [sentence for sentence in said if sentence]


def _starts(review: Review) -> str:
    problem = review.problem
    if is_evacuation(problem) and (
        times := [last_ready(node) for node in problem.nodes if node.supply or node.inflow]
    ):
        everyone = sum(own_amount(problem, node) for node in problem.nodes)
        if everyone < math.inf and max(times) < math.inf:
            last = (
                f"The last are ready {phrases.when(problem, max(times))}"
                if max(times)
                else "All are ready at the start"
            )
            heads = phrases.headcount(problem, round(everyone, 6), review.persons_each)
            return f"{heads} start from {_places(len(times))}. {last}. Nobody else is on the roads."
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
    lead = "Safety is reached at" if is_evacuation(review.problem) else "Any amount can go to"
    parts = [f"{lead} {phrases.listing(list(dict.fromkeys(exits)), 8)}." * bool(exits)]
    return " ".join(filter(None, [*parts, f"{verb}: {phrases.listing(limited, 8)}." * bool(limited)]))


def _danger(review: Review) -> str:
    problem, said = review.problem, []
    if has_danger(problem):
        said.append("Nobody is inside a hazard while it lasts, and it comes no sooner than stated.")
        if review.project and review.project.hazards and not review.areas:
            said.append("The project has changed since this plan was made, so its areas are not drawn.")
    for hazard in (area for area in review.areas if isinstance(area, Hazard) and area.spread):
        said.append(
            f"{hazard.name} is taken to stop spreading {phrases.when(problem, span(hazard, problem)[1])}."
        )
    if safe := [area.name for area in review.areas if isinstance(area, SafeArea)]:
        said.append(f"Whoever reaches {phrases.listing(safe, 8)} is safe.")
    return " ".join(said)


def _closures(review: Review) -> str:
    closed = joined(review.usage.closed._replace(end=review.usage.closed.end.clip(max=2 * review.end)))
    closed = closed._replace(end=np.where(closed.end < 2 * review.end, closed.end, math.inf))
    spans: dict[str, tuple[float, float]] = {}  # by road, from its first closure to the end of its last
    for link, start, end, _ in zip(*closed.where(closed.start < review.end), strict=True):
        first, last = spans.get(road := review.names.link(link), (start, end))
        spans[road] = min(first, start), max(last, end)
    roads = [f"{road} ({_rough_span(review, *times)})" for road, times in spans.items()]
    return f"Closed, wholly or in part: {phrases.listing(roads, 8)}." * bool(roads)


def _rough_span(review: Review, start: float, end: float) -> str:
    problem = review.problem
    first = whole_minutes(problem, start, review.end)[0]
    if end == math.inf and not first:
        return "throughout"
    last = whole_minutes(problem, end, 2 * review.end)[1] if end < math.inf else end
    return clock_span(problem, first, last)


def _places(count: int) -> str:
    return f"{count:,} place{'s' * (count != 1)}"
