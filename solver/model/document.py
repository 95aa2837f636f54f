"""A problem as the plain dictionaries and lists of a problem file, and back.

msgspec checks the types. This module adds the file's spellings ("any", profiles), and turns type
errors into messages that name the node or link and the field.

An older file may hold a user's own field under a name that we have taken since, or under one like it.
So a later field, one that is declared after `extra`, is read only under its exact name and with a value
of its own type. Anything else stays the user's.
"""

import difflib
import json
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from itertools import compress
from operator import attrgetter, ne
from typing import Any, TypeVar

import msgspec

from solver.model.faults import Fault, ProblemError, Subject
from solver.model.fields import Declaration, Parts, converted, declarations
from solver.model.problem import Link, Node, Problem, Task
from solver.model.profile import Profile
from solver.model.validation import validate

FORMAT = "clearway/1"
_OWN = "own:"
"""Written before the name of a user's field that would be taken for one of ours."""

Record = TypeVar("Record", Node, Link, Task, Problem)

_EXPECTED = {
    "profile": 'a number, {"steps": [[time, value], ...]} or {"linear": [[time, value], ...]}, '
    'perhaps with "repeat": a time',
    "amount": 'a number, "any", or a number for each commodity',
    "number": "a number",
    "flag": "true or false",
    "text": "text",
    "node": "text",
    "nodes": "a list of node ids",
    "curve": "a list of pairs of numbers",
}


def problem_from_dict(document: Mapping[str, Any], *, validated: bool = True) -> Problem:
    """Read the contents of a problem file; raises `ProblemError`.

    With `validated` off only the types are checked, so that unfinished work can be opened.
    """
    if not isinstance(document, Mapping):
        raise ProblemError(Fault("problem", "", "", 'must be an object with "nodes" and "links"'))
    fields = _with_standard_keys(document, Problem, "problem", "")
    version = str(fields.pop("format", FORMAT)).strip().lower()
    if version != FORMAT:
        raise ProblemError(Fault("problem", "", "format", f'is "{version}"; this version reads "{FORMAT}"'))
    if "nodes" not in fields:
        raise ProblemError(Fault("problem", "", "nodes", "is missing"))
    nodes = _read_records(fields.pop("nodes"), Node, "node")
    links = _read_records(fields.pop("links", []), Link, "link")
    task = read_record(fields.pop("task", {}), Task, "task")
    problem = msgspec.structs.replace(
        read_record(fields, Problem, "problem"), nodes=nodes, links=links, task=task
    )
    if validated:
        validate(problem)
    return problem


def problem_to_dict(problem: Problem) -> dict[str, Any]:
    """The contents of a problem file, without the fields that have their default."""
    return {
        "format": FORMAT,
        "time_unit": problem.time_unit,
        **write_record(msgspec.structs.replace(problem, nodes=(), links=(), task=Task())),
        "task": {"kind": problem.task.kind, **write_record(problem.task)},
        "nodes": [write_record(node) for node in problem.nodes],
        "links": [write_record(link) for link in problem.links],
    }


def read_record(record: Any, kind: type[Record], subject: Subject, position: int | None = None) -> Record:
    """One node, link or task from its spelling in a file. Unknown fields are kept in `extra`."""
    name = "" if position is None else f"number {position}"
    if not isinstance(record, Mapping):
        raise ProblemError(Fault(subject, name, "", f"must be an object, not {_shown(record)}"))
    name = str(record.get("id", name))
    known = _fields(kind)
    given = _with_standard_keys(record, kind, subject, name)
    fields = {
        key: _read_value(known[key], value) for key, value in given.items() if _is_ours(kind, key, value)
    }
    if len(fields) < len(given):
        fields["extra"] = {_own_name(kind, key): value for key, value in given.items() if key not in fields}
    try:
        return converted(fields, kind, strict=False)
    except msgspec.ValidationError as error:
        if missing := re.fullmatch(r"Object missing required field `(\w+)`", str(error)):
            raise ProblemError(Fault(subject, name, missing[1], "is missing")) from None
        field = re.findall(r"`\$\.(\w+)", str(error))[-1]
        expected = _EXPECTED.get(known[field].form, f"one of {', '.join(known[field].choices)}")
        expected = "a whole number" if known[field].type == int | None else expected
        cause = f"must be {expected}; not {_shown(given[field])}"
        raise ProblemError(Fault(subject, name, field, cause)) from None


def write_record(record: Node | Link | Task | Problem) -> dict[str, Any]:
    keys, defaults, values_of = _columns(type(record))
    values = values_of(record)
    given = compress(zip(keys, values, strict=True), map(ne, values, defaults))
    written = {key: value if type(value) is str else write_value(value) for key, value in given}
    for key, value in (record.extra or {}).items():
        is_taken = key in later_fields(type(record)) and (
            key in written or _is_ours(type(record), key, value)
        )
        written.setdefault(_OWN + key if is_taken else key, value)
    return written


def unread_fields(problem: Problem) -> Iterator[str]:
    """A sentence for each name under which the user may have meant one of our later fields."""
    groups: dict[str, Sequence[Any]] = {
        "The task": (problem.task,),
        "Node": problem.nodes,
        "Link": problem.links,
    }
    for subject, records in groups.items():
        holders = {key: record for record in reversed(records) if record.extra for key in record.extra}
        for key, record in holders.items():
            kind: Any = type(record)
            if ours := difflib.get_close_matches(str(key).lower(), later_fields(kind), n=1, cutoff=0.85):
                place = f'{subject} "{record.id}"' if records is not groups["The task"] else subject
                yield (
                    f'{place} has "{key}": {_shown(record.extra[key])}. That is kept as your own field, '
                    f"and not read as {ours[0]}."
                )


