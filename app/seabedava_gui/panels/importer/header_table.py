"""Trace headers as they stand in the file. Only the rows in view are ever formatted."""

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QHeaderView, QTableView

from seabedava.formats.reading import FIELD_TYPES, STANDARD_FIELDS
from seabedava.formats.trace_index import Headers
from seabedava_gui.overrides import called_by_qt
from seabedava_gui.widgets import tip

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_TITLES = {"delay_ms": "Delay (ms)", "interval_us": "Interval (µs)"}


class _Model(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self._headers: Headers = {}
        self._names: list[str] = []

    def set_headers(self, headers: Headers) -> None:
        """Columns that hold something come first."""
        self.beginResetModel()
        self._headers, self._names = headers, sorted(headers, key=lambda name: not headers[name].any())
        self.endResetModel()

    @called_by_qt
    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() or not self._names else len(self._headers[self._names[0]])

    @called_by_qt
    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._names)

    @called_by_qt
    def data(self, index: _Index, role: int = _Role.DisplayRole) -> object:
        if role == _Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return str(self._headers[self._names[index.column()]][index.row()]) if role == _Role.DisplayRole else None

    @called_by_qt
    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> object:
        if role != _Role.DisplayRole:
            return None
        if orientation is Qt.Orientation.Vertical:
            return str(section + 1)
        name = self._names[section]
        byte, kind = STANDARD_FIELDS[name]
        return f"{_TITLES.get(name, name.replace('_', ' ').capitalize())}\n{byte}–{byte + FIELD_TYPES[kind] - 1}"


class HeaderTable(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self._model = _Model()
        self.setModel(self._model)
        self.setAlternatingRowColors(True)
        self.setToolTip(tip("A row for each trace, with no scalar applied. Under each name stand its bytes."))
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setDefaultSectionSize(self.fontMetrics().horizontalAdvance("Coordinate scalar") + 14)

    def set_headers(self, headers: Headers) -> None:
        self._model.set_headers(headers)

    def go_to(self, trace_index: int) -> None:
        self.scrollTo(self._model.index(trace_index, max(self.columnAt(0), 0)), QTableView.ScrollHint.PositionAtTop)
