"""Solves on this machine's cores, one process to a core.

The standard library's pool does not serve: it cannot stop a running task, and when one process dies
it fails every task without saying which was to blame.
"""

import gc
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from planner_app.study.workers import DIED, POLL_SECONDS, Finished, Workers, attempt
from planner_app.worker import Worker
from solver.progress import Report, ignore

_ATTEMPTS = 3
_MOST_WAITED_ON = 60  # Windows waits on at most 63 handles. The other processes are polled.
_held: list[Any] = []  # in a worker: what its solves share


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
                wait([process.connection for process in self._busy][:_MOST_WAITED_ON], POLL_SECONDS)
                ready = [process for process in self._busy if process.has_answered()]
                if not ready:
                    yield None
                for process in ready:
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


class _Process(Worker):
    def __init__(self) -> None:
        super().__init__(may_have_children=False)
        self._holding: list[Any] = []

    def start(self, function: Callable[..., Any], shared: Any, item: Any) -> None:
        news = [] if self._holding and self._holding[0] is shared else [shared]
        self._holding = [shared]
        self.ask(_attempt, function, news, item)

    def has_answered(self) -> bool:
        with suppress(OSError):  # which is how Windows says that it has died
            return self.connection.poll()
        return True

    def result(self) -> Any:
        try:
            kind, value = self.connection.recv()
        except (EOFError, OSError):
            return DIED
        if kind == "failed":
            raise value
        return value


def _attempt(function: Callable[..., Any], news: list[Any], item: Any, *, progress: Report) -> Any:
    if is_first := not _held:
        gc.disable()  # The first solve loads the solver, all of which stays.
    _held[:] = news or _held
    result = attempt(function, _held[0], item)
    if is_first:
        gc.freeze()
        gc.enable()
    return result
