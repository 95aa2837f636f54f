"""What a plan says of itself, in sentences. It needs no analysis, so it is ready at once."""

import math
from itertools import accumulate, pairwise
from typing import Literal, NamedTuple

from planner_app.project.fields.jobs import counted_up, time_taken
from planner_app.project.places import places_of
from planner_app.results.terms import is_evacuation, terms_of
from planner_app.results.ticks import clock, whole_minutes
from solver import Plan, Problem
from solver.model import phrases, reasons, total
from solver.model.profile import Quantity, end_of, integral
from solver.pumping.shortfalls import place_of, summed

BEST_CASE = (
    "This is the best case: everyone leaves when told and follows the route given. "
    "It is not a traffic forecast."
)
SHORTFALLS = {
    "shortage": "Shortages",
    "demand": "Shortages",
    "overflow": "Overflows",
    "min_stock": "Below the least stock",
    "closing_stock": "Below the closing stock",
    "left": "Left over",
    "min_flow": "Below the least flow",
}
"""The heading under which each kind is listed. Amounts of different headings are never added up."""

_ROUNDED = "Travel times are rounded"  # how the note begins that the headline takes over


Tone = Literal["good", "warning", "error", "muted", ""]


class Line(NamedTuple):
    text: str
    tone: Tone = ""
    size: Literal["large", "medium", "small"] = "small"


class Headline(NamedTuple):
    title: str  # Clearance time
    value: str  # 1 h 5 min
    verdict: str  # what is proved, or who is left behind
    tone: Tone
    method: str  # how time was counted
    safety: Line = Line("")  # whether everyone is safe; empty if that is not the question
    aside: str = ""  # what the value leaves unsaid

    def lines(self) -> list[Line]:
        """In the order in which they are read: is everyone safe, and only then how long it takes."""
        figure = Line(f"{self.title}: {self.value}", size="medium" if self.safety.text else "large")
        verdict, aside = Line(self.verdict, self.tone), Line(self.aside)
        order = (verdict, figure, aside) if self.safety.tone == "error" else (figure, aside, verdict)
        return [line for line in (self.safety, *order) if line.text]


class Listing(NamedTuple):
    """A small table, ready to be read."""

    title: str
    header: list[str]
    rows: list[list[str]]


def headline(problem: Problem, plan: Plan, persons_each: float = 1) -> Headline:
    """`persons_each` is how many people one unit of the problem stands for."""
    said = _plain_headline(problem, plan, persons_each)
    if said.safety.tone != "good" or not any(node.inflow or node.release for node in problem.nodes):
        return said
    from solver.analysis.causes import ends_with_the_last  # SciPy is slow to load
    from solver.analysis.curves import time_to_reach
    from solver.analysis.ledger import Ledger

    if not ends_with_the_last(problem, plan):
        return said
    most = time_to_reach(Ledger(problem, plan).delivered(), 0.9 * plan.moved) or 0
    value = phrases.duration(problem, whole_minutes(problem, most, plan.horizon)[1])
    aside = f"{said.title} for all: {said.value}, which is set by the last to set off."
    return said._replace(title="90 % arrived within", value=value, aside=aside)


def _plain_headline(problem: Problem, plan: Plan, persons_each: float) -> Headline:
    method, safety = _method(problem, plan), _safety(problem, plan)
    if plan.status == "infeasible":
        is_late = problem.task.traits.has_deadline and bool(plan.violated_set)
        verdict = "The deadline cannot be met." if is_late else "No plan meets every condition."
        verdict += " This is the best that can be done." * bool(plan.shortfalls)
        return Headline("Result", "No full plan", verdict, "error", method, safety)
    title, value = {
        "time": (terms_of(problem).time, time_taken(problem, plan.horizon)),
        "cost": ("Total cost", phrases.money(problem, plan.cost)),
        "moved": ("Amount moved", phrases.amount(problem, plan.moved)),
    }[problem.task.traits.objective]
    if safety.tone == "error":
        title += " of the rest" * (problem.task.traits.objective == "time")
        title, value = (title, value) if plan.moved else ("Result", "Nobody gets out")
        return Headline(title, value, _left_behind(problem, plan, persons_each), "error", method, safety)
    is_best = plan.status == "optimal" or (plan.status == "approximate" and _gap(problem, plan) < 1e-3)
    tone: Tone = "warning" if not is_best else "" if safety.tone == "warning" else "good"
    return Headline(title, value, _verdict(problem, plan), tone, method, safety)


