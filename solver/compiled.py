"""Compiling hot loops with numba, and keeping compile time apart from solve time."""

import gc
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


class _Work:
    """How far compiling has come, of all that has been imported. Time goes by the length of the bytecode.

    About half of it translates each function, and half finishes a kernel together with its parts.
    """

    def __init__(self) -> None:
        self.fraction = 0.0
        self._shares: dict[Callable[..., Any], float] = {}

    def expect(self, function: Callable[..., Any]) -> None:
        self._shares[function] = 0

    def translated(self, function: Callable[..., Any]) -> None:
        self._shares[function] = max(self._shares[function], 0.5)
        sizes = [len(each.__code__.co_code) for each in self._shares]
        self.fraction = max(self.fraction, float(np.average(list(self._shares.values()), weights=sizes)))

    def finished(self, function: Callable[..., Any]) -> None:
        if function in self._shares:  # and not one of numba's own
            self._shares = {
                each: float(share > 0 or each is function) for each, share in self._shares.items()
            }
            self.translated(function)


_WORK = _Work()


def kernel(function: Function) -> Function:
    """Compile on first call. Long kernels should return after bounded work, to report progress."""
    return _compile(function)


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

    _WORK.expect(function)
    register_part(function, _nrt=False, **_COMMON, **options)
    return function


def _compile(function: Function, **options: Any) -> Function:
    import numba

    from solver.kernel_cache import KernelCache

    compiled: Any = numba.njit(nogil=True, **_COMMON, **options)(function)
    if compiled is not function:  # as it is when numba is told not to compile
        compiled._cache = KernelCache(function)
        compiled.compile = _without_collection()(compiled.compile)
        _WORK.expect(function)
    return cast(Function, compiled)


@contextmanager
def _without_collection() -> Iterator[None]:
    """Compiling makes millions of objects, and looking for garbage among them takes a tenth of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@contextmanager
def stopwatch(report: Report) -> Iterator[Callable[[], float]]:
    """Gives the seconds passed, less those spent compiling or loading kernels; reports on compiling."""
    from numba.core import event

    from solver.kernel_parts import TRANSLATING

    class Announcer(event.Listener):
        def on_start(self, _: object) -> None:
            report(Progress(COMPILING, _WORK.fraction))

        def on_end(self, news: Any) -> None:
            if news.kind == TRANSLATING:
                _WORK.translated(news.data)
            else:
                _WORK.finished(news.data["dispatcher"].py_func)

    compiling = event.TimingListener()
    started = time.perf_counter()
    with (
        event.install_listener("numba:compiler_lock", compiling),
        event.install_listener("numba:compile", Announcer()),
        event.install_listener(TRANSLATING, Announcer()),
    ):
        yield lambda: time.perf_counter() - started - (compiling.duration if compiling.done else 0.0)
