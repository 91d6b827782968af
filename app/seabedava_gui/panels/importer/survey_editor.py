"""The survey as it is being filled in: from the headers, a preset, a survey file, another line, or by hand."""

from dataclasses import dataclass
from operator import attrgetter

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QLayout, QWidget

from seabedava.preview import Preview
from seabedava.settings import unit_of
from seabedava.survey.acquisition import KnownSeabed, Layout, Position, Source, Streamer, Survey, Water
from seabedava.survey.presets import Preset
from seabedava.survey.seawater import Seawater, water_of
from seabedava_gui.form_words import in_form_words
from seabedava_gui.panels.importer.reading_page import ReadingPage
from seabedava_gui.panels.importer.traced_form import Kind, Origin, TracedForm
from seabedava_gui.panels.importer.wording import listed
from seabedava_gui.widgets import STRETCH, column, holding, label, row, tip

_DISAGREEMENT = {"water": 0.003, "source": 0.1, "streamer": 0.1}  # the share by which the headers may differ unsaid


@dataclass(frozen=True)
class Gap:
    """Something that stands between the user and a survey."""

    title: str
    editor: QWidget
    is_wrong: bool = False  # rather than empty


def _switch(text: str, hint: str) -> QCheckBox:
    box = QCheckBox(text)
    box.setToolTip(tip(hint))
    return box


def _section(heading: str, switch: QCheckBox | None, *parts: QWidget) -> QLayout:
    layout = column(row(label(heading, "heading"), STRETCH, *([switch] if switch else [])), *parts)
    layout.setSpacing(4)
    layout.setContentsMargins(0, 0, 0, 4)
    return layout


