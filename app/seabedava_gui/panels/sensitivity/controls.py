"""The model's values, each with a field to type in and a slider."""

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QGridLayout, QSlider

from seabedava.arrays import Array
from seabedava.sensitivity.settings import HIGHEST_Q, LOWEST_Q, LabSettings
from seabedava_gui.forms import SettingsForm


def _in_ratio(low: float, high: float) -> Array:
    return np.unique([float(f"{value:.2g}") for value in np.geomspace(low, high, 80)])


# A typed value may lie beyond them.
STOPS = {
    "vp_m_s": np.arange(200.0, 4001, 10),
    "vs_m_s": np.arange(10.0, 2001, 10),
    "density_kg_m3": np.arange(1000.0, 2801, 10),
    "qp": _in_ratio(LOWEST_Q, HIGHEST_Q),
    "qs": _in_ratio(LOWEST_Q, HIGHEST_Q),
    "max_angle_deg": np.arange(3.0, 86),
    "noise": _in_ratio(1e-4, 0.1),
}


class Controls(SettingsForm):
    """`touched` follows every change by the user. `value()` is then None if the model is impossible."""

    def __init__(self) -> None:
        super().__init__(LabSettings)
        self.sliders = {name: self._slider(name) for name in STOPS}
        grid = self.layout()
        assert isinstance(grid, QGridLayout)
        grid.setColumnStretch(1, 0)
        grid.setColumnStretch(3, 1)
        for name, slider in self.sliders.items():
            self.editors[name].setFixedWidth(58)
            at = next(row for row in range(grid.rowCount()) if _holds(grid, row, self.editors[name]))
            grid.addWidget(slider, at, 3)
        grid.addWidget(self.problem, grid.rowCount(), 0, 1, 4)
        self.edited.connect(self._place_sliders)

    def show_settings(self, settings: LabSettings) -> None:
        """Emits nothing."""
        self.set_values(dict(settings))
        self._place_sliders(settings)

    def _slider(self, name: str) -> QSlider:
        slider = QSlider(Qt.Orientation.Horizontal)
        slider.setMaximum(len(STOPS[name]) - 1)
        slider.setPageStep(5)
        slider.setToolTip(self.editors[name].toolTip())
        slider.setAccessibleName(self.editors[name].accessibleName())
        slider.valueChanged.connect(lambda stop: self._on_slid(name, stop))
        return slider

    def _on_slid(self, name: str, stop: int) -> None:
        self.set_values({name: float(STOPS[name][stop])})
        self.touched.emit()

    def _place_sliders(self, settings: LabSettings) -> None:
        for name, slider in self.sliders.items():
            with QSignalBlocker(slider):
                slider.setValue(int(np.abs(STOPS[name] - getattr(settings, name)).argmin()))


def _holds(grid: QGridLayout, row: int, editor: object) -> bool:
    return (item := grid.itemAtPosition(row, 1)) is not None and item.widget() is editor
