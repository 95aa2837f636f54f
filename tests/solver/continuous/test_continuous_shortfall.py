import pytest
from msgspec.structs import replace

from solver import ANY, Link, Node, Profile
from solver.model import reasons
from tests.solver.continuous.networks import continuous
from tests.support import solve_and_check

FIELD = Node("field", supply=ANY)
REFINERY = Node("north", supply=4000, inflow=-100, storage=4000, name="Refinery North")


def fails(nodes, links, horizon=240, goal="fill", **fields):
    plan = solve_and_check(replace(continuous(nodes, links, horizon, goal=goal), **fields))
    assert plan.status == "infeasible"
    return plan


def test_a_shortage_starts_when_the_full_tank_runs_dry():
    outage = Profile.steps([(0, 300), (94, 0), (146, 300)])
    plan = fails([FIELD, REFINERY], [Link("pipe", "field", "north", outage)])
    assert plan.notes == ("Refinery North is 1,200 bbl short from day 6, 14:00.",)
    assert (plan.stranded, plan.reasons) == (pytest.approx({"north": 1200}), {"north": reasons.TOO_LATE})


def test_a_shortage_follows_a_tank_upstream_and_uses_the_calendar():
    nodes = [Node("farm", supply=1050), Node("plant", inflow=Profile.steps([(2, -100)]), storage=0)]
    plan = fails(nodes, [Link("pipe", "farm", "plant", 500, 2)], 24, start="2031-03-01T00:00")
    assert plan.notes == ("Node plant is 1,150 bbl short from 1 Mar 12:30.",)
    assert plan.reasons == {"plant": reasons.NO_SUPPLY}


def test_a_tank_overflows_once_it_is_full():
    nodes = [Node("Heath", inflow=100, storage=1000), Node("port", demand=ANY)]
    plan = fails(nodes, [Link("pipe", "Heath", "port", 60)])
    assert plan.notes == ("Heath overflows by 8,600 bbl from day 2, 01:00.",)
    assert plan.reasons == {"Heath": reasons.NO_ROOM}


def test_a_tank_overflows_when_its_limit_drops():
    plan = fails([Node("Heath", supply=900, storage=Profile.steps([(0, 1000), (30, 400)]))], [])
    assert plan.notes == ("Heath overflows by 500 bbl from day 2, 06:00.",)


def test_a_demand_is_missed_at_its_deadline():
    plan = fails([FIELD, Node("Ship", demand=1000, deadline=8)], [Link("pipe", "field", "Ship", 100, 2)])
    assert plan.notes == ("Ship is 400 bbl short of its demand at day 1, 08:00.",)


def test_what_cannot_be_cleared_is_named_with_its_reason():
    nodes = [Node("Heath", supply=50), Node("Island", supply=5), Node("port", demand=ANY)]
    plan = fails(nodes, [Link("pipe", "Heath", "port", 4)], 10, "clear")
    assert plan.notes[0].startswith("Heath still holds 10 bbl at day 1, 10:00")
    assert plan.reasons == {"Heath": reasons.TOO_LATE, "Island": reasons.NO_ROAD}


@pytest.mark.parametrize(
    ("capacity", "note"),
    [
        (50, "Main is 140 bbl short of its least flow from day 1, 10:00."),
        (Profile.steps([(0, 50), (3, 0)]), "Main must carry more than its capacity from day 1, 03:00."),
    ],
)
def test_a_least_flow_that_cannot_be_kept(capacity, note):
    links = [Link("Main", "a", "b", capacity, min_flow=10)]
    assert fails([Node("a", supply=100), Node("b")], links, 24).notes == (note,)


def test_endless_gain_names_the_links():
    plan = fails([FIELD, Node("market", demand=ANY)], [Link("sale", "field", "market", cost=-1)])
    assert "along sale earns without limit" in plan.notes[0]
