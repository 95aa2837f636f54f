import pytest

from planner_app.ui.map import editor as map_editor
from tests.planner_app.project.sketches import corner
from tests.planner_app.ui.map.hand import Hand


@pytest.fixture
def hand(host):
    """On a window with only the map, which shows `corner`."""
    map_editor.install(host)
    made = Hand(host)
    made.open(corner())
    return made
