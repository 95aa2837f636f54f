import pytest
import shapely
from msgspec.structs import replace

from planner_app.examples import TOWN, TOWN_PROJECT, list_examples
from planner_app.files import open_project
from planner_app.project.editing.scenario_edits import scenario_names
from planner_app.project.scenery import scenery
from solver import Problem
from solver.analysis.ledger import Ledger
from tests.support import solve_and_check


@pytest.fixture(scope="module")
def town():
    return open_project(TOWN)[0].problem()


def test_the_town_comes_first_and_every_example_is_described():
    examples = list_examples()
    assert examples[0].path == TOWN_PROJECT
    assert all(example.title and example.description for example in examples)


@pytest.mark.parametrize("example", list_examples(), ids=lambda example: example.path.name)
def test_every_example_has_a_full_plan_that_passes_the_checker(example):
    project, _ = open_project(example.path)
    for name in scenario_names(project):
        assert solve_and_check(project.problem(name)).is_complete


def test_the_pipeline_runs_steadily_and_can_go_on_from_its_closing_stocks():
    problem = open_project(TOWN.with_name("crude.json"))[0].problem()
    plan = solve_and_check(problem)
    assert (plan.flows.end - plan.flows.start).min() >= 1
    ledger = Ledger(problem, plan)
    nodes = [
        replace(n, supply=ledger.account(n.id).stock.final) if n.closing_stock else n for n in problem.nodes
    ]
    assert solve_and_check(replace(problem, nodes=tuple(nodes))).cost == pytest.approx(plan.cost)


def test_the_town_clears_in_one_to_two_hours(town):
    plan = solve_and_check(town)
    assert len(town.links) >= 1000
    assert plan.status == "optimal" and 60 <= plan.horizon <= 120


def test_the_town_has_a_spreading_hazard_that_leaves_its_base_alone(town):
    project, _ = open_project(TOWN_PROJECT)
    assert project.problem() == town
    assert [hazard.scenario for hazard in project.hazards if hazard.spread] == ["Early surge"]
    assert sum(bool(node.danger and node.supply) for node in project.problem("Early surge").nodes) > 20


def test_only_bridges_and_the_causeway_cross_water(town):
    water = shapely.union_all([shapely.Polygon(p.outline) for p in scenery(town) if p.kind == "water"])

    def line(link):
        tail, head = town.node(link.tail), town.node(link.head)
        return shapely.LineString([(tail.x, tail.y), *link.bends, (head.x, head.y)])

    wet = {link.name for link in town.links if water.intersects(line(link))}
    assert wet == {"Jubilee Bridge", "Mill Bridge", "Old Bridge", "The Causeway"}


def test_malformed_scenery_is_left_out():
    lake = {"kind": "water", "outline": [[0, 0], [1, 0], [1, 1]]}
    patches = [lake, {**lake, "kind": "lava"}, {**lake, "outline": [[0, 0]]}, 7]
    assert [patch.kind for patch in scenery(Problem(extra={"scenery": patches}))] == ["water"]
    assert scenery(Problem(extra={"scenery": "hills"})) == ()
