"""A traffic model's trip table as supply: whatever sets out from a zone must leave it."""

from collections.abc import Mapping
from pathlib import Path

from msgspec.structs import replace

from planner_app.formats.sources import Reading
from solver import Problem
from solver.model.phrases import number


def wants_trips(reading: Reading) -> bool:
    """Not by default where people come from another file, who would then be counted twice."""
    proposed = "ignore" if "people" in reading.companions else "use"
    return reading.choose("trips", "Trips as supply", proposed, ("use", "ignore")) == "use"


def with_trips(reading: Reading, problem: Problem, trips: Mapping[str, float], path: Path) -> Problem:
    if not trips:
        reading.note("Warning", f"No trips were read from {path.name}, so it gives no supply.")
        return problem
    total = number(sum(trips.values()))
    reading.note("Read", f"Each zone's supply is the trips that start there in {path.name}, {total} in all.")
    nodes = (
        replace(node, supply=round(float(trips[node.id]), 6)) if node.id in trips else node
        for node in problem.nodes
    )
    return replace(problem, nodes=tuple(nodes))
