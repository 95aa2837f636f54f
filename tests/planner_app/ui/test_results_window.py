import csv

import pytest
from msgspec.structs import replace
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtWidgets import QLabel

from planner_app.project.project import Project, Solved
from planner_app.project.scenarios import Scenario
from planner_app.results.timeline import Kind
from planner_app.ui import results
from planner_app.ui.map import editor as map_editor
from planner_app.ui.results.current import CurrentReview
from planner_app.ui.results.exports import Exports
from planner_app.ui.results.operations_tab import OperationsTab
from planner_app.ui.results.playback import PlaybackStrip
from planner_app.ui.results.routes_tab import RoutesTab
from planner_app.ui.results.safety_tab import SafetyTab
from planner_app.ui.results.summary_panel import SummaryPanel
from planner_app.ui.results.timeline_painter import brush
from planner_app.ui.results.timeline_tab import TimelineTab
from planner_app.ui.workspace import Selection
from solver import Task
from tests.planner_app.results.test_operating_sheet import line
from tests.planner_app.results.test_safety import lane
from tests.planner_app.results.village import village
from tests.support import one_street, solve_and_check

PATIENCE = 120_000  # the worker may have kernels to compile


@pytest.fixture
def show(host, qtbot):
    """Puts a problem's plan on show, and gives a way to find the views."""
    map_editor.install(host)
    results.install(host)

    def show(problem):
        host.workspace.load(Project(base=problem))
        host.workspace.set_plan(host.workspace.scenario, Solved(problem, solve_and_check(problem)))
        host.show_results()
        qtbot.waitUntil(lambda: not host.jobs.active, timeout=PATIENCE)
        return host.window.findChild

    return show


def words(find):
    return [each.text() for each in find(SummaryPanel).widget().findChildren(QLabel)]


def test_the_window_and_the_exported_table_agree(host, show, qtbot, tmp_path, monkeypatch):
    find = show(village())
    monkeypatch.setattr(host, "choose_folder", lambda title: tmp_path)
    find(Exports).save_tables()
    find(CurrentReview).try_widening()
    qtbot.waitUntil(lambda: not host.jobs.active, timeout=PATIENCE)
    text = (tmp_path / "key_figures.csv").read_text(encoding="utf-8-sig")
    rows = [row for row in csv.DictReader(text.splitlines(), delimiter=text[len("Figure")]) if row["Value"]]
    shown = [part for text in words(find) for part in text.split(": ")]
    assert len(rows) > 5
    assert [shown[shown.index(row["Figure"]) + 1] for row in rows] == [row["In words"] for row in rows]
    assert "saves 11 min" in shown
    assert (tmp_path / "flows.csv").exists()


