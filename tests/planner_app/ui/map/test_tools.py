"""Every tool, driven by mouse and keys. Each gesture must be one step of undo."""

import pytest
from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QCheckBox, QComboBox, QSpinBox

from planner_app.project.areas.area import Drift, Zone
from planner_app.project.project import Project
from planner_app.project.scenarios import Scenario
from planner_app.ui.study.scenario_history import add_scenario, delete_scenario, rename_scenario
from planner_app.ui.workspace import Selection
from solver import ANY, Link, Node, Problem
from tests.planner_app.project.sketches import box, corner, ways, with_node
from tests.planner_app.ui.map.hand import CONTROL, LEFT, RIGHT, SHIFT
from tests.support import solve_and_check

ESCAPE = Qt.Key.Key_Escape
A, B, C, D, AB = (0, 0), (500, 0), (500, 300), (0, 300), (250, 0)


def near(*values):
    return pytest.approx(values, abs=2)


def shown(hand, kind):
    return next(each for each in hand.view.findChildren(kind) if each.isVisible())


def test_each_tool_has_an_icon_a_shortcut_of_its_own_and_a_hint(hand):
    actions = [action for action in hand.host.menu("tools").actions() if action.isCheckable()]
    hints = []
    hand.workspace.hint_changed.connect(hints.append)
    for action in actions:
        hand.key(action.text().split("\t")[1].lower())
        assert [each for each in actions if each.isChecked()] == [action]
        assert not action.icon().pixmap(20).isNull()
    assert len(set(hints)) == len(actions) == 18
    assert all(hints)


def test_a_click_selects_a_street_and_a_second_click_one_way_of_it(hand):
    hand.click((250, -3))
    assert hand.workspace.selection.links == {"a>b", "b>a"}
    hand.click((250, -3))
    assert hand.workspace.selection.links == {"a>b"}
    hand.click(A, C, modifier=SHIFT)
    assert hand.workspace.selection[:2] == ({"a", "c"}, {"a>b"})
    hand.click(A, modifier=CONTROL)
    assert hand.workspace.selection.nodes == {"c"}
    hand.click((250, 150))
    assert hand.workspace.selection == Selection()


def test_a_box_takes_what_is_wholly_inside(hand):
    hand.key("b")
    hand.drag((-40, -40), (540, 40))
    assert hand.workspace.selection[:2] == ({"a", "b"}, {"a>b", "b>a"})
    hand.drag((-40, -40), (40, 40), modifier=CONTROL)
    assert hand.workspace.selection.nodes == {"b"}
    hand.key("v")
    hand.drag((-40, 260), (40, 340), modifier=SHIFT)
    assert hand.workspace.selection.nodes == {"b", "d"}


def test_a_lasso_follows_the_hand(hand):
    hand.key("q")
    hand.drag((-60, -60), (60, -60), (560, 280), (500, 360), (-60, 40))
    assert hand.workspace.selection[:2] == ({"a", "c"}, set())


def test_escape_lets_go_of_the_gesture_then_the_tool_then_the_selection(hand):
    hand.click(A)
    hand.key("m")
    hand.drag(A, (100, 100), before_release=lambda: hand.key(ESCAPE))
    assert (hand.steps, hand.view.tool.title) == (0, "Move")
    hand.key(ESCAPE)
    assert hand.view.tool is hand.view.select_tool
    assert hand.workspace.selection.nodes == {"a"}
    hand.key(ESCAPE)
    assert hand.workspace.selection == Selection()


def test_a_node_is_added_on_open_ground_or_into_a_street_but_not_on_a_node(hand):
    hand.key("n")
    hand.click((200, 150), (100, 3), (2, 2))
    free, junction = hand.base.nodes[4:]
    assert (free.x, free.y) == near(200, 150)
    assert junction.y == 0
    assert {("a", junction.id), (junction.id, "a"), (junction.id, "b")} <= set(ways(hand.project))
    assert hand.steps == 2


def test_a_two_way_link_snaps_to_nodes_and_takes_its_values_from_its_class(hand):
    hand.key("l")
    classes = shown(hand, QComboBox)
    classes.setCurrentText("primary")
    hand.click((3, 4), (-4, 297))
    out, back = hand.base.links[4:]
    assert (out.tail, out.head, back.tail, back.head) == ("a", "d", "d", "a")
    assert (out.length, out.transit, out.capacity, out.road_class) == (300, pytest.approx(0.3), 25, "primary")
    assert hand.steps == 1


