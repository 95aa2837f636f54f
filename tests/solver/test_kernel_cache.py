"""The cache of compiled kernels is only a saving: nothing that is wrong with it stops a solve."""

import shutil

import numpy as np
import pytest

from solver import compiled, kernel_cache
from solver.compiled import COMPILING, stopwatch
from solver.evacuation import reading


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("CLEARWAY_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(kernel_cache, "SHIPPED", tmp_path / "bundle" / "kernels")
    return tmp_path / "cache"


def compiles():
    """Runs one of the engine's kernels as a new process would, and says whether that compiled it."""
    heard, runs = [], np.zeros((3, 4), np.int64)
    with stopwatch(heard.append):
        kernel = compiled.lean_kernel(reading._list_runs.py_func)
        assert kernel(np.array([[2, 2, 5, 0]]), np.zeros(1, np.int64), 3, runs) == 2
    assert runs[:2].tolist() == [[0, 0, 2, 2], [0, 2, 3, 5]]
    assert all(news.stage == COMPILING and 0 <= news.fraction <= 1 for news in heard)
    return bool(heard)


@pytest.mark.parametrize(
    ("ending", "damage"), [("nbi", b""), ("nbc", b""), ("nbc", b"\x80\x04 not a pickle")]
)
def test_a_damaged_file_is_compiled_again_once(cache, ending, damage):
    assert compiles()
    [file] = cache.rglob(f"*.{ending}")
    file.write_bytes(damage)
    assert compiles()
    assert not compiles()


def test_a_cache_that_cannot_be_written_only_costs_time(cache):
    cache.write_text("a file, where the folder should be")
    assert compiles()
    assert compiles()


def test_shipped_kernels_serve_any_processor_and_are_not_copied(cache, monkeypatch):
    with monkeypatch.context() as building:
        building.setenv("NUMBA_CPU_NAME", "generic")
        assert compiles()
    shutil.move(cache, kernel_cache.SHIPPED.parent)
    assert not compiles()
    assert not list(cache.rglob("*.nb?"))