def caught_amount(plan: Plan) -> float:
    return sum(amount for node, amount in plan.stranded.items() if plan.reasons.get(node) == reasons.CAUGHT)


def remarks(problem: Problem, plan: Plan) -> list[str]:
    """The plan's notes, and whatever else it holds that they do not say."""
    said = [note for note in plan.notes if not note.startswith(_ROUNDED)]
    if plan.status == "partial" and plan.stranded and is_evacuation(problem):
        # The headline and the listing say it better: the solver knows a place without a name only by its id.
        said = [note for note in said if not _tells_who_is_left(note)]
    if plan.violated_set:
        nodes = [problem.node(node) for node in plan.violated_set]
        names = dict.fromkeys(_district(problem, node.id) for node in nodes if node.supply or node.inflow)
        if names and not any(next(iter(names)) in note for note in said):
            said.append(f"More waits at {phrases.listing(list(names))} than can leave in time.")
    if len(plan.bounds) > 1 and plan.status != "approximate":  # whose verdict gives the bound
        lower, upper = (phrases.money(problem, bound) for bound in plan.bounds[-1])
        closed = f"met at {upper}" if lower == upper else f"closed to between {lower} and {upper}"
        said.append(f"In {len(plan.bounds)} rounds the bounds on the cost {closed}.")
    return said


def stranded_listing(problem: Problem, plan: Plan) -> Listing:
    """By named place or district, the largest amounts first."""
    if plan.shortfalls:
        rows = [
            [
                place_of(problem, each),
                phrases.number(each.amount),
                SHORTFALLS[each.kind].removesuffix("s").lower(),
            ]
            for each in summed(plan.shortfalls)
        ]
        return Listing("What falls short", ["Place", amount_title(problem), "How"], rows)
    groups = _stranded_by_place(problem, plan)
    amounts = [sum(nodes.values()) for nodes in groups.values()]
    if not problem.task.fills:
        # Rounding the running total keeps the rows true to the headline.
        running = [counted_up(problem, each) for each in accumulate(amounts, initial=0.0)]
        amounts = [after - before for before, after in pairwise(running)]
    rows = [
        [place + _streets_of(problem, place, nodes), phrases.number(amount) if amount else "under 1", reason]
        for ((place, reason), nodes), amount in zip(groups.items(), amounts, strict=True)
    ]
    title = (
        "Not delivered" if problem.task.fills else "Caught or stranded" if caught_amount(plan) else "Stranded"
    )
    return Listing(title, ["Place", amount_title(problem), "Why"], rows)


def where_left(problem: Problem, plan: Plan) -> str:
    """An evacuation's `stranded_listing` in a line, for where there is no room for a table."""
    places: dict[str, list[str]] = {}
    for place, reason in _stranded_by_place(problem, plan) if is_evacuation(problem) else ():
        places.setdefault(reason.capitalize() or "Left", []).append(place)
    return " ".join(f"{why}: {phrases.listing(names)}." for why, names in places.items())


def leg_listing(problem: Problem, plan: Plan) -> Listing:
    """Legs that follow one street without a wait are one row."""
    rows: list[list[str]] = []
    for leg in plan.route:
        link, wait = problem.link(leg.link), phrases.duration(problem, leg.wait) if leg.wait > 1e-9 else ""
        if wait or not rows or rows[-1][0] != link.name:
            name = places_of(problem).street(link.id)
            rows.append([name, wait, clock(problem, leg.enter), ""])
        rows[-1][-1] = clock(problem, leg.arrive)
    return Listing("The route", ["Leg", "Wait", "Leave", "Arrive"], rows)


def amount_title(problem: Problem) -> str:
    """Vehicles; or Amount (bbl), since the case of a symbol matters."""
    unit = problem.amount_unit
    return unit.capitalize() if unit.isalpha() and len(unit) > 3 else f"Amount ({unit})" if unit else "Amount"


def _stranded_by_place(problem: Problem, plan: Plan) -> dict[tuple[str, str], dict[str, float]]:
    """The amounts at the nodes of each place, for each reason: the caught first, and then the largest."""
    groups: dict[tuple[str, str], dict[str, float]] = {}
    for node_id, amount in plan.stranded.items():
        groups.setdefault((_district(problem, node_id), plan.reasons.get(node_id, "")), {})[node_id] = amount
    return dict(
        sorted(groups.items(), key=lambda each: (each[0][1] != reasons.CAUGHT, -sum(each[1].values())))
    )