def test_a_one_way_link_with_bends(hand):
    hand.key("o")
    hand.click(D)
    hand.click((100, 380), (250, 200), modifier=SHIFT)
    hand.key(Qt.Key.Key_Backspace)
    hand.click((400, 380), modifier=SHIFT)
    hand.click(C)
    (link,) = hand.base.links[4:]
    assert (link.tail, link.head, hand.steps) == ("d", "c", 1)
    assert sum(link.bends, ()) == near(100, 380, 400, 380)
    assert link.length == pytest.approx(300 + 2 * (100**2 + 80**2) ** 0.5, abs=4)


def test_a_line_goes_on_until_it_is_ended(hand):
    hand.key("o")
    hand.click(D, (100, 200))
    hand.double_click((200, 200))
    hand.click((300, 200), (400, 200))
    hand.click((400, 100), button=RIGHT)
    hand.click((400, 100))
    assert [(link.tail, link.head) for link in hand.base.links[4:]] == [("d", "5"), ("5", "6"), ("7", "8")]


def test_undo_in_the_middle_of_a_line_ends_it(hand):
    hand.key("l")
    hand.click(D, (100, 200))
    hand.key("z", CONTROL)
    hand.click((200, 200))
    assert hand.project == corner()


def test_dragging_from_a_node_draws_one_link(hand):
    hand.key("o")
    hand.drag(D, (200, 250), C)
    hand.click((200, 100))
    assert ways(hand.project) == sorted([*ways(corner()), ("d", "c")])


@pytest.mark.parametrize(("joins", "nodes"), [(True, 6), (False, 5)])
def test_a_crossing_is_a_junction_unless_it_is_a_bridge(hand, joins, nodes):
    hand.key("l")
    shown(hand, QCheckBox).setChecked(joins)
    hand.click(D, (300, -100))
    assert (len(hand.base.nodes), hand.steps) == (nodes, 1)
    assert (("a", "b") in ways(hand.project)) != joins


def test_moving_a_node_stretches_its_links(hand):
    hand.key("m")
    hand.drag(A, (-50, 0), (-100, 0))
    assert (hand.base.node("a").x, hand.base.node("a").y) == near(-100, 0)
    assert hand.base.link("b>a").transit == pytest.approx(1.2, abs=0.01)
    assert hand.steps == 1


def test_the_whole_selection_moves_together(hand):
    hand.key("a", CONTROL)
    hand.key("m")
    hand.drag(AB, (250, 50))
    assert tuple(node.y for node in hand.base.nodes) == near(50, 50, 350, 350)
    assert (hand.base.links, hand.steps) == (corner().base.links, 1)


def test_a_node_dropped_on_a_node_or_a_street_joins_it(hand):
    hand.open(with_node(corner(), "d", supply=5, name="Farm"))
    hand.key("m")
    hand.drag(D, (100, 100), (250, 3))
    farm = hand.base.node("d")
    assert (farm.y, farm.supply, len(hand.base.nodes), hand.steps) == (0, 5, 4, 1)
    assert {("a", "d"), ("d", "b")} <= set(ways(hand.project))
    hand.drag(C, (300, 100), (252, 2))
    assert (sorted(hand.base.node_index), hand.steps) == (["a", "b", "d"], 2)


def test_reshaping_adds_moves_and_removes_a_bend_of_both_ways(hand):
    hand.key("r")
    hand.drag(AB, (250, 100))
    hand.drag((250, 100), (200, 150))
    assert hand.base.link("a>b").bends == hand.base.link("b>a").bends == (near(200, 150),)
    assert hand.base.link("a>b").length == pytest.approx(250 + (300**2 + 150**2) ** 0.5, abs=3)
    hand.double_click((200, 150))
    assert (hand.base.link("b>a").bends, hand.steps) == ((), 3)
    assert hand.base.link("b>a").length == pytest.approx(500, abs=0.05)


