"""Sliders for a seabed of the user's own, whose curve is drawn over the data."""

import math

import numpy as np
from PySide6.QtCore import QEvent, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QGridLayout, QSlider, QSpinBox

from seabedava.bin_fit import BinFit, Trial, seabed_limits
from seabedava.pipeline import LineResult
from seabedava_gui.overrides import called_by_qt
from seabedava_gui.panels.ava.tab import Tab
from seabedava_gui.panels.ava.wording import DENSITY, LABELS, VP, VS
from seabedava_gui.widgets import STRETCH, button, column, label, row, set_role, tip

_WITHOUT_A_FIT = np.array([1650.0, 200.0, 1800.0])  # a silty sand
_STEP = 10


class _Number(QSpinBox):
    @called_by_qt
    def event(self, event: QEvent) -> bool:
        """Keeps Up and Down from the panel's shortcuts."""
        arrows = Qt.Key.Key_Up, Qt.Key.Key_Down
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent) and event.key() in arrows:
            event.accept()
            return True
        return super().event(event)


class TrialTab(Tab):
    """Follows the best fit until a slider is moved. It then keeps its seabed from bin to bin."""

    title = "Trial"
    hint = "Try a seabed of your own against the data"
    tried = Signal()
    trial: Trial | None = None

    def build(self) -> None:
        self.sliders = [QSlider(Qt.Orientation.Horizontal) for _ in range(3)]
        self.numbers = [_Number() for _ in range(3)]
        self.misfit, self.judgement = label(role="heading"), label(wrap=True)
        self.reset = button("Back to the best fit", self._follow_fit, "Set the sliders to this bin's fit")
        self._vs_note = label(role="hint", wrap=True)
        self._fit: BinFit | None = None
        self._is_moved = False
        grid = QGridLayout()
        for index, (slider, number) in enumerate(zip(self.sliders, self.numbers, strict=True)):
            grid.addWidget(label(LABELS[index]), index, 0)
            controls: list[QSlider | QSpinBox] = [slider, number]
            for at, control in enumerate(controls, 1):
                control.setSingleStep(_STEP)
                control.setAccessibleName(LABELS[index])
                control.setToolTip(tip(f"{LABELS[index]} of the trial seabed, within the bounds of the search"))
                control.valueChanged.connect(lambda value, index=index: self._on_moved(index, value))
                grid.addWidget(control, index, at)
            slider.setPageStep(5 * _STEP)
            slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # Left and Right step the bin
            number.setKeyboardTracking(False)
        intro = label("The trial seabed's curve is drawn on the plot. It changes no result.", "hint", wrap=True)
        self.body.setLayout(
            column(intro, grid, row(self.misfit, STRETCH, self.reset), self.judgement, self._vs_note, STRETCH, margin=8)
        )

    def can_draw(self, fit: BinFit, result: LineResult) -> bool:
        self.trial = None
        return result.calibration.has_scale

    def draw(self, fit: BinFit, result: LineResult) -> None:
        self._fit = fit
        unresolved = fit.is_solved and not fit.row.vs_resolved
        bound = f"Vs is only known to be under {np.ceil(fit.row.high95[VS]):.0f} m/s: its slider shows no measurement."
        self._vs_note.setText(bound if unresolved else "")
        if self._is_moved:
            self._try([number.value() for number in self.numbers])
        else:
            self._follow_fit()

    def _follow_fit(self) -> None:
        if self._fit is not None:
            self._is_moved = False
            self._try([round(value) for value in (self._fit.row.value[:3] if self._fit.is_solved else _WITHOUT_A_FIT)])

    def _on_moved(self, index: int, value: int) -> None:
        self._is_moved = True
        self._try([value if at == index else number.value() for at, number in enumerate(self.numbers)])

    def _try(self, seabed: list[int]) -> None:
        if (fit := self._fit) is None:
            return
        low, high = seabed_limits(fit.settings, min(max(seabed[VP], fit.settings.vp_min_m_s), fit.settings.vp_max_m_s))
        for index in (VP, VS, DENSITY):
            for control in (self.sliders[index], self.numbers[index]):
                with QSignalBlocker(control):
                    control.setRange(round(low[index]), round(high[index]))
                    control.setValue(seabed[index])
        self.trial = trial = fit.trial(np.array([number.value() for number in self.numbers], float))
        self.reset.setEnabled(self._is_moved and fit.is_solved)
        if math.isnan(trial.misfit):
            self.misfit.setText("No misfit")
            self.judgement.setText("This bin has no fit to compare it with.")
        else:
            self.misfit.setText(f"Misfit {trial.misfit:.2f} (best fit {fit.row.misfit:.2f})")
            self.judgement.setText(
                "The data allow this seabed, within their errors."
                if trial.is_plausible
                else "The data rule this seabed out: it fits clearly worse than the best."
            )
        set_role(self.judgement, "problem" if fit.is_solved and not trial.is_plausible else "")
        self.tried.emit()
