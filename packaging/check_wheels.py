"""Confirm that each pinned library has a wheel for every supported system and Python.

    .venv/bin/python packaging/check_wheels.py

Run it after any change of constraints.txt. It asks pip's index once for each library, and downloads none.
"""

import re
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from environment import pins
from packaging.utils import InvalidWheelFilename, parse_wheel_filename
from packaging.version import Version
from supported import PYTHONS, SYSTEMS, System

from packaging import tags

_FOR_BENCHMARKS_ONLY = {"ortools", "pandas", "protobuf"}
# SUMO is optional, and the manual says what it needs.
_NEEDS_NEWER = {("eclipse-sumo", "darwin"): (15, 0), ("sumo-data", "darwin"): (15, 0)}
_OLD_MANYLINUX = ("manylinux1", "manylinux2010", "manylinux2014")


def wheel_tags(name: str, version: str) -> set[tags.Tag]:
    """pip names every file of a library in its verbose log, whether or not it suits this computer."""
    command = [sys.executable, "-m", "pip", "index", "versions", "-vv", name]
    log = subprocess.run(command, capture_output=True, text=True).stdout
    found: set[tags.Tag] = set()
    for file in set(re.findall(r"[\w.+-]+\.whl", log)):
        try:
            _, its_version, _, its_tags = parse_wheel_filename(file)
        except InvalidWheelFilename:
            continue
        if its_version == Version(version):
            found |= its_tags
    return found


def accepted_tags(system: System, python: tuple[int, int]) -> set[tags.Tag]:
    if system.platform == "darwin":
        platforms = list(tags.mac_platforms(system.oldest, system.processor))
    elif system.platform == "linux":
        kinds = [*_OLD_MANYLINUX, *(f"manylinux_2_{minor}" for minor in range(system.oldest[1] + 1))]
        platforms = [f"{kind}_{system.processor}" for kind in kinds]
    else:
        platforms = [f"win_{system.processor}"]
    interpreter = "cp{}{}".format(*python)
    return {
        *tags.cpython_tags(python, [interpreter], platforms),
        *tags.compatible_tags(python, interpreter, platforms),
    }


def gaps(name: str, available: set[tags.Tag]) -> Iterator[str]:
    for listed in SYSTEMS:
        system = listed._replace(oldest=_NEEDS_NEWER.get((name, listed.platform), listed.oldest))
        if lacking := [python for python in PYTHONS if available.isdisjoint(accepted_tags(system, python))]:
            yield f"{name} has no wheel for {system.name}, Python {', '.join(f'3.{n}' for _, n in lacking)}"


def main() -> int:
    wanted = {name: version for name, version in pins().items() if name not in _FOR_BENCHMARKS_ONLY}
    with ThreadPoolExecutor(2) as pool:
        found = zip(wanted, pool.map(wheel_tags, wanted, wanted.values()), strict=True)
        faults = [gap for name, available in found for gap in gaps(name, available)]
    print(
        "\n".join(faults) or f"All {len(wanted)} libraries have wheels for every supported system and Python."
    )
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
