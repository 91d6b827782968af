"""The views against the angle of incidence: amplitude and phase, and the Jacobian's columns."""

import numpy as np

from seabedava.sensitivity.case import Case
from seabedava.sensitivity.variation import ANGLES_DEG, VARIED, vary
from seabedava_gui.panels.sensitivity.view import NAMES, UNITS, View, three_looks
from seabedava_gui.plots.lines import LinePlot

_VARIED_NAMES = (*NAMES, "Qp", "Qs")
_ANGLE = "Angle of incidence (°)"


class VariationView(View):
    title = "Amplitude and phase"
    hint = "How the plane-wave reflection changes as one property varies"

    def build(self) -> None:
        self.varied = self.add_choice("Vary", "By ±10 %, or Q by a factor of three", list(_VARIED_NAMES))
        self.amplitudes = [LinePlot("", "Magnitude of Rpp", "Elastic", self.hint) for _ in range(2)]
        self.phases = [LinePlot(_ANGLE, "Phase (°)", "", "Of Rpp, with time as exp(−iωt)") for _ in range(2)]
        self._legend = self.amplitudes[0].add_legend()
        lower, as_set, higher = (three_looks()[index] for index in (1, 0, 2))
        self._limits = []
        for plot in (*self.amplitudes, *self.phases):
            for look in (lower, as_set, higher):
                plot.add_curve(*look, name="value")
            plot.item.getAxis("left").setWidth(52)
            self._limits.append(plot.add_rule(True, "largest angle" if plot in self.phases else "", text_at=0.1))
        self.arrange([*self.amplitudes], [*self.phases])

    def draw(self, case: Case) -> None:
        index, settings = self.varied.currentIndex(), case.settings
        found, name = vary(case, VARIED[index]), _VARIED_NAMES[index]
        lowest, highest = (
            90 * np.floor(found.phase_deg.min() / 90 + 0.05),
            90 * np.ceil(found.phase_deg.max() / 90 - 0.05),
        )
        phases = min(lowest, -90.0) - 10, highest + 10
        for kind in range(2):
            self.amplitudes[kind].set_curves(ANGLES_DEG, found.amplitude[kind], (0, 90), (0, 1.05))
            self.phases[kind].set_curves(ANGLES_DEG, found.phase_deg[kind], (0, 90), phases)
        self.amplitudes[1].set_title(f"Viscoelastic: Qp {settings.qp:g}, Qs {settings.qs:g}")
        for limit in self._limits:
            limit.setValue(settings.max_angle_deg)
        for (_, text), value in zip(self._legend.items, found.values, strict=True):
            text.setText(f"{name} {value:.0f} {UNITS[index]}" if index < 3 else f"{name} {value:.4g}")
        elastic, lossy = (found.largest_change(settings.max_angle_deg, has_loss) for has_loss in (False, True))
        effect = f"{elastic:.2g} without loss and {lossy:.2g} with it" if index < 3 else f"{lossy:.2g}"
        self.caption.setText(
            f"Up to {settings.max_angle_deg:g}°, this change of {name} moves the magnitude by at most {effect}. "
            f"The noise is {settings.noise:g}. " + "Q has no part in the elastic curves." * (index >= 3)
        )


class JacobianView(View):
    title = "Jacobian"
    hint = "How much Rpp changes with each property, angle by angle"

    def build(self) -> None:
        self.plot = LinePlot(_ANGLE, "Change of Rpp per km/s or g/cm³", "The Jacobian's columns", self.hint)
        self.plot.add_legend()
        for look, name in zip(three_looks(), NAMES, strict=True):
            self.plot.add_curve(*look, name)
        self.plot.add_rule(False)
        self.arrange([self.plot])
        self.caption.setText(
            "A property is well seen where its curve is far from zero. Two properties can be told apart only if "
            "their curves differ in shape: where they run parallel, more of one is made up by less of the other."
        )

    def draw(self, case: Case) -> None:
        count = case.count(case.settings.max_angle_deg)
        columns = case.jacobian[:count].T
        low, high = columns.min(initial=0), columns.max(initial=0.01)
        margin = 0.06 * (high - low)
        y_range = low - margin, high + 3 * margin
        self.plot.set_curves(case.angle_deg[:count], columns, (0, case.settings.max_angle_deg), y_range)
