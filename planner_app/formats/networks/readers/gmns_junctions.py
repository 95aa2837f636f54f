"""The control of junctions and the turns that are allowed, from GMNS's node.csv and movement.csv."""

from collections import defaultdict

from msgspec.structs import replace

from planner_app.formats.sources import Reading
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import words_of
from solver import Problem
from solver.model.junctions import Control, strongest

_CONTROLS: dict[str, Control] = {
    "stop": "stop",
    "stop_2_way": "stop",
    "4_stop": "all-way-stop",
    "stop_4_way": "all-way-stop",
    "signal": "signal",
    "signal_with_rtor": "signal",
    "roundabout": "roundabout",
}
_NOT_CARS = {"walk", "bike", "bus", "rail", "transit", "truck"}


def with_junctions(
    reading: Reading, problem: Problem, nodes: Table | None, movements: Table | None
) -> Problem:
    """Where an approach has movements, its other turns are forbidden. One that has none may go anywhere."""
    if reading.travel != "driving":
        return problem
    controls: dict[str, list[Control]] = defaultdict(list)
    for table in filter(None, (nodes, movements)):
        for node, text in zip(
            table.texts(table.find("node_id")), table.texts(table.find("ctrl_type")), strict=True
        ):
            controls[node] += filter(None, [_CONTROLS.get(text.strip().casefold())])
    allowed = _allowed(reading, problem, movements) if movements else {}
    leaving = defaultdict(list)
    for link in problem.links:
        leaving[link.tail].append(link.id)
    return replace(
        problem,
        nodes=tuple(
            replace(n, control=strongest(controls[n.id])) if controls[n.id] else n for n in problem.nodes
        ),
        links=tuple(
            replace(link, no_turns=tuple(way for way in leaving[link.head] if way not in allowed[link.id]))
            if link.id in allowed
            else link
            for link in problem.links
        ),
    )


def _allowed(reading: Reading, problem: Problem, movements: Table) -> dict[str, set[str]]:
    found = [movements.find(heading) for heading in ("node_id", "ib_link_id", "ob_link_id")]
    if not all(found):
        reading.note("Left out", "movement.csv, which lacks a column node_id, ib_link_id or ob_link_id.")
        return {}

    def directions(name: str) -> list[str]:
        """An undirected link has been read as two."""
        return [each for each in (name, f"{name}r") if each in problem.link_index]

    allowed = defaultdict(set)
    rows = zip(
        *map(movements.texts, found), movements.texts(movements.find(*columns.USES.headings)), strict=True
    )
    for row, (node, inbound, outbound, uses) in enumerate(rows):
        if not (directions(inbound) and directions(outbound)) or (
            uses and _NOT_CARS.issuperset(words_of(uses))
        ):
            continue
        approaches = [each for each in directions(inbound) if problem.link(each).head == node]
        ways = [each for each in directions(outbound) if problem.link(each).tail == node]
        if approaches and ways:
            allowed[approaches[0]].add(ways[0])
        else:
            reading.tally("Left out", "Movements whose links do not meet at their node", movements.place(row))
    return allowed
