"""Finding SUMO, and running its programs as child processes that talk only through files and their output."""

import os
import re
import shutil
import subprocess
import sysconfig
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from planner_app.errors import InputError
from planner_app.worker import kill_with_descendants

OLDEST = (1, 20)
SILENCE = 180.0
"""Seconds without a word after which a program is taken to hang. A running SUMO reports all the time."""

_SILENCE_OF_VERSION = 15.0
_POLL_SECONDS = 0.05
_INSTALL = "Install it with: pip install eclipse-sumo (Clearway's extra `traffic`)"


class Sumo(NamedTuple):
    folder: Path  # of its programs
    version: str

    def run(
        self,
        program: str,
        arguments: Sequence[str],
        where: Path,
        pulse: Callable[[str], None] = lambda _: None,
    ) -> None:
        """`pulse` gets the latest line of output, many times a second, and may raise to end the program."""
        _run(self.folder, program, arguments, where, pulse, SILENCE)


def find_sumo() -> Sumo:
    """The first that is new enough: in SUMO_HOME, on the path, or from the `traffic` extra."""
    too_old = []
    for folder in _folders():
        said = _run(folder, "sumo", ["--version"], None, lambda _: None, min(SILENCE, _SILENCE_OF_VERSION))
        found = re.search(r"sumo\b\D*(\d+)[._](\d+)(?:[._](\d+))?", said, re.IGNORECASE)
        if not found:
            raise InputError(f"The sumo in {folder} does not say which version it is. {_INSTALL}")
        version = ".".join(filter(None, found.groups()))
        if (int(found[1]), int(found[2])) >= OLDEST:
            return Sumo(folder, version)
        too_old.append(
            f"The SUMO in {folder} is version {version}, and {OLDEST[0]}.{OLDEST[1]} or later is needed."
        )
    raise InputError(f"{' '.join(too_old) or 'Simulating needs SUMO, which was not found.'} {_INSTALL}")


def _folders() -> Iterator[Path]:
    # The package is not imported, since that would point PROJ, which our maps use, at SUMO's own data.
    spec = find_spec("sumo")
    extra = Path(spec.origin).with_name("bin") if spec and spec.origin else None
    home, on_path = os.environ.get("SUMO_HOME"), shutil.which("sumo")
    if home:
        yield from [Path(home, "bin")] if shutil.which("sumo", path=Path(home, "bin")) else ()
    if on_path and not (extra and Path(on_path).parent == Path(sysconfig.get_path("scripts"))):
        yield Path(on_path).parent
    if extra and shutil.which("sumo", path=extra):
        yield extra


def _run(
    folder: Path,
    program: str,
    arguments: Sequence[str],
    where: Path | None,
    pulse: Callable[[str], None],
    silence: float,
) -> str:
    """Gives the end of its output. Should we die, it ends when it next writes to the broken pipe."""
    if not (path := shutil.which(program, path=folder)):
        raise InputError(f"The SUMO in {folder} lacks its program {program}. {_INSTALL}")
    try:
        process = subprocess.Popen(
            [Path(path).absolute(), *arguments],
            cwd=where,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise InputError(f"SUMO's program {path} cannot be started: {error.strerror}.") from None
    lines: deque[tuple[float, str]] = deque([(time.monotonic(), "")], maxlen=40)

    def listen() -> None:
        assert process.stdout
        with process.stdout as output:
            for line in output:
                lines.extend([(time.monotonic(), line.strip())] if line.strip() else ())

    listener = threading.Thread(target=listen, daemon=True)
    listener.start()
    try:
        while process.poll() is None:
            heard, line = lines[-1]
            pulse(line)
            if time.monotonic() > heard + silence:
                raise InputError(f"SUMO's {program} made no progress for {silence:g} s, so it was stopped.")
            with suppress(subprocess.TimeoutExpired):
                process.wait(_POLL_SECONDS)
    finally:
        if process.poll() is None:
            kill_with_descendants(process.pid)
        process.wait()
    listener.join(1)
    said = [line for _, line in list(lines) if line]
    if process.returncode:
        cause = next(
            (line for line in said if line.startswith("Error")), said[-1] if said else "It gave no reason."
        )
        raise InputError(f"SUMO's {program} failed with exit code {process.returncode}. {cause}")
    return "\n".join(said)
