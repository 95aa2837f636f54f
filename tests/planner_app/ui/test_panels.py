import math

import pytest
from msgspec.structs import replace
from PySide6.QtCore import QMimeData, QPointF, Qt, QTimer
from PySide6.QtGui import QDropEvent, QGuiApplication
from PySide6.QtWidgets import QApplication, QTableWidgetItem

from planner_app.project.areas.area import Hazard, Zone
from planner_app.project.cautions import Caution
from planner_app.project.project import Project, Solved
from planner_app.project.roads import DRIVING, with_road_values
from planner_app.ui import panels
from planner_app.ui.panels.inspector import Inspector
from planner_app.ui.panels.problems import ProblemList
from planner_app.ui.panels.search import Search
from planner_app.ui.panels.task import TaskPanel
from planner_app.ui.workspace import Selection
from solver import ANY, Link, Node, Plan, Problem, Profile, Task
from solver.model.tasks import TASKS

LEFT, CONTROL = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ControlModifier
FAR_AWAY = ((900, 900), (990, 900), (900, 990))
VILLAGE = Problem(
    nodes=(
        Node("n10", 0, 0, 5),
        Node("n2", 100, 0, 30, name="School"),
        Node("n3", 200, 0),
        Node("out", 300, 0),
    ),
    links=(
        Link("1", "n10", "n2", 2, 3),
        Link("2", "n2", "n3", 4, 1),
        with_road_values(Link("3", "n3", "out", length=1000, name="High Street"), DRIVING[2], "min"),
    ),
    task=Task("earliest-arrival"),
    time_unit="min",
    amount_unit="vehicles",
)


@pytest.fixture
def workspace(host):
    panels.install(host)
    host.workspace.load(Project(base=VILLAGE))
    return host.workspace


@pytest.fixture
def enter(qtbot):
    def enter(row, text, key=Qt.Key.Key_Return):
        assert row.isVisible()
        row.box.setFocus()
        row.box.selectAll()
        qtbot.keyClicks(row.box, text)
        if key:
            qtbot.keyClick(row.box, key)

    return enter


def choose(row_or_box, text):
    box = getattr(row_or_box, "box", row_or_box)
    box.activated.emit([box.itemText(index) for index in range(box.count())].index(text))


def in_next_dialog(use):
    def run():
        dialog = QApplication.activeModalWidget()
        try:
            use(dialog)
            dialog.accept()
        finally:
            dialog.hide()

    QTimer.singleShot(0, run)


def put(dialog, row, *texts):
    for column, text in enumerate(texts):
        dialog.grid.setItem(row, column, QTableWidgetItem(text))


def test_supply_and_exits_are_set_on_the_selection(host, workspace, enter, qtbot):
    nodes = host.window.findChild(Inspector).nodes
    workspace.select(Selection(nodes=frozenset({"out"})))
    qtbot.keyClick(nodes.exit, Qt.Key.Key_Space)
    workspace.select(Selection(nodes=frozenset(VILLAGE.node_index)))
    assert (nodes.row("supply").box.placeholderText(), nodes.total.box.text()) == ("mixed", "35")
    enter(nodes.total, "1,000")
    assert [(n.supply, n.demand) for n in workspace.problem.nodes] == [(333, 0), (333, 0), (334, 0), (0, ANY)]
    qtbot.keyClick(nodes.total.box, Qt.Key.Key_Z, CONTROL)
    assert workspace.problem.nodes[:3] == VILLAGE.nodes[:3] and workspace.undo_stack.index() == 1


def test_a_bad_value_is_explained_in_place_and_an_untouched_box_changes_nothing(host, workspace, enter):
    links = host.window.findChild(Inspector).links
    workspace.select(Selection(links=frozenset({"1", "2"})))
    enter(links.row("capacity"), "")
    enter(links.row("transit"), "-2")
    assert "must not be negative" in links.row("transit").error.text()
    assert workspace.project.base == VILLAGE


def test_what_is_being_typed_counts_when_saving(host, workspace, enter, answers):
    workspace.select(Selection(nodes=frozenset({"n2"})))
    enter(host.window.findChild(Inspector).nodes.row("id"), "school", key=None)
    answers.append("Cancel")
    assert not host.window.close()
    assert workspace.selection.nodes == {"school"} and workspace.problem.link("1").head == "school"


