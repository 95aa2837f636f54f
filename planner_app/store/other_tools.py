"""Living with other SQLite tools, which keep part of a database in a journal or a log beside it.

What they committed there must be read. And nothing of theirs may stay beside a file that we replace, since
SQLite would apply it to the new one and ruin that.
"""

import errno
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from planner_app.errors import InputError

_WRITE_VERSION, _IN_WAL_MODE = 18, b"\2"
_ATTEMPTS = 3


def stamp(path: Path) -> tuple[int, int]:
    """A size and a time of change that any tool's commit alters. Raises `OSError`."""
    statuses = [each.stat() for each in (path, *_pending(path))]
    return sum(each.st_size for each in statuses), max(each.st_mtime_ns for each in statuses)


def committed_image(path: Path) -> bytes:
    """The database as last committed. SQLite sorts that out on a copy, so the user's files are untouched."""
    for _ in range(_ATTEMPTS):
        before, pending = stamp(path), _pending(path)
        if not pending:
            image = path.read_bytes()
        else:
            with tempfile.TemporaryDirectory() as folder:
                copy = Path(folder, path.resolve().name)
                for each in (path.resolve(), *pending):
                    shutil.copyfile(each, copy.with_name(each.name))
                _settle(copy)
                image = copy.read_bytes()
        if stamp(path) == before:
            return image
    raise InputError(f"{path}: another program is writing to it. Open it again when that has finished.")


def make_way(path: Path) -> None:
    """Clear the journal and log beside a file that is about to be replaced. Raises `OSError` if in use."""
    companions = [_beside(path, ending) for ending in ("-wal", "-shm", "-journal")]
    if path.exists() and (_is_in_wal_mode(path) or _pending(path)):
        try:
            _settle(path)
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorcode & 0xFF in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
                cause = "Another program has it open as a database. Close it there first"
                raise OSError(errno.EBUSY, cause, str(path)) from error
    for each in companions:
        each.unlink(missing_ok=True)


def _settle(path: Path) -> None:
    """Have SQLite fold the log into the file, or undo half a transaction."""
    with closing(sqlite3.connect(path, timeout=0.5)) as database:
        database.executescript("PRAGMA journal_mode = DELETE; BEGIN EXCLUSIVE; COMMIT")


def _pending(path: Path) -> list[Path]:
    """A log beside a file that is not in WAL mode is that of an older file, and means nothing."""
    companion = _beside(path, "-wal" if _is_in_wal_mode(path) else "-journal")
    return [companion] if companion.is_file() and companion.stat().st_size else []


def _is_in_wal_mode(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(_WRITE_VERSION)
        return file.read(1) == _IN_WAL_MODE


def _beside(path: Path, ending: str) -> Path:
    return Path(f"{path.resolve()}{ending}")
