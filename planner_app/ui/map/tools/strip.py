"""The strip beside the map: the few tools that the job in hand needs, by name, and a menu of them all."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolButton

from planner_app.project.fields.jobs import is_evacuation, job_of
from planner_app.ui.host import Host
from planner_app.ui.icons import icon
from planner_app.ui.map.tools.tool import Tool
from solver import Problem

# By the names of the tools' icons.
_STEPS = {
    "zone": "area",
    "source": "people",
    "hazard": "danger",
    "safe": "safety",
    "shelter": "safety",
    "exit": "safety",
}
_FOR_EVACUATING = {
    "zone": "Zone",
    "hazard": "Hazard",
    "safe": "Safe area",
    "shelter": "Shelter",
    "exit": "Exit",
}


def add_strip(host: Host, actions: dict[Tool, QAction]) -> None:
    view, by_icon = host.map_view, {tool.icon: action for tool, action in actions.items()}
    host.tools.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    for name, step in _STEPS.items():
        host.steps.add(step, by_icon[name])
    more = menu_button(host, "More tools", "down", host.menu("tools"))
    more.setCheckable(True)
    last, shown = host.tools.actions()[-1], list[QAction]()

    def follow_job() -> None:
        captions = _captions(host.workspace.project.base)
        wanted = [by_icon[name] for name in captions]
        for action, caption in zip(wanted, captions.values(), strict=True):
            action.setIconText(caption)
        if wanted != shown:
            for action in shown:
                host.tools.removeAction(action)
            shown[:] = wanted
            host.tools.insertActions(last, wanted)
            _align_left(host, wanted)
        follow_tool()

    def follow_tool() -> None:
        is_among_more = view.tool in actions and actions[view.tool] not in shown
        more.setChecked(is_among_more)
        more.setIcon(icon(view.tool.icon if is_among_more else "down"))

    more.clicked.connect(follow_tool)
    view.tool_changed.connect(follow_tool)
    host.workspace.project_changed.connect(follow_job)
    follow_job()


def menu_button(host: Host, text: str, icon_name: str, menu: QMenu) -> QToolButton:
    """At the foot of the strip."""
    button = QToolButton()
    button.setText(text)
    button.setIcon(icon(icon_name))
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    button.setIconSize(host.tools.iconSize())
    button.clicked.connect(lambda: menu.popup(button.mapToGlobal(button.rect().topRight())))
    _align_left(host, [host.tools.addWidget(button)])
    return button


def _captions(problem: Problem) -> dict[str, str]:
    job = job_of(problem)
    if is_evacuation(problem):
        return {"select": "Select", **_FOR_EVACUATING, "two-way": job.link.capitalize()}
    return {
        "select": "Select",
        "node": job.node.capitalize(),
        "one-way": job.link.capitalize(),
        "move": "Move",
        "delete": "Delete",
    }


def _align_left(host: Host, actions: Sequence[QAction]) -> None:
    """A toolbar would centre each in the strip."""
    layout = host.tools.layout()
    assert layout is not None
    for action in actions:
        button = host.tools.widgetForAction(action)
        button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        layout.setAlignment(button, Qt.AlignmentFlag(0))
