import math

import pytest
from PySide6.QtCore import Qt

from planner_app.project.project import Project, Solved
from planner_app.project.scenarios import BASE, Closure, Scenario
from planner_app.ui.study.scenario_editor import ScenarioEditor
from planner_app.ui.study.switcher import Switcher
from planner_app.ui.workspace import Selection
from solver import Plan
from tests.solver.analysis.street_maps import two_banks

BRIDGE = Selection(links=frozenset({"Bridge>", "Bridge<"}))
RAIN = Scenario("Rain", speed_factor=0.5)


@pytest.fixture
def workspace(window):
    project = Project(two_banks(), scenarios=(RAIN,))
    window.workspace.load(project, {"Rain": Solved(project.problem("Rain"), Plan("optimal", horizon=7))})
    return window.workspace


@pytest.fixture
def switcher(window, workspace):
    return window.findChild(Switcher)


@pytest.fixture
def editor(window, workspace):
    workspace.set_scenario("Rain")
    editor = window.findChild(ScenarioEditor)
    editor.bring_forward()
    return editor


def type_name(qtbot, editor, name):
    editor.name.selectAll()
    qtbot.keyClicks(editor.name, name)
    qtbot.keyClick(editor.name, Qt.Key.Key_Return)


def test_a_plan_follows_its_scenario_through_copy_rename_delete_and_undo(qtbot, workspace, switcher, editor):
    def state():
        names = [switcher.chooser.itemText(index) for index in range(1, switcher.chooser.count())]
        assert names == [each.name for each in workspace.project.scenarios]
        return names, workspace.scenario, sorted(workspace.plans)

    states = [state()]
    for action in (switcher.copy_action.trigger, lambda: type_name(qtbot, editor, "Storm"), switcher.delete):
        action()
        states.append(state())
    assert states[1:] == [
        (["Rain", "Copy of Rain"], "Copy of Rain", ["Copy of Rain", "Rain"]),
        (["Rain", "Storm"], "Storm", ["Rain", "Storm"]),
        (["Rain"], BASE, ["Rain"]),
    ]
    for expected in states[-2::-1]:
        workspace.undo()
        assert state() == expected
    for expected in states[1:]:
        workspace.undo_stack.redo()
        assert state() == expected


def test_a_name_that_is_taken_is_refused(qtbot, workspace, editor, errors):
    type_name(qtbot, editor, "base")
    assert "is taken" in errors[0]
    assert (workspace.scenario, editor.name.text()) == ("Rain", "Rain")


def test_closing_the_selected_roads_in_the_base_makes_a_scenario(workspace, switcher):
    workspace.select(BRIDGE)
    switcher.close_action.trigger()
    assert workspace.scenario == "Bridge closed"
    assert workspace.problem.link("Bridge>").capacity == 0
    assert workspace.project.base == two_banks()


def test_a_closure_is_timed_and_lifted(workspace, editor):
    workspace.select(BRIDGE)
    editor.closed.add_button.click()
    grid = editor.closed.grid
    grid.item(0, 2).setText("1 h 30 min")
    for refused in ("soon", "-1", "95"):
        grid.item(0, 1).setText(refused)
        assert grid.item(0, 1).text() == "0"
    assert set(workspace.project.scenarios[0].closures) == {Closure(link, 0, 90) for link in BRIDGE.links}
    grid.selectRow(0)
    editor.closed.remove_button.click()
    assert workspace.project.scenarios == (RAIN,)


def test_the_editor_sets_each_kind_of_change(workspace, editor, window, monkeypatch):
    editor.factors["population_factor"].setValue(110)
    editor.delay.setValue(5)
    editor.zones.item(1, 1).setText("250 %")
    editor.shelters.item(0, 0).setCheckState(Qt.CheckState.Unchecked)
    workspace.select(BRIDGE._replace(nodes=frozenset({"farm"})))
    editor.add_shelters.click()
    monkeypatch.setattr(window.host, "ask", lambda title, text, choices: choices[0])
    editor.reversed.add_button.click()
    editor.own_task.click()
    (changed,) = workspace.project.scenarios
    assert (changed.population_factor, changed.departure_delay, changed.zone_factors) == (
        1.1,
        5,
        {"West": 2.5},
    )
    assert (changed.shelter_room, changed.task) == ({"exit": 0, "farm": math.inf}, two_banks().task)
    assert len(changed.reversed_links) == 1
    assert workspace.plan_is_stale
    for _ in range(7):
        workspace.undo()
    assert workspace.project.scenarios == (RAIN,)
    assert editor.factors["population_factor"].value() == 100 and not workspace.plan_is_stale
