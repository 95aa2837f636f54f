"""A plan small enough to work out by hand: it takes 24 minutes, and the bridge sets the time."""

from solver import ANY, Link, Node, Problem, Profile, Task


def village(quay="Quay", bridge="Bridge"):
    return Problem(
        (
            Node("quay", 0, 0, supply=100, zone=quay),
            Node("hill", 0, 80, supply=6, zone="Hill"),
            Node("school", 60, -50, demand=12, name="School"),
            Node("out", 120, 30, demand=ANY, name="Main road"),
        ),
        (
            Link("bridge", "quay", "out", 4, 2, name=bridge, lanes=1),
            Link(
                "ford", "quay", "school", Profile.steps([(0, 3), (4, 0)]), 1, name="Ford", bends=((10, -40),)
            ),
            Link("back", "out", "quay", 4, 2),
            Link("gate", "hill", "out", Profile.steps([(0, 0), (5, 2)]), 2, name="Gate"),
        ),
        Task("earliest-arrival"),
        name="Village",
        time_unit="min",
        step=1,
        start="2030-11-14T06:00",
        amount_unit="vehicles",
    )
