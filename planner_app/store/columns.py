"""Column types that give back exactly the value that they were given, valid or not."""

import json
import zlib
from collections.abc import Callable
from typing import Any

import msgspec
import numpy as np
from sqlalchemy import Dialect, LargeBinary, Text, TypeDecorator
from sqlalchemy.types import UserDefinedType

from solver import Profile
from solver.model.document import read_profile, spelt_profile

_RICH = (Profile, dict)

# Unlike msgspec's, Python's JSON keeps infinities, which stand for "no limit".
_to_json = json.JSONEncoder(separators=(",", ":"), ensure_ascii=False).encode


class Number(UserDefinedType[Any]):
    """A number. NaN, which SQLite would turn into NULL, and the richer values of subclasses are JSON."""

    cache_ok = True

    def get_col_spec(self, **options: Any) -> str:
        return "REAL"

    def bind_processor(self, dialect: Dialect) -> Callable[[Any], Any]:
        def write(value: Any) -> Any:
            if value is None or (type(value) is float and value == value):
                return value
            if isinstance(value, _RICH):
                return _to_json(_plain(self.spelt(value)))
            return float(value) if value == value else "NaN"

        return write

    def result_processor(self, dialect: Dialect, coltype: object) -> Callable[[Any], Any]:
        return lambda value: self.read(json.loads(value)) if type(value) is str else value

    def spelt(self, value: Any) -> Any:
        return value

    def read(self, value: Any) -> Any:
        return value


class NumberOrProfile(Number):
    """A number, or a profile or one for each commodity as a problem file spells them."""

    cache_ok = True

    def spelt(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {name: self.spelt(part) for name, part in value.items()}
        return spelt_profile(value) if isinstance(value, Profile) else value

    def read(self, value: Any) -> Any:
        return read_profile(value) if isinstance(value, dict) else value


class Json(TypeDecorator[Any]):
    """Lists, dictionaries and structs, read back as plain lists and dictionaries."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: Any, dialect: Dialect) -> str | None:
        return None if value is None else "[]" if value == () else _to_json(_plain(value))

    def process_result_value(self, value: str | None, dialect: Dialect) -> Any:
        return None if value is None else () if value == "[]" else json.loads(value)


class Array(TypeDecorator[Any]):
    """Little-endian numbers, compressed with zlib, whose checksum also reveals damage."""

    impl = LargeBinary
    cache_ok = True

    def __init__(self, dtype: str) -> None:
        super().__init__()
        self.dtype = dtype

    def process_bind_param(self, value: Any, dialect: Dialect) -> bytes:
        return zlib.compress(np.ascontiguousarray(value, self.dtype).data, level=1)

    def process_result_value(self, value: Any, dialect: Dialect) -> Any:
        return np.frombuffer(zlib.decompress(value), self.dtype)


def _plain(value: Any) -> Any:
    return msgspec.to_builtins(value, enc_hook=_from_outside)


def _from_outside(value: Any) -> Any:
    """NumPy's numbers as Python's; anything else that a script has put in `extra`, as text."""
    return value.tolist() if hasattr(value, "tolist") else str(value)
