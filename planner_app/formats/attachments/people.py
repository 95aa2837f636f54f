"""Population from points, polygons or a table of nodes, as supply. Each person is placed or reported."""

import re
from typing import NamedTuple

import numpy as np
import shapely
from msgspec.structs import replace

from planner_app.formats.attachments.amounts import amounts_of, named_nodes, plain_amounts, whole
from planner_app.formats.attachments.nearest import Roads
from planner_app.formats.attachments.siting import layer_for, located
from planner_app.formats.coordinates import POLYGON
from planner_app.formats.networks.streets.connectivity import main_nodes
from planner_app.formats.sources import NoteKind, Reading
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import words_of
from planner_app.project.cautions import Gravity
from planner_app.project.project import Project
from solver import Problem
from solver.model import Floats, Ints, phrases
from solver.reachability import Digraph, Mask

WORDS = re.compile(r"pop|people|resident|evacuee|census|household|inhabitant", re.IGNORECASE)


class _Count(NamedTuple):
    """What a table says of its people."""

    table: Table
    of_row: Floats
    noun: str  # what the table counts

    @property
    def is_whole(self) -> bool:
        return bool((self.of_row == self.of_row.round()).all())

    def worded(self, amount: float) -> str:
        text = phrases.number(round(amount) if self.is_whole and amount >= 1 else amount)
        return (
            f"{text} {self.noun}" if text != "1" else f"1 {'person' if self.noun == 'people' else 'vehicle'}"
        )


class _Homes(NamedTuple):
    """Each entry is some of a row's people at one node."""

    row: Ints
    node: Ints
    amount: Floats
    districts: dict[int, str]  # the name of the polygon that each node is in


class _Moves(NamedTuple):
    row: Ints
    amount: Floats
    distance: Floats  # from where the table has them to their node


def attach(reading: Reading, project: Project) -> Project:
    problem, table = project.base, layer_for(reading, WORDS, ("Point", "Polygon"))
    shapes = None if reading.is_answered("node") else located(table, problem)
    if shapes is None:
        rows, named = named_nodes(table, problem)
    count, per_vehicle = _count(table, shapes)
    if shapes is None:
        is_good = ~np.isin(rows, list(table.rejected))
        homes = _Homes(rows[is_good], named[is_good], count.of_row[rows[is_good]], {})
    else:
        homes = _located_homes(count, Roads(table, problem, for_leaving=True), shapes)
    people = np.bincount(homes.node, homes.amount, len(problem.nodes)).astype(float)
    supply = whole(people / per_vehicle) if count.is_whole else people / per_vehicle
    before, changed = plain_amounts(table, problem, "supply"), list(problem.nodes)
    for at in np.flatnonzero(supply).tolist():
        zone = changed[at].zone or homes.districts.get(at, "")
        changed[at] = replace(changed[at], supply=before[at] + float(supply[at]), zone=zone)
    _note_totals(count, problem, people.sum(), supply, had_supply=any(before))
    _warn_of_no_road(count, problem, supply if per_vehicle == 1 else people)
    return replace(project, base=replace(problem, nodes=tuple(changed)))


def _count(table: Table, shapes: np.ndarray | None) -> tuple[_Count, float]:
    column, counts, per_vehicle = amounts_of(table, columns.PEOPLE)
    if column is None:
        if shapes is not None and (shapely.get_dimensions(shapes) == POLYGON).any():
            raise table.fault(
                "has polygons, but no column for the number of people in each; add one, or set count"
            )
        table.reading.assume("count", "With no column of numbers, each row is one person.")
        counts = np.ones(len(table))
    for row in np.flatnonzero(np.isnan(counts)).tolist():
        if row not in table.rejected:
            table.reading.tally(
                "Warning", "Rows with no number, counted as nobody", table.place(row), Gravity.PEOPLE
            )
    noun = "vehicles" if {"vehicles", "cars"} & {*words_of(column or "")} else "people"
    return _Count(table, np.nan_to_num(counts).clip(0), noun), per_vehicle


def _located_homes(count: _Count, roads: Roads, shapes: np.ndarray) -> _Homes:
    table, geometry = count.table, roads.geometry
    rows = np.array([*table.kept_rows()], dtype=np.int64)
    shapes = shapely.make_valid(shapely.transform(shapes[rows], geometry.projection.to_drawing))
    roads.require_some(shapes)
    areas = np.flatnonzero(shapely.get_dimensions(shapes) == POLYGON)
    area, junctions = roads.junctions_in(shapes[areas])
    owners = areas[area]
    amounts = _on_the_map(count, roads, rows, shapes, np.bincount(owners, minlength=len(rows)))
    if len(junctions):
        table.reading.note("Assumed", "The people of a polygon are shared evenly among the junctions in it.")
    rest = np.setdiff1d(np.flatnonzero(amounts), owners)
    middles = shapely.point_on_surface(shapely.intersection(shapes[rest], roads.extent(is_wide=True)))
    points = np.append(shapely.points(geometry.nodes[junctions]), middles)
    owners = np.append(owners, rest)
    shares, sites = amounts[owners] / np.bincount(owners)[owners], roads.sites(points)
    nodes = sites.node.copy()
    # A junction keeps its own people, even if another road passes right over it.
    stays = np.flatnonzero(roads.is_connected[junctions])
    nodes[stays] = junctions[stays]
    is_moved = sites.is_moved | (np.append(junctions, sites.node[len(junctions) :]) != nodes)
    moves = shapely.distance(points, shapely.points(geometry.nodes[nodes]))
    _note_moves(count, roads, _Moves(rows[owners], shares, moves), sites.distance > roads.far, is_moved)
    names = table.texts(table.pick(columns.NAME) if len(areas) else None)
    districts = {
        node: names[row] for row, node in zip(rows[areas[area]].tolist(), nodes.tolist(), strict=False)
    }
    return _Homes(rows[owners], nodes, shares, districts)


