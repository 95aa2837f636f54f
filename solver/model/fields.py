"""A field is declared once, on its record: `capacity: Annotated[Varying, Held(limit, RATE)]`.

The type says whether it may vary over time or by commodity, and `Held` gives its rule and its unit.
Validation, the problem file, changes of the time unit, exports and the inspector all follow from that.
"""

from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, TypeVar, Union, get_args, get_origin, get_type_hints

import msgspec

from solver.model import rules
from solver.model.profile import Profile, scaled, stretched

Record = TypeVar("Record", bound=msgspec.Struct)
Form = Literal["text", "choice", "flag", "node", "nodes", "number", "amount", "profile", "curve", "other"]

TIME, AMOUNT, RATE, MONEY = "{time}", "{amount}", "{amount}/{time}", "{money}"
"""Units, with the problem's own words left to be filled in. Others are built from these, or are plain."""

NODE_ID = "node"
"""In place of a unit, for text that names a node."""


class Held(NamedTuple):
    """What a field's values are held to."""

    rule: rules.Rule | None = None
    """For one plain value. It is applied to each point of a profile and to each commodity."""
    unit: str = ""
    """For a curve, that of its first column."""
    may_start_late: bool = False
    """Whether its profile may begin after time 0."""
    by_commodity: bool = False
    """Whether each commodity may have a profile of its own, which msgspec's types cannot say."""


class Parts(dict[str, Any]):
    """Such profiles by commodity, as they are handed to `converted`."""


class Declaration(NamedTuple):
    """All that follows from how a field is declared."""

    name: str
    key: str
    """Its name in files."""
    type: Any
    default: Any
    form: Form
    unit: str
    rule: rules.Rule | None
    """For the whole value."""
    by_commodity: bool = False

    @property
    def time_power(self) -> int:
        """1 for a time, -1 for a rate, 0 for what does not change with the time unit."""
        return self.unit.count(TIME) - 2 * self.unit.count(f"/{TIME}")

    @property
    def choices(self) -> tuple[str, ...]:
        return get_args(self.type) if self.form == "choice" else ()


@cache
def declarations(kind: type[msgspec.Struct]) -> dict[str, Declaration]:
    """By name. A number without `Held` is an error, since it would miss a change of the time unit."""
    hints = get_type_hints(kind, include_extras=True)
    return {field.name: _declared(kind, field, hints[field.name]) for field in msgspec.structs.fields(kind)}


def _declared(kind: type, field: msgspec.structs.FieldInfo, hint: Any) -> Declaration:
    hint, held = get_args(hint) if get_origin(hint) is Annotated else (hint, None)
    types = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    if held is None and float in types:
        raise TypeError(f"{kind.__name__}.{field.name} needs Annotated[..., Held(rule, unit)]")
    rule, unit, may_start_late, by_commodity = held or Held()
    by_commodity |= dict[str, float] in types
    form = _form(types, unit)
    if form == "choice":
        rule = rules.one_of(get_args(hint))
    if rule and Profile in types:
        rule = rules.over_time(rule, may_start_late=may_start_late)
    if rule and by_commodity:
        rule = rules.by_commodity(rule)
    if rule and Profile in types and float not in types:
        rule = rules.in_steps(rule)
    if rule and NoneType in types:
        rule = rules.optional(rule)
    default = field.default if field.default_factory is msgspec.NODEFAULT else field.default_factory()
    unit *= unit != NODE_ID
    return Declaration(field.name, field.encode_name, hint, default, form, unit, rule, by_commodity)


def _form(types: tuple[Any, ...], unit: str) -> Form:
    forms: dict[Form, bool] = {
        "node": unit == NODE_ID and str in types,
        "nodes": unit == NODE_ID,
        "profile": Profile in types,
        "amount": float in types and dict[str, float] in types,
        "number": float in types or int in types,
        "flag": bool in types,
        "choice": get_origin(types[0]) is Literal,
        "text": str in types,
        "curve": types[0] == tuple[tuple[float, float], ...],
    }
    return next((form for form, fits in forms.items() if fits), "other")


def converted(values: dict[str, Any], kind: type[Record], *, strict: bool = True) -> Record:
    """As `msgspec.convert`, also where a value is `Parts`."""
    if Parts not in map(type, values.values()):
        return msgspec.convert(values, kind, strict=strict)
    split = {name: parts for name, parts in values.items() if isinstance(parts, Parts)}
    # Each part goes through the record itself, so that an error names the field.
    plain = values | dict.fromkeys(split, 0)
    changes = {
        name: {
            good: getattr(converted(plain | {name: part}, kind, strict=strict), name)
            for good, part in parts.items()
        }
        for name, parts in split.items()
    }
    return msgspec.structs.replace(converted(plain, kind, strict=strict), **changes)


def retimed(record: Record, factor: float) -> Record:
    """The record, and the records within it, with each time `factor` times as many units."""
    changes = {
        field.name: _retimed(value, field, factor)
        for field in _timed_fields(type(record))
        if (value := getattr(record, field.name))
    }
    return msgspec.structs.replace(record, **changes) if changes else record


@cache
def _timed_fields(kind: type[msgspec.Struct]) -> list[Declaration]:
    return [
        each for each in declarations(kind).values() if each.time_power or each.form in ("profile", "other")
    ]


def _retimed(value: Any, field: Declaration, factor: float) -> Any:
    if isinstance(value, dict) and field.form != "other":
        return {name: _retimed(part, field, factor) for name, part in value.items()}
    if field.form == "curve":
        return tuple((scaled(first, factor**field.time_power), second) for first, second in value)
    if field.time_power or field.form == "profile":
        return scaled(stretched(value, factor), factor**field.time_power)
    if isinstance(value, msgspec.Struct):
        return retimed(value, factor)
    return tuple(_retimed(part, field, factor) for part in value) if isinstance(value, tuple) else value
