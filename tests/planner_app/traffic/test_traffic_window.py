from importlib.util import find_spec

import pytest
from PySide6.QtCore import Qt

from planner_app.project.project import Project, Solved
from planner_app.ui.panels.junctions import DefaultsDialog, TurnsDialog
from planner_app.ui.settings import settings
from planner_app.ui.study.panel import StudyPanel
from planner_app.ui.traffic.pages import PostsPage, SimulationPage
from solver import solve
from tests.solver.junctions.crossroads import crossroads

PATIENCE_MS = 240_000  # the first run compiles the solver
PROBLEM = crossroads({"west": 100, "south": 100}, ["east"], control="all-way-stop")


@pytest.mark.skipif(not find_spec("sumo"), reason="needs the extra `traffic`")
def test_a_planner_finds_the_posts_and_tries_the_plan_in_traffic(qtbot, window, errors):
    settings().setValue("study/cores", "1")
    workspace, panel = window.workspace, window.findChild(StudyPanel)
    posts, page = window.findChild(PostsPage), window.findChild(SimulationPage)
    workspace.load(Project(PROBLEM))
    panel.open(posts.heading)
    assert posts.headline.text().startswith("Solve first")

    workspace.set_plan("", Solved(workspace.problem, solve(workspace.problem)))
    panel.open(posts.heading)
    qtbot.waitUntil(lambda: not posts.is_running and bool(page.current.review), timeout=PATIENCE_MS)
    assert [row[0] for row in posts.table_view.table.texts()] == ["C1"]
    panel.open(page.heading)
    page.run_button.click()
    qtbot.waitUntil(lambda: not page.is_running, timeout=PATIENCE_MS)
    assert [row[0] for row in page.table_view.table.texts()] == ["Planned", "Plan in traffic", "No plan"]
    assert len(page.current.review.simulated.runs) == 3
    assert "in traffic" in window.host.steps.state("traffic").text and not errors


def test_turns_and_defaults_can_be_edited(qtbot):
    turns, defaults = TurnsDialog(None, PROBLEM, "centre"), DefaultsDialog(None, PROBLEM)
    assert [cell.text() for cell in turns.cells] == ["straight on", "right"]
    turns.cells[1].setCheckState(Qt.CheckState.Unchecked)
    assert turns.value == {"west-centre": (), "south-centre": ("centre-east",)}
    defaults.cells[0].setText("1500")
    assert defaults.value == {"lane": 1500}
    defaults.cells[0].setText("0")
    assert not defaults.ok.isEnabled()
