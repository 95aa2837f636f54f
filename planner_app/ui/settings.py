"""The user's preferences."""

from PySide6.QtCore import QSettings

from planner_app.preferences import settings_file


def settings() -> QSettings:
    return QSettings(str(settings_file()), QSettings.Format.IniFormat)
