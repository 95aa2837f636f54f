"""Keeping compiled kernels between runs.

numba's own cache sits beside the source, which may be read-only, and misses changes in the files
that a kernel calls into. So each package's kernels are cached per user, in a folder named after the
text of all of that package's kernel files, wherever they are installed. A kernel calls only kernels
of its own package. The cache is only a saving: whatever is wrong with it, the kernel is compiled again.

A bundle ships such a cache in `solver/kernels`, which is read first and never written. It is made by
solving with NUMBA_CPU_NAME=generic, so that its code runs on any processor of that family.
"""

import hashlib
import os
import platform
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import platformdirs
from numba.core.caching import CompileResultCacheImpl, FunctionCache, IndexDataCacheFile, _CacheLocator

SHIPPED = Path(__file__).with_name("kernels")


class _Locator(_CacheLocator):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._py_file, self._module = function.__code__.co_filename, function.__module__

    @classmethod
    def from_function(cls, function: Callable[..., Any], _: str) -> "_Locator":
        return cls(function)

    def get_cache_path(self) -> str:
        root = os.environ.get("CLEARWAY_CACHE") or platformdirs.user_cache_dir("clearway")
        return str(Path(root) / SHIPPED.name / self.get_source_stamp())

    def get_source_stamp(self) -> str:
        return _stamp(self._module.split(".")[1])

    def get_disambiguator(self) -> str:
        return self._module


class _Files(CompileResultCacheImpl):
    _locator_classes: list[Any] = [_Locator]  # noqa: RUF012


class KernelCache(FunctionCache):
    _impl_class = _Files

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):
            stamp = self._impl.locator.get_source_stamp()
            shipped = IndexDataCacheFile(str(SHIPPED / stamp), self._impl.filename_base, stamp)
            if (data := shipped.load(self._portable_key(sig))) is not None:
                target_context.refresh()
                return self._impl.rebuild(target_context, data)
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        is_generic = os.environ.get("NUMBA_CPU_NAME") == "generic"
        return self._portable_key(sig) if is_generic else super()._index_key(sig, codegen)

    def _portable_key(self, sig: Any) -> Any:
        return sig, sys.platform, platform.machine()

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


@cache
def _stamp(package: str) -> str:
    sources = [path.read_bytes() for path in sorted((Path(__file__).parent / package).rglob("*.py"))]
    digest = hashlib.sha256(b"".join(text for text in sources if b"solver.compiled" in text)).hexdigest()
    return f"{package}-{digest[:12]}"
