"""The plan's values, on three short pages, with typical ones to start from."""

from collections.abc import Callable, Iterable, Mapping

from pydantic import ValidationError
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLayout, QScrollArea, QTabWidget, QWidget

from seabedava.planner.plan import SEDIMENT_CREDIT, SEDIMENTS, SPREADS, Plan, sediment_values
from seabedava_gui.forms import SettingsForm
from seabedava_gui.widgets import STRETCH, column, holding, label, row, tip

_OWN = "your own values"
_WANTED = ("wanted_vp_percent", "wanted_density_percent")
_SITE = ("vp_m_s", "vs_m_s", "density_kg_m3", "water_depth_m", "slope_deg", "water_velocity_m_s", "water_density_kg_m3")
_SPREAD = (
    "near_offset_m",
    "group_interval_m",
    "shot_interval_m",
    "group_length_m",
    "hydrophones_per_group",
    "frequency_hz",
    "source_depth_m",
    "streamer_depth_m",
    "max_angle_deg",
    "pooled_bins",
)
_ERRORS = (
    "signal_to_noise",
    "interference_percent",
    "gain_scatter_percent",
    "source_depth_sd_m",
    "streamer_depth_sd_m",
    "water_velocity_sd_m_s",
    "calibrated_signature",
    "known_seabed",
)


class _Form(SettingsForm):
    def typed(self) -> dict[str, object]:
        """Its own fields, valid or not."""
        return {name: self._values[name] for name in self.editors}


class PlanInputs(QWidget):
    """Every form holds all the values, so a mistake between two pages shows, and can be mended on either."""

    edited = Signal()

    def __init__(self, plan: Plan) -> None:
        super().__init__()
        self.forms = [_Form(Plan, names) for names in (("streamer_length_m", *_WANTED), _SITE, _SPREAD, _ERRORS)]
        self.sediment = _choice(SEDIMENTS, "Typical seabeds. " + SEDIMENT_CREDIT, self._take_sediment)
        self.spread = _choice(SPREADS, "A typical spread, in a water depth that suits it", self._take_spread)
        main, site, spread, errors = self.forms
        credit = label(SEDIMENT_CREDIT, "hint", wrap=True)
        self.pages = QTabWidget()
        for title, parts in (
            ("Site", (row(label("Sediment"), self.sediment), site, credit)),
            ("Spread", (row(label("Typical"), self.spread), spread)),
            ("Noise and errors", (errors,)),
        ):
            self.pages.addTab(scrolling(column(*parts, STRETCH, margin=6)), title)
        self.setLayout(column(main, self.pages))
        for form in self.forms:
            form.touched.connect(lambda form=form: self._share(form))
        self._values: dict[str, object] = {}
        self.put(dict(plan))

    def plan(self) -> Plan | None:
        """None while a value is wrong."""
        try:
            return Plan.model_validate({key: value for key, value in self._values.items() if value is not None})
        except ValidationError:
            return None

    def put(self, values: Mapping[str, object]) -> None:
        self._values |= values
        for form in self.forms:
            form.set_values(values)
        for form in self.forms[1:]:
            form.problem.hide()  # the first form says it for all
        self._name_the_choices()
        self.edited.emit()

    def _share(self, form: _Form) -> None:
        self.put(form.typed())

    def _water_m_s(self) -> float:
        typed = self._values["water_velocity_m_s"]
        return typed if isinstance(typed, float) else Plan().water_velocity_m_s

    def _take_sediment(self, name: str) -> None:
        self.put(sediment_values(name, self._water_m_s()) if name in SEDIMENTS else {})

    def _take_spread(self, name: str) -> None:
        self.put(SPREADS.get(name, {}))

    def _name_the_choices(self) -> None:
        sediments = {name: sediment_values(name, self._water_m_s()) for name in SEDIMENTS}
        spreads = {name: {key: one[key] for key in _SPREAD if key in one} for name, one in SPREADS.items()}
        for box, choices in ((self.sediment, sediments), (self.spread, spreads)):
            same = (name for name, values in choices.items() if values.items() <= self._values.items())
            box.setCurrentText(next(same, _OWN))


def scrolling(layout: QLayout) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setWidget(holding(layout))
    return area


def _choice(names: Iterable[str], hint: str, on_choice: Callable[[str], None]) -> QComboBox:
    box = QComboBox()
    box.addItems([*names, _OWN])
    box.setToolTip(tip(hint))
    box.textActivated.connect(on_choice)
    return box