def test_areas_are_selected_moved_reshaped_and_deleted(hand):
    hand.open(replace(corner(), zones=(Zone("Green", box(100, 100, 300, 200)),)))
    hand.click((200, 150))
    assert hand.workspace.selection.areas == {"Green"}
    hand.key("m")
    hand.drag((200, 150), (250, 150))
    hand.key("r")
    hand.drag((350, 200), (400, 250))
    hand.drag((250, 100), (250, 60))
    assert sum(hand.project.zones[0].outline, ()) == near(150, 100, 250, 60, 350, 100, 400, 250, 150, 200)
    hand.key("d")
    hand.click((250, 150))
    assert hand.steps == 3
    hand.click((150, 150))
    assert hand.project.zones == ()


def test_splitting_shares_out_the_length(hand):
    hand.key("x")
    hand.click((100, 0), (100, 150))
    assert tuple(sorted(link.length for link in hand.base.links)) == near(100, 100, 300, 300, 400, 400)
    assert hand.steps == 1


def test_merging_gives_the_first_nodes_links_to_the_second(hand):
    hand.key("j")
    hand.click(C, D)
    assert ways(hand.project) == [("a", "b"), ("b", "a"), ("b", "d"), ("d", "b")]
    hand.drag(A, (0, 100), D)
    assert (sorted(hand.base.node_index), hand.steps) == (["b", "d"], 2)


def test_reversing_turns_the_side_that_is_clicked(hand):
    hand.key("f")
    hand.click((250, 3))
    assert [(link.tail, link.head) for link in hand.base.links[:2]] == [("a", "b"), ("a", "b")]
    assert hand.steps == 1


def test_deleting_a_way_a_street_and_a_node(hand):
    hand.key("d")
    hand.click((250, 3), modifier=SHIFT)
    assert sorted(hand.base.link_index) == ["a>b", "b>c", "c>b"]
    hand.click((500, 150))
    assert sorted(hand.base.link_index) == ["a>b"]
    hand.click(A)
    assert (sorted(hand.base.node_index), hand.base.links, hand.steps) == (["b", "c", "d"], (), 3)


def test_copy_paste_at_the_pointer_cut_and_delete_by_keys(hand):
    hand.click(AB)
    hand.key("c", CONTROL)
    hand.hover((200, 150))
    hand.key("v", CONTROL)
    assert sum(((node.x, node.y) for node in hand.base.nodes[4:]), ()) == near(-50, 150, 450, 150)
    assert (len(hand.base.links), hand.steps) == (6, 1)
    hand.key("x", CONTROL)
    assert hand.project == corner()
    hand.key("v", CONTROL)
    hand.key(Qt.Key.Key_Delete)
    assert (hand.project, hand.steps) == (corner(), 4)


def test_pasting_other_text_says_so(hand, errors):
    QGuiApplication.clipboard().setText("12\t13")
    hand.key("v", CONTROL)
    assert "holds no nodes" in errors[0]
    assert hand.steps == 0


def test_marking_and_unmarking(hand):
    hand.key("p")
    amount = shown(hand, QSpinBox)
    amount.selectAll()
    QTest.keyClicks(amount, "250")
    hand.click(A, B, B)
    hand.key("e")
    hand.click(C)
    hand.key("s")
    hand.click(D)
    assert [(node.supply, node.demand) for node in hand.base.nodes] == [(250, 0), (0, 0), (0, ANY), (0, 500)]


def test_the_context_menu_marks_nodes_and_changes_directions(hand):
    hand.choose(A, "Must leave from here…")
    hand.answer(supply="lots")
    assert "must be a number" in hand.dialog.error.text()
    hand.answer(supply="1,200")
    hand.choose(C, "Exit")
    assert (hand.base.node("a").supply, hand.base.node("c").demand) == (1200, ANY)
    hand.choose((250, -3), "Keep only this side")
    hand.choose(AB, "Reverse links")
    assert ways(hand.project) == [("b", "a"), ("b", "c"), ("c", "b")]
    hand.choose(AB, "Make links two-way")
    assert ways(hand.project) == ways(corner())


def test_a_zone_by_its_corners_gets_people_and_exits(hand):
    hand.key("z")
    hand.click((-50, -50), (550, -50), (550, 50))
    hand.double_click((-50, 50))
    hand.answer(name="Shore", population="1000", persons_per_vehicle="2.5", start="1 h")
    a, b, c, _ = hand.workspace.problem.nodes
    assert (a.supply + b.supply, a.release, a.zone, c.demand) == (400, 60, "Shore", ANY)
    assert (hand.steps, hand.workspace.selection.areas) == (1, {"Shore"})


