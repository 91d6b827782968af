"""The fit of one cdp, the optimisers' ways, and the contrasts by method and along the line."""

from typing import Any

import numpy as np
import pyqtgraph as pg

from seabedava.arrays import Array
from seabedava.contrasts.curves import InterfaceCurves
from seabedava.contrasts.detail import Comparison
from seabedava.contrasts.results import TERM_TITLES, Contrasts
from seabedava.contrasts.settings import METHODS, OPTIMISERS
from seabedava_gui.panels.contrasts.wording import METHOD_TITLES
from seabedava_gui.plots.band import Band, Style
from seabedava_gui.plots.items import DASHED, DOTTED, SOLID, Dots, FramedPlot, Key, curve, padded, span
from seabedava_gui.plots.plot import pen
from seabedava_gui.theme import colours

_CONTRAST = "Difference / mean"
_STALE_OPACITY = 0.3


class ResultPlot(FramedPlot):
    def fade(self, is_stale: bool) -> None:
        for item in self.view.childItems():
            item.setOpacity(_STALE_OPACITY if is_stale else 1)

    def dots(self, colour: str, symbol: str = "o", size: int = 6, is_filled: bool = True) -> Any:
        brush = pg.mkBrush(colour if is_filled else None)
        return self.put(Dots(symbol=symbol, size=size, pen=pen(colour), brush=brush, antialias=True), 2)


class FitPlot(ResultPlot):
    def __init__(self, is_ps: bool) -> None:
        self._is_ps, self._name = is_ps, "PS" if is_ps else "PP"
        hint = f"{self._name} amplitudes of this cdp and the fitted curve. Crosses are points that were not used."
        super().__init__("P angle of incidence (°)", f"R{self._name.lower()}", hint, self._name)
        use = colours()
        self.used, self.unused = self.dots(use.ink, size=5, is_filled=False), self.dots(use.faint, "x")
        self.fit = self.put(curve(use.primary, width=2), 3)

    def show_fit(self, given: InterfaceCurves, used: InterfaceCurves, fit: InterfaceCurves, noise_sd: float) -> None:
        (angle, amplitude), (used_angle, used_amplitude), fitted = map(self._points, (given, used, fit))
        is_unused = ~np.isin(angle, used_angle)
        self.used.setData(used_angle, used_amplitude)
        self.unused.setData(angle[is_unused], amplitude[is_unused])
        self.fit.setData(*fitted)
        self.frame(padded(np.append(angle, 0), 0.03), padded(np.append(amplitude, fitted[1]), 0.1))
        state = f"{len(used_angle)} points, noise {noise_sd:.2g}" if len(used_angle) else "not used"
        self.set_title(f"{self._name}: {state if len(angle) else 'none'}")

    def _points(self, curves: InterfaceCurves) -> tuple[Array, Array]:
        own = curves.waves[int(self._is_ps)]
        return curves.angle_deg[own], curves.amplitude[own]


class ConvergencePlot(ResultPlot):
    def __init__(self) -> None:
        hint = "The three optimisers on the exact equations, from the same start. A level step was tried and refused."
        super().__init__("Trial step", "RMS misfit", hint, "Convergence")
        use = colours()
        looks = (use.primary, SOLID), (use.secondary, DASHED), (use.tertiary, DOTTED)
        self.paths = {name: self.put(curve(*look, width=2)) for name, look in zip(OPTIMISERS, looks, strict=True)}
        self._key = Key(self, (-2, 2))

    def show_paths(self, comparison: Comparison) -> None:
        levels = {name: np.log10(np.maximum(path, 1e-9)) for name, path in comparison.rms_misfit.items()}
        for name, path in self.paths.items():
            path.setData(levels.get(name, np.zeros(0)))
        self._key.set_entries(
            {f"{METHOD_TITLES[name]}: {len(path) - 1}": self.paths[name] for name, path in levels.items()}
        )
        low, high = padded(np.concatenate([np.zeros(0), *levels.values()]), 0.1)
        self.frame((0, max(map(len, levels.values()), default=1)), (low, high))
        steps = [1] if high - low > 2.5 else [1, 2, 5] if high - low > 0.7 else range(1, 10)
        values = np.outer(10.0 ** np.arange(np.floor(low), high), steps).ravel()
        self.item.getAxis("left").setTicks([[(float(np.log10(value)), f"{value:.1g}") for value in values]])


