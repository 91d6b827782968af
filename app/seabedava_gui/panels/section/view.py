"""The section on the profile's distance axis, with the seabed above it and the horizon's Rpp below."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from seabedava.arrays import Array
from seabedava.imaging.screening import Screening, multiple_times_s
from seabedava.imaging.sections import Sections
from seabedava.processing.step import Gather
from seabedava.project import Horizon
from seabedava.survey.geometry import Geometry
from seabedava_gui.overrides import called_by_qt
from seabedava_gui.panels.profile.rows import Rows
from seabedava_gui.panels.section.strips import AXIS_PX, HorizonStrip, SeabedStrips
from seabedava_gui.plots.items import DASHED, DOTTED, SOLID, Dots, curve
from seabedava_gui.plots.plot import Plot, pen, save_stacked
from seabedava_gui.plots.seismic import SeismicPlot
from seabedava_gui.theme import colours
from seabedava_gui.widgets import column

_ABOVE_SEABED_PERIODS = 6
_STALE_OPACITY = 0.35


class _DistanceAxis(pg.AxisItem):  # type: ignore[misc]
    """Round metres, under a plot that counts in bins."""

    first_m, spacing_m = 0.0, 1.0

    @called_by_qt
    def setRange(self, low: float, high: float) -> None:
        super().setRange(self.first_m + low * self.spacing_m, self.first_m + high * self.spacing_m)


class _SectionPlot(SeismicPlot):
    def __init__(self, owner: "SectionView") -> None:
        super().__init__()
        self._owner, self._title, use = owner, "section", colours()
        self.distance = _DistanceAxis("bottom", pen=use.faint, textPen=use.ink)
        self.distance.enableAutoSIPrefix(False)
        self.item.setAxisItems({"bottom": self.distance})
        self.item.getAxis("left").setWidth(AXIS_PX)

    def show_all(self) -> None:
        self._is_framed = True
        self._owner.show_all()

    def save_picture(self, path: Path) -> None:
        self._owner.save_picture(path)

    def put(self, item: Any) -> Any:
        self.addItem(item, ignoreBounds=True)
        return item

    def fade(self, is_stale: bool) -> None:
        self.view.childGroup.setOpacity(_STALE_OPACITY if is_stale else 1)


class SectionView(QWidget):
    bin_clicked = Signal(int)  # on a strip

    def __init__(self) -> None:
        super().__init__()
        use, self.plot = colours(), _SectionPlot(self)
        self.seabed = SeabedStrips(self.show_all, self.save_picture)
        self.horizon = HorizonStrip(self.show_all, self.save_picture)
        self._strips = [*self.seabed.plots, self.horizon]
        self.multiple, self._others = self.plot.put(curve(use.suspect, DOTTED, 2)), self.plot.put(curve(use.secondary))
        self.track = self.plot.put(curve(use.manual))
        self.marks = self.plot.put(Dots(symbol="d", size=10, pen=pen(use.paper), brush=pg.mkBrush(use.manual)))
        self.marker = self.plot.put(pg.InfiniteLine(pen=pen(use.manual)))
        self._shown: Gather | None = None
        self._geometry: Geometry | None = None
        self._times_ms, self._is_linking = (0.0, 1.0), False
        layout = column(*self.seabed.plots, self.plot, self.horizon)
        layout.setSpacing(0)
        layout.setStretchFactor(self.plot, 1)
        self.setLayout(layout)
        self.plot.view.sigXRangeChanged.connect(self._link)
        for strip in self._strips:
            strip.view.sigXRangeChanged.connect(self._link)
            strip.clicked.connect(self._on_strip_click)

    def show_section(self, sections: Sections, section: Gather, geometry: Geometry) -> None:
        """The zoom stays for as long as the line does."""
        if section is self._shown:
            return
        scene, bins, is_other_line = sections.scene, geometry.bins, geometry is not self._geometry
        time_ms = 1000 * scene.time_s(section.sample_interval_s)
        top_ms = 1000 * (scene.seabed_s.min() - _ABOVE_SEABED_PERIODS * scene.period_s)
        self._shown, self._geometry, self._times_ms = section, geometry, (max(top_ms, time_ms[0]), time_ms[-1])
        self.plot.distance.first_m, self.plot.distance.spacing_m = float(bins.distance_m[0]), bins.spacing_m
        step_ms = 1000 * section.sample_interval_s
        is_lone = len(bins.cdp) == 1
        x_label = "A lone shot gives one trace, not a line" if is_lone else "Distance along the line (m)"
        self.plot.distance.setTicks([] if is_lone else None)
        self.plot.set_traces(section.samples, time_ms[0], step_ms, bins.cdp, x_label)
        self.multiple.setData(1000 * multiple_times_s(scene, 0)[0])
        if is_other_line:
            self.show_all()

    def show_seabed(self, rows: Rows | None) -> None:
        self.seabed.set_rows(rows)

    def show_horizons(self, tracks: Mapping[str, Array], chosen: Horizon | None, is_stack: bool) -> None:
        """`tracks` are in seconds, by name."""
        name = chosen.name if chosen else None
        others = [np.append(time_s, np.nan) for one, time_s in tracks.items() if one != name]
        at = [np.arange(len(one), dtype=float) for one in others]
        self._others.setData(np.concatenate([[], *at]), 1000 * np.concatenate([[], *others]))
        self.track.setData(1000 * tracks.get(name or "", np.zeros(0)))
        self.track.setPen(pen(colours().manual, SOLID if is_stack else DASHED))
        self._others.setPen(pen(colours().secondary, SOLID if is_stack else DASHED))
        self.marks.setData(*((np.array(chosen.cdps) - 1, chosen.times_ms) if chosen and is_stack else ([], [])))

    def show_screening(self, screening: Screening | None) -> None:
        if self._geometry is not None:
            self.horizon.set_screening(screening, self._geometry)

    def select(self, index: int) -> None:
        """The view moves only if the bin is outside it."""
        self.marker.setPos(index)
        for strip in self._strips:
            strip.marker.setPos(self._metres(index))
        left, right = self.plot.view.viewRange()[0]
        if not left <= index <= right:
            self.plot.view.translateBy(x=index - (left + right) / 2)

    def show_all(self) -> None:
        if self._shown is not None:
            last = len(self._shown.samples) - 0.5
            self.plot.view.setLimits(xMin=-0.5, xMax=last, minXRange=min(3, last + 0.5))
            self.plot.show_times(*self._times_ms)
            self.plot.distance.setRange(-0.5, last)  # another line may have as many bins
            self._link(self.plot.view, (-0.5, last))

    def save_picture(self, path: Path) -> None:
        plots: list[Plot] = [*self.seabed.plots, self.plot, self.horizon]
        save_stacked([plot for plot in plots if not plot.isHidden()], path)

    def _metres(self, index: float) -> float:
        return self.plot.distance.first_m + index * self.plot.distance.spacing_m

    def _index(self, distance_m: float) -> float:
        return (distance_m - self.plot.distance.first_m) / self.plot.distance.spacing_m

    def _link(self, source: Any, span: tuple[float, float]) -> None:
        if self._is_linking:
            return
        self._is_linking = True
        if source is not self.plot.view:
            self.plot.view.setXRange(*map(self._index, span), padding=0)
        for strip in self._strips:
            strip.view.setXRange(*map(self._metres, self.plot.view.viewRange()[0]), padding=0)
        self._is_linking = False

    def _on_strip_click(self, distance_m: float, _: float) -> None:
        self.bin_clicked.emit(round(self._index(distance_m)))
