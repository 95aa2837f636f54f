"""Control posts as a study, and what the officer at each is told."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from planner_app.project.places import places_of
from planner_app.study.tables import Column, Table
from planner_app.study.workers import Workers
from solver import Plan, Problem
from solver.junctions.posts import Movement, Post, find_posts
from solver.junctions.turns import way_of
from solver.model import phrases

_LEAST_TO_MENTION = 0.5  # vehicles
_SWITCHED_OFF = {
    "signal": "Overrule the signals.",
    "all-way-stop": "Wave traffic past the stop signs.",
    "stop": "Wave traffic past the stop sign.",
}


class ControlPosts(NamedTuple):
    problem: Problem
    plan: Plan

    def run(self, workers: Workers) -> Iterator[list[Post]]:
        yield find_posts(self.problem, self.plan, progress=workers.progress)

    def headline(self, found: Sequence[list[Post]]) -> str:
        return posts_headline(found[-1])

    def table(self, found: Sequence[list[Post]]) -> Table:
        return posts_table(self.problem, found[-1])


def posts_headline(posts: Sequence[Post]) -> str:
    if not posts:
        return "The plan keeps its time with no officer at any junction."
    junctions = "one junction" if len(posts) == 1 else f"{len(posts):,} junctions"
    return f"Officers must keep traffic moving at {junctions}."


def label(rank: int) -> str:
    """Posts that divide traffic have plain numbers."""
    return f"C{rank}"


def posts_table(problem: Problem, posts: Sequence[Post]) -> Table:
    places = places_of(problem)
    columns = (
        Column("post", "Post"),
        Column("node", ""),
        Column("junction", "Junction"),
        Column("vehicles", "Vehicles", phrases.number),
        Column("", "Without an officer"),
        Column("time_lost", "", phrases.number),
        Column("vehicles_too_late", "", phrases.number),
    )
    return Table(
        columns,
        [
            (
                label(rank),
                post.node,
                places.node(post.node),
                round(sum(each.vehicles for each in post.movements)),
                _without(problem, post),
                post.loss if post.loss < math.inf else None,
                round(post.late),
            )
            for rank, post in enumerate(posts, 1)
        ],
    )


def _without(problem: Problem, post: Post) -> str:
    if post.loss == math.inf:
        return "a turn that the plan takes is forbidden"
    if late := round(post.late):
        return f"about {late:,} miss a road that closes"
    return f"about {phrases.minutes(problem, post.loss)} longer" if post.loss else "no time is lost"


def duties(problem: Problem, post: Post) -> list[str]:
    """The lines of its card."""
    movements = [each for each in post.movements if each.vehicles >= _LEAST_TO_MENTION] or post.movements
    said = [_SWITCHED_OFF.get(problem.node(post.node).control, "")]
    if any(each.own_lanes for each in movements):
        said.append("Give the main streams lanes of their own, and let any other in by turns:")
    elif len({each.approach for each in movements}) > 1:
        said.append(
            "Let these streams through in turn, the larger for longer, and never leave the way out empty:"
        )
    else:
        said.append("Keep this traffic moving:")
    lines = [" ".join(filter(None, said)), *(_stream(problem, each) for each in movements)]
    return [*lines, f"Without you: {_without(problem, post)}."] if post.loss or post.late else lines


def _stream(problem: Problem, movement: Movement) -> str:
    places = places_of(problem)
    text = f"From {places.way(movement.approach)}, {way_of(movement.angle)} into "
    text += f"{places.street(movement.onward)} (about {max(round(movement.vehicles), 1):,})."
    if own := movement.own_lanes:
        side = "outer" if own.start else "kerb-side"
        text += (
            f" Cone off the {side} {'lane' if len(own) == 1 else f'{len(own)} lanes'} beyond for them alone."
        )
    elif movement.needs_all_lanes:
        text += " Let them turn from every lane."
    return text + " Allow this turn, which is normally forbidden." * movement.is_banned
