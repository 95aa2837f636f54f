"""Compiling hot loops with numba, and keeping compile time apart from solve time.

numba's own cache sits beside the source, which may be read-only, and misses changes in the files
that a kernel calls into. So each package's kernels are cached per user, in a folder named after the
text of all of that package's kernel files. A kernel calls only kernels of its own package.
"""

import hashlib
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
import platformdirs

from solver.progress import Progress, Report

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILING = "Preparing the solver (first run only)"
_COMMON: dict[str, Any] = {"no_cfunc_wrapper": True, "error_model": "numpy"}

as_int64 = cast(Callable[[Any], int], np.int64)
"""For the arguments of kernels, each of which is compiled again for every other type of integer."""

unsigned = cast(Callable[[Any], int], np.uint32)
"""For indices in hot loops, which are then not tested for counting from the end."""


def kernel(function: Function) -> Function:
    """Compile on first call. Long kernels should return after bounded work, to report progress."""
    return _compile(function)


def inlined_kernel(function: Function) -> Function:
    """A kernel that is pasted into its callers: passing tuples of arrays costs more than small bodies."""
    return _compile(function, inline="always")


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, so that it counts no references to the arrays it is passed."""
    return _compile(function, _nrt=False)


def inner_kernel(function: Function) -> Function:
    """A lean kernel that only other kernels call. With no entry from Python it compiles much sooner."""
    return _register(function, forceinline=True)


def shared_kernel(function: Function) -> Function:
    """An inner kernel too long to paste into each of its callers."""
    return _register(function)


def _register(function: Function, **options: Any) -> Function:
    from numba.extending import register_jitable

    register = register_jitable(_nrt=False, **_COMMON, **options)
    return cast(Function, register(function))


def _compile(function: Function, **options: Any) -> Function:
    import numba

    compiled = numba.njit(nogil=True, **_COMMON, **options)(function)
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    if folder and not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)  # type: ignore[attr-defined]
        try:
            compiled.enable_caching()
        except RuntimeError:
            pass  # Nowhere to write, or no source file: compile in every process.
        finally:
            numba.config.CACHE_DIR = usual  # type: ignore[attr-defined]
    return cast(Function, compiled)


@cache
def _cache_folder(package: Path) -> Path | None:
    sources = [path.read_bytes() for path in sorted(package.glob("*.py"))]
    digest = hashlib.sha256(b"".join(text for text in sources if b"solver.compiled" in text)).hexdigest()
    root = os.environ.get("CLEARWAY_CACHE") or platformdirs.user_cache_dir("clearway")
    folder = Path(root) / "kernels" / f"{package.name}-{digest[:12]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return folder


@contextmanager
def stopwatch(report: Report) -> Iterator[Callable[[], float]]:
    """Gives the seconds passed, less those spent compiling or loading kernels; announces compiling."""
    from numba.core import event

    class Announcer(event.Listener):
        announced = False

        def on_start(self, _: object) -> None:
            if not self.announced:
                self.announced = True
                report(Progress(COMPILING))

        def on_end(self, _: object) -> None:
            pass

    compiling = event.TimingListener()
    started = time.perf_counter()
    with (
        event.install_listener("numba:compiler_lock", compiling),
        event.install_listener("numba:compile", Announcer()),
    ):
        yield lambda: time.perf_counter() - started - (compiling.duration if compiling.done else 0.0)
