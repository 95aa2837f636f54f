"""Marking who must leave and where it is safe."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QSpinBox, QWidget

from planner_app.project.editing.drawing import add_node
from planner_app.project.editing.marking import mark
from planner_app.ui.map.floating import options_card
from planner_app.ui.map.painting.canvas import Canvas
from planner_app.ui.map.tools.snapping import paint_stop, snap
from planner_app.ui.map.tools.tool import Pointer, Tool
from planner_app.ui.widgets import label
from planner_app.ui.workspace import Selection
from solver import ANY

if TYPE_CHECKING:
    from planner_app.ui.map.view import MapView


class ExitTool(Tool):
    title = "Mark exits"
    icon = "exit"
    shortcut = "E"
    hint = (
        "Click the nodes where the network reaches safety. An exit takes any amount. Click again to unmark."
    )

    def amounts(self) -> tuple[float, float]:
        """The supply and the demand to give."""
        return 0, ANY

    def click(self, pointer: Pointer) -> None:
        stop = snap(self.view, pointer.at)
        if stop.node or stop.link:
            project, node = add_node(self.project, stop)
            supply, demand = self.amounts()
            marked = mark(project, {node}, supply=supply, demand=demand)
            self.workspace.edit(self.title, mark(project, {node}) if marked == project else marked)
            self.workspace.select(Selection(nodes=frozenset({node})))

    def paint(self, canvas: Canvas, pointer: Pointer | None) -> None:
        if pointer and ((stop := snap(self.view, pointer.at)).node or stop.link):
            paint_stop(canvas, stop)


class _AmountTool(ExitTool):
    prompt = ""
    usual = 0

    def __init__(self, view: "MapView") -> None:
        super().__init__(view)
        self.amount = QSpinBox(minimum=1, maximum=99_999_999, value=self.usual, singleStep=10)
        self.amount.setGroupSeparatorShown(True)
        self.amount.editingFinished.connect(view.setFocus)
        self._unit = label()
        self._card = options_card(view, self.prompt, self.amount, self._unit)

    def options(self) -> QWidget:
        self._unit.setText(self.project.base.amount_unit)
        return self._card


class SourceTool(_AmountTool):
    title = "Mark who must leave"
    icon = "source"
    shortcut = "P"
    hint = "Set the number above the map, then click each node where so many start. Click again to unmark."
    prompt = "Each node starts with"
    usual = 100

    def amounts(self) -> tuple[float, float]:
        return self.amount.value(), 0


class ShelterTool(_AmountTool):
    title = "Mark shelters"
    icon = "shelter"
    shortcut = "S"
    hint = "Set the room above the map, then click each node that is a shelter. Click again to unmark."
    prompt = "Each shelter has room for"
    usual = 500

    def amounts(self) -> tuple[float, float]:
        return 0, self.amount.value()
