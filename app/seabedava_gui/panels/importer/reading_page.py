"""How the file is read: what the reader found, and the user's word in its place."""

from collections.abc import Mapping, Sequence

from pydantic import ValidationError
from PySide6.QtWidgets import QLineEdit, QWidget

from seabedava.formats.reading import FIELD_TYPES, STANDARD_FIELDS, HeaderFields, Reading
from seabedava.settings import Settings, changed
from seabedava.survey.acquisition import AppliedGain
from seabedava_gui.form_words import in_form_words, settings_named
from seabedava_gui.panels.importer.traced_form import Origin, TracedForm
from seabedava_gui.widgets import STRETCH, column, label, set_role, tip

_AUTO = "auto"
_ABOUT_FILE = "Beside each “auto” stands what was found, with ⚠ if it is a guess. A change reads the file again."
_ABOUT_FIELDS = (
    "For a field that stands elsewhere, type its first byte, such as 17, and perhaps a type, such as 181 ieee32, and "
    f"press Enter. Type none to ignore it. The types are {', '.join(FIELD_TYPES)}."
)
_ABOUT_GAIN = "Only if the contractor states its law. It is undone when the line is run."


class OverrideForm(TracedForm):
    """Where nothing is set, its mark says what the reader took."""

    def __init__(self, model: type[Settings], heading: str) -> None:
        self._found: Mapping[str, str] = {}
        self._doubts: Mapping[str, str] = {}
        super().__init__(model, heading, names=[name for name in model.model_fields if name != "fields"])
        for name, editor in self.editors.items():
            if isinstance(editor, QLineEdit) and model.model_fields[name].default is None:
                editor.setPlaceholderText(_AUTO)

    def show_found(self, found: Mapping[str, str], doubts: Mapping[str, str]) -> None:
        """`doubts` are the messages that name a field."""
        self._found, self._doubts = found, doubts
        self._mark()

    def wrong(self) -> list[str]:
        try:
            self._model(**self._given())
        except ValidationError as error:
            return list(dict.fromkeys(str(problem["loc"][0]) for problem in error.errors()))
        return []

    def _note(self, name: str, origin: Origin) -> None:
        super()._note(name, origin)
        if self._values[name] == self._model.model_fields[name].default:
            self.origins.pop(name, None)

    def _take(self, name: str, value: object) -> None:
        if value is None or str(value).lower() == _AUTO:
            value = self._model.model_fields[name].default
            self.set_values({name: value})
        super()._take(name, value)

    def _mark(self) -> None:
        super()._mark()
        for name, mark in self.marks.items():
            if name not in self.origins:
                doubt = self._doubts.get(name, "")
                mark.setText(f"{'⚠ ' * bool(doubt)}{self._found.get(name, 'needed?' * bool(doubt))}")
                mark.setToolTip(tip(doubt or "As the file is read now."))
                set_role(mark, "caution" if doubt else "")


class ReadingPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.forms = forms = {
            "segy": OverrideForm(Reading, ""),
            "segy.fields": OverrideForm(HeaderFields, "header field for the"),
            "applied_gain": OverrideForm(AppliedGain, "gain's"),
        }
        parts: list[QWidget] = []
        for form, heading, about in zip(
            forms.values(),
            ("File", "Header fields", "Gain already applied"),
            (_ABOUT_FILE, _ABOUT_FIELDS, _ABOUT_GAIN),
            strict=True,
        ):
            parts += [label(heading, "heading"), label(about, "hint", wrap=True), form]
        self.setLayout(column(*parts, STRETCH))
        self.setContentsMargins(0, 0, 4, 0)
        self.first_named: QWidget | None = None  # the field that the first message says to set

    @property
    def reading(self) -> Reading | None:
        """None while a field is wrong."""
        reading, fields = self.forms["segy"].value(), self.forms["segy.fields"].value()
        return changed(reading, fields=fields) if isinstance(reading, Reading) and fields else None

    @property
    def set_count(self) -> int:
        return sum(len(form.origins) for form in self.forms.values())

    def show_found(self, detected: Mapping[str, str], messages: Sequence[str]) -> None:
        """`messages` are in the library's words."""
        named = [(*setting, message) for message in messages for setting in settings_named(message)]
        places = {key: STANDARD_FIELDS.get(key, STANDARD_FIELDS["field_record"]) for key in HeaderFields.model_fields}
        found = {
            "segy": detected,
            "segy.fields": {key: detected.get(key, f"{byte} {kind}") for key, (byte, kind) in places.items()},
        }
        for table, form in self.forms.items():
            doubts = {key: in_form_words(message) for where, key, message in named if where == table}
            form.show_found(found.get(table, {}), doubts)
        self.first_named = next((self.forms[table].editors.get(key) for table, key, _ in named), None)
