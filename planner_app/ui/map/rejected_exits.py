"""The roads that leave a zone and are no exit, marked on the map with the reason."""

from itertools import cycle

import numpy as np

from planner_app.ui.map.overlay import LegendEntry, Marks, Overlay, Shape
from planner_app.ui.map.painting.look import current_look
from planner_app.ui.map.view import MapView

_SHAPES: tuple[Shape, ...] = ("triangle", "ring", "square", "diamond")  # one for each reason


def mark_rejected_exits(view: MapView) -> None:
    applied, overlay = view.workspace.applied, None
    if reasons := {each.node: f"No exit: {each.reason}" for each in applied.rejected}:
        colour, index = current_look().quiet_text, applied.problem.node_index
        shapes = dict(zip(sorted(set(reasons.values())), cycle(_SHAPES)))
        marks = [
            Marks(
                np.array([index[node] for node in reasons if reasons[node] == why], np.int64),
                colour,
                shape,
                11,
            )
            for why, shape in shapes.items()
        ]
        overlay = Overlay(
            applied.problem,
            marks=marks,
            legend=[LegendEntry(why, colour, shape) for why, shape in shapes.items()],
            fades_network=False,
            order=-1,
            node_note=lambda node: reasons.get(node, ""),
        )
    view.set_overlay("rejected exits", overlay)
