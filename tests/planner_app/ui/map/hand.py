"""A user's hand on the map: real mouse and key events, aimed at places in the problem's coordinates."""

from PySide6.QtCore import QCoreApplication, QPoint, QPointF, Qt
from PySide6.QtGui import QMouseEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit, QMenu

from planner_app.ui.map.dialog import FormDialog

LEFT, RIGHT, MIDDLE = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton, Qt.MouseButton.MiddleButton
PLAIN, SHIFT = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ShiftModifier
CONTROL = Qt.KeyboardModifier.ControlModifier


class Hand:
    def __init__(self, host):
        self.host, self.view, self.workspace = host, host.map_view, host.workspace

    @property
    def project(self):
        return self.workspace.project

    @property
    def base(self):
        return self.project.base

    @property
    def steps(self):
        return self.workspace.undo_stack.index()

    @property
    def dialog(self):
        return next((each for each in self.view.findChildren(FormDialog) if each.isVisible()), None)

    def open(self, project):
        self.workspace.load(project)
        QCoreApplication.processEvents()
        self.view.renderer.seconds = 0  # or a busy machine would make the next pictures shifted ones
        self.view.zoom(0.7 if project.base.nodes else 1)

    def pixel(self, place):
        x, y = self.view.camera.to_screen(self.view.scene.geometry.projection.to_drawing(place))[0].tolist()
        return QPoint(round(x), round(y))

    def key(self, key, modifier=PLAIN):
        self.host.window.activateWindow()
        self.view.setFocus()
        QCoreApplication.processEvents()
        QTest.keyClick(self.view, key, modifier)

    def hover(self, place, modifier=PLAIN, held=Qt.MouseButton.NoButton):
        at = QPointF(place if isinstance(place, QPoint) else self.pixel(place))
        move = QMouseEvent(QMouseEvent.Type.MouseMove, at, at, Qt.MouseButton.NoButton, held, modifier)
        QCoreApplication.sendEvent(self.view, move)
        self.view.repaint()

    def click(self, *places, modifier=PLAIN, button=LEFT):
        for place in places:
            self.hover(place, modifier)
            QTest.mouseClick(self.view, button, modifier, self.pixel(place))

    def double_click(self, place):
        self.click(place)
        QTest.mouseDClick(self.view, LEFT, PLAIN, self.pixel(place))
        QTest.mouseRelease(self.view, LEFT, PLAIN, self.pixel(place))

    def drag(self, *places, modifier=PLAIN, button=LEFT, before_release=lambda: None):
        pixels = [self.pixel(place) for place in places]
        QTest.mousePress(self.view, button, modifier, pixels[0])
        for pixel in pixels[1:]:
            self.hover(pixel, modifier, held=button)
        before_release()
        QTest.mouseRelease(self.view, button, modifier, pixels[-1])

    def scroll(self, place, notches):
        at, turn = QPointF(self.pixel(place)), QPoint(0, 120 * notches)
        wheel = QWheelEvent(
            at, at, QPoint(), turn, Qt.MouseButton.NoButton, PLAIN, Qt.ScrollPhase.NoScrollPhase, False
        )
        QCoreApplication.sendEvent(self.view, wheel)

    def menu_at(self, place):
        self.click(place, button=RIGHT)
        return next(each for each in self.view.findChildren(QMenu) if each.isVisible())

    def choose(self, place, entry):
        menu = self.menu_at(place)
        (action,) = (each for each in menu.actions() if each.text().replace("&", "") == entry)
        QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(action).center())

    def answer(self, **texts):
        """Type into the open dialog's boxes and press Enter."""
        dialog = self.dialog
        for name, text in texts.items():
            box = dialog.findChild(QLineEdit, name)
            box.selectAll()
            QTest.keyClicks(box, text)
        QTest.keyClick(dialog, Qt.Key.Key_Return)

    def colour_at(self, place):
        return self.view.grab().toImage().pixelColor(self.pixel(place) * self.view.devicePixelRatioF())
