"""The menu by which a planner fixes a junction's arrow or an area's exit, and frees them again."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QMenu

from planner_app.project.places import places_of
from planner_app.ui.workspace import Workspace
from solver import Problem
from solver.model import phrases
from solver.model.order import STOP

Change = Callable[..., None]
"""Takes the words for the undo step, and then the fields of the task that change."""

_MOST_ZONES = 30


def fill_menu(menu: QMenu, workspace: Workspace, change: Change) -> None:
    """For what is selected on the map; with no zone or home selected, for every zone."""
    problem, selection = workspace.problem, workspace.selection
    places, arrows, exits = places_of(problem), problem.task.arrows or {}, problem.task.exits or {}
    menu.clear()
    links = [problem.link(link) for link in selection.links] if len(selection.links) <= 2 else []
    if len(selection.nodes) == 1:
        links = [link for link in problem.links if link.tail in selection.nodes]
    for link in sorted(links, key=lambda link: link.id):
        text = f"At {places.node(link.tail)}, always take {places.way(link.id)}"
        menu.addAction(_plain(text), partial(change, "Fix an arrow", arrows=arrows | {link.tail: link.id}))
    if not links:
        menu.addAction("To fix an arrow, first select a junction on the map").setEnabled(False)
    menu.addSeparator()

    homes = [node for node in problem.nodes if node.supply or node.inflow]
    zones = sorted({home.zone for home in homes} - {""})
    areas = {zone: [zone] for zone in zones if zone in selection.areas}
    if chosen := [home.id for home in homes if home.id in selection.nodes]:
        areas["the selected places"] = chosen
    sinks = sorted((places.node(node.id), node.id) for node in problem.nodes if node.demand)
    for title, names in (areas or {zone: [zone] for zone in zones[:_MOST_ZONES]}).items():
        choices = menu.addMenu(_plain(f"Send {title} to"))
        for name, sink in sinks:
            text = (
                f"{name} ({_side(problem, sink)})" if sum(name == other for other, _ in sinks) > 1 else name
            )
            choices.addAction(
                _plain(text), partial(change, "Fix an exit", exits=exits | dict.fromkeys(names, sink))
            )
    if arrows or exits:
        menu.addSeparator()
        menu.addAction(
            "Free all arrows and exits", partial(change, "Free the arrows and exits", arrows=None, exits=None)
        )


def in_words(problem: Problem) -> str:
    """What has been fixed."""
    places, task, nodes = places_of(problem), problem.task, problem.node_index
    fixed = [
        f"{places.way(link) if link != STOP else 'stopping'} at {places.node(node)}"
        for node, link in (task.arrows or {}).items()
        if node in nodes and (link == STOP or link in problem.link_index)
    ]
    fixed += [
        f"{places.node(area) if area in nodes else area} to {places.node(sink)}"
        for area, sink in (task.exits or {}).items()
        if sink in nodes
    ]
    return f"You have fixed: {phrases.listing(fixed)}." if fixed else ""


def _side(problem: Problem, sink: str) -> str:
    """Tells apart two exits on one street."""
    way_in = next(
        (link.id for link in problem.links if link.head == sink and problem.node(link.tail).zone), None
    )
    return (way_in and places_of(problem).heading(way_in)) or sink


def _plain(text: str) -> str:
    return text.replace("&", "&&")
