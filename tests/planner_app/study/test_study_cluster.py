import socket

import psutil
import pytest

from planner_app.errors import InputError
from planner_app.study.reversals import Contraflow
from planner_app.study.sensitivity import Spread
from planner_app.study.study import run_study
from planner_app.study.weakest import WeakestLinks
from tests.solver.analysis.street_maps import random_streets

distributed = pytest.importorskip("distributed")

PROBLEM = random_streets(3, nodes=12, roads=18)
RANKING = WeakestLinks(PROBLEM)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path_factory.mktemp("dask")),
        silence_logs=50,
    ) as started:
        yield started


@pytest.mark.parametrize("study", [RANKING, Contraflow(random_streets(1), most=1), Spread(PROBLEM, draws=6)])
def test_a_cluster_gives_the_results_of_a_serial_run(cluster, study):
    on_cluster = list(run_study(study, scheduler=cluster.scheduler_address))
    assert (
        study.table(on_cluster).for_csv().rows == study.table(list(run_study(study, cores=1))).for_csv().rows
    )


def test_a_cluster_gives_them_with_one_worker_killed(cluster):
    victim, losses = psutil.Process(cluster.workers[0].pid), []
    for loss in run_study(RANKING, scheduler=cluster.scheduler_address):
        losses.append(loss)
        if loss.is_used and sum(each.is_used for each in losses) == 1:
            victim.kill()
    assert not psutil.wait_procs([victim], timeout=10)[1]
    assert RANKING.ranked(losses) == RANKING.ranked(list(run_study(RANKING, cores=1)))


def test_an_address_where_no_scheduler_listens_is_named(monkeypatch):
    monkeypatch.setattr("planner_app.study.cluster.CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(InputError, match=f"answers at {address}"):
            next(run_study(RANKING, scheduler=address))
