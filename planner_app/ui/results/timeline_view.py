"""The Gantt timeline's scrolling, zooming, selecting and tooltips."""

import html

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QSignalBlocker, Qt
from PySide6.QtGui import (
    QColor,
    QFocusEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QToolTip

from planner_app.results.focus import Focus
from planner_app.results.review import Review
from planner_app.results.timeline import Timeline
from planner_app.results.tooltips import describe_row
from planner_app.ui.results.timeline_painter import Frame, TimelinePainter
from planner_app.ui.theme import screen_palette
from planner_app.ui.widgets import paint_focus
from planner_app.ui.workspace import Selection, Workspace
from solver.model import Ints

_PAGE = 1000  # notches of the horizontal scroll bar in one view
_CLOSEST = 1e-6  # the least part of the plan that a view may span


class TimelineView(QAbstractScrollArea):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._shown: tuple[Review, Timeline] | None = None
        self.rows: Ints = np.zeros(0, np.int64)  # of the timeline, sorted and filtered
        self.selected = np.zeros(0, np.bool_)
        self.span = (0.0, 1.0)
        self._names_width = 0
        self._own: tuple[Selection, int] | None = None  # what a click here selected, and on which row
        self._grabbed: float | None = None  # the time under the pointer while dragging
        self._picture = QPixmap()
        self._painted: tuple[object, ...] = ()  # all that the picture depends on
        self.setFrameShape(QAbstractScrollArea.Shape.NoFrame)
        self.setAccessibleName("Timeline")
        self.horizontalScrollBar().valueChanged.connect(self._scroll_time)
        workspace.time_changed.connect(self._follow_time)
        workspace.selection_changed.connect(self._follow_selection)

    @property
    def frame(self) -> Frame:
        size, line = self.viewport().size(), self.fontMetrics().height() + 4
        header = line + (line - 4) * bool(self._shown and self._shown[1].events)
        row_height = min(max((size.height() - header) // max(len(self.rows), 1), line + 2), 2 * line - 4)
        left = min(self._names_width, int(size.width() * 0.42))
        return Frame(left, size.width(), size.height(), line, header, row_height, *self.span)

    def show_timeline(self, review: Review, timeline: Timeline, rows: Ints) -> None:
        is_same_axis = self._shown and self._shown[0] is review and self._shown[1].end == timeline.end
        self._shown, self.rows, self._own = (review, timeline), rows, None
        widths = (
            self.fontMetrics().horizontalAdvance(timeline.labels[row] + "000,000") for row in rows[:200]
        )
        self._names_width = max([90, *widths]) + 28
        self.verticalScrollBar().setValue(0)
        self.set_span(*(self.span if is_same_axis else (0, timeline.end)))
        self._follow_selection(scroll=False)

    def set_span(self, first: float, last: float) -> None:
        end = self._shown[1].end if self._shown else 1
        length = min(max(last - first, _CLOSEST * end), end)
        first = min(max(first, 0), end - length)
        self.span = (first, first + length)
        with QSignalBlocker(bar := self.horizontalScrollBar()):
            bar.setRange(0, round(_PAGE * (end - length) / length))
            bar.setPageStep(_PAGE)
            bar.setSingleStep(_PAGE // 20)
            bar.setValue(round(_PAGE * first / length))
        policy = Qt.ScrollBarPolicy
        self.setHorizontalScrollBarPolicy(
            policy.ScrollBarAlwaysOn if bar.maximum() else policy.ScrollBarAlwaysOff
        )
        self._fit_rows()
        self.viewport().update()

    def zoom(self, factor: float, about: float | None = None) -> None:
        """About a time; by default the time cursor, if it is in view, or else the middle."""
        (first, last), cursor = self.span, self._workspace.time
        if about is None:
            about = cursor if cursor is not None and first <= cursor <= last else (first + last) / 2
        self.set_span(about - (about - first) / factor, about + (last - about) / factor)

    def tooltip_at(self, point: QPointF) -> str:
        place, frame = self._place_at(point), self.frame
        if place is None or self._shown is None:
            return ""
        near = (frame.time(point.x() - 2), frame.time(point.x() + 2)) if point.x() >= frame.left else None
        return "\n".join(describe_row(*self._shown, self.rows[place], near))

    def paintEvent(self, event: QPaintEvent) -> None:
        frame, palette, time = self.frame, screen_palette(), self._workspace.time
        first = self.verticalScrollBar().value()
        rows = self.rows[first : first + self.verticalScrollBar().pageStep() + 1]
        wanted = (
            self._shown,
            frame,
            palette,
            self.devicePixelRatioF(),
            rows.tolist(),
            self.selected[rows].tolist(),
        )
        # The rows are kept as a picture, so that playback has only the cursor to paint.
        if self._shown and wanted != self._painted:
            self._painted, self._picture = wanted, QPixmap(self.viewport().size() * self.devicePixelRatioF())
            self._picture.setDevicePixelRatio(self.devicePixelRatioF())
            with QPainter(self._picture) as painter:
                painter.setFont(self.font())
                TimelinePainter(painter, frame, *self._shown).paint(*wanted[-2:])
        with QPainter(self.viewport()) as painter:
            painter.drawPixmap(0, 0, self._picture)
            if time is not None and frame.first <= time <= frame.last:
                painter.fillRect(round(frame.x(time)) - 1, 0, 2, frame.height, QColor(palette.text))
            paint_focus(painter, self, self.viewport().rect())

    def focusInEvent(self, event: QFocusEvent) -> None:
        self.viewport().update()

    focusOutEvent = focusInEvent

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_rows()

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            text = html.escape(self.tooltip_at(QPointF(event.pos()))).replace("\n", "<br>")
            QToolTip.showText(event.globalPos(), f"<qt>{text}</qt>" * bool(text), self)
            return True
        return super().viewportEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turns = (event.angleDelta().y() or event.angleDelta().x()) / 120
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom(1.3**turns, max(self.frame.time(event.position().x()), self.span[0]))
        elif event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._shift(-turns * (self.span[1] - self.span[0]) / 8)
        else:
            super().wheelEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point, frame = event.position(), self.frame
        self._grabbed = frame.time(point.x()) if point.y() >= frame.header else None
        if (place := self._place_at(point)) is not None:
            self._select(place)
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        time = self.frame.time(event.position().x())
        if self._grabbed is not None:
            self._shift(self._grabbed - time)
        elif self._shown:
            self._workspace.set_time(min(max(time, self.span[0]), self.span[1]))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._place_at(event.position()) is not None:
            self._workspace.reveal(self._workspace.selection)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        move = {Qt.Key.Key_Up.value: -1, Qt.Key.Key_Down.value: 1}.get(event.key())
        if move and len(self.rows):
            self._select(min(max(self._own[1] + move if self._own else 0, 0), len(self.rows) - 1))
        elif event.text() in ("+", "=", "-"):
            self.zoom(0.5 if event.text() == "-" else 2)
        else:
            super().keyPressEvent(event)

    def _place_at(self, point: QPointF) -> int | None:
        frame = self.frame
        place = self.verticalScrollBar().value() + int((point.y() - frame.header) // frame.row_height)
        return place if point.y() >= frame.header and place < len(self.rows) else None

    def _select(self, place: int) -> None:
        assert self._shown is not None
        (review, timeline), row = self._shown, self.rows[place]
        nodes = frozenset(review.problem.nodes[node].id for node in timeline.nodes.of(row))
        links = frozenset(review.problem.links[link].id for link in timeline.links.of(row))
        base = self._workspace.project.base
        self._own = (
            Selection(frozenset(nodes & base.node_index.keys()), frozenset(links & base.link_index.keys())),
            place,
        )
        self._workspace.select(self._own[0])
        self._follow_selection()

    def _follow_selection(self, *, scroll: bool = True) -> None:
        if self._shown is None:
            return
        (review, timeline), selection = self._shown, self._workspace.selection
        if self._own and self._own[0] == selection:
            self.selected = np.arange(len(timeline)) == self.rows[self._own[1]]
        else:
            self._own, self.selected = (
                None,
                timeline.rows_in(Focus.of(review.problem, selection.nodes, selection.links)),
            )
        places, bar = np.flatnonzero(self.selected[self.rows]), self.verticalScrollBar()
        if (
            scroll
            and len(places)
            and not np.any((places >= bar.value()) & (places < bar.value() + bar.pageStep()))
        ):
            bar.setValue(int(places[0]) - (bar.pageStep() - 1) * int(places[0] > bar.value()))
        self.viewport().update()

    def _follow_time(self) -> None:
        time, (first, last) = self._workspace.time, self.span
        if time is not None and not first <= time <= last:
            self._shift(time - first - (last - first) / 10)
        self.viewport().update()

    def _shift(self, by: float) -> None:
        self.set_span(self.span[0] + by, self.span[1] + by)

    def _scroll_time(self, notch: int) -> None:
        self._shift(notch / _PAGE * (self.span[1] - self.span[0]) - self.span[0])

    def _fit_rows(self) -> None:
        frame = self.frame
        fitting = max((frame.height - frame.header) // frame.row_height, 1)
        self.verticalScrollBar().setRange(0, max(len(self.rows) - fitting, 0))
        self.verticalScrollBar().setPageStep(fitting)
