"""The selected bin's Rpp against angle on the horizon, what it says, and what was done to it."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QScrollArea, QSizePolicy, QTabWidget

from seabedava.imaging.horizon_amplitudes import CORRECTED, NOT_CORRECTED
from seabedava.imaging.screening import Finding, Screening
from seabedava_gui.plots.items import Dots, FramedPlot, curve, padded
from seabedava_gui.plots.plot import pen
from seabedava_gui.theme import colours
from seabedava_gui.widgets import STRETCH, column, holding, label, set_role, tip

_VERDICT_LINES = 6
_IN_SHORT = "Q is assumed. Thin beds, dip and losses in the layers above are not corrected."
_ROLES = {Finding.POSSIBLE_GAS: "problem", Finding.UNCLEAR: "caution", Finding.NO_SIGN: ""}


class Amplitudes(QTabWidget):
    def __init__(self) -> None:
        super().__init__()
        use = colours()
        hint = "Pooled in the flow's classes of angle. The line is A + B sin² θ; the bar is A's 95 % interval."
        self.plot = FramedPlot("Angle at the horizon (°)", "Rpp", hint)
        self.points = self.plot.put(Dots(size=6, pen=pen(use.ink), brush=pg.mkBrush(None), antialias=True), 2)
        self._trend, self._interval = (self.plot.put(curve(use.primary, width=width)) for width in (2, 3))
        self.plot.put(pg.InfiniteLine(0, angle=0, pen=pen(use.rule)), -1)
        self.verdict = label(wrap=True)
        self.verdict.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.verdict.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.verdict.setFixedHeight(_VERDICT_LINES * self.verdict.fontMetrics().lineSpacing() + 2)
        page = column(self.plot, self.verdict, label(_IN_SHORT, "hint", wrap=True), margin=4)
        page.setStretch(0, 1)
        self.addTab(holding(page), "Against angle")
        lists = [
            one
            for heading, items in (("Corrected for", CORRECTED), ("Not corrected for", NOT_CORRECTED))
            for one in (label(heading, "heading"), label("\n".join(f"• {item}" for item in items), wrap=True))
        ]
        area = QScrollArea(widgetResizable=True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setWidget(holding(column(*lists, STRETCH, margin=6)))
        self.addTab(area, "What is corrected")

    def show_nothing(self, why: str) -> None:
        for item in (self.points, self._trend, self._interval):
            item.setData([], [])
        self.plot.set_title("")
        self.plot.frame((0, 45), (-0.3, 0.3))
        self._say(why, "")

    def show_bin(self, screening: Screening, cdp: int) -> None:
        if (row := screening.row_of(cdp)) is None:
            first, last = screening.curves.cdp[[0, -1]]
            self.show_nothing(
                f"At CDP {cdp} the horizon is not tracked, or has too few angles. It has curves between CDP {first} "
                f"and {last}: select a bin there, or add a mark here."
            )
            return
        curves, is_usable = screening.curves, bool(screening.is_usable[row])
        angle_deg, rpp = (one[row, curves.present[row]] for one in (curves.angle_deg, curves.amplitude))
        ends = np.array([screening.low95[row], screening.high95[row]] * is_usable)
        self.points.setData(angle_deg, rpp, symbol="o" if is_usable else "x")
        self._trend.setData(*(screening.trend(row) if is_usable else ([], [])))
        self._interval.setData(0 * ends, ends)
        self.plot.set_title(f"CDP {cdp} at {1000 * screening.time_s[row]:.1f} ms")
        self.plot.frame(padded(np.append(angle_deg, 0), 0.04), padded(np.concatenate([rpp, ends, [0]]), 0.1))
        self._say(screening.verdict(row), _ROLES[Finding(screening.finding[row])])

    def _say(self, text: str, role: str) -> None:
        self.verdict.setText(text)
        self.verdict.setToolTip(tip(text))
        set_role(self.verdict, role)
