"""Arranges the profile's views, and keeps them in step with the document."""

from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QSplitter, QStackedWidget, QTabBar, QWidget

from seabedava.qc.flags import ROW_FLAG_MEANINGS, RowFlag
from seabedava.seabed.profile import Profile
from seabedava_gui import exporting
from seabedava_gui.document import Change, Document
from seabedava_gui.other_range import OtherRange
from seabedava_gui.panels.panel import Panel, Tour
from seabedava_gui.panels.profile.assumptions import Assumptions
from seabedava_gui.panels.profile.below import BelowButton, bins_with_columns
from seabedava_gui.panels.profile.core_view import CalibrationNote, CoreView
from seabedava_gui.panels.profile.map_pane import MapPane
from seabedava_gui.panels.profile.quantities import ELASTIC, ENGINEERING, QUANTITIES, STRENGTH, Quantity
from seabedava_gui.panels.profile.readout import Readout
from seabedava_gui.panels.profile.rows import Rows
from seabedava_gui.panels.profile.stack import Stack
from seabedava_gui.panels.profile.table import ProfileTable
from seabedava_gui.panels.profile.tour import tour
from seabedava_gui.panels.profile.views import KEYS_AND_HINTS, View
from seabedava_gui.state import preferences
from seabedava_gui.widgets import STRETCH, action, button, column, holding, label, row, tip

_HIDDEN_TRACKS = "profile/hidden_tracks"
_STRIDE_BINS = 10


