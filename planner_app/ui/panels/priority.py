"""Dragging sources and shelters into order, and seeing what each gets by the horizon."""

import math
from collections.abc import Callable
from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtGui import QDropEvent, QKeyEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QHeaderView,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from planner_app.project.editing.assign import with_task
from planner_app.project.fields.priority import Place, Ranking, ranking_of
from planner_app.ui.widgets import RIGHT, arrange, button, column, label, tool_button
from planner_app.ui.workspace import Selection, Workspace
from solver import Plan
from solver.model import phrases

_MOST_ROWS_IN_VIEW = 9


class PriorityLists(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.by_district = QCheckBox("Group the sources by district")
        self.by_district.setChecked(True)
        self.by_district.toggled.connect(self.refresh)
        self.sources = PlaceList(workspace, "Gets out", self._reorder)
        self.sinks = PlaceList(workspace, "Takes in", self._reorder)
        self._mismatch = label(
            "The task's own order is not quite this: it leaves places out, or mixes the two lists.",
            "banner",
            wrap=True,
        )
        self._unsolved = label("Solve to see what each gets in the time allowed.", "muted", wrap=True)
        self.adopt = button("Use the order shown", self._reorder)
        layout = column(self)
        for title, places in (
            ("Who goes first (drag to order)", self.sources),
            ("Which fills first", self.sinks),
        ):
            heading = arrange(QHBoxLayout(), (label(title, "heading"), 1))
            for name, step in (("up", -1), ("down", 1)):
                tip = f"Move {name} (Ctrl+{name.title()})"
                heading.addWidget(tool_button(tip, partial(places.shift, step), name))
            arrange(layout, heading, places)
        arrange(layout, self._unsolved, self.by_district, self._mismatch, self.adopt)

    def refresh(self) -> None:
        workspace = self._workspace
        problem, solved = workspace.problem, workspace.solved
        ranking = ranking_of(problem, by_district=self.by_district.isChecked())
        plan = solved.plan if solved and not workspace.plan_is_stale else None
        self.sources.show_places(ranking.sources, plan)
        self.sinks.show_places(ranking.sinks, plan)
        self._unsolved.setVisible(plan is None)
        self.by_district.setVisible(any(node.zone for node in problem.nodes))
        for part in (self._mismatch, self.adopt):
            part.setVisible(ranking.order != problem.task.order)

    def _reorder(self) -> None:
        workspace = self._workspace
        task = replace(workspace.problem.task, order=Ranking(self.sources.places, self.sinks.places).order)
        workspace.edit("Change the order of priority", with_task(workspace.project, workspace.scenario, task))


class PlaceList(QTreeWidget):
    def __init__(self, workspace: Workspace, outcome: str, reordered: Callable[[], None]) -> None:
        super().__init__()
        self._reordered = reordered
        self.places: list[Place] = []
        self.setHeaderLabels(["Place", outcome])
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setDragDropMode(QTreeWidget.DragDropMode.InternalMove)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.itemDoubleClicked.connect(
            lambda: workspace.reveal(Selection(nodes=frozenset(self.places[self._current].node_ids)))
        )

    def show_places(self, places: list[Place], plan: Plan | None) -> None:
        current = self.places[self._current].node_ids if self._current >= 0 else ()
        self.clear()
        self.places = places
        for number, place in enumerate(places, 1):
            item = QTreeWidgetItem(self, [f"{number}. {place.name}", _outcome(place, plan)])
            item.setTextAlignment(1, RIGHT)
            item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsDropEnabled)
            if place.node_ids[0] in current:
                self.setCurrentItem(item)
        rows = min(max(len(places), 1), _MOST_ROWS_IN_VIEW)
        height = max(self.sizeHintForRow(0), self.fontMetrics().height())
        self.setFixedHeight(self.header().sizeHint().height() + rows * height + 4)

    def shift(self, step: int) -> None:
        self._move(self._current + step)

    def dropEvent(self, event: QDropEvent) -> None:
        item = self.itemAt(event.position().toPoint())
        gap = len(self.places)
        if item:
            gap = self.indexOfTopLevelItem(item) + (
                event.position().y() > self.visualItemRect(item).center().y()
            )
        # The list is rebuilt from the edit, so Qt must not move or remove anything itself.
        event.setDropAction(Qt.DropAction.IgnoreAction)
        event.accept()
        self.setState(QTreeWidget.State.NoState)
        self._move(gap - (gap > self._current))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}.get(Qt.Key(event.key()))
        if step and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.shift(step)
        else:
            super().keyPressEvent(event)

    @property
    def _current(self) -> int:
        return self.currentIndex().row()

    def _move(self, target: int) -> None:
        if self._current >= 0 and 0 <= target < len(self.places) and target != self._current:
            self.places.insert(target, self.places.pop(self._current))
            self.setCurrentIndex(self.model().index(target, 0))
            self._reordered()


def _outcome(place: Place, plan: Plan | None) -> str:
    served = phrases.number(place.served(plan)) if plan else "?"
    return served if place.most in (None, math.inf) else f"{served} of {phrases.number(place.most or 0)}"
