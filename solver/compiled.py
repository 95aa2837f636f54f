"""Compiling hot loops with numba, and keeping compile time apart from solve time."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numpy as np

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
    from solver.kernel_parts import register_part

    register_part(function, _nrt=False, **_COMMON, **options)
    return function


def _compile(function: Function, **options: Any) -> Function:
    import numba

    from solver.kernel_cache import KernelCache

    compiled: Any = numba.njit(nogil=True, **_COMMON, **options)(function)
    if compiled is not function:  # as it is when numba is told not to compile
        compiled._cache = KernelCache(function)
    return cast(Function, compiled)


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
