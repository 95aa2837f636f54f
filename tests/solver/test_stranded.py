"""Every method gives the same status and the same reason for the same stranded case."""

import pytest

from solver import ANY, Link, Node, Problem, Profile, Task, check_plan, solve
from solver.dispatch import methods_for
from solver.model import reasons

HOME, EXIT = Node("a", supply=10), Node("t", demand=ANY)
ROAD = Link("1", "a", "t", 2, 1)
CLOSING = Link("1", "a", "t", Profile.steps([(0, 2), (3, 0)]), 1)

# The nodes, the link, the goal, who is stranded by how much, and why.
CASES = {
    "no sink": ((HOME, Node("t")), ROAD, "clear", "a", 10, reasons.NO_ROAD),
    "wrong way": ((HOME, EXIT), Link("1", "t", "a", 2, 1), "clear", "a", 10, reasons.NO_ROAD),
    "never open": ((HOME, EXIT), Link("1", "a", "t", 0, 1), "clear", "a", 10, reasons.NO_ROAD),
    "road closes": ((HOME, EXIT), CLOSING, "clear", "a", 4, reasons.CLOSES_TOO_EARLY),
    "small shelter": ((HOME, Node("t", demand=7)), ROAD, "clear", "a", 3, reasons.SHELTERS_FULL),
    "ferry leaves": ((HOME, Node("t", demand=ANY, deadline=4)), ROAD, "clear", "a", 4, reasons.TOO_LATE),
    "little supply": ((HOME, Node("t", demand=12)), ROAD, "fill", "t", 2, reasons.NO_SUPPLY),
    "no supply": ((Node("a"), Node("t", demand=12)), ROAD, "fill", "t", 12, reasons.NO_SUPPLY),
    "supply road closes": ((HOME, Node("t", demand=9)), CLOSING, "fill", "t", 3, reasons.CLOSES_TOO_EARLY),
    "tank overflows": (
        (Node("a", inflow=Profile.steps([(0, 4), (3, 0)]), storage=2), EXIT),
        *(ROAD, "clear", "a", 4, reasons.NO_ROOM),
    ),
}
TASKS = [
    ("quickest", None, "partial"),
    ("quickest", 20, "partial"),
    ("earliest-arrival", None, "partial"),
    ("deadline", 20, "infeasible"),
    ("min-cost", 20, "infeasible"),
    ("continuous-min-cost", 20, "infeasible"),
]


def plans_by_method(problem):
    able = [method.name for method in methods_for(problem.task.kind) if method.obstacle(problem) is None]
    assert able
    return {name: solve(problem, method=name) for name in able}


@pytest.mark.parametrize(("kind", "horizon", "status"), TASKS)
@pytest.mark.parametrize("case", CASES)
def test_all_methods_agree(case, kind, horizon, status):
    nodes, link, goal, place, amount, reason = CASES[case]
    epsilon = 0.1 if kind == "quickest" else None  # which lets the condensed method take part
    problem = Problem(nodes, (link,), Task(kind, goal, horizon, epsilon=epsilon), step=1)
    for method, plan in plans_by_method(problem).items():
        assert (method, plan.status, plan.reasons) == (method, status, {place: reason})
        assert plan.stranded == pytest.approx({place: amount}), method
        assert check_plan(problem, plan) == [], method


@pytest.mark.parametrize(("kind", "status"), [(kind, status) for kind, horizon, status in TASKS if horizon])
def test_all_methods_agree_on_a_horizon_that_is_too_short(kind, status):
    problem = Problem((HOME, EXIT), (ROAD,), Task(kind, horizon=4), step=1)
    for method, plan in plans_by_method(problem).items():
        assert (method, plan.status, plan.reasons) == (method, status, {"a": reasons.TOO_LATE})
        assert plan.stranded == pytest.approx({"a": 4}), method


@pytest.mark.parametrize(("link", "reason"), [CASES["wrong way"][1::4], (CLOSING, reasons.CLOSES_TOO_EARLY)])
def test_a_single_route_fails_for_the_same_reasons(link, reason):
    task = Task("cheapest-route", horizon=20, origin="a", destination="t")
    plan = solve(Problem((Node("a", release=5), Node("t")), (link,), task))
    assert (plan.status, plan.reasons) == ("infeasible", {"a": reason})
