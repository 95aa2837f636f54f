import math

import pytest
from msgspec.structs import replace

from solver import ANY, Cancelled, Link, Node, Problem, ProblemError, Profile, check_plan, solve
from solver.analysis.check_splits import dividing_junctions
from solver.model import reasons
from solver.model.order import STOP, Division
from solver.orders.following import lost_if_later
from solver.orders.frontier import frontier
from tests.solver.orders.small_towns import FEATURES, most_saved, small_town


def with_task(problem, **fields):
    return replace(problem, task=replace(problem.task, **fields))


def ordered(problem, **fields):
    problem = with_task(problem, **fields)
    plan = solve(problem)
    assert check_plan(problem, plan) == []
    return plan


def fork(near=4, far=2, near_room=ANY):
    """Sixty at one junction, with two ways out."""
    nodes = Node("town", supply=60, zone="Town"), Node("near", demand=near_room), Node("far", demand=ANY)
    return Problem(nodes, (Link("a", "town", "near", near, 1), Link("b", "town", "far", far, 1)), step=1)


def test_merges_only_takes_the_wider_road_and_states_its_gap():
    plan = ordered(fork(), splits=0)
    assert (plan.status, plan.horizon, plan.lower_bound) == ("approximate", 16, 11)
    assert plan.order.arrows == {"town": "a", "near": STOP}


def test_one_split_divides_in_whole_shares_and_meets_the_bound():
    plan = ordered(fork(), splits=1)
    assert (plan.status, plan.horizon) == ("optimal", 11)
    assert plan.order.divisions == (Division("town", ("a", "b"), (2, 1)),)


def test_a_limit_that_strands_people_says_so_first_and_offers_one_that_does_not():
    problem = fork(near=Profile.steps([(0, 4), (10, 0)]), far=Profile.steps([(0, 0), (12, 2), (25, 0)]))
    plan = ordered(problem, splits=0)
    assert (plan.status, plan.stranded, plan.order.saving_splits) == ("partial", {"town": 20}, 1)
    assert plan.notes[0].startswith("With merges only, this order leaves behind 20")
    (division,) = ordered(problem, splits=1).order.divisions
    assert division.ways == ("a", "b")
    assert 9 <= division.change <= 12


def test_the_reason_is_that_of_the_way_ordered():
    nodes = Node("town", supply=40), Node("near", demand=25), Node("far", demand=25)
    assert ordered(replace(fork(), nodes=nodes), splits=0).reasons == {"town": reasons.SHELTERS_FULL}
    closing = fork(near=Profile.steps([(0, 4), (10, 0)]))
    assert ordered(closing, arrows={"town": "a"}).reasons == {"town": reasons.CLOSES_TOO_EARLY}


def test_nobody_is_saved_by_a_forbidden_turn():
    nodes = Node("a", supply=20), Node("b", supply=20), Node("cross"), Node("out", demand=ANY)
    links = (
        Link("1", "a", "cross", 5, 1, no_turns=("3",)),
        Link("2", "b", "cross", 5, 1),
        Link("3", "cross", "out", 5, 1),
    )
    plan = ordered(Problem(nodes, links, time_unit="min", step=1), junctions=True, arrows={"a": "1"})
    assert plan.stranded == {"a": 20}


def test_a_shelter_that_fills_sends_the_rest_on():
    nodes = Node("town", supply=60), Node("school", demand=30), Node("out", demand=ANY)
    problem = Problem(nodes, (Link("a", "town", "school", 6, 1), Link("b", "school", "out", 3, 1)), step=1)
    assert ordered(problem, splits=0).terminals["school"] == 0
    plan = ordered(problem, splits=1)
    assert (plan.horizon, plan.terminals["school"]) == (12, -30)


def two_zones(**low):
    nodes = (
        Node("low", supply=40, zone="Low", **low),
        Node("high", supply=40, zone="High"),
        Node("merge"),
        Node("out", demand=ANY),
    )
    links = Link("a", "low", "merge", 8, 2), Link("b", "high", "merge", 8, 1), Link("c", "merge", "out", 2, 1)
    return Problem(nodes, links, step=1)


def test_stages_shorten_the_queue_and_end_no_later():
    staged, at_once = ordered(two_zones(), splits=0), ordered(two_zones(), splits=0, staged=False)
    assert staged.horizon == at_once.horizon
    assert at_once.order.stages == {"High": 0, "Low": 0}
    ((zone, delay),) = staged.order.delays.items()
    assert staged.order.stages[zone] == delay >= 15
    assert min(row.start for row in staged.flows if row.link == {"Low": "a", "High": "b"}[zone]) == delay


def test_the_safe_zone_is_held_back_so_that_no_queue_stands_in_the_flood():
    problem, flood = two_zones(danger=Profile.steps([(6, 1)])), Profile.steps([(24, 1), (30, 0)])
    problem = replace(
        problem, nodes=tuple(replace(n, danger=flood) if n.id == "merge" else n for n in problem.nodes)
    )
    plan = ordered(problem, splits=0)
    assert not plan.stranded
    assert list(plan.order.delays) == ["High"]
    at_once = ordered(problem, splits=0, staged=False)
    assert sum(at_once.stranded.values()) == pytest.approx(80 - 2 * 23)
    assert any("caught in queues" in note for note in at_once.notes)


