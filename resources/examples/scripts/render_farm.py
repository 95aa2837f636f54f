"""Writes render-farm.json: frames to render on the linked machines of an invented studio's three sites."""

import random
from pathlib import Path

from planner_app.formats.problem_file import write_problem
from solver import Link, Node, Problem, Task

SEED = 5

# Name, x, y, frames finished a minute, and roughly how many frames are queued there.
MACHINES = (
    ("Animation", 0, 300, 2, 900),
    ("Lighting", 0, 60, 3, 620),
    ("Studio server", 190, 180, 6, 0),
    ("Edit suite", 190, -20, 2, 40),
    ("Annex server", 470, 330, 5, 0),
    ("Effects", 380, 480, 2, 380),
    ("Spare desk", 620, 470, 1, 0),
    ("Data centre", 560, 90, 4, 0),
    ("Rack 1", 800, 230, 8, 0),
    ("Rack 2", 840, 70, 8, 0),
    ("Rack 3", 760, -70, 5, 0),
)
# Both ends, frames a minute each way, minutes on the way, and a name.
CONNECTIONS = (
    ("Animation", "Studio server", 16, 1, ""),
    ("Lighting", "Studio server", 12, 1, ""),
    ("Lighting", "Edit suite", 4, 1, ""),
    ("Studio server", "Annex server", 5, 2, "Annex line"),
    ("Studio server", "Data centre", 9, 4, "Leased line"),
    ("Effects", "Annex server", 10, 1, ""),
    ("Annex server", "Spare desk", 3, 1, ""),
    ("Annex server", "Data centre", 6, 5, "Backup line"),
    ("Data centre", "Rack 1", 10, 1, ""),
    ("Data centre", "Rack 2", 10, 1, ""),
    ("Data centre", "Rack 3", 10, 1, ""),
)


def render_farm() -> Problem:
    chance = random.Random(SEED)
    nodes = tuple(
        Node(name, x, y, supply=round(queued * chance.uniform(0.95, 1.05)), speed=speed, name=name)
        for name, x, y, speed, queued in MACHINES
    )
    links = tuple(
        Link(f"{number}{way}", tail, head, capacity, transit, name=name)
        for number, (one, other, capacity, transit, name) in enumerate(CONNECTIONS, 1)
        for way, tail, head in (("a", one, other), ("b", other, one))
    )
    description = (
        "Finish a night's rendering as early as possible, by passing frames between 11 linked machines."
    )
    return Problem(
        nodes,
        links,
        Task("schedule"),
        name="Render farm",
        time_unit="min",
        step=1,
        start="2030-03-08T18:00",
        amount_unit="frames",
        extra={"description": description},
    )


if __name__ == "__main__":
    write_problem(Path(__file__).parents[1] / "render-farm.json", render_farm())
