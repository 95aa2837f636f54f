import numpy as np
import pytest
from msgspec.structs import replace

from planner_app.charts.catalogue import charts_for
from planner_app.results import summary
from planner_app.results.explanation import explanation
from planner_app.results.groupings import build_timeline, groupings
from planner_app.results.instructions import instruction_sheet, sheet_groups
from planner_app.results.key_figures import key_figures
from planner_app.results.records import Tables
from planner_app.results.review import Review
from planner_app.results.ticks import time_ticks, whole_minutes
from planner_app.results.timeline import ORDERS, Kind
from planner_app.results.traffic import Playback
from solver import Link, Node, Plan, Problem, Profile, Task
from solver.model.phrases import rough_duration
from tests.planner_app.results.village import village
from tests.support import EXPECTED, case, one_street, solve_and_check


def reviewed(problem):
    return Review(problem, solve_and_check(problem))


def bars(timeline, label, kind):
    own = timeline.bars_of(timeline.labels.index(label))
    own = own.where(own.kind == kind)
    return list(zip(own.start.tolist(), own.end.tolist(), strict=True))


@pytest.mark.parametrize("name", sorted({name.replace("-2", "-1") for name in EXPECTED} & set(EXPECTED)))
def test_every_view_of_every_task_adds_up(name):
    review = reviewed(case(name))
    for grouping in groupings(review):
        timeline = build_timeline(review, grouping)
        kind = {"destination": Kind.ARRIVING, "machine": Kind.WORKING}.get(grouping, Kind.DEPARTING)
        own = timeline.bars.where(timeline.bars.kind == kind)
        assert np.bincount(own.row, own.amount, len(timeline)) == pytest.approx(timeline.totals)
        assert timeline.bars.end.max() <= review.end * (1 + 1e-9)
        assert all(sorted(timeline.sorted_rows(order)) == list(range(len(timeline))) for order in ORDERS)
    end = Playback(review).at(review.end)
    assert end.arrived == pytest.approx(review.plan.moved)
    assert end.remaining.sum() + end.under_way == pytest.approx(0, abs=1e-6 * review.plan.moved)
    tables = {name: list(records()) for name, records in Tables(review).by_name().items()}
    assert sum(record["Amount"] for record in tables["link_flows"]) == pytest.approx(
        review.plan.flows.amount.sum()
    )


def test_the_figures_of_one_street():
    figures = {each.label: each.text for each in key_figures(reviewed(one_street()))}
    assert figures["Clearance time"] == "8 min"
    assert (figures["50 % arrived within"], figures["90 % arrived within"]) == ("5 min 30 s", "7 min 30 s")
    assert figures["Mean trip"] == figures["Mean shortest trip"] == "3 min"


def test_a_row_tells_waiting_departing_and_travelling_apart():
    timeline = build_timeline(reviewed(village()), "zone")
    assert bars(timeline, "Hill", Kind.WAITING) == [(0, 5)]
    assert bars(timeline, "Hill", Kind.DEPARTING) == [(5, 8)]
    assert bars(timeline, "Hill", Kind.TRAVELLING) == [(5, 10)]
    assert [timeline.labels[row] for row in timeline.ranking] == ["Quay", "Hill"]
    assert timeline.events == [(4, "Ford closes")]


def test_links_show_when_they_are_full_and_closed():
    review = reviewed(village())
    timeline = build_timeline(review, "link")
    assert timeline.labels[timeline.ranking[0]] == "Bridge"
    assert bars(timeline, "Ford", Kind.FULL) == [(0, 4)]
    assert bars(timeline, "Ford", Kind.CLOSED) == [(4, review.end)]


def test_routes_are_found_by_a_road_that_they_use():
    review = reviewed(village())
    timeline = build_timeline(review, "route")
    assert timeline.totals[timeline.rows_matching(review.problem, "fORD")].tolist() == [12]


def test_playback_at_a_moment():
    review = reviewed(village())
    moment = Playback(review).at(6)
    assert moment.closed.tolist() == [review.problem.link_index["ford"]]
    assert moment.remaining.tolist() == [100 - 12 - 6 * 4, 6 - 2]
    assert moment.remaining.sum() + moment.under_way + moment.arrived == pytest.approx(106)
    assert dict(zip(moment.traffic.links, moment.traffic.share, strict=True)) == pytest.approx({0: 1, 3: 0.5})
    assert moment.fills.tolist() == [1]


def test_the_sentence_names_the_cut():
    sentence = explanation(reviewed(village()))
    assert "Quay" in sentence
    assert "Bridge" in sentence
    assert "Hill" not in sentence


