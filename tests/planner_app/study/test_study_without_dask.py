import sys

import pytest

from planner_app.errors import InputError
from planner_app.study.cluster import Cluster


@pytest.mark.parametrize(
    ("is_bundle", "advice"), [(False, "pip install distributed"), (True, "desktop bundle")]
)
def test_a_cluster_says_how_to_get_dask(monkeypatch, is_bundle, advice):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.setattr("sys.frozen", is_bundle, raising=False)
    with pytest.raises(InputError, match=advice):
        Cluster("tcp://127.0.0.1:1")
