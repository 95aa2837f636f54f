import networkx as nx
import pytest

from solver import ANY, Link, Node, Problem
from solver.analysis.neighbourhoods import one_way_out
from tests.solver.reference import random_problem


def test_an_estate_behind_one_road_is_found_at_its_narrowest_point():
    homes = {"a": 100, "b": 200, "gate": 0, "lodge": 2, "town": 500, "close": 10, "farm": 60}
    streets = {
        "a b": 20,
        "a gate": 20,
        "b gate": 20,
        "gate lodge": 10,
        "lodge town": 15,
        "close town": 5,
        "farm a": 1,
    }
    streets |= {"town east": 30, "town west": 30}
    links = [
        Link(f"{a}>{b}", a, b, width)
        for ends, width in streets.items()
        for a, b in (ends.split(), ends.split()[::-1])
    ]
    nodes = [
        *(Node(name, supply=count) for name, count in homes.items()),
        Node("east", demand=ANY),
        Node("west", demand=ANY),
    ]
    found = one_way_out(Problem(tuple(nodes), tuple(links)))
    assert [(each.link, sorted(each.nodes), each.amount, each.time) for each in found] == [
        ("farm>a", ["farm"], 60, 60),
        ("gate>lodge", ["a", "b", "farm", "gate"], 360, 36),
    ]


@pytest.mark.parametrize("seed", range(60))
def test_they_are_just_what_closing_one_link_cuts_off(seed):
    problem = random_problem(seed)
    homes = {node.id: node.supply for node in problem.nodes if node.supply}

    def can_leave(closed=None):
        graph = nx.DiGraph((link.tail, link.head) for link in problem.links if link.id != closed)
        graph.add_edges_from((node.id, "out") for node in problem.nodes if node.demand)
        return nx.ancestors(graph, "out") & homes.keys()

    cut_off = {link.id: can_leave() - can_leave(link.id) for link in problem.links}
    found = one_way_out(problem)
    assert all(cut_off[each.link] == homes.keys() & each.nodes for each in found)
    for behind in cut_off.values():
        if sum(map(homes.get, behind)) >= 0.1 * sum(homes.values()):
            assert any(behind & set(each.nodes) for each in found)
