"""The Safety tab: latest order times, people, hazards, rejected exits and neighbourhoods with one way out."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QVBoxLayout, QWidget

from planner_app.results.review import Review
from planner_app.results.safety import TOPICS, one_way_colour, streets_behind
from planner_app.results.terms import zone_title
from planner_app.study.tables import Table
from planner_app.ui.host import Host
from planner_app.ui.map.overlay import Badge, LegendEntry, Overlay, Strokes
from planner_app.ui.results.current import CurrentReview
from planner_app.ui.results.exports import Exports
from planner_app.ui.study.table_view import StudyTable
from planner_app.ui.theme import screen_palette
from planner_app.ui.widgets import arrange, label
from planner_app.ui.workspace import Selection

_MOST_ON_THE_MAP = 40


class SafetyTab(QWidget):
    def __init__(self, host: Host, current: CurrentReview, _: Exports) -> None:
        super().__init__()
        self._host, self._current = host, current
        self._tables: dict[str, Table] = {}
        self._wanted = ""
        self.topics, self.table, self._meaning = (
            QListWidget(),
            StudyTable(420),
            label(role="muted", wrap=True),
        )
        self.topics.setFixedWidth(230)
        self.topics.setAccessibleName("Topics")
        self.topics.currentRowChanged.connect(self._choose)
        self.table.setAccessibleName("Safety")
        self.table.selectionModel().selectionChanged.connect(self._reveal)
        right = arrange(QVBoxLayout(), self._meaning, (self.table, 1))
        arrange(QHBoxLayout(self), self.topics, (right, 1), margins=6)
        host.add_result_tab("Safety", self)
        current.changed.connect(self._refresh)

    @property
    def topic(self) -> str:
        return list(self._tables)[self.topics.currentRow()] if self._tables else ""

    def showEvent(self, event: QShowEvent) -> None:
        self._mark_neighbourhoods()

    def hideEvent(self, event: QHideEvent) -> None:
        self._host.map_view.set_overlay("one way out", None)

    def _refresh(self) -> None:
        review = self._current.review
        tables = {name: topic.table(review) for name, topic in TOPICS.items()} if review else {}
        self._tables = {name: table for name, table in tables.items() if table.rows}
        with QSignalBlocker(self.topics):
            self.topics.clear()
            self.topics.addItems([TOPICS[name].title for name in self._tables])
            self.topics.setCurrentRow(
                list(self._tables).index(self._wanted) if self._wanted in self._tables else 0
            )
        # Who is planned for does not earn the tab by itself.
        self._host.set_tab_visible(self, bool(self._tables.keys() - {"people"}))
        self._show_topic()

    def _choose(self) -> None:
        self._wanted = self.topic
        self._show_topic()

    def _show_topic(self) -> None:
        self.table.show_table(self._tables.get(self.topic, Table((), [])))
        self._meaning.setText(TOPICS[self.topic].meaning if self.topic else "")
        self._meaning.setVisible(bool(self._meaning.text()))
        self._mark_neighbourhoods()

    def _mark_neighbourhoods(self) -> None:
        review, overlay = self._current.review, None
        if review and self.isVisible() and self.topic == "one_way_out":
            problem, palette = review.problem, screen_palette()
            found = list(enumerate(review.one_way_out[:_MOST_ON_THE_MAP]))
            strokes = [
                Strokes(streets_behind(problem, each), one_way_colour(palette, place), 2)
                for place, each in found
            ]
            strokes.sort(key=lambda each: -len(each.links))
            badges = [
                Badge(problem.link_index[each.link], place + 1, problem.link(each.link).name)
                for place, each in found
            ]
            legend = [LegendEntry("Streets behind a numbered road", one_way_colour(palette, 0))]
            overlay = Overlay(problem, strokes, legend=legend, badges=badges, hides_others=True)
        self._host.map_view.set_overlay("one way out", overlay)

    def _reveal(self) -> None:
        if (review := self._current.review) and (rows := self.table.chosen_rows()):
            self._host.workspace.reveal(self._things(review, rows[0]))

    def _things(self, review: Review, row: int) -> Selection:
        if self.topic == "one_way_out":
            found = review.one_way_out[row]
            return Selection(frozenset(found.nodes), frozenset({found.link}))
        if self.topic == "rejected_exits":
            return Selection(frozenset({str(self._tables[self.topic].rows[row][1])}))
        name, problem = str(self.table.table.rows[row][0]), review.problem
        if any(area.name == name for area in review.areas):
            return Selection(areas=frozenset({name}))
        zone = "" if name == zone_title(problem, "") else name
        return Selection(
            frozenset(node.id for node in problem.nodes if node.zone == zone and (node.supply or node.inflow))
        )
