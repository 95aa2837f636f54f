"""The window for every planner: WCAG AA contrast, keyboard focus, a magnified screen, a Mac, and Help."""

import re
from itertools import pairwise
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, QPointF, QRect, Qt
from PySide6.QtGui import QColor, QWheelEvent
from PySide6.QtWidgets import QAbstractButton, QApplication, QScrollArea, QToolBar

from planner_app import ui
from planner_app.assets import MANUAL
from planner_app.examples import TOWN
from planner_app.project.project import Project
from planner_app.results import palette
from planner_app.ui import importing, keys, manual, theme
from planner_app.ui.map.painting import look
from planner_app.ui.menus import choose_conventions
from planner_app.ui.panels.inspector import Inspector
from planner_app.ui.results.timeline_view import TimelineView
from planner_app.ui.workspace import Selection
from tests.support import one_street

TEXT, GRAPHICS = 4.5, 3


def contrast(first, second):
    def luminance(colour):
        parts = QColor(colour).getRgbF()[:3]
        linear = (part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4 for part in parts)
        return sum(weight * part for weight, part in zip((0.2126, 0.7152, 0.0722), linear, strict=True))

    darker, lighter = sorted(map(luminance, (first, second)))
    return (lighter + 0.05) / (darker + 0.05)


def too_faint(scheme, names, grounds, least):
    return [
        (name, colour, ground, round(ratio, 2))
        for name in names.split()
        for colour in re.findall(r"#\w+", str(getattr(scheme, name)))
        for ground in grounds.split()
        if (ratio := contrast(colour, getattr(scheme, ground))) < least
    ]


@pytest.mark.parametrize("mode", ["LIGHT", "DARK"])
def test_every_colour_meets_wcag_aa_on_its_ground(mode):
    assert contrast("#000000", "#ffffff") == pytest.approx(21)
    window, drawing, plan = (getattr(module, mode) for module in (theme, look, palette))
    assert not [
        *too_faint(window, "text muted", "window base hover selected warning_base", TEXT),
        *too_faint(window, "accent good warning error", "window base", TEXT),
        *too_faint(window, "on_accent", "accent", TEXT),
        *too_faint(window, "faint", "window base", GRAPHICS),
        *too_faint(drawing, "text quiet_text water_text zone hazard", "ground", TEXT),
        *too_faint(drawing, "roads source shelter exit selection", "ground", GRAPHICS),
        *too_faint(plan, "text muted alarm departing arriving", "ground", TEXT),
        *too_faint(plan, "travelling waiting source cut_source loads series", "ground", GRAPHICS),
    ]
    against_ground = [contrast(band, plan.ground) for band in plan.loads]
    assert all(fuller > 1.35 * emptier for emptier, fuller in pairwise(against_ground))  # apart in grey too


def test_the_map_the_timeline_and_the_steps_show_the_keyboards_focus(window, qtbot):
    timeline = TimelineView(window.workspace)
    window.host.add_strip(timeline)
    qtbot.waitUntil(lambda: window.isActiveWindow() and timeline.isVisible())
    for widget in (window.host.map_view, timeline, window.step_bar.buttons["report"], window.solving.button):
        widget.setFocus(Qt.FocusReason.TabFocusReason)
        focused = widget.grab().toImage()
        widget.clearFocus()
        assert contrast(*(each.pixelColor(20, 1) for each in (focused, widget.grab().toImage()))) >= 2.9, (
            widget
        )


def test_the_tab_key_goes_all_round_the_window(window, qtbot):
    window.document.open(TOWN)
    qtbot.waitUntil(window.isActiveWindow)
    window.host.map_view.setFocus()
    visited = []
    for _ in range(60):
        qtbot.keyClick(window.focusWidget(), Qt.Key.Key_Tab)
        visited.append(window.focusWidget())
    assert {window.host.map_view, window.solving.button, *window.step_bar.buttons.values()} <= set(visited)