def test_a_zones_sheet_sends_everyone():
    review = reviewed(village())
    sheet = instruction_sheet(review, "Quay", sheet_groups(review)["Quay"])
    assert sorted(sheet.listings[0].rows) == [
        ["06:00 to 06:04", "12", "School", "Ford"],
        ["06:00 to 06:22", "88", "Main road", "Bridge"],
    ]


def test_the_stranded_are_named_with_the_reason():
    problem = replace(village(), links=village().links[:3])
    plan = solve_and_check(problem)
    assert summary.headline(problem, plan).verdict.startswith("6 vehicles cannot get out")
    assert summary.stranded_listing(problem, plan).rows == [["Hill", "6", "no road"]]


def test_an_approximate_plan_gives_its_bound_and_method():
    plan = Plan("approximate", 10, lower_bound=9, step=0.5, method="coarse")
    said = summary.headline(one_street(), plan)
    assert said.verdict == "Within 10 % of the best: no plan takes less than 9 min."
    assert said.method == "Planned in steps of 30 s."


def test_a_missed_deadline_names_who_is_late():
    problem = replace(village(), task=Task("deadline", horizon=10))
    plan = solve_and_check(problem)
    assert summary.headline(problem, plan).verdict == "The deadline cannot be met."
    assert any("Quay" in remark or "quay" in remark for remark in summary.remarks(problem, plan))


@pytest.mark.parametrize(
    ("fields", "last", "labels"),
    [
        ({"time_unit": "min", "start": "2030-11-14T22:40"}, 150, ["23:00", "15 Nov", "01:00"]),
        ({"time_unit": "min"}, 50, ["0:00", "0:15", "0:30", "0:45"]),
        ({"time_unit": "d"}, 3, ["day 1", "day 2", "day 3", "day 4"]),
        ({"step": 1}, 1e8, ["0", "50,000,000", "100,000,000"]),
    ],
)
def test_ticks_fall_on_round_times(fields, last, labels):
    assert [label for _, label in time_ticks(Problem(**fields), 0, last, 4)] == labels


def test_rough_durations_have_two_units():
    assert rough_duration(Problem(time_unit="min"), 96.6) == "1 h 37 min"


def test_the_step_is_said_once_and_the_method_only_if_it_was_chosen():
    problem = replace(village(), step=1.5)
    plan = solve_and_check(problem)
    assert (
        summary.headline(problem, plan).method == "Planned in steps of 1 min 30 s, with travel times rounded."
    )
    assert not any("rounded" in remark for remark in summary.remarks(problem, plan))
    chosen = replace(problem, task=replace(problem.task, method=plan.method))
    assert summary.headline(chosen, plan).method.endswith(f"Method: {plan.method}.")


def test_a_long_plan_or_one_by_road_is_told_in_whole_minutes():
    on_foot = replace(village(), amount_unit="people")
    assert whole_minutes(on_foot, 12.2, 20) == (12.2, 12.2)
    assert whole_minutes(on_foot, 12.2, 40) == whole_minutes(village(), 12.2, 20) == (12, 13)
    assert whole_minutes(replace(village(), time_unit="step"), 12.2, 400) == (12.2, 12.2)


def test_a_link_between_numbered_nodes_does_not_read_as_a_rank():
    nodes = Node("8", supply=2), Node("7", demand=2)
    assert reviewed(Problem(nodes, (Link("1", "8", "7", 1, 1),), step=1)).names.link(0) == "Node 8 → Node 7"


def test_a_result_with_no_plan_has_no_costs():
    problem = Problem((Node("tank", inflow=-1, storage_cost=2),), task=Task("min-cost", horizon=5), step=1)
    assert "costs" not in charts_for(Review(problem, Plan("infeasible", horizon=5)))


def test_the_headline_answers_whether_everyone_is_safe_first():
    street = replace(one_street(), amount_unit="vehicles")
    assert summary.headline(street, solve_and_check(street)).lines()[0][:2] == (
        "Everyone reaches safety",
        "good",
    )
    home = replace(street.nodes[0], danger=Profile.steps([(2, 1)]))
    flooded = replace(street, nodes=(home, *street.nodes[1:]))
    lines = summary.headline(flooded, solve_and_check(flooded), 2.5).lines()
    assert [line.text for line in lines[:2]] == [
        "Not everyone is safe",
        "6 vehicles (about 15 people) would be caught by a hazard.",
    ]
    hurried = replace(street, task=Task("max-flow", horizon=5))
    lines += summary.headline(hurried, solve_and_check(hurried)).lines()
    assert "6 vehicles not out in time" in [line.text for line in lines]
    assert "good" not in [line.tone for line in lines]
