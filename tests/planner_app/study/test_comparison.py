import pytest
from msgspec.structs import replace

from planner_app.project.editing.scenario_edits import scenario_names
from planner_app.project.project import Project
from planner_app.project.scenarios import BASE, Closure, Scenario
from planner_app.study.clearance_table import clearance_table, report_tables
from planner_app.study.comparison import Comparison
from planner_app.study.highlights import difference_highlights
from planner_app.study.study import run_study
from solver import ANY, Link, Node, Problem, Task, check_plan
from tests.solver.analysis.street_maps import two_banks

# Each zone has a road of its own, so its times can be worked out by hand.
TWO_ROADS = Problem(
    (Node("a", supply=20, zone="North"), Node("b", supply=10, zone="South"), Node("t", demand=ANY)),
    (Link("1", "a", "t", 2, 3), Link("2", "b", "t", 5, 1)),
    Task("earliest-arrival"),
    time_unit="min",
    step=1,
)
PROJECT = Project(
    TWO_ROADS, scenarios=(Scenario("Busy", population_factor=2), Scenario("Cut", (Closure("2", 1),)))
)


def compare(project, plans=None):
    study = Comparison(project, scenario_names(project), plans or {})
    return study, list(run_study(study, cores=1))


def plans_of(cases):
    return {case.name: case.solved for case in cases}


def test_the_clearance_table_has_each_zones_times_in_each_scenario():
    _, cases = compare(PROJECT)
    assert clearance_table(cases).rows == [
        ("Everyone", 11.5, 13, 20, 23, "never", "never"),
        ("North", 12, 13, 21, 23, 12, 13),
        ("South", 2.8, 3, 4.6, 5, "never", "never"),
    ]


def test_key_figures_give_no_change_against_a_plan_that_strands_more():
    study, cases = compare(PROJECT)
    columns, rows = study.table(cases)
    figures = {column.key: [row[place] for row in rows] for place, column in enumerate(columns)}
    assert figures["horizon"] == [13, 23, 13]
    assert figures["change"] == [None, 10, None]
    assert figures["stranded"] == [0, 0, 5]
    assert figures["mean_arrival"][0] == pytest.approx((20 * 8 + 10 * 2) / 30)
    assert study.headline(cases) == "Best: Base, 13 min. Worst: Cut, 13 min with 5 stranded."


def test_only_plans_that_are_out_of_date_are_solved_again_or_left_out_of_the_report():
    plans = plans_of(compare(PROJECT)[1])
    edited = replace(PROJECT, scenarios=(Scenario("Busy", population_factor=3), PROJECT.scenarios[1]))
    assert [case.is_new for case in compare(edited, plans)[1]] == [False, True, False]
    ((_, header, rows),) = report_tables(edited, plans)
    assert header == ["Zone", "Base\n90 %", "Base\n100 %", "Cut\n90 %", "Cut\n100 %"]
    assert rows[1] == ["North", "12 min", "13 min", "12 min", "13 min"]


def test_every_scenario_is_solved_on_the_step_of_the_base():
    slow = Scenario("Slow", speed_factor=0.7, capacity_factor=0.3)
    project = Project(replace(two_banks(), step=None), scenarios=(slow,))
    base, case = compare(project)[1]
    assert (base.name, case.solved.plan.step) == (BASE, base.solved.plan.step)
    assert case.solved.problem == project.problem("Slow")
    assert check_plan(case.solved.problem, case.solved.plan) == []


def test_a_scenario_that_cannot_be_solved_gets_a_row_that_says_why():
    study, findings = compare(Project(TWO_ROADS, scenarios=(Scenario("Unfinished", task=Task("deadline")),)))
    assert "horizon: is missing" in study.table(findings).rows[1][-1]
    assert study.headline(findings) == "Base, 13 min."


def test_the_map_of_differences_marks_more_and_less():
    base, busy, cut = compare(PROJECT)[1]
    assert [(g.text, g.links) for g in difference_highlights(cut, base).groups] == [("Up to 5 fewer", ["2"])]
    assert difference_highlights(busy, base).notes == {"1": "+20 against Base", "2": "+10 against Base"}
