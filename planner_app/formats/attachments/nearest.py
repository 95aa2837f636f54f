"""Where places meet a network's roads.

A place goes on its nearest road, even one that is cut off from the rest: those who live on an island must
be found stranded, and not moved to the mainland. But maps are full of scraps, such as a car park behind a
gate, so a place is moved from such a road to a connected one that is only a short walk further.
"""

from typing import NamedTuple

import numpy as np
import shapely

from planner_app.formats.networks.streets.connectivity import main_nodes
from planner_app.formats.tabular.table import Table
from planner_app.project.geometry.regions import lines_of
from planner_app.project.geometry.shapes import geometry_of
from solver import Problem
from solver.model import Floats, Ints, phrases
from solver.reachability import Digraph, Mask

# In metres.
_FAR, _SHORT_WALK, _OFF_THE_MAP, _ON_THE_ROAD = 250, 100, 1500, 30
_NO_FRONTAGE = ("motorway", "ramp")


class Sites(NamedTuple):
    """For each place, where it meets the network."""

    node: Ints
    link: Ints
    fraction: Floats  # of the way along the link
    distance: Floats  # to the link, in the drawing's units
    is_moved: Mask  # from a nearer road that is cut off


class Roads:
    """A network as seen from one table's places. Shapes and distances are in the drawing's coordinates."""

    def __init__(self, table: Table, problem: Problem, *, for_leaving: bool) -> None:
        """Places are either left, as homes are, or reached, as shelters are."""
        self._table, self._for_leaving, self.geometry = table, for_leaving, geometry_of(problem)
        geometry, graph = self.geometry, Digraph.ever_open(problem)
        is_main = main_nodes(graph, "strong")
        is_sink = np.array([bool(node.demand) for node in problem.nodes])
        self.is_connected = (
            graph.reaching(is_main | is_sink) if for_leaving else graph.reversed().reaching(is_main)
        )
        # Nor is a dead end a main part, though in a tiny network it is as large as any.
        self.is_connected &= np.isin(
            np.arange(len(is_sink)), graph.tail if for_leaving else [*graph.tail, *graph.head]
        )
        self._lines = lines_of(geometry, np.arange(len(problem.links)))
        is_street = np.array([link.road_class not in _NO_FRONTAGE for link in problem.links], dtype=bool)
        self._is_street = is_street | ~is_street.any()
        self._scale = geometry.projection.metres_per_unit(float(np.median(geometry.nodes[:, 1])))
        self.far = self._chosen("far", "Far from a road", _FAR)
        self._short_walk = self._chosen("move", "Move off a cut-off road", _SHORT_WALK)
        self._margin = self._chosen("off-map", "Keep beyond the map", _OFF_THE_MAP)

    def extent(self, *, is_wide: bool) -> shapely.Polygon:
        """The map: with the ground that its outermost roads serve, or with all that is still kept."""
        margin = self._margin if is_wide else min(self.far, self._margin)
        west, south, east, north = shapely.total_bounds(self._lines)
        return shapely.box(west - margin, south - margin, east + margin, north + margin)

    def require_some(self, shapes: np.ndarray) -> None:
        """A table with nothing near the map is of another place, or in other coordinates."""
        if len(shapes) and not shapely.intersects(shapes, self.extent(is_wide=True)).any():
            away = self.worded(float(shapely.distance(shapes, self.extent(is_wide=False)).min()))
            advice = "Check its crs, and its x and y; or raise off-map"
            raise self._table.fault(f"nothing in it is within {away} of the map. {advice}")

    def junctions_in(self, areas: np.ndarray) -> tuple[Ints, Ints]:
        """Pairs of an area's position and a node in it. Nobody lives on a motorway."""
        links = self._is_street if self._for_leaving else slice(None)
        nodes = np.union1d(self.geometry.tail[links], self.geometry.head[links])
        area, inside = shapely.STRtree(shapely.points(self.geometry.nodes[nodes])).query(areas, "intersects")
        return area, nodes[inside]

    def sites(self, shapes: np.ndarray) -> Sites:
        tail, head = self.geometry.tail, self.geometry.head
        is_open = self.is_connected[tail] | (self.is_connected[head] & self._for_leaving)
        own_link, own_distance = self._nearest(shapes, np.ones(len(tail), dtype=bool))
        link, distance = own_link, own_distance
        if is_open.any() and not is_open[own_link].all():
            open_link, open_distance = self._nearest(shapes, is_open)
            is_near = open_distance - own_distance <= self._short_walk
            link, distance = np.where(is_near, open_link, link), np.where(is_near, open_distance, distance)
        feet = shapely.get_point(shapely.shortest_line(self._lines[link], shapes), 0)
        with np.errstate(all="ignore"):
            fraction = np.nan_to_num(shapely.line_locate_point(self._lines[link], feet, normalized=True))
        is_tail_good, is_head_good = self.is_connected[tail[link]], self.is_connected[head[link]]
        at_head = np.where(is_tail_good == is_head_good, fraction > 0.5, is_head_good)
        is_moved = ~is_open[own_link] & (distance > own_distance + self._short_walk / 1000)
        return Sites(np.where(at_head, head[link], tail[link]), link, fraction, distance, is_moved)

    def worded(self, distance: float) -> str:
        return phrases.distance(distance * self._scale) if self._scale else f"{distance:.3g} units"

    def _nearest(self, shapes: np.ndarray, is_wanted: Mask) -> tuple[Ints, Floats]:
        """A street, unless the place is an exit that stands on a motorway, or has no street near it."""
        link, distance = self._nearest_of(shapes, is_wanted & self._is_street)
        if not self._for_leaving or np.isinf(distance).any():
            fast_link, fast_distance = self._nearest_of(shapes, is_wanted & ~self._is_street)
            is_on_it = fast_distance < np.minimum(distance, self._in_drawing(_ON_THE_ROAD))
            is_fast = is_on_it | (distance > np.maximum(2 * fast_distance, self.far))
            link, distance = np.where(is_fast, fast_link, link), np.where(is_fast, fast_distance, distance)
        return link, distance

    def _nearest_of(self, shapes: np.ndarray, is_wanted: Mask) -> tuple[Ints, Floats]:
        links = np.flatnonzero(is_wanted)
        if not (len(links) and len(shapes)):
            return np.zeros(len(shapes), dtype=np.int64), np.full(len(shapes), np.inf)
        tree = shapely.STRtree(self._lines[links])
        (_, found), distance = tree.query_nearest(shapes, return_distance=True, all_matches=False)
        return links[found], distance

    def _in_drawing(self, metres: float) -> float:
        """In a drawing that is not to scale, a typical link counts as 125 m."""
        return metres / self._scale if self._scale else metres / 125 * float(np.median(self.geometry.lengths))

    def _chosen(self, key: str, label: str, metres: float) -> float:
        proposed = metres if self._scale else float(f"{self._in_drawing(metres):.2g}")
        unit = "m" if self._scale else "units"
        return self._table.reading.choose_number(key, f"{label} ({unit})", proposed) / (self._scale or 1)
