"""Reading a file's bytes, packed or not, within limits that no real file comes near."""

import bz2
import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path

from planner_app.errors import InputError

MB = 1 << 20
MAX_TEXT = 512 * MB  # a file that is held in memory whole, once unpacked
MAX_BINARY = 2048 * MB  # a file that a library reads piece by piece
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


def read_bytes(path: Path) -> bytes:
    """The contents, unpacked if they are gzip or bzip2."""
    size, pieces = check_size(path, MAX_TEXT), []
    with _unpacking(path) as stream:
        while piece := stream.read(MB):
            pieces.append(piece)
            _check_unpacked(path, size, (len(pieces) - 1) * MB + len(piece))
    return b"".join(pieces)


def first_bytes(path: Path) -> bytes:
    """Enough of the unpacked contents to recognise a format by."""
    check_size(path, MAX_BINARY)
    with _unpacking(path) as stream:
        return stream.read(1 << 16)


@contextmanager
def opened_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    size = check_size(path, MAX_TEXT)
    try:
        with _explained(path), zipfile.ZipFile(path) as archive:
            # No member is ever read past the size that it declares.
            _check_unpacked(path, size, sum(member.file_size for member in archive.infolist()))
            yield archive
    except (zipfile.BadZipFile, RuntimeError, ValueError) as error:
        raise InputError(f"{path}: cannot be unpacked: {error}.") from None


def _check_unpacked(path: Path, packed: int, unpacked: int) -> None:
    allowed = min(MAX_TEXT, max(16 * MB, packed * MAX_PACKING))
    if unpacked > allowed:
        raise InputError(f"{path}: unpacks to more than {allowed / MB:,.0f} MB, the limit for its size.")


@contextmanager
def _unpacking(path: Path) -> Iterator[BufferedIOBase]:
    with _explained(path), path.open("rb") as file:
        start = file.peek(4)
        if start.startswith(b"\x1f\x8b"):
            yield gzip.GzipFile(fileobj=file)
        elif start.startswith(b"BZh") and start[3:4].isdigit():
            yield bz2.BZ2File(file)
        else:
            yield file


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except (EOFError, zlib.error, OSError) as error:
        cause = getattr(error, "strerror", None) or f"it is damaged or cut short ({error})"
        raise InputError(f"{path}: cannot be read: {cause}.") from None
