"""The main plot: each trace's Rpp against angle, the fitted curves, the angle range, and the residuals below."""

import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from seabedava.arrays import Array
from seabedava.bin_fit import ANGLES_DEG, BinFit, BinTraces
from seabedava.inversion.settings import ANGLE_PRESETS_DEG
from seabedava_gui.panels.ava import wording
from seabedava_gui.plots.items import DASH_DOT, DASHED, DOTTED, Band, Dots, FramedPlot, Key, Range, curve, span
from seabedava_gui.plots.plot import pen
from seabedava_gui.theme import colours, translucent
from seabedava_gui.widgets import column

_CLICK_REACH_PX = 12
_OWN_PX, _NEIGHBOUR_PX = 9, 6
_AXIS_PX = 58
_KEY_PX = 44
_WILD_RPP = 1.3  # a rejected trace beyond this does not set the plot's range
_BEYOND_DEG = 2
_LARGEST_DEG = float(ANGLES_DEG[-1])
_NOTHING = np.full(len(ANGLES_DEG), np.nan)
_ANGLE = "Angle of incidence (°)"
_CURVE_HINT = (
    "Each point is a trace, with the 95 % bar of its noise. Large points are this bin's, small ones its neighbours'. "
    "The band holds 95 % of the realisations' curves, and includes the calibration's errors.\n"
    "Click a point to select its trace and bin, or right-click to leave it out. "
    "Drag the upright lines to set the angles."
)
_RESIDUAL_HINT = "Observed less fitted. A trend beyond the band means that no uniform seabed explains the curve."


def _kinds(traces: BinTraces) -> dict[str, Array]:
    """Every trace is of one kind."""
    status, manual = traces.status, traces.is_manual
    return {
        "In the fit": (status == "used") & ~manual,
        "In the fit, edited": (status == "used") & manual,
        "Outside the range": status == "outside",
        "Other seabed, not pooled": status == "apart",
        "Rejected": (status == "rejected") & ~manual,
        "Left out by hand": (status == "rejected") & manual,
    }


class _Layers:
    """Points with bars, and the fit's band: the same on both plots."""

    def __init__(self, plot: FramedPlot) -> None:
        use = colours()
        styles: dict[str, tuple[str, str, str | None]] = {
            "In the fit": ("o", use.ink, use.ink),
            "In the fit, edited": ("d", use.manual, use.manual),
            "Outside the range": ("o", use.faint, use.paper),
            "Other seabed, not pooled": ("t1", use.faint, None),
            "Rejected": ("x", use.rejected, use.rejected),
            "Left out by hand": ("s", use.manual, None),
        }
        self.band = plot.put(Band(use.primary, 0.22), -2)
        self.dots, self._bars = {}, {}
        for kind, (symbol, edge, fill) in styles.items():
            dots = Dots(symbol=symbol, size=_OWN_PX, pen=pen(edge), brush=pg.mkBrush(fill), antialias=True)
            self.dots[kind] = plot.put(dots, 5)
            self._bars[kind] = plot.put(
                pg.PlotCurveItem(
                    pen=pen(translucent(edge, 0.5 if kind.startswith("In the fit") else 0.3)), connect="pairs"
                ),
                1,
            )
        self.ring = plot.put(Dots(size=19, pen=pen(use.manual, width=2), brush=pg.mkBrush(None), antialias=True), 6)

    def show_points(self, traces: BinTraces, values: Array) -> None:
        for kind, members in _kinds(traces).items():
            at = members & np.isfinite(values)
            self.dots[kind].setData(
                traces.angle_deg[at], values[at], size=np.where(traces.is_own[at], _OWN_PX, _NEIGHBOUR_PX)
            )
            at &= np.isfinite(traces.error95)
            ends = values[at, None] + traces.error95[at, None] * [-1, 1]
            self._bars[kind].setData(np.repeat(traces.angle_deg[at], 2), ends.ravel())