def test_a_freehand_hazard_endangers_the_street(hand):
    hand.key("h")
    hand.drag((200, -50), (250, -50), (300, -50), (300, 50), (200, 50))
    hand.answer(start="20", end="10")
    assert "must end after it starts" in hand.dialog.error.text()
    hand.answer(end="30")
    assert hand.workspace.problem.link("a>b").danger.points[-2:] == ((20, 1), (30, 0))
    assert (hand.steps, len(hand.project.hazards[0].outline)) == (1, 4)


def test_a_fire_drawn_in_a_scenario_spreads_there_and_leaves_the_base_alone(hand):
    add_scenario(hand.workspace, Scenario("East"), "New scenario")
    base = hand.project.problem()
    hand.key("h")
    hand.drag((200, -20), (250, -20), (300, -20), (300, 80), (200, 80))
    hand.dialog.findChild(QComboBox, "direction").setCurrentText("Towards the south")
    hand.answer(speed="0.6")
    assert hand.project.hazards[0].spread == Drift(0.6, 180)
    assert hand.project.problem() == base != hand.project.problem("East")

    def colour_ahead_of_it(time):
        hand.workspace.set_time(time)
        return hand.view.grab().toImage().pixel(*map(int, hand.view.camera.to_screen((230, -70))))

    assert colour_ahead_of_it(0) == colour_ahead_of_it(3) != colour_ahead_of_it(8)
    rename_scenario(hand.workspace, "East", "West")
    assert [area.name for area in hand.view.areas] == ["Hazard 1"]
    hand.workspace.set_scenario("")
    assert not hand.view.areas
    delete_scenario(hand.workspace, "West")
    assert not hand.project.hazards


def test_a_road_that_is_no_exit_is_marked_with_the_reason(hand):
    places = {
        "home": (0, 0),
        "close": (0, 150),
        "road": (150, 0),
        "far": (5000, 0),
        "n": (0, 5000),
        "w": (-5000, 0),
    }
    nodes = tuple(Node(name, *at) for name, at in places.items())
    ends = [("home", "close"), ("home", "road"), ("road", "far"), ("far", "n"), ("n", "w")]
    links = tuple(Link(a + b, a, b, 10, 1) for pair in ends for a, b in (pair, pair[::-1]))
    zone = Zone("Home", ((-50, -50), (50, -50), (50, 50), (-50, 50)), 20)
    hand.open(Project(Problem(nodes, links), zones=(zone,)))
    overlay = hand.view.overlay("rejected exits")
    assert (overlay.node_note("close"), overlay.node_note("road")) == ("No exit: it is a dead end", "")
    assert not hand.view.grab().isNull()


def test_a_safe_area_is_drawn(hand):
    hand.key("a")
    hand.drag((200, -50), (250, -50), (300, -50), (300, 50), (200, 50))
    hand.answer(name="Hill")
    assert [area.name for area in hand.project.safe_areas] == ["Hill"]


def test_an_outline_that_is_cancelled_or_empty_adds_nothing(hand):
    hand.key("z")
    hand.click((100, 100), (200, 100), (200, 200), (100, 100))
    QTest.keyClick(hand.dialog, ESCAPE)
    hand.drag((100, 100), (300, 100))
    assert (hand.dialog, hand.steps) == (None, 0)


def test_ten_nodes_from_a_blank_sheet_to_a_plan(hand):
    hand.open(Project())
    advice = [hand.view.advice()]
    QTest.mouseClick(
        hand.host.tools.widgetForAction(next(a for a in hand.host.tools.actions() if "two-way" in a.text())),
        LEFT,
    )
    places = [(150 * column - 600, 100 * (column % 2)) for column in range(10)]
    hand.click(*places)
    for key, chosen in (("p", places[:3]), ("e", places[-1:])):
        advice.append(hand.view.advice())
        hand.key(key)
        hand.click(*chosen)
    plan = solve_and_check(hand.workspace.problem)
    assert (len(hand.base.nodes), plan.status, plan.moved) == (10, "optimal", 300)
    assert ["press L" in advice[0], "press P" in advice[1], "press E" in advice[2]] == [True] * 3
    assert hand.view.advice() == ""
