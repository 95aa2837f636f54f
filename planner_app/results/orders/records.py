"""An order as tables. A plan that is not an order has no rows in them."""

from collections.abc import Callable, Iterator
from functools import partial

from planner_app.results.orders.briefing import Briefing
from planner_app.results.orders.layout import STOPS
from planner_app.results.review import Review
from planner_app.results.summary import amount_title

Records = Iterator[dict[str, str | float | None]]


def order_tables(review: Review) -> dict[str, Callable[[], Records]]:
    def rows(table: Callable[[Briefing], Records]) -> Records:
        return table(review.briefing) if review.plan.order else iter(())

    tables = (_stages, _destinations, _notices, _streets, _cards, _arrows)
    return {table.__name__[1:]: partial(rows, table) for table in tables}


def _stages(briefing: Briefing) -> Records:
    problem = briefing.problem
    for stage in briefing.stage_rows():
        yield {
            "Zone": stage.title,
            f"Told ({problem.time_unit})": stage.time,
            f"Held back ({problem.time_unit})": stage.delay,
            amount_title(problem): round(stage.amount),
            "Left behind": stage.left,
            "Bound for": "; ".join(stage.bound_for),
        }


def _destinations(briefing: Briefing) -> Records:
    layout = briefing.layout
    for sink, amount in layout.arrivals.items():
        yield {
            "Place": layout.names[sink],
            "Node": briefing.problem.nodes[sink].id,
            amount_title(briefing.problem): round(amount),
            "Room": None if layout.is_exit(sink) else briefing.room(sink),
        }


def _notices(briefing: Briefing) -> Records:
    for notice in briefing.notices:
        for way in notice.ways:
            yield {
                "Zone": notice.title,
                "Part": way.letter,
                "Where": way.area,
                amount_title(briefing.problem): round(way.amount),
                "When": notice.when,
                "Way": way.directions,
                "Alert": notice.alert_for(way),
            }


def _streets(briefing: Briefing) -> Records:
    for notice in briefing.notices:
        for street, parts in notice.streets.items():
            yield {"Zone": notice.title, "Street": street, "Part": parts}


def _cards(briefing: Briefing) -> Records:
    for card in briefing.cards:
        for line in card.lines:
            yield {"Post": card.title, "Node": briefing.problem.nodes[card.node].id, "Instruction": line}


def _arrows(briefing: Briefing) -> Records:
    layout, problem = briefing.layout, briefing.problem
    for node, ways in layout.ways.items():
        for way, amount in zip(ways, layout.taking(node), strict=True):
            link = None if way == STOPS else problem.links[way].id
            yield {
                "Junction": layout.places.node(problem.nodes[node].id),
                "Take": layout.places.street(link) if link else "stop here",
                "Heading": layout.places.heading(link) if link else "",
                amount_title(problem): round(amount),
                "Post": layout.number.get(node),
                "Node": problem.nodes[node].id,
                "Link": link,
            }
