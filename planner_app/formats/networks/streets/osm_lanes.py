"""How many of an OpenStreetMap way's lanes cars may use in each direction."""

import re
from collections.abc import Mapping
from itertools import zip_longest

MOST_LANES = 30

_SIDES = ("", ":forward", ":backward")
_TRANSIT = ("bus", "psv")
_BARRING = ("motorcar", "motor_vehicle", "vehicle", "access")
KEYS = (
    "lanes:both_ways",
    *(f"lanes{mode}{side}" for mode in ("", ":bus", ":psv") for side in _SIDES),
    *(f"{mode}:lanes{side}" for mode in (*_TRANSIT, *_BARRING) for side in _SIDES),
)


def car_lanes(tags: Mapping[str, str], side: str, *, is_one_way: bool) -> float | None:
    """None if the tags do not say, and 0 if they say that there is none in this direction."""
    other = "backward" if side == "forward" else "forward"
    own, opposite = _count(tags, f"lanes:{side}"), _count(tags, f"lanes:{other}")
    reserved, reserved_opposite = _reserved(tags, f":{side}"), _reserved(tags, f":{other}")
    if own is not None and own <= reserved and (opposite or not is_one_way):
        return 0
    total = (_count(tags, "lanes") or 0) - (_count(tags, "lanes:both_ways") or 0)
    either = _reserved(tags, "")
    if is_one_way:
        # Lanes against a one-way street are for buses, and may be among those counted as theirs.
        against = opposite or reserved_opposite
        counted_twice = against if any(f"lanes:{mode}" in tags for mode in _TRANSIT) else 0
        lanes, reserved = own or total - against, reserved or max(either - counted_twice, 0)
    elif own or opposite:
        lanes, reserved = own or total - (opposite or 0), reserved or either // 2
    else:
        shared = total - (reserved + reserved_opposite or either)
        lanes, reserved = shared if opposite == 0 else shared // 2, 0
    return max(lanes - reserved, 1) if own or total > 0 else None


def _reserved(tags: Mapping[str, str], side: str) -> float:
    """Lanes for buses, as a count or as a list such as "||designated". Cycle lanes are in no count."""
    counted = max(_count(tags, f"lanes:{mode}{side}") or 0 for mode in _TRANSIT)
    lists = [tags.get(f"{mode}:lanes{side}", "").split("|") for mode in (*_TRANSIT, *_BARRING)]
    lanes = list(zip_longest(*lists, fillvalue=""))
    barred = [lane for lane in lanes if "designated" in lane[:2] or next(filter(None, lane[2:]), "") == "no"]
    cycle_lanes = max(len(lanes) - (_count(tags, f"lanes{side}") or len(lanes)), 0)
    return max(counted, len(barred) - cycle_lanes, sum("designated" in lane[:2] for lane in lanes))


def _count(tags: Mapping[str, str], key: str) -> float | None:
    """Of several, the fewest."""
    if key not in tags:
        return None
    counts = map(float, re.findall(r"(?<![-\d.])\d+(?:\.\d+)?", tags[key]))
    return min((count for count in counts if count <= MOST_LANES), default=None)
