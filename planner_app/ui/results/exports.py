"""The Export menu's entries for a plan. A worker process writes each file."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QLocale, QObject
from PySide6.QtGui import QActionGroup

from planner_app.charts.catalogue import charts_for
from planner_app.formats import result_exports
from planner_app.formats.result_geojson import write_geojson
from planner_app.results.review import Review
from planner_app.results.timeline import Timeline
from planner_app.ui.host import Host
from planner_app.ui.results.current import CurrentReview
from planner_app.ui.settings import settings
from solver.model import Ints

_PICTURES = "Pictures (*.png *.svg *.pdf)"
_MARKS = {
    ".": "&Point (1.5), with commas between columns",
    ",": "&Comma (1,5), with semicolons between columns",
}


class Exports(QObject):
    def __init__(self, host: Host, current: CurrentReview) -> None:
        super().__init__(host.window)
        self._host, self._current = host, current
        self._actions = [
            host.add_action(
                "export", "Plan as &CSV…", self.save_tables, shortcut="Ctrl+E", icon_name="export"
            ),
            host.add_action("export", "Plan as a PDF &report…", self.save_report, shortcut="Ctrl+P"),
            host.add_action("export", "Plan as &GeoJSON…", self.save_geojson),
        ]
        self._pictures = host.menu("export").addMenu("&Picture")
        marks, group = host.menu("export").addMenu("&Decimal mark in tables"), QActionGroup(self)
        for mark, text in _MARKS.items():
            action = group.addAction(
                marks.addAction(text, partial(settings().setValue, "decimal_mark", mark))
            )
            action.setCheckable(True)
            action.setChecked(mark == _decimal_mark())
        host.menu("export").addSeparator()
        current.changed.connect(self._refresh)

    def save_tables(self) -> None:
        if (review := self._review()) and (
            folder := self._host.choose_folder("Choose a folder for the CSV files")
        ):
            self._write("Writing tables", result_exports.export_tables, folder, review, _decimal_mark())

    def save_geojson(self) -> None:
        if (review := self._review()) and (
            folder := self._host.choose_folder("Choose a folder for the GeoJSON files")
        ):
            self._write("Writing GeoJSON", write_geojson, folder, review)

    def save_report(self) -> None:
        workspace = self._host.workspace
        if (review := self._review()) and (path := self._ask_where(review, "report.pdf", "PDF (*.pdf)")):
            self._write(
                "Writing the report",
                result_exports.export_report,
                path,
                review,
                workspace.project,
                workspace.plans,
            )

    def save_chart(self, name: str) -> None:
        if (review := self._review()) and (path := self._ask_where(review, f"{name}.png", _PICTURES)):
            self._write("Drawing the picture", result_exports.export_chart, path, review, name)

    def save_timeline(self, timeline: Timeline, rows: Ints) -> None:
        if (review := self._review()) and (path := self._ask_where(review, "timeline.png", _PICTURES)):
            self._write("Drawing the picture", result_exports.export_timeline, path, review, timeline, rows)

    def _review(self) -> Review | None:
        """The one on show, unless it is out of date and the user thinks better of it."""
        review, go_on = self._current.review, "Export it anyway"
        warning = "The input has changed since this plan was made."
        if review is None or (
            self._host.workspace.plan_is_stale
            and self._host.ask("The plan is out of date", warning, [go_on, "Cancel"]) != go_on
        ):
            return None
        review.background = self._host.workspace.project.background
        return review

    def _ask_where(self, review: Review, ending: str, filters: str) -> Path | None:
        return self._host.choose_save_file("Export", filters, f"{review.problem.name or 'Plan'} {ending}")

    def _write(self, title: str, function: Callable[..., str | None], path: Path, *arguments: Any) -> None:
        def tell(warning: str | None) -> None:
            self._host.show_message(f"Exported to {path}")
            if warning:
                self._host.show_error("Some names could not be printed", warning)

        self._host.jobs.run(title, function, path, *arguments, on_done=tell, needs_solver=True)

    def _refresh(self) -> None:
        review = self._current.review
        for action in (*self._actions, self._pictures.menuAction()):
            action.setEnabled(review is not None)
        self._pictures.clear()
        for name, title in (charts_for(review) if review else {}).items():
            self._pictures.addAction(f"{title}…", partial(self.save_chart, name))


def _decimal_mark() -> str:
    return "," if settings().value("decimal_mark", QLocale.system().decimalPoint()) == "," else "."
