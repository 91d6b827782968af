"""The export dialog's form: what to write, of which lines, and how."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QButtonGroup, QCheckBox, QDoubleSpinBox, QGridLayout, QRadioButton, QWidget

from seabedava.handover.delivery import LONGEST_AVERAGE_M
from seabedava_gui.document import Document
from seabedava_gui.exporting.grid_field import GridField
from seabedava_gui.exporting.kinds import KINDS, Kind
from seabedava_gui.widgets import STRETCH, column, holding, label, row, tip

_NOT_NARROWER = "Intervals do not narrow: most of the error is shared along the line, and does not average out."
_WIDEST_NAME_PX = 280


class Choices(QWidget):
    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.kinds = {kind.code: QRadioButton(kind.title) for kind in KINDS}
        self.this_line, self.all_lines = QRadioButton(), QRadioButton()
        self.this_line.setToolTip(tip("Only the current line"))
        self.all_lines.setToolTip(tip("Every line of the project, in one file"))
        self.average = QCheckBox("Average over")
        self.average.setToolTip(tip("A row for each stretch of this length. It keeps every flag of its bins."))
        self.distance = QDoubleSpinBox(suffix=" m", decimals=1, minimum=0.1, maximum=LONGEST_AVERAGE_M, value=100)
        self.distance.setSingleStep(25)
        self.distance.setToolTip(self.average.toolTip())
        self.average_note = label(role="hint", wrap=True)
        self.grid = GridField(document, self)
        self._lay_out()
        for buttons in (list(self.kinds.values()), [self.this_line, self.all_lines]):
            group = QButtonGroup(self)
            for one in buttons:
                group.addButton(one)
            buttons[0].setChecked(True)
            group.buttonToggled.connect(self._on_toggle)
        self.average.toggled.connect(self._enable)
        self.grid.changed.connect(self.changed)

    @property
    def kind(self) -> Kind:
        return next(kind for kind in KINDS if self.kinds[kind.code].isChecked())

    @property
    def names(self) -> list[str]:
        current = self._document.selection.line
        return [
            line.name for line in self._document.project.lines if self.all_lines.isChecked() or line.name == current
        ]

    @property
    def average_m(self) -> float | None:
        return self.distance.value() if self.kind.can_average and self.average.isChecked() else None

    @property
    def is_complete(self) -> bool:
        return self.kind.code != "geojson" or self.grid.is_ready

    def follow_project(self) -> None:
        project, current = self._document.project, self._document.selection.line or ""
        name = self.fontMetrics().elidedText(current, Qt.TextElideMode.ElideMiddle, _WIDEST_NAME_PX)
        self.this_line.setText(f"This line, {name.replace('&', '&&')}")
        self.all_lines.setText(f"All {len(project.lines)} lines" if len(project.lines) > 1 else "All lines")
        self.all_lines.setEnabled(len(project.lines) > 1)
        if len(project.lines) == 1:
            self.this_line.setChecked(True)
        self.kinds["cores"].setEnabled(bool(project.cores))
        missing = "Load cores first, with File ▸ Load cores and CPTs"
        self._purposes["cores"].setText(KINDS[-1].purpose if project.cores else missing)
        if not project.cores and self.kinds["cores"].isChecked():
            self.kinds["csv"].setChecked(True)
        self._enable()

    def _lay_out(self) -> None:
        formats = QGridLayout()
        formats.setColumnStretch(1, 1)
        formats.setHorizontalSpacing(16)
        self._purposes = {kind.code: label(kind.purpose, "hint") for kind in KINDS}
        for at, kind in enumerate(KINDS):
            self.kinds[kind.code].setToolTip(tip(kind.purpose))
            formats.addWidget(self.kinds[kind.code], at, 0)
            formats.addWidget(self._purposes[kind.code], at, 1)
        self._grid_rows = holding(column(row(label("EPSG code", "heading"), self.grid.editor, STRETCH), self.grid.name))
        layout = column(
            column(label("Format", "heading"), formats),
            column(label("Lines", "heading"), row(self.this_line, self.all_lines, STRETCH)),
            column(row(self.average, self.distance, STRETCH), self.average_note),
            self._grid_rows,
        )
        layout.setSpacing(14)
        self.setLayout(layout)

    def _on_toggle(self, _: object, is_on: bool) -> None:
        if is_on:
            self._enable()

    def _enable(self) -> None:
        kind = self.kind
        self.average.setEnabled(kind.can_average)
        self.distance.setEnabled(self.average_m is not None)
        self.average_note.setText(_NOT_NARROWER if kind.can_average else "This format is never averaged.")
        self._grid_rows.setVisible(kind.code == "geojson")
        if kind.code == "geojson":
            self.grid.set_lines(self.names)
        self.changed.emit()
