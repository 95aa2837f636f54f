"""Running many independent solves, and giving each result as it comes.

`Workers` is the interface, and runs them in this process. `local_pool` uses this machine's cores and
`cluster` a Dask cluster. All three give the same results; only their order differs.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any, NamedTuple, TypeVar

from solver import ProblemError, Progress
from solver.progress import Report, ignore

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")

Finished = tuple[int, Any] | None
"""An item's place and result; or None when there has been none for `POLL_SECONDS`."""

POLL_SECONDS = 0.1


class Failure(NamedTuple):
    """In place of the result of one solve that could not be done. The study goes on without it."""

    cause: str


DIED = Failure("every process that tried this solve stopped, perhaps for lack of memory")


class Computers(NamedTuple):
    """Where a study runs."""

    cores: int | None = None  # all of them by default
    scheduler: str = ""  # the address of a Dask scheduler, to use in their place


class Workers:
    cores = 1  # of this machine, that it may use

    def __init__(self, progress: Report = ignore) -> None:
        self.progress = progress
        self.waits_for = ""  # shown in place of the stage, while nothing can run

    def map(
        self, stage: str, function: Callable[[Shared, Item], Result], shared: Shared, items: Sequence[Item]
    ) -> Iterator[tuple[Item, Result | Failure]]:
        """Each item with `function(shared, item)`, as they finish. `shared` travels to a worker once."""
        done = 0
        self.progress(Progress(stage, 0 if len(items) > 1 else None))
        with closing(self._run(function, shared, items)) as results:  # type: ignore[type-var]
            for finished in results:
                if finished:
                    done += 1
                    yield items[finished[0]], finished[1]
                self.progress(
                    Progress(self.waits_for or stage, done / len(items) if len(items) > 1 else None)
                )

    def close(self) -> None:
        """Stop whatever is still running."""

    def _run(self, function: Callable[..., Any], shared: Any, items: Sequence[Any]) -> Iterator[Finished]:
        for place, item in enumerate(items):
            yield place, attempt(function, shared, item)


def attempt(function: Callable[[Shared, Item], Result], shared: Shared, item: Item) -> Result | Failure:
    try:
        return function(shared, item)
    except ProblemError as error:
        return Failure(str(error))
    except MemoryError:
        return Failure("there is not enough memory for this solve")


@contextmanager
def start_workers(computers: Computers, progress: Report = ignore) -> Iterator[Workers]:
    cores = computers.cores or available_cores()
    workers: Workers
    if computers.scheduler:
        from planner_app.study.cluster import Cluster

        workers = Cluster(computers.scheduler, progress)
    elif cores > 1:
        from planner_app.study.local_pool import LocalPool

        workers = LocalPool(cores, progress)
    else:
        workers = Workers(progress)
    with closing(workers):
        yield workers


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
