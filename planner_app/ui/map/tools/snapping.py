"""What the pointer would attach to, and how that is shown."""

from typing import TYPE_CHECKING

import numpy as np

from planner_app.project.editing.drawing import Stop
from planner_app.ui.map.painting.canvas import Canvas
from planner_app.ui.map.painting.symbols import symbol
from planner_app.ui.map.picking import link_at, node_at
from solver.model import Floats

if TYPE_CHECKING:
    from planner_app.ui.map.view import MapView


def snap(view: "MapView", at: Floats, *, apart_from: int | None = None) -> Stop:
    """A node in reach, or else a point of a link, or else the place itself.

    The node `apart_from` and its links are passed over.
    """
    scene, geometry = view.scene, view.scene.geometry
    among = None if apart_from is None else np.delete(np.arange(len(geometry.nodes)), apart_from)
    if (node := node_at(geometry, view.camera, at, among)) is not None:
        return Stop(geometry.nodes[node], node=scene.problem.nodes[node].id)
    found = link_at(scene, view.camera, at)
    if found and apart_from not in (geometry.tail[found[0]], geometry.head[found[0]]):
        return Stop(found[1], link=scene.problem.links[found[0]].id)
    return Stop(at)


def paint_stop(canvas: Canvas, stop: Stop) -> None:
    """A ring shows that it will be attached, and a dot that there will be a new node."""
    place, look = canvas.camera.to_screen([stop.at]), canvas.look
    if stop.node or stop.link:
        canvas.stamp(symbol("ring", 20, look.selection, look.ground, canvas.ratio), place)
    if not stop.node:
        shape = "square" if stop.is_bend else "circle"
        canvas.stamp(symbol(shape, 8, look.selection, look.ground, canvas.ratio), place)
