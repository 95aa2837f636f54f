import pytest
from msgspec.structs import replace

from planner_app.project.project import Project
from planner_app.project.scenarios import BASE, Scenario
from planner_app.ui.settings import settings
from planner_app.ui.study.panel import StudyPanel
from planner_app.ui.workspace import Selection
from tests.solver.analysis.street_maps import two_banks

PATIENCE_MS = 240_000  # the first run compiles the solver


@pytest.fixture
def panel(window):
    settings().setValue("study/cores", "1")
    window.workspace.load(Project(two_banks(), scenarios=(Scenario("Rain", capacity_factor=0.5),)))
    return window.findChild(StudyPanel)


def run(qtbot, panel, page):
    panel.open(page.heading)
    if not page.is_running:
        page.run_button.click()
    qtbot.waitUntil(lambda: not page.is_running, timeout=PATIENCE_MS)
    return page.table_view.table.texts()


def test_a_planner_compares_ranks_and_takes_contraflow_advice(
    qtbot, window, panel, errors, tmp_path, monkeypatch
):
    workspace, view = window.workspace, window.host.map_view
    assert [row[:3] for row in run(qtbot, panel, panel.compare)] == [
        ["Base", "34 min", ""],
        ["Rain", "1 h 4 min", "+30 min"],
    ]
    assert set(workspace.plans) == {BASE, "Rain"}
    assert view.overlay("ComparePage").title == "Rain against Base"
    qtbot.waitUntil(lambda: panel.compare.chart.raster is not None, timeout=PATIENCE_MS)
    panel.compare.show_zones(True)
    monkeypatch.setattr(window.host, "choose_save_file", lambda *_: tmp_path / "zones.csv")
    panel.compare.export_button.click()
    assert (tmp_path / "zones.csv").read_text("utf-8-sig").startswith("zone,Base 90 %,Base 100 %,Rain 90 %")

    assert run(qtbot, panel, panel.weakest)[0][0] == "Bridge"
    assert view.overlay("ComparePage") is None
    panel.weakest.order.setCurrentIndex(1)
    panel.weakest.table_view.selectRow(0)
    assert workspace.selection.links == {"Highway>", "Highway<"}

    workspace.select(Selection(links=frozenset({"Ford>"})))
    panel.contraflow.protect_action.trigger()
    assert [row[0] for row in run(qtbot, panel, panel.contraflow)] == ["Bridge"]
    panel.contraflow.scenario_button.click()
    assert workspace.project.scenarios[-1] == Scenario("Contraflow", reversed_links=("Bridge<",))
    assert workspace.scenario == "Contraflow"

    panel.sensitivity.count.setValue(3)
    assert run(qtbot, panel, panel.sensitivity)[1] == ["100 %", "21 min"]
    workspace.edit("Edit", replace(workspace.project, base=replace(two_banks(), links=two_banks().links[2:])))
    qtbot.waitUntil(lambda: "has changed" in panel.sensitivity.caveat.text())
    assert errors == []


def test_cancel_keeps_the_results_that_have_come_in(qtbot, panel):
    page = panel.spread
    panel.open(page.heading)
    page.draws.setValue(20_000)
    page.run_button.click()
    qtbot.waitUntil(lambda: len(page.table_view.table.rows) > 2, timeout=PATIENCE_MS)
    assert page.headline.text().startswith("So far")
    page.run_button.click()
    qtbot.waitUntil(lambda: not page.is_running, timeout=10_000)
    assert 2 < len(page.table_view.table.rows) < 20_000
    assert page.caveat.text().startswith("Stopped early")
