"""The user's preferences."""

from PySide6.QtCore import QLocale, QSettings

from planner_app.preferences import settings_file


def settings() -> QSettings:
    return QSettings(str(settings_file()), QSettings.Format.IniFormat)


def table_decimal_mark() -> str:
    """Of the tables that are exported for spreadsheets."""
    return "," if settings().value("decimal_mark", QLocale.system().decimalPoint()) == "," else "."
