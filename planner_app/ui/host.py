"""The window's frame, and all that a feature's `install(host)` may use of it.

menu bar
toolbar: files, undo, search ... features' widgets, Solve
the steps of an evacuation
tools | map                           | side tabs: Task, Selection, Problems ...
      | strips, such as a time slider |
      | lower tabs: results, tables   |
status bar: hint ... progress and Cancel
"""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import (
    QDockWidget,
    QFileDialog,
    QMainWindow,
    QMenu,
    QScrollArea,
    QSizePolicy,
    QStackedWidget,
    QTabWidget,
    QToolBar,
    QVBoxLayout,
    QWidget,
)

from planner_app.project.project import Project
from planner_app.ui import messages
from planner_app.ui.icons import icon
from planner_app.ui.jobs import Jobs
from planner_app.ui.settings import settings
from planner_app.ui.steps import Steps
from planner_app.ui.theme import Theme
from planner_app.ui.widgets import arrange, size_by_current_page
from planner_app.ui.workspace import Workspace
from solver.model import phrases

if TYPE_CHECKING:
    from planner_app.ui.map.view import MapView

_MENUS = {
    "file": "&File",
    "edit": "&Edit",
    "view": "&View",
    "tools": "&Tools",
    "plan": "&Plan",
    "study": "&Study",
    "help": "&Help",
}


