"""Arranges the profile's views, and keeps them in step with the document."""

from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QSplitter, QStackedWidget, QTabBar, QWidget

from seabedava.seabed.flags import ROW_FLAG_MEANINGS, RowFlag
from seabedava.seabed.profile import Profile
from seabedava_gui import exporting
from seabedava_gui.document import Change, Document
from seabedava_gui.other_range import OtherRange
from seabedava_gui.panels.panel import Panel, Tour, expect
from seabedava_gui.panels.profile.map_pane import MapPane
from seabedava_gui.panels.profile.readout import Readout
from seabedava_gui.panels.profile.rows import DEPTH, QUANTITIES, VP, Rows, Verdict
from seabedava_gui.panels.profile.stack import Stack
from seabedava_gui.panels.profile.table import ProfileTable
from seabedava_gui.state import preferences
from seabedava_gui.widgets import STRETCH, action, button, column, holding, label, row, tip

CURVES, TABLE, MAP = range(3)

_VIEWS = {
    "Curves": "The properties along this line (C)",
    "Table": "This line's rows, as they are exported (T)",
    "Map": "All lines on a large map (M)",
}
_HIDDEN_TRACKS = "profile/hidden_tracks"
_STRIDE_BINS = 10


class ProfilePanel(Panel):
    needs_result = True

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.stack, self.table, self.map, self.readout = Stack(), ProfileTable(document), MapPane(), Readout()
        self._lines: dict[str, Rows] = {}
        self._other_range = OtherRange(document, self)
        self._other: Profile | None = None
        self._other_holds = np.zeros(0, bool)
        self._drawn: object = None
        self._side_sizes: list[int] = []
        self._make_controls()
        self._lay_out()
        self._connect()

    def refresh(self, change: Change) -> None:
        if change & ~Change.SELECTION:
            self._gather_lines()
            self._draw_line()
        self._draw_selection()

    def tour(self) -> Tour:
        document, start, colour_by = self.document, self.document.selection, self.map.colour_by.currentIndex()
        self.views.setCurrentIndex(CURVES)
        expect(self.stack.tracks[VP].curves[Verdict.GOOD].is_drawn.any(), "Vp is drawn")
        yield "profile"
        self.stack.bin_clicked.emit(start.bin + 1)
        expect(self._rows.place(start.bin + 1) in self.readout.toPlainText(), "the read-out follows a click")
        for _ in range(2):
            self.switches[DEPTH].click()
            expect(self.stack.tracks[DEPTH].isVisible() == self.switches[DEPTH].isChecked(), "a track is switched")
        self.compare.setChecked(True)
        yield ""
        expect(self.stack.tracks[VP].other.is_drawn.any(), "the other range of angles is drawn")
        yield "profile-narrow-against-wide"
        self.compare.setChecked(False)
        self.views.setCurrentIndex(TABLE)
        self.table.selectRow(start.bin + 2)
        expect(document.selection.bin == start.bin + 2, "the table moves the selection")
        yield "profile-table"
        self.views.setCurrentIndex(MAP)
        self.map.colour_by.setCurrentText("Quality")
        expect(len(self.map.plot.marks[Verdict.GOOD].data), "the map shows good rows")
        yield "profile-map"
        self.map.colour_by.setCurrentIndex(colour_by)
        self.views.setCurrentIndex(CURVES)
        document.select_trace(start.row)

    @property
    def _rows(self) -> Rows:
        return self._lines[self.document.selection.line or ""]

    def _make_controls(self) -> None:
        self.views = QTabBar(drawBase=False, expanding=False, usesScrollButtons=False)
        for name, hint in _VIEWS.items():
            self.views.setTabToolTip(self.views.addTab(name), tip(hint))
        hidden = str(preferences().value(_HIDDEN_TRACKS, "")).split()
        self.switches = {quantity: QCheckBox(quantity.name) for quantity in QUANTITIES}
        for quantity, switch in self.switches.items():
            switch.setChecked(quantity.name not in hidden)
            switch.setToolTip(tip(f"Show this track: {quantity.meaning}"))
        self.compare = QCheckBox()
        self.compare.setToolTip(
            tip("Narrow against wide: invert the same picks over the other range of angles, and draw both (N)")
        )
        self.copy = button(
            "Copy table", self.table.copy_all, "All rows, for a spreadsheet. Ctrl+C copies those selected."
        )
        self.export = button(
            "Export CSV…",
            lambda: exporting.export_profile(self, self.document),
            "Write the profile of this line, or of all lines, as a table (E)",
            "primary",
        )
        self.problem = label(role="problem", wrap=True)

    def _lay_out(self) -> None:
        self._track_switches = holding(row(*self.switches.values()))
        self._large_map = holding(column())
        self._main = QStackedWidget()
        for page in (self.stack, self.table, self._large_map):
            self._main.addWidget(page)
        self._side = _split(Qt.Orientation.Vertical, {self.readout: 280, self.map: 280})
        self._side.setMinimumWidth(350)
        body = _split(Qt.Orientation.Horizontal, {self._main: 780, self._side: 370})
        body.setStretchFactor(0, 1)
        controls = row(self.views, self._track_switches, STRETCH, self.compare, self.copy, self.export)
        controls.setSpacing(14)
        layout = column(controls, self.problem, body, margin=6)
        layout.setStretchFactor(body, 1)
        self.content.setLayout(layout)
        self.copy.hide()
        self._show_tracks()

    def _connect(self) -> None:
        document = self.document
        self.views.currentChanged.connect(self._show_view)
        for switch in self.switches.values():
            switch.clicked.connect(self._on_switch)
        self.compare.toggled.connect(self._on_compare)
        self._other_range.arrived.connect(self._redraw)
        self._other_range.given_up.connect(lambda: self.compare.setChecked(False))
        self.stack.bin_clicked.connect(document.select_bin)
        self.table.bin_chosen.connect(document.select_bin)
        self.map.plot.place_clicked.connect(self._go_to)
        for keys, bins in {"Left": -1, "Right": 1, "Shift+Left": -_STRIDE_BINS, "Shift+Right": _STRIDE_BINS}.items():
            action(self.content, "Step along the line", partial(document.step, bins=bins), keys)
        for view, name in enumerate(_VIEWS):
            action(self.content, name, partial(self.views.setCurrentIndex, view), name[0])
        action(self.content, "Narrow against wide", self.compare.toggle, "N")
        action(self.content, "Export", self.export.click, "E")

    def _gather_lines(self) -> None:
        results, known, not_run = self.document.results, self._lines, []
        self._lines = {}
        for name in (line.name for line in self.document.project.lines):
            result, stale = results.result(name), results.stale(name)
            if result is None:
                not_run.append(name)
            else:
                holds = name in known and known[name].still_hold(result, stale)
                self._lines[name] = known[name] if holds else Rows(result, stale)
        self.map.set_lines(self._lines, not_run)

    def _draw_line(self) -> None:
        rows, other_range = self._rows, self._other_range
        self.compare.setText(f"Compare with {other_range.name}")
        if self.compare.isChecked():
            other_range.keep_up()
        self._other = None
        if self.compare.isChecked():  # a cancel switches it off
            self._other, self._other_holds = other_range.rows()
        if (rows, id(self._other)) != self._drawn:
            self._drawn = rows, id(self._other)
            self.stack.set_rows(rows, self._other, self._other_holds, other_range.name)
        if self.views.currentIndex() == TABLE:
            self.table.set_rows(rows)
        has_scale = rows.result.calibration.has_scale
        self.problem.setText("" if has_scale else f"Only the depth is known. {ROW_FLAG_MEANINGS[RowFlag.UNCALIBRATED]}")
        self.problem.setVisible(not has_scale)

    def _draw_selection(self) -> None:
        index = self.document.selection.bin
        self.stack.select(index)
        self.map.plot.select(self.document.selection.line or "", index)
        other = self._other if self._other and self._other_holds[index] else None
        self.readout.show_bin(self._rows, index, other, self._other_range.preset)
        if self.views.currentIndex() == TABLE:
            self.table.select(index)

    def _redraw(self) -> None:
        self._on_change(Change.RESULT)

    def _on_compare(self, is_on: bool) -> None:
        if not is_on:
            self._other_range.stop()
        self._redraw()

    def _show_view(self, view: int) -> None:
        holder = self._large_map.layout()
        if view == MAP and holder is not None:
            self._side_sizes = self._side.sizes()
            holder.addWidget(self.map)
        elif self._side.indexOf(self.map) < 0:
            self._side.addWidget(self.map)
            self._side.setSizes(self._side_sizes)
        self.map.show()
        self._main.setCurrentIndex(view)
        self._track_switches.setVisible(view == CURVES)
        self.copy.setVisible(view == TABLE)
        self._redraw()
        if view == TABLE:
            self.table.setFocus()

    def _on_switch(self) -> None:
        hidden = [quantity.name for quantity, switch in self.switches.items() if not switch.isChecked()]
        preferences().setValue(_HIDDEN_TRACKS, " ".join(hidden))
        self._show_tracks()

    def _show_tracks(self) -> None:
        for quantity, switch in self.switches.items():
            self.stack.tracks[quantity].setVisible(switch.isChecked())

    def _go_to(self, name: str, index: int) -> None:
        self.document.select_line(name)
        self.document.select_bin(index)


def _split(orientation: Qt.Orientation, sizes_px: dict[QWidget, int]) -> QSplitter:
    splitter = QSplitter(orientation, childrenCollapsible=False, handleWidth=6)
    for widget in sizes_px:
        splitter.addWidget(widget)
    splitter.setSizes(list(sizes_px.values()))
    return splitter
