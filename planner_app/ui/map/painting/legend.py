"""The key in the corner of the map. It lists only what is there, and folds away at a click."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from planner_app.project.fields.jobs import job_of
from planner_app.ui.icons import icon
from planner_app.ui.map.camera import Camera
from planner_app.ui.map.overlay import LegendEntry, Overlay
from planner_app.ui.map.painting.canvas import Canvas, pen, translucent
from planner_app.ui.map.painting.labels import map_font
from planner_app.ui.map.painting.look import Look, current_look
from planner_app.ui.map.painting.symbols import symbol
from planner_app.ui.map.scene import Scene
from planner_app.ui.theme import colours

Row = LegendEntry | str
"""An entry or a heading."""

_ROW, _PADDING, _SYMBOL, _WIDEST = 18, 8, 28, 230
_MOST_COVERED = 0.2


def legend_rows(
    scene: Scene, areas: Sequence[LegendEntry], overlays: Sequence[Overlay], look: Look
) -> list[Row]:
    is_replaced = any(overlay.replaces_marks for overlay in overlays)
    source, shelter, way_out = ("Must leave", "Shelter", "Exit")
    if not scene.is_evacuation:
        source = "Jobs" if scene.problem.task.traits.has_machines else "Supply"
        shelter, way_out = "Demand", "Takes any amount"
    if job_of(scene.problem).link == "pipeline":
        source, shelter = "Stock or feed", "Delivery"
    has_widths = (
        len(scene.weight) and np.ptp(scene.weight) and not any(each.fades_network for each in overlays)
    )
    own = [
        (len(scene.sources.nodes) and not is_replaced, LegendEntry(source, look.source, "circle")),
        (
            len(scene.shelters.nodes) and not is_replaced,
            LegendEntry(shelter, look.shelter, "shelter" if scene.is_evacuation else "square"),
        ),
        (len(scene.exits.nodes), LegendEntry(way_out, look.exit, "exit")),
        *((True, entry) for entry in areas),
        (len(scene.closed) and not is_replaced, LegendEntry("Closed at times", look.hazard, "dashed")),
        (has_widths, LegendEntry("More capacity", look.roads[2], width=4)),
        (has_widths, LegendEntry("Less capacity", look.roads[0], width=1.5)),
    ]
    rows: list[Row] = [entry for is_there, entry in own if is_there]
    for overlay in overlays:
        rows += [overlay.title] if overlay.title and overlay.legend else []
        rows += [entry for entry in overlay.legend if entry not in rows]
    return rows


class Legend(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.rows: list[Row] = []
        self.is_folded = False
        self._is_chosen = False  # whether the user has folded or unfolded it
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip("Click to fold or unfold the legend")
        self.hide()

    def set_rows(self, rows: list[Row]) -> None:
        if rows != self.rows:
            self.rows = rows
            self.arrange()

    def arrange(self) -> None:
        """Sit in the top right corner. Left to itself, it folds rather than hide much of a small map."""
        view = self.parentWidget()
        assert view is not None
        if not self._is_chosen:
            self.is_folded = False
            self._fit(view)
            self.is_folded = self.width() * self.height() > _MOST_COVERED * view.width() * view.height()
        self._fit(view)

    def _fit(self, view: QWidget) -> None:
        rows = self._shown_rows()
        columns = -(-len(rows) // max((view.height() - 130) // _ROW, 4)) or 1
        self._per_column = -(-len(rows) // columns)
        self._column_width = min(max(map(_width, rows), default=0), _WIDEST) + _PADDING + 13
        self.resize(round(columns * self._column_width) + _PADDING, self._per_column * _ROW + 10)
        self.move(view.width() - self.width() - 8, 8)
        self.setVisible(bool(self.rows))
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.is_folded, self._is_chosen = not self.is_folded, True
        self.arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            paint_card(painter, QRectF(self.rect()))
            icon("down" if self.is_folded else "up", "muted").paint(painter, self.width() - 17, 8, 12, 12)
            canvas = Canvas(painter, Camera(), current_look(), self.devicePixelRatioF())
            for number, row in enumerate(self._shown_rows()):
                column, line = divmod(number, self._per_column)
                box = QRectF(
                    _PADDING + column * self._column_width, 5 + line * _ROW, self._column_width, _ROW
                )
                _paint_row(canvas, box.adjusted(0, 0, -_PADDING, 0), row)

    def _shown_rows(self) -> list[Row]:
        return ["Legend"] if self.is_folded else self.rows


def paint_card(painter: QPainter, box: QRectF) -> None:
    """The backing of anything that floats over the map."""
    painter.setPen(pen(colours().border, 1))
    painter.setBrush(translucent(colours().base, 0.93))
    painter.drawRoundedRect(box.adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)


def _width(row: Row) -> float:
    if isinstance(row, str):
        return QFontMetricsF(map_font("heading")).horizontalAdvance(row)
    return _SYMBOL + QFontMetricsF(map_font("small")).horizontalAdvance(row.text)


def _paint_row(canvas: Canvas, box: QRectF, row: Row) -> None:
    painter = canvas.painter
    if isinstance(row, LegendEntry):
        _paint_symbol(canvas, QPointF(box.left() + 10, box.center().y()), row)
        box = box.adjusted(_SYMBOL, 0, 0, 0)
    painter.setFont(map_font("heading" if isinstance(row, str) else "small"))
    painter.setPen(QColor(colours().text))
    text = row if isinstance(row, str) else row.text
    text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, round(box.width()))
    painter.drawText(box, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, text)


def _paint_symbol(canvas: Canvas, middle: QPointF, entry: LegendEntry) -> None:
    x, y = middle.x(), middle.y()
    if entry.symbol in ("line", "dashed"):
        line = np.array([(x - 9, y), (x + 9, y)])
        canvas.path(line, entry.colour, min(entry.width, 8), dashed=entry.symbol == "dashed")
    elif entry.symbol in ("area", "hatched"):
        outline = np.array([(x - 9, y - 5), (x + 9, y - 5), (x + 9, y + 5), (x - 9, y + 5)])
        canvas.area(outline, entry.colour, 0.12, pen(entry.colour, 1.2), hatched=entry.symbol == "hatched")
    else:
        canvas.stamp(symbol(entry.symbol, 12, entry.colour, colours().base, canvas.ratio), np.array([(x, y)]))
