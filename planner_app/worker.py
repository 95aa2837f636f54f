"""A process that does long work and can be ended at any moment, for the window's jobs and for studies."""

import ctypes
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from planner_app.errors import InputError
from solver import Cancelled, Plan, ProblemError, Progress
from solver.model import conventions
from solver.progress import overseer

_SECONDS_BETWEEN_REPORTS = 0.05
_PR_SET_PDEATHSIG = 1


class UnexpectedError(RuntimeError):
    """A job failed through a fault of ours. The message is its traceback."""


class Worker:
    """Answers each `ask` on `connection` with any "progress", then "done", "cancelled" or "failed"."""

    def __init__(self, *, may_have_children: bool) -> None:
        context = multiprocessing.get_context("spawn")
        self.cancel_flag = context.RawValue(ctypes.c_bool, False)
        self.connection, far_end = context.Pipe()
        self._process = context.Process(
            target=_serve, args=(far_end, self.cancel_flag), daemon=not may_have_children
        )
        self._process.start()
        far_end.close()

    def ask(self, function: Callable[..., Any], *arguments: Any) -> None:
        """Have it call `function(*arguments, progress=...)`."""
        with suppress(OSError):  # It has died, as reading the connection will show.
            self.connection.send((function, arguments, conventions.current()))

    def kill(self) -> None:
        """End it, and whatever it has started."""
        if self._process.is_alive() and self._process.pid:
            kill_with_descendants(self._process.pid)
        self._process.join()


def kill_with_descendants(child: int) -> None:
    """End a process of ours that has not been waited for, so that its id is still its own."""
    import psutil

    family = []
    with suppress(psutil.Error):
        family.append(psutil.Process(child))
        family += family[0].children(recursive=True)
    for process in family:
        with suppress(psutil.Error):
            process.kill()


def _serve(connection: Connection, cancel_flag: ctypes.c_bool) -> None:
    _end_with_parent()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError, OSError):
        while True:
            connection.send_bytes(_answer(connection.recv_bytes(), _Reporter(connection, cancel_flag)))


def _answer(request: bytes, report: "_Reporter") -> bytes:
    try:
        function, arguments, wording = pickle.loads(request)
        conventions.use(wording)
        overseer.set(report.stop_if_cancelled)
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
        self.stop_if_cancelled(progress)

    def stop_if_cancelled(self, _: object) -> None:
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
