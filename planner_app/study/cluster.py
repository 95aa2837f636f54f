"""Solves on a Dask cluster. Its scheduler hands a dead worker's solves to the others."""

import pickle
import queue
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from planner_app.errors import InputError
from planner_app.study.workers import DIED, POLL_SECONDS, Finished, Workers, attempt
from solver import Progress
from solver.progress import Report, ignore

CONNECT_SECONDS = 10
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

    def close(self) -> None:
        self._client.close()

    def _run(self, function: Callable[..., Any], shared: Any, items: Sequence[Any]) -> Iterator[Finished]:
        # Items travel inside a partial, so that Dask does not take their tuples and strings for tasks.
        calls = [partial(attempt, function, item=item) for item in items]
        futures = [self._client.submit(call, self._on_cluster(shared), pure=False) for call in calls]
        finished = queue.SimpleQueue[int]()
        for place, future in enumerate(futures):
            future.add_done_callback(lambda _, place=place: finished.put(place))
        left = len(futures)
        while left:
            try:
                place = finished.get(timeout=POLL_SECONDS)
            except queue.Empty:
                yield None
            else:
                left -= 1
                yield place, self._result(futures[place])
                futures[place].release()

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
            raise InputError(f"The connection to the Dask scheduler at {self._address} was lost.") from None
        except (ImportError, RuntimeError) as error:
            # The scheduler reports what it cannot import as a failure to deserialise.
            if isinstance(error, RuntimeError) and "deserialization" not in str(error):
                raise
            raise InputError("The cluster's scheduler and workers need this version of Clearway.") from None
