"""JSON as users write it, with the line and column of whatever is wrong."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from planner_app.errors import InputError
from planner_app.formats.limits import MAX_NESTING

_TOKEN = re.compile(r'(?P<text>"(?:[^"\\]|\\.)*+")(?P<colon>\s*:)?|[{}]|NaN|\d{310}')
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_ESCAPE = re.compile(r"\\ud[89ab]..\\ud[c-f]..|(?P<half>\\ud[89a-f]..)|\\.", re.IGNORECASE)
_HINTS = (
    (re.compile(r"//|/\*|#"), "JSON has no comments"),
    (re.compile("['“”‘’]"), 'text must be in straight double quotes (")'),
    (re.compile(r"\s*\Z"), "the file ends too soon; it may have been cut short"),
)


def parse_json(text: str, path: Path, *, lenient: bool = False) -> Any:
    """Refuses what `json` lets through to do harm later: halves of characters, repeated keys and NaN.

    `lenient` allows the last two, which GIS programs write.
    """
    if not text.strip():
        raise InputError(f"{path}: is empty.")
    _check_nesting(text, path)
    try:
        hooks: dict[str, Any] = {} if lenient else {"object_pairs_hook": _object, "parse_constant": _constant}
        document = json.loads(text, strict=False, **hooks)
    except json.JSONDecodeError as error:
        position, cause = error.pos, f"is not valid JSON: {_cause(error)}"
    except ValueError:
        position, cause = next(_faults(text))
    else:
        escapes = _ESCAPE.finditer(text) if "\\u" in text else ()
        if not (half := next((escape for escape in escapes if escape["half"]), None)):
            return document
        position, cause = half.start(), f"{half[0]} is only half of a character"
    line, column = text.count("\n", 0, position) + 1, position - text.rfind("\n", 0, position)
    raise InputError(f"{path}, line {line}, column {column}: {cause}.")


def _check_nesting(text: str, path: Path) -> None:
    unescaped = text.encode().replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE), np.uint8)
    is_quote = marks == ord('"')
    brackets = marks[~(is_quote | np.logical_xor.accumulate(is_quote))]
    depths = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1)).cumsum(dtype=np.int32)
    if depths.max(initial=0) > MAX_NESTING:
        raise InputError(f"{path}: is nested more than {MAX_NESTING} levels deep, which is the limit.")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise ValueError
    return fields


def _constant(name: str) -> float:
    """Python writes Infinity for an amount without limit, which is what it means here too."""
    if name == "NaN":
        raise ValueError
    return float(name)


def _faults(text: str) -> Iterator[tuple[int, str]]:
    """Where the hooks above gave up, since `json` does not tell them."""
    keys: list[set[str]] = []
    for token in _TOKEN.finditer(text):
        if token[0] == "{":
            keys.append(set())
        elif token[0] == "}":
            keys.pop()
        elif token["colon"]:
            key = json.loads(token["text"], strict=False)
            if key in keys[-1]:
                yield token.start(), f'"{key}" is given twice in one object'
            keys[-1].add(key)
        elif not token["text"]:
            yield token.start(), "NaN is not a number" if token[0] == "NaN" else "the number is too large"


def _cause(error: json.JSONDecodeError) -> str:
    before = error.doc[max(0, error.pos - 200) : error.pos + 1]
    if re.search(r",\s*[]}]\Z", before):
        return "there is a comma after the last item"
    if re.search(r":\s*-?\d+,\d\Z", before):
        return "a number needs a decimal point, not a comma, and no thousands separator"
    hints = (hint for pattern, hint in _HINTS if pattern.match(error.doc, error.pos))
    return next(hints, error.msg[0].lower() + error.msg[1:].removesuffix(" at"))