class SurveyEditor(QWidget):
    changed = Signal()
    touched = Signal()  # by the user, rather than by a file that has been read

    def __init__(self) -> None:
        super().__init__()
        signature_flags = ("signature_includes_ghost", "signature_calibrated")
        self.reading_page = ReadingPage()  # shown on a tab of its own
        forms: dict[str, TracedForm] = {
            "water": TracedForm(Water, "water", ["velocity_sd_m_s"]),
            "source": TracedForm(Source, "source", ["depth_sd_m", "signature", *signature_flags]),
            "streamer": TracedForm(Streamer, "streamer", ["depth_sd_m"]),
            "layout": TracedForm(Layout, ""),
            "position": TracedForm(Position, ""),
            "known_seabed": TracedForm(KnownSeabed, "known seabed"),
        }
        self.forms = forms = {**forms, **self.reading_page.forms}  # by their tables' names in a survey file
        self.seawater = TracedForm(Seawater, "")
        self.from_seawater = _switch("From temperature and salinity", "Compute velocity and density by TEOS-10.")
        self.use_layout = _switch("Override the headers", "Give the offsets yourself, if the headers' are wrong.")
        self.use_known = _switch("Known at one place", "A core, for instance. It fixes the scale of the amplitudes.")
        self.more = _switch("More settings", "Errors, a source signature, the EPSG code, and a place of known seabed.")
        self.layout_note = label(role="hint", wrap=True)
        self._preview: Preview | None = None
        self._layout_was_forced = False
        self._position = holding(_section("Coordinates", None, forms["position"]))
        self._known = holding(_section("Seabed", self.use_known, forms["known_seabed"]))
        sections = (
            _section("Water", self.from_seawater, self.seawater, forms["water"]),
            _section("Source", None, forms["source"]),
            _section("Streamer", None, forms["streamer"]),
            _section("Layout", self.use_layout, self.layout_note, forms["layout"]),
        )
        self.setLayout(column(*sections, self._position, self._known, STRETCH))
        self.setContentsMargins(0, 0, 4, 0)
        for form in forms.values():
            form.touched.connect(self._on_change)
        for switch in (self.from_seawater, self.use_layout, self.use_known, self.more):
            switch.clicked.connect(self._on_change)
        self.seawater.edited.connect(self._compute_water)
        self._on_change()

    @property
    def layout_in_use(self) -> Layout | None:
        value = self.forms["layout"].value() if self.use_layout.isChecked() else None
        return value if isinstance(value, Layout) else None

    @property
    def epsg(self) -> int | None:
        code = self.forms["position"].number("epsg")
        return None if code is None else int(code)

    def survey(self) -> Survey | None:
        """None while there are gaps."""
        if self.gaps():
            return None
        forms = self._in_use().items()
        guessed = [f"{table}.{name}" for table, form in forms for name in form.guesses()]
        tables = {table: form.value() for table, form in forms if table in Survey.model_fields}
        return Survey.model_validate(tables | {"segy": self.reading_page.reading, "guessed": guessed})

    def gaps(self) -> list[Gap]:
        found = []
        for form in self._in_use().values():
            wrong, empty = form.wrong(), form.empty_needed()
            found += [Gap(form.title_of(name), form.editors[name], name in wrong) for name in wrong + empty]
            if form is self.forms["source"] and not wrong + empty and form.value() is None:
                found.append(Gap("signature file", form.editors["signature"]))
        if self._lacks_shot_positions():
            found.append(Gap("shot interval or navigation", self.forms["layout"].editors["shot_interval_m"]))
        return found

    def has_whole_layout(self) -> bool:
        """True also if none is in use."""
        return not self.use_layout.isChecked() or (self.layout_in_use is not None and not self._lacks_shot_positions())

    def guesses(self) -> list[str]:
        return [form.title_of(name) for form in self.forms.values() for name in form.guesses()]

    def disagreements(self) -> list[str]:
        """Where the headers state another value than the one in the form."""
        stated, found = self._preview.stated if self._preview else None, []
        for table, share in _DISAGREEMENT.items():
            form = self.forms[table]
            for name, value in stated.values[table].items() if stated else ():
                if (used := form.number(name)) is not None and abs(used - value) > share * value:
                    found.append(f"a {form.title_of(name)} of {value:g} {unit_of(name)}")
        return [f"The headers give {listed(found)}, but the form's values will be used."] if found else []

    def reset(self) -> None:
        self._preview, self._layout_was_forced = None, False
        for form in (*self.forms.values(), self.seawater):
            form.clear()
        for switch in (self.from_seawater, self.use_layout, self.use_known, self.more):
            switch.setChecked(False)
        self._on_change()

    def take_survey(self, survey: Survey, origin: Origin) -> None:
        for table, form in self.forms.items():
            if (part := attrgetter(table)(survey)) is not None:
                form.fill(dict(part), origin)
                form.mark_as_guesses([name for name in form.editors if f"{table}.{name}" in survey.guessed])
        # Another line's layout is kept ready, but must not override this file's headers unasked.
        self.use_layout.setChecked(survey.layout is not None and origin.kind is not Kind.OTHER_LINE)
        self._layout_was_forced = False
        self.use_known.setChecked(survey.known_seabed is not None)
        self.from_seawater.setChecked(False)
        self._on_change()

    def take_preset(self, preset: Preset) -> None:
        """It fills only what nothing better has."""
        origin = Origin(
            Kind.PRESET,
            f"Only typical of a {preset.title.lower()} survey. Check it against the survey's log, and type the true "
            "value: until then a depth or velocity gets a wide error.",
        )
        for table in ("water", "source", "streamer"):
            self.forms[table].fill(dict(getattr(preset.survey, table)), origin, (Kind.PRESET, Kind.OTHER_LINE))
        self._on_change()

    def take_headers(self, preview: Preview) -> None:
        origin = Origin(Kind.HEADERS, f"From the trace headers of {preview.file.path.name}.")
        values = dict(preview.stated.values) if preview.stated else {}
        if any(one.kind in (Kind.SURVEY_FILE, Kind.THIS_LINE) for one in self.forms["layout"].origins.values()):
            values["layout"] = {}  # that layout is whole, and what it leaves unset stays so
        for table, form in (self.forms | {"seawater": self.seawater}).items():
            if table in self.reading_page.forms:  # the user may be typing there
                continue
            form.clear([Kind.HEADERS])
            over = (Kind.PRESET, Kind.OTHER_LINE) if table == "layout" else (Kind.PRESET,)
            form.fill(values.get(table, {}), origin, over)
        if self._layout_was_forced:  # by a file that has since been replaced
            self.use_layout.setChecked(False)
        self._layout_was_forced = False
        self.set_preview(preview)

    def set_preview(self, preview: Preview | None) -> None:
        """The file on show decides whether a layout is asked for."""
        self._preview = preview
        self._arrange()

    def _in_use(self) -> dict[str, TracedForm]:
        switches = {"layout": self.use_layout, "known_seabed": self.use_known}
        return {
            table: form for table, form in self.forms.items() if table not in switches or switches[table].isChecked()
        }

    def _lacks_shot_positions(self) -> bool:
        preview, form = self._preview, self.forms["layout"]
        if form.holds("shot_interval_m") or form.holds("navigation"):
            return False
        if preview is None or preview.stated is None or not self.use_layout.isChecked():
            return False
        return preview.info.shots > 1 and not preview.has_track

    def _compute_water(self, sea: Seawater) -> None:
        water = water_of(sea)
        origin = Origin(Kind.SEAWATER, f"For {sea.temperature_celsius:g} °C and salinity {sea.salinity_psu:g}.")
        self.forms["water"].fill({"velocity_m_s": water.velocity_m_s, "density_kg_m3": water.density_kg_m3}, origin)
        self._on_change()

    def _on_change(self) -> None:
        self.touched.emit()
        self._arrange()

    def _arrange(self) -> None:
        stated, more = self._preview.stated if self._preview else None, self.more.isChecked()
        needs_layout = stated is not None and stated.geometry_problem is not None
        if needs_layout and not self.use_layout.isChecked():
            self._layout_was_forced = True
            self.use_layout.setChecked(True)
        self.use_layout.setVisible(not needs_layout)
        self.layout_note.setText(self._about_layout())
        self.layout_note.setVisible(bool(self.layout_note.text()))
        for form in self.forms.values():
            form.show_all(more)
        self.seawater.setVisible(self.from_seawater.isChecked())
        self.forms["layout"].setVisible(self.use_layout.isChecked())
        self.forms["known_seabed"].setVisible(self.use_known.isChecked())
        self._position.setVisible(more or self.forms["position"].holds("epsg"))
        self._known.setVisible(more or self.use_known.isChecked())
        self.changed.emit()

    def _about_layout(self) -> str:
        preview = self._preview
        if preview is None or preview.stated is None or preview.records is None:
            return ""
        stated, channel = preview.stated, preview.records.channel
        if stated.geometry_problem is None and not self.use_layout.isChecked():
            return _spread_in_words(stated.values["layout"])
        ends = f"Channels run from {channel.min()} to {channel.max()}"
        ends += "." if preview.earliest_channel is None else f"; arrivals reach {preview.earliest_channel} first."
        if stated.geometry_problem is None:
            return ends
        if stated.spread is None or preview.unusable:
            return f"The headers hold no geometry, so give it here. {ends}"
        return in_form_words(stated.geometry_problem, [preview.file.path])


def _spread_in_words(values: dict[str, float]) -> str:
    phrases = {
        "near_offset_m": "near offset {:g} m",
        "near_channel": "near channel {:g}",
        "group_interval_m": "groups {:g} m apart",
        "shot_interval_m": "shots {:g} m apart",
    }
    said = [phrase.format(values[name]) for name, phrase in phrases.items() if name in values]
    return f"From the headers: {', '.join(said)}." if said else "From the headers."
