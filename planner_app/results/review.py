"""Everything that is worked out from a plan, each part once and only when it is asked for."""

import math
from collections.abc import Callable
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any

from planner_app.project.areas.area import Area, RejectedExit
from planner_app.project.fields.jobs import is_evacuation
from planner_app.project.project import Project
from planner_app.project.queries.findings import Finding
from planner_app.project.queries.hazard_reach import hazard_warnings
from planner_app.project.queries.shelters import idle_shelters, shelter_warnings
from planner_app.project.scenarios import BASE
from planner_app.results.levels import Level, find_levels
from planner_app.results.names import Names
from planner_app.results.orders.briefing import Briefing
from planner_app.results.summary import Headline, headline
from planner_app.results.terms import terms_of
from solver import Node, Plan, Problem, Progress
from solver.analysis.bottlenecks import Bottleneck, Widening, find_bottlenecks, try_widening
from solver.analysis.causes import Cause, find_cause
from solver.analysis.curves import Curve, time_to_reach
from solver.analysis.ledger import Ledger
from solver.analysis.neighbourhoods import Neighbourhood, one_way_out
from solver.analysis.pricing import Costs, price
from solver.analysis.routes import Drives, Routes, find_routes, measure_drives
from solver.analysis.usage import Usage, link_usage
from solver.danger.latest_order import ZoneSafety, zone_safety
from solver.model import phrases, reasons
from solver.progress import Report, ignore

if TYPE_CHECKING:
    from planner_app.traffic.study import Simulated

TOP_BOTTLENECKS = 4
_SOLVED_AGAIN: dict[str, tuple[str, Any]] = {
    "zone_safety": ("Finding the latest order times", []),
    "cause": ("Finding why it takes this long", None),
}
"""The parts that take further solves: what the user is told meanwhile, and what stands in until then."""


