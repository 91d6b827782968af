"""One quantity of every trace, by midpoint and angle and by shot and channel."""

from dataclasses import dataclass

import numpy as np
import shiboken6
from PySide6.QtCore import QRectF

from seabedava.arrays import Array
from seabedava.pipeline import LineResult
from seabedava.progress import Monitor
from seabedava.qa_maps import NO_TRACE, Prediction, Quantity, angle_grid, predict, shot_grid, trace_values
from seabedava.seabed.edits import Place
from seabedava_gui.document import Document
from seabedava_gui.panels.picker.surface import Surface, bins_of, cell, cells_within, numbers_between
from seabedava_gui.plots.gestures import Point, ToolView
from seabedava_gui.plots.matrix import MatrixPlot, Scale, shade


@dataclass(frozen=True)
class _Drawing:
    """All that a job can prepare."""

    result: LineResult
    title: str
    scale: Scale
    values: Array
    prediction: Prediction | None
    by_angle: Array  # the trace in each cell
    angle_step_deg: float
    angle_cells: Array
    by_shot: Array
    shot_cells: Array


def _prepare(result: LineResult, stale: Array, quantity: Quantity, last: _Drawing | None, monitor: Monitor) -> _Drawing:
    geometry, picks, prediction = result.geometry, result.picks, last.prediction if last else None
    if quantity is Quantity.RESIDUAL:
        prediction = predict(result, prediction, monitor)
    shown = trace_values(result, quantity, prediction)
    scale, status = Scale(shown.label, shown.low, shown.high, shown.is_signed), result.status
    cells = shade(shown.values, scale, (status == "outside") | stale[geometry.bin_index], status == "rejected")
    cells = np.append(cells, shade(np.zeros(1), scale, absent=True))  # where NO_TRACE points
    if last and last.result.geometry is geometry and np.array_equal(last.result.picks.angle_deg, picks.angle_deg):
        by_angle, step_deg = last.by_angle, last.angle_step_deg
    else:
        by_angle, step_deg = angle_grid(geometry, picks.angle_deg)
    by_shot, title = shot_grid(geometry), str(quantity) if quantity is not Quantity.RPP else shown.label
    if quantity is Quantity.RESIDUAL and np.isnan(shown.values).all():
        title = "No residual: nothing is fitted"
    elif stale.any():
        title += " (out of date)" if stale.all() else " (partly out of date)"
    return _Drawing(
        result, title, scale, shown.values, prediction, by_angle, step_deg, cells[by_angle], by_shot, cells[by_shot]
    )


class _Map(Surface):
    plot: MatrixPlot

    def __init__(self, x_label: str, y_label: str) -> None:
        super().__init__(MatrixPlot(x_label, y_label, view=ToolView()))
        self.drawing: _Drawing | None = None

    @staticmethod
    def _trace(rows: Array, x: float, y: float) -> int | None:
        down, across = cell(y, rows.shape[0]), cell(x, rows.shape[1])
        return None if down is None or across is None or rows[down, across] == NO_TRACE else int(rows[down, across])


class AngleMap(_Map):
    def __init__(self) -> None:
        super().__init__("Midpoint (cdp)", "Angle (°)")

    def show(self, drawing: _Drawing) -> None:
        self.drawing, (angles, bins) = drawing, drawing.by_angle.shape
        self.plot.name_cells("bottom", drawing.result.geometry.bins.cdp)
        self.plot.set_cells(drawing.angle_cells, drawing.scale, QRectF(-0.5, 0, bins, angles * drawing.angle_step_deg))
        self.plot.set_title(f"{drawing.title} by midpoint")

    def select(self, result: LineResult, row: int) -> None:
        self._point_at(result.geometry.bin_index[row], result.picks.angle_deg[row])

    def row_at(self, at: Point) -> int | None:
        drawing = self.drawing
        return self._trace(drawing.by_angle, at[0], at[1] / drawing.angle_step_deg - 0.5) if drawing else None

    def place_between(self, one: Point, other: Point) -> Place | None:
        drawing = self.drawing
        return Place(cdps=numbers_between(drawing.result.geometry.bins.cdp, one[0], other[0])) if drawing else None

    def outline(self, place: Place | None) -> None:
        self._outline_cells(bins_of(place, self.drawing.result.geometry) if self.drawing else None)