def test_a_plan_that_arrives_does_not_disturb_typing(host, workspace, enter):
    row = host.window.findChild(TaskPanel).units.rows["name"]
    enter(row, "Flood pl", key=None)
    workspace.set_plan("", Solved(workspace.problem, Plan("optimal")))
    assert row.box.text() == "Flood pl"


def test_only_the_tasks_own_fields_are_in_view(host, workspace, enter):
    links, task = host.window.findChild(Inspector).links, host.window.findChild(TaskPanel)
    workspace.select(Selection(links=frozenset({"1"})))
    assert not links.row("cost").isVisible()
    choose(task.kind, TASKS["min-cost"].title)
    enter(links.row("cost"), "3")
    choose(task.kind, TASKS["quickest"].title)
    assert links.row("cost").isVisible() and not links.row("cost_curve").isVisible()


def test_the_profile_editor(host, workspace, qtbot):
    def close_for_a_while(dialog):
        put(dialog, 1, "20", "lots")
        assert not dialog.ok.isEnabled() and "Row 2" in dialog.error.text()
        QGuiApplication.clipboard().setText("1 h\tany\n20\t0\n")
        dialog.grid.setCurrentCell(1, 0)
        qtbot.keyClick(dialog.grid, Qt.Key.Key_V, CONTROL)
        assert (20, 0) in dialog.plot.line and not dialog.plot.grab().isNull()

    workspace.select(Selection(links=frozenset({"1"})))
    in_next_dialog(close_for_a_while)
    qtbot.mouseClick(host.window.findChild(Inspector).links.row("capacity").button, LEFT)
    assert workspace.problem.link("1").capacity == Profile.steps([(0, 2), (20, 0), (60, math.inf)])


def test_commodities_cost_curves_and_road_classes(host, workspace):
    inspector = host.window.findChild(Inspector)
    workspace.load(Project(base=replace(VILLAGE, task=Task("min-cost"))))
    workspace.select(Selection(frozenset({"n10"}), frozenset({"3"})))
    for row, use in (
        (
            inspector.nodes.row("supply"),
            lambda dialog: (put(dialog, 0, "water"), put(dialog, 1, "food", "2")),
        ),
        (inspector.links.row("cost_curve"), lambda dialog: put(dialog, 0, "10", "4")),
        (inspector.links.row("road_class"), lambda dialog: put(dialog, 2, "primary", "30")),
    ):
        in_next_dialog(use)
        row.button.click()
    assert workspace.problem.node("n10").supply == {"water": 5, "food": 2}
    assert workspace.problem.link("3").cost_curve == ((10, 4),)
    assert workspace.problem.link("3").transit == pytest.approx(2)


def test_zones_hazards_and_departure_curves(host, workspace, enter, monkeypatch):
    inspector = host.window.findChild(Inspector)
    workspace.load(Project(VILLAGE, zones=(Zone("Quay", FAR_AWAY),), hazards=(Hazard("Fire", FAR_AWAY),)))
    workspace.select(Selection(areas=frozenset({"Quay", "Fire"})))
    enter(inspector.zones.row("population"), "900")
    enter(inspector.hazards.row("end"), "2 h")
    choose(inspector.zones.row("curve"), "Within 15 minutes")
    monkeypatch.setattr("PySide6.QtWidgets.QInputDialog.getText", lambda *_, **__: ("At once", True))
    in_next_dialog(lambda dialog: (put(dialog, 2, "12"), dialog._rename_button.click()))
    inspector.zones.row("curve").button.click()
    project = workspace.project
    assert (project.zones[0].population, project.zones[0].curve, project.hazards[0].end) == (
        900,
        "At once",
        120,
    )
    assert project.departure_curves[0].points[-1] == (12, 100)


def test_the_task_panel(host, workspace, enter, answers):
    task = host.window.findChild(TaskPanel)
    choose(task.kind, TASKS["cheapest-route"].title)
    enter(task.question.rows["origin"], "school")
    workspace.select(Selection(nodes=frozenset({"out"})))
    task.question.rows["destination"].button.click()
    enter(task.question.rows["horizon"], "2 h")
    answers.append("Convert")
    choose(task.units.rows["time_unit"], "hours")
    assert workspace.problem.task == Task("cheapest-route", horizon=2, origin="n2", destination="out")
    choose(task.kind, TASKS["quickest"].title)
    task.more.click()
    enter(task.grid.rows["step"], "15 min")
    assert workspace.problem.step == 0.25 and not task.question.rows["horizon"].isVisible()


