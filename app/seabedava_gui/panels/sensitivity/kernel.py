"""The Jacobian taken apart: singular values and eigenvectors, and the matrices of resolution and trade-off."""

import numpy as np

from seabedava.sensitivity.case import WIDE_DEG, Case
from seabedava.sensitivity.kernel import CHANGE_OF_INTEREST, USABLE_DB, error_correlation, resolution, sweep
from seabedava_gui.panels.sensitivity.view import NAMES, View, range_names, three_looks
from seabedava_gui.plots.items import DASHED, DOTTED, SOLID
from seabedava_gui.plots.lines import LinePlot
from seabedava_gui.plots.named_matrix import NamedMatrix
from seabedava_gui.theme import colours

_ANGLE = "Largest angle (°)"
_ORDINALS = ("First", "Second", "Third")
_CHANGE = f"{1000 * CHANGE_OF_INTEREST:g} m/s or kg/m³"


class SingularView(View):
    title = "Singular values"
    hint = "How many combinations of the properties the angles fix, and which they are"

    def build(self) -> None:
        use = colours()
        self.levels = LinePlot(_ANGLE, "Against the first (dB)", "Singular values", self.hint)
        self.levels.add_legend((-16, -4))
        for colour, style, name in ((use.secondary, SOLID, "Second"), (use.tertiary, DASHED, "Third")):
            self.levels.add_curve(colour, style, name)
        self.levels.add_curve(use.suspect, DOTTED, "Noise")
        self.levels.add_rule(False, f"{USABLE_DB:g} dB".replace("-", "−"), USABLE_DB, text_at=0.8)
        self.condition = LinePlot(_ANGLE, "First over third", "Condition number", "The lower, the more stable the fit")
        self.condition.add_curve(use.primary, SOLID)
        self.condition.use_decades()
        hint = "The combination of Vp, Vs and density, in km/s and g/cm³, that belongs to this singular value"
        self.vectors = [
            LinePlot(_ANGLE, "" if at else "Component", f"{ordinal} eigenvector", hint)
            for at, ordinal in enumerate(_ORDINALS)
        ]
        self.vectors[0].add_legend((2, -2), columns=3)
        for plot in self.vectors:
            for look, name in zip(three_looks(), NAMES, strict=True):
                plot.add_curve(*look, name)
        self._limits = [plot.add_rule(True) for plot in (self.levels, self.condition, *self.vectors)]
        self.arrange([self.levels, self.condition], [*self.vectors])

    def draw(self, case: Case) -> None:
        found, chosen_deg = sweep(case), case.settings.max_angle_deg
        angle_deg, x_range = found.max_angle_deg, (0, (WIDE_DEG if chosen_deg <= WIDE_DEG else 90) + 2)
        self.levels.set_curves(angle_deg, [*found.level_db.T[1:], found.noise_db], x_range, (-100, 2))
        self.condition.set_curves(angle_deg, [np.log10(found.condition_number)], x_range, (0, 6.4))
        for index, plot in enumerate(self.vectors):
            plot.set_curves(angle_deg, found.eigenvectors[:, index].T, x_range, (-1.1, 1.1))
        for limit in self._limits:
            limit.setValue(chosen_deg)
        if (at := case.count(chosen_deg) - 3) < 0:
            self.caption.setText(f"There are fewer than three angles up to {chosen_deg:g}°.")
            return
        _, second, third = (f"{level_db:.1f}".replace("-", "−") for level_db in found.level_db[at])
        self.caption.setText(
            f"To {chosen_deg:g}° (the upright line) the second and third lie at {second} and {third} dB, and the "
            f"condition number is {found.condition_number[at]:.0f}. By rule of thumb one under −40 dB is lost. Under "
            f"the noise curve, a change of {_CHANGE} along its eigenvector is lost in the errors."
        )


class ResolutionView(View):
    title = "Resolution"
    hint = "How far each property is recovered, and how its errors go with those of the others"

    def build(self) -> None:
        hint = "The share of a true change (column) that a damped inversion puts into each estimate (row)"
        self.resolutions = [NamedMatrix(NAMES, "Share", hint, "True change", "Estimate") for _ in range(2)]
        hint = "Near ±1, an error in one property always comes with an error in the other"
        self.correlations = [NamedMatrix(NAMES, "Correlation", hint) for _ in range(2)]
        for plot in (*self.resolutions, *self.correlations):
            plot.item.getAxis("left").setWidth(68)
        self.arrange([*self.resolutions], [*self.correlations])
        self.caption.setText(
            f"Above: resolution, damped so that a change of {_CHANGE} weighs as much as the errors. Ones on the "
            "diagonal and zeros beside it are perfect. Below: the correlation of the errors of an undamped fit. "
            "Near ±1, the two properties trade off."
        )

    def draw(self, case: Case) -> None:
        for index, (angle_deg, name) in enumerate(zip(case.ranges_deg, range_names(case), strict=True)):
            self.resolutions[index].set_matrix(resolution(case, angle_deg), f"{name}: resolution")
            self.correlations[index].set_matrix(error_correlation(case, angle_deg), f"{name}: correlation of errors")
