"""How a junction may be controlled, and the figures from which its capacities follow.

Rates are vehicles an hour, whatever the problem's time unit. `Problem.junction_defaults` replaces any of
them by name. `tests/benchmarks/lanes.py` repeats the measurements that the sources quote.
"""

from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple, get_args

Control = Literal["give-way", "stop", "all-way-stop", "roundabout", "signal"]


def strongest(controls: Iterable[Control]) -> Control:
    """What a junction counts as, where its approaches differ."""
    return max(controls, key=get_args(Control).index)


class Default(NamedTuple):
    title: str
    value: float
    unit: str
    source: str


_LANE = "vehicles an hour a lane"

DEFAULTS = {
    "lane": Default(
        "Leaving a junction, with an officer where streams meet",
        1350,
        _LANE,
        "Fitted to SUMO, where a merge taken in turns passes 1,370",
    ),
    "fast_lane": Default(
        "The same on a road of 90 km/h or more",
        1600,
        _LANE,
        "Fitted to SUMO, where a free lane passes 1,700 or more",
    ),
    "turn": Default(
        "Turning by 45° to 120°",
        1200,
        _LANE,
        "Fitted to SUMO, which passes 1,090 at a tight corner and up to 1,560 at a wide one",
    ),
    "sharp_turn": Default("Turning by more", 1000, _LANE, "Fitted to SUMO, which passes 1,070 to 1,220"),
    "further_lane": Default(
        "Each further lane, beside the first",
        0.65,
        "share",
        "Fitted to SUMO, where a merge onto two lanes passes up to 2,870",
    ),
    "headway": Default(
        "Time that a driver leaves to the car ahead",
        1.3,
        "s",
        "Fitted to SUMO with the next row: 830 an hour at 15 km/h, 1,410 at 30",
    ),
    "spacing": Default("Road that a slow car takes besides", 14, "m", "Fitted to SUMO with the row above"),
    "u_turn": Default(
        "Busiest road on which a U-turn is allowed",
        1200,
        "vehicles an hour",
        "Assumed: the capacity of a secondary road of one lane",
    ),
    "give-way": Default(
        "No officer: give way",
        700,
        _LANE,
        "Fitted to SUMO, where both roads together pass as few as 640 to 720",
    ),
    "stop": Default(
        "No officer: stop sign",
        450,
        _LANE,
        "Fitted to SUMO, where both roads together pass as few as 400 to 670",
    ),
    "all-way-stop": Default(
        "No officer: all-way stop", 550, _LANE, "Fitted to SUMO, where an approach passes 580"
    ),
    "signal": Default(
        "No officer: signals",
        900,
        _LANE,
        "Assumed. SUMO's signals pass 1,540 if no phase is idle; fixed ones lose more",
    ),
    "roundabout": Default("No officer: roundabout", 700, _LANE, "Assumed: as for giving way"),
}


def figures(changed: Mapping[str, float] | None) -> dict[str, float]:
    """The value of every default, with the planner's own in their place."""
    return {name: default.value for name, default in DEFAULTS.items()} | dict(changed or {})
