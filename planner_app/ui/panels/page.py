"""A tab that follows the workspace while it is in view, and costs an edit nothing while it is not."""

from PySide6.QtCore import SignalInstance
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget


class Page(QWidget):
    def __init__(self, *changes: SignalInstance) -> None:
        super().__init__()
        self._is_behind = True
        for change in changes:
            change.connect(self.catch_up)

    def refresh(self) -> None:
        raise NotImplementedError

    def catch_up(self) -> None:
        self._is_behind = not self.isVisible()
        if not self._is_behind:
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        if self._is_behind:
            self._is_behind = False
            self.refresh()
