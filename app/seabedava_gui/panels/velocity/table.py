"""One place's picks as numbers that can be typed, with Dix's interval velocities."""

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from seabedava.imaging.velocity_view import PICK_ERROR, interval_errors_m_s
from seabedava_gui.panels.velocity.editor import Editor
from seabedava_gui.theme import colours
from seabedava_gui.widgets import tip

_COLUMNS = {
    "Time\n(ms)": "Two-way, at zero offset. Double-click to type",
    "RMS\n(m/s)": "Double-click to type",
    "Interval\n(m/s)": "Dix's velocity between this pick and the one above",
    f"± for\n{100 * PICK_ERROR:g} %": f"What an error of {100 * PICK_ERROR:g} % in each of those two picks does to it",
}


class PickTable(QTableWidget):
    def __init__(self, editor: Editor) -> None:
        super().__init__(0, len(_COLUMNS))
        self._editor = editor
        self.setAccessibleName("Velocity picks")
        for at, (title, hint) in enumerate(_COLUMNS.items()):
            self.setHorizontalHeaderItem(at, heading := QTableWidgetItem(title))
            heading.setToolTip(tip(hint))
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.itemSelectionChanged.connect(self._on_selection)
        self.itemChanged.connect(self._on_typed)

    def draw(self) -> None:
        editor, function = self._editor, self._editor.function
        columns = function.times_ms, function.velocities_m_s, function.intervals_m_s, interval_errors_m_s(function)
        with QSignalBlocker(self):
            self.setRowCount(len(function.times_ms))
            for at, (values, decimals) in enumerate(zip(columns, (1, 0, 0, 0), strict=True)):
                for index, value in enumerate(np.asarray(values)):
                    cell = self.item(index, at) or self._new_cell(index, at)
                    cell.setText(f"{value:.{decimals}f}")
                    cell.setForeground(QColor(colours().ink if editor.is_picked else colours().faint))
            if editor.selected is None:
                self.clearSelection()
            else:
                self.setCurrentCell(editor.selected, max(self.currentColumn(), 0))

    def _new_cell(self, index: int, at: int) -> QTableWidgetItem:
        cell = QTableWidgetItem()
        cell.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        if at > 1:
            cell.setFlags(cell.flags() & ~Qt.ItemFlag.ItemIsEditable)
        self.setItem(index, at, cell)
        return cell

    def _on_selection(self) -> None:
        if rows := self.selectionModel().selectedRows():
            self._editor.select(rows[0].row())

    def _on_typed(self, cell: QTableWidgetItem) -> None:
        function, index = self._editor.function, cell.row()
        pick = [function.times_ms[index], function.velocities_m_s[index]]
        try:
            pick[cell.column()] = float(cell.text().replace(",", ".").replace("−", "-"))
        except ValueError:
            pick[cell.column()] = float("nan")
        self._editor.put(pick[0], pick[1], index)
