"""The JSON problem file."""

import logging
import re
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
from solver import Problem, ProblemError, problem_from_dict, problem_to_dict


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
    """Raises `InputError`. With `validated` off only types are checked, so unfinished work can be opened."""
    text, code_page = read_text(path)
    document = parse_json(text, path)
    if isinstance(document, dict) and document.get("type") == "FeatureCollection":
        raise InputError(f"{path}: is GeoJSON, not a problem file. Import it instead.")
    if isinstance(document, dict) and isinstance(start := document.get("start"), str) and start.strip():
        document["start"] = _standard_date(start.strip(), path)
    try:
        problem = problem_from_dict(document, validated=validated)
    except ProblemError as error:
        raise InputError(f"{path}: {error}") from None
    if code_page:
        logging.getLogger(__name__).warning("%s is not UTF-8; it was read as %s.", path, code_page)
    return problem


def _standard_date(text: str, path: Path) -> str:
    with suppress(ValueError):
        datetime.fromisoformat(text)
        return text
    try:
        return read_lone_date(text).isoformat()
    except ValueError as error:
        raise InputError(f'{path}: problem, start: "{text}" {error}') from None


def write_problem(path: Path, problem: Problem) -> None:
    """One node or link a line, so that the file can be read, searched and compared."""
    fields = (f"  {_encode(key)}: {_laid_out(value)}" for key, value in problem_to_dict(problem).items())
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
