"""Drives the whole window at random through its real widgets. The seed decides all but the timing.

It never imports or changes the background, so nothing that it can reach opens a connection.
"""

import random
import time
from pathlib import Path

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QComboBox,
    QDialog,
    QLineEdit,
    QListWidget,
    QMenu,
    QPushButton,
    QTabWidget,
)

from planner_app import files
from planner_app.project.editing.scenario_edits import scenario_names
from planner_app.ui.manual import Help
from planner_app.ui.menus import choose_conventions
from planner_app.ui.panels.form import ChoiceBox, Row, UnitBox
from planner_app.ui.panels.tables import PartTable
from planner_app.ui.steps import STEPS
from planner_app.ui.workspace import Selection
from solver.model.conventions import Conventions

LEFT = Qt.MouseButton.LeftButton
TEXTS = (
    "", "0", "1", "2", "5", "12", "40", "90", "0.5", "-3", "any", "1e-9", "1e30", "nan", "2 min", "600/h",
    "0: 4; 5: 0; 9: 6", "linear 0: 1; 8: 3", "water: 4; food: 2", "4: 1; 9: 8", "n1", "<b>$x^$ & y</b>",
    "2:30 pm", "23:59", "3/6/2030 1 am", "25 mph", "1.2 mi",
)  # fmt: skip
SCENARIO_ACTIONS = ("New scenario", "Copy scenario", "Delete scenario", "Close the selected roads")


