"""`import clearway`, and the names that released scripts rely on."""

import logging
from importlib import import_module

import numpy as np
import pytest

import clearway
from clearway import ANY, Hazard, InputError, Link, Node, Problem, Scenario, Zone
from tests.planner_app.cli.test_startup import loaded_by
from tests.support import write_town

RELEASED = {
    "solver": """ANY Cancelled Flows Link Node Plan Problem ProblemError Profile Progress Task Tradeoff
        TradeoffPoint Verdict cancel_cycle check_optimality check_plan from_networkx problem_from_dict
        problem_to_dict round_transits snapshot solve suggest_rounding to_networkx tradeoff""",
    "solver.analysis.routes": "find_routes",
    "planner_app.charts.overview": "save_overview",
    "planner_app.examples": "TOWN",
    "planner_app.files": "open_project",
    "planner_app.project.scenarios": "Scenario apply_scenario",
    "planner_app.study.comparison": "Case Comparison",
    "planner_app.study.reversals": "Advice Contraflow",
    "planner_app.study.sensitivity": "Sensitivity Spread Trial",
    "planner_app.study.study": "run_study",
    "planner_app.study.weakest": "RoadLoss WeakestLinks",
}
"""Every name that release 0.1.0 exports from `solver` or shows in its manual."""

TRIANGLE = (0, 0), (1, 1), (1, 0)
LANE = Problem(
    (Node("a", 0, 0, supply=10), Node("t", 90, 0, demand=ANY)), (Link("1", "a", "t", 2, 3),), step=1
)


@pytest.mark.parametrize("module", RELEASED)
def test_released_names_import_from_where_they_did(module):
    assert [name for name in RELEASED[module].split() if not hasattr(import_module(module), name)] == []


def test_importing_loads_no_heavy_library():
    heavy = {"PySide6", "matplotlib", "networkx", "numba", "pyproj", "scipy", "shapely", "sqlalchemy"}
    assert not heavy & loaded_by("import clearway")


def test_numpy_numbers_are_solved_saved_and_read_back(tmp_path):
    nodes = Node(np.str_("a"), np.float32(0), np.int64(0), supply=np.int32(10)), LANE.nodes[1]
    project = clearway.Project(Problem(nodes, (Link("1", "a", "t", np.int64(2), np.float32(3)),), step=1))
    square = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    project = project.with_zone(Zone("Home", square, np.int64(10)))
    project = project.with_scenario(Scenario("Rain", capacity_factor=np.float32(0.5)))
    result = clearway.solve(project, "rain", step=np.int64(1))
    assert (result.scenario, result.plan.horizon) == ("Rain", 23)
    clearway.save(project, str(tmp_path / "a.clearway"), results=[result])
    assert clearway.load(tmp_path / "a.clearway").problem("Rain") == result.problem
    assert clearway.load_results(tmp_path / "a.clearway")["Rain"].plan == result.plan


def test_a_project_and_a_result_print_as_summaries():
    result = clearway.solve(LANE)
    assert repr(result.project) == "<Project: 2 nodes, 1 link>"
    assert "8 steps" in str(result) and len(str(result)) < 300
    assert [row["Link ids"] for row in result.table("routes")] == ["1"]
    assert clearway.solve(LANE, kind="deadline", horizon=7).plan.status == "infeasible"


@pytest.mark.parametrize(
    ("act", "said"),
    [
        (lambda p: clearway.solve(p, "Snow"), 'no scenario "Snow"'),
        (lambda p: clearway.solve(p, horizn=3), 'no task field "horizn"'),
        (lambda p: clearway.solve(p).plot("costs"), "There are overview, map"),
        (lambda p: p.with_scenario(Scenario("base")), "not taken"),
        (lambda p: p.with_scenario(Scenario("A", reversed_links=["2"])), 'no link "2"'),
        (lambda p: p.with_scenario(Scenario("A", capacity_factor=float("nan"))), "capacity_factor must"),
        (lambda p: p.with_hazard(Hazard("A", [(0, 0), (1, 1)])), "three points"),
        (lambda p: p.with_hazard(Hazard("A", TRIANGLE, scenario="East")), 'no scenario "East"'),
        (lambda p: p.with_hazard(Hazard("A", TRIANGLE, spread=clearway.Drift(-1))), "speed must"),
    ],
)
def test_mistakes_are_named(act, said):
    with pytest.raises(InputError, match=said):
        act(clearway.Project(LANE))


def test_an_import_adds_to_a_project_and_tells_its_guesses(tmp_path, caplog):
    write_town(tmp_path)
    roads = clearway.import_network(tmp_path / "town.osm", shelters=[tmp_path / "shelters.csv"])
    with caplog.at_level(logging.INFO, "clearway"):
        project = clearway.import_network(
            roads, people=str(tmp_path / "people.csv"), persons_per_vehicle=np.int64(3), answers={"colour": 1}
        )
    assert sum(node.supply for node in project.base.nodes) == 30
    assert "people.csv" in caplog.text and '"colour" was not needed' in caplog.text


def test_studies_give_rows_and_a_figure(tmp_path):
    findings = clearway.sensitivity(LANE, "population", np.array([1, 2]))
    assert [row["horizon"] for row in findings.table()] == [8, 13]
    findings.plot().savefig(tmp_path / "sweep.svg")
    project = clearway.Project(LANE).with_scenario(Scenario("Rain", capacity_factor=0.5))
    assert "Worst: Rain, 13 steps" in str(clearway.compare(project))
    assert "10" in clearway.weakest_links(LANE).headline
