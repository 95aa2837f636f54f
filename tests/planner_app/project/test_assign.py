import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.project.editing.assign import assign, shared_out, with_task
from planner_app.project.fields.priority import Ranking, ranking_of
from planner_app.project.fields.time_units import in_time_unit
from planner_app.project.project import Project
from planner_app.project.queries.search import search
from planner_app.project.roads import DRIVING, with_road_values
from solver import ANY, Link, Node, Problem, Task
from tests.planner_app.store.samples import format_2
from tests.support import case, one_street, solve_and_check

PROJECT = format_2()[0]


def test_new_ids_reach_links_tasks_and_scenarios():
    project = assign(PROJECT, "node", {"007": {"id": "a"}, "a": {"id": "b"}})
    assert [(link.tail, link.head) for link in project.base.links] == [("b", "a"), ("depot", "b")]
    assert (project.base.task.order, project.base.task.origin) == (("b", "a"), "b")
    assert project.scenarios[0].shelter_room == {"a": ANY}
    storm = assign(PROJECT, "link", {"2": {"id": "lane"}}).scenarios[0]
    assert ([each.link for each in storm.closures], storm.reversed_links) == (["1", "lane"], ("lane",))


@pytest.mark.parametrize(
    ("subject", "changes"),
    [
        ("node", {"a": {"id": "007"}}),
        ("zone", {"Old town": {"name": "Flood"}}),
        ("hazard", {"Flood": {"end": 3}}),
    ],
)
def test_contradictions_are_refused(subject, changes):
    with pytest.raises(InputError):
        assign(PROJECT, subject, changes)


def test_lanes_change_the_capacity_unless_it_is_given_too():
    link = with_road_values(Link("1", "a", "t", length=500), DRIVING[2], "min")
    project = Project(base=replace(one_street(), links=(link,)))
    assert assign(project, "link", {"1": {"lanes": 2}}).base.links[0].capacity == 2 * link.capacity
    assert assign(project, "link", {"1": {"lanes": 2, "capacity": 7}}).base.links[0].capacity == 7


def test_typing_a_coordinate_stretches_the_links():
    link = with_road_values(Link("1", "a", "t", length=90), DRIVING[2], "min")
    (after,) = assign(
        Project(base=replace(one_street(), links=(link,))), "node", {"t": {"x": 180}}
    ).base.links
    assert (after.length, after.transit) == (180, 2 * link.transit)


def test_a_task_goes_to_the_scenario_that_has_its_own():
    task = Task("schedule")
    assert with_task(PROJECT, "Storm", task).scenarios[0].task == task
    assert with_task(PROJECT, "Storm", task).base == PROJECT.base
    assert with_task(PROJECT, "Calm", task).base.task == task


@given(st.integers(0, 10**12), st.integers(1, 50))
def test_a_total_is_spread_in_whole_and_even_shares(whole, count):
    shares = list(shared_out(float(whole), [str(number) for number in range(count)]).values())
    assert sum(shares) == whole and max(shares) - min(shares) <= 1
    assert all(share.is_integer() for share in shares)


def test_another_time_unit_is_the_same_problem():
    project = Project(base=replace(case("max-flow-1"), time_unit="min"))
    in_seconds = in_time_unit(project, "s")
    assert in_seconds.base.task.horizon == 60 * project.base.task.horizon
    assert solve_and_check(in_seconds.base).moved == pytest.approx(solve_and_check(project.base).moved)
    in_hours = in_time_unit(PROJECT, "h")
    assert (in_hours.zones[0].start, in_hours.base.links[1].capacity.points[0]) == (0.25, (0, 300))
    assert in_hours.scenarios[0].closures[1].end == 0.15


def test_whoever_is_first_in_either_list_gets_the_most():
    nodes = [Node(name, supply=10, zone=name[0]) for name in ("x1", "y1", "x2")]
    nodes += [Node("hub"), Node("gate"), Node("hall", demand=12), Node("out", demand=ANY)]
    links = [Link(node.id, node.id, "hub") for node in nodes[:3]]
    links += [Link("neck", "hub", "gate", 5), Link("h", "gate", "hall"), Link("o", "gate", "out")]
    problem = Problem(tuple(nodes), tuple(links), Task("priority", horizon=3), step=1)
    sources, sinks = ranking_of(problem)
    assert [(place.name, place.most) for place in sources] == [("x", 20), ("y1", 10)]
    ranking = Ranking(sources[::-1], sorted(sinks))
    problem = replace(problem, task=replace(problem.task, order=ranking.order))
    plan = solve_and_check(problem)
    assert ranking_of(problem) == ranking
    assert [[place.served(plan) for place in places] for places in ranking] == [[10, 5], [12, 3]]


def test_search_ignores_case_and_accents_and_joins_a_street():
    assert [match.nodes for match in search(PROJECT, "CHATEAU")] == [{"a"}]
    named = assign(PROJECT, "link", {"1": {"name": "Mill Lane"}})
    assert [(match.title, match.links) for match in search(named, "mill")] == [
        ("Mill Lane (2 links)", {"1", "2"})
    ]
    assert search(PROJECT, " ") == []
