"""Lays out the picker, and passes the document's changes to its parts."""

from functools import partial

import numpy as np
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QGridLayout, QLabel, QMenu, QSizePolicy, QSplitter, QTabWidget

from seabedava.pipeline import LineResult
from seabedava.qa_maps import Quantity
from seabedava.qc.flags import TRACE_FLAG_MEANINGS, TraceFlag, spoken
from seabedava.seabed.edits import Place
from seabedava_gui.document import Change, Document
from seabedava_gui.panels.panel import Panel, Tour
from seabedava_gui.panels.picker.edit_list import EditList
from seabedava_gui.panels.picker.editor import Editor
from seabedava_gui.panels.picker.maps import Maps
from seabedava_gui.panels.picker.queue import ReviewQueue
from seabedava_gui.panels.picker.surface import Surface, bins_of
from seabedava_gui.panels.picker.toolbar import MapBar, Toolbar, places_of
from seabedava_gui.panels.picker.tools import Tool, Tools
from seabedava_gui.panels.picker.tour import picker_tour
from seabedava_gui.panels.picker.traces import SectionSurface, ShotSurface
from seabedava_gui.plots.gestures import ToolView
from seabedava_gui.widgets import action, column, holding, label, set_role, tip

_MOST_BINS_IN_VIEW = 500  # when a doubtful stretch is visited


def _one_line(role: str = "") -> QLabel:
    """Cut short, if need be, rather than widening the panel."""
    made = label(role=role)
    made.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    return made


