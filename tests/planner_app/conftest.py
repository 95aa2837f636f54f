"""Windows for tests. They keep away from the user's own folders and must leave nothing running."""

import multiprocessing
import threading
from contextlib import contextmanager

import pytest

from solver.model import conventions


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("CLEARWAY_HOME", str(home))
    yield home
    conventions.use(conventions.Conventions())


@contextmanager
def _opened(qtbot, install):
    from PySide6.QtCore import QCoreApplication, QEvent

    from planner_app.ui.window import MainWindow

    threads, processes = set(threading.enumerate()), set(multiprocessing.active_children())
    window = MainWindow(install)
    window.resize(1366, 768)
    window.show()
    window.activateWindow()
    QCoreApplication.processEvents()
    yield window
    window.host.may_replace_project = lambda: True
    window.close()
    window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert set(multiprocessing.active_children()) <= processes, "a process was left running"
    assert {
        each for each in threading.enumerate() if each.name != "tqdm_monitor" and not each.daemon
    } <= threads


@pytest.fixture
def host(qtbot):
    """The host of a window without features: install the one under test."""
    with _opened(qtbot, lambda host: None) as window:
        yield window.host


@pytest.fixture
def window(qtbot):
    """The whole window, with every feature."""
    from planner_app.ui.features import install_features

    with _opened(qtbot, install_features) as window:
        yield window


@pytest.fixture
def errors(monkeypatch):
    """Collects "title: message" for each error that would be shown in a dialog."""
    shown = []
    monkeypatch.setattr(
        "planner_app.ui.messages.show_error", lambda _, title, error: shown.append(f"{title}: {error}")
    )
    return shown


@pytest.fixture
def answers(monkeypatch):
    """Append the choice to make at each coming question. A question without one fails the test."""
    waiting = []

    def ask(_, title, text, choices):
        assert waiting, f"unexpected question: {title}"
        assert waiting[0] in choices
        return waiting.pop(0)

    monkeypatch.setattr("planner_app.ui.messages.ask", ask)
    yield waiting
    assert waiting == [], "a question was not asked"
