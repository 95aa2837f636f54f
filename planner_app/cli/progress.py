"""A progress bar on standard error, which appears only once the work has proved long."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from solver.compiled import COMPILING
from solver.progress import Progress, Report

_PATIENCE = 1.0  # seconds
_WITH_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"


@contextmanager
def progress_bar() -> Iterator[Report]:
    from tqdm import tqdm

    # A log file gets a line now and then rather than ten a second.
    interval = 0.1 if sys.stderr.isatty() else 5
    with tqdm(total=1, delay=_PATIENCE, mininterval=interval, miniters=0, leave=False) as bar:

        def report(progress: Progress) -> None:
            if progress.stage == COMPILING:
                bar.write(f"{COMPILING}...", file=sys.stderr)
                return
            bar.set_description_str(progress.stage, refresh=False)
            bar.bar_format = "{desc} {elapsed}" if progress.fraction is None else _WITH_BAR
            bar.update(min(progress.fraction or 0, 1) - bar.n)

        yield report
