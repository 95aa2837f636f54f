"""Remembering the last few results of a function whose arguments are too large to hash at every edit."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Generic, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Value = TypeVar("Value")

_KEPT = 4


class Same(Generic[Value]):
    """An argument that equals only itself, where even comparing would take too long."""

    def __init__(self, value: Value) -> None:
        self.value = value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Same) and other.value is self.value


def remembered(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Arguments are compared with ==, which is quick for lists that share their items."""
    recent: list[tuple[Any, Result]] = []

    @wraps(function)
    def recall(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        nonlocal recent
        key = (arguments, options)
        found = next((entry for entry in recent if entry[0] == key), None)
        found = found or (key, function(*arguments, **options))
        recent = [found, *(entry for entry in recent if entry is not found)][:_KEPT]
        return found[1]

    return recall
