"""An order as it is handed out, each piece worked out once and only when it is asked for."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import shapely

from planner_app.project.areas.area import Area, Zone
from planner_app.project.geometry.regions import drawn_region
from planner_app.project.geometry.shapes import geometry_of
from planner_app.results.orders.cards import Card, control_cards, division_cards
from planner_app.results.orders.catchments import Ground
from planner_app.results.orders.layout import Layout
from planner_app.results.orders.notices import Notice, write_notices
from planner_app.results.summary import Listing, amount_title, counted_up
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
        """The order in a sentence."""
        order, ends = self.layout.order, len(self.layout.arrivals)
        stages, posts = len(set(order.stages.values())), len(order.divisions)
        timing = f"Zones leave in {stages} stages" if stages > 1 else "Everyone is told at once"
        dividing = (
            f"traffic is divided at {posts} post{'s' * (posts > 1)}"
            if posts
            else "no junction divides traffic"
        )
        places = f"{ends} destinations" if ends != 1 else "one destination"
        officers = f" {posts_headline(self.posts)}" * self.problem.task.junctions
        return f"{timing}, for {places}, and {dividing}.{officers} {self._bound}"

    @property
    def _bound(self) -> str:
        order, time = self.layout.order, phrases.duration(self.problem, self.plan.lower_bound or 0)
        left = phrases.amount(self.problem, counted_up(self.problem, order.free_stranded))
        return (
            f"The best plan of all takes {time}"
            + f" and leaves {left} behind" * bool(order.free_stranded)
            + f"; it divides traffic at {order.free_splits:,} junctions" * (order.free_splits > 1)
            + "."
        )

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
