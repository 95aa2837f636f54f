"""The Export menu's entries for a plan. A worker process writes each file."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtGui import QActionGroup

from planner_app.charts.catalogue import charts_for
from planner_app.formats import result_exports
from planner_app.formats.own_files import InTheWay, export_unless_in_the_way
from planner_app.formats.result_exports import EXPORTS, Options
from planner_app.results.review import Review
from planner_app.results.timeline import Timeline
from planner_app.ui import messages
from planner_app.ui.host import Host
from planner_app.ui.results.current import CurrentReview
from planner_app.ui.settings import settings, table_decimal_mark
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
        self._actions = {
            name: host.add_action(
                "export", export.menu_text, partial(self.save, name), shortcut=export.shortcut, step="report"
            )
            for name, export in EXPORTS.items()
        }
        self._pictures = host.menu("export").addMenu("&Picture")
        marks, group = host.menu("export").addMenu("&Decimal mark in tables"), QActionGroup(self)
        for mark, text in _MARKS.items():
            action = group.addAction(
                marks.addAction(text, partial(settings().setValue, "decimal_mark", mark))
            )
            action.setCheckable(True)
            action.setChecked(mark == table_decimal_mark())
        host.menu("export").addSeparator()
        current.changed.connect(self._refresh)

    def save(self, name: str) -> None:
        if not (review := self._review()):
            return
        export = EXPORTS[name]
        if suffix := Path(export.file).suffix:
            path = self._ask_where(review, export.file, f"{suffix[1:].upper()} (*{suffix})")
        else:
            path = self._host.choose_folder("Choose a folder for the files")
        if path:
            options = Options(self._host.workspace.plans if export.file else {}, table_decimal_mark())
            title = f"Writing {export.file or 'the files'}"
            self._write(title, export.write, path, review, options, is_folder=not suffix)

    def save_tables(self) -> None:
        self.save("tables")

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
        review.belong_to(self._host.workspace.project, self._host.workspace.scenario)
        return review

    def _ask_where(self, review: Review, ending: str, filters: str) -> Path | None:
        return self._host.choose_save_file("Export", filters, f"{review.problem.name or 'Plan'} {ending}")

    def _write(
        self, title: str, function: Callable[..., Any], path: Path, *arguments: Any, is_folder: bool = False
    ) -> None:
        """The dialog that chose a file has asked about replacing it. What is in a folder is asked here."""
        host = self._host

        def end(result: InTheWay | str | None) -> None:
            if isinstance(result, InTheWay):
                if host.may_replace_files(result.names):
                    self._write(title, function, path, *arguments)
                return
            host.show_message(f"Exported to {path}")
            host.file_written(path)
            if (
                function in (EXPORTS["report"].write, EXPORTS["order"].write)
                and not host.workspace.plan_is_stale
            ):
                host.steps.report("report", "done", "Written")
            if result:
                messages.tell(host.window, f"Exported to {path.name}", result)

        host.jobs.run(
            title,
            *((export_unless_in_the_way, function) if is_folder else (function,)),
            path,
            *arguments,
            on_done=end,
            on_error=partial(host.show_error, "Nothing was exported"),
            needs_solver=True,
        )

    def _refresh(self) -> None:
        review = self._current.review
        for name, action in self._actions.items():
            action.setEnabled(review is not None)
            action.setVisible(review is None or bool(EXPORTS[name].has_meaning(review)))
        self._pictures.menuAction().setEnabled(review is not None)
        self._pictures.clear()
        for name, title in (charts_for(review) if review else {}).items():
            self._pictures.addAction(f"{title}…", partial(self.save_chart, name))
