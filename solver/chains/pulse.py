"""Progress from deep inside nested searches, a few times a second."""

import time

from solver.progress import Progress, Report, ignore

_SECONDS = 0.1


class Pulse:
    """The outer loop says where the work stands; inner loops beat, so that it can be cancelled."""

    def __init__(self, report: Report = ignore) -> None:
        self._report, self._progress, self._due = report, Progress("Preparing the network"), 0.0

    def stage(self, name: str, fraction: float | None = None) -> None:
        if name != self._progress.stage:
            self._due = 0.0
        self._progress = Progress(name, fraction)
        self.beat()

    def beat(self) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + _SECONDS
            self._report(self._progress)
