"""The profile as a table that follows and moves the selection."""

from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QItemSelectionModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QFont, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QFrame, QHeaderView, QTableView

from seabedava.handover.legend import COLUMN_MEANINGS
from seabedava_gui.document import Document
from seabedava_gui.overrides import called_by_qt
from seabedava_gui.panels.profile.cells import Cells, heading
from seabedava_gui.panels.profile.rows import Rows, Verdict, verdict_colour
from seabedava_gui.theme import colours
from seabedava_gui.widgets import action, tip

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole

_MEASURED_ROWS = 30  # for the columns' widths
_NO_PARENT = QModelIndex()
_ONLY_THIS_ROW = QItemSelectionModel.SelectionFlag.ClearAndSelect | QItemSelectionModel.SelectionFlag.Rows


def _colour(cells: Cells, row: int, name: str) -> QColor | None:
    if name in ("quality", "flags"):
        return QColor(verdict_colour(Verdict(cells.rows.verdict[row])))
    return QColor(colours().faint) if cells.is_unresolved(row, name) or cells.rows.stale[row] else None


def _font(cells: Cells, row: int, _: str) -> QFont | None:
    if not cells.rows.stale[row]:
        return None
    font = QFont()
    font.setItalic(True)
    return font


def _alignment(cells: Cells, _: int, name: str) -> Qt.AlignmentFlag:
    of_words = Qt.AlignmentFlag.AlignLeft if name == "flags" else Qt.AlignmentFlag.AlignHCenter
    return Qt.AlignmentFlag.AlignVCenter | (Qt.AlignmentFlag.AlignRight if cells.is_number(name) else of_words)


_ANSWERS: dict[int, Callable[[Cells, int, str], object]] = {
    Role.DisplayRole: Cells.text,
    Role.ForegroundRole: _colour,
    Role.FontRole: _font,
    Role.TextAlignmentRole: _alignment,
    Role.ToolTipRole: lambda cells, row, _: tip(cells.rows.verdict_in_words(row)),
}


class ProfileModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.cells: Cells | None = None

    def set_cells(self, cells: Cells) -> bool:
        """Whether the table began anew. Otherwise the selection and the scroll stay."""
        if is_new := self.cells is None or (len(cells.rows.stale), cells.names) != (self.rowCount(), self.cells.names):
            self.beginResetModel()
            self.cells = cells
            self.endResetModel()
        else:
            self.cells = cells
            self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, self.columnCount() - 1))
        return is_new

    @called_by_qt
    def rowCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if self.cells is None or parent.isValid() else len(self.cells.rows.stale)

    @called_by_qt
    def columnCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if self.cells is None or parent.isValid() else len(self.cells.names)

    @called_by_qt
    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if self.cells is None or orientation is Qt.Orientation.Vertical:
            return None
        name = self.cells.names[section]
        if role == Role.ToolTipRole:
            return tip(COLUMN_MEANINGS[name])
        return heading(name) if role == Role.DisplayRole else None

    @called_by_qt
    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        answer = _ANSWERS.get(role)
        return answer(self.cells, index.row(), self.cells.names[index.column()]) if answer and self.cells else None


def set_up_rows(table: QTableView) -> None:
    """Low rows, of which whole ones are selected."""
    table.setFrameShape(QFrame.Shape.NoFrame)
    table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
    table.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
    table.setAlternatingRowColors(True)
    table.setShowGrid(False)
    table.setWordWrap(False)
    table.setTabKeyNavigation(False)
    table.verticalHeader().hide()
    table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 6)
    table.horizontalHeader().setHighlightSections(False)


class ProfileTable(QTableView):
    bin_chosen = Signal(int)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.profile = document, ProfileModel()
        self.setModel(self.profile)
        set_up_rows(self)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        action(self, "Copy the selected rows", self.copy_selected)
        action(self, "Copy the whole table", self.copy_all)
        self._is_following = False

    def set_rows(self, rows: Rows, with_engineering: bool) -> None:
        shown = self.profile.cells
        if shown is None or (rows, with_engineering) != (shown.rows, shown.with_engineering):
            cells = Cells(rows, with_engineering)
            if self.profile.set_cells(cells):
                self._fit_columns(cells)

    def select(self, index: int) -> None:
        if self.currentIndex().row() != index:
            self._is_following, across = True, self.horizontalScrollBar().value()
            at = self.profile.index(index, 0)
            if not 0 <= self.rowViewportPosition(index) < self.viewport().height():
                self.scrollTo(at, QTableView.ScrollHint.PositionAtCenter)
            self.setCurrentIndex(at)
            self.selectionModel().select(at, _ONLY_THIS_ROW)
            self.horizontalScrollBar().setValue(across)
            self._is_following = False

    def copy_all(self) -> None:
        self._copy(list(range(self.profile.rowCount())))

    def copy_selected(self) -> None:
        spans = self.selectionModel().selection()
        self._copy(
            sorted({row for at in range(spans.count()) for row in range(spans.at(at).top(), spans.at(at).bottom() + 1)})
        )

    @called_by_qt
    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        if current.isValid() and not self._is_following:
            self.bin_chosen.emit(current.row())

    @called_by_qt
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy_selected()
        else:
            super().keyPressEvent(event)

    def _fit_columns(self, cells: Cells) -> None:
        """Qt's own fit asks for every role of a thousand rows."""
        metrics, flags = self.fontMetrics(), cells.rows.result.profile.flags
        rows = {*np.linspace(0, len(flags) - 1, _MEASURED_ROWS).astype(int), int(np.bitwise_count(flags).argmax())}
        for at, name in enumerate(cells.names):
            texts = {*heading(name).splitlines(), *(cells.text(row, name) for row in rows)}
            if name == "quality":
                texts.add(Verdict.OUT_OF_DATE.words)
            self.setColumnWidth(at, max(map(metrics.horizontalAdvance, texts)) + 16)

    def _copy(self, rows: list[int]) -> None:
        document = self._document

        def hand_over(text: str) -> None:
            QGuiApplication.clipboard().setText(text)
            document.notice.emit(f"Copied {len(rows)} {'row' if len(rows) == 1 else 'rows'}, with the headings.")

        if (cells := self.profile.cells) is not None:
            document.jobs.start("copy the profile", lambda _: cells.for_spreadsheet(rows), hand_over)
