"""A gather with its picks, the curves of known arrivals, and the selected trace."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent

from seabedava.arrays import Array
from seabedava.gathers import Section, angle_limit_s, direct_wave_s, modelled_onset_s
from seabedava.inversion.settings import InversionSettings
from seabedava.pipeline import LineResult
from seabedava.qc.flags import TraceFlag, has
from seabedava.survey.line import Line
from seabedava_gui.overrides import called_by_qt
from seabedava_gui.plots.plot import pen
from seabedava_gui.plots.seismic import SeismicPlot
from seabedava_gui.theme import colours, translucent

PICKS, DIRECT, MULTIPLE, LIMITS = OVERLAYS = ("Picks", "Direct wave", "Multiple", "Angle limits")

_BY_HAND = TraceFlag.MANUAL_PICK | TraceFlag.MANUAL_REJECT | TraceFlag.MANUAL_RESTORE
_STALE_OPACITY = 0.4
_MOST_CURVE_POINTS = 600  # wide dashed pens are slow, and these curves are smooth
_MOST_PLAIN_MARKS = 120  # more used or outside picks than this would only cover one another


class _BoxView(pg.ViewBox):  # type: ignore[misc]
    """Shift and drag draws a box."""

    boxed = Signal(QRectF, bool)  # and whether the button has been let go
    is_boxing = False  # decided when the button goes down

    @called_by_qt
    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if axis is not None or not self.is_boxing:
            super().mouseDragEvent(event, axis)
            return
        event.accept()
        box = QRectF(self.mapSceneToView(event.buttonDownScenePos()), self.mapSceneToView(event.scenePos()))
        self.boxed.emit(box.normalized(), event.isFinish())


class GatherPlot(SeismicPlot):
    left = Signal()  # by the pointer

    def __init__(self) -> None:
        super().__init__(view=_BoxView())
        use, style = colours(), Qt.PenStyle
        self.curves = {
            DIRECT: pg.PlotCurveItem(pen=pen(use.secondary, style.DashLine, 2), connect="finite"),
            MULTIPLE: pg.PlotCurveItem(pen=pen(use.tertiary, style.DashDotLine, 2), connect="finite"),
            LIMITS: pg.PlotCurveItem(pen=pen(use.suspect, style.DotLine, 2), connect="finite"),
        }
        self.marks = {
            "Used": _marks("o", 7, use.paper, use.primary),
            "Outside": _marks("s", 6, use.ink, use.paper),
            "Rejected": _marks("x", 11, use.paper, use.rejected),
            "Manual": _marks("d", 17, use.manual, None),
        }
        self.selected = pg.LinearRegionItem(
            movable=False, pen=pen(use.manual), brush=translucent(use.manual, 0.12), swapMode=None
        )
        for item in (self.selected, *self.curves.values(), *self.marks.values()):
            self.addItem(item, ignoreBounds=True)
        # A strip under the axis, where it hides no trace and is saved with the picture.
        self._legend = pg.LegendItem(labelTextColor=use.ink, labelTextSize="8pt", colCount=7, frame=False)
        self._legend.setEnabled(False)  # pyqtgraph would let it be dragged off, and a click hide an item
        self._legend.layout.setContentsMargins(0, 0, 0, 0)
        self._legend.layout.setHorizontalSpacing(0)
        self._legend.setParentItem(self.item)
        self.item.geometryChanged.connect(self._fit_legend)
        self.item.layout.setContentsMargins(2, 0, 8, 20)
        self._listed: list[tuple[Any, str]] = []
        self._picks: dict[str, tuple[Array, Array]] = {}
        self.view.sigXRangeChanged.connect(self._place_marks)

    def trace_at(self, x: float) -> int | None:
        return round(x) if 0 <= round(x) < len(self._samples) else None

    def mark_selected(self, trace: int | None) -> None:
        self.selected.setVisible(trace is not None)
        if trace is not None:
            self.selected.setRegion((trace - 0.5, trace + 0.5))

    def set_overlays(
        self,
        section: Section,
        line: Line,
        result: LineResult | None,
        angles: InversionSettings,
        wanted: set[str],
        is_stale: bool,
    ) -> None:
        rows = section.rows
        limits_deg = [angle for angle in (angles.min_angle_deg, angles.max_angle_deg) if angle > 0]
        along = np.unique(np.linspace(0, len(rows) - 1, min(len(rows), _MOST_CURVE_POINTS)).round().astype(int))
        times_s = {
            DIRECT: [direct_wave_s(line, rows[along])],
            MULTIPLE: [modelled_onset_s(result, rows[along], 2)] if result else [],
            LIMITS: [angle_limit_s(line, rows[along], angle) for angle in limits_deg],
        }
        for name, curve in self.curves.items():
            curve.setVisible(name in wanted and bool(times_s[name]))
            _set_curves(curve, along, [1000 * (time_s - section.zero_s[along]) for time_s in times_s[name]])
        self._picks = _sorted_picks(section, result) if result and PICKS in wanted else {}
        self._place_marks()
        for item in (self.curves[MULTIPLE], *self.marks.values()):
            item.setOpacity(_STALE_OPACITY if is_stale else 1)
        limits = f"Angle limit{'s' * (len(limits_deg) > 1)} {', '.join(f'{angle:g}°' for angle in limits_deg)}"
        curves = [(curve, limits if name == LIMITS else name) for name, curve in self.curves.items()]
        self._list([(self.marks[name], name) for name in self._picks] + [one for one in curves if one[0].isVisible()])

    @called_by_qt
    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.view.is_boxing = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        super().mousePressEvent(event)

    @called_by_qt
    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.left.emit()

    def _place_marks(self) -> None:
        """Every rejected and manual pick is drawn; of the others, as many as can be told apart."""
        left, right = self.view.viewRange()[0]
        skip = 1 + int((right - left) / _MOST_PLAIN_MARKS)
        for name, marks in self.marks.items():
            x, y = self._picks.get(name, (np.zeros(0), np.zeros(0)))
            kept = (x >= left - 1) & (x <= right + 1) & ((x % skip == 0) | (name in ("Rejected", "Manual")))
            if kept.any() or len(marks.data):  # even an empty one takes time to set
                marks.setData(x=x[kept], y=y[kept])

    def _list(self, entries: list[tuple[Any, str]]) -> None:
        if entries != self._listed:
            self._listed = entries
            self._legend.clear()
            for item, text in entries:
                self._legend.addItem(item, text + "&nbsp;" * 2)
            self._legend.setVisible(bool(entries))
            self._fit_legend()

    def _fit_legend(self) -> None:
        self._legend.setScale(min(1, self.item.width() / max(self._legend.width(), 1)))
        self._legend.anchor((0.5, 1), (0.5, 1))


def _marks(symbol: str, size: int, outline: str, fill: str | None) -> Any:
    return pg.ScatterPlotItem(
        symbol=symbol, size=size, pen=pen(outline, width=1 if fill else 2), brush=pg.mkBrush(fill)
    )


def _set_curves(item: Any, traces: Array, times_ms: list[Array]) -> None:
    """Several curves in one item. Each reaches the edges of its outer traces, so that it shows on a lone one."""
    if not times_ms or not traces.size:
        item.setData([], [])
        return
    x = np.concatenate([[traces[0] - 0.5], traces, [traces[-1] + 0.5] * 2])
    item.setData(np.tile(x, len(times_ms)), np.concatenate([[ms[0], *ms, ms[-1], np.nan] for ms in times_ms]))


def _sorted_picks(section: Section, result: LineResult) -> dict[str, tuple[Array, Array]]:
    """Traces and times for each kind of mark. A trace with no pick is marked where the seabed is expected."""
    rows = section.rows
    time_s, status = result.picks.time_s[rows], result.status[rows]
    has_pick = np.isfinite(time_s)
    time_ms = 1000 * (np.where(has_pick, time_s, modelled_onset_s(result, rows)) - section.zero_s)
    kinds = {
        "Used": status == "used",
        "Outside": (status == "outside") & has_pick,
        "Rejected": status == "rejected",
        "Manual": has(result.picks.flags[rows], _BY_HAND),
    }
    return {name: (np.flatnonzero(held), time_ms[held]) for name, held in kinds.items()}
