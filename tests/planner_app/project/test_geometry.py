import random

import numpy as np
import pytest
from msgspec.structs import replace
from scipy.spatial.distance import pdist

from planner_app.project.geometry.lookup import NodeLookup
from planner_app.project.geometry.projection import WORLD, Projection
from planner_app.project.geometry.shapes import geometry_of
from solver import Link, Node, Problem
from tests.planner_app.project.sketches import corner, grid, with_link


def unplaced(problem, keeping=0):
    nodes = [replace(node, x=None, y=None) for node in problem.nodes[keeping:]]
    return replace(problem, nodes=(*problem.nodes[:keeping], *nodes))


def test_shapes_run_from_tail_through_the_bends_to_head():
    geometry = geometry_of(with_link(corner(), "b>a", bends=((500, -30), (0, -30))).base)
    assert geometry.shape(1).tolist() == [[500, 0], [500, -30], [0, -30], [0, 0]]
    assert geometry.lengths.tolist() == [500, 560, 300, 300]
    assert geometry.bounds == (0, -30, 500, 300)
    assert geometry.street[2] == geometry.street[3] != geometry.street[0] != geometry.street[1]
    assert (geometry.alongside(0), geometry.alongside(3)) == ([0], [2, 3])


def test_an_edit_of_other_fields_keeps_the_geometry():
    assert geometry_of(corner().base) is geometry_of(with_link(corner(), "a>b", capacity=1).base)


def test_one_place_is_drawn_alike_in_any_system():
    # Zone 32's central meridian is 9° east, and it crosses the equator at 500,000 m.
    degrees = geometry_of(Problem((Node("a", 9, 0),), crs="EPSG:4326"))
    metres = geometry_of(Problem((Node("a", 500_000, 0),), crs="EPSG:32632"))
    assert degrees.nodes[0] == pytest.approx(metres.nodes[0], abs=1e-3)
    assert degrees.nodes[0] == pytest.approx([WORLD / 40, 0])


@pytest.mark.parametrize(
    ("crs", "point"), [("EPSG:4326", (151.2, -33.9)), ("EPSG:27700", (530_000, 180_000))]
)
def test_drawing_coordinates_convert_back(crs, point):
    assert Projection(crs).from_drawing(Projection(crs).to_drawing(point))[0] == pytest.approx(
        point, abs=0.01
    )


def test_true_lengths():
    assert Projection("EPSG:4326").length([(0, 60), (1, 60)]) == pytest.approx(55_800, abs=2)
    assert Projection(unit=0.5).length([(0, 0), (3, 4), (3, 5)]) == 3
    assert Projection().length([(0, 0), (3, 4)]) is None


@pytest.mark.parametrize("crs", ["no such system", "EPSG:4326"])
def test_coordinates_that_cannot_be_in_the_named_system_are_a_plain_drawing(crs):
    geometry = geometry_of(Problem((Node("a", 712_475, 1_855_780),), crs=crs))
    assert not geometry.projection.is_geographic
    assert geometry.nodes.tolist() == [[712_475, 1_855_780]]


@pytest.mark.parametrize(("columns", "rows"), [(2, 1), (4, 3), (15, 12)])
def test_a_layout_follows_the_shape_of_the_network(columns, rows):
    problem = grid(columns, rows).base
    true, found = pdist(geometry_of(problem).nodes), pdist(geometry_of(unplaced(problem)).nodes)
    assert found.min() > 0
    assert len(true) == 1 or np.corrcoef(true, found)[0, 1] > 0.95


def test_a_partial_layout_leaves_placed_nodes_and_parts_the_rest():
    geometry = geometry_of(unplaced(corner().base, keeping=2))
    assert geometry.nodes[:2].tolist() == [[0, 0], [500, 0]]
    assert pdist(geometry.nodes).min() > 50


def test_a_link_to_a_missing_node_can_still_be_drawn():
    geometry = geometry_of(Problem((Node("a", 0, 0), Node("b", 1, 2)), (Link("1", "b", "gone"),)))
    assert geometry.shape(0).tolist() == [[1, 2], [1, 2]]


def test_the_lookup_agrees_with_a_fresh_one_after_any_change():
    chance, lookup = random.Random(1), NodeLookup()
    nodes = [str(number) for number in range(50)]
    wanted = [str(chance.randrange(60)) for _ in range(3000)]
    for _ in range(150):
        at = chance.randrange(len(wanted))
        wanted = wanted[:at] + [str(chance.randrange(60))] * chance.randrange(3) + wanted[at + 1 :]
        spare = next(str(number) for number in range(999) if str(number) not in nodes)
        nodes = chance.choice([nodes, nodes[:-1], [*nodes, spare], [spare, *nodes[2:], nodes[0]]])
        index = {node: place for place, node in enumerate(nodes)}
        assert lookup.places(nodes, wanted).tolist() == [index.get(node, -1) for node in wanted]
