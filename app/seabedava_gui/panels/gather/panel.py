"""Shows the gather that holds the selected trace."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtWidgets import QMenu, QSizePolicy, QSplitter

from seabedava.arrays import Array
from seabedava.gathers import Section, flat_window_s, read_section, seabed_s, useful_window_s
from seabedava.processing.flow import Flow
from seabedava.processing.sorting import Sort, gather_numbers, gather_of_trace, gather_rows
from seabedava.survey.line import Line
from seabedava_gui.document import Change, Document, Selection
from seabedava_gui.panels.gather import readout
from seabedava_gui.panels.gather.controls import Controls
from seabedava_gui.panels.gather.plot import GatherPlot
from seabedava_gui.panels.gather.spectrum_box import SpectrumBox
from seabedava_gui.panels.gather.tour import tour
from seabedava_gui.panels.panel import Panel, Tour
from seabedava_gui.trace_loading import load
from seabedava_gui.widgets import action, column, holding, label, row, set_role

_NUMBERED_BY = {Sort.SHOT: "Shot", Sort.MIDPOINT: "CDP", Sort.OFFSET: "Channel", Sort.ANGLE: "CDP"}
_SIDE_CHARACTERS = 30


@dataclass(frozen=True, eq=False)
class _Request:
    """All that decides the picture."""

    line: Line
    sort: Sort
    name: str
    rows: Array
    flow: Flow
    is_raw: bool
    zero_s: Array | None

    def gives_the_same(self, other: "_Request | None") -> bool:
        return (
            other is not None
            and self.line is other.line
            and (self.sort, self.name, self.flow, self.is_raw) == (other.sort, other.name, other.flow, other.is_raw)
            and np.array_equal(self.rows, other.rows)
            and np.array_equal(np.asarray(self.zero_s), np.asarray(other.zero_s))
        )


class GatherPanel(Panel):
    needs_traces = True

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.plot = GatherPlot()
        self.controls = Controls(self.content, self.zoom_to_seabed, self.plot.show_all)
        self.spectrum = SpectrumBox(self.plot)
        self.table = readout.TraceTable()
        self.readout = label(readout.HINT, "hint")
        self.section: Section | None = None
        self._asked: _Request | None = None
        self._shown: _Request | None = None
        self._index = 0
        self._held: Selection | None = None  # made inside a pooled gather, which therefore stays where it is
        self._times_ms: dict[bool, tuple[float, float]] = {}  # the zoom last used with and without flattening
        self._pointer: tuple[float, float] | None = None
        self.plot.set_look(self.controls.look.look)
        self._lay_out()
        self._connect()

    def refresh(self, change: Change) -> None:
        if Change.LINE in change:
            self._asked = None
            self._choose_sort()
        if Change.LINE in change or self.document.selection != self._held:
            self._held = None
        self._update()

    def tour(self) -> Tour:
        return tour(self)

    def zoom_to_seabed(self) -> None:
        if (current := self._current()) is None:
            return
        (request, section), result = current, self.document.result
        geometry = request.line.geometry
        if result is not None and request.zero_s is not None:
            top_s, bottom_s = flat_window_s(result)
        elif section.rows.size:
            # With the selected shot's traces, so that the same zoom serves every kind of gather.
            shot = gather_rows(geometry, Sort.SHOT, geometry.shot_index[self.document.selection.row])
            top_s, bottom_s = useful_window_s(request.line, result, np.union1d(section.rows, shot), section.processed)
        else:
            return
        self.plot.show_times(1000 * top_s, 1000 * bottom_s)

    def _lay_out(self) -> None:
        controls, plots = self.controls, QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        plots.addWidget(self.plot)
        plots.addWidget(self.spectrum.plot)
        plots.setSizes([380, 170])
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        side = holding(
            column(controls.display_grid(), controls.overlay_grid(), self.table.heading, self.table, self.table.remarks)
        )
        side.setFixedWidth(_SIDE_CHARACTERS * self.fontMetrics().horizontalAdvance("0"))
        self.content.setLayout(column(controls.top_row(), row(plots, side), self.readout, margin=6))
        self.setFocusProxy(self.plot)
        self.setTabOrder(self.plot, controls.number)

    def _connect(self) -> None:
        controls, plot = self.controls, self.plot
        controls.changed.connect(self._on_controls)
        controls.overlays_changed.connect(self._annotate)
        controls.stepped.connect(lambda by: self._go_to(self._index + by))
        controls.number_typed.connect(self._go_to_number)
        controls.number.editingFinished.connect(lambda: controls.number.hasFocus() and plot.setFocus())
        controls.look.changed.connect(plot.set_look)
        controls.spectrum.toggled.connect(self.spectrum.set_shown)
        plot.view.boxed.connect(self._on_box)
        plot.clicked.connect(lambda x, _: self._select(x))
        plot.hovered.connect(lambda x, y: self._point_at((x, y)))
        plot.left.connect(lambda: self._point_at(None))
        plot.menu_opening.connect(self._fill_menu)
        action(self.content, "Previous trace", lambda: self._step_trace(-1), "Up")
        action(self.content, "Next trace", lambda: self._step_trace(1), "Down")

    def _choose_sort(self) -> None:
        """Where shots have one trace each, a line is first shown in the sort that has the largest gathers."""
        line = self.document.line
        if line is None or (self._shown is not None and self._shown.line is line):
            return
        geometry = line.geometry
        if len(geometry.shot) < 1.5 * geometry.shot_count and self.controls.sort is Sort.SHOT:
            fewest = min((Sort.SHOT, Sort.OFFSET, Sort.MIDPOINT), key=lambda sort: len(gather_numbers(geometry, sort)))
            self.controls.sorts[fewest].setChecked(True)

    def _current(self) -> tuple[_Request, Section] | None:
        """What is drawn, unless it is of a line that has since been left."""
        if self._shown is None or self.section is None or self._shown.line is not self.document.line:
            return None
        return self._shown, self.section

    def _on_controls(self) -> None:
        if self._asked is None or self._asked.sort is not self.controls.sort:
            self._held = None
        self._update()

    def _update(self) -> None:
        if (line := self.document.line) is None:
            return
        request = self._request(line)
        if request.gives_the_same(self._asked):
            self._annotate()
            return
        self._asked = request
        work = partial(read_section, line, request.rows, request.flow, request.is_raw, request.zero_s)
        if not load(self, len(request.rows) * line.sample_count, work, partial(self._show, request)):
            self._annotate()

    def _request(self, line: Line) -> _Request:
        document, controls, geometry = self.document, self.controls, line.geometry
        result, selection, pooled = document.result, document.selection, document.processing.rpp.pooled_bins
        controls.allow(result is not None, pooled)
        sort = controls.sort
        reach = pooled // 2 if sort.is_by_bin and controls.pool.isChecked() else 0
        if not sort.is_by_bin:
            self._index = int(gather_of_trace(geometry, sort)[selection.row])
        elif self._held is None or not reach:
            self._index = selection.bin
        numbers = gather_numbers(geometry, sort)
        controls.show_number(_NUMBERED_BY[sort], numbers, self._index)
        rows = gather_rows(geometry, sort, self._index, reach, result.picks.angle_deg if result else None)
        name = f"{_NUMBERED_BY[sort]} {numbers[self._index]}" + f" ± {reach}" * bool(reach)
        if sort is Sort.OFFSET:
            name += f" at {np.median(geometry.offset_m[rows]):.0f} m offset"
        zero_s = seabed_s(result, rows) if result and controls.flatten.isChecked() else None
        return _Request(line, sort, name, rows, document.processing.flow, controls.raw.isChecked(), zero_s)

    def _show(self, request: _Request, section: Section) -> None:
        if request.line is not self.document.line:
            return
        before, count = self._shown, 0 if self.section is None else len(self.section.rows)
        self._shown, self.section = request, section
        names, x_label = self._trace_names(request)
        self.plot.set_labels(x_label, "Time (ms)" if request.zero_s is None else "Time after the seabed (ms)")
        step_ms, decimals = 1000 * request.line.sample_interval_s, int(request.sort is Sort.ANGLE)
        picture = section.picture
        self.plot.set_traces(picture.samples, 1000 * picture.first_s, step_ms, names, x_label, decimals=decimals)
        self.spectrum.set_section(section)
        self._keep_zoom(before, count, request)
        self._annotate()

    def _trace_names(self, request: _Request) -> tuple[Array, str]:
        geometry, result, rows = request.line.geometry, self.document.result, request.rows
        if request.sort is Sort.ANGLE and result is not None:
            return result.picks.angle_deg[rows], "Angle at the seabed (°)"
        if request.sort.is_by_bin:
            return geometry.offset_m[rows], "Offset (m)"
        return (geometry.channel[rows], "Channel") if request.sort is Sort.SHOT else (geometry.shot[rows], "Shot")

    def _keep_zoom(self, before: _Request | None, count_before: int, request: _Request) -> None:
        """The zoom stays as it is, unless it would mean something else now."""
        (left, right), (top_ms, bottom_ms) = self.plot.view.viewRange()
        is_flat, count = request.zero_s is not None, len(request.rows)
        if before is None or before.line is not request.line:
            self._times_ms = {}
        else:
            self._times_ms[before.zero_s is not None] = top_ms, bottom_ms
        is_alike = before is not None and before.line is request.line and before.sort is request.sort
        showed_all = left <= 0 and right >= count_before - 1
        keeps_traces = is_alike and (count == count_before or (not showed_all and left < count - 1))
        if is_flat not in self._times_ms:
            self.zoom_to_seabed()
        else:
            self.plot.view.setYRange(*self._times_ms[is_flat], padding=0)
        across = (left, right) if keeps_traces else (-0.5, max(count, 1) - 0.5)
        self.plot.view.setXRange(*across, padding=0)
        if before is None or not is_alike or is_flat != (before.zero_s is not None):
            self.spectrum.bring_into_view()

    def _annotate(self) -> None:
        """All that lies over the picture."""
        document, current = self.document, self._current()
        is_waiting = current is None or self._asked is not self._shown
        self.plot.view.childGroup.setOpacity(0 if current is None else 0.4 if is_waiting else 1)
        if current is None:
            self.plot.set_title("Reading the traces…")
            return
        request, section = current
        is_stale = document.result is not None and document.stale[request.line.geometry.bin_index[section.rows]].any()
        notes = [request.name, f"{len(section.rows) or 'no'} trace{'s' * (len(section.rows) != 1)}"]
        notes += ["as recorded" if request.is_raw else "after the flow"] + ["picks out of date"] * bool(is_stale)
        self.plot.set_title(f"Reading {self._asked.name}…" if self._asked and is_waiting else "  ·  ".join(notes))
        angles, wanted = document.processing.inversion, self.controls.wanted_overlays
        self.plot.set_overlays(section, request.line, document.result, angles, wanted, bool(is_stale))
        self.plot.mark_selected(self._selected_trace(section))
        self._point_at(self._pointer)

    def _selected_trace(self, section: Section) -> int | None:
        return next(map(int, np.flatnonzero(section.rows == self.document.selection.row)), None)

    def _point_at(self, pointer: tuple[float, float] | None) -> None:
        self._pointer, document = pointer, self.document
        if (current := self._current()) is None:
            return
        (request, section), result, row_shown, text = current, document.result, document.selection.row, readout.HINT
        if pointer and (trace := self.plot.trace_at(pointer[0])) is not None:
            row_shown, text = int(section.rows[trace]), readout.sample_text(section, trace, pointer[1], result)
        self.readout.setText(text)
        set_role(self.readout, "hint" if text == readout.HINT else "")
        is_stale = result is not None and bool(document.stale[request.line.geometry.bin_index[row_shown]])
        self.table.show_trace(request.line, result, row_shown, is_stale)

    def _on_box(self, rectangle: QRectF, is_finished: bool) -> None:
        if is_finished:  # not sooner, or the gather would shrink under the pointer
            self.controls.spectrum.setChecked(True)
        self.spectrum.box.show()
        self.spectrum.place(rectangle)

    def _fill_menu(self, menu: QMenu, x: float, _time_ms: float) -> None:
        def open_in(name: str) -> None:
            self._select(x)
            self.document.panel_wanted.emit(name)

        if self.document.result is not None:
            menu.addAction("Edit this trace's pick", lambda: open_in("picker"))
            menu.addAction("Show this midpoint's AVA fit", lambda: open_in("ava"))
        menu.addAction("Edit the flow", lambda: open_in("flow"))
        menu.addAction("Zoom to the seabed", self.zoom_to_seabed)

    def _select(self, x: float) -> None:
        if (current := self._current()) and (trace := self.plot.trace_at(x)) is not None:
            chosen, geometry = int(current[1].rows[trace]), current[0].line.geometry
            self._held = Selection(self.document.selection.line, chosen, int(geometry.bin_index[chosen]))
            self.document.select_trace(chosen)

    def _step_trace(self, by: int) -> None:
        self._pointer = None  # the read-out follows the keys until the mouse moves again
        if current := self._current():
            self._select((self._selected_trace(current[1]) or 0) + by)

    def _go_to_number(self, number: int) -> None:
        if (geometry := self.document.geometry) is not None:
            self._go_to(int(np.abs(gather_numbers(geometry, self.controls.sort) - number).argmin()))
            self._update()  # a number in a gap gives way to the nearest one, even if nothing moved

    def _go_to(self, index: int) -> None:
        document, sort, geometry = self.document, self.controls.sort, self.document.geometry
        if geometry is None:
            return
        selection, self._held = document.selection, None
        if sort.is_by_bin:
            document.select_bin(index)
        elif sort is Sort.SHOT:
            document.step(shots=index - self._index)
        elif (rows := gather_rows(geometry, sort, index)).size:
            # The selected shot may lack this channel.
            away = np.abs(geometry.shot_index[rows] - geometry.shot_index[selection.row])
            document.select_trace(int(rows[away.argmin()]))
        if document.selection == selection:
            self._update()
