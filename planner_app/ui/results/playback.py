"""The strip under the map: play, pause, speed, and a slider for the time cursor."""

import numpy as np
from PySide6.QtCore import QElapsedTimer, QSignalBlocker, Qt, QTimer
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QSizePolicy, QSlider, QToolButton, QWidget

from planner_app.results.ticks import clock
from planner_app.ui.host import Host
from planner_app.ui.icons import icon
from planner_app.ui.results.current import CurrentReview
from planner_app.ui.widgets import arrange, button, label

_SECONDS_FOR_THE_PLAN = 30
_SPEEDS = {"⅛×": 0.125, "¼×": 0.25, "½×": 0.5, "1×": 1, "2×": 2, "4×": 4}
_NOTCHES = 2000
_FRAME_MS = 33


class PlaybackStrip(QWidget):
    def __init__(self, host: Host, current: CurrentReview) -> None:
        super().__init__()
        self._workspace, self._current = host.workspace, current
        self._shown = current.review
        self._timer, self._stopwatch = QTimer(self, interval=_FRAME_MS), QElapsedTimer()
        self._timer.timeout.connect(self._advance)
        self.play_action = host.add_action("plan", "&Play", self.toggle, shortcut="F6", icon_name="play")
        play = QToolButton()
        play.setDefaultAction(self.play_action)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(_NOTCHES)
        self.slider.setSingleStep(_NOTCHES // 200)
        self.slider.setPageStep(_NOTCHES // 20)
        self.slider.setAccessibleName("Time")
        self.slider.valueChanged.connect(self._scrub)
        self.speed = QComboBox()
        self.speed.setToolTip(f"Speed. At 1× the plan plays in {_SECONDS_FOR_THE_PLAN} seconds.")
        self.speed.addItems(list(_SPEEDS))
        self.speed.setCurrentText("1×")
        self.time, self.state = label(role="heading"), label(role="muted")
        self.time.setMinimumWidth(self.fontMetrics().horizontalAdvance("00:00:00  "))
        self.state.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._whole = button("Whole plan", self.stop)
        parts = play, self.speed, (self.slider, 2), self.time, (self.state, 4), self._whole
        arrange(QHBoxLayout(self), *parts, margins=(6, 3, 6, 3))
        host.add_strip(self)
        current.changed.connect(self._show_plan)
        self._workspace.time_changed.connect(self._show_time)

    @property
    def is_playing(self) -> bool:
        return self._timer.isActive()

    def toggle(self) -> None:
        review, time = self._current.review, self._workspace.time
        if review and not self.is_playing and (time is None or time >= review.end):
            self._workspace.set_time(0)
        self._set_playing(bool(review) and not self.is_playing)

    def stop(self) -> None:
        self._set_playing(False)
        self._workspace.set_time(None)

    def _set_playing(self, is_playing: bool) -> None:
        self._timer.start() if is_playing else self._timer.stop()
        self._stopwatch.start()
        self.play_action.setText("&Pause" if is_playing else "&Play")
        self.play_action.setIcon(icon("pause" if is_playing else "play"))

    def _advance(self) -> None:
        if (review := self._current.review) and not self.slider.isSliderDown():
            part = (
                self._stopwatch.elapsed() / 1000 * _SPEEDS[self.speed.currentText()] / _SECONDS_FOR_THE_PLAN
            )
            time = min((self._workspace.time or 0) + part * review.end, review.end)
            if time == review.end:
                self._set_playing(False)
            self._stopwatch.start()
            self._workspace.set_time(time)
        else:
            self._stopwatch.start()

    def _scrub(self, notch: int) -> None:
        if review := self._current.review:
            self._workspace.set_time(review.end * notch / _NOTCHES)

    def _show_plan(self) -> None:
        review = self._current.review
        can_play = bool(review and review.has_course)
        self._set_playing(self.is_playing and review is self._shown)
        self._shown = review
        self.setVisible(can_play or (self._current.job is not None and not self.isHidden()))
        self.setEnabled(can_play)
        self.play_action.setEnabled(can_play)
        self._show_time()

    def _show_time(self) -> None:
        review, time, moment = self._current.review, self._workspace.time, self._current.moment
        self._whole.setEnabled(moment is not None)
        with QSignalBlocker(self.slider):
            self.slider.setValue(round(_NOTCHES * time / review.end) if review and time else 0)
        if not (review and moment) or time is None:
            self.time.setText("")
            self.state.setText("Press play, or drag the slider, to watch the plan unfold.")
            return
        self.time.setText(clock(review.problem, float(review.ledger.on_grid(time, np.floor))))
        amounts = {
            review.terms.remaining: moment.remaining.sum(),
            "on the way": moment.under_way,
            review.terms.arrived.lower(): moment.arrived,
        }
        said = " · ".join(f"{review.counted(amount)} {words}" for words, amount in amounts.items())
        self.state.setText("" if review.plan.route else said)