class ProfilePanel(Panel):
    needs_result = True

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.stack, self.engineering = Stack(ELASTIC), Stack(ENGINEERING)
        self.table, self.map, self.readout = ProfileTable(document), MapPane(), Readout()
        self.cores, self.calibration = CoreView(document), CalibrationNote(document)
        self.assumptions = Assumptions(document, ["grain_density_kg_m3", "strength_factor_kpa", "strength_exponent"])
        self._stacks = {View.CURVES: self.stack, View.ENGINEERING: self.engineering}
        self._last_stack = self.stack
        self._not_run: list[str] = []
        self._lines: dict[str, Rows] = {}
        self._other_range = OtherRange(document, self)
        self._other: Profile | None = None
        self._other_holds = np.zeros(0, bool)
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
        return tour(self)

    def load_cores(self) -> None:
        self.views.setCurrentIndex(View.CORES)
        self.cores.load.click()

    @property
    def rows(self) -> Rows:
        return self._lines[self.document.selection.line or ""]

    @property
    def _view(self) -> View:
        return View(self.views.currentIndex())

    def _make_controls(self) -> None:
        self.views = QTabBar(drawBase=False, expanding=False, usesScrollButtons=False)
        for view, (key, hint) in KEYS_AND_HINTS.items():
            self.views.setTabToolTip(self.views.addTab(view.name.capitalize()), tip(f"{hint} ({key})"))
        hidden = str(preferences().value(_HIDDEN_TRACKS, "")).split()
        self.switches = {quantity: QCheckBox(quantity.name) for quantity in QUANTITIES}
        for quantity, switch in self.switches.items():
            switch.setChecked(quantity.key not in hidden)
            switch.setToolTip(tip(f"Show this track: {quantity.meaning}"))
        self.with_engineering = QCheckBox("Engineering properties")
        self.with_engineering.setToolTip(tip("Show their columns too, before the velocities"))
        self.compare = QCheckBox()
        self.compare.setToolTip(
            tip("Narrow against wide: invert the same picks over the other range of angles, and draw both (N)")
        )
        self.copy = button(
            "Copy table", self.table.copy_all, "All rows, for a spreadsheet. Ctrl+C copies those selected."
        )
        self.export = button(
            "Export…",
            lambda: exporting.show_export(self, self.document),
            "Tables, a workbook, map points or a report, of this line or of all (E)",
            "primary",
        )
        self.below = BelowButton(self.document)
        self.problem = label(role="problem", wrap=True)

    def _lay_out(self) -> None:
        self._large_map = holding(column())
        pages = {
            View.CURVES: (row(*(self.switches[one] for one in ELASTIC), STRETCH, self.compare), self.stack),
            View.ENGINEERING: (row(*(self.switches[one] for one in ENGINEERING), STRETCH), self.engineering),
            View.TABLE: (row(self.with_engineering, STRETCH, self.copy), self.table),
            View.MAP: (self._large_map,),
            View.CORES: (self.cores.tools, self.cores),
        }
        self._main = QStackedWidget()
        for parts in pages.values():
            page = column(*parts)
            page.setStretch(len(parts) - 1, 1)
            self._main.addWidget(holding(page))
        main = column(row(self.views, STRETCH, self.below, self.export), self.problem, self.calibration, self._main)
        main.setStretchFactor(self._main, 1)
        relation = label("For shear strength as a·Vs^b, give your own a and b.", "hint")
        self._settings = holding(column(self.assumptions, relation))
        numbers = column(self.readout, self._settings)
        numbers.setStretchFactor(self.readout, 1)
        self._side = _split(Qt.Orientation.Vertical, {holding(numbers): 330, self.map: 270})
        self._side.setMinimumWidth(350)
        body = _split(Qt.Orientation.Horizontal, {holding(main): 800, self._side: 350})
        body.setStretchFactor(0, 1)
        self.content.setLayout(column(body, margin=6))
        self._settings.hide()

    def _connect(self) -> None:
        document = self.document
        self.views.currentChanged.connect(self._show_view)
        for switch in self.switches.values():
            switch.clicked.connect(self._on_switch)
        self.compare.toggled.connect(self._on_compare)
        self._other_range.arrived.connect(self._redraw)
        self._other_range.given_up.connect(lambda: self.compare.setChecked(False))
        self.with_engineering.toggled.connect(self._redraw)
        for stack in self._stacks.values():
            stack.bin_clicked.connect(document.select_bin)
            stack.column_wanted.connect(self.below.go_to)
        self.table.bin_chosen.connect(document.select_bin)
        self.map.plot.place_clicked.connect(self._go_to)
        for keys, bins in {"Left": -1, "Right": 1, "Shift+Left": -_STRIDE_BINS, "Shift+Right": _STRIDE_BINS}.items():
            action(self.content, "Step along the line", partial(document.step, bins=bins), keys)
        for view, (key, hint) in KEYS_AND_HINTS.items():
            action(self.content, hint, partial(self.views.setCurrentIndex, view), key)
        action(self.content, "Narrow against wide", self.compare.toggle, "N")
        action(self.content, "Export", self.export.click, "E")
        action(self.content, "Below the seabed", self.below.click, "W")

    def _gather_lines(self) -> None:
        results, project, known = self.document.results, self.document.project, self._lines
        self._lines, self._not_run = {}, []
        for name in (line.name for line in project.lines):
            result, stale = results.result(name), results.stale(name)
            if result is None:
                self._not_run.append(name)
            else:
                holds = name in known and known[name].still_hold(result, stale, project)
                self._lines[name] = known[name] if holds else Rows(name, result, stale, project)
        self.map.set_lines(self._lines, self._not_run)

    def _draw_line(self) -> None:
        rows, other_range = self.rows, self._other_range
        self.compare.setText(f"Compare with {other_range.name}")
        if self.compare.isChecked():
            other_range.keep_up()
        self._other = None
        if self.compare.isChecked():  # a cancel switches it off
            self._other, self._other_holds = other_range.rows()
        for stack in self._stacks.values():
            stack.set_columns(bins_with_columns(self.document))
        match self._view:
            case View.CURVES:
                self.stack.set_rows(rows, self._other, self._other_holds, other_range.name)
            case View.ENGINEERING:
                self.engineering.set_rows(rows, None, self._other_holds, "")
            case View.TABLE:
                self.table.set_rows(rows, self.with_engineering.isChecked())
            case View.CORES:
                self.cores.set_lines(self._lines, self._not_run)
        self._show_tracks()
        self.calibration.show_line(rows)
        has_scale = rows.result.calibration.has_scale
        why = ROW_FLAG_MEANINGS[RowFlag.GAIN_APPLIED if rows.result.calibration.has_gain else RowFlag.UNCALIBRATED]
        self.problem.setText("" if has_scale else f"Only the depth is known. {why}")
        self.problem.setVisible(not has_scale)

    def _draw_selection(self) -> None:
        index = self.document.selection.bin
        if self._view in self._stacks:
            self._stacks[self._view].select(index)
        elif self._view == View.TABLE:
            self.table.select(index)
        self.below.refresh()
        self.map.plot.select(self.document.selection.line or "", index)
        other = self._other if self._other and self._other_holds[index] else None
        quantities = tuple(filter(self._is_offered, self._last_stack.tracks))
        self.readout.show_bin(self.rows, index, quantities, other, self._other_range.preset)

    def _redraw(self) -> None:
        self._on_change(Change.RESULT)

    def _on_compare(self, is_on: bool) -> None:
        if not is_on:
            self._other_range.stop()
        self._redraw()

    def _show_view(self, view: int) -> None:
        holder = self._large_map.layout()
        if view == View.MAP and holder is not None:
            self._side_sizes = self._side.sizes()
            holder.addWidget(self.map)
        elif self._side.indexOf(self.map) < 0:
            self._side.addWidget(self.map)
            self._side.setSizes(self._side_sizes)
        self.map.show()
        self._main.setCurrentIndex(view)
        self._settings.setVisible(view == View.ENGINEERING)
        before, self._last_stack = self._last_stack, self._stacks.get(self._view, self._last_stack)
        self._redraw()
        if before is not self._last_stack:
            self._last_stack.zoom_like(before)
            self._redraw()  # the selection may lie outside that zoom
        if view == View.TABLE:
            self.table.setFocus()

    def _on_switch(self) -> None:
        hidden = [quantity.key for quantity, switch in self.switches.items() if not switch.isChecked()]
        preferences().setValue(_HIDDEN_TRACKS, " ".join(hidden))
        self._show_tracks()

    def _show_tracks(self) -> None:
        for quantity, track in (self.stack.tracks | self.engineering.tracks).items():
            self.switches[quantity].setVisible(self._is_offered(quantity))
            track.setVisible(self._is_offered(quantity) and self.switches[quantity].isChecked())

    def _is_offered(self, quantity: Quantity) -> bool:
        """Strength needs the user's own relation, or a measured value to show."""
        project = self.document.project
        return (
            quantity is not STRENGTH
            or project.engineering.strength_exponent is not None
            or any(place.core.shear_strength_kpa for place in self.rows.cores)
        )

    def _go_to(self, name: str, index: int) -> None:
        self.document.select_line(name)
        self.document.select_bin(index)


def _split(orientation: Qt.Orientation, sizes_px: dict[QWidget, int]) -> QSplitter:
    splitter = QSplitter(orientation, childrenCollapsible=False, handleWidth=6)
    for widget in sizes_px:
        splitter.addWidget(widget)
    splitter.setSizes(list(sizes_px.values()))
    return splitter
