"""What OpenStreetMap's tags mean for driving and for walking. Tables made from the map carry them too."""

import re
from collections.abc import Mapping
from functools import lru_cache

from msgspec.structs import replace

from planner_app.formats.networks.streets.street import BLANK, Street
from planner_app.formats.sources import Travel
from planner_app.formats.units import KM_PER_HOUR, unit_in

Tags = Mapping[str, str]


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


CREDIT = "© OpenStreetMap contributors"
FASTEST = 250
"""A speed in km/h above this is a placeholder."""
MOST_LANES = 30

CLASSES = {
    **{name: name for name in ("motorway", "trunk", "primary", "secondary", "tertiary", "residential")},
    **{f"{name}_link": "ramp" for name in ("motorway", "trunk", "primary", "secondary", "tertiary")},
    **dict.fromkeys(("unclassified", "road"), "minor"),
    **dict.fromkeys(("service", "living_street"), "service"),
    "pedestrian": "pedestrian",
    **dict.fromkeys(("footway", "cycleway", "corridor", "platform"), "footway"),
    **dict.fromkeys(("path", "track", "bridleway"), "path"),
    "steps": "steps",
}
FOOT_CLASSES = ("pedestrian", "footway", "path", "steps")
NOT_ROADS = _words(
    "proposed planned construction abandoned disused razed raceway bus_guideway busway escape rest_area "
    "services elevator bus_stop via_ferrata no"
)
_ACCESS_KEYS = {"driving": ("motorcar", "motor_vehicle", "vehicle", "access"), "walking": ("foot", "access")}
KEYS = _words(
    "highway name ref area service junction motorroad oneway oneway:foot lanes lanes:forward "
    "lanes:backward lanes:both_ways maxspeed maxspeed:forward maxspeed:backward motorcar motor_vehicle "
    "vehicle foot access"
)

_FORBIDDEN = _words(
    "no private agricultural forestry emergency military delivery permit psv bus use_sidepath"
)
_NOT_THROUGH = ("parking_aisle", "driveway", "drive-through", "emergency_access")
_STOPS_CARS = _words(
    "bollard block jersey_barrier cycle_barrier bus_trap sump_buster stile kissing_gate turnstile"
)
_ONE_WAY = {"yes": 1, "true": 1, "1": 1, "-1": -1, "reverse": -1, "no": 0, "false": 0, "0": 0}
_NAMED_SPEEDS = {
    "walk": 7,
    "living_street": 10,
    "urban": 50,
    "rural": 80,
    "nsl_restricted": 48,
    "nsl_single": 97,
    "nsl_dual": 113,
}


def why_unusable(tags: Tags, travel: Travel) -> str:
    """Empty for a way that can be travelled."""
    highway, access = _highway(tags), _access(tags, travel)
    if highway in NOT_ROADS or (tags.get("area") == "yes" and travel == "driving"):
        return "Ways that are not roads in use"
    if access is False:
        return "Ways that are private or closed"
    is_signed = _access(tags, travel, general=False)
    if travel == "walking":
        is_for_cars = highway.startswith("motorway") or tags.get("motorroad") == "yes"
        return "Motorways" if is_for_cars and not is_signed else ""
    if CLASSES.get(highway) in FOOT_CLASSES and not (is_signed and highway in ("track", "pedestrian")):
        return "Paths and tracks"
    if tags.get("service") in _NOT_THROUGH:
        return "Driveways and parking aisles"
    return "Roads whose direction changes" if tags.get("oneway") == "reversible" else ""


def is_barrier(tags: Tags, travel: Travel) -> bool:
    """Whether a node with these tags stops traffic."""
    access = _access(tags, travel)
    if travel == "driving" and tags.get("barrier") in _STOPS_CARS:
        return not access
    return access is False


def street_of(tags: Tags, travel: Travel) -> Street:
    highway = _highway(tags)
    name = (tags.get("name") or tags.get("ref", "")).replace(";", " / ")
    road_class = CLASSES.get(highway, "")
    if travel == "walking":
        link = replace(BLANK, name=name, road_class="trunk" if road_class == "motorway" else road_class)
        way = _ONE_WAY.get(tags.get("oneway:foot", ""), 0)
        return Street(link if way >= 0 else None, link if way <= 0 else None)
    link = replace(BLANK, name=name, road_class="service" if road_class in FOOT_CLASSES else road_class)
    is_implied = highway == "motorway" or tags.get("junction") in ("roundabout", "circular")
    way = _ONE_WAY.get(tags.get("oneway", "").strip().lower(), int(is_implied))
    forward, backward = (
        replace(
            link,
            lanes=_lanes(tags, side, other if way == 0 else None),
            speed_limit=read_speed(tags.get(f"maxspeed:{side}", "")) or read_speed(tags.get("maxspeed", "")),
        )
        for side, other in (("forward", "backward"), ("backward", "forward"))
    )
    return Street(forward if way >= 0 else None, backward if way <= 0 else None)


@lru_cache(maxsize=1024)
def read_speed(text: str) -> float | None:
    """In km/h, from 50, 30 mph, 50km/h, DE:urban, DE:zone30 and so on. Of several, the lowest."""
    speeds = []
    for part in re.split(r"[;|]", text.lower().split("@")[0]):
        if number := re.search(r"(?<![-\d])\d+([.,]\d+)?", part):
            unit = unit_in(part[number.end() :], KM_PER_HOUR) or unit_in(text, KM_PER_HOUR)
            unit = unit or ("mph" if part.startswith(("gb:", "uk:", "us:")) else "km/h")
            speeds.append(float(number[0].replace(",", ".")) * KM_PER_HOUR[unit])
        else:
            speeds.append(_NAMED_SPEEDS.get(part.rpartition(":")[2].strip(), 0))
    return min((speed for speed in speeds if 1 <= speed <= FASTEST), default=None)


def _highway(tags: Tags) -> str:
    """Of several, the least road, since all of a merged way must be travelled."""
    values = tags.get("highway", "").lower().split(";")
    ranks = [*CLASSES, *values]
    return max(values, key=ranks.index).strip() if len(values) > 1 else values[0].strip()


def _access(tags: Tags, travel: Travel, *, general: bool = True) -> bool | None:
    """By the most specific tag; None if there is none."""
    for key in _ACCESS_KEYS[travel][: None if general else -1]:
        if value := tags.get(key):
            return not _FORBIDDEN.issuperset(part.strip() for part in value.lower().split(";"))
    return None


def _lanes(tags: Tags, side: str, other_side: str | None) -> float | None:
    if own := _count(tags.get(f"lanes:{side}", "")):
        return own
    total = _count(tags.get("lanes", ""))
    if not total or other_side is None:
        return total or None
    total -= _count(tags.get("lanes:both_ways", ""))
    opposite = _count(tags.get(f"lanes:{other_side}", ""))
    return max(total - opposite if opposite else total // 2, 1)


def _count(text: str) -> float:
    counts = (float(each) for each in re.findall(r"(?<![-\d.])\d+(?:\.\d+)?", text)) if text else ()
    return min((count for count in counts if 0 < count <= MOST_LANES), default=0)
