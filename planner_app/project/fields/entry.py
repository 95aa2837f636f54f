"""A field's value as the text in a box or cell, and back.

number    1500   1,500   2.5   any        time   90 s   1 h 30 min   2:30 pm
rate      1800/h   30/min                 other  1.2 mi   500 ft   25 mph
amounts   water: 10; food: 5              curve  10: 5; 20: 30
profile   0: 10; 30: 0                    or     linear 0: 10; 30: 0        or    0: 1; 7: 3; every 24 h
profiles by commodity   light = 100 | heavy = 0: 50; 30: 0
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from planner_app.errors import InputError
from planner_app.numerals import read_number
from planner_app.project.fields import clock
from planner_app.project.fields.labels import PROBLEM, REQUIRED, Field
from planner_app.project.geometry.projection import METRES
from solver import Problem, Profile
from solver.model import Varying
from solver.model.fields import RATE, TIME
from solver.model.problem import SECONDS_PER_UNIT, Point
from solver.model.profile import scaled

_UNIT = r"(s|min|h|d)(?:ec|econd|ute|our|r|ay)?s?"
_DURATION_PART = re.compile(rf"([\d.,]+)\s*{_UNIT}\s*")
_EVERY = re.compile(r"(?i)[;,]?\s*(?:repeats?(?: every)?|every):?\s*(.+?)(?:\s+from\s+(.+))?$")
_RATE = re.compile(rf"(.*\d)\s*[a-z]*\s*(?:/|per)\s*{_UNIT}")
_MEASURE = re.compile(r"(.*\d)\s*([a-z/]+)")
_SIZES = {
    "m": {**METRES, "mile": METRES["mi"], "miles": METRES["mi"], "feet": METRES["ft"]},
    "km/h": {"km/h": 1, "kph": 1, "mph": METRES["mi"] / 1000},
}
_DURATIONS = ("transit", "step", "min_run")  # the times that are not moments


def value_text(field: Field, value: Any) -> str:
    if value == field.blank and field.kind != "choice":
        return ""
    if field.scale != 1:
        return value_text(field._replace(scale=1), scaled(value, field.scale))
    if isinstance(value, Profile):
        every = f"; every {number_text(value.repeat)}" if value.repeat else ""
        every += f" from {number_text(value.repeat_from)}" if value.repeat_from else ""
        return ("linear " if value.is_linear else "") + _pairs_text(value.points) + every
    if isinstance(value, dict) and field.kind == "profile":
        return " | ".join(f"{name} = {value_text(field, part) or 0}" for name, part in value.items())
    if isinstance(value, dict):
        return "; ".join(f"{name}: {number_text(part)}" for name, part in value.items())
    if isinstance(value, tuple):
        return _pairs_text(value)
    if isinstance(value, int | float):
        return number_text(value, figures=10 if field.name in ("x", "y") else 6)
    return clock.start_text(value) if field is PROBLEM["start"] else value or ""


def number_text(value: float, figures: int = 6) -> str:
    if value == math.inf:
        return "no limit"
    return f"{value:.0f}" if 10**figures <= abs(value) < 1e21 else f"{value + 0.0:.{figures}g}"


def read_value(field: Field, text: str, problem: Problem, *, decimal_comma: bool = False) -> Any:
    """The value that `text` stands for. Raises `InputError` with the cause alone if it is not allowed."""
    text = text.strip()
    if not text:
        if field.blank is REQUIRED:
            raise InputError("must not be empty")
        return field.blank
    if field.kind == "node":
        return _node_id(text, problem)
    if field is PROBLEM["start"]:
        return clock.read_start(text)
    if field.name in _DURATIONS and field.kind == "number" and clock.is_clock_time(text):
        raise InputError("must be a length of time, like 1 h 30 min")
    if field.kind in ("text", "choice"):
        return _checked(field, text)
    reader = Numbers(problem, decimal_comma)
    value: Any
    if field.kind == "curve":
        value = tuple((reader.read(amount, field.unit), reader.read(cost)) for amount, cost in _pairs(text))
    elif field.kind == "amount" and ":" in text and not (field.unit == TIME and clock.is_clock_time(text)):
        value = {name: reader.read(part, field.unit) for name, part in _pairs(text)}
    elif field.kind == "profile" and field.by_commodity and "=" in text:
        parts = (part.partition("=") for part in text.split("|"))
        value = {name.strip(): _varying(part.strip(), field, reader) for name, _, part in parts}
    elif field.kind == "profile":
        value = _varying(text, field, reader)
    else:
        value = reader.read(text, field.unit, field.scale)
    return _checked(field, value)


def fault_in(field: Field, value: Any) -> str | None:
    """Why `field` cannot have `value`."""
    return field.rule(value) if field.rule else None


class Numbers:
    """Reads numbers as people and spreadsheets write them. Only 1,500 and 1.500 need the convention."""

    def __init__(self, problem: Problem, decimal_comma: bool) -> None:
        self._problem, self._time_unit, self._decimal_comma = problem, problem.time_unit, decimal_comma

    def read(self, text: str, unit: str = "", scale: float = 1) -> float:
        """In the stored `unit`. A number that names no unit of its own is `scale` times that."""
        plain = text.strip().lower()
        if unit == TIME and clock.is_clock_time(plain):
            return clock.time_from_start(plain, self._problem)
        if unit in _SIZES and (measure := _MEASURE.fullmatch(plain)) and measure[2] in _SIZES[unit]:
            return self._number(measure[1]) * _SIZES[unit][measure[2]]
        if unit == TIME and plain and not _DURATION_PART.sub("", plain):
            parts = _DURATION_PART.findall(plain)
            return sum(self._number(count) * self._length_of(name) for count, name in parts)
        if unit == RATE and (rate := _RATE.fullmatch(plain)):
            return self._number(rate[1]) / self._length_of(rate[2])
        return self._number(text.strip()) / scale

    def _length_of(self, unit: str) -> float:
        if self._time_unit == "step":
            raise InputError(f"cannot be in “{unit}”, because this project counts abstract steps")
        return SECONDS_PER_UNIT[unit] / SECONDS_PER_UNIT[self._time_unit]

    def _number(self, text: str) -> float:
        # Values are shown with a point, so a lone point is never a thousands separator here.
        mark, digits = "," if self._decimal_comma and "," in text else ".", text.removesuffix("%").strip()
        with suppress(ValueError):
            if not math.isnan(value := read_number(digits, mark, largest=math.inf)):
                return value / 100 if text.endswith("%") else value
        raise InputError(f"must be a number, not “{text}”")


def _varying(text: str, field: Field, reader: Numbers) -> Varying:
    if ":" not in text:
        return reader.read(text, field.unit, field.scale)
    repeat, start = None, 0.0
    if every := _EVERY.search(text):
        text, repeat, start = (
            text[: every.start()],
            reader.read(every[1], TIME),
            reader.read(every[2] or "0", TIME),
        )
    pairs = _pairs(re.sub(r"(?i)^(linear|steps)", "", text))
    points = tuple(
        (reader.read(time, TIME), reader.read(level, field.unit, field.scale)) for time, level in pairs
    )
    return Profile(points, text.lower().startswith("linear"), repeat, start)


def _checked(field: Field, value: Any) -> Any:
    if cause := fault_in(field, value):
        raise InputError(cause)
    if field.name == "crs":
        return _coordinate_system(value)
    return value


def _coordinate_system(text: str) -> str:
    import pyproj

    name = f"EPSG:{text}" if text.isdigit() else text
    try:
        pyproj.CRS(name)
    except pyproj.exceptions.CRSError:
        raise InputError(f"must be a known system like EPSG:4326, not “{text}”") from None
    return name


def _node_id(text: str, problem: Problem) -> str:
    if text in problem.node_index:
        return text
    named = [node.id for node in problem.nodes if node.name.casefold() == text.casefold()]
    if len(named) != 1:
        raise InputError(f"must name one node, but {len(named) or 'none'} are called “{text}”")
    return named[0]


def _pairs(text: str) -> Iterator[tuple[str, str]]:
    for pair in filter(str.strip, re.split(r";|,\s+(?=[^:;,]+:)", text)):
        first, _, second = pair.rpartition(":")
        if not (first.strip() and second.strip()):
            raise InputError(f"needs pairs with a colon between and a semicolon after; not “{pair.strip()}”")
        yield first.strip(), second.strip()


def _pairs_text(points: tuple[Point, ...]) -> str:
    return "; ".join(f"{number_text(first)}: {number_text(second)}" for first, second in points)
