"""Long work in worker processes, with progress and a Cancel that always works.

Native solvers cannot be interrupted, so a job that has not stopped shortly after Cancel has its
process killed. One worker is started early and kept warm; a second appears when it is busy.
"""

import queue
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from planner_app.errors import InputError
from planner_app.ui.warm_up import warm_up
from planner_app.worker import Worker
from solver import Progress
from solver.compiled import COMPILING

_MOST_WORKERS = 2
_GRACE_MS = 400
_DIED = (
    "The process doing the work stopped unexpectedly, perhaps for lack of memory. "
    "Your project is unchanged, and you can try again."
)


@dataclass(eq=False)
class Job:
    title: str  # shown in the status bar; empty for work that the user need not know of
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    on_done: Callable[[Any], object]
    on_progress: Callable[[Any], object] | None = None
    on_error: Callable[[Exception], object] | None = None
    on_cancel: Callable[[], object] | None = None
    needs_solver: bool = False
    progress: Any = None  # the latest report
    is_cancelled: bool = False
    met_compiling: bool = False  # its own, or that of the warm-up for which it waited


class Jobs(QObject):
    changed = Signal()  # a job began, made progress or ended
    failed = Signal(str, Exception)  # the title and error of a job that has no `on_error`

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.warming: Job | None = None
        self._keep_warm = False
        self._waiting: list[Job] = []
        self._workers: list[_Worker] = []

    @property
    def active(self) -> list[Job]:
        """The jobs that are running or waiting, apart from the warm-up."""
        running = [each.job for each in self._workers if each.job and each.job is not self.warming]
        return running + self._waiting

    def run(
        self,
        title: str,
        function: Callable[..., Any],
        *arguments: Any,
        on_done: Callable[[Any], object],
        on_progress: Callable[[Any], object] | None = None,
        on_error: Callable[[Exception], object] | None = None,
        on_cancel: Callable[[], object] | None = None,
        needs_solver: bool = False,
    ) -> Job:
        """Call `function(*arguments, progress=...)` in a worker; the callbacks run on the window's thread.

        All of it must be picklable, and `function` is best kept in a module without Qt. `progress` takes
        a `solver.Progress` or any other value, and raises `Cancelled` after Cancel. A function that then
        returns promptly still reaches `on_done`. With `needs_solver` the job waits for the warm-up.
        """
        job = Job(title, function, arguments, on_done, on_progress, on_error, on_cancel, needs_solver)
        self._waiting.append(job)
        self._dispatch()
        return job

    def cancel(self, job: Job) -> None:
        job.is_cancelled = True
        if job in self._waiting:
            self._waiting.remove(job)
            self._finish(job, "cancelled", None)
        for each in self._workers:
            if each.job is job:
                each.process.cancel_flag.value = True
                QTimer.singleShot(_GRACE_MS, self, lambda: self._kill(job))
        self.changed.emit()

    def abandon(self, job: Job | None) -> None:
        """Cancel it, and call none of its callbacks from now on."""
        if job:
            job.on_done = job.on_progress = job.on_error = job.on_cancel = _ignore
            self.cancel(job)

    def keep_warm(self) -> None:
        """Start a worker now, and again whenever one is killed, so that Solve finds it ready."""
        self._keep_warm = True
        if not self._workers:
            self._warm_up(self._spawn(), with_review=False)

    def _warm_up(self, worker: "_Worker", *, with_review: bool) -> None:
        """In two parts, so that a solve that is already waiting goes between them."""

        def go_on(_: None) -> None:
            if not with_review and worker.job is None:
                self._warm_up(worker, with_review=True)

        # A fault here would recur in the user's own solve, which is the place to report it.
        self.warming = Job("", warm_up, (with_review,), go_on, self._note_compiling, on_error=_ignore)
        worker.start(self.warming)

    def shut_down(self) -> None:
        """End all workers at once. No callback is called."""
        self._keep_warm, self._waiting, self.warming = False, [], None
        while self._workers:
            self._workers.pop().kill()

    def _note_compiling(self, progress: Progress) -> None:
        # Loading kernels from the cache takes a moment and needs no mention.
        if self.warming and progress.stage == COMPILING:
            self.warming.title = COMPILING

    def _spawn(self) -> "_Worker":
        spawned = _Worker()
        spawned.said.connect(self._receive, Qt.ConnectionType.QueuedConnection)
        self._workers.append(spawned)
        return spawned

    def _dispatch(self) -> None:
        for job in list(self._waiting):
            idle = next((each for each in self._workers if each.job is None), None)
            if (job.needs_solver and self.warming) or (not idle and len(self._workers) >= _MOST_WORKERS):
                continue
            self._waiting.remove(job)
            (idle or self._spawn()).start(job)
        self.changed.emit()

    def _receive(self, sender: "_Worker", message: tuple[str, Any]) -> None:
        kind, value = message
        if sender not in self._workers:
            return
        job = sender.job
        if kind == "progress" and job:
            job.progress = value
            if getattr(value, "stage", "") == COMPILING:
                for held_up in [job, *self._waiting] if job is self.warming else [job]:
                    held_up.met_compiling = True
            if job.on_progress:
                job.on_progress(value)
            self.changed.emit()
            return
        sender.job = None
        if kind == "died":
            self._workers.remove(sender)
            sender.kill()
            kind, value = "failed", value or InputError(_DIED)
        if job:
            self._finish(job, kind, value)

    def _kill(self, job: Job) -> None:
        if busy := next((each for each in self._workers if each.job is job), None):
            self._workers.remove(busy)
            busy.kill()
            if self._keep_warm:
                self.keep_warm()
            self._finish(job, "cancelled", None)

    def _finish(self, job: Job, kind: str, value: Any) -> None:
        if job is self.warming:
            self.warming = None
        self._dispatch()
        if kind == "done":
            job.on_done(value)
        elif kind == "cancelled":
            (job.on_cancel or _ignore)()
        elif job.on_error:
            job.on_error(value)
        else:
            self.failed.emit(job.title, value)


def _ignore(*_: object) -> None:
    pass


class _Worker(QObject):
    """A process, and the two threads that talk to it so that the window never waits on a pipe."""

    said = Signal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self.job: Job | None = None
        self.process = Worker(may_have_children=True)  # those of a study
        self._requests: queue.SimpleQueue[Job | None] = queue.SimpleQueue()
        self._threads = [threading.Thread(target=loop, daemon=True) for loop in (self._write, self._read)]
        for thread in self._threads:
            thread.start()

    def start(self, job: Job) -> None:
        self.job, self.process.cancel_flag.value = job, False
        self._requests.put(job)

    def kill(self) -> None:
        self.process.kill()
        self._requests.put(None)
        for thread in self._threads:
            thread.join(timeout=1)
        self.process.connection.close()

    def _write(self) -> None:
        while job := self._requests.get():
            try:
                self.process.ask(job.function, *job.arguments)
            except Exception as error:
                self.said.emit(self, ("failed", error))

    def _read(self) -> None:
        try:
            while True:
                self.said.emit(self, self.process.connection.recv())
        except (EOFError, OSError):
            self.said.emit(self, ("died", None))
        except Exception as error:
            self.said.emit(self, ("died", error))
