"""An order in two sentences. It needs no analysis, so it is ready at once."""

from planner_app.project.fields.jobs import counted_up
from solver import Plan, Problem
from solver.model import phrases
from solver.model.order import STOP


def order_summary(problem: Problem, plan: Plan) -> str:
    order = plan.order
    assert order
    stages, posts = len(set(order.stages.values())), len(order.divisions)
    ends = sum(STOP in ways for ways in order.ways().values())
    timing = f"Zones leave in {stages} stages" if stages > 1 else "Everyone is told at once"
    dividing = (
        f"traffic is divided at {posts} post{'s' * (posts > 1)}" if posts else "no junction divides traffic"
    )
    left = phrases.amount(problem, counted_up(problem, order.free_stranded))
    return (
        f"{timing}, for {ends} destination{'s' * (ends != 1)}, and {dividing}. "
        f"The order takes {phrases.rough_duration(problem, plan.horizon, up=True)}. "
        f"The best plan of all takes {phrases.rough_duration(problem, plan.lower_bound or 0, up=True)}"
        + f" and leaves {left} behind" * bool(order.free_stranded)
        + f"; it divides traffic at {order.free_splits:,} junctions" * (order.free_splits > 1)
        + "."
    )