class Review:
    def __init__(
        self, problem: Problem, plan: Plan, project: Project | None = None, scenario: str = BASE
    ) -> None:
        self.problem, self.plan = problem, plan
        self.project, self.scenario = project, scenario  # for what a problem lacks, such as the background
        self.terms = terms_of(problem)
        self.simulated: Simulated | None = None  # set by whoever has run the plan in traffic
        self.widenings: list[Widening] = []  # set by whoever has called `widen_top_bottlenecks`
        self.pending: set[str] = set()  # the parts that have only a stand-in so far
        self.of_order: Review | None = None  # kept by `orders.ordering.as_order`
        self.bound_figures: list[tuple[str, str]] = []  # of the plan that it made this order for

    def belong_to(self, project: Project, scenario: str) -> None:
        """For a review that was prepared without its project, or whose project has been edited."""
        if project is not self.project or scenario != self.scenario:
            self.project, self.scenario = project, scenario
            for name in ("headline", "areas", "rejected_exits", "closing_exits", "warnings", "briefing"):
                vars(self).pop(name, None)
            if self.of_order and self.of_order is not self:
                self.of_order.belong_to(project, scenario)

    @property
    def persons_each(self) -> float:
        return self.project.seen_in(self.scenario).persons_each() if self.project else 1

    @cached_property
    def headline(self) -> Headline:
        return headline(self.problem, self.plan, self.persons_each)

    @property
    def import_warnings(self) -> list[str]:
        """Those that nobody has marked as resolved, the gravest first."""
        return [*map(str, self.project.warnings if self.project else ())]

    @cached_property
    def areas(self) -> tuple[Area, ...]:
        """The zones, hazards and safe areas behind the problem; none if the project has since changed."""
        if self.project is None or not (areas := self.project.seen_in(self.scenario).areas):
            return ()
        now = self.project.problem(self.scenario)
        return areas if (now.nodes, now.links) == (self.problem.nodes, self.problem.links) else ()

    @cached_property
    def briefing(self) -> Briefing:
        """For a plan that is an order."""
        return Briefing(self.problem, self.plan, self.areas)

    @cached_property
    def ledger(self) -> Ledger:
        return Ledger(self.problem, self.plan)

    @cached_property
    def end(self) -> float:
        """Of every time axis."""
        return max([self.ledger.end, *(leg.arrive for leg in self.plan.route)]) or 1

    @cached_property
    def has_course(self) -> bool:
        """Whether anything happens that could be shown over time."""
        return bool(len(self.plan.flows) or self.plan.route or self.plan.moved)

    @cached_property
    def usage(self) -> Usage:
        return link_usage(self.ledger)

    @cached_property
    def names(self) -> Names:
        return Names(self.problem, self.usage.carried)

    @cached_property
    def routes(self) -> Routes:
        return find_routes(self.problem, self.plan)

    @cached_property
    def departed(self) -> Curve:
        return self.routes.departures()

    @cached_property
    def arrived(self) -> Curve:
        return self.ledger.delivered()

    @property
    def has_arrivals(self) -> bool:
        return self.plan.moved > 0 and not self.problem.task.traits.is_one_trip

    @cached_property
    def everyone(self) -> float:
        """What is moved and what is stranded."""
        return self.arrived.final + sum(self.plan.stranded.values())

    @cached_property
    def milestones(self) -> dict[int, float]:
        """When each percentage of everyone has arrived, if it ever has."""
        parts = (50, 90, 100) if self.has_arrivals else ()
        times = {part: time_to_reach(self.arrived, self.everyone * part / 100) for part in parts}
        return {part: round(time, 9) for part, time in times.items() if time is not None}

    @cached_property
    def drives(self) -> Drives | None:
        return measure_drives(self.ledger, self.routes) if len(self.routes) else None

    @cached_property
    def levels(self) -> list[Level]:
        return find_levels(self.ledger) if self.has_course and not self.plan.route else []

    @cached_property
    def costs(self) -> Costs:
        return price(self.ledger)

    @property
    def bottlenecks(self) -> list[Bottleneck]:
        """None where the time has another cause, and wider roads would save nothing."""
        is_about_roads = self.cause.roads_matter if self.cause else "cause" not in self.pending
        return self.full_links if is_about_roads else []

    @cached_property
    def cause(self) -> Cause | None:
        """Of an evacuation's length. It may take a few more solves."""
        return find_cause(self.problem, self.plan, self.full_links[:TOP_BOTTLENECKS])

    @cached_property
    def caught(self) -> dict[str, float]:
        """By node."""
        return {
            name: left
            for name, left in self.plan.stranded.items()
            if self.plan.reasons.get(name) == reasons.CAUGHT
        }

    @cached_property
    def zone_safety(self) -> list[ZoneSafety]:
        """With each zone's latest order time, which takes more solves; empty where there is no danger."""
        return zone_safety(self.problem, self.plan)

    @cached_property
    def one_way_out(self) -> list[Neighbourhood]:
        return one_way_out(self.problem) if is_evacuation(self.problem) else []

    @cached_property
    def rejected_exits(self) -> tuple[RejectedExit, ...]:
        return self.project.rejected_exits(self.scenario) if self.project and self.areas else ()

    @cached_property
    def closing_exits(self) -> list[Node]:
        """Automatic exits that lead on only for a time."""
        exits = self.project.applied(self.scenario).exits if self.project and self.areas else ()
        return [node for node in map(self.problem.node, exits) if node.deadline_of() < math.inf]

    @cached_property
    def warnings(self) -> list[Finding]:
        """Of hazards that miss, and of shelters, exits and safe areas that do not serve."""
        project = self.project.seen_in(self.scenario) if self.project and self.areas else Project()
        exits = project.applied(self.scenario).exits if project.zones else ()
        found = (hazard_warnings(project, self.problem), shelter_warnings(project, self.problem))
        return [*chain(*found), *idle_shelters(self.problem, self.plan, exits)]

    @cached_property
    def full_links(self) -> list[Bottleneck]:
        return [] if self.plan.route else find_bottlenecks(self.problem, self.plan, self.usage)

    def counted(self, amount: float) -> str:
        """A number for people: whole where the plan moves things that are counted."""
        is_noise = abs(amount) < 1e-9 * self.plan.moved
        return phrases.number(round(amount) if self.routes.is_countable or is_noise else amount)

    def counted_amount(self, amount: float) -> str:
        return f"{self.counted(amount)} {self.problem.amount_unit}".rstrip()

    def put_off_solving(self) -> None:
        """For a window, which must not wait. `take_part` brings each of them later."""
        self.pending = _SOLVED_AGAIN.keys() - vars(self)
        vars(self).update({name: _SOLVED_AGAIN[name][1] for name in self.pending})

    def take_part(self, name: str, value: Any) -> None:
        vars(self)[name], self.pending = value, self.pending - {name}

    def __getstate__(self) -> dict[str, Any]:
        left_out = {"ledger", "names", "briefing", *self.pending}
        return {name: value for name, value in vars(self).items() if name not in left_out} | {
            "pending": set()
        }


def prepared_review(problem: Problem, plan: Plan, *, progress: Report = ignore) -> Review:
    """A review with the slow parts done that need no solve, for a worker process to hand to the window."""
    review = Review(problem, plan)
    parts = (
        "end",
        "usage",
        "routes",
        "departed",
        "arrived",
        "drives",
        "levels",
        "costs",
        "full_links",
        "one_way_out",
    )
    for done, part in enumerate(parts):
        progress(Progress("Finding routes", done / len(parts)))
        getattr(review, part)
    review.routes.windows  # noqa: B018
    return review


def send_solved_parts(review: Review, *, progress: Callable[[Any], None]) -> None:
    """Reports each of the parts that take further solves, as its name and value, when it is ready."""
    for name, (stage, _) in _SOLVED_AGAIN.items():
        progress(Progress(stage))
        progress((name, getattr(review, name)))


def widen_top_bottlenecks(review: Review, *, progress: Report = ignore) -> list[Widening]:
    top = review.bottlenecks[:TOP_BOTTLENECKS]
    return try_widening(review.problem, review.plan, top, progress=progress) if top else []
