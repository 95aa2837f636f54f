import csv
import json
import math
import re
from collections import Counter

import pytest
import shapely
from msgspec.structs import replace

import clearway
from planner_app.examples import TOWN
from planner_app.results.orders.alerts import ALERT_LENGTH
from planner_app.results.review import Review
from planner_app.results.summary import remarks
from planner_app.results.titles import title_of
from solver import ANY, Link, Node, Problem, Profile, Task, solve
from tests.planner_app.results.orders.replay import replay


@pytest.fixture(scope="module", params=[0, 5])
def town(request):
    return clearway.solve(TOWN, splits=request.param)


def village(splits, bridge=30.0, zone="Riverside"):
    """High Street runs east to a corner, from which a bridge leads north and a lane south."""
    nodes = (
        Node("1", 0, 0, supply=600, zone=zone),
        Node("2", 500, 0),
        Node("3", 500, 900, demand=ANY),
        Node("4", 500, -900, demand=ANY),
    )
    links = (
        Link("11", "1", "2", 60, 1, name="High Street"),
        Link("12", "2", "3", bridge, 1, name="Bridge Road"),
        Link(
            "13",
            "2",
            "4",
            Profile.steps([(0, 15)] if bridge == 30 else [(0, 0), (9, 15), (34, 0)]),
            1,
            name="Mill Lane",
        ),
    )
    problem = Problem(nodes, links, Task(splits=splits), time_unit="min", step=0.1, amount_unit="vehicles")
    return Review(problem, solve(problem))


def closing_bridge(splits):
    return village(splits, Profile.steps([(0, 30), (12, 0)]))


def replayed(review, arrows=None):
    return replay(review.problem, review.briefing.notices, review.briefing.cards, arrows)


@pytest.mark.parametrize("reads_the_map", [False, True])
def test_following_the_notices_and_cards_takes_the_stated_time(town, reads_the_map):
    arrows = {node: link for node, link in town.plan.order.arrows.items() if link} if reads_the_map else None
    arrivals = replayed(town.review, arrows)
    assert len(arrivals) == town.plan.moved
    # The causeway is full until it closes, so without the map's arrows a few come to it too late.
    assert sum(time == math.inf for time, _ in arrivals) <= (0.001 if reads_the_map else 0.01) * len(arrivals)
    assert max(time for time, _ in arrivals if time < math.inf) == pytest.approx(town.plan.horizon, rel=0.02)
    for place, count in Counter(place for time, place in arrivals if time < math.inf).items():
        assert count <= 1.02 * town.problem.node(place).demand


def test_the_replay_notices_a_wrong_word():
    review = village(1)
    (card,) = review.briefing.cards
    assert max(replayed(review))[0] == pytest.approx(review.plan.horizon, rel=0.02)
    card.lines[1] = card.lines[1].replace("Send 1", "Send 2")
    assert max(replayed(review))[0] > 1.3 * review.plan.horizon


def test_a_card_gives_whole_shares_or_one_time():
    (card,) = village(1).briefing.cards
    assert card.title == "Post 1: High Street / Bridge Road"
    assert (
        card.lines[0]
        == "Send 2 of every 3 vehicles along Bridge Road north, out of the area (about 400 in all)."
    )
    review = closing_bridge(1)
    assert re.match(
        r"1[0-2] min after the start, change: send everyone along Mill Lane south",
        review.briefing.cards[0].lines[1],
    )
    assert max(replayed(review))[0] == pytest.approx(review.plan.horizon, rel=0.02)


def test_those_at_risk_are_warned_and_the_planner_is_told_first():
    review = closing_bridge(0)
    (notice,) = review.briefing.notices
    assert "Not everyone may get out" in notice.warning
    assert "closes" in notice.closures
    assert remarks(review.problem, review.plan)[0].endswith("A limit of 1 saves them.")


def test_notices_hold_no_ids_seconds_or_fractions_and_fit_a_phone(town):
    briefing = town.review.briefing
    assert {notice.zone for notice in briefing.notices} == set(town.plan.order.stages)
    for notice in briefing.notices:
        ways = [text for way in notice.ways for text in (way.area, way.directions)]
        words = " ".join(
            [
                notice.when,
                notice.closures,
                *ways,
                *notice.onward,
                *notice.streets.values(),
                *notice.alerts.values(),
            ]
        )
        assert not re.search(r"\bn\d|Node|\d\.\d|\d s\b|:\d\d:", words)
        assert max(map(len, notice.alerts.values())) <= ALERT_LENGTH
        assert sorted(home for way in notice.ways for home in way.part.homes) == sorted(notice.homes)
    assert len(village(0, zone="Long " * 200).briefing.notices[0].alerts[""]) <= ALERT_LENGTH


def test_catchments_hold_their_own_homes(town):
    briefing, nodes = town.review.briefing, town.problem.nodes
    for home in briefing.layout.homes:
        ground = briefing.catchments[briefing.layout.destination(home)]
        assert ground.contains(shapely.Point(nodes[home].x, nodes[home].y))


def test_a_free_plan_is_handed_out_as_an_order(tmp_path):
    problem = replace(village(0, zone="=Riverside").problem, task=Task())
    clearway.solve(problem).export("order", tmp_path)
    assert (tmp_path / "notices.pdf").read_bytes().count(b"/Type /Page ") == 1
    assert (tmp_path / "annex.pdf").exists()
    assert "EVACUATE =Riverside. Leave now. Take High Street east" in (tmp_path / "alerts.txt").read_text(
        "utf-8"
    )
    with (tmp_path / "stages.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert (row["Zone"], row["Vehicles"]) == ("'=Riverside", "600")
    kinds = {
        name: {
            each["geometry"]["type"]
            for each in json.loads((tmp_path / f"{name}.geojson").read_text())["features"]
        }
        for name in ("catchments", "corridors")
    }
    assert kinds == {"catchments": {"Polygon"}, "corridors": {"LineString", "Point"}}


@pytest.mark.parametrize("name", ["map", "map (2)", "export", ""])
def test_a_plan_is_not_called_after_a_download(name):
    problem = village(0).problem
    assert title_of(replace(problem, name=name)) == "Plan for Riverside"
    assert title_of(replace(problem, name="Maple Valley")) == "Maple Valley"


def test_without_zones_a_notice_is_headed_by_its_streets():
    (notice,) = village(0, zone="").briefing.notices
    assert notice.title == "High Street"
