import numpy as np
import pytest
from msgspec.structs import replace
from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QApplication, QToolTip

from planner_app.project.geometry.projection import Projection
from planner_app.project.project import Project
from planner_app.ui.map.camera import Camera
from planner_app.ui.map.overlay import Badge, LegendEntry, Marks, Overlay, Strokes
from planner_app.ui.map.painting.labels import Room
from planner_app.ui.map.painting.look import DARK, LIGHT
from planner_app.ui.map.painting.margins import scale_bar
from planner_app.ui.map.painting.marks import badge_place
from planner_app.ui.workspace import Selection
from solver import ANY, Link, Node, Problem
from tests.planner_app.project.sketches import corner, grid, with_node
from tests.planner_app.ui.map.hand import LEFT, MIDDLE, RIGHT
from tests.support import EXPECTED, case


def legend(hand):
    hand.view.repaint()
    return [getattr(row, "text", row) for row in hand.view.legend.rows]


@pytest.mark.parametrize("button", [LEFT, MIDDLE, RIGHT])
def test_dragging_pans(hand, button):
    target = hand.pixel((300, 200))
    hand.drag((100, 100), (200, 150), (300, 200), button=button)
    assert (hand.pixel((100, 100)) - target).manhattanLength() <= 2


def test_the_wheel_zooms_about_the_pointer_within_limits(hand):
    scale, pixel = hand.view.camera.scale, hand.pixel((500, 300))
    hand.scroll((500, 300), 2)
    assert hand.view.camera.scale == pytest.approx(scale * 1.69)
    assert (hand.pixel((500, 300)) - pixel).manhattanLength() <= 2
    hand.scroll((500, 300), -200)
    assert hand.view.camera.scale * 500 >= 5
    hand.key("0", Qt.KeyboardModifier.ControlModifier)
    assert hand.view.camera.scale == pytest.approx(scale / 0.7)


def test_a_slow_picture_is_shifted_during_a_pan_and_made_sharp_after(hand, qtbot):
    hand.open(with_node(corner(), "a", supply=5))
    qtbot.waitUntil(lambda: hand.colour_at((0, 0)).name() == LIGHT.source)
    hand.view.renderer.seconds = 9
    hand.view.move_camera(hand.view.camera.panned(60, 0))
    assert hand.colour_at((0, 0)).name() == LIGHT.source
    qtbot.waitUntil(lambda: hand.view.renderer.seconds < 9)


def test_revealing_goes_close_enough_to_see_the_thing(hand):
    hand.open(grid(40, 40))
    hand.workspace.reveal_requested.emit(Selection(links=frozenset({"30,5>31,5"})))
    camera = hand.view.camera
    assert (camera.x, camera.y, camera.scale) == pytest.approx((3050, 500, 0.6))


def test_an_edit_does_not_move_the_view(hand):
    hand.view.fit()
    camera = hand.view.camera
    hand.workspace.edit("Move", with_node(corner(), "d", x=-4000))
    assert hand.view.camera == camera


def test_an_overlay_paints_one_way_of_a_street_and_joins_the_legend(hand):
    problem, beside = hand.workspace.problem, 3.5 / hand.view.camera.scale
    load = Overlay(
        problem,
        [Strokes(np.array([0]), "#ff0000", 4)],
        [Marks(np.array([3]), "#0000ff", size=20, level=np.array([1.0]))],
        [LegendEntry("Full", "#ff0000")],
        "Load",
    )
    hand.view.set_overlay("load", load)
    assert hand.colour_at((100, -beside)).name() == "#ff0000" != hand.colour_at((100, beside)).name()
    assert (hand.colour_at((0, 300)).name(), legend(hand)) == ("#0000ff", ["Load", "Full"])
    hand.view.set_overlay("study", Overlay(problem, hides_others=True))
    assert legend(hand) == []
    hand.view.set_overlay("study", None)
    hand.workspace.edit("Clear", Project())
    assert hand.colour_at((0, 300)).name() == "#0000ff"
    hand.view.set_overlay("load", None)
    assert hand.colour_at((0, 300)).name() != "#0000ff"


def test_the_legend_lists_what_is_there_in_either_theme(hand):
    hand.open(with_node(with_node(corner(), "a", supply=5), "c", demand=ANY))
    assert legend(hand) == ["Must leave", "Exit"]
    hand.host.theme.set_mode("dark")
    hand.view.fit()
    assert hand.colour_at((0, 0)).name() == DARK.source


def test_a_rectangle_is_asked_for_in_the_problems_coordinates(hand):
    hand.open(Project(Problem((Node("a", 9, 47), Node("b", 10, 48)), crs="EPSG:4326")))
    boxes = []
    hand.view.ask_rectangle("Drag a box", boxes.append)
    hand.drag((9.8, 47.2), (9.2, 47.6))
    assert boxes == [pytest.approx((9.2, 47.2, 9.8, 47.6), abs=0.01)]
    assert hand.view.tool is hand.view.select_tool


