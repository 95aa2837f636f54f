"""The `.clearway` file: an SQLite database, always read and written whole.

SQLite works on a copy in memory of the user's file. So we leave no journal to go stale
and no lock, and a file that is old, damaged or foreign is never touched.
"""

import errno
import os
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sqlalchemy import Connection, create_engine
from sqlalchemy.exc import SQLAlchemyError
from sqlalchemy.pool import StaticPool

from planner_app.atomic import replacing
from planner_app.errors import InputError
from planner_app.project.project import Plans, Project
from planner_app.store import other_tools, records, schema

APPLICATION_ID = int.from_bytes(b"CLWY")
FORMAT = 3

_MAGIC = b"SQLite format 3\0"
_HEADER_SIZE = 100
_JOURNAL_MODE, _USER_VERSION, _APPLICATION_ID = slice(18, 20), slice(60, 64), slice(68, 72)
_SIGNS_OF_DAMAGE = (sqlite3.Error, SQLAlchemyError, zlib.error, ValueError, LookupError, TypeError)


def load(path: Path) -> tuple[Project, Plans]:
    """Read a project of any format so far. Raises `InputError` or `OSError`."""
    with path.open("rb") as file:
        _format(path, file.read(_HEADER_SIZE))
    try:
        image = bytearray(other_tools.committed_image(path))
        found = _format(path, bytes(image[:_HEADER_SIZE]))
        image[_JOURNAL_MODE] = b"\1\1"  # Another tool may have left it in WAL mode, which needs a real file.
        with _in_memory(image) as (connection, _):
            if found < FORMAT:
                from planner_app.store.migrations import upgrade

                upgrade(connection, found)
            _check(connection)
            return records.read(connection)
    except _SIGNS_OF_DAMAGE as error:
        cause = str(getattr(error, "orig", error)).partition("\n")[0]
        raise InputError(
            f"{path}: the project is damaged and cannot be read ({cause}). The file has not been changed."
        ) from error


def save(path: Path, project: Project, plans: Plans) -> None:
    """Write a project. On failure raises `OSError`, and what was at `path` is still there, whole."""
    with _in_memory() as (connection, database):
        schema.metadata.create_all(connection)
        records.write(connection, project, plans)
        connection.exec_driver_sql(f"PRAGMA application_id = {APPLICATION_ID}")
        connection.exec_driver_sql(f"PRAGMA user_version = {FORMAT}")
        connection.commit()
        image = database.serialize()
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "The file is read-only", str(path))
    with replacing(path) as draft:
        draft.write_bytes(image)
        other_tools.make_way(path)


def _format(path: Path, header: bytes) -> int:
    if not header:
        raise InputError(f"{path}: the file is empty, so it is not a Clearway project.")
    if not header.startswith(_MAGIC):
        raise InputError(f"{path}: this is not a Clearway project, or its beginning is damaged.")
    if len(header) < _HEADER_SIZE:
        raise InputError(f"{path}: the project is damaged and cannot be read (the file is cut short).")
    found = int.from_bytes(header[_USER_VERSION])
    if int.from_bytes(header[_APPLICATION_ID]) != APPLICATION_ID or not found:
        raise InputError(f"{path}: this is another program's database, not a Clearway project.")
    if found > FORMAT:
        raise InputError(
            f"{path}: saved by a newer Clearway (format {found}; this one reads up to {FORMAT}). "
            "Update Clearway to open it."
        )
    return found


@contextmanager
def _in_memory(image: bytearray | None = None) -> Iterator[tuple[Connection, sqlite3.Connection]]:
    with closing(sqlite3.connect(":memory:")) as database:
        if image:
            database.deserialize(image)
        with create_engine(
            "sqlite://", creator=lambda: database, poolclass=StaticPool
        ).connect() as connection:
            yield connection, database


def _check(connection: Connection) -> None:
    if (verdict := connection.exec_driver_sql("PRAGMA quick_check(1)").scalar_one()) != "ok":
        raise ValueError(verdict.splitlines()[-1])
    if orphan := connection.exec_driver_sql("PRAGMA foreign_key_check").first():
        raise ValueError(f"a row of {orphan[0]} refers to a missing row of {orphan[2]}")
