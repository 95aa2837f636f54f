"""The light and dark looks. Widgets follow the palette; what paints itself follows `Theme.changed`."""

from typing import NamedTuple

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from planner_app.assets import RESOURCES
from planner_app.results import palette as plan_colours
from planner_app.ui.settings import settings

MODES = {"system": "Follow the system", "light": "Light", "dark": "Dark"}


class Colours(NamedTuple):
    window: str
    base: str
    hover: str
    border: str
    text: str
    muted: str
    faint: str  # the edges of controls, and what is disabled
    accent: str
    on_accent: str
    selected: str
    good: str
    warning: str
    warning_base: str
    error: str


LIGHT = Colours(
    window="#f5f6f8",
    base="#ffffff",
    hover="#e8ebef",
    border="#d3d8df",
    text="#1d242d",
    muted="#5b6673",
    faint="#828c99",
    accent="#0b6bcb",
    on_accent="#ffffff",
    selected="#d6e7fa",
    good="#0a7a58",
    warning="#9a5b00",
    warning_base="#fdf1d8",
    error="#c2361b",
)
DARK = Colours(
    window="#23272e",
    base="#1a1d22",
    hover="#313740",
    border="#3d444e",
    text="#e4e8ed",
    muted="#aab4c0",
    faint="#747e8b",
    accent="#5aa9f5",
    on_accent="#0c1620",
    selected="#224262",
    good="#4cc79f",
    warning="#f0b44c",
    warning_base="#43361b",
    error="#ff8a70",
)


def is_dark() -> bool:
    return QGuiApplication.palette().color(QPalette.ColorRole.Window).lightness() < 128


def colours() -> Colours:
    return DARK if is_dark() else LIGHT


def screen_palette() -> plan_colours.Palette:
    """The colours of charts and of the plan on the map."""
    return plan_colours.DARK if is_dark() else plan_colours.LIGHT


class Theme(QObject):
    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.mode = str(settings().value("theme", "system"))
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply)
        self._apply()

    def set_mode(self, mode: str) -> None:
        self.mode = mode
        settings().setValue("theme", mode)
        self._apply()

    def _apply(self) -> None:
        system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        chosen = {"light": LIGHT, "dark": DARK}.get(self.mode, DARK if system_is_dark else LIGHT)
        sheet = (RESOURCES / "style.qss").read_text(encoding="utf-8")
        values = {**chosen._asdict(), "icons": (RESOURCES / "icons").as_posix()}
        for name in sorted(values, key=len, reverse=True):
            sheet = sheet.replace(f"@{name}", values[name])
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        if sheet != application.styleSheet():
            if not application.styleSheet():
                application.setStyle("Fusion")
            application.setPalette(_palette(chosen))
            application.setStyleSheet(sheet)
            self.changed.emit()


def _palette(chosen: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(chosen.window), QColor(chosen.window))
    texts = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText, role.HighlightedText)
    for colour, roles in (
        (chosen.window, (role.Window, role.Button, role.AlternateBase)),
        (chosen.base, (role.Base, role.ToolTipBase)),
        (chosen.text, texts),
        (chosen.muted, (role.PlaceholderText,)),
        (chosen.border, (role.Mid,)),
        (chosen.selected, (role.Highlight,)),
        (chosen.accent, (role.Accent, role.Link, role.LinkVisited)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(chosen.faint))
    return palette
