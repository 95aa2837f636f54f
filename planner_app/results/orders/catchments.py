"""The ground that groups of homes stand for: each point belongs to the nearest home, if one is near."""

from collections.abc import Mapping

import numpy as np
import shapely

from planner_app.project.geometry.shapes import geometry_of
from planner_app.results.orders.layout import Layout
from solver.model import Ints

_REACH = 1.0  # of a long block


class Ground:
    """Shapes are in drawing coordinates. `outlines` bounds the homes of each zone that it names."""

    def __init__(self, layout: Layout, outlines: Mapping[str, shapely.Geometry]) -> None:
        self._layout, geometry, homes = layout, geometry_of(layout.problem), layout.homes
        spots, spot = np.unique(geometry.nodes[homes], axis=0, return_inverse=True)
        blocks = geometry.lengths[np.isin(geometry.tail, homes)]
        reach = _REACH * float(np.percentile(blocks, 85)) if blocks.any() else 1.0
        cells = shapely.buffer(shapely.points(spots), reach, quad_segs=4)
        if len(spots) > 1:
            frame = shapely.box(*(spots.min(axis=0) - 2 * reach), *(spots.max(axis=0) + 2 * reach))
            nearest = shapely.voronoi_polygons(shapely.multipoints(spots), extend_to=frame, ordered=True)
            cells = shapely.intersection(cells, shapely.make_valid(shapely.get_parts(nearest)))
        self._cells = np.full(len(geometry.nodes), None, dtype=object)
        self._cells[homes] = cells[spot.ravel()]
        zones = np.array([layout.problem.nodes[home].zone for home in homes.tolist()], dtype=object)
        for zone, outline in outlines.items():
            self._cells[homes[zones == zone]] = shapely.intersection(
                self._cells[homes[zones == zone]], outline
            )
        self._seam = reach / 1000

    def under(self, homes: Ints) -> shapely.Geometry:
        """A polygon or several."""
        joined = shapely.buffer(shapely.union_all(self._cells[homes]), self._seam, join_style="mitre")
        return shapely.orient_polygons(shapely.simplify(joined, self._seam * 10))

    def catchments(self) -> dict[int, shapely.Geometry]:
        """By destination. A home whose traffic is divided counts where most of it ends."""
        layout = self._layout
        bound_for = np.array([layout.destination(home) for home in layout.homes.tolist()])
        return {
            sink: self.under(layout.homes[bound_for == sink]) for sink in layout.arrivals if sink in bound_for
        }
