"""Telling the user what went wrong, and asking them to choose."""

import html
import logging
import traceback
from collections.abc import Sequence
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from planner_app.errors import InputError
from planner_app.preferences import data_folder
from planner_app.ui.icons import icon
from solver import ProblemError


def show_error(parent: QWidget, title: str, error: BaseException | str) -> None:
    """Show bad input as it stands. Anything else is our fault, and is logged too. Returns at once."""
    details = ""
    if isinstance(error, OSError) and error.strerror:
        text = f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    elif isinstance(error, str | InputError | ProblemError | OSError):
        text = str(error)
    else:
        details = "".join(traceback.format_exception(error))
        log = _log(title, details)
        text = "This is a fault in Clearway, not in your data. Your project is still open and can be saved."
        text += f"\n\nThe details are in {log}." if log else ""
    # A fault in painting recurs on every frame; one box is enough.
    if any(
        box.isVisible() and box.text() == _markup(title, text) for box in parent.findChildren(QMessageBox)
    ):
        return
    box = _box(parent, "error", title, text)
    box.setDetailedText(details)
    box.setStandardButtons(QMessageBox.StandardButton.Ok)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def tell(parent: QWidget, title: str, text: str) -> None:
    box = _box(parent, "clearway", title, text)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def ask(parent: QWidget, title: str, text: str, choices: Sequence[str]) -> str:
    """The choice made. The first is the default, and the last is what Escape gives."""
    box = _box(parent, "warning", title, text)
    roles = QMessageBox.ButtonRole
    buttons = [box.addButton(choice, roles.AcceptRole) for choice in choices[:1]]
    buttons += [box.addButton(choice, roles.DestructiveRole) for choice in choices[1:-1]]
    buttons.append(box.addButton(choices[-1], roles.RejectRole))
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    box.exec()
    chosen = box.clickedButton()
    box.deleteLater()
    return next(
        (choice for choice, each in zip(choices, buttons, strict=True) if each is chosen), choices[-1]
    )


def _box(parent: QWidget, icon_name: str, title: str, text: str) -> QMessageBox:
    box = QMessageBox(parent)
    box.setWindowTitle("Clearway")
    box.setIconPixmap(icon(icon_name, "error" if icon_name == "error" else "warning").pixmap(36, 36))
    box.setTextFormat(Qt.TextFormat.RichText)
    box.setText(_markup(title, text))
    return box


def _markup(title: str, text: str) -> str:
    title, text = (html.escape(part, quote=False) for part in (title, text))
    return f'<b>{title}</b><p style="white-space: pre-wrap">{text}</p>'


def _log(title: str, details: str) -> Path | None:
    path = data_folder() / "clearway.log"
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(path, maxBytes=1_000_000, backupCount=1, encoding="utf-8")
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
        handler.emit(logging.makeLogRecord({"msg": f"{title}\n{details}"}))
        handler.close()
        return path
    return None
