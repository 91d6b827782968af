"""The rays of the spread, the curve that it would measure, and the intervals against its length."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from seabedava.arrays import Array
from seabedava.bin_fit import SDS_95
from seabedava.planner.forecast import Forecast
from seabedava.planner.lengths import Lengths
from seabedava.planner.recording import offsets_m
from seabedava_gui.plots.plot import Plot, pen
from seabedava_gui.theme import colours, translucent

_MOST_RAYS = 14
_STALE_OPACITY = 0.25
_TICKS_PERCENT = (0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5, 10, 20, 30, 50, 100, 200)


class FadingPlot(Plot):
    def set_stale(self, stale: bool) -> None:
        self.view.childGroup.setOpacity(_STALE_OPACITY if stale else 1.0)


class RaySketch(FadingPlot):
    def __init__(self) -> None:
        super().__init__("Offset (m)", "Depth (m)", "Angles reached")
        use = colours()
        self.view.invertY()
        self.setToolTip("Rays to some of the channels. Solid ones are used, and dotted ones are not.")
        self.unused = self.plot(pen=pen(use.faint, Qt.PenStyle.DotLine), connect="finite", antialias=True)
        self.used = self.plot(pen=pen(use.primary), connect="finite", antialias=True)
        self.seabed = self.plot(pen=pen(use.ink), brush=translucent(use.faint, 0.25))
        self.streamer = self.plot(pen=pen(use.ink, width=3))
        self.source = self.plot(pen=None, symbol="star", symbolBrush=use.rejected, symbolPen=None, symbolSize=14)
        self.caption = pg.TextItem(color=use.ink, anchor=(0, 0))
        self.addItem(self.caption, ignoreBounds=True)

    def draw(self, forecast: Forecast) -> None:
        plan, used_deg = forecast.plan, forecast.used_deg
        depth_m = plan.water_depth_m
        offset_m = offsets_m(plan, np.unique(np.linspace(0, plan.channels - 1, _MOST_RAYS).round()))
        last_used_m = 2 * depth_m * np.tan(np.radians(used_deg[-1])) if used_deg.size else -1.0
        is_used = offset_m <= last_used_m * (1 + 1e-6)
        self.used.setData(*_rays(offset_m[is_used], depth_m))
        self.unused.setData(*_rays(offset_m[~is_used], depth_m))
        self.seabed.setData(offset_m[-1] * np.array([-0.04, 1.04]), [depth_m, depth_m], fillLevel=1.3 * depth_m)
        self.streamer.setData(offset_m[[0, -1]], [0, 0])
        self.source.setData([0], [0])
        used = f"used {used_deg[0]:.0f}° to {used_deg[-1]:.0f}° (solid)" if used_deg.size else "none used"
        near_deg, far_deg = forecast.reached_deg
        self.caption.setText(f"{near_deg:.0f}° to {far_deg:.0f}°; {used}")
        self.caption.setPos(0, depth_m)
        self.view.setRange(
            xRange=offset_m[-1] * np.array([-0.04, 1.04]), yRange=(-0.1 * depth_m, 1.3 * depth_m), padding=0
        )


def _rays(offset_m: Array, depth_m: float) -> tuple[Array, Array]:
    along_m = offset_m[:, None] * np.array([0, 0.5, 1, np.nan])
    return along_m.ravel(), np.tile([0, depth_m, 0, np.nan], len(offset_m))


class CurvePlot(FadingPlot):
    def __init__(self) -> None:
        super().__init__("Angle (°)", "Rpp", "Expected curve, with 95 % noise")
        use = colours()
        self.setToolTip("Bars hold noise and other arrivals after pooling. Errors of calibration come on top.")
        self.curve = self.plot(pen=pen(use.faint), antialias=True)
        self.bars = pg.ErrorBarItem(x=np.zeros(0), y=np.zeros(0), pen=pen(use.primary))
        self.addItem(self.bars)
        self.points = self.plot(pen=None, symbol="o", symbolSize=4, symbolBrush=use.primary, symbolPen=None)

    def draw(self, forecast: Forecast) -> None:
        used = np.isfinite(forecast.rpp_sd)
        angle_deg, rpp, error = forecast.angle_deg[used], forecast.rpp[used], SDS_95 * forecast.rpp_sd[used]
        self.curve.setData(forecast.angle_deg, forecast.rpp)
        self.points.setData(angle_deg, rpp)
        self.bars.setData(x=angle_deg, y=rpp, height=2 * error)
        shown = np.clip(np.concatenate([[0], forecast.rpp, rpp + error, rpp - error]), -1.2, 1.2)
        widest_deg = max(forecast.plan.max_angle_deg, forecast.angle_deg[-1])
        self.view.setRange(xRange=(0, widest_deg), yRange=(shown.min(), shown.max()), padding=0.04)


class LengthPlot(FadingPlot):
    """The half-width of one property, on a logarithmic axis."""

    def __init__(self, name: str, index: int) -> None:
        super().__init__("Streamer length (m)", "95 % half-width (± %)", f"{name} against streamer length")
        use, self._index = colours(), index
        self.setToolTip("Click to plan that length.")
        self.item.getAxis("left").setTicks([[(np.log10(tick), f"{tick:g}") for tick in _TICKS_PERCENT], []])
        self.curve = self.plot(
            pen=pen(use.primary, width=2), symbol="o", symbolSize=5, symbolBrush=use.primary, symbolPen=None
        )
        self.curve.setData(antialias=True)
        self.wanted = self._line(0, use.suspect, Qt.PenStyle.DashLine, 0.01, [(0, 0), (0, 0)])
        self.planned = self._line(90, use.manual, Qt.PenStyle.SolidLine, 0.93, [(0, 0.5), (1, 0.5)])
        self.needed = self._line(90, use.secondary, Qt.PenStyle.DashDotLine, 0.8, [(0, 0.5), (1, 0.5)])

    def _line(self, angle: int, colour: str, style: Qt.PenStyle, at: float, anchors: object) -> pg.InfiniteLine:
        options = {"position": at, "color": colour, "anchors": anchors, "fill": translucent(colours().paper, 0.7)}
        line = pg.InfiniteLine(angle=angle, pen=pen(colour, style), label="", labelOpts=options)
        line.hide()
        self.addItem(line, ignoreBounds=True)
        return line

    def draw(self, lengths: Lengths, wanted_percent: float) -> None:
        length_m = np.array([one.length_m for one in lengths.tried])
        level = np.log10([one.half_width_percent[self._index] for one in lengths.tried])
        solved, wanted = np.isfinite(level), np.log10(wanted_percent)
        self.curve.setData(length_m[solved], level[solved])
        _mark(self.wanted, wanted, f"wanted ±{wanted_percent:g} %")
        _mark(self.planned, lengths.planned.length_m, f"planned {lengths.planned.length_m:.5g} m")
        if lengths.needed is None:
            self.needed.hide()
        else:
            _mark(self.needed, lengths.needed.length_m, f"needed {lengths.needed.length_m:.5g} m")
        levels = np.append(level[solved], wanted)
        span = (levels.min() - 0.25, levels.max() + 0.2)
        self.view.setRange(xRange=(0, 1.05 * length_m[-1]), yRange=span, padding=0)


def _mark(line: pg.InfiniteLine, at: float, text: str) -> None:
    line.show()
    line.setValue(at)
    line.label.setFormat(text)
