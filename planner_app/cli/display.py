"""What the program has to speak through: a display, a console, both or neither."""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from planner_app.errors import InputError

_LOG = "console.log"
_PARENT_PROCESS = -1


def provide_streams() -> None:
    """A windowed program has no standard streams. It borrows its caller's console, or else keeps a log."""
    if sys.stdout is None or sys.stderr is None:
        stream = _stand_in()
        sys.stdout, sys.stderr = sys.stdout or stream, sys.stderr or stream


def has_console() -> bool:
    return not str(getattr(sys.stderr, "name", "")).endswith((_LOG, os.devnull))


def _stand_in() -> TextIO:
    from planner_app.preferences import data_folder

    with suppress(OSError):
        if sys.platform == "win32" and ctypes.windll.kernel32.AttachConsole(_PARENT_PROCESS):
            return Path("CONOUT$").open("w", encoding="utf-8")
        data_folder().mkdir(parents=True, exist_ok=True)
        return data_folder(_LOG).open("w", encoding="utf-8", buffering=1)
    return Path(os.devnull).open("w", encoding="utf-8")


def require_display() -> None:
    """Qt aborts the process when it cannot open a window."""
    has_own_display = sys.platform in ("win32", "darwin")
    if not has_own_display and not any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    ):
        raise InputError("there is no display for the window; `clearway --help` lists what works without one")
