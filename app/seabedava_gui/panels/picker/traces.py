"""Picks on the near-trace section and on the selected shot."""

from functools import partial

import numpy as np
import pyqtgraph as pg
import shiboken6
from PySide6.QtCore import Qt

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.pipeline import LineResult
from seabedava.qa_maps import moveout_s
from seabedava.qc.flags import TraceFlag, has
from seabedava.seabed.edits import Place
from seabedava.views.picking import Section, near_rows, read_section, seabed_span_s
from seabedava_gui.document import Document
from seabedava_gui.panels.picker.surface import Surface, bins_of, cell, cells_within, numbers_between
from seabedava_gui.plots.gestures import Point, ToolView
from seabedava_gui.plots.matrix import BAR_WIDTH_PX
from seabedava_gui.plots.plot import pen
from seabedava_gui.plots.seismic import SeismicPlot, clip_level
from seabedava_gui.theme import colours

_USED, _OUTSIDE, _BY_HAND, _LEFT_OUT = range(4)
_GRAB_PX = 9
_ABOVE_PERIODS, _BELOW_PERIODS = 2.5, 8.0  # what is in view at first
_MOST_MARKS = 400  # of one kind; more would only overlap, and slow every repaint


class _SeabedPlot(SeismicPlot):
    """Showing all means the whole width, at the times around the seabed."""

    def __init__(self) -> None:
        super().__init__(view=ToolView())
        self.columns, self.seabed_ms = 1, (0.0, 1.0)
        self.item.getAxis("bottom").least_spacing_px = 50  # as on the maps

    def show_all(self) -> None:
        super().show_all()
        self.view.setRange(xRange=(-0.5, self.columns - 0.5), yRange=self.seabed_ms, padding=0)


