"""OpenStreetMap's speed limits: numbers in any unit, and the limits that a country's law implies."""

import re
from collections.abc import Mapping
from functools import lru_cache

from planner_app.formats.units import KM_PER_HOUR, unit_in

FASTEST = 250
"""A speed in km/h above this is a placeholder."""

KEYS = ("maxspeed", "maxspeed:type", "source:maxspeed", "zone:maxspeed", "zone:traffic")

# For each kind of road: the usual limit in km/h, and the countries and regions that have another.
_LIMITS: dict[str, tuple[int, dict[int, str]]] = {
    "urban": (50, {30: "be-bru", 40: "ar ph", 48: "gb uk", 60: "by kz ru za"}),
    "rural": (
        80,
        {
            60: "jp",
            70: "be-bru be-vlg se",
            90: "be-wal bg by cz ee es gr hr hu it kz lt lu lv pl pt ro ru si sk tr ua",
            97: "gb uk",
            100: "at au de nz za",
            110: "ar",
        },
    ),
    "trunk": (100, {90: "es", 110: "cz fr hu it"}),
    "expressway": (100, {120: "pl"}),
    "motorway": (120, {110: "by no ru se", 113: "gb uk", 130: "at cz de dk fr hu it nl ro sk", 140: "bg pl"}),
    "living_street": (10, {7: "at de", 20: "be by ch cz es fr lv pl ru ua"}),
    "bicycle_road": (30, {}),
    "walk": (7, {}),
    "nsl_restricted": (48, {}),
    "nsl_single": (97, {}),
    "nsl_dual": (113, {}),
}


def speed_of(tags: Mapping[str, str], side: str) -> float | None:
    """In km/h. Where no limit is given, the tags that say where the limit comes from often name it."""
    named = (tags[key] for key in KEYS[1:] if ":" in tags.get(key, "") and "//" not in tags[key])
    texts = (tags.get(f"maxspeed:{side}", ""), tags.get("maxspeed", ""), *named)
    return next(filter(None, map(read_speed, texts)), None)


@lru_cache(maxsize=1024)
def read_speed(text: str) -> float | None:
    """In km/h, from 50, 30 mph, 50km/h, DE:urban, DE:zone30 and so on. Of several, the lowest."""
    speeds = []
    for part in map(str.strip, re.split(r"[;|]", text.lower().split("@")[0])):
        if number := re.search(r"(?<![-\d])\d+([.,]\d+)?", part):
            unit = unit_in(part[number.end() :], KM_PER_HOUR) or unit_in(text, KM_PER_HOUR)
            unit = unit or ("mph" if part.startswith(("gb:", "uk:", "us:", "gb-", "us-")) else "km/h")
            speeds.append(float(number[0].replace(",", ".")) * KM_PER_HOUR[unit])
        else:
            speeds.append(_implied(*part.rpartition(":")[::2]))
    return min((speed for speed in speeds if 1 <= speed <= FASTEST), default=None)


def _implied(region: str, kind: str) -> float:
    usual, others = _LIMITS.get(kind, (0, {}))
    places = (region, region.partition("-")[0])
    return next((limit for place in places for limit, own in others.items() if place in own.split()), usual)