def _streets_of(problem: Problem, place: str, nodes: dict[str, float]) -> str:
    """Where in a zone to look for them, in brackets; the streets with the most first."""
    from planner_app.project.places import places_of

    places, streets = places_of(problem), dict[str, float]()
    for node_id, amount in nodes.items() if places.has_streets else ():
        for street in places.streets_at(node_id)[:1] if problem.node(node_id).zone == place else ():
            streets[street] = streets.get(street, 0) + amount
    return f" ({phrases.listing(sorted(streets, key=lambda each: -streets[each]), 4)})" * bool(streets)


def _district(problem: Problem, node_id: str) -> str:
    """The node's own name, or else its zone or its street."""
    if name := problem.node(node_id).name or problem.node(node_id).zone:
        return name
    places = places_of(problem)
    return next(iter(places.streets_at(node_id)), "") or places.node(node_id)


def _tells_who_is_left(note: str) -> bool:
    return reasons.is_stranded_note(note) or note.endswith("before a hazard arrives.")


def _safety(problem: Problem, plan: Plan) -> Line:
    if not is_evacuation(problem):
        return Line("")
    if plan.stranded or not plan.is_complete:
        return Line("Not everyone is safe", "error", "large")
    if problem.task.moves_most:
        # It moves what it can by the horizon, and does not list the rest as stranded.
        everyone = sum(total(node.supply) + _in_all(node.inflow) for node in problem.nodes)
        if everyone == math.inf:
            return Line("")
        if everyone > plan.moved * (1 + 1e-9):
            left = phrases.amount(problem, counted_up(problem, everyone - plan.moved))
            return Line(f"{left} not out in time", "warning", "large")
    return (
        Line("Everyone reaches safety", "good", "large")
        if plan.moved
        else Line("Nobody has to leave", "warning", "large")
    )


def _in_all(inflow: Quantity) -> float:
    end = end_of(inflow) if inflow else 0
    return float(integral(inflow, end)) if end < math.inf else math.inf


def _left_behind(problem: Problem, plan: Plan, persons_each: float) -> str:
    caught, everyone = (
        counted_up(problem, each) for each in (caught_amount(plan), sum(plan.stranded.values()))
    )
    fates = {"would be caught by a hazard": caught, "cannot get out": everyone - caught}
    said = [
        f"{phrases.headcount(problem, amount, persons_each)} {fate}."
        for fate, amount in fates.items()
        if amount > 1e-9 * everyone
    ]
    return " ".join(said) or "The plan leaves some behind."


def _method(problem: Problem, plan: Plan) -> str:
    """The method's name tells a planner nothing, unless they chose it."""
    if not plan.method:
        return ""
    grid = f"steps of {phrases.duration(problem, plan.step)}" if plan.step else "continuous time"
    grid = "whole steps" if problem.time_unit == "step" and plan.step == 1 else grid
    rounded = ", with travel times rounded" * any(note.startswith(_ROUNDED) for note in plan.notes)
    return f"Planned in {grid}{rounded}." + f" Method: {plan.method}." * bool(problem.task.method)


def _verdict(problem: Problem, plan: Plan) -> str:
    metric = problem.task.traits.objective
    if plan.status == "partial":
        left = phrases.amount(problem, sum(plan.stranded.values()))
        return f"{left} cannot be delivered. The rest have a plan."
    if plan.status == "optimal":
        if problem.task.traits.has_deadline:
            return f"The deadline of {phrases.duration(problem, problem.task.horizon or 0)} is met."
        best = problem.task.traits.proof
        return (
            f"Proved best: no plan {'within the budget ' if problem.task.budget is not None else ''}{best}."
        )
    if plan.lower_bound is None:
        return "A valid plan, not proved to be the best."
    if metric == "cost":
        bound = f"costs less than {phrases.money(problem, plan.lower_bound)}"
    else:
        bound = f"takes less than {time_taken(problem, plan.lower_bound, up=False)}"
    gap = _gap(problem, plan)
    within = f"Within {max(100 * gap, 0.001):.2g} % of the best" if gap < 0.99 else "Not proved best"
    within = f"{gap + 1:.1f} times the best" if plan.order and gap >= 0.99 else within
    return f"{within}: no plan {bound}."


def _gap(problem: Problem, plan: Plan) -> float:
    """How far the plan may be from the best, as a part of its own figure or, for an order, of the best."""
    if plan.order and plan.lower_bound:
        return plan.horizon / plan.lower_bound - 1
    value = plan.cost if problem.task.traits.is_about_cost else plan.horizon
    return math.inf if plan.lower_bound is None else abs(value - plan.lower_bound) / (abs(value) or 1e-300)