class PickSurface(Surface):
    """Column i shows the trace `rows[i]`, with its time `from_s[i]` at zero."""

    plot: _SeabedPlot

    def __init__(self, document: Document) -> None:
        super().__init__(_SeabedPlot())
        self._document, use = document, colours()
        self.rows, self.from_s, self.picks_ms = np.zeros(0, int), np.zeros(0), np.zeros(0)
        self._kinds = np.zeros(0, int)
        self._read_from: tuple[object, ...] = (None, None)
        self._marks = [
            pg.ScatterPlotItem(symbol="o", size=5, pen=pen(use.paper), brush=use.primary),
            pg.ScatterPlotItem(symbol="o", size=4, pen=pen(use.primary), brush=use.paper),
            pg.ScatterPlotItem(symbol="d", size=9, pen=pen(use.paper), brush=use.manual),
            pg.ScatterPlotItem(symbol="x", size=9, pen=pen(use.paper, width=0.5), brush=use.rejected),
        ]
        self.preview = pg.PlotDataItem(
            pen=pen(use.manual, Qt.PenStyle.DashLine, 2), symbol="d", symbolSize=8, symbolBrush=use.manual
        )
        for item in (*self._marks, self.preview):
            self.plot.addItem(item, ignoreBounds=True)
        self.view.sigXRangeChanged.connect(lambda: self._draw_marks())

    def row_at(self, at: Point) -> int | None:
        column = cell(at[0], len(self.rows))
        return None if column is None or self.rows[column] < 0 else int(self.rows[column])

    def pick_at(self, at: Point) -> int | None:
        """The column whose pick is within the mouse's reach."""
        column = cell(at[0], len(self.rows))
        reach_ms = _GRAB_PX * self.view.viewRect().height() / max(self.view.height(), 1)
        return column if column is not None and abs(self.picks_ms[column] - at[1]) <= reach_ms else None

    def _needs_reading(self, result: LineResult, *choices: object) -> bool:
        """Whether the traces would differ from those last read."""
        line, calibration, *others = self._read_from
        self._read_from = now = self._document.line, result.calibration, self._document.processing.flow, *choices
        return line is not now[0] or calibration is not now[1] or tuple(others) != now[2:]

    def _show_picks(self, result: LineResult) -> None:
        """A trace without a pick gets its cross on the moveout, so that it is not overlooked."""
        picks, rows = result.picks, self.rows
        time_s = np.where(np.isfinite(picks.time_s[rows]), picks.time_s[rows], moveout_s(result, rows))
        self.picks_ms = np.where(rows >= 0, 1000 * (time_s - self.from_s), np.nan)
        status, by_hand = result.status[rows], has(picks.flags[rows], TraceFlag.MANUAL_PICK)
        kinds = np.select([status == "rejected", by_hand, status == "outside"], [_LEFT_OUT, _BY_HAND, _OUTSIDE], _USED)
        is_first = np.append(True, np.diff(rows) != 0)
        self._kinds = np.where((rows >= 0) & is_first, kinds, -1)
        period_ms = 1000 * result.calibration.sounding.frame.period_s
        trusted = self.picks_ms[(rows >= 0) & (picks.usable[rows] | ~picks.usable[rows[rows >= 0]].any())]
        self.plot.columns = len(rows)
        self.plot.seabed_ms = trusted.min() - _ABOVE_PERIODS * period_ms, trusted.max() + _BELOW_PERIODS * period_ms
        self._draw_marks()

    def _draw_marks(self) -> None:
        left, right = self.view.viewRange()[0]
        columns = np.arange(max(int(left), 0), min(int(right) + 2, len(self._kinds)))
        for kind, marks in enumerate(self._marks):
            chosen = columns[self._kinds[columns] == kind]
            chosen = chosen[:: len(chosen) // _MOST_MARKS + 1]
            marks.setData(chosen, self.picks_ms[chosen])

    def _show_section(self, section: Section | None, names: Array, x_label: str) -> None:
        """The clip is set by the seabed, not by the direct wave."""
        if section is None:
            self.plot.set_traces(np.zeros((len(names), 0), np.float32), 0, 1, names, x_label, 1.0)
            return
        first_ms, step_ms = 1000 * section.first_s, 1000 * section.interval_s
        top, bottom = (max(int((ms - first_ms) / step_ms), 0) for ms in self.plot.seabed_ms)
        level = clip_level(section.samples[:: len(names) // 200 + 1, top:bottom], 98)
        self.plot.set_traces(section.samples, first_ms, step_ms, names, x_label, level)


class SectionSurface(PickSurface):
    """A column for each bin, so that it lines up with the map by midpoint."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.plot.item.layout.setContentsMargins(2, 4, 8 + BAR_WIDTH_PX, 2)
        self._title = ""

    def show(self, result: LineResult, is_new_line: bool) -> None:
        document = self._document
        self.rows = near_rows(result)
        self.from_s = np.zeros(len(self.rows))
        self._show_picks(result)
        if is_new_line:
            self._show_section(None, result.geometry.bins.cdp, "Midpoint (cdp)")
            self.plot.show_all()
        line, flow, shown = document.line, document.processing.flow, self.rows[self.rows >= 0]
        if not self._needs_reading(result, self.rows.tobytes()) and not is_new_line:
            return
        self._title = f"Near traces, channel {int(np.median(result.geometry.channel[shown]))}"
        document.jobs.cancel("picker section")
        if line is None:
            self._arrived(result, None)
            return
        self.plot.set_title(f"{self._title}: reading…")
        rows, span_s = self.rows, seabed_span_s(result, moveout_s(result, shown))
        document.jobs.start(
            "picker section",
            lambda monitor: read_section(line, flow, rows, span_s, monitor=monitor),
            partial(self._arrived, result),
            on_error=lambda problem: self._arrived(result, None, problem),
        )

    def select(self, result: LineResult) -> None:
        selection = self._document.selection
        column = np.flatnonzero(self.rows == selection.row)
        x = int(column[0]) if column.size else selection.bin
        self._point_at(x, self.picks_ms[x] if column.size else np.nan)
        self.reveal(x)

    def place_between(self, one: Point, other: Point) -> Place | None:
        geometry = self._document.geometry
        return Place(cdps=numbers_between(geometry.bins.cdp, one[0], other[0])) if geometry else None

    def outline(self, place: Place | None) -> None:
        geometry = self._document.geometry
        self._outline_cells(bins_of(place, geometry) if geometry else None)

    def _arrived(self, result: LineResult, section: Section | None, problem: str = "") -> None:
        if shiboken6.isValid(self.plot):
            zoom = self.view.viewRect()
            self._show_section(section, result.geometry.bins.cdp, "Midpoint (cdp)")
            self.view.setRange(zoom, padding=0)
            self.plot.set_title(self._title if section else f"{self._title}: picks only, the data file is not open")
            if problem:
                self._document.notice.emit(problem)


class ShotSurface(PickSurface):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.is_flattened = True
        self._channels, self._shot = np.zeros(0, int), 0
        self._place: Place | None = None

    def show(self, result: LineResult, reframe: bool) -> None:
        document, geometry = self._document, result.geometry
        held = geometry.shot_rows(int(geometry.shot_index[document.selection.row]))
        self.rows, self._channels = np.arange(held.start, held.stop), geometry.channel[held]
        self._shot, seabed_s = int(geometry.shot[held.start]), moveout_s(result, held)
        self.from_s = seabed_s * self.is_flattened
        self._show_picks(result)
        if self._needs_reading(result, held, self.is_flattened) or reframe:
            zoom = self.view.viewRect()
            section = self._read(result, seabed_s)
            self._show_section(section, self._channels, "Channel")
            self.plot.set_labels("Channel", "Time after moveout (ms)" if self.is_flattened else "Time (ms)")
            self.plot.set_title(f"Shot {self._shot}" + ("" if section else ": picks only"))
            self.plot.show_all() if reframe else self.view.setRange(zoom, padding=0)
            self.outline(self._place)
        column = document.selection.row - held.start
        self._point_at(column, self.picks_ms[column])
        self.reveal(column)

    def place_between(self, one: Point, other: Point) -> Place | None:
        return Place(shots=(self._shot, self._shot), channels=numbers_between(self._channels, one[0], other[0]))

    def outline(self, place: Place | None) -> None:
        self._place = place
        if place and place.channels and not place.cdps and cells_within(np.array([self._shot]), place.shots).size:
            self._outline_cells(cells_within(self._channels, place.channels))
        else:
            self._outline_cells(None)

    def _read(self, result: LineResult, seabed_s: Array) -> Section | None:
        if (line := self._document.line) is None:
            return None
        span_s = seabed_span_s(result, seabed_s)
        if self.is_flattened:
            span_s = span_s[0] - seabed_s.min(), span_s[1] - seabed_s.max()
        try:
            return read_section(line, self._document.processing.flow, self.rows, span_s, self.from_s)
        except InputError as error:
            self._document.notice.emit(str(error))
            return None
