"""What pip cannot install: the libraries and the font that Qt expects of a Linux system.

On a terminal the user is asked first. With none, as in a container, they are installed where that needs no
password. Otherwise the user is given the command.
Qt's wheels for Windows and macOS need nothing.
"""

import ctypes
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple


class SetupError(Exception):
    """Says what is missing and what to do about it."""


class Need(NamedTuple):
    file: str
    debian: str
    arch: str


FONT = Need("a font", "fonts-dejavu-core", "ttf-dejavu")
OFFSCREEN = [
    FONT,
    Need("libEGL.so.1", "libegl1", "libglvnd"),
    Need("libGL.so.1", "libgl1", "libglvnd"),
    Need("libX11.so.6", "libx11-6", "libx11"),
    Need("libbrotlidec.so.1", "libbrotli1", "brotli"),
    Need("libdbus-1.so.3", "libdbus-1-3", "dbus"),
    Need("libfontconfig.so.1", "libfontconfig1", "fontconfig"),
    Need("libglib-2.0.so.0", "libglib2.0-0", "glib2"),
    Need("libgssapi_krb5.so.2", "libgssapi-krb5-2", "krb5"),
    Need("libgthread-2.0.so.0", "libglib2.0-0", "glib2"),
    Need("libxkbcommon.so.0", "libxkbcommon0", "libxkbcommon"),
    Need("libzstd.so.1", "libzstd1", "zstd"),
]
_X11 = [
    Need("libX11-xcb.so.1", "libx11-xcb1", "libx11"),
    Need("libxcb-cursor.so.0", "libxcb-cursor0", "xcb-util-cursor"),
    Need("libxcb-icccm.so.4", "libxcb-icccm4", "xcb-util-wm"),
    Need("libxcb-image.so.0", "libxcb-image0", "xcb-util-image"),
    Need("libxcb-keysyms.so.1", "libxcb-keysyms1", "xcb-util-keysyms"),
    Need("libxcb-randr.so.0", "libxcb-randr0", "libxcb"),
    Need("libxcb-render.so.0", "libxcb-render0", "libxcb"),
    Need("libxcb-render-util.so.0", "libxcb-render-util0", "xcb-util-renderutil"),
    Need("libxcb-shape.so.0", "libxcb-shape0", "libxcb"),
    Need("libxcb-shm.so.0", "libxcb-shm0", "libxcb"),
    Need("libxcb-sync.so.1", "libxcb-sync1", "libxcb"),
    Need("libxcb-util.so.1", "libxcb-util1", "xcb-util"),
    Need("libxcb-xfixes.so.0", "libxcb-xfixes0", "libxcb"),
    Need("libxcb-xkb.so.1", "libxcb-xkb1", "libxcb"),
    Need("libxkbcommon-x11.so.0", "libxkbcommon-x11-0", "libxkbcommon-x11"),
]
ALL = OFFSCREEN + _X11

Command = list[str]


def provide(required: list[Need]) -> None:
    """Install all that the window lacks, or say how to. Fails only for lack of something `required`."""
    if sys.platform != "linux" or not (missing := _missing()):
        return
    _run_if_permitted(_install_commands(missing))
    if not (missing := _missing()):
        return
    commands = _install_commands(missing)
    advice = f"The window needs {', '.join(need.file for need in missing)}. " + (
        _advice(commands) if commands else "Install them with this system's package manager."
    )
    if set(missing) & set(required):
        raise SetupError(advice)
    print(advice, file=sys.stderr)


def provide_venv() -> None:
    """Debian and Ubuntu ship the part of Python that makes environments as a package of its own."""
    if not shutil.which("apt-get"):
        raise SetupError("This Python lacks ensurepip. Install a whole one from https://www.python.org/")
    commands = _apt([f"python3.{sys.version_info.minor}-venv"])
    if not _run_if_permitted(commands):
        raise SetupError(f"This Python lacks its venv package. {_advice(commands)}")


def _missing() -> list[Need]:
    return [need for need in ALL if not (_has_font() if need is FONT else _loads(need.file))]


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _has_font() -> bool:
    if shutil.which("fc-list"):
        return bool(subprocess.run(["fc-list", ":scalable=true"], capture_output=True).stdout)
    return any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]"))


def _install_commands(needs: list[Need]) -> list[Command]:
    if shutil.which("apt-get"):
        return _apt(sorted({need.debian for need in needs}))
    if shutil.which("pacman"):
        return [["pacman", "-S", "--needed", "--noconfirm", *sorted({need.arch for need in needs})]]
    for manager, font in (("dnf", "dejavu-sans-fonts"), ("zypper", "dejavu-fonts")):
        if shutil.which(manager):
            # These find a package by the library that it holds.
            names = [font if need is FONT else f"{need.file}()(64bit)" for need in needs]
            return [[manager, "install", "-y", *names]]
    return []


def _apt(packages: list[str]) -> list[Command]:
    return [["apt-get", "update"], ["apt-get", "install", "-y", "--no-install-recommends", *packages]]


def _run_if_permitted(commands: list[Command]) -> bool:
    """Whether the last command succeeded: one stale source fails an update without harming the rest."""
    can_ask = bool(sys.stdin and sys.stdin.isatty())
    prefix = [] if os.geteuid() == 0 else ["sudo"] if can_ask else ["sudo", "-n"]
    if not commands or (prefix and not shutil.which("sudo")):
        return False
    if not (_agrees(commands, prefix) if can_ask else not prefix or _succeeds_quietly([*prefix, "true"])):
        return False
    status = 1
    for command in commands:
        print(f"Running {shlex.join([*prefix, *command])}", file=sys.stderr)
        unattended = [*prefix, "env", "DEBIAN_FRONTEND=noninteractive", *command]
        status = subprocess.call(unattended, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
    return status == 0


def _agrees(commands: list[Command], prefix: Command) -> bool:
    lines = "".join(f"    {shlex.join([*prefix, *command])}\n" for command in commands)
    print(
        f"Clearway needs some packages of this system:\n\n{lines}\nInstall them? [y/N] ",
        end="",
        file=sys.stderr,
    )
    sys.stderr.flush()
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def _succeeds_quietly(command: Command) -> bool:
    return subprocess.run(command, capture_output=True).returncode == 0


def _advice(commands: list[Command]) -> str:
    prefix = [] if os.geteuid() == 0 else ["sudo"]
    return "To install what is missing, run:\n\n    " + " && ".join(
        shlex.join([*prefix, *command]) for command in commands
    )
