"""What can be done to the selection, from the Edit menu and from a right click on the map."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtGui import QGuiApplication, QKeySequence
from PySide6.QtWidgets import QMenu

from planner_app.errors import InputError
from planner_app.project.editing import clipboard, edits
from planner_app.project.editing.drawing import Stop, add_node, merge_nodes
from planner_app.project.editing.marking import mark
from planner_app.project.fields.labels import NODE
from planner_app.ui.host import Host
from planner_app.ui.icons import icon
from planner_app.ui.map.dialog import FormDialog
from planner_app.ui.map.painting.renderer import places_of
from planner_app.ui.map.picking import whole_streets
from planner_app.ui.map.tools.snapping import snap
from planner_app.ui.map.tools.tool import Pointer
from planner_app.ui.workspace import Selection
from solver import ANY
from solver.model import Floats, total

Key = QKeySequence.StandardKey

_QUESTIONS = {
    "supply": ("Who must leave", "How many start at", "Number"),
    "demand": ("Shelter", "How many can shelter at", "Room for"),
}


class Commands(QObject):
    def __init__(self, host: Host) -> None:
        super().__init__(host.map_view)
        self._host, self._view, self._workspace = host, host.map_view, host.workspace
        add = partial(host.add_action, "edit")
        self._cut = add("Cu&t", self.cut, shortcut=Key.Cut)
        self._copy = add("&Copy", self.copy, shortcut=Key.Copy)
        add("&Paste", self.paste, shortcut=Key.Paste, tip="Paste at the pointer, or in the middle of the map")
        self._delete = add("&Delete", self.delete, shortcut=Key.Delete, icon_name="delete")
        add("Select &all", self.select_all, shortcut=Key.SelectAll)
        host.menu("edit").addSeparator()
        self._reverse = add("Re&verse links", self.reverse, icon_name="reverse")
        self._two_way = add("Make links t&wo-way", self.make_two_way, icon_name="two-way")
        self._merge = add(
            "&Merge nodes", self.merge, icon_name="merge", tip="Into the one nearest their middle"
        )
        host.menu("edit").addSeparator()
        self._workspace.selection_changed.connect(self._enable)
        self._view.menu_requested.connect(self._show_menu)
        self._enable()

    def copy(self) -> None:
        QGuiApplication.clipboard().setText(
            clipboard.copy(self._workspace.project, *self._workspace.selection)
        )

    def cut(self) -> None:
        self.copy()
        self.delete()

    def paste(self, at: Floats | None = None) -> None:
        if at is None:
            pointer, camera = self._view.gestures.pointer, self._view.camera
            at = (
                pointer.at if pointer else np.array([camera.x, camera.y]) + np.array([20, -20]) / camera.scale
            )
        try:
            pasted = clipboard.paste(self._workspace.project, QGuiApplication.clipboard().text(), at)
        except InputError as error:
            self._host.show_error("Nothing was pasted", error)
            return
        self._workspace.edit("Paste", pasted.project)
        self._workspace.select(Selection(pasted.nodes, pasted.links, pasted.areas))

    def delete(self) -> None:
        self._workspace.edit("Delete", edits.delete(self._workspace.project, *self._workspace.selection))

    def select_all(self) -> None:
        base, areas = self._workspace.project.base, frozenset(area.name for area in self._view.areas)
        self._workspace.select(Selection(frozenset(base.node_index), frozenset(base.link_index), areas))

    def reverse(self) -> None:
        self._workspace.edit(
            "Reverse links", edits.reverse(self._workspace.project, self._workspace.selection.links)
        )

    def make_two_way(self) -> None:
        links = self._workspace.selection.links
        self._workspace.edit("Make links two-way", edits.make_two_way(self._workspace.project, links))

    def merge(self) -> None:
        project, nodes = self._workspace.project, self._workspace.selection.nodes
        places = np.sort(places_of(nodes, project.base.node_index))
        points = self._view.scene.geometry.nodes[places]
        kept = project.base.nodes[places[np.hypot(*(points - points.mean(axis=0)).T).argmin()]].id
        self._workspace.edit("Merge nodes", merge_nodes(project, kept, nodes))

    def _enable(self) -> None:
        selection = self._workspace.selection
        for action in (self._cut, self._copy, self._delete):
            action.setEnabled(any(selection))
        for action in (self._reverse, self._two_way):
            action.setEnabled(bool(selection.links))
        self._merge.setEnabled(len(selection.nodes) > 1)

    def _show_menu(self, pointer: Pointer, place: QPoint) -> None:
        under, stop = self._view.pick(pointer.at), snap(self._view, pointer.at)
        if not any(one & chosen for one, chosen in zip(under, self._workspace.selection, strict=True)):
            self._workspace.select(whole_streets(self._view.scene, under))
        selection = self._workspace.selection
        menu = QMenu(self._view)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if selection.nodes:
            self._offer_marks(menu, selection.nodes)
        if not stop.node:
            text, picture = ("&Split here", "split") if stop.link else ("Add a &node here", "node")
            menu.addAction(icon(picture), text, partial(self._add_node, stop))
        self._offer_directions(menu, under)
        menu.addActions([self._merge] if self._merge.isEnabled() else [])
        menu.addSeparator()
        menu.addActions([self._cut, self._copy] if any(selection) else [])
        menu.addAction("&Paste here", lambda: self.paste(pointer.at))
        menu.addActions([self._delete] if any(selection) else [])
        menu.popup(place)

    def _offer_marks(self, menu: QMenu, nodes: frozenset[str]) -> None:
        menu.addAction(icon("source"), "Must &leave from here…", lambda: self._ask_amount(nodes, "supply"))
        menu.addAction(icon("exit"), "&Exit", lambda: self._mark(nodes, demand=ANY))
        menu.addAction(icon("shelter"), "S&helter…", lambda: self._ask_amount(nodes, "demand"))
        if any(node.supply or node.demand for node in map(self._workspace.project.base.node, nodes)):
            menu.addAction("Plain &junction", lambda: self._mark(nodes))
        menu.addSeparator()

    def _offer_directions(self, menu: QMenu, under: Selection) -> None:
        project, selection = self._workspace.project, self._workspace.selection
        other_ways = whole_streets(self._view.scene, under).links - under.links
        if other_ways and selection.links == under.links | other_ways:
            one_way = edits.delete(project, links=other_ways)
            menu.addAction(
                icon("one-way"), "Keep &only this side", lambda: self._workspace.edit("Make one-way", one_way)
            )
        elif selection.links:
            menu.addActions([self._reverse, self._two_way])

    def _add_node(self, stop: Stop) -> None:
        project, node = add_node(self._workspace.project, stop)
        self._workspace.edit("Add a node", project)
        self._workspace.select(Selection(nodes=frozenset({node})))

    def _mark(self, nodes: frozenset[str], **amounts: float) -> None:
        self._workspace.edit("Mark nodes", mark(self._workspace.project, nodes, **amounts))

    def _ask_amount(self, nodes: frozenset[str], field: str) -> None:
        base = self._workspace.project.base
        where = "this node" if len(nodes) == 1 else f"each of these {len(nodes):,} nodes"
        title, question, label = _QUESTIONS[field]
        dialog = FormDialog(self._view, title, f"{question} {where}?", "Mark")
        present = total(getattr(base.node(min(nodes)), field))
        read = dialog.add_field(
            NODE[field]._replace(kind="number", label=label), present if 0 < present < ANY else 100, base
        )
        dialog.apply = lambda: self._mark(nodes, **{field: read()})
        dialog.start_at(field)
        dialog.open()
