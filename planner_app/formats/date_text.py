"""One date or clock time, in any usual spelling. What cannot be read raises `ValueError` with the cause."""

import re
import warnings
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from planner_app.formats.time_zones import without_zone, zone_named

CLOCK = re.compile(r"(\d{1,3})(?:[:h](\d\d)(?::(\d\d(?:\.\d+)?))?)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)
DAY_AND_MONTH = re.compile(r"(\d\d?)([/.-])\s?(\d\d?)\2\s?(\d{4}|\d\d)\b")
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
UNIX_EPOCH = datetime(1970, 1, 1)


def read_clock(clock: re.Match[str]) -> timedelta:
    hours, minutes, seconds, half = clock.groups("")
    if int(minutes or 0) > 59 or float(seconds or 0) >= 60 or (half and int(hours) > 12):
        raise ValueError("is not a time of day")
    hour = int(hours) % 12 + 12 * (half.lower() == "p") if half else int(hours)
    return timedelta(hours=hour, minutes=int(minutes or 0), seconds=float(seconds or 0))


def read_date(text: str, is_day_first: bool) -> datetime:
    """Without a zone: dateutil would read UTC+2 as POSIX does, and drop the names that it does not know."""
    from dateutil import parser

    if re.search(r"[ T]24:00(:00)?$", text):
        return read_date(text[: text.rindex("24:00") - 1], is_day_first) + timedelta(days=1)
    is_day_first &= not re.match(r"\d{4}", text)
    with suppress(ValueError, ArithmeticError, RuntimeWarning), warnings.catch_warnings():
        warnings.simplefilter("error", parser.UnknownTimezoneWarning)
        # Whatever the text leaves out is taken from the default, so two defaults show a missing part.
        defaults = (datetime(2000, 1, 1), datetime(2004, 3, 3))
        one, other = (parser.parse(text[:80], default=each, dayfirst=is_day_first) for each in defaults)
        if one == other and not one.tzinfo and 1900 < one.year < 9000:
            return one
    raise ValueError("is not a time; write it like 2030-03-06 14:30")


def date_as_number(number: float, may_be_serial: bool) -> datetime | None:
    """20300306, a Unix time, or the count of days that a spreadsheet shows when a date loses its format."""
    if number.is_integer() and 19_700_101 <= number <= 21_001_231:
        with suppress(ValueError):
            return datetime.strptime(f"{number:.0f}", "%Y%m%d")
    for per_second in (1, 1000):
        if 9e8 < number / per_second < 5e9:
            return datetime.fromtimestamp(number / per_second, UTC)
    if may_be_serial and 36_500 < number < 73_000:
        return _SPREADSHEET_EPOCH + timedelta(seconds=round(number * 86400))
    return None


def orders_shown(match: re.Match[str]) -> set[str]:
    """What a match of `DAY_AND_MONTH` tells of its order. Points are used only where the day comes first."""
    shown = {"day-first": int(match[1]) > 12 or match[2] == ".", "month-first": int(match[3]) > 12}
    return {order for order, is_shown in shown.items() if is_shown}


def read_lone_date(text: str) -> datetime:
    """A date with no others beside it to show whether the day or the month comes first."""
    match = DAY_AND_MONTH.match(text)
    shown = orders_shown(match) if match else set()
    if match and int(match[1]) != int(match[3]) and len(shown) != 1:
        raise ValueError("may start with the day or the month; write it like 2030-03-06 14:30")
    text, zone = without_zone(text)
    if zone and not zone_named(zone):
        raise ValueError(f'ends in "{zone}", which is not the name of one time zone; write it like +02:00')
    return read_date(text, "day-first" in shown).replace(tzinfo=zone_named(zone))
