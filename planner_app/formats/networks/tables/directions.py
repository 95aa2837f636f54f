"""Which ways each row of a link table is open, in the many spellings of that."""

import re

import numpy as np

from planner_app.formats.networks.tables.measures import Conventions
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.columns import spellings
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import words_of
from planner_app.numerals import BLANKS
from solver.model import Floats

FORWARD, BOTH, BACKWARD = 1, 0, -1

_YES = ("yes", "y", "true", "t", "1", "wahr", "vrai", "ja", "oui", "x")
_NO = ("no", "n", "false", "f", "0", "falsch", "faux", "nein", "non")
_PLAIN = {
    **dict.fromkeys(("oneway", "forward", "ft", "ab", "indirection", "with"), FORWARD),
    **dict.fromkeys(("twoway", "both", "b", "2", "bothdirections", "bidirectional", "alternating"), BOTH),
    **dict.fromkeys(("reversible", "truefalse", "falsetrue"), BOTH),
    **dict.fromkeys(("-1", "reverse", "backward", "tf", "ba", "inoppositedirection", "against"), BACKWARD),
}
_COMPASS = {
    spelling: step
    for name, step in {"north": (0, 1), "east": (1, 0), "south": (0, -1), "west": (-1, 0)}.items()
    for spelling in (name, f"{name}bound", f"{name[0]}b")
}


def read_directions(
    table: Table, said: Conventions, bearings: Floats | None, *, may_be_implied: bool
) -> list[int | None]:
    """None where only the kind of road can tell, as on a roundabout."""
    reading = table.reading
    if reading.travel == "walking" and not (reading.is_answered("direction") or reading.is_answered("ways")):
        return [BOTH] * len(table)
    column = table.pick(columns.DIRECTION, proposed=_likely_column(table), propose=False)
    meanings = _meanings(table, column) if column else {}

    def understood(text: str) -> str:
        if (word := _word(text)) and word not in meanings:
            raise ValueError("is not a direction; use one-way, two-way or reverse")
        return word

    words = table.parsed(column, understood, "")
    default: int | None = None
    if not all(words):
        usual = "one-way" if said.is_directed else "two-way"
        answer = reading.choose("ways", "Links are", usual, ("one-way", "two-way"))
        default = FORWARD if answer == "one-way" else None if may_be_implied else BOTH
        if (said.is_direction_guessed or column) and default is not None:
            reading.assume("ways", f"Links that state no direction are {answer}.")
    ways = [meanings.get(word, default) for word in words]
    if bearings is not None:
        for row, word in enumerate(words):
            if word in _COMPASS and np.dot(_COMPASS[word], bearings[row]) < 0:
                ways[row] = BACKWARD
    return ways


def _likely_column(table: Table) -> str | None:
    """A column headed "direction" may hold other things, such as bearings."""
    column = table.find(*columns.DIRECTION.headings)
    if column is None or spellings(column)[0] not in ("dir", "direction"):
        return column
    first = _word(next(filter(None, table.texts(column)), ""))
    return column if first in _meanings(table, column) else None


def _meanings(table: Table, column: str) -> dict[str, int]:
    says_two_way = spellings(column)[0] in ("twoway", "bidirectional")
    meanings = {
        **dict.fromkeys(_YES, BOTH if says_two_way else FORWARD),
        **dict.fromkeys(_NO, FORWARD if says_two_way else BOTH),
        **dict.fromkeys(_COMPASS, FORWARD),
        **_PLAIN,
    }
    # Beside B for both, F and T stand for from and to rather than false and true.
    if {"B", "b"} & {*table.texts(column)} or table.find("fclass") or "travel" in spellings(column)[0]:
        meanings |= {"f": FORWARD, "t": BACKWARD}
    return meanings


def _word(text: str) -> str:
    text = text.replace("−", "-").replace("–", "-")
    if re.fullmatch(r"-\s?1([.,]0+)?|\(1\)|1-", text):
        return "-1"
    return "" if text.casefold() in BLANKS else "".join(words_of(re.sub(r"[.,]0+$", "", text)))