def write_value(value: Any) -> Any:
    """A field's value as a problem file spells it."""
    if isinstance(value, float):
        return "any" if value == math.inf else int(value) if value.is_integer() else float(value)
    if isinstance(value, tuple | list):
        return [write_value(part) for part in value]
    if isinstance(value, Profile):
        return write_value(spelt_profile(value))
    if isinstance(value, dict):
        return {name: write_value(part) for name, part in value.items()}
    return value


def _read_records(records: Any, kind: type[Record], subject: Subject) -> tuple[Record, ...]:
    if not isinstance(records, list | tuple):
        raise ProblemError(Fault("problem", "", f"{subject}s", f"must be a list, not {_shown(records)}"))
    return tuple(read_record(record, kind, subject, number) for number, record in enumerate(records, 1))


@cache
def _fields(kind: type[msgspec.Struct]) -> dict[str, Declaration]:
    return {field.key: field for field in declarations(kind).values() if field.name != "extra"}


@cache
def _columns(kind: Any) -> tuple[list[str], list[Any], Callable[[Any], tuple[Any, ...]]]:
    """The keys, their defaults and a reader of all values at once, since a city has 100,000 records."""
    fields = _fields(kind).values()
    names = [field.name for field in fields]
    return [field.key for field in fields], [field.default for field in fields], attrgetter(*names)


@cache
def later_fields(kind: Any) -> frozenset[str]:
    keys = [field.key for field in declarations(kind).values()]
    return frozenset(keys[keys.index("extra") + 1 :])


def _is_ours(kind: type[msgspec.Struct], key: str, value: Any) -> bool:
    if key not in later_fields(kind):
        return key in _fields(kind)
    match _fields(kind)[key], value:
        case field, Mapping() if field.form == "profile":
            return not {"steps", "linear"}.isdisjoint(str(shape).strip().lower() for shape in value)
        case field, int() | float() if field.form == "number":
            return not isinstance(value, bool)
    try:
        msgspec.convert(value, _fields(kind)[key].type)
    except msgspec.ValidationError:
        return False
    return True


def _own_name(kind: type[msgspec.Struct], key: Any) -> Any:
    return name if (name := str(key).removeprefix(_OWN)) in later_fields(kind) else key


def _with_standard_keys(
    record: Mapping[str, Any], kind: type[msgspec.Struct], subject: Subject, name: str
) -> dict[str, Any]:
    """Fields under their standard names, without those that are null."""
    known = _fields(kind)
    fields: dict[str, Any] = {}
    for key, value in record.items():
        standard, misspelt = (key, False) if key in known else _standard_key(str(key), kind)
        if misspelt and standard not in record:
            # Ignoring "capcity" would quietly give a road no limit.
            raise ProblemError(Fault(subject, name, key, f'is not a known field; did you mean "{standard}"?'))
        if misspelt or (standard != key and standard in record):
            standard = key
        if value is not None:
            fields[standard] = value
    return fields


@cache
def _standard_key(key: str, kind: type[msgspec.Struct]) -> tuple[str, bool]:
    """The field that a key stands for, and whether it is misspelt beyond letter case and spaces."""
    known = [name for name in _fields(kind) if name not in later_fields(kind)] + ["format"] * (
        kind is Problem
    )
    plain = re.sub(r"[\s-]+", "_", key.strip().lower())
    if plain in known:
        return plain, False
    near = difflib.get_close_matches(plain, [name for name in known if len(name) > 4], n=1, cutoff=0.82)
    return (near[0], True) if near else (key, False)


def _read_value(field: Declaration, value: Any) -> Any:
    match field.form, value:
        case "text" | "node", int() if type(value) is int:
            return f"EPSG:{value}" if field.name == "crs" else str(value)
        case "nodes", list():
            return [str(node_id) if type(node_id) is int else node_id for node_id in value]
        case "choice", str():
            return value.strip().lower()
        case "profile", Mapping():
            return read_profile(value, by_commodity=field.by_commodity)
        case "amount", Mapping():
            return {name: _quantity(part) for name, part in value.items()}
        case "profile" | "amount" | "number", str():
            return _quantity(value)
    return value


def spelt_profile(profile: Profile) -> dict[str, Any]:
    timing = {"repeat": profile.repeat, "repeat_from": profile.repeat_from or None}
    points = {"linear" if profile.is_linear else "steps": profile.points}
    return points | {key: time for key, time in timing.items() if time is not None}


def read_profile(value: Mapping[str, Any], *, by_commodity: bool = True) -> Any:
    """Arguments for `Profile`, or `Parts`; None where the shape is wrong, which msgspec then reports."""
    given = {str(key).strip().lower(): part for key, part in value.items()}
    is_split = not any(isinstance(part, list | tuple) for part in value.values())
    if by_commodity and is_split and given.keys().isdisjoint(("steps", "linear")):
        return Parts(
            (name, read_profile(part, by_commodity=False) if isinstance(part, Mapping) else part)
            for name, part in value.items()
        )
    timing = {key: given.pop(key) for key in ("repeat", "repeat_from") if key in given}
    try:
        ((shape, points),) = given.items()
        points = [(time, _quantity(level)) for time, level in points]
        return {"points": points, "is_linear": {"steps": False, "linear": True}[shape], **timing}
    except (KeyError, TypeError, ValueError):
        return None


def _quantity(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    return math.inf if value.strip().lower() == "any" else value.strip()


def _shown(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False, default=str)
    return text if len(text) <= 60 else f"{text[:57]}..."