class Host:
    map_view: "MapView"  # from `set_map`; the map is installed first
    import_file: Callable[[Path], object]  # set by the importer
    file_written: Callable[[Path], object]  # offers to open a file or folder; set by the status bar
    solve: Callable[[QWidget], object]  # as the Solve button does, and then shows that tab

    def __init__(self, window: QMainWindow) -> None:
        self.window = window
        self.theme = Theme(window)
        self.workspace = Workspace(window)
        self.steps = Steps(self.workspace)
        self.jobs = Jobs(window)
        self.jobs.failed.connect(lambda title, error: self.show_error(f"{title or 'A task'} failed", error))
        self._menus = {name: window.menuBar().addMenu(title) for name, title in _MENUS.items()}
        self._menus["import"] = QMenu("&Import", window)
        self._menus["export"] = QMenu("&Export", window)
        self.toolbar = _toolbar("Main", Qt.Orientation.Horizontal)
        self.toolbar.setContentsMargins(0, 0, 6, 0)
        window.addToolBar(self.toolbar)
        self.step_bar = _toolbar("Steps", Qt.Orientation.Horizontal)
        window.addToolBarBreak()
        window.addToolBar(self.step_bar)
        self.tools = _toolbar("Tools", Qt.Orientation.Vertical)
        window.addToolBar(Qt.ToolBarArea.LeftToolBarArea, self.tools)
        spacer = QWidget()
        spacer.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.toolbar_middle = self.toolbar.addWidget(spacer)
        self.side_tabs = QTabWidget()
        self.side_tabs.setUsesScrollButtons(False)
        self.side_tabs.setElideMode(Qt.TextElideMode.ElideRight)
        self.lower_tabs = QTabWidget()
        self.lower_tabs.currentChanged.connect(lambda: size_by_current_page(self.lower_tabs))
        self.lower_tabs.tabBarClicked.connect(self._note_choice)
        self._result_tabs = 0
        self._chosen_tab = -1
        self.side = self._dock("Side panel", self.side_tabs, Qt.DockWidgetArea.RightDockWidgetArea)
        lower = QScrollArea(widgetResizable=True)  # so that a small screen puts no button out of reach
        lower.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        lower.setWidget(self.lower_tabs)
        self.lower = self._dock("Results and tables", lower, Qt.DockWidgetArea.BottomDockWidgetArea)
        window.setCorner(Qt.Corner.BottomRightCorner, Qt.DockWidgetArea.RightDockWidgetArea)
        self.editor = QWidget()
        self._editor_layout = arrange(QVBoxLayout(self.editor), margins=0, spacing=0)
        self.pages = QStackedWidget()
        self.pages.addWidget(self.editor)
        window.setCentralWidget(self.pages)
        self.may_replace_project: Callable[[], bool] = lambda: True

    def menu(self, name: str) -> QMenu:
        """One of file, edit, view, tools, plan, study and help; or import or export, which are in File."""
        return self._menus[name]

    def add_action(
        self,
        menu: str,
        text: str,
        triggered: Callable[[], object],
        *,
        shortcut: str | QKeySequence.StandardKey = "",
        icon_name: str = "",
        tip: str = "",
        step: str = "",
    ) -> QAction:
        """An entry in a menu and, with `step`, under that one of the steps above the map."""
        action = QAction(text, self.window)
        if isinstance(shortcut, str):
            action.setShortcut(QKeySequence(shortcut))
        else:
            action.setShortcuts(shortcut)
        if icon_name:
            action.setIcon(icon(icon_name))
        if keys := action.shortcut().toString(QKeySequence.SequenceFormat.NativeText):
            action.setToolTip(f"{action.toolTip()} ({keys})")
        action.setStatusTip(tip)
        action.triggered.connect(lambda: triggered())
        self.menu(menu).addAction(action)
        if step:
            self.steps.add(step, action)
        return action

    def set_map(self, view: "MapView") -> None:
        self.map_view = view
        self._editor_layout.insertWidget(0, view, stretch=1)

    def add_strip(self, widget: QWidget) -> None:
        """Put a shallow widget under the map."""
        self._editor_layout.addWidget(widget)

    def add_side_tab(self, title: str, widget: QWidget) -> None:
        """Add a page to the right of the map. It must fit a width of 320 pixels."""
        self.side_tabs.addTab(widget, title)

    def add_result_tab(self, title: str, widget: QWidget) -> None:
        """Add a page under the map, before the tables. It must fit 950 by 230 pixels."""
        self.lower_tabs.insertTab(self._result_tabs, widget, title)
        self._result_tabs += 1
        size_by_current_page(self.lower_tabs)

    def set_tab_visible(self, widget: QWidget, visible: bool) -> None:
        tabs = self._tabs_of(widget)
        tabs.setTabVisible(tabs.indexOf(widget), visible)

    def show_tab(self, widget: QWidget) -> None:
        """Bring a side or result tab to the front, opening its panel if it is closed."""
        tabs = self._tabs_of(widget)
        self.set_tab_visible(widget, True)
        tabs.setCurrentWidget(widget)
        (self.side if tabs is self.side_tabs else self.lower).show()

    def show_results(self) -> None:
        """Open the lower panel, at the result tab that the user last chose, or else the first."""
        tabs = self.lower_tabs
        shown = [index for index in range(self._result_tabs) if tabs.isTabVisible(index)]
        if shown:
            tabs.setCurrentIndex(self._chosen_tab if self._chosen_tab in shown else shown[0])
        self.lower.show()

    def start_project(self, project: Project) -> bool:
        """Open `project` as untitled work, unless the user wants to keep what is open."""
        if not self.may_replace_project():
            return False
        self.workspace.load(project)
        self.workspace.undo_stack.resetClean()
        return True

    def show_message(self, text: str) -> None:
        """Say something in the status bar for a few seconds."""
        self.window.statusBar().showMessage(text, 8000)

    def show_error(self, title: str, error: BaseException | str) -> None:
        messages.show_error(self.window, title, error)

    def ask(self, title: str, text: str, choices: Sequence[str]) -> str:
        return messages.ask(self.window, title, text, choices)

    def may_replace_files(self, names: Sequence[str]) -> bool:
        text = f"The folder already has {phrases.listing(names, most=20)}."
        return self.ask("Replace the files?", text, ("Replace", "Cancel")) == "Replace"

    def choose_file(self, title: str, filters: str) -> Path | None:
        """Ask for a file to read. Like the next two, it starts in the folder last used."""
        return _remembered(QFileDialog.getOpenFileName(self.window, title, _last_folder(), filters)[0])

    def choose_folder(self, title: str) -> Path | None:
        return _remembered(QFileDialog.getExistingDirectory(self.window, title, _last_folder()))

    def choose_save_file(self, title: str, filters: str, name: str) -> Path | None:
        """Ask where to write. The ending of the suggested `name` is added if the user gives none."""
        dialog = QFileDialog(self.window, title, _last_folder(), filters)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(Path(name).suffix)
        dialog.selectFile("".join("-" if letter in '\\/:*?"<>|' else letter for letter in name))
        chosen = dialog.selectedFiles()[0] if dialog.exec() else ""
        dialog.deleteLater()
        return _remembered(chosen)

    def _note_choice(self, index: int) -> None:
        self._chosen_tab = index

    def _tabs_of(self, widget: QWidget) -> QTabWidget:
        return self.side_tabs if self.side_tabs.indexOf(widget) >= 0 else self.lower_tabs

    def _dock(self, title: str, tabs: QWidget, area: Qt.DockWidgetArea) -> QDockWidget:
        dock = QDockWidget(title, self.window)
        dock.setObjectName(title)
        dock.setTitleBarWidget(QWidget())
        dock.setWidget(tabs)
        self.window.addDockWidget(area, dock)
        return dock


def _toolbar(name: str, orientation: Qt.Orientation) -> QToolBar:
    toolbar = QToolBar(name)
    toolbar.setObjectName(name)
    toolbar.setOrientation(orientation)
    toolbar.setMovable(False)
    toolbar.setIconSize(QSize(20, 20))
    toolbar.toggleViewAction().setVisible(False)
    return toolbar


def _last_folder() -> str:
    return str(settings().value("folder", str(Path.home())))


def _remembered(chosen: str) -> Path | None:
    if not chosen:
        return None
    settings().setValue("folder", str(Path(chosen).parent))
    return Path(chosen)
