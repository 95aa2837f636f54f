"""Sets of steps, 64 to a word. Tables are by word, then row: a vertex's edges share a cache line."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from solver.compiled import inner_kernel, unsigned

Bits = NDArray[np.uint64]

MEMBERS, GAPS = np.uint64(0), np.uint64(2**64 - 1)  # what `latest` and `earliest` may seek
_ONE = np.uint64(1)


def packed(is_member: NDArray[np.bool_]) -> Bits:
    """From a table by row and step, or one row, whose width is a multiple of 64."""
    return np.packbits(np.atleast_2d(is_member), axis=1, bitorder="little").view("<u8").T


def from_step(first: np.ndarray, width: int) -> Bits:
    """For each row, all steps from its first on."""
    before = np.clip(first - np.arange(0, width, 64)[:, None], 0, 64).astype(np.uint64)
    return np.where(before < 64, GAPS << before, MEMBERS)


def _zero_counter(instruction: str) -> Callable[[np.uint64], int]:
    def typed(_: Any, word: Any) -> Any:
        def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(arguments[0], context.get_constant(types.boolean, False))

        return types.int64(types.uint64), generate

    return cast(Callable[[np.uint64], int], intrinsic(typed))


_leading_zeros = _zero_counter("ctlz")
_trailing_zeros = _zero_counter("cttz")


@inner_kernel
def put(bits: Bits, row: int, step: int, is_member: bool) -> None:
    bit = _ONE << np.uint64(step & 63)
    word = bits[unsigned(step >> 6), unsigned(row)]
    bits[unsigned(step >> 6), unsigned(row)] = word | bit if is_member else word & ~bit


@inner_kernel
def has(bits: Bits, row: int, step: int) -> bool:
    return bits[unsigned(step >> 6), unsigned(row)] >> np.uint64(step & 63) & _ONE != 0


@inner_kernel
def latest(bits: Bits, row: int, first: int, last: int, sought: np.uint64) -> int:
    """The latest from `first` to `last`, where 0 <= first <= last; if none, less than `first`."""
    while True:
        word = (bits[unsigned(last >> 6), unsigned(row)] ^ sought) << np.uint64(63 - (last & 63))
        if word != 0:
            return last - _leading_zeros(word)
        last = (last & ~63) - 1
        if last < first:
            return last


@inner_kernel
def earliest(bits: Bits, row: int, first: int, last: int, sought: np.uint64) -> int:
    """The earliest from `first` to `last`, where 0 <= first <= last; if none, more than `last`."""
    while True:
        word = (bits[unsigned(first >> 6), unsigned(row)] ^ sought) >> np.uint64(first & 63)
        if word != 0:
            return first + _trailing_zeros(word)
        first = (first | 63) + 1
        if first > last:
            return first
