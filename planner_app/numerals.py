"""Numbers as people and spreadsheets in any country write them, whether typed, pasted or imported."""

import math
import re
from collections.abc import Iterable

BLANKS = frozenset(("", "null", "none", "nan", "na", "n/a", "#n/a", "<null>", "-", "–", "—"))
_UNLIMITED = frozenset(("any", "unlimited", "no limit", "never", "inf", "infinity", "∞"))
LARGEST = 1e18

_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = str.maketrans("−－＋．，０１２３４５６７８９", "--+.,0123456789")
_ORNAMENT = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))|\s?[$€£¥]\s?")
_WRITTEN_WITH = {
    mark: re.compile(
        rf"[-+]?(\d+|[1-9]\d{{0,2}}([{group}]\d\d)*([{group}]\d{{3}})+|(?=[{mark}]\d))([{mark}]\d*)?([eE][-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


def is_ambiguous(text: str) -> bool:
    """Whether it is like 1,500 or 1.500, which is a thousand times more in some countries than in others."""
    return bool(_AMBIGUOUS.fullmatch(_bare(text)))


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks shown by those texts that are numbers in one convention only."""
    marks = set()
    for text in texts:
        if len(text) < 40 and ("." in text or "," in text):
            fitting = [mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(_bare(text))]
            if len(fitting) == 1:
                marks.add(fitting[0])
    return marks


def read_number(text: str, decimal_mark: str = ".", largest: float = LARGEST) -> float:
    """NaN for a blank, infinity for "any". The mark settles ambiguous cases alone. Raises `ValueError`."""
    if (word := text.casefold()) in BLANKS or word in _UNLIMITED:
        return math.nan if word in BLANKS else math.inf
    text = _bare(text)
    for mark, group in (".,", ",.") if decimal_mark == "." else (",.", ".,"):
        if len(text) < 100 and _WRITTEN_WITH[mark].fullmatch(text):
            value = float(text.replace(group, "").replace(mark, "."))
            if abs(value) >= largest:
                raise ValueError(f"is too large; the limit is {largest:g}")
            return value
    raise ValueError("is not a number")


def is_number(text: str) -> bool:
    try:
        return math.isfinite(read_number(text))
    except ValueError:
        return False


def cell_text(value: object) -> str:
    """A typed value as it would stand in a CSV file."""
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.0f}" if value.is_integer() else repr(value)
    return "" if value is None else str(value).strip()


def _bare(text: str) -> str:
    return _ORNAMENT.sub("", text.translate(_PLAIN))
