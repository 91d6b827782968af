"""The column: each property against depth, with its bands and the marked beds."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QColor, QPainter, QPixmap, QTransform
from PySide6.QtWidgets import QComboBox, QLabel, QSizePolicy, QWidget

from seabedava.column import Bed, Column
from seabedava.waveform.panel_view import Log, State, bed_label, logs_of
from seabedava_gui.panels.waveform.findings import state_colour
from seabedava_gui.plots.items import DASH_DOT, DASHED, DOTTED, SOLID, Band, FramedPlot, curve, span
from seabedava_gui.plots.plot import pen
from seabedava_gui.theme import colours, translucent
from seabedava_gui.widgets import STRETCH, column, label, row, tip

_OPACITY_95, _OPACITY_66, _OPACITY_BED = 0.16, 0.24, 0.16
_SHEAR = {"Vs": "vs_m_s", "Poisson's ratio": "poisson_ratio"}
_HOW = "Point at a layer for its values, with their 95 % intervals."


class LogPlot(FramedPlot):
    def __init__(self, has_depth_axis: bool) -> None:
        super().__init__("", "Depth below the seabed (m)" * has_depth_axis, _HOW, holds_zoom=True)
        self.view.invertY(True)
        self.view.setMouseEnabled(x=False)
        self.item.showGrid(x=True, y=True, alpha=0.12)
        self.item.getAxis("left").setStyle(showValues=has_depth_axis, maxTickLevel=1)
        self.item.getAxis("bottom").setStyle(maxTextLevel=0, maxTickLevel=0)
        self.bands = [self.put(Band(colours().primary, 0)) for _ in range(2)]
        for band in self.bands:
            band.setTransform(QTransform(0, 1, 1, 0, 0, 0))  # its limits run down the plot, not across it
        self.window_ends = [self.put(curve(colours().secondary, DASH_DOT), 1) for _ in range(2)]
        self.median, self.unresolved = (self.put(curve(colours().primary), 2) for _ in range(2))
        self.beds: list[Any] = []

    def show_log(self, log: Log, state: State) -> None:
        colour = state_colour(state)
        self.set_labels(log.title, self.item.getAxis("left").labelText)
        for band, ends, opacity in zip(self.bands, (log.band95, log.band66), (_OPACITY_95, _OPACITY_66), strict=True):
            band.set_limits(log.depth_m, *ends)
            band.setBrush(translucent(colour, opacity))
        for at, end in enumerate(self.window_ends):
            end.setData(*((log.window[at], log.depth_m) if log.window is not None else ([], [])))
        self.median.setData(np.where(log.is_resolved, log.median, np.nan), log.depth_m, pen=_median_pen(state))
        self.unresolved.setData(np.where(log.is_resolved, np.nan, log.median), log.depth_m, pen=pen(colour, DOTTED))
        self.is_zoomed = False
        self.frame(log.limits, (0, log.depth_m[-1]))

    def show_beds(self, beds: tuple[Bed, ...], name_at: float | None) -> None:
        for item in self.beds:
            self.view.removeItem(item)
        self.beds = []
        for bed in beds:
            self.beds.append(self.put(span(colours().tertiary, _OPACITY_BED, "horizontal"), -1))
            self.beds[-1].setRegion((bed.top_m, bed.top_m + bed.thickness_m))
            if name_at is not None:
                name = pg.TextItem(bed_label(bed), colours().ink, anchor=(1, 0.5))
                name.setPos(name_at, bed.top_m + bed.thickness_m / 2)
                self.beds.append(self.put(name, 3))


def _median_pen(state: State) -> Any:
    return pen(state_colour(state), SOLID if state == "good" else DASHED, 2)


class Logs(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plots = [LogPlot(has_depth_axis=at == 0) for at in range(4)]
        self.shear, self.readout = QComboBox(), label(role="hint")
        self.shear.addItems(list(_SHEAR))
        self.shear.setToolTip(tip("What the last plot shows"))
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._shown: tuple[Column, State] | None = None
        self._logs: list[Log] = []
        words = ("median", "66 %", "95 %", "search window", "marked bed", "not resolved: what is usual")
        self._samples = [QLabel() for _ in words]
        key = [part for sample, text in zip(self._samples, words, strict=True) for part in (sample, label(f"{text} "))]
        plots = row(*self.plots)
        plots.setSpacing(0)
        for at, plot in enumerate(self.plots):
            plots.setStretch(at, 5 if at else 7)
            plot.hovered.connect(self._on_hover)
            plot.view.sigYRangeChanged.connect(self._link)
        layout = column(plots, row(*key, STRETCH, self.shear), self.readout)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.shear.currentIndexChanged.connect(self._draw)

    def show_column(self, shown: Column, state: State) -> None:
        self._shown = shown, state
        self._draw()

    def _draw(self) -> None:
        if self._shown is None:
            return
        shown, state = self._shown
        logs, fields = logs_of(shown), ("vp_m_s", "density_kg_m3", "impedance_kg_m2_s")
        self._logs = [logs[field] for field in (*fields, _SHEAR[self.shear.currentText()])]
        for plot, log in zip(self.plots, self._logs, strict=True):
            plot.show_log(log, state)
            plot.show_beds(shown.beds, log.limits[1] if log is logs["impedance_kg_m2_s"] else None)
        use, colour = colours(), state_colour(state)
        tools = (
            *(_median_pen(state), translucent(colour, _OPACITY_95 + _OPACITY_66), translucent(colour, _OPACITY_95)),
            *(pen(use.secondary, DASH_DOT), translucent(use.tertiary, _OPACITY_BED), pen(colour, DOTTED)),
        )
        for sample, tool in zip(self._samples, tools, strict=True):
            sample.setPixmap(_sample(tool))
        self.readout.setText(_HOW)

    def _link(self, source: Any, range_m: tuple[float, float]) -> None:
        for plot in self.plots:
            if plot.view is not source and not np.allclose(plot.view.viewRange()[1], range_m):
                plot.view.setYRange(*range_m, padding=0)

    def _on_hover(self, _: float, depth_m: float) -> None:
        if self._logs and 0 <= depth_m < (edges_m := self._logs[0].depth_m)[-1]:
            layer = int(np.searchsorted(edges_m[::2], depth_m, "right")) - 1
            values = "   ".join(log.in_words(layer) for log in self._logs)
            self.readout.setText(f"{edges_m[2 * layer]:g}–{edges_m[2 * layer + 1]:g} m:   {values}")


def _sample(tool: Any) -> QPixmap:
    """A patch of a colour, or a line of a pen."""
    picture = QPixmap(22, 12)
    picture.fill(QColor(colours().paper))
    with QPainter(picture) as painter:
        if isinstance(tool, QColor):
            painter.fillRect(picture.rect(), tool)
        else:
            painter.setPen(tool)
            painter.drawLine(0, 6, 22, 6)
    return picture
