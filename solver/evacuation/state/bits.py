"""Sets of steps, 64 to a word. Tables are by word, then row: a vertex's edges share a cache line."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from solver.compiled import inner_kernel, unsigned

Bits = NDArray[np.uint64]

_ALL = np.uint64(2**64 - 1)
_ONE = np.uint64(1)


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
def add_range(bits: Bits, row: int, start: int, end: int) -> None:
    while start < end:
        count = min(end - start, 64 - (start & 63))
        bits[start >> 6, row] |= (_ALL >> np.uint64(64 - count)) << np.uint64(start & 63)
        start += count


@inner_kernel
def latest(bits: Bits, row: int, first: int, last: int) -> int:
    """The latest member from `first` to `last`, where 0 <= first <= last; if none, less than `first`."""
    index = last >> 6
    word = bits[unsigned(index), unsigned(row)] << np.uint64(63 - (last & 63))
    while word == 0:
        index -= 1
        last = index * 64 + 63
        if last < first:
            return -1
        word = bits[unsigned(index), unsigned(row)]
    return last - _leading_zeros(word)


@inner_kernel
def earliest(bits: Bits, row: int, first: int, last: int) -> int:
    """The earliest member from `first` to `last`, where first <= last; if none, more than `last`."""
    index = first >> 6
    word = bits[unsigned(index), unsigned(row)] >> np.uint64(first & 63)
    while word == 0:
        index += 1
        first = index * 64
        if first > last:
            return first
        word = bits[unsigned(index), unsigned(row)]
    return first + _trailing_zeros(word)


@inner_kernel
def next_gap(bits: Bits, row: int, step: int) -> int:
    """The first step from this one on that is no member. The table's last step never is one."""
    index = step >> 6
    gaps = ~bits[unsigned(index), unsigned(row)] >> np.uint64(step & 63)
    while gaps == 0:
        index += 1
        step = index * 64
        gaps = ~bits[unsigned(index), unsigned(row)]
    return step + _trailing_zeros(gaps)
