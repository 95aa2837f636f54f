"""Link tables with columns for each direction of a street, as traffic models keep them."""

import numpy as np

from planner_app.formats.tabular import columns
from planner_app.formats.tabular.columns import Field, spellings
from planner_app.formats.tabular.table import Table
from solver.reachability import Mask

MEASURED = (columns.SPEED, columns.TIME, columns.CAPACITY, columns.LANES)

_SIDES = ("ab ba", "ft tf", "fwd bwd", "fwd rev", "fw bw", "forward backward", "forward reverse")


def has_two_sides(table: Table) -> bool:
    return any(_sided_columns(table, field) for field in MEASURED)


def columns_of(table: Table, field: Field, skip: frozenset[str]) -> tuple[str | None, str | None]:
    """For the direction in which a row is given, and for the way back."""
    if table.reading.travel == "walking":
        return (column := table.pick(field._replace(like=""), propose=False)), column
    sided = _sided_columns(table, field)
    if sided is None or skip.intersection(sided):
        column = table.pick(field)
        return (None, None) if column in skip else (column, column)
    back = Field(f"{field.key}-back", f"{field.label} of the way back", ())
    along = table.pick(field, proposed=sided[0])
    has_own_back = along == sided[0] or table.reading.is_answered(back.key)
    return along, table.pick(back, proposed=sided[1]) if has_own_back else along


def _sided_columns(table: Table, field: Field) -> tuple[str, str] | None:
    """Such as capacity_ab and capacity_ba, or FT_LANES and TF_LANES."""
    named = {spelling: column for column in table.columns for spelling in spellings(column)}
    for heading in field.headings:
        for marks in map(str.split, _SIDES):
            for pattern in (heading + "{}", "{}" + heading):
                along, against = (named.get(pattern.format(mark)) for mark in marks)
                if along and against:
                    return along, against
    return None


def is_shut_by(table: Table, own: tuple[str | None, ...], other: tuple[str | None, ...]) -> Mask:
    """A direction with 0 lanes or capacity; or, with no column of directions, with no values of its own."""
    sided = [pair for pair in zip(own, other, strict=True) if pair[0] != pair[1]]
    is_blank, is_other_blank = (
        np.all([[not cell for cell in table.texts(pair[side])] for pair in sided], axis=0) for side in (0, 1)
    )
    zeros = [table.numbers(column, unlimited=True) == 0 for column in own[2:] if column not in other]
    return np.any([*zeros, is_blank & ~is_other_blank & (not table.picked.get(columns.DIRECTION))], axis=0)
