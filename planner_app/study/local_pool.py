"""Solves on this machine's cores, one process to a core.

The standard library's pool does not serve: it cannot stop a running task, and when one process dies
it fails every task without saying which was to blame.
"""

import gc
import multiprocessing
import signal
import traceback
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any

from planner_app.study.workers import DIED, POLL_SECONDS, Finished, Workers, attempt
from solver.progress import Report, ignore

_ATTEMPTS = 3


class LocalPool(Workers):
    def __init__(self, cores: int, progress: Report = ignore) -> None:
        super().__init__(progress)
        self.cores = cores
        self._idle: list[_Process] = []
        self._busy: dict[_Process, int] = {}  # the place of the item that each has

    def close(self) -> None:
        while self._idle:
            self._idle.pop().kill()
        self._abandon()

    def _run(self, function: Callable[..., Any], shared: Any, items: Sequence[Any]) -> Iterator[Finished]:
        waiting, deaths = deque(range(len(items))), Counter[int]()
        try:
            while waiting or self._busy:
                while len(self._idle) < min(len(waiting), self.cores - len(self._busy)):
                    self._idle.append(_Process())
                while waiting and self._idle:
                    process = self._idle.pop()
                    place = self._busy[process] = waiting.popleft()
                    process.start(function, shared, items[place])
                ready = wait([process.connection for process in self._busy], POLL_SECONDS)
                if not ready:
                    yield None
                for process in [each for each in self._busy if each.connection in ready]:
                    result = process.result()
                    place = self._busy.pop(process)
                    if result is not DIED:
                        self._idle.append(process)
                        yield place, result
                        continue
                    process.kill()
                    deaths[place] += 1
                    if deaths[place] < _ATTEMPTS:
                        waiting.append(place)
                    else:
                        yield place, DIED
        finally:
            self._abandon()

    def _abandon(self) -> None:
        while self._busy:
            self._busy.popitem()[0].kill()


class _Process:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end,), daemon=True)
        self._process.start()
        self._holding: list[Any] = []
        far_end.close()

    def start(self, function: Callable[..., Any], shared: Any, item: Any) -> None:
        news = [] if self._holding and self._holding[0] is shared else [shared]
        self._holding = [shared]
        with suppress(OSError):  # It has died, as `result` will say.
            self.connection.send((function, news, item))

    def result(self) -> Any:
        try:
            result, fault = self.connection.recv()
        except (EOFError, OSError):
            return DIED
        if fault:
            raise RuntimeError(f"A solve failed in its worker process:\n{fault}")
        return result

    def kill(self) -> None:
        self._process.kill()
        self._process.join()
        self.connection.close()


def _serve(connection: Connection) -> None:
    """Answers until the study's process goes away. Ctrl+C is for that process to act on."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    holding: list[Any] = []
    gc.disable()  # The first solve loads the solver, all of which stays.
    with suppress(EOFError, OSError):
        while True:
            function, news, item = connection.recv()
            holding = news or holding
            try:
                answer = attempt(function, holding[0], item), ""
            except Exception:
                answer = None, traceback.format_exc()
            connection.send(answer)
            if not gc.isenabled():
                gc.freeze()
                gc.enable()
