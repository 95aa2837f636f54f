"""The Operations tab: a pumping schedule's bill, what falls short, and its orders day by day."""

from PySide6.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QListWidget,
    QTabWidget,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from planner_app.results.pumping.sheets import Sheet, day_sheets, has_operations, overview_sheets
from planner_app.results.summary import Listing
from planner_app.ui.host import Host
from planner_app.ui.results.current import CurrentReview
from planner_app.ui.results.exports import Exports
from planner_app.ui.widgets import RIGHT, arrange, button, label, row_of


class OperationsTab(QWidget):
    def __init__(self, host: Host, current: CurrentReview, exports: Exports) -> None:
        super().__init__()
        self._host, self._current = host, current
        self._sheets: list[Sheet] = []
        self.pages, self.lead = QListWidget(), label(wrap=True)
        self.pages.setFixedWidth(170)
        self.pages.setAccessibleName("Pages of the operating sheet")
        self.pages.currentRowChanged.connect(self._show)
        self.tables = QTabWidget()
        self.tables.setTabBarAutoHide(True)
        self.tables.setDocumentMode(True)
        buttons = row_of(button("Print…", lambda: exports.save("sheet")), button("CSV…", exports.save_tables))
        left = arrange(QVBoxLayout(), self.pages, buttons)
        right = arrange(QVBoxLayout(), self.lead, (self.tables, 1))
        arrange(QHBoxLayout(self), left, (right, 1), margins=6)
        host.add_result_tab("Operations", self)
        current.changed.connect(self._refresh)

    def _refresh(self) -> None:
        review, row = self._current.review, self.pages.currentRow()
        if not review and self._current.job:
            self.setEnabled(False)  # The last plan's orders must not be taken for the new one's.
            return
        self._sheets = (
            [*overview_sheets(review), *day_sheets(review)] if review and has_operations(review) else []
        )
        self.setEnabled(True)
        self._host.set_tab_visible(self, bool(self._sheets))
        self.pages.clear()
        self.pages.addItems([sheet.title for sheet in self._sheets])
        self.pages.setCurrentRow(row if 0 <= row < len(self._sheets) else 0)

    def _show(self, row: int) -> None:
        sheet, shown = self._sheets[row] if 0 <= row < len(self._sheets) else None, self.tables.currentIndex()
        for table in self.tables.findChildren(QTreeWidget):
            table.deleteLater()
        self.tables.clear()
        for listing in sheet.listings() if sheet else ():
            if listing.rows:
                self.tables.addTab(_table(listing), listing.title)
        self.tables.setCurrentIndex(shown)
        self.lead.setText(sheet.lead if sheet else "")
        self.lead.setVisible(bool(self.lead.text()))


def _table(listing: Listing) -> QTreeWidget:
    table = QTreeWidget()
    table.setRootIsDecorated(False)
    table.setUniformRowHeights(True)
    table.setAccessibleName(listing.title)
    table.setHeaderLabels(listing.header)
    table.header().setStretchLastSection(False)
    table.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    items = [QTreeWidgetItem(table, row) for row in listing.rows]
    for column, cells in enumerate(zip(*listing.rows, strict=True)):
        table.setColumnHidden(column, not any(cells))
        if all(cell.strip("-,.0123456789") == "" for cell in cells):
            for item in (table.headerItem(), *items):
                item.setTextAlignment(column, RIGHT)
    return table
