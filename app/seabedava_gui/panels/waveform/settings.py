"""The settings: depth, layer and a preset up front, and the rest on a page of their own."""

from importlib.util import find_spec

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from seabedava.column import Evolution, WaveformSettings
from seabedava.waveform.panel_view import presets_for
from seabedava_gui.forms import SettingsForm
from seabedava_gui.widgets import STRETCH, button, column, holding, label, row, tip

_FRONT = ("depth_m", "layer_m")
# Fields that are checked against each other share a form.
_GROUPS = {
    "Data": ("pooled_bins", "max_angle_deg", "low_hz", "high_hz"),
    "Search window": ("vp_min_m_s", "vp_max_m_s", "core"),
    "Ground and spread": ("qp", "qs", "surface_reflection", "source_length_m", "source_elements", "streamer_depths_m"),
}
_STAGES = ("stage_one", "stage_two")
_PLACED = {*_FRONT, *_STAGES, *(name for names in _GROUPS.values() for name in names)}
_SEARCH = tuple(name for name in WaveformSettings.model_fields if name not in _PLACED)


class SettingsEditor(QObject):
    """The owner lays out `front`, `preset` and `page`."""

    edited = Signal()  # by the user, validly or not

    def __init__(self, owner: QWidget) -> None:
        super().__init__(owner)
        self.front = SettingsForm(WaveformSettings, _FRONT)
        self.groups = {
            title: SettingsForm(WaveformSettings, names) for title, names in (_GROUPS | {"Search": _SEARCH}).items()
        }
        self.stages = {name: SettingsForm(Evolution) for name in _STAGES}
        self.preset = QComboBox(placeholderText="Your own")
        self.preset.setToolTip(
            tip("Default takes minutes. The paper's 50 long runs can take hours, and have no polish.")
        )
        self.scheduler = QLineEdit(placeholderText="none: use this computer")
        self.scheduler.setToolTip(tip("The address that `dask scheduler` prints, such as tcp://127.0.0.1:8786"))
        self.reset = button("Back to the defaults", self._reset, "All but the depth and the layer")
        self.page = self._lay_out()
        for form in self._forms:
            form.touched.connect(self._on_touch)
        self.preset.textActivated.connect(self._on_preset)

    def value(self) -> WaveformSettings | None:
        """None while a field is wrong or empty."""
        values: dict[str, object] = {name: form.value() for name, form in self.stages.items()}
        for form in (self.front, *self.groups.values()):
            if (own := form.value()) is None:
                return None
            values |= {name: getattr(own, name) for name in form.editors}
        return None if None in (values[name] for name in _STAGES) else WaveformSettings.model_validate(values)

    def set_value(self, settings: WaveformSettings) -> None:
        for form in (self.front, *self.groups.values()):
            form.set_value(settings)
        for name, form in self.stages.items():
            form.set_value(getattr(settings, name))
        self._name_the_preset()

    def set_enabled(self, is_enabled: bool) -> None:
        for widget in (self.front, self.preset, self.page):
            widget.setEnabled(is_enabled)

    @property
    def _forms(self) -> list[SettingsForm]:
        return [self.front, *self.groups.values(), *self.stages.values()]

    def _lay_out(self) -> QWidget:
        stages = {WaveformSettings.model_fields[name].title or name: form for name, form in self.stages.items()}
        parts: dict[str, QWidget] = {**self.groups, **stages, "Dask scheduler": self.scheduler}
        titles = [["Data", "Search window", "Ground and spread"], ["Search", "Dask scheduler"], list(stages)]
        boxes = {title: holding(column(label(title, "heading"), part)) for title, part in parts.items()}
        if find_spec("distributed") is None:
            boxes["Dask scheduler"].hide()
        sides = [column(*(boxes[title] for title in side), STRETCH) for side in titles]
        sides[-1].addLayout(row(STRETCH, self.reset))
        layout = row(*sides, margin=4)
        layout.setSpacing(24)
        for at in range(len(sides)):
            layout.setStretch(at, 1)
        return holding(layout)

    def _name_the_preset(self) -> None:
        settings = self.value()
        presets = presets_for(settings) if settings else {}
        if not self.preset.count():
            self.preset.addItems(list(presets))
        self.preset.setEnabled(settings is not None)
        self.preset.setCurrentIndex(next((at for at, one in enumerate(presets.values()) if one == settings), -1))

    def _on_touch(self) -> None:
        self._name_the_preset()
        self.edited.emit()

    def _on_preset(self, name: str) -> None:
        if settings := self.value():
            self.set_value(presets_for(settings)[name])
            self.edited.emit()

    def _reset(self) -> None:
        if front := self.front.value():
            self.set_value(WaveformSettings.model_validate({name: getattr(front, name) for name in _FRONT}))
            self.edited.emit()
