"""The systems and Pythons for which every pinned library has a wheel, as `check_wheels.py` confirms."""

import platform
import sys
import sysconfig
from typing import NamedTuple

PYTHONS = ((3, 11), (3, 12), (3, 13), (3, 14))


class System(NamedTuple):
    name: str
    platform: str  # as `sys.platform` has it
    processor: str  # as wheels name it
    oldest: tuple[int, int]  # the version of Windows, macOS or glibc


SYSTEMS = (
    System("Windows 10 or newer on x86-64", "win32", "amd64", (10, 0)),
    System("macOS 14 or newer on Apple silicon", "darwin", "arm64", (14, 0)),
    System("Linux on x86-64 with glibc 2.34 or newer", "linux", "x86_64", (2, 34)),
    System("Linux on 64-bit Arm with glibc 2.39 or newer", "linux", "aarch64", (2, 39)),
)


def obstacle() -> str | None:
    """Why Clearway's libraries cannot be installed with this Python on this computer, if they cannot."""
    python, build = sys.version_info[:2], sysconfig.get_platform()
    if (
        python not in PYTHONS
        or sys.implementation.name != "cpython"
        or sysconfig.get_config_var("Py_GIL_DISABLED")
    ):
        first, last = ("{}.{}".format(*each) for each in (PYTHONS[0], PYTHONS[-1]))
        return (
            f"Clearway needs the standard build of Python {first} to {last}, and this is "
            f"{platform.python_implementation()} {platform.python_version()}. "
            "Install one from https://www.python.org/downloads/ and run this command with it."
        )
    # On Windows it is Python's own processor that counts, since an Arm computer can run x86-64 programs.
    processor = build.partition("-")[2] if sys.platform == "win32" else platform.machine()
    version = _system_version()
    for system in SYSTEMS:
        if (system.platform, system.processor) == (sys.platform, processor) and version >= system.oldest:
            return None
    listed = "".join(f"\n    {system.name}" for system in SYSTEMS)
    return f"Clearway's libraries are not built for this system ({platform.platform()}). It runs on:{listed}"


def _system_version() -> tuple[int, ...]:
    text = {"win32": platform.version, "darwin": lambda: platform.mac_ver()[0]}.get(sys.platform, _glibc)()
    return (*(int(part) for part in text.split(".") if part.isdigit()), 0, 0)[:2]


def _glibc() -> str:
    library, version = platform.libc_ver()
    return version if library == "glibc" else ""
