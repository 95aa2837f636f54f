"""The manual, read offline from its Markdown pages, and opened at the one for what is on screen."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QDesktopServices,
    QImage,
    QKeySequence,
    QShortcut,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextTable,
)
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QScrollArea,
    QTextBrowser,
    QWidget,
)

from planner_app.assets import MANUAL
from planner_app.ui.host import Host
from planner_app.ui.theme import colours
from planner_app.ui.widgets import arrange, column, fit_to_screen, row_of, tool_button

FIRST_PAGE = "first-evacuation.md"
PAGES = {
    "MapView": "editor.md",
    "StepBar": FIRST_PAGE,
    "TaskPanel": "inspector.md#task",
    "Inspector": "inspector.md#selection",
    "PartTable": "inspector.md#tables",
    "ProblemList": "inspector.md#problems",
    "ImportDialog": "importing.md#the-dialog",
    "AreaDialog": "importing.md#openstreetmap-for-an-area",
    "SummaryPanel": "results.md#the-plan-tab",
    "PlaybackStrip": "results.md#the-map-and-playback",
    "TimelineTab": "results.md#the-timeline",
    "SafetyTab": "danger.md#reading-the-answer",
    "RoutesTab": "results.md#routes",
    "OperationsTab": "pumps.md#the-operating-sheet",
    "ChartsTab": "results.md#charts",
    "EconomicsTab": "costs.md",
    "ScenarioEditor": "scenarios.md#scenarios",
    "ComparePage": "scenarios.md#compare",
    "ContraflowPage": "scenarios.md#contraflow",
    "WeakestPage": "scenarios.md#weakest-links",
    "OrderTab": "orders.md",
    "PostsPage": "traffic.md#control-posts",
    "SimulationPage": "traffic.md#simulation",
    "DefaultsDialog": "traffic.md#junctions",
    "TurnsDialog": "traffic.md#junctions",
    "StudyPanel": "scenarios.md",
    "ComputersDialog": "scenarios.md#running-studies",
}
"""The page and heading for each part of the window, by the name of its class."""

_ROLE = Qt.ItemDataRole.UserRole


class Help(QObject):
    def __init__(self, host: Host) -> None:
        super().__init__(host.window)
        self._host = host
        tip = "The manual, at the page for what you are working on"
        action = host.add_action("help", "&Help for this view", self.open, tip=tip)
        action.setShortcuts(
            [QKeySequence("F1"), *QKeySequence.keyBindings(QKeySequence.StandardKey.HelpContents)[1:]]
        )
        host.add_action("help", "&First steps", lambda: self.open(FIRST_PAGE))
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._reach_into_dialog)

    def open(self, page: str = "") -> "ManualWindow":
        owner = QApplication.activeModalWidget() or self._host.window
        page = page or self._page_on_screen(owner)
        direct = Qt.FindChildOption.FindDirectChildrenOnly
        window = owner.findChild(ManualWindow, options=direct) or ManualWindow(owner)
        window.show()
        window.raise_()
        window.activateWindow()
        window.turn_to(page)
        return window

    def _page_on_screen(self, owner: QWidget) -> str:
        """That of the part with the focus; failing that, of the side panel's tab."""
        host, tab = self._host, self._host.side_tabs.currentWidget()
        focused = owner.focusWidget() or owner
        if host.lower.isAncestorOf(focused) and not host.lower_tabs.currentWidget().isAncestorOf(focused):
            tab = host.lower_tabs.currentWidget()
        if host.pages.currentWidget() is not host.editor and owner is host.window:
            return FIRST_PAGE
        parts = [*_ancestry(focused), tab, *([tab.widget()] if isinstance(tab, QScrollArea) else [])]
        return next(filter(None, (PAGES.get(type(part).__name__) for part in parts)), FIRST_PAGE)

    def _reach_into_dialog(self, _: QWidget | None, focused: QWidget | None) -> None:
        """A modal dialog shuts out the main window's shortcuts."""
        dialog = focused and focused.window()
        if isinstance(dialog, QDialog) and dialog.isModal() and not dialog.findChild(QShortcut, "help"):
            QShortcut(QKeySequence("F1"), dialog, self.open).setObjectName("help")


class ManualWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Clearway manual")
        fit_to_screen(self, 1040, 680)
        self.page = _Page()
        self.contents = QListWidget()
        self.contents.setWordWrap(True)
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.contents.setAccessibleName("Pages")
        self.search = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        for path in _pages():
            item = QListWidgetItem(
                path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# "), self.contents
            )
            item.setData(_ROLE, path.relative_to(MANUAL).as_posix())
        self.contents.currentItemChanged.connect(self._turn_to_item)
        self.search.textChanged.connect(self._narrow)
        self.search.returnPressed.connect(self._find_next)
        self.page.sourceChanged.connect(self._mark_page)
        side = QWidget()
        side.setFixedWidth(240)
        column(side, row_of(tool_button("Back", self.page.backward, "undo"), self.search), self.contents)
        arrange(QHBoxLayout(self), side, self.page)

    def turn_to(self, page: str) -> None:
        name, _, heading = page.partition("#")
        url = QUrl.fromLocalFile(str(MANUAL / name))
        url.setFragment(heading or None)  # type: ignore[arg-type]
        self.page.setSource(url)
        self.page.setFocus()

    def _items(self) -> list[QListWidgetItem]:
        return [self.contents.item(row) for row in range(self.contents.count())]

    def _turn_to_item(self, item: QListWidgetItem | None) -> None:
        if item:
            self.page.setSource(QUrl.fromLocalFile(str(MANUAL / item.data(_ROLE))))
            self._find_next()

    def _mark_page(self, url: QUrl) -> None:
        self.contents.blockSignals(True)
        for item in self._items():
            if MANUAL / item.data(_ROLE) == Path(url.toLocalFile()):
                self.contents.setCurrentItem(item)
        self.contents.blockSignals(False)

    def _narrow(self, text: str) -> None:
        for item in self._items():
            item.setHidden(
                text.casefold() not in (MANUAL / item.data(_ROLE)).read_text(encoding="utf-8").casefold()
            )

    def _find_next(self) -> None:
        if (text := self.search.text()) and not self.page.find(text):
            self.page.moveCursor(QTextCursor.MoveOperation.Start)
            self.page.find(text)


class _Page(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("Manual")
        self.document().setDocumentMargin(18)
        self.anchorClicked.connect(self._follow)

    def doSetSource(
        self, url: QUrl | str, kind: QTextDocument.ResourceType = QTextDocument.ResourceType.UnknownResource
    ) -> None:
        super().doSetSource(url, QTextDocument.ResourceType.MarkdownResource)
        self._typeset()
        for block in self._blocks():
            if block.blockFormat().headingLevel() and anchor_of(block.text()) == QUrl(url).fragment():
                top = self.document().documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(round(top))

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """Qt would show a picture at its full size, or shrink it coarsely."""
        if kind != QTextDocument.ResourceType.ImageResource:
            return super().loadResource(kind, name)
        picture, ratio = QImage(self.source().resolved(QUrl(name)).toLocalFile()), self.devicePixelRatioF()
        width = round(min(picture.width(), self.viewport().width() - 60) * ratio)
        picture = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        picture.setDevicePixelRatio(ratio)
        return picture

    def _follow(self, link: QUrl) -> None:
        url = self.source().resolved(link)
        if url.scheme() in ("http", "https"):
            QDesktopServices.openUrl(url)
        elif (path := Path(url.toLocalFile())).suffix == ".md" and path.is_file():
            self.setSource(url)

    def _typeset(self) -> None:
        """Qt sets Markdown tightly."""
        edit = QTextCursor(self.document())
        edit.beginEditBlock()
        for block in self._blocks():
            cursor, shape = QTextCursor(block), block.blockFormat()
            if shape.headingLevel():
                shape.setTopMargin(16)
                shape.setBottomMargin(6)
            shape.setNonBreakableLines(False)
            cursor.setBlockFormat(shape)
        for table in self.document().rootFrame().childFrames():
            if isinstance(table, QTextTable):
                rules = table.format()
                rules.setCellPadding(4)
                rules.setBorderCollapse(False)
                rules.setCellSpacing(0)
                rules.setBorder(0.5)
                rules.setBorderStyle(rules.BorderStyle.BorderStyle_Solid)
                rules.setTopMargin(8)
                rules.setBorderBrush(QColor(colours().border))
                table.setFormat(rules)
        edit.endEditBlock()

    def _blocks(self) -> Iterator[QTextBlock]:
        block = self.document().begin()
        while block.isValid():
            yield block
            block = block.next()


def anchor_of(heading: str) -> str:
    return re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-")


def _pages() -> list[Path]:
    """In the order in which the first page, or else the folder's index, links to them."""
    index = next(path for path in (MANUAL / "README.md", MANUAL / FIRST_PAGE) if path.exists())
    linked = [
        (index.parent / name).resolve()
        for name in re.findall(r"\]\(([^)#]+\.md)", index.read_text(encoding="utf-8"))
    ]
    pages = sorted(MANUAL.rglob("*.md"))
    return list(dict.fromkeys([index, *(path for path in linked if path in pages), *pages]))


def _ancestry(widget: QWidget | None) -> Iterator[QWidget]:
    while widget:
        yield widget
        widget = widget.parentWidget()
