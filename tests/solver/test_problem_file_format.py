import math

import networkx as nx
import pytest
from msgspec.structs import replace

import solver
from solver import ANY, Link, Node, Problem, ProblemError, Profile
from tests.support import EXPECTED, case, one_street


def street_with(node=(), link=(), **top):
    document = solver.problem_to_dict(one_street()) | top
    document["nodes"][0].update(node)
    document["links"][0].update(link)
    return document


@pytest.mark.parametrize("name", EXPECTED)
def test_every_case_comes_back_the_same(name):
    problem = case(name)
    assert solver.problem_from_dict(solver.problem_to_dict(problem)) == problem
    through_graph = solver.from_networkx(solver.to_networkx(problem))
    assert sorted(through_graph.links, key=lambda link: link.id) == sorted(
        problem.links, key=lambda link: link.id
    )
    assert replace(through_graph, links=problem.links) == problem


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (street_with(link={"capacity": -1}), 'link "1", capacity: must not be negative'),
        (street_with(link={"capacity": "wide"}), 'link "1", capacity: must be a number'),
        (street_with(link={"capacity": True}), 'link "1", capacity: must be a number'),
        (street_with(link={"transit": math.nan}), 'link "1", transit: must be a number, not nan'),
        (street_with(link={"transit": "any"}), 'link "1", transit: must be finite'),
        (street_with(link={"to": "nowhere"}), 'link "1", to: there is no node "nowhere"'),
        (street_with(link={"from": None}), 'link "1", from: is missing'),
        (
            street_with(link={"min_flwo": 1}),
            'link "1", min_flwo: is not a known field; did you mean "min_flow"',
        ),
        (street_with(link={"capacity": {"steps": [[0, 1], [5, 0], [2, 1]]}}), "times must rise"),
        (street_with(link={"capacity": {"steps": [[4, 0]]}}), "give the value from time 0 too"),
        (
            street_with(link={"capacity": {"stairs": [[0, 1]]}}),
            'link "1", capacity: must be a number, {"steps"',
        ),
        (street_with(link={"cost_curve": [[2, 1], [1, 3]]}), 'link "1", cost_curve: the amounts must'),
        (street_with(node={"id": "t"}, link={"from": "t"}), 'node "t", id: another node has the same id'),
        (street_with(node={"supply": {"water": -1}}), 'node "a", supply: water must not be negative'),
        (street_with(node={"y": None}), 'node "a", y: is missing'),
        (street_with(step=0), "problem, step: must be more than 0"),
        (street_with(time_unit="weeks"), "problem, time_unit: must be one of s, min, h, d, step"),
        (street_with(format="clearway/2"), 'problem, format: is "clearway/2"'),
        (street_with(task={"kind": "deadline"}), "task, horizon: is missing"),
        (street_with(task={"kind": "priority", "horizon": 5, "order": ["b"]}), 'order: there is no node "b"'),
        ([], "must be an object"),
    ],
)
def test_a_fault_names_its_place_and_field(document, message):
    with pytest.raises(ProblemError) as raised:
        solver.problem_from_dict(document)
    assert message in str(raised.value)


def test_loose_spellings_are_read_and_unknown_fields_kept():
    problem = solver.problem_from_dict(
        {
            "Nodes": [{"id": 1, "Supply": "10", "owner": {"name": "Ada"}}, {"id": 2, "demand": " Any"}],
            "links": [{"id": 7, "from": 1, "to": 2, "capacity": {"Steps": [[0, "any"], [3, 0]]}}],
            "Time Unit": "MIN",
        }
    )
    assert problem.nodes == (Node("1", supply=10, extra={"owner": {"name": "Ada"}}), Node("2", demand=ANY))
    assert problem.links == (Link("7", "1", "2", Profile.steps([(0, ANY), (3, 0)])),)
    assert solver.problem_to_dict(problem)["nodes"][0]["owner"] == {"name": "Ada"}
    assert problem.time_unit == "min"


def test_an_undirected_graph_gets_a_link_each_way():
    graph = nx.path_graph(3)
    nx.set_edge_attributes(graph, 2, "transit")
    graph.nodes[0]["supply"], graph.nodes[2]["demand"] = 4, "any"
    problem = solver.from_networkx(graph)
    assert {(link.tail, link.head) for link in problem.links} == {
        ("0", "1"),
        ("1", "0"),
        ("1", "2"),
        ("2", "1"),
    }
    assert solver.solve(problem).horizon == 5


def test_an_empty_network_is_refused():
    with pytest.raises(ProblemError, match="the network is empty"):
        solver.solve(Problem())
