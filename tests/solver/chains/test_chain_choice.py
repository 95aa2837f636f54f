"""The chain methods beside the engine: agreement, the choice between them, and refusals."""

import pytest
from msgspec.structs import replace

import solver
from solver import ANY, Link, Node, Problem, ProblemError, Profile, Task
from tests.solver.chains.networks import many_terminals, varied, with_some_unlimited, with_task
from tests.support import case, one_street, solve_and_check


def both(problem):
    return [solve_and_check(problem, method=method) for method in ("chains", "engine")]


def two_nodes(source=None, sink=None, link=None, **task):
    nodes = (Node("a", **{"supply": 10, **(source or {})}), Node("t", **{"demand": ANY, **(sink or {})}))
    return Problem(
        nodes, (Link("1", "a", "t", **{"capacity": 2, "transit": 3, **(link or {})}),), Task(**task), step=1
    )


@pytest.mark.parametrize("seed", range(100, 112))
@pytest.mark.parametrize(
    ("kind", "goal"),
    [("quickest", "clear"), ("quickest", "fill"), ("deadline", "clear"), ("schedule", "clear")],
)
def test_the_two_families_agree(kind, goal, seed):
    problem = with_task(varied(seed, kind, goal), horizon=9 if kind == "deadline" else None)
    ours, theirs = both(problem)
    assert (ours.status, ours.horizon) == (theirs.status, theirs.horizon)
    assert sum(ours.stranded.values()) == sum(theirs.stranded.values())


@pytest.mark.parametrize("seed", range(100, 112))
def test_they_agree_on_the_most_that_can_move(seed):
    ours, theirs = both(with_task(with_some_unlimited(varied(seed, "max-flow"), seed), horizon=8))
    assert ours.moved == theirs.moved


def test_they_agree_on_real_seconds_and_rates():
    whole = many_terminals(1, 6)
    links = [
        replace(link, capacity=link.capacity / 7.1234567, transit=link.transit * 1.37) for link in whole.links
    ]
    ours, theirs = both(replace(whole, links=tuple(links), time_unit="s", step=0.5))
    assert (ours.status, ours.horizon, ours.notes[-1]) == ("optimal", theirs.horizon, theirs.notes[-1])


@pytest.mark.parametrize(
    ("problem", "method"),
    [
        (one_street(), "engine"),
        (case("transshipment-2"), "engine"),
        (replace(one_street(), step=1e-6), "chains"),
        (case("fine-step-1"), "chains"),
        (case("max-flow-2"), "chains"),
        (case("priority-1"), "chains"),
    ],
)
def test_solve_takes_the_cheaper_and_says_which(problem, method):
    assert solve_and_check(problem).method == method


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (two_nodes(link={"min_flow": 1}), "least flows"),
        (two_nodes(link={"capacity": Profile.linear([(0, 1), (5, 2)])}), "gradually"),
        (two_nodes(source={"storage": 3}), "storage limits"),
        (two_nodes(sink={"inflow": Profile.steps([(4, -1), (6, 0)])}), "fall due"),
        (two_nodes(source={"inflow": 1}), "never stops"),
        (case("earliest-arrival-1"), "several limited supplies"),
        (case("commodities-1"), "several commodities"),
        (
            two_nodes({"supply": ANY}, link={"capacity": ANY}, kind="max-flow", horizon=4),
            'node "a", supply: has no',
        ),
        (
            two_nodes({"supply": ANY}, link={"capacity": 10**12}, kind="max-flow", horizon=10**8),
            "counted exactly",
        ),
        (two_nodes({"supply": ANY}, kind="max-flow", horizon=1e18), "too many to count"),
        (two_nodes({"supply": 10**15}), "too many to count"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_cause(problem, cause):
    with pytest.raises(ProblemError, match=cause):
        solver.solve(problem, method="chains")


def test_an_unlimited_route_that_is_too_long_or_ranked_out_is_no_obstacle():
    open_road = {"source": {"supply": ANY}, "link": {"capacity": ANY}}
    assert solve_and_check(two_nodes(**open_road, kind="max-flow", horizon=3), method="chains").moved == 0
    ranked = two_nodes(**open_road, kind="priority", horizon=9, order=("t", "a"))
    assert solve_and_check(ranked, method="chains").terminals == {"a": 0, "t": 0}


def test_sums_beyond_64_bits_on_the_way_do_no_harm():
    nodes = (Node("a", supply=10**15), Node("b", supply=10**8), Node("t", demand=ANY))
    plan = solve_and_check(
        Problem(nodes, (Link("1", "a", "t"), Link("2", "b", "a", 1, 5)), step=1), method="chains"
    )
    assert (plan.horizon, plan.moved) == (10**8 + 5, 10**15 + 10**8)


def test_it_reports_progress_and_can_be_cancelled():
    def stop(progress):
        if progress.stage == "Finding the flows":
            raise solver.Cancelled

    with pytest.raises(solver.Cancelled):
        solver.solve(many_terminals(0, 8), method="chains", progress=stop)


def test_too_many_terminals_on_too_fine_a_grid_are_refused_with_a_step_that_fits():
    nodes = (Node("exit", demand=ANY), *(Node(str(n), supply=50) for n in range(150)))
    links = tuple(Link(node.id, node.id, "exit", capacity=1, transit=5) for node in nodes[1:])
    with pytest.raises(ProblemError, match="would fit"):
        solver.solve(Problem(nodes, links, time_unit="min", step=1e-7))