def _on_the_map(count: _Count, roads: Roads, rows: Ints, shapes: np.ndarray, junctions: Ints) -> Floats:
    """How many of each row's people. A polygon that reaches well beyond the map gives a share, by area."""
    reading, extent, wide = count.table.reading, roads.extent(is_wide=False), roads.extent(is_wide=True)
    given, size = count.of_row[rows], shapely.area(shapes)
    share = shapely.intersects(shapes, wide).astype(float)
    overhanging = np.flatnonzero((size > (roads.far / 2) ** 2) & ~shapely.within(shapes, extent))
    inside = shapely.area(shapely.intersection(shapes[overhanging], extent)) / size[overhanging]
    # A town's boundary is drawn somewhat wider than its streets, and its people still live on those.
    is_the_town = (inside >= 0.5) | (junctions[overhanging] > len(roads.geometry.nodes) / 2)
    share[overhanging] = np.where(is_the_town & shapely.within(shapes[overhanging], wide), 1, inside)
    is_cut = (share > 0) & (share < 1)
    if (
        is_cut.any()
        and reading.choose("overhang", "Of a polygon partly off the map", "share", ("share", "all")) == "all"
    ):
        share[is_cut], is_cut = 1, np.zeros_like(is_cut)
    kept = (given * share).round() if count.is_whole else given * share
    for is_meant, what in (
        (
            is_cut,
            "are left out, as their polygons lie partly off the map (to keep them, set overhang to all)",
        ),
        (share == 0, "are off the map, and left out"),
    ):
        if len(lost := np.flatnonzero(is_meant & (kept < given))):
            lost = lost[np.argsort((kept - given)[lost], kind="stable")]
            named = [
                f"{phrases.number(given[at] - kept[at])} in {count.table.place(rows[at])}" for at in lost
            ]
            text = f"{count.worded((given - kept)[lost].sum())} {what}: {phrases.listing(named, most=4)}."
            reading.note("Warning", text, Gravity.PEOPLE)
    return kept


def _note_moves(count: _Count, roads: Roads, moves: _Moves, is_far: Mask, is_moved: Mask) -> None:
    reading, has_people = count.table.reading, moves.amount > 0
    kinds: list[tuple[Mask, NoteKind, str]] = [
        (is_far, "Warning", f"are more than {roads.worded(roads.far)} from a road, and were moved to one"),
        (is_moved, "Repaired", "were moved from a road with no way out to one nearby"),
    ]
    for is_meant, kind, what in kinds:
        meant = np.flatnonzero(is_meant & has_people)
        furthest: dict[int, float] = {}
        for at in meant[np.argsort(-moves.distance[meant], kind="stable")].tolist():
            furthest.setdefault(moves.row[at], moves.distance[at])
        if named := [f"{count.table.place(row)} by {roads.worded(each)}" for row, each in furthest.items()]:
            reading.note(
                kind, f"{count.worded(moves.amount[meant].sum())} {what}: {phrases.listing(named, 4)}."
            )
    if moves.distance[has_people].any():
        mean = roads.worded(float(np.average(moves.distance, weights=moves.amount)))
        most = roads.worded(moves.distance[has_people].max())
        reading.note("Assumed", f"The way to a junction is not timed: {mean} on average, {most} at most.")


def _note_totals(count: _Count, problem: Problem, placed: float, supply: Floats, *, had_supply: bool) -> None:
    reading, given = count.table.reading, count.of_row.sum()
    if count.table.rejected:
        lost = count.worded(count.of_row[list(count.table.rejected)].sum())
        reading.note("Warning", f"Bad rows with at least {lost} are left out.", Gravity.PEOPLE)
    left_out = phrases.number(round(given - placed, 6))
    where = f"{phrases.amount(problem, supply.sum())} start at {np.count_nonzero(supply):,} nodes"
    added = ", on top of the supply already there" if had_supply else ""
    reading.note(
        "Read",
        f"{count.worded(given)}: {phrases.number(placed)} placed and {left_out} left out. {where}{added}.",
    )


def _warn_of_no_road(count: _Count, problem: Problem, people: Floats) -> None:
    graph, is_sink = Digraph.ever_open(problem), np.array([bool(node.demand) for node in problem.nodes])
    is_stuck = ~(graph.reaching(is_sink) if is_sink.any() else main_nodes(graph, "weak"))
    if stuck := people[is_stuck].sum():
        goal = "any shelter or exit" if is_sink.any() else "the rest of the network"
        cure = "set private to open, or " * ("OpenStreetMap" in problem.credit) + "raise move"
        text = f"{count.worded(stuck)} have no road to {goal}. If they do have one, {cure}."
        count.table.reading.note("Warning", text, Gravity.PEOPLE)
