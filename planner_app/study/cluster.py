"""Solves on a Dask cluster. Its scheduler hands a dead worker's solves to the others.

Dask compares only its own versions, waits in silence for workers, and lets a cancelled task run on. So each
task checks that its worker has our very code, and stops at its next report once it is no longer wanted.
"""

import hashlib
import math
import pickle
import queue
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import planner_app
import solver
from planner_app.errors import InputError
from planner_app.study.workers import DIED, POLL_SECONDS, Finished, Workers, attempt
from solver import Cancelled, Progress
from solver.progress import Report, ignore, overseer

CONNECT_SECONDS = 10
_SECONDS_BETWEEN_CHECKS = 1.0
_OTHER_CODE = "does not have this version of Clearway, and could give other answers. Install the same there."
_NEEDS_DASK = "A cluster needs Dask. Install it with: pip install distributed"
_NOT_IN_BUNDLE = "The desktop bundle cannot use a cluster. Install Clearway with pip for that."


class Cluster(Workers):
    def __init__(self, address: str, progress: Report = ignore) -> None:
        super().__init__(progress)
        try:
            from distributed import Client
        except ImportError:
            raise InputError(_NOT_IN_BUNDLE if getattr(sys, "frozen", False) else _NEEDS_DASK) from None
        progress(Progress("Connecting to the cluster"))
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
        self._address = address
        self._sent: tuple[Any, Any] | None = None
        self._checked: set[str] = set()
        self._checked_at = -math.inf

    def close(self) -> None:
        self._client.close()

    def _run(self, function: Callable[..., Any], shared: Any, items: Sequence[Any]) -> Iterator[Finished]:
        # Items travel inside a partial, so that Dask does not take their tuples and strings for tasks.
        calls = [partial(_on_worker, code_digest(), function, item=item) for item in items]
        self._check_workers()
        futures = [self._client.submit(call, self._on_cluster(shared), pure=False) for call in calls]
        finished = queue.SimpleQueue[int]()
        for place, future in enumerate(futures):
            future.add_done_callback(lambda _, place=place: finished.put(place))
        left = len(futures)
        while left:
            try:
                place = finished.get(timeout=POLL_SECONDS)
            except queue.Empty:
                self._check_workers()
                yield None
            else:
                left, self.waits_for = left - 1, ""
                if futures[place].status == "error":  # perhaps on a worker of other code that has just joined
                    self._check_workers(at_once=True)
                yield place, self._result(futures[place])
                futures[place].release()

    def _check_workers(self, *, at_once: bool = False) -> None:
        if not at_once and time.monotonic() < self._checked_at + _SECONDS_BETWEEN_CHECKS:
            return
        try:
            workers = set(self._client.nthreads())
            fresh = sorted(workers - self._checked)
            digests = self._client.run(code_digest, workers=fresh, on_error="return") if fresh else {}
        except OSError:
            raise self._lost() from None
        for address, digest in digests.items():
            if digest != code_digest() and not isinstance(digest, OSError):  # which one that has died gives
                raise InputError(f"The worker at {address} {_OTHER_CODE}")
        self._checked, self._checked_at = workers, time.monotonic()
        self.waits_for = "" if workers else f"Waiting for a worker to join the cluster at {self._address}"

    def _lost(self) -> InputError:
        return InputError(f"The connection to the Dask scheduler at {self._address} was lost.")

    def _on_cluster(self, shared: Any) -> Any:
        """The result of a task, since scattered data would be lost with the worker that held it."""
        if not self._sent or self._sent[0] is not shared:
            self._sent = shared, self._client.submit(pickle.loads, pickle.dumps(shared), pure=False)
        return self._sent[1]

    def _result(self, future: Any) -> Any:
        from concurrent.futures import CancelledError

        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker:
            return DIED
        except (CancelledError, OSError):
            raise self._lost() from None
        except (ImportError, RuntimeError) as error:
            # The scheduler reports what it cannot import as a failure to deserialise.
            if isinstance(error, RuntimeError) and "deserialization" not in str(error):
                raise
            raise InputError("The cluster's scheduler and workers need this version of Clearway.") from None


@cache
def code_digest() -> str:
    """Of Clearway's source, whatever its line endings. The version number misses a changed checkout."""
    digest = hashlib.sha256()
    for package in (solver, planner_app):
        folder = Path(package.__path__[0])
        for name in sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.py")):
            digest.update((folder / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def _on_worker(digest: str, function: Callable[..., Any], shared: Any, item: Any) -> Any:
    from distributed import get_worker

    worker = get_worker()
    if digest != code_digest():  # It has joined since the last check.
        raise InputError(f"The worker at {worker.address} {_OTHER_CODE}")
    task = worker.state.tasks[worker.get_current_task()]

    def stop_if_unwanted(_: Progress) -> None:
        if task.state == "cancelled":
            raise Cancelled

    token = overseer.set(stop_if_unwanted)
    try:
        return attempt(function, shared, item)
    except Cancelled:
        return DIED
    finally:
        overseer.reset(token)