class ShotMap(_Map):
    def __init__(self) -> None:
        super().__init__("Shot", "Channel")
        self._shots = self._channels = np.zeros(1, int)

    def show(self, drawing: _Drawing) -> None:
        self.drawing, geometry = drawing, drawing.result.geometry
        self._shots, self._channels = geometry.shot[drawing.by_shot.max(0)], geometry.channel[drawing.by_shot.max(1)]
        self.plot.name_cells("bottom", self._shots)
        self.plot.name_cells("left", self._channels)
        self.line_up()
        self.plot.set_cells(drawing.shot_cells, drawing.scale)
        self.plot.set_title(f"{drawing.title} by shot")

    def select(self, result: LineResult, row: int) -> None:
        self._point_at(result.geometry.shot_index[row], result.geometry.channel_index[row])
        self.reveal(result.geometry.shot_index[row])

    def row_at(self, at: Point) -> int | None:
        return self._trace(self.drawing.by_shot, *at) if self.drawing else None

    def place_between(self, one: Point, other: Point) -> Place | None:
        channels = numbers_between(self._channels, one[1], other[1])
        return Place(shots=numbers_between(self._shots, one[0], other[0]), channels=channels) if self.drawing else None

    def outline(self, place: Place | None) -> None:
        if place is None or place.cdps or place == Place():
            self._outline_cells(None)
        elif (channels := cells_within(self._channels, place.channels)).size:
            self._outline_cells(cells_within(self._shots, place.shots), channels)


class Maps:
    def __init__(self, document: Document) -> None:
        self.by_angle, self.by_shot = AngleMap(), ShotMap()
        self.quantity = Quantity.RPP
        self._document = document
        self._asked: tuple[LineResult, Quantity, bytes] | None = None
        self._place: Place | None = None

    def show(self, result: LineResult, is_new_line: bool = False) -> None:
        stale, quantity, asked = self._document.stale, self.quantity, self._asked
        if asked and asked[0] is result and asked[1:] == (quantity, stale.tobytes()) and not is_new_line:
            return
        self._asked = result, quantity, stale.tobytes()
        for one in (self.by_angle, self.by_shot):
            if is_new_line:
                one.drawing = None
                one.plot.set_cells(shade(np.zeros((1, 1)), one.plot.scale, absent=True), one.plot.scale)
            if is_new_line or (asked and asked[1] is not quantity):
                one.plot.set_title("Working…")
        last = self.by_angle.drawing
        self._document.jobs.start(
            "picker maps", lambda monitor: _prepare(result, stale, quantity, last, monitor), self._arrived
        )

    def select(self, result: LineResult) -> None:
        self.by_angle.select(result, self._document.selection.row)
        self.by_shot.select(result, self._document.selection.row)

    def outline(self, place: Place | None) -> None:
        self._place = place
        self.by_angle.outline(place)
        self.by_shot.outline(place)

    def reading(self, row: int) -> str:
        """The value that is mapped for a trace, in words."""
        if (drawing := self.by_angle.drawing) is None or np.isnan(drawing.values[row]):
            return ""
        return f"{drawing.scale.label} {drawing.values[row]:.3g}"

    def _arrived(self, drawing: _Drawing) -> None:
        if not shiboken6.isValid(self.by_angle.plot):
            return
        for one in (self.by_angle, self.by_shot):
            is_first = one.drawing is None
            one.show(drawing)
            if is_first:
                one.plot.show_all()
        self.outline(self._place)