def test_places_are_dragged_into_order(host, workspace, qtbot):
    task = host.window.findChild(TaskPanel)
    choose(task.kind, TASKS["priority"].title)
    places = task.priorities.sources
    assert workspace.problem.task.order == ("n10", "n2")
    places.setCurrentItem(places.topLevelItem(1))
    top, data = QPointF(places.visualItemRect(places.topLevelItem(0)).topLeft()), QMimeData()
    places.dropEvent(QDropEvent(top, Qt.DropAction.MoveAction, data, LEFT, Qt.KeyboardModifier.NoModifier))
    assert workspace.problem.task.order == ("n2", "n10")
    workspace.set_plan("", Solved(workspace.problem, Plan("optimal", terminals={"n2": 12})))
    assert [places.topLevelItem(0).text(column) for column in (0, 1)] == ["1. School", "12 of 30"]
    qtbot.keyClick(places, Qt.Key.Key_Down, CONTROL)
    assert workspace.problem.task.order == ("n10", "n2")


@pytest.fixture
def table(host, workspace):
    return host.lower_tabs.widget(0)


def click_cell(qtbot, table, row, name):
    column = [field.name for field in table.model.columns].index(name)
    table.view.setFocus()
    qtbot.mouseClick(
        table.view.viewport(), LEFT, pos=table.view.visualRect(table.model.index(row, column)).center()
    )


def test_the_table_sorts_filters_and_shares_the_selection(workspace, table, qtbot):
    workspace.select(Selection(nodes=frozenset({"n10", "out"})))
    assert table.view.chosen_rows() == [0, 3]
    table.view.sortByColumn(0, Qt.SortOrder.AscendingOrder)
    assert (table.model.ids, table.view.chosen_rows()) == (["n2", "n3", "n10", "out"], [2, 3])
    table.selected_only.click()
    assert table.model.ids == ["n10", "out"]
    table.selected_only.click()
    qtbot.keyClicks(table.filter, "SCH")
    assert workspace.selection.nodes == {"n10", "out"}
    click_cell(qtbot, table, 0, "supply")
    assert workspace.selection == Selection(nodes=frozenset({"n2"}))


def test_typing_and_pasting_in_the_table(workspace, table, qtbot, errors):
    click_cell(qtbot, table, 2, "supply")
    qtbot.keyClicks(table.view, "7")
    qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: workspace.problem.node("n3").supply == 7)
    for text in ("1\t\n2\t9\n", "1\nx\n"):
        QGuiApplication.clipboard().setText(text)
        click_cell(qtbot, table, 0, "supply")
        qtbot.keyClick(table.view, Qt.Key.Key_V, CONTROL)
    assert [(node.supply, node.demand) for node in workspace.problem.nodes[:3]] == [(1, 0), (2, 9), (7, 0)]
    assert errors == ["Nothing was pasted: Row 2, Must leave: must be a number, not “x”."]
    assert workspace.undo_stack.count() == 2
    qtbot.keyClick(table.view, Qt.Key.Key_A, CONTROL)
    qtbot.keyClick(table.view, Qt.Key.Key_Delete)
    assert [node.supply for node in workspace.problem.nodes] == [0] * 4


def test_an_unfinished_file_can_be_looked_at_and_is_explained(host, workspace, qtbot):
    nodes = (Node("a", supply=math.nan, inflow=Profile(())), Node("a", 1), Node("", demand={"": -1}))
    links = (Link("1", "a", "gone", Profile(()), math.nan, road_class="track"), Link("1", "", ""))
    workspace.load(Project(base=Problem(nodes, links, Task("priority", order=("a", "gone")), start="soon")))
    workspace.select(Selection(frozenset({"a", ""}), frozenset({"1"})))
    for tabs in (host.side_tabs, host.lower_tabs):
        for index in range(tabs.count()):
            tabs.setCurrentIndex(index)
            assert not tabs.grab().isNull()
    qtbot.waitUntil(lambda: len(host.window.findChild(ProblemList).findings) > 10, timeout=30_000)


