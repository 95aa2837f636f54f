"""Weakest links: what it would cost to lose each road, in both directions and from the start."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from planner_app.errors import InputError
from planner_app.project.places import places_of
from planner_app.study import tables
from planner_app.study.reference import solve_reference
from planner_app.study.road_groups import Group, first_groups, split
from planner_app.study.tables import Column, Table
from planner_app.study.workers import Failure, Workers
from solver import Problem
from solver.analysis.roads import Road, find_roads, without_contraflow
from solver.analysis.score import Score
from solver.analysis.variants import Variants
from solver.model import phrases

Order = Literal["stranded", "change"]


class RoadLoss(NamedTuple):
    road: Road
    before: Score
    after: Score | Failure
    is_used: bool = True  # by the flow found with every road open

    @property
    def change(self) -> float | None:
        """In the clearance time, cost or amount moved."""
        if isinstance(self.after, Failure):
            return None
        return tables.difference(self.after.value, self.before.value)

    @property
    def harm(self) -> float:
        """The change for the worse."""
        return (self.change or 0) * (-1 if self.before.metric == "moved" else 1)

    @property
    def stranded(self) -> float | None:
        """Beyond those who are stranded anyway."""
        if isinstance(self.after, Failure):
            return None
        return tables.difference(self.after.stranded, self.before.stranded)

    @property
    def leaves_no_plan(self) -> bool:
        return isinstance(self.after, Score) and self.after.value is None

    @property
    def matters(self) -> bool:
        return isinstance(self.after, Score) and self.after.loss > self.before.loss


class WeakestLinks(NamedTuple):
    problem: Problem
    by: Order = "stranded"  # which figure ranks the roads; the other breaks ties

    def run(self, workers: Workers) -> Iterator[RoadLoss]:
        """The busiest roads are tried first. A road that the plan does without needs no solve."""
        variants, (before, _, carried) = solve_reference(self.problem, workers)
        problem = variants.problem
        if before.value is None:
            raise InputError("No plan exists even with every road open, so there is nothing to rank.")
        streets = without_contraflow(problem)
        loads = {road: max(carried.get(link, 0) for link in road.links) for road in find_roads(streets)}
        yield from (RoadLoss(road, before, before, is_used=False) for road, load in loads.items() if not load)
        used = sorted((road for road, load in loads.items() if load), key=lambda road: -loads[road])
        groups = (
            [(road,) for road in used] if variants.are_quick else first_groups(streets, list(loads), used)
        )
        while groups:
            groups.sort(key=lambda group: -loads[group[0]])
            stage, suspects = f"Closing {sum(map(len, groups)):,} roads", []
            for group, after in workers.map(stage, _without, variants, groups):
                if len(group) == 1 or (isinstance(after, Score) and after.loss == before.loss):
                    yield from (RoadLoss(road, before, after) for road in group)
                else:
                    suspects += split(group)
            groups = suspects

    def ranked(self, losses: Sequence[RoadLoss]) -> list[RoadLoss]:
        """The worst first. Roads that could not be solved for come before those known not to matter."""

        def badness(loss: RoadLoss) -> tuple[object, ...]:
            figures = (loss.stranded or 0, loss.harm)[:: 1 if self.by == "stranded" else -1]
            return loss.leaves_no_plan, loss.matters, isinstance(loss.after, Failure), figures

        return sorted(sorted(losses, key=lambda loss: loss.road), key=badness, reverse=True)

    def headline(self, losses: Sequence[RoadLoss]) -> str:
        problem, harmful = self.problem, [loss for loss in self.ranked(losses) if loss.matters]
        sentences = [f"{len(harmful):,} of {len(losses):,} roads would be missed."]
        road = places_of(problem).road
        if vital := {road(loss.road.forward): None for loss in harmful if loss.leaves_no_plan}:
            sentences.append(f"No plan exists without {phrases.listing(list(vital), most=3)}.")
        harmful = [loss for loss in harmful if not loss.leaves_no_plan]
        if (worst := max(harmful, key=lambda loss: loss.harm, default=None)) and worst.harm > 0:
            assert isinstance(worst.after, Score)
            figure = tables.value_column(problem).title.lower()
            before, after = (tables.score_phrase(problem, each) for each in (worst.before, worst.after))
            name = road(worst.road.forward)
            sentences.append(f"Without {name} the {figure} goes from {before} to {after}.")
        if (worst := max(harmful, key=lambda loss: loss.stranded or 0, default=None)) and worst.stranded:
            amount = tables.stranded_text(problem, worst.stranded)
            sentences.append(f"Losing {road(worst.road.forward)} strands the most: {amount}.")
        if failed := sum(isinstance(loss.after, Failure) for loss in losses):
            sentences.append(f"{failed:,} could not be solved for.")
        return " ".join(sentences) + tables.order_caveat(problem)

    def table(self, losses: Sequence[RoadLoss]) -> Table:
        """In the order of `ranked`."""
        labels, value = places_of(without_contraflow(self.problem)), tables.value_column(self.problem)
        columns = (
            Column("road", "Road"),
            Column("from", "From"),
            Column("to", "To"),
            Column("change", change_title(self.problem), tables.signed(tables.change_wording(self.problem))),
            tables.stranded_column(self.problem, "stranded_added"),
            value,
            Column("note", "Note"),
            Column("links", ""),
        )
        rows: list[tuple[tables.Cell, ...]] = [
            (
                *labels.stretch(loss.road.forward),
                loss.change,
                loss.stranded,
                loss.after.value if isinstance(loss.after, Score) else None,
                tables.remark(loss.after) if loss.is_used else "not needed",
                " ".join(loss.road.links),
            )
            for loss in self.ranked(losses)
        ]
        return Table(columns, rows)


def change_title(problem: Problem) -> str:
    return {"time": "Time added", "cost": "Cost added", "moved": "Change in amount"}[
        problem.task.traits.objective
    ]


def _without(variants: Variants, group: Group) -> Score:
    return variants.examine(
        [variants.problem.link_index[link] for road in group for link in road.links]
    ).score
