"""The plan in words and figures: the headline, who is left out, and why it takes this long."""

from collections.abc import Iterable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QScrollArea, QVBoxLayout, QWidget

from planner_app.project.project import Solved
from planner_app.results import summary
from planner_app.results.explanation import bottleneck_listing, explanation, explanation_title, widening_title
from planner_app.results.key_figures import key_figures
from planner_app.results.review import TOP_BOTTLENECKS, Review
from planner_app.results.safety import order_advice
from planner_app.results.terms import is_evacuation
from planner_app.ui.host import Host
from planner_app.ui.results.current import CurrentReview
from planner_app.ui.results.exports import Exports
from planner_app.ui.widgets import arrange, button, label, row_of
from planner_app.ui.workspace import Selection

_MOST_ROWS = 12
_MOST_WARNINGS = 4


class SummaryPanel(QScrollArea):
    def __init__(self, host: Host, current: CurrentReview, exports: Exports) -> None:
        super().__init__(widgetResizable=True)
        self._host, self._current, self._exports = host, current, exports
        self._shown: Solved | None = None
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        host.add_side_tab("Plan", self)
        current.changed.connect(self._refresh)
        host.workspace.plan_changed.connect(self._refresh)
        current.widening_changed.connect(self._refresh)
        host.workspace.project_loaded.connect(self._show_saved_plan)

    def _show_saved_plan(self) -> None:
        if self._host.workspace.solved:
            self._host.show_tab(self)

    def _refresh(self) -> None:
        solved, scrolled = self._current.solved, self.verticalScrollBar().value()
        if old := self.takeWidget():
            old.deleteLater()  # One of its buttons may be the caller.
        self._host.set_tab_visible(self, solved is not None)
        if solved:
            self.setWidget(self._page(solved, self._current.review))
            if solved is self._shown:
                self.verticalScrollBar().setValue(scrolled)
            else:
                self._host.show_tab(self)
        self._shown = solved

    def _page(self, solved: Solved, review: Review | None) -> QWidget:
        problem, plan, page = solved.problem, solved.plan, QWidget()
        workspace, layout = self._host.workspace, QVBoxLayout(page)
        said = review.headline if review else summary.headline(problem, plan, workspace.seen.persons_each())
        head = arrange(QVBoxLayout(), spacing=2)
        for text, tone, size in (*said.lines(), summary.Line(said.method, "muted")):
            # What an old plan found safe may not be so now.
            line = _text(text, "muted" if tone == "good" and workspace.plan_is_stale else tone)
            line.setProperty("stature", size)
            head.addWidget(line)
        layout.addLayout(head)
        if review:
            notices = [
                (order_advice(review), "heading"),
                *((each.text, "warning") for each in review.warnings[:_MOST_WARNINGS]),
            ]
            for text, role in notices:
                if text:
                    layout.addWidget(_text(text, role))
        for remark in summary.remarks(problem, plan):
            layout.addWidget(_text(remark, "muted" if plan.is_complete else ""))
        for listing in (summary.stranded_listing(problem, plan), summary.leg_listing(problem, plan)):
            if listing.rows:
                most = len(listing.rows) if plan.route else _MOST_ROWS
                title = listing.title + f" (the largest {most})" * (len(listing.rows) > most)
                arrange(layout, _heading(title), _grid(listing.rows[:most], listing.header))
        if left_out := (*plan.stranded, *plan.violated_set):
            layout.addWidget(
                row_of(button("Show them on the map", partial(self._reveal, left_out, ())), None)
            )
        if review:
            layout.addLayout(
                _grid(
                    [
                        (each.label, each.text)
                        for each in key_figures(review)
                        if not said.title.startswith(each.label)
                    ]
                )
            )
            self._add_explanation(layout, review)
        if is_evacuation(problem):
            layout.addWidget(_text(summary.BEST_CASE, "banner"))
        if review:
            layout.addWidget(
                row_of(
                    button("Report…", partial(self._exports.save, "report")),
                    button("Export CSV…", self._exports.save_tables),
                    None,
                )
            )
        layout.addStretch()
        return page

    def _add_explanation(self, layout: QVBoxLayout, review: Review) -> None:
        if "cause" in review.pending:
            is_coming = self._current.job is not None
            offer = row_of(button("Explain this plan", self._current.explain), None)
            layout.addWidget(_text("Working out the reasons…", "muted") if is_coming else offer)
            return
        if not (reason := explanation(review)):
            return
        arrange(layout, _heading(explanation_title(review)), _text(reason))
        _, header, rows = bottleneck_listing(review)
        if rows:
            kept = (0, 3) if review.widenings else (0, 1, 2)
            layout.addLayout(
                _grid([[row[each] for each in kept] for row in rows], [header[each] for each in kept])
            )
        links = review.plan.cut_links or [each.link for each in review.bottlenecks[:TOP_BOTTLENECKS]]
        buttons = (
            [button("Show on map", partial(self._reveal, review.plan.cut_sources, links))]
            if links or review.plan.cut_sources
            else []
        )
        if rows and not review.widenings:
            buttons.append(
                trial := button(f"Try {widening_title(review).lower()}", self._current.try_widening)
            )
            trial.setToolTip("Solves again with each of these widened, and then with all of them")
            trial.setEnabled(self._current.job is None)
        layout.addWidget(row_of(*buttons, None))

    def _reveal(self, nodes: Iterable[str], links: Iterable[str]) -> None:
        self._host.workspace.reveal(Selection(frozenset(nodes), frozenset(links)))


def _text(text: str, role: str = "") -> QLabel:
    made = label(text, role, wrap=True)
    made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    made.setMinimumWidth(1)  # A long word must not widen the panel.
    return made


def _heading(text: str) -> QLabel:
    made = _text(text, "heading")
    made.setContentsMargins(0, 4, 0, 0)
    return made


def _grid(rows: Sequence[Sequence[str]], header: Sequence[str] = ()) -> QGridLayout:
    grid = QGridLayout()
    grid.setVerticalSpacing(1)
    grid.setHorizontalSpacing(12)
    grid.setColumnStretch(0, 1)
    for row, cells in enumerate([header, *rows]):
        for column, cell in enumerate(cells):
            role = "muted" if not row or not (header or column) else ""
            made = _text(cell, role) if not column or len(cells) > 3 else label(cell, role)
            made.setAlignment(
                Qt.AlignmentFlag.AlignTop
                | (Qt.AlignmentFlag.AlignRight if column else Qt.AlignmentFlag.AlignLeft)
            )
            grid.addWidget(made, row, column)
    return grid
