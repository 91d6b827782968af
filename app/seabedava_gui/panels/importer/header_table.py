"""Trace headers as they stand in the file. Only the rows in view are ever formatted."""

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QHeaderView, QTableView

from seabedava.formats.reading import AS_STATED, FIELD_TYPES, STANDARD_FIELDS, Reading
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
        self._reading = AS_STATED

    def set_headers(self, headers: Headers, reading: Reading) -> None:
        """Columns that hold something come first."""
        self.beginResetModel()
        self._headers, self._names = headers, sorted(headers, key=lambda name: not headers[name].any())
        self._reading = reading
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
        return f"{_TITLES.get(name, name.replace('_', ' ').capitalize())}\n{self._source_of(name)}"

    def _source_of(self, name: str) -> str:
        if getattr(self._reading, name, None) not in (None, "auto"):
            return "as you set it"
        if (place := self._reading.fields.places()[name]) is None:
            return "ignored"
        byte, kind = place
        return f"{byte}–{byte + FIELD_TYPES[kind] - 1}" + f" {kind}" * (place != STANDARD_FIELDS[name])


class HeaderTable(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self._model = _Model()
        self.setModel(self._model)
        self.setAlternatingRowColors(True)
        self.setToolTip(
            tip("A row for each trace, with no scalar applied. Under each name stand the bytes that it is read from.")
        )
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setDefaultSectionSize(self.fontMetrics().horizontalAdvance("Coordinate scalar") + 14)

    def set_headers(self, headers: Headers, reading: Reading) -> None:
        self._model.set_headers(headers, reading)

    def go_to(self, trace_index: int) -> None:
        self.scrollTo(self._model.index(trace_index, max(self.columnAt(0), 0)), QTableView.ScrollHint.PositionAtTop)
