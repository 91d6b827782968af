"""The observed and the modelled gather, and what is left, on one scale."""

from typing import Any

import numpy as np
from PySide6.QtWidgets import QCheckBox, QWidget

from seabedava.column import Column
from seabedava.waveform.panel_view import gathers_of, seabed_times_ms
from seabedava_gui.plots.look_controls import LookControls
from seabedava_gui.plots.seismic import SeismicPlot, clip_level
from seabedava_gui.widgets import STRETCH, column, label, row, tip

_CLIP_PERCENT = 95.0  # the seabed is far stronger than the beds below it


class GatherTrio(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plots = [SeismicPlot(title) for title in ("Observed", "Modelled", "Residual")]
        self.looks, self.flatten = LookControls(self, _CLIP_PERCENT), QCheckBox("Flatten on the seabed")
        self.flatten.setChecked(True)
        self.flatten.setToolTip(tip("Shift each trace, without stretch, by the time of a level seabed's reflection"))
        self._shown: tuple[Column, float] | None = None
        looks = self.looks
        looks.gain.setFixedWidth(90)
        tools = row(looks.drawing, looks.colour_map, label("Gain"), looks.gain, looks.gain_text, self.flatten, STRETCH)
        tools.addWidget(label("All three share one scale.", "hint"))
        plots = row(*self.plots)
        plots.setSpacing(0)
        layout = column(plots, tools)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        for plot in self.plots:
            plot.set_look(looks.look)
            looks.changed.connect(plot.set_look)
            plot.view.sigRangeChanged.connect(self._link)
        self.flatten.toggled.connect(self._draw)

    def show_column(self, shown: Column, water_m_s: float) -> None:
        self._shown = shown, water_m_s
        self._draw()

    def _draw(self) -> None:
        if self._shown is None:
            return
        fit, is_flat = self._shown[0].fit, self.flatten.isChecked()
        found = gathers_of(fit, seabed_times_ms(*self._shown) if is_flat else 0.0)
        level = clip_level(found.observed, _CLIP_PERCENT)
        for plot, traces in zip(self.plots, (found.observed, found.modelled, found.residual), strict=True):
            plot.set_traces(traces, found.first_ms, found.step_ms, np.array(fit.offset_m), "Offset (m)", level)
            plot.set_labels("Offset (m)", "Time from the seabed (ms)" if is_flat else "Time (ms)")
            plot.show_all()

    def _link(self, source: Any, ranges: list[list[float]]) -> None:
        for plot in self.plots:
            if plot.view is not source and not np.allclose(plot.view.viewRange(), ranges):
                plot.view.setRange(xRange=ranges[0], yRange=ranges[1], padding=0)
