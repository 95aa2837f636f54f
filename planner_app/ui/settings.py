"""Where the user's preferences and the application's own files are kept."""

import os
from pathlib import Path

import platformdirs
from PySide6.QtCore import QSettings


def data_folder(name: str = "") -> Path:
    """A folder of the user's own, which may not exist yet. `CLEARWAY_HOME` moves them all."""
    return Path(os.environ.get("CLEARWAY_HOME") or platformdirs.user_data_dir("clearway")) / name


def settings() -> QSettings:
    return QSettings(str(data_folder() / "settings.ini"), QSettings.Format.IniFormat)