class RandomUser:
    def __init__(self, window, seed, path):
        self.window, self.host, self.workspace = window, window.host, window.workspace
        self.chance, self.path = random.Random(seed), path
        self.host.choose_save_file = lambda _, __, name: path.with_suffix(Path(name).suffix)
        self.host.choose_folder = lambda _: path.parent
        self._dialogs = QTimer(window, interval=5)
        self._dialogs.timeout.connect(self._answer_dialog)
        self._dialogs.start()

    def act(self):
        weights = {
            self.use_tool: 8, self.select: 5, self.type_value: 10, self.choose: 2, self.edit_command: 2,
            self.paste: 1, self.undo: 3, self.redo: 2, self.solve: 3, self.cancel: 1, self.save: 1,
            self.scenario_command: 1, self.switch_scenario: 1, self.switch_tab: 4, self.move_time: 1,
            self.wait_for_plan: 2, self.browse_results: 5, self.look_around: 2,
            self.take_step: 4, self.press_button: 4, self.change_units: 1, self.open_help: 0.3,
        }  # fmt: skip
        (action,) = self.chance.choices(list(weights), list(weights.values()))
        action()
        QApplication.processEvents()
        self._answer_dialog()

    def undo_everything(self):
        while self.workspace.undo_stack.canUndo():
            self.workspace.undo()

    def use_tool(self):
        view = self.host.map_view
        self.chance.choice(
            [action for action in self.host.menu("tools").actions() if action.isCheckable()]
        ).trigger()
        for _ in range(self.chance.randint(1, 4)):
            start, end = self._spot(), self._spot()
            end = start if self.chance.random() < 0.6 else end
            QTest.mouseMove(view, start)
            QTest.mousePress(view, LEFT, pos=start)
            QTest.mouseMove(view, end)
            QTest.mouseRelease(view, LEFT, pos=end)
            self._answer_dialog()
        QTest.keyClick(view, self.chance.choice([Qt.Key.Key_Return, Qt.Key.Key_Escape]))

    def select(self):
        project = self.workspace.project
        pools = (project.base.node_index, project.base.link_index, [area.name for area in project.areas])
        picks = (
            self.chance.sample(list(pool), min(len(pool), self.chance.choice((0, 1, 3)))) for pool in pools
        )
        self.workspace.select(Selection(*map(frozenset, picks)))

    def type_value(self):
        if self.chance.random() < 0.5:
            self.select()
            self.host.side_tabs.setCurrentIndex(self.chance.choice((0, 1, 1)))
        if row := self._any(Row):
            if isinstance(row.box, UnitBox):
                row.box.selectAll()
                row.box.insert(self.chance.choice(TEXTS if self.chance.random() < 0.4 else TEXTS[:8]))
                QTest.keyClick(row.box, Qt.Key.Key_Return)
            if hasattr(row, "button") and self.chance.random() < 0.1:
                row.button.click()

    def choose(self):
        if box := self._any(ChoiceBox):
            box.activated.emit(self.chance.randrange(box.count()))

    def edit_command(self):
        self.chance.choice(self.host.menu("edit").actions()).trigger()

    def paste(self):
        if (table := self._any(PartTable)) and table.model.ids:
            row, column = (
                self.chance.randrange(len(each)) for each in (table.model.ids, table.model.columns)
            )
            table.view.sortByColumn(column, Qt.SortOrder.DescendingOrder)
            table.view.setCurrentIndex(table.model.index(row, column))
            QGuiApplication.clipboard().setText("\n".join(self.chance.choices(TEXTS, k=2)))
            table.paste()

    def undo(self):
        self.workspace.undo()

    def redo(self):
        self.workspace.undo_stack.redo()

    def solve(self):
        self.window.solving.solve()

    def wait_for_plan(self):
        deadline = time.monotonic() + 0.5
        while self.window.solving.is_running and time.monotonic() < deadline:
            time.sleep(0.01)
            QApplication.processEvents()

    def cancel(self):
        self.window.solving.cancel()

    def save(self):
        project, plans = self.workspace.project, self.workspace.plans
        assert self.window.document.save()
        if self.workspace.project is project and self.workspace.plans is plans:
            kept = {name: plans[name] for name in scenario_names(project) if name in plans}
            assert files.open_project(self.path) == (project, kept)

    def scenario_command(self):
        actions = {action.text().replace("&", ""): action for action in self.host.menu("study").actions()}
        actions[self.chance.choice(SCENARIO_ACTIONS)].trigger()

    def switch_scenario(self):
        self.workspace.set_scenario(self.chance.choice(scenario_names(self.workspace.project)))

    def switch_tab(self):
        tabs = self._any(QTabWidget)
        tabs.setCurrentIndex(
            self.chance.choice([n for n in range(tabs.count()) if tabs.isTabVisible(n)] or [0])
        )

    def browse_results(self):
        tabs = self.host.lower_tabs
        tabs.setCurrentIndex(self.chance.choice([n for n in range(tabs.count()) if tabs.isTabVisible(n)]))
        lists = [each for kind in (QComboBox, QListWidget) for each in tabs.findChildren(kind)]
        if lists := [each for each in lists if each.isVisible() and each.count()]:
            chosen = self.chance.choice(lists)
            choose = chosen.setCurrentIndex if isinstance(chosen, QComboBox) else chosen.setCurrentRow
            choose(self.chance.randrange(chosen.count()))

    def take_step(self):
        name = self.chance.choice(list(STEPS))
        self.window.step_bar.refresh()
        offered = [
            each for each in self.host.steps.actions[name] if each not in self.host.menu("import").actions()
        ]
        self.chance.choice(offered).trigger()

    def press_button(self):
        """One of the results' or the side panel's, or an entry of its menu."""
        tabs = self.chance.choice((self.host.lower_tabs, self.host.side_tabs))
        buttons = [
            each for kind in (QPushButton, QCheckBox) for each in tabs.findChildren(kind) if each.isVisible()
        ]
        if not buttons:
            return
        button = self.chance.choice(buttons)
        if menu := isinstance(button, QPushButton) and button.menu():
            menu.aboutToShow.emit()
            entries = [each for part in (menu, *menu.findChildren(QMenu)) for each in part.actions()]
            self.chance.choice(entries).trigger()
        else:
            button.click()

    def change_units(self):
        choose_conventions(
            self.host, **Conventions.of_country(self.chance.choice(("US", "GB", "SE")))._asdict()
        )

    def open_help(self):
        self.window.findChild(Help).open().close()

    def look_around(self):
        self.host.map_view.zoom(self.chance.choice((0.3, 2, 5)))
        if self.chance.random() < 0.6:
            self.host.map_view.fit()

    def move_time(self):
        if solved := self.workspace.solved:
            self.workspace.set_time(self.chance.random() * solved.plan.horizon)

    def _any(self, kind):
        in_view = [each for each in self.window.findChildren(kind) if each.isVisible()]
        return self.chance.choice(in_view) if in_view else None

    def _spot(self):
        """On a node half of the time, since most tools do nothing elsewhere."""
        view = self.host.map_view
        nodes = view.scene.geometry.nodes
        if len(nodes) and self.chance.random() < 0.5:
            x, y = view.camera.to_screen(nodes[self.chance.randrange(len(nodes))]).ravel()
            if 0 < x < view.width() and 0 < y < view.height():
                return QPoint(round(x), round(y))
        return QPoint(self.chance.randrange(1, view.width()), self.chance.randrange(1, view.height()))

    def _answer_dialog(self):
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QDialog) and type(dialog).__name__ != "_Busy":
            for box in dialog.findChildren(QComboBox):
                box.setCurrentIndex(self.chance.randrange(box.count() or 1))
            if boxes := [each for each in dialog.findChildren(QLineEdit) if each.isVisible()]:
                self.chance.choice(boxes).setText(self.chance.choice(TEXTS[:9]))
            dialog.accept()
            dialog.close()
