"""The time zone at the end of a date and time: Z, +02:00, UTC+2, CET or Europe/Berlin."""

import re
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

_AT_THE_END = re.compile(
    r"(?P<rest>.*(?:\d[:h]\d\d(?:\.\d+)?|T\d{4,6}|\d\s?[AaPp]\.?[Mm]\.?)(?![Mm])(?:\s?[AaPp]\.?[Mm]\.?)?+)\s*\(?"
    r"(?P<zone>(?:UTC?|GMT|utc|gmt)?\s*[-+−]\s*\d\d?(?::?\d\d)?|[A-Za-z]+/[A-Za-z_/-]+|[A-Za-z]{1,5})\)?"
    r"(?:\s*[(\[][\w /-]+[)\]])?(?P<year>\s+\d{4})?"
)
_OFFSET = re.compile(r"(?:UTC?|GMT)?\s*([-+])\s*(\d\d?)(?::?([0-5]\d))?")
# Those that stand for several zones, such as CST, IST, BST and AST, are left out, to be asked about.
_NAMES_BY_HOURS = {
    -10: "HST",
    -9: "AKST",
    -8: "PST AKDT",
    -7: "MST PDT",
    -6: "MDT",
    -5: "EST CDT",
    -4: "EDT",
    -3: "ADT BRT",
    0: "Z UT UTC GMT WET",
    1: "CET MEZ WEST WAT",
    2: "CEST MESZ EET SAST CAT",
    3: "EEST MSK EAT",
    7: "WIB",
    8: "AWST HKT SGT",
    9: "JST KST",
    9.5: "ACST",
    10: "AEST",
    10.5: "ACDT",
    11: "AEDT",
    12: "NZST",
    13: "NZDT",
}
_HOURS = {name: hours for hours, names in _NAMES_BY_HOURS.items() for name in names.split()}


def without_zone(text: str) -> tuple[str, str]:
    """The date and time, and the zone as it was written, if any."""
    found = _AT_THE_END.fullmatch(text)
    if found is None or found["zone"].lower() in ("h", "hr", "hrs", "hours", "uhr", "local"):
        return (found["rest"] if found else text), ""
    return found["rest"] + (found["year"] or ""), found["zone"]


def zone_named(name: str) -> tzinfo | None:
    """None if it is unknown or ambiguous. UTC+2 is ahead of Greenwich, whatever POSIX says."""
    if "/" in name:
        try:
            return ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            return None
    name = name.strip().upper().replace("−", "-")
    if (offset := _OFFSET.fullmatch(name)) and int(offset[2]) <= 14:
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(size if offset[1] == "+" else -size)
    return timezone(timedelta(hours=_HOURS[name])) if name in _HOURS else None
