"""What a linear inversion of PP amplitudes can resolve, live with Vp/Vs and the largest angle."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QSlider, QStackedLayout, QWidget

from seabedava.contrasts.kernels import CONDITION_LIMIT, HIGH_VP_VS, analyse_survey, verdict
from seabedava_gui.panels.contrasts.study import Study
from seabedava_gui.plots.items import DASHED, DOTTED, SOLID
from seabedava_gui.plots.lines import LinePlot
from seabedava_gui.plots.named_matrix import NamedMatrix
from seabedava_gui.theme import colours
from seabedava_gui.widgets import button, column, label, row, set_role, tip

_NAMES = {3: ("Vp", "Vs", "ρ"), 2: ("Ip", "Is")}
_ORDINALS = "First", "Second", "Third"
_ANGLES_DEG = np.arange(5, 61)
_VS_VP = np.linspace(0.04, 0.7, 67)
_LARGEST_ANGLE = "Largest angle (°)"


class _Kernel(QWidget):
    """All the views of the kernel with two terms, or with three."""

    def __init__(self, terms: int) -> None:
        super().__init__()
        self._terms, self._shown, use = terms, (0.0, 0), colours()
        self._looks = ((use.primary, SOLID), (use.secondary, DASHED), (use.tertiary, DOTTED))[:terms]
        hint = "How much noise is magnified. Above the limit a linear inversion is unstable."
        self.condition = LinePlot("Background Vs/Vp", "Condition number", "Stability", hint)
        self.condition.add_legend((-2, 2))
        self.condition.add_curve(use.primary, SOLID, "3 terms")
        self.condition.add_curve(use.secondary, DASHED, "2 terms")
        self.condition.use_decades()
        self.condition.add_rule(False, f"limit {CONDITION_LIMIT:g}", float(np.log10(CONDITION_LIMIT)))
        hint = "The signal along each eigenvector. What lies under the limit is lost in noise."
        self.singular = self._by_angle("Against the first (dB)", "Singular values", hint, _ORDINALS)
        self.singular.add_rule(False, "limit", float(-20 * np.log10(CONDITION_LIMIT)))
        hint = "The blend of terms that this singular value measures. The last is the one that truncation drops."
        self.vectors = [
            self._by_angle("" if at else "Component", f"{name} eigenvector", hint, () if at else _NAMES[terms])
            for at, name in enumerate(_ORDINALS[:terms])
        ]
        self._ratio_mark = self.condition.add_rule(True)
        self._angle_marks = [plot.add_rule(True) for plot in (self.singular, *self.vectors)]
        hint = "How each true term shows in each estimate. Ones on the diagonal and zeros elsewhere are perfect."
        self.resolution = [NamedMatrix(_NAMES[terms], "", hint) for _ in range(2)]
        hint = "The reflectivities' covariance for noise of unit variance: each number times the factor in the title."
        self.covariance = [NamedMatrix(_NAMES[terms], "", hint) for _ in range(2)]
        top = row(self.condition, self.singular, *self.vectors)
        for at, share in enumerate((13, 12, 10, 9, 9)[: 2 + terms]):
            top.setStretch(at, share)
        bottom = row(*self.resolution, *self.covariance)
        for at, share in enumerate((8, 9, 9, 11)):
            bottom.setStretch(at, share)
        layout = column(top, bottom)
        layout.setStretch(0, 4)
        layout.setStretch(1, 3)
        self.setLayout(layout)

    def _by_angle(self, y_label: str, title: str, hint: str, names: tuple[str, ...]) -> LinePlot:
        plot = LinePlot(_LARGEST_ANGLE, y_label, title, hint)
        if names:
            plot.add_legend((-2, -2) if names is _ORDINALS else (2, -2))
        for at, look in enumerate(self._looks):
            plot.add_curve(*look, names[at] if names else "")
        return plot

    def show_survey(self, vp_vs: float, max_angle_deg: int) -> None:
        if max_angle_deg != self._shown[1]:
            self._show_conditions(max_angle_deg)
        if vp_vs != self._shown[0]:
            self._show_by_angle(vp_vs)
        self._shown = vp_vs, max_angle_deg
        self._show_matrices(vp_vs, max_angle_deg)

    def _show_conditions(self, max_angle_deg: int) -> None:
        conditions = [np.log10(analyse_survey(terms, 1 / _VS_VP, max_angle_deg).condition_number) for terms in (3, 2)]
        self.condition.set_curves(_VS_VP, conditions, (0, 0.7), (0, max(5.2, np.ceil(conditions[0].max()))))
        for mark in self._angle_marks:
            mark.setValue(max_angle_deg)

    def _show_by_angle(self, vp_vs: float) -> None:
        series, span = analyse_survey(self._terms, vp_vs, _ANGLES_DEG), (0, float(_ANGLES_DEG[-1]))
        self.singular.set_curves(_ANGLES_DEG, series.singular_values_db.T, span, (-120, 5))
        for plot, components in zip(self.vectors, series.steady_eigenvectors.transpose(1, 2, 0), strict=True):
            plot.set_curves(_ANGLES_DEG, components, span, (-1.05, 1.05))
        self._ratio_mark.setValue(1 / vp_vs)

    def _show_matrices(self, vp_vs: float, max_angle_deg: int) -> None:
        here = analyse_survey(self._terms, vp_vs, max_angle_deg)
        for truncate, kind in enumerate(("", ", truncated")):
            self.resolution[truncate].set_matrix(here.resolution(bool(truncate)), f"Resolution{kind}")
            covariance = here.unit_covariance(bool(truncate))
            title = f"Covariance{kind}: × {float(f'{covariance.max():.3g}'):,g}"
            self.covariance[truncate].set_matrix(covariance / covariance.max(), title)


def _slider(low: int, high: int, value: int, name: str, hint: str) -> QSlider:
    slider = QSlider(Qt.Orientation.Horizontal)
    slider.setRange(low, high)
    slider.setValue(value)
    slider.setAccessibleName(name)
    slider.setToolTip(tip(hint))
    return slider


class LinearPage(QWidget):
    def __init__(self, study: Study) -> None:
        super().__init__()
        self._study = study
        self.ratio = _slider(15, 200, 20, "Vp/Vs", "The mean Vp over the mean Vs of the two layers")
        self.angle = _slider(_ANGLES_DEG[0], _ANGLES_DEG[-1], 30, "Largest angle", "Angles run from 0 in 1° steps")
        self.terms = QComboBox()
        self.terms.setToolTip(tip("The approximation whose kernel is shown"))
        self.terms.addItem("Three terms: Aki-Richards", 3)
        self.terms.addItem("Two terms: Ursenbach-Stewart", 2)
        self.as_fitted = button(
            "As the curves", self._follow_curves, "Take the upper layer's Vp/Vs and the largest PP angle"
        )
        self._ratio_text, self._angle_text, self.verdict = label(), label(), label(wrap=True)
        for text, widest in ((self._ratio_text, "Vp/Vs 20.0 "), (self._angle_text, "Largest angle 60° ")):
            text.setFixedWidth(text.fontMetrics().horizontalAdvance(widest))
        self._kernels: dict[int, _Kernel] = {}
        self._pages = QStackedLayout()
        controls = row(self._ratio_text, self.ratio, self._angle_text, self.angle, self.terms, self.as_fitted)
        layout = column(controls, self.verdict, self._pages, margin=6)
        layout.setStretch(2, 1)
        self.setLayout(layout)
        for changed in (self.ratio.valueChanged, self.angle.valueChanged, self.terms.currentIndexChanged):
            changed.connect(self.draw)

    @property
    def kernel(self) -> _Kernel:
        """Each is built when it is first shown."""
        terms = self.terms.currentData()
        if terms not in self._kernels:
            self._kernels[terms] = _Kernel(terms)
            self._pages.addWidget(self._kernels[terms])
        return self._kernels[terms]

    def draw(self, *_: object) -> None:
        vp_vs, max_angle_deg = self.ratio.value() / 10, self.angle.value()
        self._ratio_text.setText(f"Vp/Vs {vp_vs:.1f}")
        self._angle_text.setText(f"Largest angle {max_angle_deg}°")
        self.verdict.setText(verdict(vp_vs, max_angle_deg))
        set_role(self.verdict, "caution" if vp_vs >= HIGH_VP_VS else "")
        self.as_fitted.setEnabled(self._study.outcome is not None)
        self._pages.setCurrentWidget(self.kernel)
        self.kernel.show_survey(vp_vs, max_angle_deg)

    def _follow_curves(self) -> None:
        if done := self._study.outcome:
            self.ratio.setValue(round(10 / done.upper.vs_vp))
            self.angle.setValue(round(float(done.curves.angle_deg[~done.curves.is_ps].max())))
