"""An officer who waves streams through one after another, as the phases of a signal that senses traffic."""

from collections.abc import Iterator

import numpy as np

from solver.junctions.turns import Turns, crossing_pairs

Lanes = tuple[int, int]
"""The lanes, counted from the kerb, from and to which a turn is taken."""

Path = tuple[int, Lanes]
"""A row of the turn table, by one pair of lanes."""

_ROUND, _LEAST, _CHANGE = 120, 5, 3  # seconds: for all streams while they keep coming; for one; between two


def waving_phases(turns: Turns, vehicles: dict[int, float], paths: list[Path]) -> Iterator[dict[str, object]]:
    """`vehicles` has the plan's streams. Each gets time by its size, and a lane that meets none never stops.

    Other paths, which only a driver who has met a closure takes, give way to all.
    """
    rows, outward = np.array(list(vehicles)), turns.outward
    crossing = {frozenset(pair) for pair in rows[crossing_pairs(turns, rows)].tolist()}
    used = [path for path in paths if path[0] in vehicles]

    def meet(first: Path, second: Path) -> bool:
        (one, (_, lane)), (other, (_, other_lane)) = first, second
        if one == other or turns.onward[one] != turns.onward[other]:
            return {one, other} in crossing
        return bool((lane - other_lane) * (outward[one] - outward[other]) <= 0)

    by_approach: dict[int, list[Path]] = {}
    for path in used:
        if any(meet(path, other) for other in used):
            by_approach.setdefault(turns.approach[path[0]], []).append(path)
    groups: list[list[Path]] = []
    for own in by_approach.values():
        fitting = (group for group in groups if not any(meet(a, b) for a in own for b in group))
        if (group := next(fitting, None)) is None:
            groups.append(group := [])
        group += own

    def state(group: list[Path], colour: str) -> str:
        signs = dict.fromkeys(used, "G") | {path: "r" for each in groups for path in each}
        return "".join(colour if path in group else signs.get(path, "g") for path in paths)

    needs = [max(_need(turns, vehicles, used, path) for path in group) for group in groups]
    for group, need in zip(groups, needs, strict=True):
        most = max(round(_ROUND * need / sum(needs)), _LEAST + 1)
        yield {"duration": most, "minDur": _LEAST, "maxDur": most, "state": state(group, "G")}
        yield {"duration": _CHANGE, "state": state(group, "y")}
    if not groups:
        yield {"duration": _ROUND, "state": state([], "G")}


def _need(turns: Turns, vehicles: dict[int, float], used: list[Path], path: Path) -> float:
    """The vehicles of a path's approach, for each lane that they use."""
    approach = turns.approach[path[0]]
    lanes = {lane for row, (lane, _) in used if turns.approach[row] == approach}
    return sum(amount for row, amount in vehicles.items() if turns.approach[row] == approach) / len(lanes)
