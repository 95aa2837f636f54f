"""Telling the files that an export wrote from the user's own, which are never removed, or replaced unasked.

A ledger in the user's folder has a digest of each table written. A table that has been edited since no longer
matches, and so counts as the user's.
"""

import hashlib
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from planner_app.atomic import Batch, together
from planner_app.preferences import data_folder
from solver.progress import Report, ignore

_MOST_LEDGER_BYTES = 1_000_000


class InTheWay(NamedTuple):
    """In place of an export's result: nothing was written, because it would replace or remove these."""

    names: list[str]


def export_unless_in_the_way(write: Callable[..., Any], *arguments: Any, progress: Report = ignore) -> Any:
    with together() as batch:
        result = write(*arguments, progress=progress)
        if present := sorted(path.name for path in batch if path.exists()):
            for draft in filter(None, batch.values()):
                draft.unlink()
            batch.clear()
            return InTheWay(present)
    return result


def retire_others(batch: Batch, paths: Collection[Path]) -> list[Path]:
    """Of these places, note those that the batch writes, and have it remove what we once wrote at the rest.

    Gives the files that stay, because they are the user's.
    """
    ledger, known, left = data_folder("exported.txt"), "", []
    with suppress(OSError, ValueError):
        known = ledger.read_text(encoding="ascii")
    for path in paths:
        if path.resolve() not in batch and path.is_file():
            if not path.is_symlink() and _digest(path) in known:
                batch[path.resolve()] = None
            else:
                left.append(path)
    written = "".join(f"{_digest(draft)}\n" for path in paths if (draft := batch.get(path.resolve())))
    with suppress(OSError):  # Without a ledger nothing is removed, which is safe.
        ledger.parent.mkdir(parents=True, exist_ok=True)
        is_full = len(known) > _MOST_LEDGER_BYTES
        with ledger.open("w" if is_full else "a", encoding="ascii") as file:
            file.write(known[len(known) // 2 :] * is_full + written)
    return left


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
