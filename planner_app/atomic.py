"""Writing files so that a crash, a full disk or a locked file leaves the old ones or the new ones, whole.

Each is written as a hidden draft beside its place, and then renamed. A draft's name says which process on
which computer made it, so that a later save can clear away those that a kill left behind.
"""

import os
import platform
import re
import secrets
import shutil
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

_COMPUTER = f"{zlib.crc32(platform.node().encode()):08x}"
_DRAFT = re.compile(r"\.(?:(?P<computer>[0-9a-f]{8})-(?P<process>\d{1,9})-)?[0-9a-f]{8}\.(?P<name>.+)")
_SECONDS_UNTIL_ABANDONED = 3600
_LONGEST_NAME = 100

Batch = dict[Path, Path | None]
"""The draft that is to take each file's place, or None to remove the file."""

_batch = ContextVar[Batch | None]("batch", default=None)


@contextmanager
def together() -> Iterator[Batch]:
    """All that `replacing` writes within the block takes its place at the end, or else none of it does."""
    if (outer := _batch.get()) is not None:
        yield outer
        return
    batch: Batch = {}
    token = _batch.set(batch)
    try:
        yield batch
        _commit(batch)
    finally:
        _batch.reset(token)
        for draft in batch.values():
            _discard(draft)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a sibling path to write and close; it replaces `path` if the block succeeds."""
    path = path.resolve()
    draft = _draft_of(path)
    with together() as batch:
        _clear_abandoned_drafts(path)
        try:
            with _naming(path, draft):
                yield draft
                with draft.open("r+b") as file:
                    os.fsync(file.fileno())
        except BaseException:
            _discard(draft)
            raise
        with suppress(OSError):
            shutil.copymode(path, draft)
        _discard(batch.get(path))
        batch[path] = draft


def _commit(batch: Batch) -> None:
    """The old files are kept under second names until the last is in place, to be put back on a failure."""
    kept: Batch = {}
    done = []
    try:
        for path, draft in batch.items():
            spare = kept[path] = _draft_of(path) if len(batch) > 1 and path.exists() else None
            with _naming(path, draft, spare):
                if spare:
                    _second_name(path, spare)
                if draft:
                    draft.replace(path)
                else:
                    path.unlink(missing_ok=True)
            done.append(path)
    except BaseException:
        for path in done:
            with suppress(OSError):
                if spare := kept.pop(path):
                    spare.replace(path)
                elif len(batch) > 1:
                    path.unlink()
        raise
    finally:
        for spare in kept.values():
            _discard(spare)
    for folder in {path.parent for path in batch}:
        _sync(folder)


def _second_name(path: Path, spare: Path) -> None:
    # On Windows a hard link to a file that Excel has open could not be removed again.
    with suppress(OSError):
        if os.name == "posix":
            os.link(path, spare)
            return
    shutil.copy2(path, spare)


@contextmanager
def _naming(path: Path, *hidden: Path | None) -> Iterator[None]:
    """Errors name the user's file, and not a draft that they have never seen."""
    try:
        yield
    except OSError as error:
        if not error.strerror or (error.filename and Path(error.filename) not in (path, *hidden)):
            raise
        is_in_use = isinstance(error, PermissionError) and path.is_file()
        advice = ". If another program has it open, close it there" if is_in_use else ""
        raise OSError(error.errno, error.strerror + advice, str(path)) from error


def _draft_of(path: Path) -> Path:
    return path.with_name(f".{_COMPUTER}-{os.getpid()}-{secrets.token_hex(4)}.{path.name[-_LONGEST_NAME:]}")


def _clear_abandoned_drafts(path: Path) -> None:
    with suppress(OSError):
        for each in path.parent.iterdir():
            if (found := _DRAFT.fullmatch(each.name)) and _is_abandoned(each, found, path):
                _discard(each)


def _is_abandoned(draft: Path, found: re.Match[str], saved: Path) -> bool:
    if found["computer"] == _COMPUTER:
        import psutil

        return not psutil.pid_exists(int(found["process"]))
    # Another computer's, or one that names no process: only a draft of this very file, and an old one.
    is_of_this_file = found["name"] == saved.name[-_LONGEST_NAME:]
    return is_of_this_file and time.time() - draft.stat().st_mtime > _SECONDS_UNTIL_ABANDONED


def _discard(draft: Path | None) -> None:
    with suppress(OSError):
        if draft:
            draft.unlink()


def _sync(folder: Path) -> None:
    """Makes new names last through a power cut, on systems that can sync a folder."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
