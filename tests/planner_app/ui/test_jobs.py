import psutil
from PySide6.QtWidgets import QMessageBox

from tests.planner_app.ui import slow_work

PATIENCE = 60_000


def test_results_progress_and_errors_come_back(host, qtbot, errors):
    seen = []
    host.jobs.run("Doubling", slow_work.double, 21, on_done=seen.append, on_progress=seen.append)
    qtbot.waitUntil(lambda: len(seen) == 2, timeout=PATIENCE)
    assert (seen[0].stage, seen[1]) == ("Doubling", 42)
    host.jobs.run("Reading", slow_work.refuse, on_done=seen.append)
    qtbot.waitUntil(lambda: bool(errors), timeout=PATIENCE)
    assert errors == ["Reading failed: roads.csv, line 3: no such node"]


def test_cancel_spares_a_worker_that_listens_and_kills_one_that_does_not(host, qtbot):
    for function, arguments, survives in (
        (slow_work.keep_reporting, (), True),
        (slow_work.never_listen, (None,), False),
    ):
        with qtbot.waitCallback(timeout=PATIENCE) as cancelled:
            job = host.jobs.run("Working", function, *arguments, on_done=print, on_cancel=cancelled)
            qtbot.waitUntil(lambda job=job: job.progress is not None, timeout=PATIENCE)
            host.jobs.cancel(job)
        assert psutil.pid_exists(int(job.progress.stage)) == survives
        assert host.jobs.active == []


def test_a_dead_worker_is_explained_and_replaced(host, qtbot, errors, private_home):
    host.jobs.run("Solving", slow_work.die, on_done=print)
    qtbot.waitUntil(lambda: bool(errors), timeout=PATIENCE)
    assert "stopped unexpectedly" in errors[0]
    with qtbot.waitCallback(timeout=PATIENCE) as done:
        host.jobs.run("Doubling", slow_work.double, 2, on_done=done)
    assert done.args == [4]


def test_a_fault_of_ours_is_shown_and_logged(host, qtbot, private_home):
    host.jobs.run("Dividing", slow_work.divide_by_zero, on_done=print)
    qtbot.waitUntil(lambda: host.window.findChild(QMessageBox) is not None, timeout=PATIENCE)
    assert "still open" in host.window.findChild(QMessageBox).text()
    assert "ZeroDivisionError" in (private_home / "clearway.log").read_text()
