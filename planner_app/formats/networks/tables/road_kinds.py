"""The class of road in each row of a link table, and whether the row is a road for the chosen travel."""

import re

from planner_app.formats.networks.streets import osm_tags
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import words_of
from planner_app.numerals import BLANKS
from planner_app.project.cautions import Gravity

_NO_ROAD = "no road"
# The first that fits counts. Codes such as s1400 are those of the United States Census Bureau.
_CLASS_WORDS = {
    _NO_ROAD: r"rail|rail ?(road|way)s?|tram(way)?|subway|ferry|ferries|proposed|planned|future|unbuilt|"
    r"construction|abandoned|disused|closed|vacated|paper|bus ?way|bus only|guideway|raceway|runway|river|"
    r"stream|canal|waterway|boundary|r10\d\d|l41\d\d",
    "": r"^no[nt]\b.*",
    "ramp": r"ramps?|slip road|s1630",
    "footway": r"sidewalk|crosswalk|walkway|bikeway|cycle ?way|foot ?(path|way)|pedestrian|pavement|"
    r"s1710|s1820",
    "path": r"trail|track|path|bridleway|s1500|s1830",
    "steps": r"stairs?|stairway|s1720",
    "motorway": r"motorway|freeway|interstate|expressway|s1100",
    "service": r"access road|alley|living street|service|s1640|s17[348]0",
    "trunk": r"trunk|highway",
    "secondary": r"secondary|minor arterial|b road|s1200",
    "primary": r"primary|arterial|a road|main",
    "tertiary": r"tertiary|collector",
    "minor": r"minor|(un)?classified",
    "residential": r"residential|local|s1400",
}
_YES = r"y|yes|t|true|1|x|closed|private"
_SHUT = (
    r"n|no|false|.*\b(closed|private|gated|restricted|proposed|planned|abandoned|impassable|construction)\b.*"
)
_USERS = {
    "driving": r"all( \w+)?|auto(mobile)?s?|(\w+ )?cars?|motorcar|sov|hov2|drive|c|(motor ?)?vehicles?",
    "walking": r"all|walk(ing)?|foot|peds?|pedestrians?|w",
}


def read_classes(table: Table, column: str | None) -> list[str]:
    """Empty where the class is blank or unknown."""
    return table.parsed(column, _road_class, "")


def reasons_unusable(table: Table, classes: list[str], *, is_tagged: bool) -> list[str]:
    """Empty for a row that can be travelled. Its allowed uses, if any, count for more than its class."""
    travel = table.reading.travel
    uses = table.parsed(table.pick(columns.USES), travels_allowed, None)
    # Many networks list their motor traffic alone, and mean nothing by leaving walkers out.
    wanted = travel if any("walking" in (each or ()) for each in uses) else "driving"
    barred = osm_tags.FOOT_CLASSES if travel == "driving" else ("motorway",)

    def reason(allowed: frozenset[str] | None, road_class: str) -> str:
        if allowed is None and road_class == _NO_ROAD and not is_tagged:
            return "Lines that are not roads in use"
        is_barred = road_class in barred and not is_tagged if allowed is None else wanted not in allowed
        return f"Links that are not for {travel}" if is_barred else ""

    return list(map(reason, uses, classes))


def warn_of_closures(table: Table) -> None:
    """Each agency has its own columns for roads that are shut, so they are named to the user and not read."""
    for column, cells in table.columns.items():
        heading = " ".join(words_of(column))
        if column not in table.used and re.search(
            r"access|clos(ed|ure)|status|private|restrict|passable|blocked|gated", heading
        ):
            is_flag = re.search(r"closed|private|blocked|gated", heading)
            shut = [cell for cell in cells if re.fullmatch(_YES if is_flag else _SHUT, cell.casefold())]
            if shut:
                found = f'"{column}" is not read, so {len(shut):,} rows such as "{shut[0]}" stay open'
                table.reading.note("Warning", f"{found}. Remove any that are shut.", Gravity.ROADS)


def travels_allowed(text: str) -> frozenset[str] | None:
    """Driving, walking, both or neither, from a list such as "car, bus"; None if it is blank."""
    if text.casefold() in BLANKS - {"none"}:
        return None
    # Some models give each mode a letter, and run them together.
    uses = [*text] if re.fullmatch(r"[bctw]+", text) else re.split(r"[,;|/+&]|(?<!_)\s+", text)
    names = [" ".join(words_of(use)) for use in uses]
    return frozenset(
        travel for travel, own in _USERS.items() if any(re.fullmatch(own, name) for name in names)
    )


def _road_class(text: str) -> str:
    words = words_of(text)
    matches = (
        name for name, pattern in _CLASS_WORDS.items() if re.search(rf"\b({pattern})\b", " ".join(words))
    )
    return osm_tags.CLASSES.get("_".join(words)) or next(matches, "")
