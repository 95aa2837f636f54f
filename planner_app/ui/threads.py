"""Work on a thread, for what is too brief, or its data too large, to be worth sending to a process."""

import gc
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from PySide6.QtCore import QCoreApplication, QEventLoop, QObject, Qt, QTimer
from PySide6.QtWidgets import QDialog, QProgressBar, QVBoxLayout, QWidget

from planner_app.ui.widgets import arrange, button
from solver import Cancelled

Result = TypeVar("Result")

_POLL_MS = 15
_SECONDS_UNNOTICED = 0.3


def in_thread(function: Callable[[], Result]) -> Future[Result]:
    """Start `function`, which must not touch Qt. It does not keep the application from ending."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(function())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def when_done(future: Future[Result], owner: QObject, callback: Callable[[], object]) -> None:
    """Call back on the window's thread, unless `owner` is gone by then."""
    QTimer.singleShot(
        _POLL_MS, owner, lambda: callback() if future.done() else when_done(future, owner, callback)
    )


def wait_for(parent: QWidget, text: str, function: Callable[[], Result], *, may_cancel: bool) -> Result:
    """The result of `function`. Meanwhile the window paints but takes no edits. May raise `Cancelled`."""
    future = in_thread(function)
    if not wait([future], _SECONDS_UNNOTICED).done:
        QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        dialog = _Busy(parent, text, may_cancel)
        when_done(future, dialog, dialog.accept)
        is_finished = dialog.exec()
        dialog.deleteLater()
        if may_cancel and not is_finished:
            raise Cancelled
    return future.result()


def collect_garbage_on_this_thread(owner: QObject) -> None:
    """Python collects cycles on whichever thread is running, and a widget destroyed on another crashes."""

    def collect() -> None:
        due = [count > most for count, most in zip(gc.get_count(), gc.get_threshold(), strict=True)]
        if due[0]:
            gc.collect(2 if due[2] else 1 if due[1] else 0)

    gc.disable()
    timer = QTimer(owner, interval=1000)
    timer.timeout.connect(collect)
    timer.start()


class _Busy(QDialog):
    def __init__(self, parent: QWidget, text: str, may_cancel: bool) -> None:
        super().__init__(parent)
        self._may_cancel = may_cancel
        self.setWindowTitle("Clearway")
        self.setMinimumWidth(340)
        bar = QProgressBar(maximum=0, textVisible=False)
        bar.setMaximumHeight(8)
        layout = arrange(QVBoxLayout(self), text, bar)
        if may_cancel:
            layout.addWidget(button("Cancel", self.reject), alignment=Qt.AlignmentFlag.AlignRight)

    def reject(self) -> None:
        if self._may_cancel:
            super().reject()