def test_one_selection_and_one_time_cursor(host, show, qtbot):
    find = show(village(quay="<b>Quay"))
    tab, workspace = find(TimelineTab), host.workspace
    view, frame = tab.view, tab.view.frame
    on_first_row = QPoint(round(frame.x(10)), frame.header + 5)
    qtbot.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=on_first_row)
    assert workspace.selection.nodes == {"quay"}
    assert host.map_view.overlay("routes").strokes[0].links.tolist() == [0, 1]
    assert "Departing 06:00 to 06:22: 100 vehicles" in view.tooltip_at(QPointF(on_first_row))

    workspace.select(Selection(nodes=frozenset({"hill"})))
    assert [tab.timeline.labels[row] for row in view.selected.nonzero()[0]] == ["Hill"]
    assert find(RoutesTab).model.rowCount() == 1

    qtbot.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(round(frame.x(12)), 5))
    assert workspace.time == pytest.approx(12, abs=0.2)
    assert find(PlaybackStrip).slider.value() == pytest.approx(1000, abs=20)
    assert host.map_view.overlay("plan").strokes[-1].links.tolist() == [1]  # the ford, closed by now

    qtbot.waitUntil(lambda: tab.curve.raster is not None, timeout=PATIENCE)
    qtbot.mouseClick(
        tab.curve, Qt.MouseButton.LeftButton, pos=QPoint(tab.curve.width() * 9 // 10, tab.curve.height() // 2)
    )
    assert workspace.time > 18

    tab.grouping.setCurrentIndex(tab.grouping.findData("link"))
    tab.filter.setText("ford")
    assert [tab.timeline.labels[row] for row in view.rows] == ["Ford"]
    view.zoom(4, about=0)
    assert view.span == (0, 6)
    assert not view.grab().isNull()

    strip = find(PlaybackStrip)
    workspace.set_time(23.9)
    strip.toggle()
    qtbot.waitUntil(lambda: not strip.is_playing)
    assert strip.state.text() == "0 still to leave · 0 on the way · 106 arrived"

    workspace.load(Project())
    assert host.map_view.overlay("plan") is None
    assert strip.isHidden()


def test_a_missed_deadline_and_a_single_route_are_shown(host, show):
    assert "The deadline cannot be met." in words(show(replace(village(), task=Task("deadline", horizon=1))))
    find = show(replace(village(), task=Task("cheapest-route", horizon=30, origin="hill", destination="out")))
    assert {"Gate", "06:05", "06:07"} <= set(words(find))
    assert find(TimelineTab).timeline.labels == ["Gate"]
    host.workspace.set_time(6)
    assert not host.window.grab().isNull()


def test_departures_show_on_a_route_that_takes_no_time(host, show):
    street = one_street()
    view = show(replace(street, links=(replace(street.links[0], transit=0),)))(TimelineTab).view
    picture, frame = view.viewport().grab().toImage(), view.frame
    middle = picture.pixelColor(round(frame.x(1)), frame.header + frame.row_height // 2)
    assert middle == brush(Kind.DEPARTING).color()


def test_bottlenecks_are_numbered_on_their_links(host, show):
    show(village())
    assert host.map_view.overlay("plan").badges[0] == (0, 1, "Bridge", None)
    assert not host.window.grab().isNull()


def test_a_reopened_project_starts_at_its_plan_and_its_own_rows(window, qtbot):
    problem, host = village(), window.host
    solved, tab = Solved(problem, solve_and_check(problem)), window.findChild(TimelineTab)
    for _ in range(2):
        host.show_message("About the last project")
        host.workspace.load(Project(base=problem), {host.workspace.scenario: solved})
        qtbot.waitUntil(lambda: not host.jobs.active, timeout=PATIENCE)
        assert isinstance(host.side_tabs.currentWidget(), SummaryPanel)
        assert tab.grouping.currentIndex() == 0
        assert not window.status.currentMessage()
        tab.grouping.setCurrentIndex(1)
        solved = replace(solved)


def test_a_pipeline_has_its_orders_by_day(show):
    tab = show(line())(OperationsTab)
    assert [tab.pages.item(row).text() for row in (0, 2)] == ["Energy and bill", "Tuesday 5 Mar"]
    tab.pages.setCurrentRow(2)
    pumps = tab.tables.currentWidget()
    assert [pumps.topLevelItem(1).text(column) for column in (1, 2)] == ["10:00", "Stop"]


def test_the_safety_tab_and_the_map_show_who_is_caught_and_who_has_one_way_out(host, show, qtbot):
    problem = lane(arrival=10).with_scenario(Scenario("Late", departure_delay=5)).problem("Late")
    find = show(problem)
    qtbot.waitUntil(lambda: not find(CurrentReview).review.pending, timeout=PATIENCE)
    tab = find(SafetyTab)
    host.show_tab(tab)
    assert words(find)[0] == "Not everyone is safe"
    assert "Caught by a hazard" in [entry.text for entry in host.map_view.overlay("plan").legend]
    assert (tab.topic, tab.table.table.texts()[0][:2]) == ("order_times", ["Mill", "100"])
    tab.topics.setCurrentRow(tab.topics.count() - 1)
    tab.table.selectRow(0)
    assert len(host.map_view.overlay("one way out").badges) == 1 and "0" in host.workspace.selection.nodes
