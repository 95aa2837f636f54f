"""The row of steps above the map. Each shows how far it has come, and offers what can be done about it."""

from functools import partial

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import (
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QMenu,
    QPushButton,
    QSizePolicy,
    QWidget,
    QWidgetAction,
)

from planner_app.project.fields.jobs import is_evacuation
from planner_app.ui.host import Host
from planner_app.ui.icons import icon
from planner_app.ui.steps import STEPS, State
from planner_app.ui.widgets import label, set_role

_SETTLING_MS = 50
_MARKS = {"done": "good", "warning": "warning"}
_PADDING = 6


class StepBar(QWidget):
    def __init__(self, host: Host) -> None:
        super().__init__()
        self._host = host
        self.buttons = {
            name: _StepButton(number, step.title) for number, (name, step) in enumerate(STEPS.items(), 1)
        }
        row = QHBoxLayout(self)
        row.setContentsMargins(2, 0, 2, 0)
        row.setSpacing(4)
        for name, button in self.buttons.items():
            button.clicked.connect(partial(self.offer, name))
            button.setStatusTip(STEPS[name].question)
            row.addWidget(button, stretch=1)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self._due = QTimer(self, singleShot=True, interval=_SETTLING_MS)
        self._due.timeout.connect(self.refresh)
        for signal in (host.steps.changed, host.theme.changed):
            signal.connect(self._due.start)
        host.workspace.project_changed.connect(self.follow_task)
        host.step_bar.addWidget(self)

    def follow_task(self) -> None:
        host = self._host
        host.step_bar.setVisible(
            host.toolbar.isVisibleTo(host.window) and is_evacuation(host.workspace.problem)
        )

    def refresh(self) -> None:
        if is_evacuation(self._host.workspace.problem):
            states = {name: self._host.steps.state(name) for name in STEPS}
            upcoming = next((name for name, state in states.items() if state.status == "to do"), None)
            for name, state in states.items():
                self.buttons[name].show_state(state, is_next=name == upcoming)

    def offer(self, name: str) -> None:
        """A step with one thing to do does it."""
        button, actions = (
            self.buttons[name],
            [each for each in self._host.steps.actions[name] if each.isVisible()],
        )
        if len(actions) == 1 and actions[0].isEnabled():
            actions[0].trigger()
            return
        menu = QMenu(button)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        must_wait = not (self._host.workspace.solved or any(action.isEnabled() for action in actions))
        question, heading = (
            label(STEPS[name].question + " Solve first." * must_wait, "muted"),
            QWidgetAction(menu),
        )
        question.setContentsMargins(8, 4, 8, 6)
        heading.setDefaultWidget(question)
        menu.addActions([heading, *(self._worded(action, menu) for action in actions)])
        menu.popup(button.mapToGlobal(button.rect().bottomLeft()))

    def _worded(self, action: QAction, menu: QMenu) -> QAction:
        """An entry of the Import or Export menu needs that word before it here."""
        verb = next((name for name in ("import", "export") if action in self._host.menu(name).actions()), "")
        if not verb:
            return action
        first, space, rest = action.text().replace("&", "").partition(" ")
        text = f"{verb.capitalize()} {first.lower() if first.istitle() else first}{space}{rest}"
        worded = QAction(icon(verb), text, menu, statusTip=action.statusTip(), enabled=action.isEnabled())
        worded.triggered.connect(action.trigger)
        return worded


class _StepButton(QPushButton):
    def __init__(self, number: int, title: str) -> None:
        super().__init__()
        self._number, self._heading = number, title
        self.state = State("to do", "")
        self._mark, self._title, self._text = QLabel(), label(role="heading"), label(role="muted")
        self._mark.setFixedSize(20, 20)
        self._mark.setAlignment(Qt.AlignmentFlag.AlignCenter)
        grid = QGridLayout(self)
        grid.setContentsMargins(_PADDING, 2, 2, 2)
        grid.setHorizontalSpacing(_PADDING)
        grid.setVerticalSpacing(0)
        grid.addWidget(self._mark, 0, 0, 2, 1)
        for line, words in enumerate((self._title, self._text)):
            words.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            grid.addWidget(words, line, 1)
        self.setProperty("role", "step")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_state(self, state: State, *, is_next: bool) -> None:
        self.state = state
        if mark := _MARKS.get(state.status):
            self._mark.setPixmap(icon(mark, mark).pixmap(QSize(20, 20), self.devicePixelRatioF()))
        else:
            self._mark.setText(str(self._number))
        set_role(self._mark, "" if mark else "next-number" if is_next else "number")
        set_role(self, "next-step" if is_next else "step")
        self.setAccessibleName(f"{self._heading}: {state.text}, {state.status}")
        self.setToolTip(f"{self._heading}: {state.text}")
        self._fit_text()

    def sizeHint(self) -> QSize:
        return QSize(100, 2 * self.fontMetrics().height() + 6)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_text()

    def _fit_text(self) -> None:
        room = self.width() - self._mark.width() - 2 * _PADDING - 2
        for words, text in ((self._title, self._heading), (self._text, self.state.text)):
            words.setText(words.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room))
