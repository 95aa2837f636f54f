"""What is said of one plan in different places must agree."""

import clearway
from clearway import ANY, Link, Node, Problem, Profile, Task
from planner_app.results.key_figures import key_figures


def from_minute(time):
    return Profile.steps([(0, 0), (time, 1)])


def solved(nodes, links, **task):
    nodes = (*nodes, Node("out", demand=ANY))
    return clearway.solve(
        Problem(nodes, links, Task(**task), time_unit="min", step=1, amount_unit="vehicles")
    )


def test_the_arrived_and_the_caught_add_up_to_everyone():
    result = solved([Node("home", supply=20, danger=from_minute(3))], (Link("1", "home", "out", 2.6, 1),))
    said = {each.label: each.text for each in key_figures(result.review)}
    assert (said["Arrived"], said["Stranded"]) == ("7 vehicles", "13 vehicles")
    assert "13 left out" in [text.get_text() for text in result.plot("curve").axes[0].texts]


def test_a_zone_with_people_caught_has_no_time_to_spare():
    homes = [
        Node(name, supply=10, release=5, zone="Vale", danger=from_minute(time))
        for name, time in (("low", 2), ("high", 30))
    ]
    result = solved(homes, tuple(Link(home.id, home.id, "out", 10, 1) for home in homes))
    (row,) = result.table("order_times")
    assert (row["Caught"], row["Time to spare (min)"]) == (10, 0)


def test_a_notice_gives_the_first_closure_on_the_way():
    homes = Node("far", supply=10, zone="Vale"), Node("near", supply=50, zone="Vale")
    links = (
        Link("1", "far", "near", Profile.steps([(0, 10), (3, 0)]), 1, name="Mill Lane"),
        Link("2", "near", "out", Profile.steps([(0, 10), (8, 0)]), 5, name="Main Street"),
    )
    (notice,) = solved(homes, links, splits=0).review.briefing.notices
    assert notice.closures.startswith("Mill Lane closes 3 min after the start")


def test_a_study_of_an_order_says_that_its_times_are_the_bound():
    nodes = Node("town", supply=60), Node("hill", demand=ANY)
    links = Link("1", "town", "out", 4, 1), Link("2", "town", "hill", 2, 1)
    result = solved(nodes, links, splits=0)
    said = clearway.sensitivity(result.problem, "population", [1], cores=1).headline
    assert result.plan.horizon == 16
    assert "11 min" in said
    assert said.endswith("the order may do worse.")


def test_an_order_that_divides_traffic_does_not_deny_its_officer():
    nodes = Node("town", supply=60), Node("hill", demand=ANY)
    links = Link("1", "town", "out", 4, 1), Link("2", "town", "hill", 2, 1)
    summary = solved(nodes, links, splits=1, junctions=True).review.briefing.summary
    assert summary.endswith("No other junction needs an officer.")