def test_a_copied_table_pastes_back_unchanged_and_holds_no_formula(workspace, table):
    odd = Node("007", 1 / 3, 0, 2 / 3, name='=1+1\t"x"', inflow=Profile.linear([(0, -1), (5, 2)]))
    workspace.load(Project(base=replace(VILLAGE, nodes=(*VILLAGE.nodes, odd))))
    table.copy_all()
    assert "'=1+1" in QGuiApplication.clipboard().text()
    table.paste()
    assert workspace.undo_stack.count() == 0


def test_an_imports_warning_is_listed_until_it_is_resolved(host, workspace, qtbot):
    problems, caution = host.window.findChild(ProblemList), Caution("a.csv", "12 people are off the map.")
    workspace.edit("Import", replace(workspace.project, warnings=(caution,)))
    qtbot.waitUntil(lambda: any(each.caution for each in problems.findings), timeout=30_000)
    assert problems.resolve.isHidden()
    problems.list.setCurrentRow([each.caution for each in problems.findings].index(caution))
    assert not problems.resolve.isHidden()
    problems.resolve.click()
    assert workspace.project.warnings == ()


def test_search_and_the_problem_list_show_the_place(host, workspace, qtbot):
    search, problems = host.window.findChild(Search), host.window.findChild(ProblemList)
    qtbot.keyClicks(search, "high")
    with qtbot.waitSignal(workspace.reveal_requested):
        qtbot.keyClick(QApplication.activePopupWidget(), Qt.Key.Key_Return)
    assert workspace.selection.links == {"3"}
    workspace.edit("Shut", Project(base=replace(VILLAGE, links=(Link("1", "n10", "n2", 0),))))
    qtbot.waitUntil(lambda: len(problems.findings) == 2, timeout=30_000)
    host.show_tab(problems)
    qtbot.mouseClick(
        problems.list.viewport(), LEFT, pos=problems.list.visualItemRect(problems.list.item(1)).center()
    )
    assert workspace.selection.links == {"1"}
    assert host.side_tabs.tabText(host.side_tabs.currentIndex()) == "Problems (2)"


def test_a_tank_ends_as_it_began_by_one_tick(host, workspace, enter, qtbot):
    workspace.load(Project(base=replace(VILLAGE, task=Task("min-cost", "fill", 24))))
    nodes, tank = host.window.findChild(Inspector).nodes, VILLAGE.nodes[0]
    workspace.select(Selection(nodes=frozenset(VILLAGE.node_index)))
    qtbot.keyClick(nodes.as_it_began, Qt.Key.Key_Space)
    assert [node.closing_stock for node in workspace.problem.nodes] == [node.supply for node in VILLAGE.nodes]
    workspace.select(Selection(nodes=frozenset({tank.id})))
    enter(nodes.row("supply"), "77")
    assert workspace.problem.node(tank.id).closing_stock == 77 and nodes.as_it_began.isChecked()
    qtbot.keyClick(nodes.as_it_began, Qt.Key.Key_Space)
    assert workspace.problem.node(tank.id).closing_stock == 0


def test_a_tariff_keeps_its_repeat_in_the_box_and_in_the_dialog(host, workspace, enter):
    workspace.load(Project(base=replace(VILLAGE, task=Task("min-cost", "fill", 24), time_unit="h")))
    workspace.select(Selection(links=frozenset({"1"})))
    row = host.window.findChild(Inspector).links.row("tariff")
    enter(row, "0: 1; 7: 3; every 1 d")
    assert row.box.text() == "0: 1; 7: 3; every 24"
    in_next_dialog(lambda dialog: (put(dialog, 1, "8", "3"), dialog.accept()))
    row.button.click()
    assert workspace.problem.link("1").tariff == Profile.steps([(0, 1), (8, 3)], repeat=24)


def test_a_commodity_gets_its_own_deadline_and_inflow(host, workspace, enter):
    town = Node("town", demand={"water": 5, "medicine": 1})
    workspace.load(Project(base=Problem((town,), task=Task(goal="fill"), time_unit="h")))
    workspace.select(Selection(nodes=frozenset({"town"})))
    nodes = host.window.findChild(Inspector).nodes
    in_next_dialog(lambda dialog: (put(dialog, 1, "medicine", "90 min"), dialog.accept()))
    nodes.row("deadline").button.click()
    enter(nodes.row("inflow"), "water = 0: -2; 5: 0 | medicine = 1")
    (node,) = workspace.problem.nodes
    assert node.deadline == {"medicine": 1.5}
    assert node.inflow == {"water": Profile.steps([(0, -2), (5, 0)]), "medicine": 1}
