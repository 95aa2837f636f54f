"""The status bar: a hint on the left; on the right the running job, with its progress and Cancel."""

from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar

from planner_app.ui.host import Host
from planner_app.ui.jobs import Job
from planner_app.ui.keys import native
from planner_app.ui.widgets import label, tool_button

_BAR_STEPS = 1000


class StatusBar(QStatusBar):
    def __init__(self, host: Host) -> None:
        super().__init__()
        self._jobs = host.jobs
        self.hint, self.activity = label(role="muted"), label()
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.hint.setIndent(4)
        self._bar = QProgressBar(textVisible=False)
        self._bar.setFixedSize(140, 8)
        self.cancel = tool_button("Cancel", self._cancel)
        self._written = QUrl()
        self.open_written = tool_button("", lambda: QDesktopServices.openUrl(self._written))
        self.open_written.setProperty("role", "link")
        self.open_written.hide()
        host.file_written = self._offer_to_open
        host.workspace.plan_changed.connect(self.open_written.hide)
        self.setSizeGripEnabled(False)
        self.setMinimumHeight(self.cancel.sizeHint().height() + 5)
        self.addWidget(self.hint, stretch=1)
        for widget in (self.open_written, self.activity, self._bar, self.cancel):
            self.addPermanentWidget(widget)
        self._hint_text = ""
        # Qt hides the hint under a message, but shows it again whenever another part appears.
        self.messageChanged.connect(lambda message: self.hint.setText("" if message else self._hint_text))
        host.workspace.hint_changed.connect(self._show_hint)
        host.workspace.project_loaded.connect(self.clearMessage)
        self._jobs.changed.connect(self._refresh)
        self._refresh()

    def _show_hint(self, text: str) -> None:
        if (text := native(text)) != self._hint_text:
            self._hint_text = text
            self.hint.setText(text)
            self.clearMessage()

    def _offer_to_open(self, path: Path) -> None:
        self._written = QUrl.fromLocalFile(str(path))
        self.open_written.setText("Open the folder" if path.is_dir() else "Open the file")
        self.open_written.show()

    def _shown_job(self) -> Job | None:
        return next((job for job in self._jobs.active if job.title), None)

    def _cancel(self) -> None:
        if job := self._shown_job():
            self._jobs.cancel(job)

    def _refresh(self) -> None:
        job, warming = self._shown_job(), self._jobs.warming
        compiling = warming.title if warming else ""
        if job:
            stage = getattr(job.progress, "stage", "") or (compiling if job.needs_solver else "")
            text = (
                "Stopping…"
                if job.is_cancelled
                else ": ".join(dict.fromkeys(filter(None, (job.title, stage))))
            )
        else:
            text = compiling
        self.activity.setText(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, 640))
        is_held_up = compiling and (job is None or (job.needs_solver and job.progress is None))
        running = warming if is_held_up else job
        fraction = getattr(running and running.progress, "fraction", None)
        self._bar.setMaximum(0 if fraction is None else _BAR_STEPS)
        self._bar.setValue(round((fraction or 0) * _BAR_STEPS))
        self._bar.setVisible(bool(text))
        self.cancel.setVisible(job is not None)