def test_a_tooltip_shows_a_name_as_typed(hand):
    hand.open(with_node(corner(), "a", name="<i>Mill</i>", supply=5))
    pixel = hand.pixel((0, 0))
    QApplication.sendEvent(hand.view, QHelpEvent(QEvent.Type.ToolTip, pixel, hand.view.mapToGlobal(pixel)))
    assert "&lt;i&gt;Mill" in QToolTip.text()
    assert "5 vehicles" in QToolTip.text()
    QToolTip.hideText()


def test_a_label_gets_no_room_that_is_taken_or_out_of_view():
    room = Room(300, 200)
    room.block(QRectF(0, 0, 50, 50))
    assert room.claim(150, 100, 100, 12, degrees=45)
    assert not any(room.claim(x, y, 30, 12) for x, y in ((40, 40), (175, 125), (295, 100)))
    assert room.claim(185, 70, 30, 12)


def test_the_scale_bar_allows_for_latitude():
    projection = Projection("EPSG:4326")
    ((x, y),) = projection.to_drawing([(0, 60)])
    assert scale_bar(Camera(x, y, scale=0.05), projection) == (pytest.approx(100), "1 km")
    assert scale_bar(Camera(), Projection()) is None


ODD = {
    "one node": Problem((Node("a", 3, 3, supply=ANY),)),
    "no length": Problem((Node("a", 0, 0), Node("b", 0, 0)), (Link("1", "a", "b"), Link("2", "a", "a"))),
    "no places": replace(corner().base, nodes=tuple(Node(name) for name in "abcd")),
    "no nodes": Problem((), (Link("1", "a", "b", capacity=0),)),
    "vast": Problem((Node("a", -1e15, 0), Node("b", 1e15, 1e-9)), (Link("1", "a", "b", capacity=0),)),
    "the globe": Problem(crs="EPSG:4326"),
}


def test_every_kind_of_problem_is_drawn_and_picked_at_any_zoom(hand):
    cases = [case(name) for name in EXPECTED if not name.endswith("-2")]
    for problem in [*ODD.values(), *cases]:
        hand.workspace.load(Project(problem))
        for factor in (1, 1e9, 1e-18):
            hand.view.zoom(factor)
            hand.view.renderer.seconds = 0
            hand.view.redraw()
            hand.view.repaint()
            if problem.nodes:
                assert hand.view.pick(hand.view.scene.geometry.nodes[0]).nodes


@pytest.fixture
def painted(monkeypatch):
    """The text of each label that the map paints."""
    texts = []
    monkeypatch.setattr(
        "planner_app.ui.map.painting.labels._paint_label", lambda _, label, *__: texts.append(label.text)
    )
    return texts


def test_a_node_with_two_marks_is_named_once(hand, painted):
    hand.open(with_node(corner(), "a", supply=5, inflow=-1, name="Refinery"))
    painted.clear()
    hand.view.redraw()
    hand.view.repaint()
    assert painted.count("Refinery") == 1


def test_a_crowd_of_sources_does_not_hide_the_loads(hand):
    base = grid(70, 70).base
    hand.open(Project(base=replace(base, nodes=tuple(replace(node, supply=1) for node in base.nodes))))
    hand.view.set_overlay("load", Overlay(hand.base, [Strokes(np.arange(len(base.links)), "#0000ff", 8)]))
    assert {hand.colour_at((100 * n, 2000)).name() for n in range(5, 30)} == {"#0000ff"}


def test_the_note_of_the_next_step_does_not_cover_the_network(hand):
    hand.open(grid(12, 12))
    hand.view.fit()
    assert hand.view.advice()
    assert hand.pixel((0, 0)).y() < hand.view.height() - 60


def test_specks_do_not_crowd_out_the_name_of_their_district(hand, painted):
    base = grid(12, 12).base
    hand.open(Project(base=replace(base, nodes=tuple(replace(node, zone="Quay") for node in base.nodes))))
    hand.view.zoom(0.4)
    painted.clear()
    hand.view.set_overlay("cut", Overlay(hand.base, marks=[Marks(np.arange(144), "#ff0000", size=8)]))
    hand.view.repaint()
    assert "QUAY" in painted


def test_a_badge_stands_aside_from_a_link_that_it_would_hide(hand):
    geometry, near = hand.view.scene.geometry, hand.view.camera
    far, middle = near._replace(scale=0.001), geometry.middle_of(0)
    assert badge_place(geometry, near, Badge(0, 1)) == pytest.approx(near.to_screen(middle))
    assert np.hypot(*(badge_place(geometry, far, Badge(0, 1)) - far.to_screen(middle))) > 10
