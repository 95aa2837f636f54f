"""Telling beforehand whether a window can open, since Qt aborts the process when it cannot."""

import os
import sys

from planner_app.errors import InputError


def require_display() -> None:
    has_own_display = sys.platform in ("win32", "darwin")
    if not has_own_display and not any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    ):
        raise InputError("there is no display for the window; `clearway --help` lists what works without one")
