"""A dialog's one job at a time, with its progress and a way to stop it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QWidget

from planner_app.ui.jobs import Job, Jobs
from planner_app.ui.widgets import arrange, label
from solver import Progress

_STEPS = 1000


class Activity(QWidget):
    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs = jobs
        self._job: Job | None = None
        self._stage = label(role="muted")
        self._bar = QProgressBar(textVisible=False)
        self._bar.setFixedSize(160, 8)
        arrange(QHBoxLayout(self), self._bar, self._stage, margins=0)
        self.hide()

    @property
    def is_busy(self) -> bool:
        return self._job is not None

    def start(
        self,
        function: Callable[..., Any],
        *arguments: Any,
        on_done: Callable[[Any], object],
        on_error: Callable[[Exception], object],
    ) -> None:
        """Takes the place of the job before, of which nothing more is heard."""
        self.stop()

        def end(callback: Callable[[Any], object], outcome: Any) -> None:
            self._job = None
            self.hide()
            callback(outcome)

        on_done, on_error = partial(end, on_done), partial(end, on_error)
        self._job = self._jobs.run(
            "", function, *arguments, on_done=on_done, on_error=on_error, on_progress=self._show
        )
        self._show(Progress("Starting"))
        self.show()

    def stop(self) -> None:
        job, self._job = self._job, None
        self._jobs.abandon(job)
        self.hide()

    def _show(self, progress: Progress) -> None:
        self._stage.setText(f"{progress.stage}…")
        self._bar.setMaximum(0 if progress.fraction is None else _STEPS)
        self._bar.setValue(round((progress.fraction or 0) * _STEPS))
