"""The rows that an export writes, with readable headings."""

import csv
import io
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QItemSelectionModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QFont, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QFrame, QHeaderView, QTableView

from seabedava.export import COLUMN_MEANINGS, Columns, decimals_of, profile_columns
from seabedava_gui.panels.profile.rows import Rows, Verdict, spoken, verdict_colour
from seabedava_gui.theme import colours
from seabedava_gui.widgets import action, tip

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole

_FIRST = ("cdp", "distance_m", "quality", "water_depth_m")
_LAST = ("shot", "x_m", "y_m", "line")
_UNITS = {"_kg_m2_s": "kg/(m² s)", "_kg_m3": "kg/m³", "_m_s": "m/s", "_m": "m", "_deg": "°"}
_NAMES = {"cdp": "CDP", "x": "Easting", "y": "Northing", "min_angle": "Smallest angle", "max_angle": "Largest angle"}
_MEASURED_ROWS = 30  # for the columns' widths
_NO_PARENT = QModelIndex()
_ONLY_THIS_ROW = QItemSelectionModel.SelectionFlag.ClearAndSelect | QItemSelectionModel.SelectionFlag.Rows


def heading(column: str) -> str:
    """On two lines, the second with the unit."""
    ending = next((ending for ending in _UNITS if column.endswith(ending)), "")
    name = column.removesuffix(ending)
    name = _NAMES.get(name) or spoken(name).capitalize().replace("lo95", "low").replace("hi95", "high")
    level = "95 %, " if "95" in column else ""
    return f"{name}\n({level}{_UNITS[ending]})" if ending else name.replace(" ", "\n", 1)


class ProfileModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.rows: Rows | None = None
        self.names: list[str] = []
        self._columns: Columns = {}

    def set_rows(self, rows: Rows) -> bool:
        """Whether the table began anew. Otherwise the selection and the scroll stay."""
        columns = profile_columns(rows.result)
        is_new = len(rows.stale) != self.rowCount()
        if is_new:
            self.beginResetModel()
        self.rows, self._columns = rows, columns
        self.names = [*_FIRST, *(name for name in columns if name not in _FIRST + _LAST), *_LAST]
        if is_new:
            self.endResetModel()
        else:
            self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, self.columnCount() - 1))
        return is_new

    def rowCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if self.rows is None or parent.isValid() else len(self.rows.stale)

    def columnCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.names)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation is Qt.Orientation.Horizontal and role == Role.DisplayRole:
            return heading(self.names[section])
        if orientation is Qt.Orientation.Horizontal and role == Role.ToolTipRole:
            return tip(COLUMN_MEANINGS[self.names[section]])
        return None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        answer = _ANSWERS.get(role)
        return answer(self, index.row(), self.names[index.column()]) if answer else None

    def text(self, row: int, name: str) -> str:
        value = self._columns[name][row]
        if name == "quality" and self._is_stale(row):
            return Verdict.OUT_OF_DATE.words
        if isinstance(value, np.floating):
            number = f"{value:z.{decimals_of(name)}f}" if np.isfinite(value) else ""
            if number and name.startswith("vs_") and not self._columns["vs_resolved"][row]:
                return {"vs_m_s": "unresolved", "vs_hi95_m_s": f"< {number}"}.get(name, "")
            return number
        if isinstance(value, np.bool_):
            return "yes" if value else "no"
        return str(value) if name == "line" else spoken(str(value)).replace(";", ", ")

    def _is_stale(self, row: int) -> bool:
        return self.rows is not None and bool(self.rows.stale[row])

    def _colour(self, row: int, name: str) -> QColor | None:
        if self.rows is not None and name in ("quality", "flags"):
            return QColor(verdict_colour(Verdict(self.rows.verdict[row])))
        is_bound = name.startswith("vs_") and not self._columns["vs_resolved"][row]
        return QColor(colours().faint) if is_bound or self._is_stale(row) else None

    def _font(self, row: int, _: str) -> QFont | None:
        if not self._is_stale(row):
            return None
        font = QFont()
        font.setItalic(True)
        return font

    def _alignment(self, _: int, name: str) -> Qt.AlignmentFlag:
        is_number = self._columns[name].dtype.kind in "fiu"
        return Qt.AlignmentFlag.AlignVCenter | (
            Qt.AlignmentFlag.AlignRight if is_number else Qt.AlignmentFlag.AlignLeft
        )

    def _tip(self, row: int, _: str) -> str:
        return tip(self.rows.verdict_in_words(row)) if self.rows else ""


_ANSWERS: dict[int, Any] = {
    Role.DisplayRole: ProfileModel.text,
    Role.ForegroundRole: ProfileModel._colour,
    Role.FontRole: ProfileModel._font,
    Role.TextAlignmentRole: ProfileModel._alignment,
    Role.ToolTipRole: ProfileModel._tip,
}


class ProfileTable(QTableView):
    bin_chosen = Signal(int)
    copied = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.profile = ProfileModel()
        self.setModel(self.profile)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setHighlightSections(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        action(self, "Copy the selected rows", self.copy_selected)
        action(self, "Copy the whole table", self.copy_all)
        self._is_following = False

    def set_rows(self, rows: Rows) -> None:
        if rows is not self.profile.rows and self.profile.set_rows(rows):
            self._fit_columns()

    def select(self, index: int) -> None:
        if self.currentIndex().row() != index:
            self._is_following, across = True, self.horizontalScrollBar().value()
            self.setCurrentIndex(at := self.profile.index(index, 0))
            self.selectionModel().select(at, _ONLY_THIS_ROW)
            self.horizontalScrollBar().setValue(across)
            self._is_following = False

    def copy_all(self) -> None:
        self._copy(list(range(self.profile.rowCount())))

    def copy_selected(self) -> None:
        spans = self.selectionModel().selection()
        self._copy(
            sorted({row for at in range(spans.count()) for row in range(spans[at].top(), spans[at].bottom() + 1)})
        )

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        if current.isValid() and not self._is_following:
            self.bin_chosen.emit(current.row())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy_selected()
        else:
            super().keyPressEvent(event)

    def _fit_columns(self) -> None:
        """Qt's own fit asks for every role of a thousand rows."""
        model, metrics = self.profile, self.fontMetrics()
        rows = np.unique(np.linspace(0, model.rowCount() - 1, _MEASURED_ROWS).astype(int))
        for at, name in enumerate(model.names):
            texts = [*heading(name).splitlines(), *(model.text(row, name) for row in rows)]
            texts += [Verdict.OUT_OF_DATE.words] * (name == "quality")
            self.setColumnWidth(at, max(map(metrics.horizontalAdvance, texts)) + 16)

    def _copy(self, rows: list[int]) -> None:
        """As a spreadsheet pastes it, under the headings."""
        model, text = self.profile, io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        writer.writerow(heading(name).replace("\n", " ") for name in model.names)
        writer.writerows([_inert(model.text(row, name), name) for name in model.names] for row in rows)
        QGuiApplication.clipboard().setText(text.getvalue())
        self.copied.emit(f"Copied {len(rows)} {'row' if len(rows) == 1 else 'rows'}, with the headings.")


def _inert(text: str, column: str) -> str:
    """A spreadsheet would run a line's name such as =A1 as a formula."""
    return f"'{text}" if column == "line" and text.startswith(("=", "+", "-", "@")) else text