def test_those_who_cannot_leave_in_time_are_caught():
    nodes = Node("home", supply=100, danger=Profile.steps([(5, 1), (60, 0)])), Node("out", demand=ANY)
    plan = ordered(Problem(nodes, (Link("a", "home", "out", 10, 1),), step=1), splits=0)
    assert (plan.stranded, plan.reasons) == ({"home": 50}, {"home": reasons.CAUGHT})


def test_fixed_arrows_and_exits_are_kept_and_the_bound_ignores_them():
    for fixed in (
        {"arrows": {"town": "b"}},
        {"exits": {"Town": "far"}},
        {"exits": {"town": "far"}, "splits": 3},
    ):
        plan = ordered(fork(), **fixed)
        assert (plan.horizon, plan.lower_bound) == (31, 11)
        assert check_plan(with_task(fork(), **fixed), solve(fork()))


@pytest.mark.parametrize(
    ("task", "words"),
    [
        ({"arrows": {"town": "z"}}, 'no link "z" leaves'),
        ({"arrows": {"nowhere": "a"}}, 'no node "nowhere"'),
        ({"arrows": {"town": STOP}}, "leads to no exit"),
        ({"exits": {"Town": "town"}}, "not an open exit"),
        ({"exits": {"Town": "far"}, "arrows": {"town": "a"}}, 'not all of "Town" can reach'),
        ({"splits": 0, "kind": "max-flow", "horizon": 5}, "an order is for evacuations"),
        ({"splits": -1}, "splits"),
    ],
)
def test_what_cannot_be_ordered_is_refused_by_name(task, words):
    with pytest.raises(ProblemError, match=words):
        solve(with_task(fork(), **task))


def test_the_checker_counts_forks_and_places_where_only_some_stop():
    assert "divides at 1" in check_plan(with_task(fork(), splits=0), solve(fork()))[0]
    nodes = Node("town", supply=9), Node("school", demand=3), Node("out", demand=ANY)
    problem = Problem(nodes, (Link("a", "town", "school", 9, 1), Link("b", "school", "out", 1, 1)), step=1)
    assert dividing_junctions(problem, solve(problem)) == ["school"]


def test_a_missed_deadline_is_infeasible_and_says_which_limit_meets_it():
    plan = ordered(fork(), splits=0, kind="deadline", horizon=12)
    assert (plan.status, plan.order.saving_splits) == ("infeasible", 1)


def test_storage_is_kept():
    problem = two_zones()
    problem = replace(
        problem, nodes=tuple(replace(n, storage=3) if n.id == "merge" else n for n in problem.nodes)
    )
    assert ordered(problem, splits=0).horizon == solve(problem).horizon


@pytest.mark.parametrize("fields", [{"supply": 3}, {}, {"supply": 2, "demand": ANY}])
def test_networks_with_nothing_to_choose(fields):
    problem = Problem((Node("here", **fields), Node("out", demand=ANY)), (Link("a", "out", "here"),), step=1)
    plan, free = ordered(problem, splits=0), solve(problem)
    assert (plan.stranded, plan.moved, plan.horizon) == (free.stranded, free.moved, free.horizon)


def test_cancelling_a_long_search_gives_the_best_so_far():
    def stop_at_the_first_plan(progress):
        if progress.plan:
            raise Cancelled

    problem = with_task(fork(), splits=0, search=1000)
    assert solve(problem, progress=stop_at_the_first_plan).horizon == 16


def test_each_point_of_the_frontier_is_what_its_limit_gives():
    problem = small_town(3)
    *points, free = frontier(problem)
    assert (points[0].limit, free.limit, free.horizon) == (0, None, solve(problem).horizon)
    assert len(points) > 1
    assert [point.horizon for point in points] == [ordered(problem, splits=p.limit).horizon for p in points]


@pytest.mark.parametrize("seed", range(5))
def test_any_order_passes_the_checker_and_comes_out_the_same_again(seed):
    problem = small_town(seed, FEATURES, splits=seed % 3)
    plan, free = ordered(problem), solve(with_task(problem, splits=None))
    assert plan.moved + sum(plan.stranded.values()) == pytest.approx(free.moved + sum(free.stranded.values()))
    assert plan.moved > free.moved - 1e-3 or "leaves behind" in plan.notes[0]
    assert all(
        max(each.shares, default=1) <= 5 and math.gcd(*each.shares) <= 1 for each in plan.order.divisions
    )
    if seed == 2:
        assert replace(solve(problem), solve_seconds=0) == replace(plan, solve_seconds=0)


@pytest.mark.parametrize("seed", range(4))
def test_no_merge_only_plan_is_quicker_on_a_small_town(seed):
    problem = small_town(seed, ("curves", "shelters"), size=6)
    plan = ordered(problem, splits=0)
    assert most_saved(problem, 0, round(plan.horizon)) == pytest.approx(plan.moved)
    assert most_saved(problem, 0, round(plan.horizon) - 1) < plan.moved - 1e-3


def test_following_an_order_later_loses_those_whom_the_danger_then_reaches():
    problem = with_task(two_zones(danger=Profile.steps([(12, 1)])), splits=0, staged=False)
    lost = lost_if_later(problem, solve(problem))
    assert [lost("Low", steps) for steps in (0, 7, 9, 12)] == [0, 0, 16, 40]
    assert lost("High", 500) == 0
