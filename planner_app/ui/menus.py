"""The menu entries and toolbar buttons of the frame itself."""

from functools import partial

from PySide6.QtGui import QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from planner_app.examples import list_examples
from planner_app.preferences import chosen_conventions, preferred_conventions
from planner_app.ui.document import Document, recent_files
from planner_app.ui.host import Host
from planner_app.ui.icons import icon
from planner_app.ui.manual import Help
from planner_app.ui.messages import tell
from planner_app.ui.settings import settings
from planner_app.ui.theme import MODES
from solver.model import conventions

Key = QKeySequence.StandardKey

_CONVENTIONS = {
    "distance": {"km": "Kilometres and km/h", "mi": "Miles and mph"},
    "clock": {"24": "14:30", "12": "2:30 pm"},
    "date": {"dmy": "26 Mar 2030", "mdy": "Mar 26, 2030", "ymd": "2030-03-26"},
    "paper": {"a4": "A4 paper", "letter": "Letter paper"},
}


def add_leading_entries(host: Host, document: Document) -> None:
    """Those that come before the features' own."""
    file = host.menu("file")
    new = host.add_action("file", "&New", document.new, shortcut=Key.New, icon_name="new")
    opening = host.add_action("file", "&Open…", document.choose_and_open, shortcut=Key.Open, icon_name="open")
    recent, examples = file.addMenu("Open &recent"), file.addMenu("Open e&xample")
    recent.aboutToShow.connect(lambda: _list_recent(recent, document))
    examples.aboutToShow.connect(lambda: _list_examples(examples, document))
    file.addSeparator()
    save = host.add_action("file", "&Save", document.save, shortcut=Key.Save, icon_name="save")
    host.add_action("file", "Save &as…", document.save_as, shortcut="Ctrl+Shift+S")
    file.addSeparator()
    for name in ("import", "export"):
        file.addMenu(host.menu(name)).setIcon(icon(name))

    stack = host.workspace.undo_stack
    undo = host.add_action("edit", "&Undo", host.workspace.undo, shortcut=Key.Undo, icon_name="undo")
    redo = host.add_action("edit", "&Redo", stack.redo, icon_name="redo", shortcut="Ctrl+Y")
    redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
    for action, possible, named in (
        (undo, stack.canUndoChanged, stack.undoTextChanged),
        (redo, stack.canRedoChanged, stack.redoTextChanged),
    ):
        action.setEnabled(False)
        possible.connect(action.setEnabled)
        named.connect(action.setStatusTip)
    host.menu("edit").addSeparator()
    host.toolbar.insertActions(host.toolbar_middle, [new, opening, save])
    host.toolbar.insertSeparator(host.toolbar_middle)
    host.toolbar.insertActions(host.toolbar_middle, [undo, redo])
    host.toolbar.insertSeparator(host.toolbar_middle)


def add_trailing_entries(host: Host) -> None:
    host.menu("file").addSeparator()
    host.add_action("file", "&Quit", host.window.close, shortcut="Ctrl+Q")
    view = host.menu("view")
    view.addSeparator()
    for dock, shortcut, icon_name in ((host.lower, "F8", "panel-lower"), (host.side, "F9", "panel-side")):
        toggle = dock.toggleViewAction()
        toggle.setShortcut(QKeySequence(shortcut))
        toggle.setToolTip(f"Show or hide the {toggle.text().lower()} ({shortcut})")
        toggle.setIcon(icon(icon_name))
        toggle.setIconVisibleInMenu(False)
        view.addAction(toggle)
        host.toolbar.insertAction(host.toolbar_middle, toggle)
    themes = view.addMenu("&Theme")
    choices = QActionGroup(themes)
    for mode, title in MODES.items():
        choice = choices.addAction(themes.addAction(title, partial(host.theme.set_mode, mode)))
        choice.setCheckable(True)
        choice.setChecked(mode == host.theme.mode)
    units = view.addMenu("&Units, clock and paper")
    units.aboutToShow.connect(lambda: _list_conventions(units, host))
    Help(host)
    host.add_action("help", "&About Clearway", lambda: _show_about(host))


def _list_conventions(menu: QMenu, host: Host) -> None:
    menu.clear()
    for name, choices in _CONVENTIONS.items():
        for value, text in choices.items():
            choice = menu.addAction(text, partial(choose_conventions, host, **{name: value}))
            choice.setCheckable(True)
            choice.setChecked(value == getattr(conventions.current(), name))
        menu.addSeparator()
    menu.addAction("As this computer has them", partial(choose_conventions, host)).setEnabled(
        bool(chosen_conventions())
    )


def choose_conventions(host: Host, **chosen: str) -> None:
    """With none chosen, the locale decides them all again."""
    stored = settings()
    for name, value in chosen.items():
        stored.setValue(f"conventions/{name}", value)
    if not chosen:
        stored.remove("conventions")
    stored.sync()
    conventions.use(preferred_conventions()._replace(**chosen))  # type: ignore[arg-type]
    host.workspace.project_changed.emit()
    host.theme.changed.emit()  # at which all that paints itself does so again


def _show_about(host: Host) -> None:
    from importlib.metadata import version

    tell(host.window, f"Clearway {version('clearway')}", "Plans evacuations and logistics over time.")


def _list_recent(menu: QMenu, document: Document) -> None:
    menu.clear()
    for path in recent_files():
        menu.addAction(path.name.replace("&", "&&"), partial(document.open, path)).setStatusTip(str(path))
    if menu.isEmpty():
        menu.addAction("None yet").setEnabled(False)


def _list_examples(menu: QMenu, document: Document) -> None:
    for example in list_examples() if menu.isEmpty() else ():
        menu.addAction(example.title, partial(document.open, example.path)).setStatusTip(example.description)
