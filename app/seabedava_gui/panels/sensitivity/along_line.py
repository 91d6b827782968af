"""The correlation of the line's results, narrow against wide. It rests on real inversions, and not on the sliders."""

import numpy as np
import pyqtgraph as pg

from seabedava.arrays import Array
from seabedava.inversion.settings import ANGLE_PRESETS_DEG
from seabedava.sensitivity.along_line import FEWEST_BINS, comparable_bins, of_changes, of_values
from seabedava_gui.document import Document
from seabedava_gui.other_range import OtherRange
from seabedava_gui.panels.sensitivity.view import LABELS, NAMES, View
from seabedava_gui.plots.items import Range
from seabedava_gui.plots.lines import LinePlot
from seabedava_gui.plots.named_matrix import NamedMatrix
from seabedava_gui.theme import colours, translucent
from seabedava_gui.widgets import button, label

_CHANGES = (
    "Rank correlation of the change over {apart} bins, in {count} pairs with good wide rows and no jump of impedance "
    "between them. It shows how noise trades one property for another, but no error that the whole line shares. "
    "The median change of Vp is {narrow:.0f} m/s with narrow angles and {wide:.0f} m/s with wide."
)
_VALUES = (
    "Correlation of the results in the {count} bins whose wide rows are good. Geology is in it: along several "
    "sediments the faster is also the denser, which hides the trade-off. Only along one sediment does it show the "
    "inversion's own."
)


class LineView(View):
    title = "Along the line"
    hint = "How the line's own results go together, inverted with narrow angles and with wide"

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._other = document, OtherRange(document, self)
        self._has_given_up = False
        self._other.arrived.connect(self.follow)
        self._other.given_up.connect(self._give_up)

    def build(self) -> None:
        choices = ["Changes between nearby bins", "The results as they stand"]
        self.kind = self.add_choice("Correlate", "Changes leave out most of the geology", choices)
        self.again = button("Invert again", self._try_again, "At the other range of angles. It changes no result.")
        self.header.insertWidget(2, self.again)
        self.header.addWidget(label("The sliders have no part here.", "hint"))
        self.matrices = [NamedMatrix(NAMES, "Correlation", self.hint) for _ in range(2)]
        self.scatters = [LinePlot("", "", "", "A point for each bin, or pair of bins") for _ in range(2)]
        self._dots = []
        for plot, colour in zip(self.scatters, (colours().secondary, colours().primary), strict=True):
            self._dots.append(pg.ScatterPlotItem(size=5, pen=None, brush=translucent(colour, 0.6)))
            plot.addItem(self._dots[-1], ignoreBounds=True)
        self.arrange([*self.matrices], [*self.scatters])

    def follow(self) -> None:
        if not self.isVisible():
            return
        if not self.plots:
            self.build()
        if not self._has_given_up:
            self._other.keep_up()
        self.redraw()

    def redraw(self) -> None:
        result, (other, holds) = self._document.result, self._other.rows()
        self.again.setVisible(self._has_given_up and result is not None)
        if result is None:
            return self._show_nothing("Add a line and run it, to see how its results go together.")
        if not result.calibration.has_scale:
            return self._show_nothing("The line's amplitudes have no scale, so it has no results to correlate.")
        if other is None:
            waiting = "has not been inverted" if self._has_given_up else "is being inverted"
            why = f"The {self._other.name} range {waiting}."
            return self._show_nothing("The line is out of date: run it (F5)." if self._document.stale.all() else why)
        settings, preset = result.processing.inversion, self._other.preset
        ranges = [
            (other, ANGLE_PRESETS_DEG[preset]),
            (result.profile, (settings.min_angle_deg, settings.max_angle_deg)),
        ]
        (narrow, narrow_deg), (wide, wide_deg) = ranges if preset == "narrow" else ranges[::-1]
        used, apart = comparable_bins(narrow, wide) & holds, result.processing.rpp.pooled_bins
        is_raw = self.kind.currentIndex() == 1
        found = of_values(narrow, wide, used) if is_raw else of_changes(narrow, wide, used, apart)
        if (count := found.samples.shape[-1]) < FEWEST_BINS:
            return self._show_nothing(
                f"Only {count} {'bins' if is_raw else 'pairs of bins'} are good with wide angles and up to date. "
                f"A correlation needs {FEWEST_BINS}."
            )
        names = "Narrow, {:g}–{:g}°".format(*narrow_deg), "Wide, {:g}–{:g}°".format(*wide_deg)
        for index, name in enumerate(names):
            self.matrices[index].set_matrix(found.matrices[index], name)
            self._dots[index].setData(*found.samples[index, [0, 2]])
            self.scatters[index].frame(_around(found.samples[:, 0]), _around(found.samples[:, 2]))
            self.scatters[index].set_labels(*(LABELS[at] + ", change" * (not is_raw) for at in (0, 2)))
        narrow_m_s, wide_m_s = np.median(np.abs(found.samples[:, 0]), axis=1)
        text = _VALUES if is_raw else _CHANGES
        self.caption.setText(text.format(count=count, apart=apart, narrow=narrow_m_s, wide=wide_m_s))
        return None

    def _show_nothing(self, why: str) -> None:
        for matrix, dots, name in zip(self.matrices, self._dots, ("Narrow", "Wide"), strict=True):
            matrix.set_matrix(np.full((3, 3), np.nan), name)
            dots.clear()
        for plot in self.scatters:
            plot.set_labels(LABELS[0], LABELS[2])
        self.caption.setText(why)

    def _give_up(self) -> None:
        self._has_given_up = True
        self.redraw()

    def _try_again(self) -> None:
        self._has_given_up = False
        self.follow()


def _around(values: Array) -> Range:
    margin = 0.05 * np.ptp(values) + 1
    return float(values.min() - margin), float(values.max() + margin)
