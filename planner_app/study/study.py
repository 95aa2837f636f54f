"""What every study offers, so that one runner, one page and one command serve them all."""

from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any, NamedTuple, Protocol, TypeVar

from planner_app.study.tables import Table
from planner_app.study.workers import Computers, Workers, start_workers
from solver.progress import Progress, Report, ignore

Finding = TypeVar("Finding")


class Study(Protocol[Finding]):
    """A question, as a picklable value. Any part of its findings, in any order, can be shown."""

    def run(self, workers: Workers) -> Iterator[Finding]: ...

    def headline(self, findings: Sequence[Finding]) -> str: ...

    def table(self, findings: Sequence[Finding]) -> Table: ...


def run_study(
    study: Study[Finding], *, cores: int | None = None, scheduler: str = "", progress: Report = ignore
) -> Generator[Finding, None, None]:
    """The findings as they come: from all local cores, or that many, or the Dask cluster at an address."""
    with start_workers(Computers(cores, scheduler), progress) as workers:
        yield from study.run(workers)


class Found(NamedTuple):
    """A finding on its way to the window, with the progress so far for the status bar."""

    finding: Any
    stage: str
    fraction: float | None


def send_findings(study: Study[Any], computers: Computers, *, progress: Callable[[Any], None]) -> None:
    """Run a study as a job of the window, which gets each finding at once and so keeps it after Cancel."""
    latest = Progress("")

    def note(report: Progress) -> None:
        nonlocal latest
        latest = report
        progress(report)

    with start_workers(computers, note) as workers:
        for finding in study.run(workers):
            progress(Found(finding, latest.stage, latest.fraction))
