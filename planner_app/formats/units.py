"""Units of measure, and finding them in headings and values however they are spelt."""

import re

from solver.model.problem import SECONDS_PER_UNIT

KM_PER_HOUR = {"km/h": 1.0, "mph": 1.609344, "m/s": 3.6, "ft/s": 1.09728, "ft/min": 0.018288, "knots": 1.852}
MINUTES = {unit: seconds / 60 for unit, seconds in SECONDS_PER_UNIT.items()}
PER_MINUTE = {f"per {unit}": 60 / seconds for unit, seconds in SECONDS_PER_UNIT.items()}
KILOWATTS = {"kW": 1.0, "MW": 1000.0, "hp": 0.7457}

_SECOND, _MINUTE, _HOUR, _DAY = "s|sec|secs|seconds?", "min|mins|minutes?", "h|hr|hrs|hours?", "d|days?"
_METRE, _KILOMETRE = "m|meters?|metres?", "km|kms|kilometers?|kilometres?"
_FOOT, _MILE = "ft|foot|feet", "mi|miles?"
_SPELLINGS = {
    "m": _METRE,
    "km": _KILOMETRE,
    "ft": _FOOT,
    "mi": _MILE,
    "km/h": rf"kph|kmh|kmph|({_KILOMETRE}) (per )?({_HOUR})",
    "mph": rf"(max)?mph|({_MILE}) (per )?({_HOUR})",
    "m/s": rf"mps|ms|({_METRE}) (per )?({_SECOND})",
    "ft/s": rf"fps|({_FOOT}) (per )?({_SECOND})",
    "ft/min": rf"fpm|({_FOOT}) (per )?({_MINUTE})",
    "knots": "knots?|kn|kts?",
    "kW": "kw",
    "MW": "mw",
    "hp": "hp|horsepower",
    "s": _SECOND,
    "min": _MINUTE,
    "h": _HOUR,
    "d": _DAY,
    "per s": rf"vps|{_SECOND}",
    "per min": rf"vpm|{_MINUTE}",
    "per d": rf"vpd|bpd|daily|24 ?({_HOUR})|{_DAY}",
    "per h": rf"vph|vphpl|pph|pcph|pcphpl|hourly|(?<!24 )({_HOUR})",
}
_PATTERNS = {unit: re.compile(rf"\b({spelling})\b") for unit, spelling in _SPELLINGS.items()}
_ANY_UNIT = re.compile("|".join([*_SPELLINGS.values(), "per|veh|vehicles|pcu|pce|people|persons|bbl|lane"]))


def words_of(text: str) -> list[str]:
    """Lower-case words, whether they were parted by spaces, signs or capitals."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).casefold())


def unit_in(text: str, units: dict[str, float]) -> str:
    """Which of `units` the text names; empty if none."""
    words = " ".join(words_of(text))
    return next((unit for unit in units if _PATTERNS[unit].search(words)), "")


def is_unit_word(word: str) -> bool:
    return bool(_ANY_UNIT.fullmatch(word))
