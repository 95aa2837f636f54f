import math

import pytest
from msgspec.structs import replace

from planner_app import examples, files
from planner_app.project.areas.area import Zone
from planner_app.project.editing.assign import assign
from planner_app.project.project import Project
from planner_app.project.queries.checks import find_problems
from solver import Link, Node, Problem, Profile, Task
from tests.support import one_street

STREET = Project(base=one_street())


def found(project):
    return find_problems(project, project.problem())


def with_base(**changes):
    return replace(STREET, base=replace(STREET.base, **changes))


def test_sound_projects_have_no_problems():
    for project in (
        Project(),
        STREET,
        *(files.open_project(each.path)[0] for each in examples.list_examples()),
    ):
        assert found(project) == []


@pytest.mark.parametrize(
    ("project", "words", "place"),
    [
        (assign(STREET, "link", {"1": {"tail": "t", "head": "a"}}), "No way out of node a", ("a",)),
        (assign(STREET, "node", {"t": {"demand": 4}}), "room for 4, but 10 must leave", ("t",)),
        (assign(STREET, "node", {"t": {"demand": 0}}), "nowhere to go", ()),
        (assign(STREET, "node", {"a": {"supply": 0}}), "Nobody is to leave", ()),
        (assign(STREET, "link", {"1": {"capacity": 0}}), "zero capacity", ("1",)),
        (assign(STREET, "link", {"1": {"transit": -1}}), "Link 1, Travel time: must not be negative", ("1",)),
        (assign(STREET, "link", {"1": {"head": "gone"}}), 'To: there is no node "gone"', ("1",)),
        (with_base(task=Task("deadline")), "Time allowed (Task tab): is missing", ()),
        (
            with_base(task=Task("cheapest-route", horizon=9, origin="t", destination="a")),
            "No route",
            ("t", "a"),
        ),
        (replace(STREET, zones=(Zone("Quay", ((85, -5), (95, -5), (90, 5))),)), "no population", ("Quay",)),
    ],
)
def test_each_problem_is_found_with_its_place(project, words, place):
    assert [each.nodes + each.links + each.areas for each in found(project) if words in each.text] == [place]


def test_departure_curves_count_as_supply():
    leaving = {"a": {"supply": 0, "inflow": Profile.steps([(0, 2), (10, 0)])}, "t": {"demand": 15}}
    assert "room for 15, but 20 must leave" in found(assign(STREET, "node", leaving))[0].text


@pytest.mark.parametrize(("gap", "is_loose"), [(1, True), (20, False)])
def test_a_loose_end_beside_a_road(gap, is_loose):
    base = STREET.base
    nodes, links = (
        (Node("far", 45, 90), Node("near", 45, gap)),
        (Link("2", "far", "near"), Link("3", "near", "far")),
    )
    findings = found(with_base(nodes=base.nodes + nodes, links=base.links + links))
    assert [each.nodes for each in findings] == [("near",)] * is_loose


def test_a_flood_of_one_kind_is_cut_short():
    findings = found(with_base(links=tuple(Link(str(number), "a", "t", 0) for number in range(150))))
    assert findings[-1].text == "And 50 more like this."


def test_a_fault_of_the_task_names_its_field():
    problem = Problem((Node("a", supply=1), Node("t", demand=1)), task=Task("priority", horizon=5))
    assert find_problems(Project(base=problem), problem)[0].text.startswith("Order (Task tab): is missing")


def test_flaws_are_named_by_street_and_are_mere_notes_beyond_an_exit():
    nodes = (
        Node("1", 0, 0, supply=5),
        Node("2", 0, 99),
        Node("3", 0, 300, demand=math.inf),
        Node("4", 0, 400),
    )
    links = [
        ("1", "2", 9, "Main Street"),
        ("2", "3", 9, "Main Street"),
        ("1", "3", 0, ""),
        ("3", "4", 9, "Hill Road"),
        ("4", "3", 0, "Back Lane"),
    ]
    roads = tuple(Link(f"w{n}", *link[:3], name=link[3]) for n, link in enumerate(links))
    assert [each[:2] for each in found(Project(Problem(nodes, roads, amount_unit="vehicles", step=1)))] == [
        ("warning", "Unnamed road off Main Street, northbound has zero capacity throughout."),
        ("note", "Back Lane has zero capacity throughout."),
    ]
