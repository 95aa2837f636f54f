"""Reading a file's bytes, packed or not, within limits that no real file comes near."""

import bz2
import gzip
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path

from planner_app.errors import InputError

MB = 1 << 20
MAX_TEXT = 512 * MB  # a file that is held in memory whole
MAX_STREAM = 8192 * MB  # a file that is read piece by piece, once unpacked
MAX_PACKING = 200  # unpacked size over packed size; real networks reach about 25
MAX_NESTING = 64

PACKED_SUFFIXES = (".gz", ".bz2")


def check_size(path: Path, most: int) -> int:
    """The size of an ordinary file that exists and is not too large."""
    with _explained(path):
        size = path.stat().st_size
    if not path.is_file():
        raise InputError(f"{path}: is {'a folder, ' if path.is_dir() else ''}not a file.")
    if size > most:
        raise InputError(f"{path}: is {size / MB:,.0f} MB, and the limit is {most / MB:,.0f} MB.")
    return size


def check_unpacked(path: Path, packed: int, unpacked: int, most: int) -> None:
    allowed = min(most, max(16 * MB, packed * MAX_PACKING))
    if unpacked > allowed:
        raise InputError(f"{path}: unpacks to more than {allowed / MB:,.0f} MB, the limit for its size.")


def read_pieces(path: Path, most: int = MAX_STREAM, piece_size: int = MB) -> Iterator[tuple[bytes, float]]:
    """The unpacked contents piece by piece, each with the fraction of the file read so far."""
    size, unpacked = check_size(path, most), 0
    with _explained(path), path.open("rb") as file:
        start = file.peek(4)
        stream: BufferedIOBase = file
        if start.startswith(b"\x1f\x8b"):
            stream = gzip.GzipFile(fileobj=file)
        elif start.startswith(b"BZh") and start[3:4].isdigit():
            stream = bz2.BZ2File(file)
        while piece := stream.read(piece_size):
            unpacked += len(piece)
            check_unpacked(path, size, unpacked, most)
            yield piece, file.tell() / max(size, 1)


def read_bytes(path: Path) -> bytes:
    return b"".join(piece for piece, _ in read_pieces(path, MAX_TEXT))


def first_bytes(path: Path) -> bytes:
    """Enough of the unpacked contents to recognise a format by."""
    return next(read_pieces(path, piece_size=1 << 16), (b"", 0))[0]


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except (EOFError, zlib.error, OSError) as error:
        cause = getattr(error, "strerror", None) or f"it is damaged or cut short ({error})"
        raise InputError(f"{path}: cannot be read: {cause}.") from None
