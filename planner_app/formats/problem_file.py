"""The JSON problem file."""

import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import msgspec

from planner_app.atomic import replacing
from planner_app.errors import InputError
from planner_app.formats.date_text import read_lone_date
from planner_app.formats.json_text import parse_json
from planner_app.formats.limits import first_bytes
from planner_app.formats.text import read_text
from planner_app.project.cautions import Caution, gravest_first
from solver import Problem, ProblemError, problem_from_dict, problem_to_dict
from solver.model.phrases import listing

_WARNINGS = "import_warnings"
_NULLS = (
    ("links", "capacity", "no limit"),
    ("links", "transit", "no time"),
    ("nodes", "storage", "no limit"),
)


def is_problem_file(path: Path) -> bool:
    """GeoJSON and map services' replies end in .json too."""
    if path.suffix.lower() != ".json":
        return False
    start = first_bytes(path).replace(b"\0", b"")
    if re.search(rb'(?i)"format"\s*:\s*"\s*clearway/', start) and not re.search(rb'"features"\s*:', start):
        return True
    is_shapes = (
        re.search(rb'"(features|coordinates|geometryType|error)"\s*:', start) and b'"nodes"' not in start
    )
    return not (is_shapes or re.search(rb'"Feature(Collection)?"|"elements"', start))


def read_problem(path: Path, validated: bool = True) -> Problem:
    return read_with_warnings(path, validated)[0]


def read_with_warnings(path: Path, validated: bool = True) -> tuple[Problem, tuple[Caution, ...]]:
    """Raises `InputError`. With `validated` off only types are checked, so unfinished work can be opened."""
    text, code_page = read_text(path)
    document = parse_json(text, path)
    if isinstance(document, dict) and document.get("type") == "FeatureCollection":
        raise InputError(f"{path}: is GeoJSON, not a problem file. Import it instead.")
    if isinstance(document, dict) and isinstance(start := document.get("start"), str) and start.strip():
        document["start"] = _standard_date(start.strip(), path)
    kept = _taken_warnings(document)
    try:
        problem = problem_from_dict(document, validated=validated)
    except ProblemError as error:
        raise InputError(f"{path}: {error}") from None
    found = [*_nulls(document), *([f"It is not UTF-8, and was read as {code_page}."] if code_page else [])]
    for each in found:
        logging.getLogger("clearway").warning("Warning: %s [%s]", each, path.name)
    return problem, gravest_first([*kept, *(Caution(path.name, each) for each in found)])


def _taken_warnings(document: Any) -> tuple[Caution, ...]:
    """Those that an import left in the file. A user's own field of that name stays where it is."""
    with suppress(msgspec.ValidationError, LookupError, TypeError):
        if warnings := msgspec.convert(document[_WARNINGS], tuple[Caution, ...]):
            del document[_WARNINGS]
            return warnings
    return ()


def _nulls(document: dict[str, Any]) -> Iterator[str]:
    """A null counts as a field left out, which for these is seldom what a missing value should mean."""
    lists = {key.strip().lower(): value for key, value in document.items()}
    for parts, field, meaning in _NULLS:
        records = (
            {key.strip().lower(): value for key, value in each.items()}
            for each in lists.get(parts) or ()
            if None in each.values()
        )
        if ids := [str(each.get("id")) for each in records if each.get(field, 0) is None]:
            what = f'{parts.capitalize()} whose "{field}" is null, taken as {meaning}'
            yield f"{what}: {len(ids):,} ({listing(ids, 4)})."


def _standard_date(text: str, path: Path) -> str:
    with suppress(ValueError):
        datetime.fromisoformat(text)
        return text
    try:
        return read_lone_date(text).isoformat()
    except ValueError as error:
        raise InputError(f'{path}: problem, start: "{text}" {error}') from None


def write_problem(path: Path, problem: Problem, warnings: Sequence[Caution] = ()) -> None:
    """One node or link a line, so that the file can be read, searched and compared."""
    document = problem_to_dict(problem)
    if warnings:
        document.setdefault(_WARNINGS, msgspec.to_builtins(list(warnings)))
    fields = (f"  {_encode(key)}: {_laid_out(value)}" for key, value in document.items())
    with replacing(path) as draft:
        draft.write_text("{\n" + ",\n".join(fields) + "\n}\n", encoding="utf-8", newline="\n")


def _laid_out(value: Any) -> str:
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n    " + ",\n    ".join(map(_encode, value)) + "\n  ]"
    return _encode(value)


def _encode(value: Any) -> str:
    return msgspec.json.format(msgspec.json.encode(value, enc_hook=_plain), indent=0).decode()


def _plain(number: Any) -> Any:
    """NumPy's numbers reach a problem from scripts."""
    return number.tolist()
