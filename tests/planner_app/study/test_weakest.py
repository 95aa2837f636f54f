import pytest
from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.project.scenarios import Scenario, apply_scenario
from planner_app.study import weakest
from planner_app.study.study import run_study
from planner_app.study.weakest import WeakestLinks
from solver import Link, Node, Problem, Task
from tests.solver.analysis.street_maps import random_streets, two_banks
from tests.support import solve_and_check


def ranking(problem, by="stranded"):
    study = WeakestLinks(problem, by)
    return study.ranked(list(run_study(study, cores=1)))


@pytest.mark.parametrize("seed", range(12))
def test_the_ranking_agrees_with_removing_every_street(seed, monkeypatch):
    monkeypatch.setattr("planner_app.study.road_groups._BUSIEST_ALONE", seed % 3)
    monkeypatch.setattr("planner_app.study.road_groups._GROUP_SIZE", 2 + seed % 4)
    monkeypatch.setattr("solver.analysis.variants.Variants.are_quick", seed >= 9)
    problem = random_streets(seed, nodes=7, roads=13)
    # Junctions where nobody lives put streets in series.
    empty = {f"n{1 + seed % 3}", "n5"}
    problem = replace(problem, nodes=tuple(Node(n.id) if n.id in empty else n for n in problem.nodes))
    expected = {}
    for name in {link.name for link in problem.links}:
        plan = solve_and_check(replace(problem, links=tuple(k for k in problem.links if k.name != name)))
        expected[name] = (sum(plan.stranded.values()), plan.horizon)
    found = [(problem.link(link), loss.after.loss) for loss in ranking(problem) for link in loss.road.links]
    assert sorted(link.id for link, _ in found) == sorted(problem.link_index)
    assert [loss for _, loss in found] == [expected[link.name] for link, _ in found]
    assert [loss for _, loss in found] == sorted((loss for _, loss in found), reverse=True)


def test_unused_roads_and_links_in_series_are_not_solved_for(monkeypatch):
    solves, without = [], weakest._without
    monkeypatch.setattr(weakest, "_without", lambda *case: solves.append(case) or without(*case))
    losses = ranking(two_banks())
    assert len(solves) == 3
    assert WeakestLinks(two_banks()).table(losses).for_csv().rows == [
        ("Highway", "west", "Exit", -34, 140, 0, "", "Highway> Highway<"),
        ("Bridge", "east", "west", 91, 0, 125, "", "Bridge> Bridge<"),
        ("Ford and Ford Lane", "east", "west", 9, 0, 43, "", "Ford> Ford Lane> Ford Lane< Ford<"),
        ("Farm Track", "farm", "west", 0, 0, 34, "not needed", "Farm Track> Farm Track<"),
    ]
    assert ranking(two_banks(), "change")[0].road.forward == ("Bridge>",)
    assert "Without Bridge the clearance time goes from 34 min to 2 h 5 min" in WeakestLinks(
        two_banks()
    ).headline(losses)


def test_a_road_under_contraflow_is_lost_with_all_its_lanes():
    problem = apply_scenario(two_banks(), Scenario("", reversed_links=("Bridge<", "Ford<", "Ford Lane<")))
    assert {frozenset(loss.road.links) for loss in ranking(problem)} == {
        frozenset(loss.road.links) for loss in ranking(two_banks())
    }


def deliveries(horizon):
    nodes = (Node("a", supply=4), Node("b", storage=2), Node("t", demand=4))
    links = (Link("rail", "a", "b", cost=1), Link("road", "a", "b", cost=3), Link("last", "b", "t", 1))
    return Problem(nodes, links, Task("min-cost", horizon=horizon), step=1)


def test_logistics_are_ranked_by_cost():
    last, rail, road = ranking(deliveries(6))
    assert last.road.links == ("last",) and last.matters
    assert (rail.road.links, rail.change) == (("rail",), 8)
    assert (road.is_used, road.change) == (False, 0)


def test_nothing_is_ranked_where_no_plan_exists():
    with pytest.raises(InputError, match="No plan exists"):
        ranking(deliveries(2))
