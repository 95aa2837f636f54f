import multiprocessing
from contextlib import closing

import pytest

from planner_app.study.local_pool import LocalPool
from planner_app.study.workers import DIED, Computers, Failure, start_workers
from solver import Cancelled
from tests.planner_app.study.errands import errand


def test_a_serial_run_reports_progress_and_goes_on_after_a_refused_solve():
    fractions = []
    with start_workers(Computers(cores=1), lambda progress: fractions.append(progress.fraction)) as workers:
        results = list(workers.map("Working", errand, None, [2, "refuse", 3, 4]))
    assert results == [(2, 4), ("refuse", Failure('node "a", supply: is wrong')), (3, 9), (4, 16)]
    assert fractions == [0, 0.25, 0.5, 0.75, 1]


def test_the_solve_of_a_dead_worker_is_done_again(tmp_path):
    with start_workers(Computers(cores=2)) as workers:
        results = dict(workers.map("", errand, tmp_path, [1, 2, "die once", 3, "refuse"]))
        with pytest.raises(RuntimeError, match="a fault of ours"):
            list(workers.map("", errand, tmp_path, ["bug"]))
    assert (tmp_path / "died").exists()
    assert isinstance(results.pop("refuse"), Failure)
    assert results == {1: 1, 2: 4, "die once": "die once", 3: 9}
    assert not multiprocessing.active_children()


def test_a_solve_that_kills_every_worker_is_given_up_alone():
    with closing(LocalPool(2)) as workers:
        assert dict(workers.map("", errand, None, ["die", 5, 6])) == {"die": DIED, 5: 25, 6: 36}


def test_processes_beyond_those_that_windows_can_wait_on_are_heard_too(monkeypatch):
    monkeypatch.setattr("planner_app.study.local_pool._MOST_WAITED_ON", 1)
    with closing(LocalPool(2)) as workers:
        assert next(workers.map("", errand, None, ["hang", 3])) == (3, 9)


def test_cancel_stops_a_running_solve_and_leaves_the_finished_ones():
    found = []

    def cancel_after_two(_):
        if len(found) == 2:
            raise Cancelled

    with pytest.raises(Cancelled), start_workers(Computers(cores=2), cancel_after_two) as workers:
        for result in workers.map("", errand, None, ["hang", 2, 3]):
            found.append(result)
    assert found == [(2, 4), (3, 9)]
    assert not multiprocessing.active_children()
