"""What OpenStreetMap's tags mean for driving and for walking. Tables made from the map carry them too."""

from collections.abc import Mapping
from functools import lru_cache

from msgspec.structs import replace

from planner_app.formats.networks.streets import osm_lanes, osm_speeds
from planner_app.formats.networks.streets.street import ALTERNATING, BLANK, Street
from planner_app.formats.sources import Reading, Travel

Tags = Mapping[str, str]
_Pairs = tuple[tuple[str, str], ...]


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


CREDIT = "© OpenStreetMap contributors"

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
_SIDES = ("forward", "backward")
KEYS = frozenset(
    (
        *_words("highway name ref area service junction motorroad oneway"),
        *_words("smoothness impassable status ford sac_scale via_ferrata_scale"),
        *(f"oneway:{key}" for keys in _ACCESS_KEYS.values() for key in keys[:-1]),
        *(
            key + side
            for keys in (*_ACCESS_KEYS.values(), ["maxspeed"])
            for key in keys
            for side in ("", ":forward", ":backward")
        ),
        *osm_lanes.KEYS,
        *osm_speeds.KEYS,
    )
)
_TELLING = KEYS - {"name", "ref"}

_FORBIDDEN = _words(
    "no private agricultural forestry emergency military delivery permit psv bus use_sidepath"
)
_ALLOWED = _words("yes designated official permissive destination customers discouraged residents")
_NOT_THROUGH = ("parking_aisle", "driveway", "drive-through", "emergency_access")
_CLIMBS = _words("alpine_hiking demanding_alpine_hiking difficult_alpine_hiking")
_STOPS_ALL = _words("wall fence retaining_wall city_wall hedge")
_STOPS_CARS = _STOPS_ALL | _words(
    "bollard block jersey_barrier cycle_barrier motorcycle_barrier bus_trap sump_buster stile horse_stile "
    "kissing_gate wicket_gate turnstile full-height_turnstile chain rope debris log rock boulder planter "
    "guard_rail cable_barrier handrail ditch tank_trap tyres barrier_board"
)
_FORDS = "Fords, taken to be passable"
_NO_OBSTACLES = _words("no entrance kerb cattle_grid toll_booth border_control height_restrictor arch")
_ONE_WAY = {
    "yes": 1,
    "true": 1,
    "1": 1,
    "-1": -1,
    "reverse": -1,
    "no": 0,
    "false": 0,
    "0": 0,
    "alternating": 0,
}
_WORST = {"service": _NOT_THROUGH, "smoothness": ("impassable",), "sac_scale": _CLIMBS}


def why_unusable(tags: Tags, travel: Travel) -> str:
    """Empty for a way that can be travelled."""
    return _why_unusable(_telling(tags), travel)


def street_of(tags: Tags, travel: Travel) -> Street:
    name = (tags.get("name") or tags.get("ref", "")).replace(";", " / ")
    return Street(*(link and replace(link, name=name) for link in _unnamed_street(_telling(tags), travel)))


def _telling(tags: Tags) -> _Pairs:
    """A town's thousands of ways have a few hundred sets of these, so each set is worked out once."""
    return tuple(pair for pair in tags.items() if pair[0] in _TELLING)


@lru_cache(maxsize=4096)
def _why_unusable(pairs: _Pairs, travel: Travel) -> str:
    tags = dict(pairs)
    highway, is_signed = _highway(tags), _access(tags, travel, general=False)
    is_shared_busway = highway == "busway" and is_signed
    if (highway in NOT_ROADS and not is_shared_busway) or (tags.get("area") == "yes" and travel == "driving"):
        return "Ways that are not roads in use"
    if all(_shut_sides(tags, travel)):
        return "Ways that are private or closed"
    if tags.get("impassable") == "yes" or tags.get("status") == "impassable":
        return "Impassable ways"
    if travel == "walking":
        is_for_cars = highway.startswith("motorway") or tags.get("motorroad") == "yes"
        is_climb = tags.get("sac_scale") in _CLIMBS or "via_ferrata_scale" in tags
        return "Motorways" if is_for_cars and not is_signed else "Climbing routes" if is_climb else ""
    if CLASSES.get(highway) in FOOT_CLASSES and not (is_signed and highway in ("track", "pedestrian")):
        return "Paths and tracks"
    if tags.get("service") in _NOT_THROUGH:
        return "Driveways and parking aisles"
    if tags.get("smoothness") == "impassable":
        return "Impassable ways"
    return "Roads whose direction changes" if _one_way_tag(tags, travel) == "reversible" else ""


def is_barrier(tags: Tags, travel: Travel) -> bool:
    """Whether a node with these tags stops traffic."""
    access = _access(tags, travel)
    if tags.get("locked") == "yes":
        return not _access(tags, travel, general=False)
    stopping = _STOPS_CARS if travel == "driving" else _STOPS_ALL
    return access is False if stopping.isdisjoint(tags.get("barrier", "").split(";")) else not access


