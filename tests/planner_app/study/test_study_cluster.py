import socket
import time
from functools import partial

import pytest

from planner_app.errors import InputError
from planner_app.study import weakest
from planner_app.study.reversals import Contraflow
from planner_app.study.sensitivity import Spread
from planner_app.study.study import run_study
from planner_app.study.weakest import WeakestLinks
from planner_app.study.workers import Computers, start_workers
from solver import Cancelled
from tests.planner_app.study.errands import die_once_then_solve, errand, pretend_to_other_code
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


def test_a_cluster_gives_them_with_one_worker_killed_in_mid_solve(cluster, tmp_path, monkeypatch):
    serial = list(run_study(RANKING, cores=1))
    monkeypatch.setattr(weakest, "_without", partial(die_once_then_solve, tmp_path))
    on_cluster = list(run_study(RANKING, scheduler=cluster.scheduler_address))
    assert (tmp_path / "died").exists()
    assert RANKING.ranked(on_cluster) == RANKING.ranked(serial)


def test_a_worker_with_other_code_is_refused_by_name(cluster):
    with distributed.Client(cluster, set_as_default=False) as client:
        other = min(client.nthreads())
        client.run(pretend_to_other_code, True, workers=[other])
        with pytest.raises(InputError, match=f"{other} does not have this version"):
            next(run_study(RANKING, scheduler=cluster.scheduler_address))
        client.run(pretend_to_other_code, False)


def test_cancel_stops_what_is_running_on_the_cluster(cluster, tmp_path):
    def cancel_once_begun(_):
        if (tmp_path / "began").exists():
            raise Cancelled

    computers = Computers(scheduler=cluster.scheduler_address)
    with pytest.raises(Cancelled), start_workers(computers, cancel_once_begun) as workers:
        list(workers.map("", errand, tmp_path, ["report for ever"]))
    patience = time.monotonic() + 20
    while not (tmp_path / "ended").exists():
        assert time.monotonic() < patience
        time.sleep(0.02)


def test_a_cluster_without_workers_says_what_it_waits_for():
    def cancel_once_told(progress):
        if "Waiting for a worker" in progress.stage:
            raise Cancelled

    local = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(
            n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=local
        ) as empty,
        pytest.raises(Cancelled),
    ):
        next(run_study(RANKING, scheduler=empty.scheduler_address, progress=cancel_once_told))


def test_an_address_where_no_scheduler_listens_is_named(monkeypatch):
    monkeypatch.setattr("planner_app.study.cluster.CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(InputError, match=f"answers at {address}"):
            next(run_study(RANKING, scheduler=address))
