"""Where a Mac's keyboard differs. Qt already takes Ctrl in a shortcut to mean Command there."""

import sys

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence


def native(hint: str) -> str:
    """A hint with its keys named as this computer's keyboard has them."""
    if sys.platform != "darwin":
        return hint
    return (
        hint.replace("Ctrl+", "⌘")
        .replace("Ctrl", "⌘")
        .replace("Backspace", "Delete")
        .replace("Enter", "Return")
    )


def is_delete(event: QKeyEvent) -> bool:
    """The key that a Mac labels "delete" is Backspace to Qt."""
    is_macs = sys.platform == "darwin" and event.key() == Qt.Key.Key_Backspace
    return is_macs or event.matches(QKeySequence.StandardKey.Delete)
