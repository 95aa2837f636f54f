"""What a project is called, read without loading SQLAlchemy, for which the start page cannot wait."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any


def read_heading(path: Path) -> dict[str, Any]:
    """The `name` and the extra fields of a project that is known to be sound, such as an example."""
    with closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(path.read_bytes())
        name, extra = database.execute("SELECT name, extra FROM problems WHERE row = 0").fetchone()
    return {**json.loads(extra or "{}"), "name": name}
