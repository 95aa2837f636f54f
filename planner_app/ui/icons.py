"""Line icons from resources/icons. Their `currentColor` follows the theme, and they are sharp at any size."""

from functools import cache

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QIcon, QIconEngine, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from planner_app.assets import RESOURCES
from planner_app.ui.theme import colours


@cache
def icon(name: str, colour: str = "text") -> QIcon:
    """The icon in `name`.svg, drawn in the field `colour` of `theme.Colours`."""
    return QIcon(_ThemedSvg((RESOURCES / "icons" / f"{name}.svg").read_text(encoding="utf-8"), colour))


@cache
def _renderer(svg: str, colour: str) -> QSvgRenderer:
    return QSvgRenderer(svg.replace("currentColor", colour).encode())


class _ThemedSvg(QIconEngine):
    def __init__(self, svg: str, colour: str) -> None:
        super().__init__()
        self._svg, self._colour = svg, colour

    def clone(self) -> QIconEngine:
        return _ThemedSvg(self._svg, self._colour)

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        colour = getattr(colours(), "faint" if mode == QIcon.Mode.Disabled else self._colour)
        square = QRectF(0, 0, side := min(rect.width(), rect.height()), side)
        square.moveCenter(QRectF(rect).center())
        _renderer(self._svg, colour).render(painter, square)

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        pixmap = QPixmap(size)
        if size.isEmpty():
            return pixmap
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            self.paint(painter, pixmap.rect(), mode, state)
        return pixmap
