"""The user's own folder, and their choice of units, clock, dates and paper. The locale gives the rest."""

import configparser
import ctypes
import os
import plistlib
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import get_args

import platformdirs

from solver.model.conventions import Conventions


def data_folder(name: str = "") -> Path:
    """A folder of the user's own, which may not exist yet. `CLEARWAY_HOME` moves them all."""
    return Path(os.environ.get("CLEARWAY_HOME") or platformdirs.user_data_dir("clearway")) / name


def settings_file() -> Path:
    return data_folder() / "settings.ini"


def preferred_conventions() -> Conventions:
    return local_conventions()._replace(**chosen_conventions())  # type: ignore[arg-type]


def chosen_conventions() -> dict[str, str]:
    """Those that the user has set in the window, by their fields' names."""
    stored = configparser.ConfigParser(interpolation=None, strict=False)
    with suppress(configparser.Error, UnicodeError):
        stored.read(settings_file(), encoding="utf-8")
    return {
        name: value
        for name, allowed in Conventions.__annotations__.items()
        if (value := stored.get("conventions", name, fallback="")) in get_args(allowed)
    }


def local_conventions() -> Conventions:
    distance, time, paper = (
        Conventions.of_country(_country(category)) for category in ("LC_MEASUREMENT", "LC_TIME", "LC_PAPER")
    )
    return time._replace(distance=distance.distance, paper=paper.paper)


def _country(category: str) -> str:
    name = next(filter(None, map(os.environ.get, ("LC_ALL", category, "LANG"))), "") or _system_locale()
    found = re.search(r"[-_]([A-Z]{2})\b", name)
    return found[1] if found else ""


def _system_locale() -> str:
    """A program that is started from its icon on Windows or macOS has no LANG."""
    if sys.platform == "win32":
        name = ctypes.create_unicode_buffer(85)
        ctypes.windll.kernel32.GetUserDefaultLocaleName(name, len(name))
        return name.value
    with suppress(OSError, ValueError):
        stored = Path.home() / "Library/Preferences/.GlobalPreferences.plist"
        return str(plistlib.loads(stored.read_bytes()).get("AppleLocale", ""))
    return ""
