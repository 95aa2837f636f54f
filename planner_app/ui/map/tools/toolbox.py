"""The Tools menu, and the map's part of the View menu."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence

from planner_app.ui.host import Host
from planner_app.ui.keys import native
from planner_app.ui.map.tools.changing import DeleteTool, MergeTool, ReverseTool, SplitTool
from planner_app.ui.map.tools.linking import LinkOptions, NodeTool, OneWayTool, TwoWayTool
from planner_app.ui.map.tools.marking import ExitTool, ShelterTool, SourceTool
from planner_app.ui.map.tools.moving import MoveTool, ReshapeTool
from planner_app.ui.map.tools.outlining import HazardTool, SafeAreaTool, ZoneTool
from planner_app.ui.map.tools.selecting import BoxTool, LassoTool
from planner_app.ui.map.tools.strip import add_strip
from planner_app.ui.map.tools.tool import Tool
from planner_app.ui.map.view import ZOOM_STEP


def add_tools(host: Host) -> None:
    view = host.map_view
    links = LinkOptions(view)
    groups: list[list[Tool]] = [
        [ZoneTool(view), HazardTool(view), SafeAreaTool(view)],
        [SourceTool(view), ShelterTool(view), ExitTool(view)],
        [view.select_tool, BoxTool(view), LassoTool(view)],
        [TwoWayTool(view, links), OneWayTool(view, links), NodeTool(view)],
        [
            MoveTool(view),
            ReshapeTool(view),
            SplitTool(view),
            MergeTool(view),
            ReverseTool(view),
            DeleteTool(view),
        ],
    ]
    choice = QActionGroup(view)
    choice.setExclusionPolicy(QActionGroup.ExclusionPolicy.ExclusiveOptional)
    actions: dict[Tool, QAction] = {}
    for group in groups:
        if actions:
            host.menu("tools").addSeparator()
        for tool in group:
            actions[tool] = choice.addAction(_action_for(host, tool))
            view.tool_keys[Qt.Key(ord(tool.shortcut))] = tool

    def show_choice() -> None:
        for tool, action in actions.items():
            action.setChecked(tool is view.tool)

    add_strip(host, actions)
    view.tool_changed.connect(show_choice)
    host.workspace.project_loaded.connect(partial(view.set_tool, view.select_tool))
    view.set_tool(view.select_tool)


def add_view_entries(host: Host) -> None:
    view, add = host.map_view, partial(host.add_action, "view")
    zoom_in = add("Zoom &in", lambda: view.zoom(ZOOM_STEP), shortcut="Ctrl++", icon_name="plus")
    zoom_in.setShortcuts([QKeySequence("Ctrl++"), QKeySequence("Ctrl+=")])
    add("Zoom &out", lambda: view.zoom(1 / ZOOM_STEP), shortcut="Ctrl+-", icon_name="minus")
    add("Show &everything", view.fit, shortcut="Ctrl+0", icon_name="fit")
    add("Show the area to e&vacuate", view.frame_work, shortcut="Ctrl+9")
    add("Show the &selection", lambda: view.reveal(host.workspace.selection), shortcut="Ctrl+J")
    host.menu("view").addSeparator()
    labels: QAction = add("&Labels", lambda: view.show_labels(labels.isChecked()))
    labels.setCheckable(True)
    labels.setChecked(True)


def _action_for(host: Host, tool: Tool) -> QAction:
    """Its letter is shown but is no Qt shortcut, since it must stay a letter in menus, tables and boxes."""
    use = partial(host.map_view.set_tool, tool)
    action = host.add_action(
        "tools", f"{tool.title}\t{tool.shortcut}", use, icon_name=tool.icon, tip=native(tool.hint)
    )
    action.setToolTip(f"{tool.title} ({tool.shortcut})")
    action.setCheckable(True)
    return action
