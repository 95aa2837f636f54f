import pytest
from msgspec.structs import replace

from solver import ANY, Link, Node, solve
from solver.trimming import trimmed
from tests.solver.danger.exposure import dangerous_problem, most_saved
from tests.support import solve_and_check


@pytest.mark.parametrize("seed", range(8))
def test_the_roads_beyond_an_exit_change_nothing(seed):
    town = dangerous_problem(seed)
    ways = (Link("out", town.nodes[0].id, "0", 1, 4), Link("in", "0", town.nodes[1].id, 3, 1))
    town = replace(town, nodes=(*town.nodes, Node("0", demand=ANY)), links=(*town.links, *ways))
    highway = tuple(Link(f"h{mile}", str(mile), str(mile + 1), 9, 1) for mile in range(20))
    places = tuple(Node(str(mile + 1), demand=ANY if mile == 19 else 0) for mile in range(20))
    county = replace(town, nodes=(*places, *town.nodes), links=(*highway, *town.links))
    assert len(trimmed(county).links) <= len(town.links) + 1
    plan = solve_and_check(county)
    assert (plan.moved, plan.horizon) == (most_saved(town), solve(town).horizon)
    assert plan.flows.link_ids == tuple(county.link_index)
