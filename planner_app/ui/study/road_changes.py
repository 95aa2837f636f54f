"""The parts of the scenario editor that list closed and reversed roads."""

from collections.abc import Iterable
from itertools import groupby

from msgspec.structs import replace
from PySide6.QtWidgets import QPushButton, QVBoxLayout, QWidget

from planner_app.project.editing.scenario_edits import scenario_named, with_closed, with_reversed
from planner_app.project.places import places_of
from planner_app.project.scenarios import Closure, Scenario
from planner_app.ui.host import Host
from planner_app.ui.study.grid_editor import GridEditor, Line
from planner_app.ui.study.scenario_history import change_scenario
from planner_app.ui.widgets import arrange, button, row_of
from planner_app.ui.workspace import Selection
from solver import Problem
from solver.analysis.roads import Road, find_roads
from solver.model.fields import TIME


def roads_among(problem: Problem, link_ids: Iterable[str]) -> list[Road]:
    """These links joined up as if there were no others. Those no longer in the problem are left out."""
    links = tuple(problem.link(each) for each in dict.fromkeys(link_ids) if each in problem.link_index)
    ends = dict.fromkeys(end for link in links for end in (link.tail, link.head))
    return find_roads(replace(problem, nodes=tuple(map(problem.node, ends)), links=links))


class _RoadList(QWidget):
    def __init__(self, host: Host, grid: GridEditor, add: QPushButton, remove: QPushButton) -> None:
        super().__init__()
        self._host, self._workspace, self.grid = host, host.workspace, grid
        self._roads: list[Road] = []
        self.add_button, self.remove_button = add, remove
        arrange(QVBoxLayout(self), grid, row_of(add, remove, None), margins=0)
        grid.itemSelectionChanged.connect(self._enable)
        self._workspace.selection_changed.connect(self._enable)
        grid.cellClicked.connect(lambda: self._workspace.reveal(Selection(links=self._chosen_links())))

    @property
    def _scenario(self) -> Scenario:
        return scenario_named(self._workspace.project, self._workspace.scenario)

    def _enable(self) -> None:
        self.add_button.setEnabled(bool(self._workspace.selection.links))
        self.remove_button.setEnabled(bool(self.grid.chosen_rows()))

    def _chosen_links(self) -> frozenset[str]:
        return frozenset(link for row in self.grid.chosen_rows() for link in self._roads[row].links)


class ClosedRoads(_RoadList):
    def __init__(self, host: Host) -> None:
        grid = GridEditor(host, ["Road", "From", "Until"], "the end", TIME)
        super().__init__(host, grid, button("Close selected", self._close), button("Reopen", self._reopen))
        self.add_button.setToolTip("Close the roads that are selected on the map")
        self._spans: list[tuple[float, float]] = []
        grid.number_typed.connect(self._retime)

    def refresh(self) -> None:
        base = self._workspace.project.base
        labels, lines = places_of(base), []
        self._roads, self._spans = [], []
        for span, closures in groupby(self._scenario.closures, key=_span):
            for road in roads_among(base, (closure.link for closure in closures)):
                name, start, end = labels.stretch(road.forward)
                ends = f"between {start} and {end}" if road.backward else f"from {start} to {end}"
                lines.append(Line(name, span, f"{name}, {ends}"))
                self._roads.append(road)
                self._spans.append(span)
        self.grid.setHorizontalHeaderLabels(["Road", f"From, {base.time_unit}", "Until"])
        self.grid.show_lines(lines)
        self._enable()

    def _close(self) -> None:
        closed = with_closed(self._scenario, sorted(self._workspace.selection.links))
        change_scenario(self._workspace, "Close roads", closed)

    def _reopen(self) -> None:
        gone = {closure for row in self.grid.chosen_rows() for closure in self._closures(row)}
        kept = tuple(closure for closure in self._scenario.closures if closure not in gone)
        change_scenario(self._workspace, "Reopen roads", replace(self._scenario, closures=kept))

    def _retime(self, row: int, which: int, time: float) -> None:
        start, end = (self._spans[row][0], time) if which else (time, self._spans[row][1])
        if end <= start:
            self._host.show_message("A closure must end after it starts.")
            return
        old = self._closures(row)
        closures = tuple(Closure(c.link, start, end) if c in old else c for c in self._scenario.closures)
        change_scenario(self._workspace, "Change closure", replace(self._scenario, closures=closures))

    def _closures(self, row: int) -> set[Closure]:
        return {Closure(link, *self._spans[row]) for link in self._roads[row].links}


class ReversedRoads(_RoadList):
    def __init__(self, host: Host) -> None:
        buttons = button("Reverse selected", self._reverse), button("Restore", self._restore)
        super().__init__(host, GridEditor(host, ["Road"]), *buttons)
        self.add_button.setToolTip("Run all lanes of the roads that are selected on the map one way")

    def refresh(self) -> None:
        base = self._workspace.project.base
        self._roads = roads_among(base, self._scenario.reversed_links)
        labels = places_of(base)
        described = [labels.stretch(road.forward) for road in self._roads]
        self.grid.show_lines([Line(f"{name}, from {end} to {start}") for name, start, end in described])
        self._enable()

    def _reverse(self) -> None:
        base, links = self._workspace.project.base, list[str]()
        for road in roads_among(base, sorted(self._workspace.selection.links)):
            if not road.backward:
                links += road.forward
                continue
            name, start, end = places_of(base).stretch(road.forward)
            choices = {f"Towards {end}": road.backward, f"Away from {end}": road.forward, "Cancel": ()}
            choices = {text.replace("&", "&&"): turned for text, turned in choices.items()}
            question = f"Which way should all its lanes run between {start} and {end}?"
            if not (turned := choices[self._host.ask(name, question, list(choices))]):
                return
            already = set(self._scenario.reversed_links).intersection(road.links)
            links += sorted(already.symmetric_difference(turned))
        change_scenario(self._workspace, "Reverse roads", with_reversed(self._scenario, links))

    def _restore(self) -> None:
        change_scenario(self._workspace, "Restore roads", with_reversed(self._scenario, self._chosen_links()))


def _span(closure: Closure) -> tuple[float, float]:
    return closure.start, closure.end
