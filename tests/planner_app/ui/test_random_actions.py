"""For a long run: CLEARWAY_RANDOM_SEEDS=30 CLEARWAY_RANDOM_ACTIONS=500 pytest -k random_actions"""

import os
from functools import cache

import pytest

from planner_app.examples import list_examples
from planner_app.files import open_project
from planner_app.project.project import Project
from tests.planner_app.ui.random_actions import RandomUser
from tests.support import case

SEEDS = int(os.environ.get("CLEARWAY_RANDOM_SEEDS", 1))
ACTIONS = int(os.environ.get("CLEARWAY_RANDOM_ACTIONS", 100))
STARTS = ("shelters-1", "closures-1", "min-cost-1", "priority-1", "thesis-3.4", "commodities-1", "schedule-1")


@cache
def starts():
    examples = [open_project(example.path)[0] for example in list_examples()]
    return [
        Project(base=case(STARTS[0])),
        *examples,
        Project(),
        *(Project(base=case(name)) for name in STARTS[1:]),
    ]


@pytest.mark.parametrize("seed", range(SEEDS))
def test_random_actions_break_nothing(window, tmp_path, private_home, seed):
    start = starts()[seed % len(starts())]
    window.workspace.load(start)
    user = RandomUser(window, seed, tmp_path / "work.clearway")
    for _ in range(ACTIONS):
        user.act()
    assert window.workspace.undo_stack.count() > ACTIONS / 50
    user.save()
    user.undo_everything()
    assert window.workspace.project == start
    log = private_home / "clearway.log"
    assert not log.exists(), log.read_text()
    user.solve()  # The fixture now closes the window, and checks that nothing is left running.
