"""A settings form that says beside each value where it came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from PySide6.QtWidgets import QGridLayout, QLabel, QLineEdit, QWidget

from seabedava.settings import Settings
from seabedava.survey.stated import is_allowed
from seabedava_gui.forms import SettingsForm
from seabedava_gui.widgets import label, set_role, tip

_CAPTION_PX, _UNIT_PX, _MARK_PX = 150, 42, 90  # the same in every form, so that their columns line up


class Kind(StrEnum):
    """Each is the word that the form shows."""

    HEADERS = "headers"
    PRESET = "⚠ guess"
    TYPED = "typed"
    SURVEY_FILE = "survey file"
    THIS_LINE = "this line"
    OTHER_LINE = "other line"
    SEAWATER = "computed"


@dataclass(frozen=True)
class Origin:
    kind: Kind
    explanation: str


TYPED = Origin(Kind.TYPED, "You entered this value.")
_STILL_A_GUESS = Origin(Kind.PRESET, "Still only a typical value. Type the true one from the survey's log.")
# A preset's wide error belongs to its guess, and goes when the guess does.
_ERROR_OF = {"depth_m": "depth_sd_m", "velocity_m_s": "velocity_sd_m_s"}


class TracedForm(SettingsForm):
    """Rare fields are hidden until they are asked for or hold something. A valid number counts as it is typed."""

    def __init__(
        self, model: type[Settings], heading: str, rare: Sequence[str] = (), names: Sequence[str] | None = None
    ) -> None:
        super().__init__(model, names)
        self.heading = heading
        self.origins: dict[str, Origin] = {}
        self.marks: dict[str, QLabel] = {}
        self._rare, self._shows_all = set(rare), False
        self._rows: dict[str, list[QWidget]] = {}
        grid = self.layout()
        assert isinstance(grid, QGridLayout)
        for column, width in ((0, _CAPTION_PX), (2, _UNIT_PX), (3, _MARK_PX)):
            grid.setColumnMinimumWidth(column, width)
        places = {item.widget(): at for at in range(grid.rowCount()) if (item := grid.itemAtPosition(at, 1))}
        for name, editor in self.editors.items():
            at = places[editor]
            self.marks[name] = label()
            grid.addWidget(self.marks[name], at, 3)
            items = (grid.itemAtPosition(at, column) for column in range(4))
            self._rows[name] = [widget for item in items if item and (widget := item.widget())]
            if isinstance(editor, QLineEdit):
                editor.textEdited.connect(lambda text, name=name: self._on_typing(name, text))
        self._mark()

    def title_of(self, name: str) -> str:
        title = self._model.model_fields[name].title or name
        return f"{self.heading} {title if title[1].isupper() else title.lower()}".strip()

    def number(self, name: str) -> float | None:
        """One field, whatever state the others are in."""
        value = self._values.get(name)
        return value if isinstance(value, int | float) and is_allowed(self._model, name, value) else None

    def holds(self, name: str) -> bool:
        return self._values.get(name) is not None

    def empty_needed(self) -> list[str]:
        fields = self._model.model_fields
        return [name for name in self.editors if fields[name].is_required() and not self.holds(name)]

    def wrong(self) -> list[str]:
        return [name for name, value in self._given().items() if not is_allowed(self._model, name, value)]

    def guesses(self) -> list[str]:
        return [name for name in self.editors if self._kind(name) is Kind.PRESET and name not in self._rare]

    def fill(self, values: Mapping[str, object], origin: Origin, over: Sequence[Kind] = tuple(Kind)) -> None:
        """Values go into fields that are unset, or whose value is of a kind in `over`."""
        free = {name for name in values if name in self.editors and self._kind(name) in (None, *over)}
        if origin.kind is Kind.PRESET:
            free -= {error for name, error in _ERROR_OF.items() if name not in free}
        for name in [name for name in values if name in free]:
            self.set_values({name: values[name]})
            self._note(name, origin)
        self._mark()

    def mark_as_guesses(self, names: Sequence[str]) -> None:
        """With their errors, which go when the true value is typed."""
        for name in [*names, *(_ERROR_OF[name] for name in names if name in _ERROR_OF)]:
            self._note(name, _STILL_A_GUESS)
        self._mark()

    def clear(self, kinds: Sequence[Kind] = tuple(Kind)) -> None:
        for name in [name for name in self.editors if self._kind(name) in (None, *kinds)]:
            self._unset(name)
        self._mark()

    def show_all(self, shown: bool) -> None:
        self._shows_all = shown
        self._mark()

    def _kind(self, name: str) -> Kind | None:
        return self.origins[name].kind if name in self.origins else None

    def _unset(self, name: str) -> None:
        field = self._model.model_fields[name]
        self.origins.pop(name, None)
        self.set_values({name: None if field.is_required() else field.default})

    def _note(self, name: str, origin: Origin) -> None:
        value = self._values[name]
        if value is None or (origin is not TYPED and value == self._model.model_fields[name].default):
            self.origins.pop(name, None)
        else:
            self.origins[name] = origin
        if origin.kind is not Kind.PRESET and self._kind(error := _ERROR_OF.get(name, "")) is Kind.PRESET:
            self._unset(error)

    def _on_typing(self, name: str, text: str) -> None:
        """What is not valid yet may be half typed, so it is judged only when the field is left."""
        try:
            number = float(text.replace(",", "."))
        except ValueError:
            return
        if is_allowed(self._model, name, number):
            self._take(name, int(number) if number.is_integer() else number)

    def _take(self, name: str, value: object) -> None:
        self._values[name] = value
        self._note(name, TYPED)
        self._mark()
        super()._take(name, value)

    def _mark(self) -> None:
        for name, mark in self.marks.items():
            origin, kind = self.origins.get(name), self._kind(name)
            is_default = self.holds(name) and isinstance(self.editors[name], QLineEdit)
            mark.setText(origin.kind if origin else "default" if is_default else "")
            mark.setToolTip(tip(origin.explanation) if origin else "")
            set_role(mark, "caution" if kind is Kind.PRESET else "hint")
            in_use = kind not in (None, Kind.PRESET) or self.editors[name].hasFocus()
            for widget in self._rows[name]:
                widget.setVisible(self._shows_all or name not in self._rare or in_use)
