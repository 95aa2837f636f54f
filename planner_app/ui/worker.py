"""What runs inside a worker process. It imports no Qt, so that it starts quickly."""

import ctypes
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

import solver
from planner_app.errors import InputError
from solver import Cancelled, Link, Node, Plan, Problem, ProblemError, Progress
from solver.compiled import stopwatch
from solver.progress import Report

_SECONDS_BETWEEN_REPORTS = 0.05
_PR_SET_PDEATHSIG = 1


class UnexpectedError(Exception):
    """A job failed through a fault of ours. The message is its traceback."""


def serve(connection: Connection, cancel_flag: ctypes.c_bool) -> None:
    """Answer each `(function, arguments)` with any "progress", then "done", "cancelled" or "failed"."""
    _end_with_parent()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError, OSError):
        while True:
            connection.send_bytes(_answer(connection.recv_bytes(), _Reporter(connection, cancel_flag)))


def warm_up(*, progress: Report) -> None:
    """Load, and on a first run compile, what solving an evacuation and showing its plan will need."""
    from planner_app.results.review import prepared_review
    from solver.evacuation.warm_up import warm_up as warm_up_engine

    warm_up_engine(progress)
    nodes, links = (Node("a", supply=10), Node("t", demand=solver.ANY)), (Link("1", "a", "t", 2, 3),)
    problem = Problem(nodes, links, step=1)
    plan = solver.solve(problem, method="engine", progress=progress)
    with stopwatch(progress):  # which announces compiling
        prepared_review(problem, plan)


def _answer(request: bytes, report: "_Reporter") -> bytes:
    try:
        function, arguments = pickle.loads(request)
        return pickle.dumps(("done", function(*arguments, progress=report)), pickle.HIGHEST_PROTOCOL)
    except Cancelled:
        return pickle.dumps(("cancelled", None))
    except (InputError, ProblemError, OSError) as error:
        return pickle.dumps(("failed", error))
    except MemoryError:
        return pickle.dumps(("failed", InputError("There is not enough memory for this.")))
    except Exception:
        return pickle.dumps(("failed", UnexpectedError(traceback.format_exc())))


class _Reporter:
    """Passes progress on, leaving out reports that only move the bar a moment after the last."""

    def __init__(self, connection: Connection, cancel_flag: ctypes.c_bool) -> None:
        self._connection, self._cancel_flag = connection, cancel_flag
        self._sent_at = 0.0
        self._stage = ""
        self._plan: Plan | None = None

    def __call__(self, progress: Any) -> None:
        if type(progress) is not Progress:
            self._connection.send(("progress", progress))
        elif progress.plan is not None and progress.plan is not self._plan:
            self._plan = progress.plan
            self._send(progress)
        elif (
            progress.stage != self._stage
            or progress.estimate is not None
            or time.monotonic() > self._sent_at + _SECONDS_BETWEEN_REPORTS
        ):
            self._send(progress._replace(plan=None))
        if self._cancel_flag.value:
            raise Cancelled

    def _send(self, progress: Progress) -> None:
        self._connection.send(("progress", progress))
        self._stage, self._sent_at = progress.stage, time.monotonic()


def _end_with_parent() -> None:
    # The thread below needs the interpreter lock, which some solvers hold for minutes. Linux needs none.
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

    def watch() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
