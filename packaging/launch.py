"""Run Clearway from a checkout, with nothing installed but Python.

    python3 packaging/launch.py             open the built-in town; with no display, solve it into results/
    python3 packaging/launch.py test [...]  run the tests; further arguments go to pytest
    python3 packaging/launch.py bundle      build the desktop bundle in dist/
    python3 packaging/launch.py ...         anything else goes to `clearway`

The first run sets up .venv in the checkout. This file avoids syntax that Python 3.6 lacks, so that an
old Python gets as far as the message below.
"""

import sys

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(
        f"Clearway needs Python 3.11 or newer, and this is {sys.version.split()[0]}. "
        "Install one from https://www.python.org/downloads/ and run this command with it."
    )

import os
import subprocess
from pathlib import Path

import system_libraries
from environment import ROOT, Environment

TOWN = ROOT / "resources" / "examples" / "town.json"
_INTERRUPTED = 130


def main(words: list[str]) -> int:
    environment = Environment(ROOT / ".venv")
    if words[:1] == ["test"]:
        system_libraries.provide(required=system_libraries.OFFSCREEN)
        environment.prepare("dev")
        return _run([environment.program("python"), "-m", "pytest", "-n", "2", *words[1:]], ROOT)
    if words[:1] == ["bundle"]:
        # The bundle takes its copies of these libraries from the computer that builds it.
        system_libraries.provide(required=system_libraries.ALL)
        environment.prepare("bundle")
        recipe = ROOT / "packaging" / "bundle" / "clearway.spec"
        command = [environment.program("python"), "-m", "PyInstaller", "--noconfirm", recipe]
        return _run([*command, *words[1:]], ROOT)
    if not words or (len(words) == 1 and Path(words[0]).is_file()):
        system_libraries.provide(required=_window_libraries())
    environment.prepare()
    return _run([environment.program("clearway"), *(words or _show_town())])


def _has_display() -> bool:
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))


def _window_libraries() -> list[system_libraries.Need]:
    if not _has_display():
        return []
    return system_libraries.OFFSCREEN if os.environ.get("WAYLAND_DISPLAY") else system_libraries.ALL


def _show_town() -> list[str]:
    if _has_display():
        return [str(TOWN.with_suffix(".clearway"))]  # with its scenarios
    print("There is no display, so the built-in town is solved without the window.", flush=True)
    return ["solve", str(TOWN), "--out", "results", "--tables", "--picture"]


def _run(command: list[str | Path], folder: Path | None = None) -> int:
    with subprocess.Popen(command, cwd=folder) as process:
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:
                continue  # The program got Ctrl+C too, and may want to save its work first.


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except (system_libraries.SetupError, OSError) as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