def implies_one_way(tags: Tags) -> bool:
    return _highway(tags) == "motorway" or tags.get("junction") in ("roundabout", "circular")


@lru_cache(maxsize=4096)
def _unnamed_street(pairs: _Pairs, travel: Travel) -> Street:
    tags = dict(pairs)
    road_class = "service" if _highway(tags) == "busway" else CLASSES.get(_highway(tags), "")
    one_way = _one_way_tag(tags, travel)
    way = _ONE_WAY.get(one_way, int(travel == "driving" and implies_one_way(tags)))
    is_open = [
        not is_shut and way != against
        for is_shut, against in zip(_shut_sides(tags, travel), (-1, 1), strict=True)
    ]
    if travel == "walking":
        link = replace(BLANK, road_class="trunk" if road_class == "motorway" else road_class)
        return Street(*(link if each else None for each in is_open))
    link = replace(BLANK, road_class="service" if road_class in FOOT_CLASSES else road_class)
    sides = []
    for side, may_go in zip(_SIDES, is_open, strict=True):
        lanes = (
            ALTERNATING if one_way == "alternating" else osm_lanes.car_lanes(tags, side, is_one_way=way != 0)
        )
        speed = osm_speeds.speed_of(tags, side)
        sides.append(replace(link, lanes=lanes, speed_limit=speed) if may_go and lanes != 0 else None)
    return Street(*sides)


def note_doubts(reading: Reading, tags: Tags, way: str) -> None:
    """Counts what a usable way's tags leave in doubt."""
    if tags.get("ford", "no") != "no":
        reading.tally("Assumed", _FORDS, way)
    keys = (*_ACCESS_KEYS[reading.travel], "oneway")
    if any(f"{key}:conditional" in tags for key in keys):
        reading.tally("Assumed", "Ways with limits at certain times, which were not applied", way)
    if reading.travel == "walking":
        return
    one_way = _one_way_tag(tags, "driving")
    if tags.get("lanes") == "1" and one_way in ("", "no") and not implies_one_way(tags):
        reading.tally(
            "Assumed", "Single-track roads, given a whole lane in whichever direction they are used"
        )
    speed = tags.get("maxspeed", "none")
    for key, is_known in (
        ("oneway", one_way in ("", *_ONE_WAY) or ";" in one_way),
        ("maxspeed", speed in ("none", "signals", "variable") or osm_speeds.read_speed(speed)),
    ):
        if not is_known:
            reading.tally("Left out", "Tags with an unknown value", f"{key}={tags.get(key, one_way)[:30]}")


def doubt_at_node(tags: Tags, travel: Travel) -> str:
    """What a note calls a node that is left open, but may not be."""
    is_gate = travel == "driving" and tags.get("barrier", "no") not in _NO_OBSTACLES
    gates = "Gates and other barriers that no tag closes, taken to be open"
    return _FORDS if tags.get("ford", "no") != "no" else gates if is_gate else ""


def merged(key: str, values: list[str]) -> str:
    """One value for ways that were joined end to end. All must be travelled, so one closed part closes it."""
    worst = _WORST.get(
        key, _FORBIDDEN if key.partition(":")[0] in _ACCESS_KEYS["driving"] + ("foot",) else ()
    )
    return next((value for value in values if value in worst), ";".join(values))


def _one_way_tag(tags: Tags, travel: Travel) -> str:
    """The most specific. A plain `oneway` does not bind walkers."""
    keys = [f"oneway:{key}" for key in _ACCESS_KEYS[travel][:-1]] + ["oneway"] * (travel == "driving")
    return next((tags[key].strip().lower() for key in keys if tags.get(key)), "")


def _shut_sides(tags: Tags, travel: Travel) -> tuple[bool, ...]:
    return tuple(_access(tags, travel, side=f":{side}") is False for side in _SIDES)


def _highway(tags: Tags) -> str:
    """Of several, the least road, since all of a merged way must be travelled."""
    values = tags.get("highway", "").lower().split(";")
    ranks = [*CLASSES, *values]
    return max(values, key=ranks.index).strip() if len(values) > 1 else values[0].strip()


def _access(tags: Tags, travel: Travel, *, general: bool = True, side: str = "") -> bool | None:
    """By the most specific tag with a known value; None if there is none."""
    for key in _ACCESS_KEYS[travel][: None if general else -1]:
        if value := tags.get(key + side) or tags.get(key):
            parts = {part.strip() for part in value.lower().split(";")}
            if parts & _ALLOWED or parts & _FORBIDDEN:
                return bool(parts & _ALLOWED)
    return None
