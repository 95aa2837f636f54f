"""Records from a script, with the plain numbers and tuples that can be compared, hashed and stored."""

from typing import Any, TypeVar

import msgspec

from planner_app.errors import InputError

Record = TypeVar("Record", bound=msgspec.Struct)


def plain(record: Record, *, only_for_numpy: bool = False) -> Record:
    """NumPy's numbers and arrays become Python's, and lists tuples.

    With `only_for_numpy`, a record that holds nothing of NumPy's is given back as it is.
    """
    has_numpy = False

    def listed(value: Any) -> Any:
        nonlocal has_numpy
        has_numpy = True
        if not hasattr(value, "tolist"):
            raise InputError(
                f"{type(record).__name__}: a {type(value).__name__} cannot be one of its values."
            )
        return value.tolist()

    fields = msgspec.to_builtins(record, builtin_types=(bytes,), enc_hook=listed)
    try:
        return msgspec.convert(fields, type(record)) if has_numpy or not only_for_numpy else record
    except msgspec.ValidationError as error:
        raise InputError(f"{type(record).__name__}: {error}") from None