class PickerPanel(Panel):
    needs_result = True

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._shown: tuple[object, ...] = ()
        self._marked: Place | None = None
        self.hint, self.readout = _one_line("hint"), _one_line()
        self.editor = Editor(document, self._warn)
        self.section, self.shot, self.maps = SectionSurface(document), ShotSurface(document), Maps(document)
        self._surfaces: list[Surface] = [self.section, self.shot, self.maps.by_angle, self.maps.by_shot]
        self.tools = Tools(self.section, self._surfaces, self.editor, self._mark)
        self.toolbar, self.map_bar = Toolbar(self.editor), MapBar()
        self.queue, self.edits = ReviewQueue(document, self.editor, self.content), EditList(document, self.editor)
        self.tabs = QTabWidget()
        self._lay_out()
        self._connect_controls()
        self._connect_plots()
        self._add_keys()
        self._warn("")

    def refresh(self, change: Change) -> None:
        result, record = self.document.result, self.document.record
        if result is None or record is None:
            return
        # A run makes the geometry anew, and should not move the zoom.
        shown = record.name, record.checksums, record.survey.layout, len(result.geometry.bins.cdp)
        is_new_line, self._shown = shown != self._shown, shown
        if is_new_line:
            self.tools.cancel()
            self._marked = None
        if change & Change.PROJECT or is_new_line:
            self._warn("")
        if change & ~Change.SELECTION or is_new_line:
            self.section.show(result, is_new_line)
            self.maps.show(result, is_new_line)
            self.queue.follow(result, record.edits, is_new_line)
            self.edits.follow(record)
            self.tabs.setTabText(1, f"Edits ({len(record.edits)})")
            self.editor.follow(result)
        self.shot.show(result, is_new_line)
        if change & Change.SELECTION or is_new_line:
            self._offer_places()
        self.section.select(result)
        self.maps.select(result)
        self._read_out(result, self.document.selection.row)

    def tour(self) -> Tour:
        return picker_tour(self)

    def _lay_out(self) -> None:
        grid = QGridLayout()
        grid.setSpacing(4)
        for index, surface in enumerate(self._surfaces):
            surface.line_up()
            surface.plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            grid.addWidget(surface.plot, 2 * (index // 2), index % 2)
        grid.addWidget(self.map_bar, 1, 0, 1, 2)
        for index, (across, down) in enumerate(((4, 6), (3, 5))):
            grid.setColumnStretch(index, across)
            grid.setRowStretch(2 * index, down)
        plots = column(self.toolbar, self.hint, grid, self.readout)
        plots.setSpacing(4)
        self.tabs.addTab(self.queue, "Review")
        self.tabs.addTab(self.edits, "Edits")
        splitter = QSplitter(childrenCollapsible=False)
        splitter.setObjectName("picker")
        splitter.addWidget(holding(plots))
        splitter.addWidget(self.tabs)
        splitter.setStretchFactor(0, 1)
        splitter.setSizes([860, 290])
        self.content.setLayout(column(splitter, margin=6))

    def _connect_controls(self) -> None:
        self.toolbar.tool_chosen.connect(self._use)
        self.toolbar.snap.toggled.connect(partial(setattr, self.editor, "snaps"))
        self.toolbar.flatten.toggled.connect(self._flatten)
        self.map_bar.quantity_chosen.connect(self._map)
        self.queue.counted.connect(lambda count: self.tabs.setTabText(0, f"Review ({count})"))
        self.queue.current_changed.connect(self._outline)
        self.queue.visited.connect(self._frame_doubt)
        self.edits.chosen.connect(self._mark)

    def _connect_plots(self) -> None:
        for surface in self._surfaces:
            surface.plot.clicked.connect(partial(self._select, surface))
            surface.plot.hovered.connect(partial(self._hover, surface))
            surface.plot.menu_opening.connect(partial(self._fill_menu, surface))
        pair = self.section.view, self.maps.by_angle.view
        for leader, follower in (pair, pair[::-1]):
            leader.sigXRangeChanged.connect(partial(_follow_x, follower))

    def _add_keys(self) -> None:
        step = self.document.step
        for text, on_key, key in (
            ("Previous shot", lambda: step(shots=-1), "Left"),
            ("Next shot", lambda: step(shots=1), "Right"),
            ("Nearer channel", lambda: step(channels=-1), "Up"),
            ("Farther channel", lambda: step(channels=1), "Down"),
            ("Drop the guide or the mark", self._escape, "Esc"),
        ):
            action(self.content, text, on_key, key)
        self._finish_guide = action(self.content, "Re-track along the guide", self.tools.guide.apply)
        self._finish_guide.setShortcuts([QKeySequence("Return"), QKeySequence("Enter")])
        self._finish_guide.setEnabled(False)

    def _use(self, tool: Tool) -> None:
        self.tools.use(tool)
        self._finish_guide.setEnabled(tool is Tool.GUIDE)
        self._warn("")

    def _escape(self) -> None:
        self.tools.cancel()
        self._mark(None)

    def _flatten(self, is_on: bool) -> None:
        self.shot.is_flattened = is_on
        if (result := self.document.result) is not None:
            self.shot.show(result, reframe=True)

    def _map(self, quantity: Quantity) -> None:
        self.maps.quantity = Quantity(quantity)
        if (result := self.document.result) is not None:
            self.maps.show(result)

    def _warn(self, text: str) -> None:
        """With nothing to warn of, the line says how the tool is used."""
        self.hint.setText(f"⚠ {text}" if text else self.tools.tool.value[2])
        self.hint.setToolTip(tip(self.hint.text()))
        set_role(self.hint, "problem" if text else "hint")

    def _mark(self, place: Place | None) -> None:
        self._marked = place
        self._offer_places(choose_last=place is not None)
        self._outline()

    def _offer_places(self, choose_last: bool = False) -> None:
        if (geometry := self.document.geometry) is not None:
            row = self.document.selection.row
            places = places_of(int(geometry.shot[row]), int(geometry.channel[row]))
            self.toolbar.offer(places + ([self._marked] if self._marked else []), choose_last)

    def _outline(self) -> None:
        place = self._marked or (self.queue.current.place if self.queue.current else None)
        for part in (self.section, self.shot, self.maps):
            part.outline(place)

    def _frame_doubt(self) -> None:
        self.tabs.setCurrentWidget(self.queue)
        self._mark(None)
        doubt, geometry = self.queue.current, self.document.geometry
        if doubt is None or geometry is None:
            return
        bins, count = bins_of(doubt.place, geometry), len(geometry.bins.cdp)
        width = min(max(_MOST_BINS_IN_VIEW, 0 if bins is None else 1.5 * len(bins)), count)
        left = float(np.clip(doubt.bin - width / 2, 0, count - width)) - 0.5
        self.section.plot.show_all()
        self.section.view.setXRange(left, left + width, padding=0)

    def _select(self, surface: Surface, x: float, y: float) -> None:
        if (row := surface.row_at((x, y))) is not None:
            self.document.select_trace(row)

    def _hover(self, surface: Surface, x: float, y: float) -> None:
        if (result := self.document.result) is not None:
            row = surface.row_at((x, y))
            self._read_out(result, self.document.selection.row if row is None else row)

    def _read_out(self, result: LineResult, row: int) -> None:
        geometry, picks, flags = result.geometry, result.picks, TraceFlag(int(result.picks.flags[row]))
        name = "Rpp" if result.calibration.has_scale else "relative amplitude"
        parts = [f"Shot {geometry.shot[row]}, channel {geometry.channel[row]}", f"{picks.angle_deg[row]:.1f}°"]
        if np.isfinite(picks.time_s[row]):
            sd = np.hypot(picks.noise_sd[row], picks.interference_sd[row])
            parts += [f"{1000 * picks.time_s[row]:.2f} ms", f"{name} {picks.value[row]:.3f} ± {sd:.3f} (1σ noise)"]
            parts += [self.maps.reading(row)] * (self.maps.quantity is not Quantity.RPP)
        state = {"used": "used", "outside": "beyond the angle range", "rejected": "left out"}[result.status[row]]
        reasons = ", ".join(spoken(flag) for flag in flags)
        self.readout.setText("  ·  ".join(filter(None, [*parts, f"{state} ({reasons})" if flags else state])))
        self.readout.setToolTip(tip("\n".join(TRACE_FLAG_MEANINGS[flag] for flag in flags)) if flags else "")

    def _fill_menu(self, surface: Surface, menu: QMenu, x: float, y: float) -> None:
        row, geometry = surface.row_at((x, y)), self.document.geometry
        places = [self._marked] if self._marked else []
        if row is not None and geometry is not None:
            self.document.select_trace(row)
            places += places_of(int(geometry.shot[row]), int(geometry.channel[row]))
        for verb, decide in (("Reject", self.editor.reject), ("Restore", self.editor.restore)):
            for place in places:
                menu.addAction(f"{verb} {place}", partial(decide, place))
            menu.addSeparator()
        menu.addAction("Show its AVA curve", lambda: self.document.panel_wanted.emit("ava"))
        menu.addAction("Show its gather", lambda: self.document.panel_wanted.emit("gather"))


def _follow_x(follower: ToolView, _leader: object, x_range: tuple[float, float]) -> None:
    if not np.allclose(follower.viewRange()[0], x_range):
        follower.setXRange(*x_range, padding=0)
