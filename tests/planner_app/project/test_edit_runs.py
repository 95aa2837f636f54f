"""Any run of edits keeps a project sound, can be undone, and survives saving."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from planner_app.project.areas.area import Hazard, Zone
from planner_app.project.editing import clipboard, drawing, edits, marking, placing
from planner_app.project.editing.drawing import Stop
from planner_app.project.editing.joining import with_junctions
from planner_app.project.geometry.shapes import geometry_of
from planner_app.project.scenarios import Closure, Scenario
from planner_app.store.project_file import load, save
from planner_app.ui.workspace import Workspace
from solver import Task
from solver.model.validation import find_faults
from tests.planner_app.project.sketches import grid

places = st.tuples(st.integers(-50, 250), st.integers(-50, 150)).map(lambda place: np.array(place, float))
lines = st.lists(places, min_size=3, max_size=4)


def beginning(crs):
    project = grid(3, 2)
    storm = Scenario("Storm", (Closure("0,0>1,0", 1, 5),), ("1,0>2,0",), shelter_room={"2,1": 9})
    nodes = project.base.nodes
    if crs:
        nodes = tuple(replace(node, x=node.x / 111_320, y=node.y / 111_320) for node in nodes)
    base = replace(project.base, nodes=nodes, crs=crs, task=Task(order=("0,0", "1,1")))
    return replace(project, base=base, scenarios=(storm,))


def some_edit(draw, project):
    base, geometry = project.base, geometry_of(project.base)
    areas = [area.name for area in project.areas]

    def some(ids):
        return draw(st.sets(st.sampled_from(list(ids)), max_size=3)) if ids else set()

    def line():
        start, bend, *rest = draw(lines)
        stops = with_junctions(base, [Stop(start), Stop(bend, is_bend=True), *map(Stop, rest)], reach=3)
        return drawing.draw_line(
            project, stops, draw(st.sampled_from(["", "primary"])), two_way=draw(st.booleans())
        )[0]

    def area(kind, **fields):
        made = kind(edits.fresh_name("Area", areas), geometry.projection.from_drawing(draw(lines)), **fields)
        return edits.with_areas(project, (*project.areas, made))

    choices = {
        "node": lambda: drawing.add_node(project, Stop(draw(places)))[0],
        "line": line,
        "zone": lambda: area(Zone, population=draw(st.integers(0, 99)), curve="Within an hour"),
        "hazard": lambda: area(Hazard, start=3, speed_factor=draw(st.sampled_from([0, 0.5]))),
        "move": lambda: edits.move(project, draw(places), some(base.node_index), some(areas)),
        "delete": lambda: edits.delete(project, some(base.node_index), some(base.link_index), some(areas)),
        "reverse": lambda: edits.reverse(project, some(base.link_index)),
        "two-way": lambda: edits.make_two_way(project, some(base.link_index)),
        "mark": lambda: marking.mark(project, some(base.node_index), supply=draw(st.integers(0, 9))),
        "image": lambda: placing.with_image(project, b"picture", (3, 2), (0, 0, 90, 90)),
    }
    if base.links:
        link = draw(st.sampled_from(base.links))
        copied = clipboard.copy(project, (), {link.id}, areas[:1])
        choices |= {
            "split": lambda: drawing.add_node(project, Stop(draw(places), link=link.id))[0],
            "reshape": lambda: drawing.reshape(project, link.id, np.array(draw(lines))),
            "merge": lambda: drawing.merge_nodes(project, link.head, some(base.node_index)),
            "paste": lambda: clipboard.paste(project, copied, draw(places)).project,
        }
    return choices[draw(st.sampled_from(list(choices)))]()


def assert_sound(project):
    (storm,), base = project.scenarios, project.base
    assert list(find_faults(project.problem("Storm"))) == []
    assert {*storm.reversed_links, *(closure.link for closure in storm.closures)} <= base.link_index.keys()
    assert {*storm.shelter_room, *base.task.order} <= base.node_index.keys()


@settings(max_examples=30)
@given(st.data(), st.sampled_from([None, "EPSG:4326"]))
def test_any_run_of_edits(qapp, tmp_path, data, crs):
    workspace = Workspace()
    workspace.load(beginning(crs))
    for _ in range(10):
        workspace.edit("Edit", some_edit(data.draw, workspace.project))
        assert_sound(workspace.project)
    edited = workspace.project
    save(tmp_path / "edited.clearway", edited, {})
    assert load(tmp_path / "edited.clearway") == (edited, {})
    while workspace.undo_stack.canUndo():
        workspace.undo()
    assert workspace.project == beginning(crs)
    workspace.undo_stack.setIndex(workspace.undo_stack.count())
    assert workspace.project == edited
