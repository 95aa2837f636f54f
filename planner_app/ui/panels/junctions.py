"""Editors for junctions: the figures from which all follow, and the turns of one."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QTableWidgetItem, QWidget

from planner_app.errors import InputError
from planner_app.project.editing.assign import assign
from planner_app.project.fields.entry import number_text
from planner_app.project.places import places_of
from planner_app.ui.host import Host
from planner_app.ui.panels.grid_dialog import GridDialog
from planner_app.ui.widgets import button
from solver import Problem
from solver.junctions.turns import turn_table, way_of
from solver.model import phrases, rules
from solver.model.junctions import DEFAULTS, figures


def edit_junction_defaults(host: Host) -> None:
    project = host.workspace.project
    if (own := DefaultsDialog(host.window, project.base).run()) is not None:
        base = replace(project.base, junction_defaults=own or None)
        host.workspace.edit("Change the junction defaults", replace(project, base=base))


def edit_turns(host: Host, node: str) -> None:
    project = host.workspace.project
    if bans := TurnsDialog(host.window, project.base, node).run():
        changes = {link: {"no_turns": ways} for link, ways in bans.items()}
        host.workspace.edit("Change the allowed turns", assign(project, "link", changes))


class _FixedRows(GridDialog):
    """A table in which one column can be changed, and no row added or removed."""

    def __init__(
        self, parent: QWidget, title: str, about: str, headings: Sequence[str], problem: Problem
    ) -> None:
        super().__init__(parent, title, about, headings, problem, has_fixed_rows=True)
        self.grid.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.grid.horizontalHeader().setStretchLastSection(True)

    def show_rows(
        self, rows: Sequence[Sequence[str]], column: int, flag: Qt.ItemFlag
    ) -> list[QTableWidgetItem]:
        """Gives the cells of the column that can be changed."""
        cells = [[QTableWidgetItem(text) for text in row] for row in rows]
        self.grid.blockSignals(True)
        self.grid.setRowCount(len(rows))
        for row, place in np.ndindex(len(rows), self.grid.columnCount()):
            cell, flags = cells[row][place], Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
            cell.setFlags(flags | flag if place == column else flags)
            cell.setToolTip(cell.text())
            self.grid.setItem(row, place, cell)
        self.grid.blockSignals(False)
        self.grid.resizeColumnsToContents()
        wide = sum(map(self.grid.sizeHintForColumn, range(self.grid.columnCount())))
        self.resize(min(wide + 160, 1100), 190 + len(rows) * self.grid.verticalHeader().defaultSectionSize())
        return [row[column] for row in cells]


class DefaultsDialog(_FixedRows):
    def __init__(self, parent: QWidget, problem: Problem) -> None:
        about = (
            "What junctions and turns pass, where the task has them limit traffic. The figures are fitted "
            "to a simulator and not measured on roads, so use local counts if you have them."
        )
        super().__init__(parent, "Junction defaults", about, ("Figure", "Value", "Unit", "Source"), problem)
        self.below.addWidget(button("Restore defaults", lambda: self._fill(None)))
        self._fill(problem.junction_defaults)

    def read(self) -> dict[str, float]:
        own = {}
        for row, (name, cell) in enumerate(zip(DEFAULTS, self.cells, strict=True), 1):
            if cause := rules.positive(value := self.number(row, cell.text().strip())):
                raise InputError(f"Row {row}: {cause}")
            if value != DEFAULTS[name].value:
                own[name] = value
        return own

    def _fill(self, own: dict[str, float] | None) -> None:
        values = figures(own)
        rows = [(each.title, number_text(values[name], 12), *each[2:]) for name, each in DEFAULTS.items()]
        self.cells = self.show_rows(rows, 1, Qt.ItemFlag.ItemIsEditable)
        self.refresh()


class TurnsDialog(_FixedRows):
    """Its value holds the forbidden turns of each approach."""

    def __init__(self, parent: QWidget, problem: Problem, node: str) -> None:
        about = "Untick a turn to forbid it. An officer who is always at the junction may still allow it."
        places = places_of(problem)
        super().__init__(
            parent, places.node(node), about, ("From", "Turn", "Into", "Passes at most"), problem
        )
        near = [link for link in problem.links if node in (link.tail, link.head)]
        turns = turn_table(replace(problem, links=tuple(replace(link, no_turns=()) for link in near)))
        own = np.flatnonzero(
            (turns.roads.head[turns.approach] == problem.node_index[node]) & (turns.capacity > 0)
        )
        self._pairs = [(near[turns.approach[row]], near[turns.onward[row]]) for row in own]
        most = np.minimum(turns.capacity, np.minimum(turns.most[turns.approach], turns.most[turns.onward]))
        rows = [
            (
                places.way(approach.id),
                way_of(turns.angle[row]),
                places.way(onward.id),
                phrases.rate(problem, most[row]) if most[row] < np.inf else "no limit",
            )
            for row, (approach, onward) in zip(own, self._pairs, strict=True)
        ]
        self.cells = self.show_rows(rows, 1, Qt.ItemFlag.ItemIsUserCheckable)
        for cell, (approach, onward) in zip(self.cells, self._pairs, strict=True):
            cell.setCheckState(
                Qt.CheckState.Unchecked if onward.id in approach.no_turns else Qt.CheckState.Checked
            )
        self.grid.resizeColumnsToContents()

    def read(self) -> dict[str, Any]:
        bans = {approach.id: set(approach.no_turns) for approach, _ in self._pairs}
        for cell, (approach, onward) in zip(self.cells, self._pairs, strict=True):
            is_allowed = cell.checkState() == Qt.CheckState.Checked
            (bans[approach.id].discard if is_allowed else bans[approach.id].add)(onward.id)
        return {link: tuple(sorted(ways)) for link, ways in bans.items()}
