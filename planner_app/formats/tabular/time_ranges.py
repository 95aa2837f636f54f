"""Periods in one cell, such as 07:00-12:00, told apart from times with a zone, such as 07:00-05:00."""

import re
from dataclasses import replace

from planner_app.formats.tabular.table import Table

_CLOCK = r"\d\d?(?:[:h]\d\d(?::\d\d)?)?\s*(?:[ap]\.?m\.?)?"
_RANGE = re.compile(
    rf"(?P<date>.*\d{{4}}.*?\s|\S+[-/.]\S+[-/.]\S+\s)?(?P<start>{_CLOCK})(?P<dash>\s*(?:[-–—]|to)\s*)(?P<end>{_CLOCK})",
    re.IGNORECASE,
)
_WESTERN_OFFSET = re.compile(r"(0\d|1[0-2])(:00|:30)?")


def with_ranges_split(table: Table, column: str) -> Table | None:
    """The table with starts in that column and ends in "end of" it; None unless it holds ranges."""
    matches = [_RANGE.fullmatch(cell) for cell in table.texts(column)]
    found = [match for match in matches if match]
    if not found or _are_zones(table, column, found):
        return None
    starts = [
        (match["date"] or "") + _on_clock(match["start"]) if match else cell
        for match, cell in zip(matches, table.texts(column), strict=True)
    ]
    ends = [_on_clock(match["end"]) if match else "" for match in matches]
    return replace(table, columns={**table.columns, column: starts, f"end of {column}": ends})


def _on_clock(text: str) -> str:
    return f"{text.strip()}:00" if text.strip().isdigit() else text.strip()


def _are_zones(table: Table, column: str, found: list[re.Match[str]]) -> bool:
    if not all(
        each["date"] and each["dash"] == "-" and _WESTERN_OFFSET.fullmatch(each["end"]) for each in found
    ):
        return False
    starts, ends = ({each[part] for each in found} for part in ("start", "end"))
    hours = [int(end[:2]) for end in ends]
    has_seconds = all(start.count(":") == 2 for start in starts)
    # A zone stays the same, or changes by an hour; a range ends where the next one starts.
    is_steady = max(hours) - min(hours) <= 1 and len(starts) > len(ends) + 1
    proposed = "zone" if has_seconds or is_steady else "end" if len(ends) > 1 and starts & ends else ""
    answer = table.reading.choose("dash", "A dash in a time is before its", proposed, ("end", "zone"))
    if not answer:
        cause = f'"{found[0][0]}" may be a period, or a time with its zone; set dash to end or zone'
        raise table.error(table.texts(column).index(found[0][0]), column, cause)
    return answer == "zone"
