"""The examples that come with Clearway: the files in resources/examples."""

import json
from pathlib import Path
from typing import NamedTuple

from planner_app.assets import RESOURCES
from planner_app.files import PROBLEM_SUFFIX, PROJECT_SUFFIX
from planner_app.store.heading import read_heading

EXAMPLES = RESOURCES / "examples"
TOWN = EXAMPLES / "town.json"
TOWN_PROJECT = TOWN.with_suffix(PROJECT_SUFFIX)
"""The same town with its scenarios, which a problem file cannot hold."""


class Example(NamedTuple):
    title: str
    description: str
    path: Path


def list_examples() -> list[Example]:
    """The town first, then the others by file name."""
    paths = [path for path in EXAMPLES.iterdir() if path.suffix in (PROBLEM_SUFFIX, PROJECT_SUFFIX)]
    return [
        _example(path)
        for path in sorted({*paths} - {TOWN}, key=lambda path: (path != TOWN_PROJECT, path.name))
    ]


def _example(path: Path) -> Example:
    """Without reading the whole problem, since the start page waits for this."""
    fields = json.loads(path.read_bytes()) if path.suffix == PROBLEM_SUFFIX else read_heading(path)
    return Example(fields.get("name") or path.stem, fields.get("description", ""), path)
