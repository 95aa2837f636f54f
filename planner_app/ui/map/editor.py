"""The map as an editor: its tools, its commands, and advice for someone drawing a first network."""

from functools import partial

from planner_app.ui.host import Host
from planner_app.ui.map.background.menu import Backgrounds
from planner_app.ui.map.rejected_exits import mark_rejected_exits
from planner_app.ui.map.tools import commands, toolbox
from planner_app.ui.map.tools.linking import TwoWayTool
from planner_app.ui.map.tools.outlining import ZoneTool
from planner_app.ui.map.view import MapView


def install(host: Host) -> None:
    view = MapView(host.workspace)
    view.advice = partial(next_step, view)
    host.set_map(view)
    host.theme.changed.connect(view.redraw)
    for signal in (host.workspace.project_changed, host.workspace.plan_changed, host.theme.changed):
        signal.connect(partial(mark_rejected_exits, view))
    host.workspace.plan_changed.connect(partial(_put_outline_tool_away, view))
    toolbox.add_tools(host)
    toolbox.add_view_entries(host)
    commands.Commands(host)
    Backgrounds(host)


def _put_outline_tool_away(view: MapView) -> None:
    """With a fresh plan on the map, a click is meant to ask about it, and not to begin another zone."""
    is_fresh = view.workspace.solved and not view.workspace.plan_is_stale
    if is_fresh and isinstance(view.tool, ZoneTool) and not view.tool.is_drawing:
        view.set_tool(view.select_tool)


def next_step(view: MapView) -> str:
    scene = view.scene
    if not view.tool.shortcut:
        return view.tool.hint  # a tool that the user did not pick must explain itself
    if not scene.problem.links:
        if isinstance(view.tool, TwoWayTool):
            return "Click where a line starts, then at each junction along it. Press Esc to end the line."
        draw = "To draw a network, pick its tool on the left, or press L."
        has_background = view.tiles.is_on or view.workspace.project.background.image
        return (
            draw
            if has_background
            else f"{draw}\nTo draw over a map or a floor plan, first use View, Background."
        )
    if not scene.is_evacuation or any(overlay.order >= 0 for overlay in view.renderer.overlays):
        return ""
    if not len(scene.sources.nodes):
        who = "Next, say who must leave: draw a Zone round them, or press P and click where they start."
        return "" if isinstance(view.tool, ZoneTool) else who
    if not len(scene.exits.nodes) + len(scene.shelters.nodes):
        return "Next, say where it is safe: press E and click the exits, or S for shelters. Then press Solve."
    return ""
