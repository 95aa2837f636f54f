"""The roads that leave a zone and are no exit, marked on the map with the reason."""

import numpy as np

from planner_app.ui.map.overlay import LegendEntry, Marks, Overlay
from planner_app.ui.map.painting.look import current_look
from planner_app.ui.map.view import MapView


def mark_rejected_exits(view: MapView) -> None:
    applied, overlay = view.workspace.applied, None
    if reasons := {each.node: f"No exit: {each.reason}" for each in applied.rejected}:
        nodes = np.array([applied.problem.node_index[node] for node in reasons], np.int64)
        colour = current_look().quiet_text
        # On a plan they would hide the roads in use. The tooltip and the Safety tab still say why.
        has_plan = view.workspace.solved and not view.workspace.plan_is_stale
        labels = [] if has_plan else list(reasons.values())
        overlay = Overlay(
            applied.problem,
            marks=[Marks(nodes, colour, "triangle", 12, labels=labels)],
            legend=[LegendEntry("Rejected as an exit", colour, "triangle")],
            fades_network=False,
            order=-1,
            node_note=lambda node: reasons.get(node, ""),
        )
    view.set_overlay("rejected exits", overlay)
