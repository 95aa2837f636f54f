from PySide6.QtWidgets import QLineEdit

from planner_app.project.project import Project
from planner_app.ui import messages, snapshot
from planner_app.ui.map.dialog import FormDialog
from planner_app.ui.workspace import Selection
from solver import ANY, Link, Node, Problem, Task


def test_the_selected_link_gets_its_flow_at_the_time_typed(host, qtbot, monkeypatch):
    told = []
    monkeypatch.setattr(messages, "tell", lambda _window, _title, text: told.append(text))
    nodes, links = (Node("a", supply=ANY), Node("t", demand=ANY)), (Link("bridge", "a", "t", 2, 900),)
    problem = Problem(nodes, links, Task("earliest-arrival", horizon=604_800), time_unit="s", step=1)
    host.workspace.load(Project(base=problem))
    snapshot.install(host)
    action = host.menu("plan").actions()[-1]

    action.trigger()
    assert told.pop().startswith("Select one link")

    host.workspace.select(Selection(links=frozenset({"bridge"})))
    action.trigger()
    dialog = host.window.findChild(FormDialog)
    dialog.accept()
    assert dialog.error.text() == "Give the time from the start."
    dialog.findChild(QLineEdit).setText("1 h")
    dialog.accept()
    qtbot.waitUntil(lambda: bool(told), timeout=120_000)
    assert told == ["bridge, 1:00:00: 7,200/h."]
