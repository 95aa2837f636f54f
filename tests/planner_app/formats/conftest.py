import pytest

from tests.planner_app.formats.samples import Folder


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)
