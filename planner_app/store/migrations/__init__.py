"""Alembic revisions that bring an older project, as a copy in memory, up to today's format.

Each is named after the format that it produces. They are imported rather than found on disk, as Alembic
would have it, because a frozen application has no source files.
"""

from alembic.migration import MigrationContext
from alembic.operations import Operations
from sqlalchemy import Connection

from planner_app.store.migrations import format_2, format_3

REVISIONS = {2: format_2, 3: format_3}


def upgrade(connection: Connection, found: int) -> None:
    # Rebuilding a table with foreign keys on would delete the rows that refer to it. The caller checks them.
    connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
    with Operations.context(MigrationContext.configure(connection)):
        for number, revision in REVISIONS.items():
            if number > found:
                revision.upgrade()