def test_no_button_is_out_of_reach_on_a_small_laptop_at_150_per_cent(window):
    window.document.open(TOWN)
    window.resize(911, 470)
    host = window.host
    for tabs in (host.side_tabs, host.lower_tabs):
        for index in range(tabs.count()):
            tabs.setTabVisible(index, tabs is host.lower_tabs or tabs.isTabVisible(index))
            tabs.setCurrentIndex(index)
            for _ in range(3):
                QApplication.processEvents()
            assert window.size().toTuple() == (911, 470)
            for button in window.findChildren(QAbstractButton):
                area = next(
                    (each for each in manual._ancestry(button) if isinstance(each, QScrollArea)), None
                )
                room = area.widget() if area else window
                if button.isVisible() and room.isAncestorOf(button):
                    assert room.rect().contains(QRect(button.mapTo(room, QPoint()), button.size())), (
                        button.text()
                    )
    for bar in window.findChildren(QToolBar):
        assert all(bar.widgetForAction(each).isVisible() for each in bar.actions() if each.isVisible())


def test_a_macs_delete_key_hints_and_two_fingers(window, qtbot, monkeypatch):
    monkeypatch.setattr(keys, "sys", type("Mac", (), {"platform": "darwin"}))
    view, workspace = window.host.map_view, window.workspace
    workspace.load(Project(one_street()))
    workspace.select(Selection(nodes=frozenset("a")))
    qtbot.keyClick(view, Qt.Key.Key_Backspace)
    assert "a" not in workspace.problem.node_index
    view.set_tool(view.tool_keys[Qt.Key.Key_B])
    assert "⌘ takes away" in window.status.hint.text()
    before, at, moved = view.camera, QPointF(50, 50), QPoint(30, -20)
    plain = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
    QApplication.sendEvent(
        view, QWheelEvent(at, at, moved, 2 * moved, *plain, Qt.ScrollPhase.ScrollUpdate, False)
    )
    assert view.camera == before.panned(30, -20)


def test_the_units_setting_reaches_the_inspector_and_is_kept(window):
    window.document.open(TOWN)
    link = next(each for each in window.workspace.problem.links if each.length)
    window.workspace.select(Selection(links=frozenset([link.id])))
    window.host.side_tabs.setCurrentIndex(1)
    box = window.findChild(Inspector).links.row("length").box
    choose_conventions(window.host, distance="mi")
    choose_conventions(window.host, paper="letter")
    in_feet = float(box.text())
    choose_conventions(window.host)
    assert (in_feet * 0.3048, float(box.text())) == pytest.approx([link.length] * 2, rel=1e-5)


def test_each_row_of_the_help_table_names_a_view_and_a_heading_that_exist():
    source = "".join(path.read_text(encoding="utf-8") for path in Path(ui.__file__).parent.rglob("*.py"))
    for view, page in manual.PAGES.items():
        name, _, anchor = page.partition("#")
        headings = re.findall(r"(?m)^#+ (.*)", (MANUAL / name).read_text(encoding="utf-8"))
        assert f"class {view}(" in source
        assert anchor in ("", *map(manual.anchor_of, headings)), page


def test_f1_opens_the_page_for_what_is_in_hand_even_in_a_dialog(window, qtbot):
    def page_after_f1(widget):
        widget.window().activateWindow()
        widget.setFocus()
        qtbot.waitUntil(widget.hasFocus)
        qtbot.keyClick(widget, Qt.Key.Key_F1)
        (shown,) = (each for each in window.findChildren(manual.ManualWindow) if each.isVisible())
        url = shown.page.source()
        assert len(shown.page.toPlainText()) > 500
        shown.close()
        return f"{Path(url.toLocalFile()).relative_to(MANUAL).as_posix()}#{url.fragment()}".rstrip("#")

    assert page_after_f1(window.host.map_view) == manual.PAGES["MapView"]
    assert page_after_f1(window.host.lower_tabs.currentWidget().view) == manual.PAGES["PartTable"]
    dialog = importing.import_files(window.host, [])
    assert page_after_f1(dialog.files) == manual.PAGES["ImportDialog"]
    dialog.reject()
