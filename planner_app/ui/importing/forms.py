"""The import dialog's parts: the list of files, the form of choices, and the report."""

import html
import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import (
    QComboBox,
    QFileDialog,
    QFormLayout,
    QHeaderView,
    QLineEdit,
    QTextBrowser,
    QToolButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from planner_app.formats.catalogue import BY_SUFFIX
from planner_app.formats.limits import PACKED_SUFFIXES
from planner_app.formats.sources import ATTACHMENTS, NONE, Account, Choice, Role, Source, warnings_of
from planner_app.ui.icons import icon
from planner_app.ui.settings import settings
from planner_app.ui.theme import colours
from planner_app.ui.widgets import label

_ROLES: dict[Role, str] = {
    "network": "Network",
    "nodes": "Nodes",
    **{role: "Safe areas" if role == "safe" else role.capitalize() for role in ATTACHMENTS},
}
_ROW_HEIGHT = 32


def ask_for_files(parent: QWidget) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(
        parent,
        "Choose one or more files to import",
        str(settings().value("folder", str(Path.home()))),
        f"Maps and tables (*{' *'.join([*BY_SUFFIX, *PACKED_SUFFIXES])});;All files (*)",
        options=QFileDialog.Option.HideNameFilterDetails,
    )
    if names:
        settings().setValue("folder", str(Path(names[0]).parent))
    return [Path(name) for name in names]


class _Combo(QComboBox):
    """Scrolling the form past it does not change it."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class FileList(QTreeWidget):
    role_chosen = Signal(int, str)
    removed = Signal(int)

    def __init__(self) -> None:
        super().__init__(columnCount=3)
        self.setHeaderHidden(True)
        self.setRootIsDecorated(False)
        self.setAccessibleName("Files")
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setMinimumSectionSize(_ROW_HEIGHT)
        self.setColumnWidth(1, 104)
        self.setColumnWidth(2, _ROW_HEIGHT)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)

    @property
    def position(self) -> int:
        return self.currentIndex().row()

    def show_sources(self, sources: Sequence[Source], current: int) -> None:
        self.clear()
        for position, source in enumerate(sources):
            item = QTreeWidgetItem(self, [source.path.name])
            item.setToolTip(0, f"<p style='white-space:pre'>{html.escape(str(source.path))}</p>")
            item.setSizeHint(0, QSize(0, _ROW_HEIGHT))
            roles = _Combo()
            roles.setAccessibleName(f"What {source.path.name} holds")
            for role, title in _ROLES.items():
                roles.addItem(title, role)
            roles.setCurrentIndex(roles.findData(source.role))
            roles.activated.connect(partial(self._choose_role, position))
            remove = QToolButton(autoRaise=True)
            remove.setIcon(icon("minus"))
            remove.setToolTip("Leave this file out")
            remove.clicked.connect(partial(self._remove, position))
            self.setItemWidget(item, 1, roles)
            self.setItemWidget(item, 2, remove)
            if position == min(max(current, 0), len(sources) - 1):
                self.setCurrentItem(item)
        self.setFixedHeight(min(max(len(sources), 1), 5) * _ROW_HEIGHT + 2 * self.frameWidth())

    def _choose_role(self, position: int, index: int) -> None:
        self.role_chosen.emit(position, list(_ROLES)[index])

    def _remove(self, position: int, _: bool = False) -> None:
        self.removed.emit(position)


class ChoiceForm(QWidget):
    answered = Signal(str, str)  # a choice's key, and the answer

    def __init__(self) -> None:
        super().__init__()
        self._choices: Sequence[Choice] = ()
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 8, 0)
        self._form.setVerticalSpacing(5)
        self._form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)

    def show_choices(self, choices: Sequence[Choice]) -> None:
        if choices == self._choices:
            return
        focused = widget.objectName() if (widget := self.focusWidget()) and widget.hasFocus() else ""
        self._choices = ()
        while self._form.rowCount():
            self._form.removeRow(0)
        self._choices = choices
        # What needs an answer comes first, and columns that were not found last.
        for choice in sorted(
            choices, key=lambda each: (bool(each.value), bool(each.options) and each.value == NONE)
        ):
            editor = self._editor(choice)
            editor.setObjectName(choice.key)
            editor.setAccessibleName(choice.label)
            self._form.addRow(label(choice.label, "" if choice.value else "error"), editor)
            if choice.key == focused:
                editor.setFocus()

    def _editor(self, choice: Choice) -> QWidget:
        if not choice.options:
            box = QLineEdit(choice.value)
            box.setCursorPosition(0)
            box.editingFinished.connect(lambda: self._answer(choice, box.text()))
            return box
        combo = _Combo()
        combo.addItems(choice.options)
        combo.setCurrentIndex(choice.options.index(choice.value) if choice.value in choice.options else -1)
        combo.activated.connect(lambda index: self.answered.emit(choice.key, choice.options[index]))
        return combo

    def _answer(self, choice: Choice, text: str) -> None:
        if choice in self._choices and text != choice.value:
            self.answered.emit(choice.key, text)


class ReportView(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("What was assumed, repaired or left out")

    def show_accounts(self, accounts: Sequence[Account]) -> None:
        """The warnings of all the files come first, and the gravest at the top."""
        rows = [
            _row("Warning", with_labels(str(each), accounts), colours().warning)
            for each in warnings_of(accounts)
        ]
        for account in accounts:
            if notes := [note for note in account.notes if note.kind != "Warning"]:
                rows.append(f"<tr><td colspan=2><b>{html.escape(account.source.path.name)}</b></td></tr>")
                rows += (_row(note.kind, with_labels(note.text, accounts), colours().muted) for note in notes)
        self.setHtml(f"<table cellpadding=1>{''.join(rows)}</table>")


def with_labels(text: str, accounts: Sequence[Account]) -> str:
    """Advice such as "set lanes-of" names a choice by its key, which only the command line shows."""
    labels = {choice.key: f"“{choice.label}”" for account in accounts for choice in account.choices}
    return re.sub(
        r"\b([Ss]et|raise) ([a-z-]+)", lambda found: f"{found[1]} {labels.get(found[2], found[2])}", text
    )


def _row(kind: str, text: str, colour: str) -> str:
    cell = f"<td style='color:{colour}; white-space:pre; padding-right:10px'>{kind}</td>"
    return f"<tr>{cell}<td width='100%'>{html.escape(text)}</td></tr>"
