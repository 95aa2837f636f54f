import numpy as np
import pytest
from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.project.areas.area import Hazard
from planner_app.project.editing import clipboard, edits, placing
from planner_app.project.editing.drawing import Stop, add_node, draw_line, merge_nodes, reshape
from planner_app.project.editing.joining import with_junctions
from planner_app.project.geometry.shapes import geometry_of
from planner_app.project.project import Project
from planner_app.project.scenarios import Closure, Scenario
from solver import Node, Problem, Profile, Task
from tests.planner_app.project.sketches import box, corner, grid, ways, with_link, with_node
from tests.support import one_street


def at(x, y, **on):
    return Stop(np.array([x, y], dtype=float), **on)


def with_references():
    task = Task("priority", horizon=9, order=("c", "a", "b"), origin="a", destination="c")
    storm = Scenario(
        "Storm", (Closure("a>b", 1, 2),), ("b>a", "b>c"), shelter_room={"a": 5, "c": 2}, task=task
    )
    return replace(corner(), base=replace(corner().base, task=task), scenarios=(storm,))


def test_deleting_a_node_removes_its_links_and_every_mention():
    project = edits.delete(with_references(), nodes={"a"})
    (storm,) = project.scenarios
    assert ways(project) == [("b", "c"), ("c", "b")]
    assert (project.base.task.order, project.base.task.origin) == (("c", "b"), None)
    assert (storm.closures, storm.reversed_links, storm.shelter_room) == ((), ("b>c",), {"c": 2})
    assert storm.task == project.base.task


def test_merging_passes_mentions_to_the_kept_node():
    project = merge_nodes(with_references(), "c", {"a"})
    assert (project.base.task.order, project.base.task.origin) == (("c", "b"), "c")
    assert project.scenarios[0].shelter_room == {"c": 7}


def test_merging_adds_amounts_up():
    project = with_node(
        corner(), "a", supply=3, release=8, inflow=Profile.steps([(0, 1), (5, 0)]), name="Mill"
    )
    project = with_node(project, "b", supply=4, inflow=2)
    merged = merge_nodes(project, "b", {"a"}).base.node("b")
    assert (merged.supply, merged.release, merged.name) == (7, 8, "Mill")
    assert merged.inflow.points == ((0, 3), (5, 2))


def test_a_scenario_follows_both_parts_of_a_split_link():
    project, node = add_node(with_references(), at(100, 0, link="a>b"))
    links = project.problem("Storm").links
    closed = [(link.tail, link.head) for link in links if isinstance(link.capacity, Profile)]
    assert closed == [("a", node), (node, "b")]
    assert not any(link.head == "a" or (link.tail, link.head) == ("b", node) for link in links)


def test_a_split_keeps_bends_and_whole_numbers():
    project = reshape(Project(one_street()), "1", np.array([(0, 30), (90, 30)]))
    first, second = add_node(project, at(30, 31, link="1"))[0].base.links
    assert (first.bends, second.bends) == (((0, 30),), ((90, 30),))
    assert (first.transit, second.transit, second.capacity) == (1, 2, 2)


def test_a_time_typed_by_hand_survives_a_move():
    project = edits.move(with_link(corner(), "a>b", transit=7), np.array([-500, 0]), {"a"})
    assert [(link.length, link.transit) for link in project.base.links[:2]] == [(1000, 7), (1000, 2)]


def test_on_a_geographic_map_a_link_has_its_true_length():
    project = Project(Problem(crs="EPSG:4326", time_unit="h"))
    stops = [Stop(point) for point in geometry_of(project.base).projection.to_drawing([(0, 60), (1, 60)])]
    (link,) = draw_line(project, stops, "motorway", two_way=False)[0].base.links
    assert (link.length, link.transit, link.capacity) == pytest.approx((55_800, 0.558, 4000), rel=1e-4)


def test_on_a_plain_drawing_a_link_is_like_the_others():
    project, _ = draw_line(Project(one_street()), [at(90, 0, node="t"), at(90, 62)], "", two_way=False)
    link = project.base.links[-1]
    assert (link.capacity, link.transit, link.length) == (2, 2, None)


def test_a_line_joins_each_street_and_node_that_it_meets_and_repeats_no_link():
    project = grid(3, 3)
    across = with_junctions(project.base, [at(-50, 50), at(250, 50)], reach=2)
    assert [stop.at[0] for stop in across] == pytest.approx([-50, 0, 100, 200, 250])
    along = with_junctions(project.base, [at(0, 0, node="0,0"), at(200, 0, node="2,0")], reach=2)
    assert draw_line(project, along, "primary", two_way=True)[0] == project


def test_a_line_may_cross_one_street_twice():
    stops = [at(100, -50), at(250, 50, is_bend=True), at(400, -50)]
    project, _ = draw_line(corner(), with_junctions(corner().base, stops, 2), "primary", two_way=False)
    street = [link.length for link in project.base.links if link.road_class == "residential"]
    assert sorted(street) == pytest.approx([150] * 2 + [175] * 4 + [300] * 2)


def test_an_edit_fixes_a_layout_in_place():
    base = replace(corner().base, nodes=tuple(Node(name) for name in "abcd"))
    after = edits.delete(Project(base), nodes={"a"}).base
    assert geometry_of(after).nodes == pytest.approx(geometry_of(base).nodes[1:])


def test_a_copy_pasted_on_the_globe_keeps_its_size_and_gets_new_ids():
    source = replace(corner(), hazards=(Hazard("Fire", box(0, 0, 9, 9)),))
    target = replace(Project(), base=replace(Project().base, crs="EPSG:4326"))
    text, place = clipboard.copy(source, {"a", "b"}, (), {"Fire"}), np.array([1e6, 8e6])
    twice = clipboard.paste(clipboard.paste(target, text, place).project, text, place)
    base = twice.project.base
    assert (len(base.node_index), len(base.link_index), twice.areas) == (4, 4, {"Fire 2"})
    assert geometry_of(base).projection.length([(n.x, n.y) for n in base.nodes[:2]]) == pytest.approx(
        500, rel=0.005
    )


def test_a_copy_in_another_time_unit_is_refused():
    with pytest.raises(InputError, match="counts time in “min”"):
        clipboard.paste(Project(Problem(time_unit="h")), clipboard.copy(corner(), {"a"}, (), ()), np.zeros(2))


def test_a_new_scale_changes_lengths_and_the_times_that_follow_them():
    project = placing.scale_drawing(corner(), np.array([(0, 0), (500, 0)]), 250)
    assert (project.base.links[0].length, project.base.links[0].transit) == (250, 0.5)
    assert project.base.nodes == corner().base.nodes


def test_an_image_is_fitted_and_can_be_scaled_alone():
    project = placing.with_image(corner(), b"picture", (200, 100), within=(0, 0, 400, 400))
    assert project.background.image_bounds == (0, 100, 400, 300)
    project = placing.scale_image(project, np.array([(0, 100), (400, 100)]), 200)
    assert (project.background.image_bounds, project.base) == ((0, 100, 200, 200), corner().base)
