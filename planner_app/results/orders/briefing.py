"""An order as it is handed out, each piece worked out once and only when it is asked for."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import shapely

from planner_app.project.areas.area import Area, Zone
from planner_app.project.fields.jobs import counted_up
from planner_app.project.geometry.regions import drawn_region
from planner_app.project.geometry.shapes import geometry_of
from planner_app.results.orders.cards import Card, control_cards, division_cards
from planner_app.results.orders.catchments import Ground
from planner_app.results.orders.layout import Layout
from planner_app.results.orders.notices import Notice, write_notices
from planner_app.results.orders.summary import order_summary
from planner_app.results.summary import Listing, amount_title
from planner_app.traffic.posts import posts_headline
from solver import Plan, Problem
from solver.junctions.posts import Post, find_posts
from solver.model import phrases, total


class Stage(NamedTuple):
    title: str
    time: float
    delay: float
    amount: float
    left: float
    bound_for: list[str]  # the most used first


class Briefing:
    """`areas` give the zones their outlines."""

    def __init__(self, problem: Problem, plan: Plan, areas: Sequence[Area] = ()) -> None:
        self.problem, self.plan, self.layout = problem, plan, Layout(problem, plan)
        self._zones = [area for area in areas if isinstance(area, Zone)]

    @cached_property
    def notices(self) -> list[Notice]:
        return write_notices(self.layout)

    @cached_property
    def posts(self) -> list[Post]:
        return find_posts(self.problem, self.plan)

    @cached_property
    def cards(self) -> list[Card]:
        return division_cards(self.layout) + control_cards(self.layout, self.posts)

    @cached_property
    def ground(self) -> Ground:
        projection = geometry_of(self.problem).projection
        return Ground(self.layout, {zone.name: drawn_region(zone, projection) for zone in self._zones})

    @cached_property
    def catchments(self) -> dict[int, shapely.Geometry]:
        return self.ground.catchments()

    @property
    def summary(self) -> str:
        officers = f" {posts_headline(self.posts)}" if self.problem.task.junctions else ""
        if officers and not self.posts and self.plan.order and self.plan.order.divisions:
            officers = " No other junction needs an officer."
        return order_summary(self.problem, self.plan) + officers

    def stage_rows(self) -> Iterator[Stage]:
        layout, nodes = self.layout, self.problem.nodes
        for notice in self.notices:
            bound_for = Counter[int]()
            for home in notice.homes.tolist():
                bound_for.update(
                    {sink: share * layout.people[home] for sink, share in layout.ends.get(home, {}).items()}
                )
            left = sum(self.plan.stranded.get(nodes[home].id, 0) for home in notice.homes.tolist())
            yield Stage(
                notice.title,
                notice.time,
                layout.order.delays.get(notice.zone, 0),
                float(layout.people[notice.homes].sum()),
                counted_up(self.problem, left),
                [layout.names[sink] for sink, _ in bound_for.most_common()],
            )

    def stages(self) -> Listing:
        problem = self.problem
        rows = [
            [
                stage.title,
                phrases.when(problem, stage.time, up=False),
                phrases.minutes(problem, stage.delay) if stage.delay else "",
                _whole(stage.amount),
                phrases.number(stage.left) if stage.left else "",
                phrases.listing(stage.bound_for, 3),
            ]
            for stage in self.stage_rows()
        ]
        return Listing(
            "Stages",
            ["Zone", "Tell it", "Held back", amount_title(problem), "Left behind", "Bound for"],
            rows,
        )

    def room(self, sink: int) -> float:
        return total(self.problem.nodes[sink].demand)

    def destinations(self) -> Listing:
        layout = self.layout
        rows = [
            [layout.names[sink], _whole(amount), "" if layout.is_exit(sink) else _whole(self.room(sink))]
            for sink, amount in layout.arrivals.items()
        ]
        return Listing("Destinations", ["Place", amount_title(self.problem), "Room"], rows)


def _whole(amount: float) -> str:
    return f"{round(amount):,}"
