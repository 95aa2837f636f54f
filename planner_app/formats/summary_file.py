"""summary.json: all that a plan says apart from its link flows."""

import json
from pathlib import Path
from typing import Any, get_args

import msgspec

from planner_app.atomic import replacing
from planner_app.errors import InputError
from planner_app.formats.json_text import parse_json
from planner_app.formats.text import read_text
from solver import Flows, Plan, Problem
from solver.model import Leg, Shortfall, Status
from solver.model.order import Order


class _Summary(msgspec.Struct, omit_defaults=True):
    """Fields of `Plan`, under the same names. Each may be absent or null."""

    status: Status
    horizon: float | None = None
    moved: float | None = None
    cost: float | None = None
    lower_bound: float | None = None
    solve_seconds: float | None = None
    step: float | None = None
    method: str | None = None
    notes: tuple[str, ...] | None = None
    terminals: dict[str, float] | None = None
    stranded: dict[str, float] | None = None
    reasons: dict[str, str] | None = None
    violated_set: tuple[str, ...] | None = None
    cut_links: tuple[str, ...] | None = None
    cut_sources: tuple[str, ...] | None = None
    bounds: tuple[tuple[float, float], ...] | None = None
    route: tuple[Leg, ...] | None = None
    shortfalls: tuple[Shortfall, ...] | None = None
    order: Order | None = None


_FIELDS = _Summary.__struct_fields__


def write_summary(path: Path, problem: Problem, plan: Plan) -> None:
    fields = {name: _plain(getattr(plan, name)) for name in _FIELDS if name != "order" or plan.order}
    fields |= {"name": problem.name, "task": problem.task.kind, "time_unit": problem.time_unit}
    with replacing(path) as draft:
        # ASCII, so that a script reads it rightly whatever its default encoding.
        draft.write_text(json.dumps(fields, indent=1) + "\n", encoding="ascii")


def read_summary(path: Path, flows: Flows) -> Plan:
    try:
        summary = msgspec.convert(parse_json(read_text(path).text, path), _Summary, strict=False)
    except msgspec.ValidationError as error:
        cause, _, field = str(error).replace("`", "").partition(" - at $.")
        if field == "status":
            cause = f"must be one of {', '.join(get_args(Status))}"
        raise InputError(f"{path}{field and ', '}{field}: {cause[0].lower()}{cause[1:]}.") from None
    if summary.step is not None and not 0 < summary.step < float("inf"):
        raise InputError(f"{path}, step: must be more than 0, not {summary.step:g}.")
    given = {name: value for name in _FIELDS if (value := getattr(summary, name)) is not None}
    return Plan(**given, flows=flows)


def _plain(value: Any) -> Any:
    """As `json` takes it, with whole numbers written without a point."""
    if isinstance(value, msgspec.Struct):
        value = msgspec.structs.asdict(value)
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(each) for each in value]
    if value is None or isinstance(value, str):
        return value
    number = float(value)
    if abs(number) == float("inf"):
        return str(number)  # JSON has no such number
    return int(number) if number.is_integer() and abs(number) < 2**53 else number
