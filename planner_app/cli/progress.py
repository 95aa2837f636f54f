"""Progress on standard error, once the work has proved long: a bar on a terminal, plain lines in a log."""

import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from time import monotonic

from solver.compiled import COMPILING
from solver.progress import Progress, Report

_PATIENCE = 1.0  # seconds
_SECONDS_BETWEEN_LINES = 5.0
_WITH_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"


def progress_bar() -> AbstractContextManager[Report]:
    return _bar() if sys.stderr.isatty() else nullcontext(_lines())


def announce(text: str) -> None:
    """A line that stays, above the bar if there is one."""
    if sys.stderr.isatty():
        from tqdm import tqdm

        tqdm.write(text, file=sys.stderr)
    else:
        print(text, file=sys.stderr)


@contextmanager
def _bar() -> Iterator[Report]:
    from tqdm import tqdm

    with tqdm(total=1, delay=_PATIENCE, miniters=0, leave=False, bar_format="{desc}") as bar:

        def report(progress: Progress) -> None:
            bar.set_description_str(progress.stage, refresh=False)
            bar.bar_format = "{desc} {elapsed}" if progress.fraction is None else _WITH_BAR
            bar.update(min(progress.fraction or 0, 1) - bar.n)

        yield report


def _lines() -> Report:
    last_line, last_time, has_said_compiling = "", monotonic(), False

    def report(progress: Progress) -> None:
        nonlocal last_line, last_time, has_said_compiling
        line = progress.stage + (f": {min(progress.fraction, 1):.0%}" if progress.fraction else "...")
        is_due = line != last_line and monotonic() - last_time >= _SECONDS_BETWEEN_LINES
        if is_due or (progress.stage == COMPILING and not has_said_compiling):
            has_said_compiling |= progress.stage == COMPILING
            announce(line)
            last_line, last_time = line, monotonic()

    return report
