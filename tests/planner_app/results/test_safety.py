"""What a planner is told and shown of danger."""

import shutil
import subprocess

import pytest
from msgspec.structs import replace

import clearway
from clearway import ANY, DepartureCurve, Drift, Hazard, Link, Node, Problem, Project, Zone
from planner_app.charts.plan_map import plan_box
from planner_app.results.groupings import build_timeline
from planner_app.results.timeline import Kind


def box(left, right):
    return (left, -50), (right, -50), (right, 50), (left, 50)


def lane(*, arrival, nodes=3):
    """100 vehicles at node 0 leave at 10 a minute for node 2. A fire reaches them from the west."""
    places = tuple(Node(str(n), 1000 * n, 0, demand=ANY if n == 2 else 0) for n in range(nodes))
    links = tuple(Link(f"{n}", str(n), str(n + 1), 10, 1, name="Mill Lane") for n in range(nodes - 1))
    base = Problem(
        places, links, time_unit="min", step=1, amount_unit="vehicles", extra={"coordinate_unit": "m"}
    )
    fire = Hazard(
        "Ridge fire", box(-1100, -1000), arrival - 10, source="County model", spread=Drift(6, 90, 10.5)
    )
    return Project(base).with_zone(Zone("Mill", box(-50, 50), 250, 2.5, makes_exits=False)).with_hazard(fire)


def test_the_latest_order_is_in_the_table_and_on_the_timeline():
    result = clearway.solve(lane(arrival=30.2))
    (row,) = result.table("order_times")
    assert (row["Zone"], row["Danger from (min)"], row["Caught"]) == ("Mill", pytest.approx(30.2), 0)
    assert 18 <= row["Latest order (min)"] <= 20
    timeline = build_timeline(result.review, "zone")
    starts = dict(zip(timeline.bars.kind.tolist(), timeline.bars.start.tolist(), strict=True))
    assert (starts[Kind.DANGER], starts[Kind.DEADLINE]) == (
        row["Danger from (min)"],
        row["Latest order (min)"],
    )
    assert timeline.end > 30.2 > result.plan.horizon
    assert [(row["Only way out"][:9], row["Vehicles"]) for row in result.table("one_way_out")] == [
        ("Mill Lane", 100)
    ]


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_the_report_states_the_caught_the_people_and_the_source(tmp_path):
    project = lane(arrival=10).with_hazard(Hazard("Flood", box(-60, 60), 5, source="Gauge 12"))
    clearway.solve(project).save_report(tmp_path / "report.pdf")
    found = subprocess.run(
        ["pdftotext", "-raw", tmp_path / "report.pdf", "-"], capture_output=True, check=True
    )
    text = " ".join(found.stdout.decode().split())
    assert text.index("Not everyone is safe") < text.index("Clearance time of the rest")
    for words in (
        "(about 150 people) would be caught",
        "Mill 250 2.5 100",
        "County model",
        "Caught by a hazard",
    ):
        assert words in text


def test_the_90_per_cent_time_leads_where_the_last_to_set_off_decide():
    project = lane(arrival=900).with_curve(DepartureCurve("Stragglers", ((20, 90), (200, 100))))
    project = project.with_zone(Zone("Mill", box(-50, 50), 100, curve="Stragglers", makes_exits=False))
    assert str(clearway.solve(project)).splitlines()[:2] == [
        "Everyone reaches safety",
        "90 % arrived within: 22 min",
    ]


def test_a_printed_map_frames_the_plan_and_not_the_county():
    left, _, right, _ = plan_box(clearway.solve(lane(arrival=30, nodes=80)).review)
    assert left <= -1100 and 2000 <= right < 5000


def test_areas_that_have_changed_since_the_plan_are_not_drawn():
    review = clearway.solve(lane(arrival=30)).review
    assert len(review.areas) == 2
    review.belong_to(lane(arrival=60), "")
    assert review.areas == ()


def test_a_hazard_off_the_roads_or_over_homes_in_no_zone_is_a_warning():
    project = lane(arrival=30, nodes=20)
    assert not clearway.solve(project).review.warnings
    links = tuple(replace(link, road_class="residential") for link in project.base.links)
    project = replace(project, base=replace(project.base, links=links))
    grid = clearway.ArrivalGrid.of([[90, 95]], (8000, 0, 3500, 0, -100, 50))
    project = project.with_hazard(Hazard("Flood", (), spread=grid)).with_hazard(
        Hazard("Far", box(-900, -800))
    )
    missing, homes = (each.text for each in clearway.solve(project).review.warnings)
    assert "No road is touched by Far" in missing and "outside every zone (Mill Lane)" in homes