class CurveView(QWidget):
    angles_dragged = Signal(float, float)

    def __init__(self) -> None:
        super().__init__()
        use = colours()
        self.plot = FramedPlot(_ANGLE, "Rpp", _CURVE_HINT, "Rpp against angle", holds_zoom=True)
        self.residuals = FramedPlot(_ANGLE, "Residual", _RESIDUAL_HINT, holds_zoom=True)
        self.layers = {plot: _Layers(plot) for plot in (self.plot, self.residuals)}
        self.fitted = self.plot.put(curve(use.primary, width=2), 3)
        self._beyond = self.plot.put(curve(use.primary, DOTTED), 3)
        self.others = {
            "narrow": self.plot.put(curve(use.secondary, DASHED, 2), 2),
            "wide": self.plot.put(curve(use.suspect, DASH_DOT, 2), 2),
        }
        self._narrow_band = self.plot.put(Band(use.secondary, 0.1), -3)
        self.trial = self.plot.put(curve(use.tertiary, DOTTED, 3), 4)
        self.residuals.put(pg.InfiniteLine(0, 0, pen(use.primary)))
        self._shades = [[plot.put(span(use.faint, 0.12), -5) for _ in range(2)] for plot in self.layers]
        self.ends = [self._end_line(), self._end_line()]
        self.key = Key(self.plot, (_KEY_PX, 4))
        self._fit: BinFit | None = None
        self._other_names: dict[str, Any] = {}
        self._has_trial = False
        self.residuals.setXLink(self.plot)
        self.residuals.view.sigRangeChangedManually.connect(self.plot.note_zoom)
        for plot in self.layers:
            plot.item.getAxis("left").setWidth(_AXIS_PX)
        layout = column(self.plot, self.residuals)
        layout.setSpacing(0)
        layout.setStretch(0, 7)
        layout.setStretch(1, 2)
        self.setLayout(layout)

    def show_fit(self, fit: BinFit, title: str, has_scale: bool, widest_deg: float) -> None:
        self._fit, traces = fit, fit.traces
        self.plot.set_title(title)
        self.plot.set_labels(_ANGLE, "Rpp" if has_scale else "Relative amplitude (no scale)")
        for plot, values, zero in ((self.plot, traces.rpp, 0), (self.residuals, traces.residual, fit.rpp)):
            self.layers[plot].show_points(traces, values)
            self.layers[plot].band.set_limits(ANGLES_DEG, fit.low95 - zero, fit.high95 - zero)
        within = (fit.row.min_angle_deg - 0.5 <= ANGLES_DEG) & (fit.row.max_angle_deg + 0.5 >= ANGLES_DEG)
        self.fitted.setData(ANGLES_DEG, np.where(within, fit.rpp, np.nan))
        self._beyond.setData(ANGLES_DEG, fit.rpp)
        right_deg = min(5 * math.ceil(max(widest_deg, fit.settings.max_angle_deg + 2) / 5), _LARGEST_DEG + 2)
        low, high = _rpp_range(fit)
        self.plot.frame((-2, right_deg), (low, high))
        nearest = traces.rpp[traces.status == "used"][:1]
        self.key.move_to((_KEY_PX, -4 if (nearest > 0.5 * (low + high)).any() else 4))  # away from the points
        self.residuals.frame(None, _residual_range(traces))
        self._draw_others({})
        self._list_entries()

    def show_others(self, others: dict[str, BinFit]) -> None:
        self._draw_others(others)
        solved = {name: fit for name, fit in others.items() if fit.is_solved}
        self._other_names = {
            f"{name.title()} fit {wording.angles(fit)}": self.others[name] for name, fit in solved.items()
        }
        self._list_entries()

    def show_trial(self, rpp: Array | None) -> None:
        self._has_trial = rpp is not None
        self.trial.setData(ANGLES_DEG, _NOTHING if rpp is None else rpp)
        self._list_entries()

    def show_angles(self, low_deg: float, high_deg: float) -> None:
        if any(line.moving for line in self.ends):
            return
        limits = (0, max(high_deg - 1, low_deg)), (min(low_deg + 1, high_deg), _LARGEST_DEG)
        for line, value, bounds in zip(self.ends, (low_deg, high_deg), limits, strict=True):
            line.setBounds(bounds)
            line.setValue(value)
        self._shade()

    def show_selected(self, at: int | None) -> None:
        """`at` is a place in the fit's traces."""
        for plot, layers in self.layers.items():
            points = self._points(plot)[[] if at is None else [at]]
            points = points[np.isfinite(points).all(axis=1)]
            if not np.array_equal(points.T, layers.ring.getData()):  # a repaint would slow the fit that is under way
                layers.ring.setData(pos=points)

    def trace_at(self, plot: FramedPlot, x: float, y: float) -> int | None:
        """The geometry's row for the point drawn nearest to this place, if one is near."""
        away_px = np.linalg.norm((self._points(plot) - [x, y]) / plot.view.viewPixelSize(), axis=1)
        if self._fit is None or not (away_px < _CLICK_REACH_PX).any():
            return None
        return int(self._fit.traces.row[np.nanargmin(away_px)])

    def _points(self, plot: FramedPlot) -> Array:
        if self._fit is None:
            return np.zeros((0, 2))
        traces = self._fit.traces
        return np.column_stack([traces.angle_deg, traces.rpp if plot is self.plot else traces.residual])

    def _draw_others(self, others: dict[str, BinFit]) -> None:
        for name, item in self.others.items():
            item.setData(ANGLES_DEG, others[name].rpp if name in others else _NOTHING)
        narrow = others.get("narrow")
        self._narrow_band.set_limits(ANGLES_DEG, *((narrow.low95, narrow.high95) if narrow else (_NOTHING, _NOTHING)))

    def _list_entries(self) -> None:
        entries = {}
        if self._fit is not None and self._fit.is_solved:
            entries = {f"Fit {wording.angles(self._fit)}, 95 % band": self.fitted, **self._other_names}
        entries |= {"Trial seabed": self.trial} if self._has_trial else {}
        self.key.set_entries(
            entries | {kind: dots for kind, dots in self.layers[self.plot].dots.items() if len(dots.data)}
        )

    def _end_line(self) -> Any:
        use = colours()
        line = pg.InfiniteLine(
            movable=True,
            pen=pen(use.faint),
            hoverPen=pen(use.manual, width=3),
            label="{value:.0f}°",
            labelOpts={"position": 0.97, "color": use.ink, "anchors": [(0, 0.5), (1, 0.5)]},
        )
        line.addMarker("<|>", 0.9, 12)
        line.setCursor(Qt.CursorShape.SizeHorCursor)
        line.sigDragged.connect(self._shade)
        line.sigPositionChangeFinished.connect(self._on_dragged)
        return self.plot.put(line, 4)

    def _shade(self) -> None:
        for below, above in self._shades:
            below.setRegion((-90, self.ends[0].value()))
            above.setRegion((self.ends[1].value(), 180))

    def _on_dragged(self, moved: Any) -> None:
        moved.setValue(round(moved.value()))
        self._shade()
        self.angles_dragged.emit(*(float(line.value()) for line in self.ends))


def _rpp_range(fit: BinFit) -> Range:
    """In round steps, so that the axis holds still from bin to bin. The wild values at far angles do not set it."""
    traces = fit.traces
    near = traces.angle_deg <= max(fit.settings.max_angle_deg, ANGLE_PRESETS_DEG["wide"][1]) + _BEYOND_DEG
    counts = near & np.isfinite(traces.rpp) & ((traces.status == "used") | (traces.status == "outside"))
    limit = max(_WILD_RPP, 2 * np.abs(traces.rpp[counts]).max(initial=0))
    counts |= near & (traces.status == "rejected") & (np.abs(traces.rpp) < limit)
    values = np.concatenate([traces.rpp[counts], fit.rpp[:1][np.isfinite(fit.rpp[:1])]])
    if not values.size:
        return 0, 1
    return math.floor(10 * values.min() - 0.3) / 10, math.ceil(10 * values.max() + 0.3) / 10


def _residual_range(traces: BinTraces) -> Range:
    sizes = np.abs(traces.residual[traces.status == "used"])
    reach = 0.05 * math.ceil(1.2 * np.nanmax(sizes, initial=0.01) / 0.05)
    return -1.15 * reach, 1.15 * reach