class AlongPlot(ResultPlot):
    """One contrast along the cdps."""

    def __init__(self, term: int) -> None:
        hint = "The contrast with its 95 % interval. A triangle marks a suspect row. Click to choose a cdp."
        super().__init__("CDP", _CONTRAST, hint, TERM_TITLES[term], holds_zoom=True)
        use, self._term = colours(), term
        self.item.getAxis("bottom").setStyle(maxTextLevel=0)
        self.item.getAxis("left").setStyle(maxTextLevel=0)
        self.band, self.suspect = Band(self, Style(use.primary)), self.dots(use.suspect, "t1", 7)
        self._truth = self.put(curve(use.ink, DASHED), 1)
        self.selected = self.put(pg.InfiniteLine(pen=pen(use.manual, width=2)))

    def show_line(self, found: Contrasts, truth: Array | None) -> None:
        cdp = found.cdp.astype(float)
        value, low, high = (one[:, self._term] for one in (found.value, found.low95, found.high95))
        cell = float(np.median(np.diff(cdp))) if len(cdp) > 1 else 1.0
        self.band.set_data(cdp, value, low, high, cell)
        is_suspect = (found.quality == "suspect") & np.isfinite(value)
        self.suspect.setData(cdp[is_suspect], value[is_suspect])
        self._truth.setData(*((cdp, truth[:, self._term]) if truth is not None else ([], [])))
        self.frame((cdp[0] - cell / 2, cdp[-1] + cell / 2), padded(np.append(low, high)))
        self.set_title(TERM_TITLES[self._term] + ("" if np.isfinite(value).any() else ": not given by this method"))


class MethodsPlot(ResultPlot):
    """One contrast of one cdp, by every method."""

    def __init__(self, term: int) -> None:
        hint = "Each method's contrast and 95 % interval. A triangle is a suspect one. Click a row to use that method."
        super().__init__(_CONTRAST, "", hint, TERM_TITLES[term])
        use, self._term = colours(), term
        self.view.invertY(True)
        self.view.setMouseEnabled(True, False)
        self.item.getAxis("left").setTicks(
            [[(at, METHOD_TITLES[name] * (not term)) for at, name in enumerate(METHODS)]]
        )
        self.item.getAxis("left").setWidth(8 if term else None)
        self._bars = self.put(pg.PlotCurveItem(pen=pen(use.primary, width=2), connect="pairs"), 1)
        self.good, self.suspect = self.dots(use.primary, size=8), self.dots(use.suspect, "t1", 10)
        self._chosen = self.put(span(use.manual, 0.15, "horizontal"), -1)
        self._truth = self.put(pg.InfiniteLine(pen=pen(use.ink, DASHED)))

    def show_methods(self, comparison: Comparison, chosen: int, truth: Array | None) -> None:
        rows = comparison.by_method.values()
        value, low, high = np.array([[one.value, one.low95, one.high95] for one in rows])[:, :, 0, self._term].T
        is_good, place = np.array([one.quality[0] == "good" for one in rows]), np.arange(len(value))
        is_given = np.isfinite(value)
        self._bars.setData(np.column_stack([low, high])[is_given].ravel(), place[is_given].repeat(2))
        for dots, where in ((self.good, is_given & is_good), (self.suspect, is_given & ~is_good)):
            dots.setData(value[where], place[where])
        self._chosen.setRegion((chosen - 0.5, chosen + 0.5))
        self._truth.setVisible(truth is not None)
        self._truth.setValue(0 if truth is None else truth[self._term])
        self.frame(padded(np.concatenate([low, high, [] if truth is None else truth[[self._term]]])), (-0.6, 5.6))
