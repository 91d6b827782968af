"""Editors generated from the library's settings models."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from pydantic import ValidationError
from pydantic.fields import FieldInfo
from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLineEdit, QToolButton, QWidget

from seabedava.formats.settings_file import sentences
from seabedava.settings import Settings, unit_of
from seabedava_gui import dialogs
from seabedava_gui.overrides import called_by_qt
from seabedava_gui.widgets import label, set_role, tip

_LONGEST_RUN = 100_000


def _plain_type(annotation: Any) -> Any:
    """Without the None of an optional value."""
    if get_origin(annotation) in (Union, UnionType):
        return next(one for one in get_args(annotation) if one is not NoneType)
    return annotation


def _as_text(value: object) -> str:
    if isinstance(value, tuple | list) and any(isinstance(one, float) for one in value):
        return ", ".join(map(_as_text, value))
    if isinstance(value, tuple | list):
        runs: list[list[int]] = []
        for number in value:
            if runs and number == runs[-1][1] + 1:
                runs[-1][1] = number
            else:
                runs.append([number, number])
        return ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in runs)
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def _from_text(text: str, kind: Any) -> object:
    """Text that is no number is passed on, and the model then says what it expected."""
    if get_args(kind) == (float, ...):
        between = r"[,;\s]+" if "." in text else r",?[;\s]+"  # without a point, "1,5" has a decimal comma
        return tuple(_from_text(part, float) for part in re.split(between, text.strip(",; ")))
    if get_origin(kind) is tuple:
        numbers: list[object] = []
        for part in re.split(r"[,;\s]+", re.sub(r"\s*[-–]\s*", "-", text).strip(",; ")):
            run = re.fullmatch(r"(\d+)-(\d+)", part)
            is_run = run and 0 <= int(run[2]) - int(run[1]) < _LONGEST_RUN
            numbers += range(int(run[1]), int(run[2]) + 1) if run and is_run else [part]
        return tuple(numbers)
    if kind in (int, float):
        try:
            return kind(text.replace(",", ".").replace("−", "-"))
        except ValueError:
            return text
    return text


class _Choice(QComboBox):
    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    @called_by_qt
    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling through a form must not change the values that pass under the pointer."""
        event.ignore()


class SettingsForm(QWidget):
    """A row for each field, with its unit and help. Fields that are not shown keep the values they were given."""

    edited = Signal(object)  # the new settings, each time the user has changed a field and all of them are valid
    touched = Signal()  # the same, valid or not

    def __init__(self, model: type[Settings], names: Sequence[str] | None = None) -> None:
        super().__init__()
        self._model = model
        self._values: dict[str, object] = {}
        self._objection = ""
        self.editors: dict[str, QLineEdit | QCheckBox | QComboBox] = {}
        self.problem = label(role="problem", wrap=True)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(1, 1)
        for name in names or [name for name in model.model_fields if name not in ("kind", "enabled")]:
            self._add_row(grid, name, model.model_fields[name])
        grid.addWidget(self.problem, grid.rowCount(), 0, 1, 3)
        self.set_values({name: field.default for name, field in model.model_fields.items() if not field.is_required()})

    def set_value(self, settings: Settings) -> None:
        """Emits nothing. What the user is typing stays, unless the settings really are others."""
        if settings != self.value():
            self.set_values(dict(settings))

    def set_values(self, values: Mapping[str, object]) -> None:
        """Some of the fields, valid or not. None empties one."""
        self._values |= values
        for name, editor in self.editors.items():
            if name in values:
                with QSignalBlocker(editor):
                    if isinstance(editor, QCheckBox):
                        editor.setChecked(bool(values[name]))
                    elif isinstance(editor, QComboBox):
                        editor.setCurrentText(str(values[name]))
                    else:
                        editor.setText(_as_text(values[name]))
        self._check()

    def mark(self, objection: str) -> None:
        """Outline the fields whose titles this names: their values are valid, but do not suit the data."""
        if objection != self._objection:
            self._objection = objection
            self._check()

    def value(self) -> Settings | None:
        """None while a field is wrong or a needed one is empty."""
        try:
            return self._model(**self._given())
        except ValidationError:
            return None

    def missing(self) -> list[str]:
        """The titles of needed fields that are empty."""
        fields = self._model.model_fields.items()
        return [field.title or name for name, field in fields if field.is_required() and name not in self._given()]

    def _given(self) -> dict[str, object]:
        return {name: value for name, value in self._values.items() if value is not None}

    def _add_row(self, grid: QGridLayout, name: str, field: FieldInfo) -> None:
        kind, at, title = _plain_type(field.annotation), grid.rowCount(), field.title or name
        editor: QLineEdit | QCheckBox | QComboBox
        if kind is bool:
            editor = QCheckBox(title)
            editor.toggled.connect(lambda on: self._take(name, on))
            grid.addWidget(editor, at, 0, 1, 3)
        else:
            if get_origin(kind) is Literal:
                editor = _Choice()
                editor.addItems(get_args(kind))
                editor.currentTextChanged.connect(lambda text: self._take(name, text))
            else:
                editor = self._line_edit(name, field, kind)
            caption = label(title)
            caption.setToolTip(tip(field.description or title))
            grid.addWidget(caption, at, 0)
            grid.addWidget(editor, at, 1)
            unit = "" if kind is str else unit_of(name)
            grid.addWidget(self._browser(name, title) if kind is Path else label(unit, "hint"), at, 2)
        editor.setToolTip(tip(field.description or title))
        editor.setAccessibleName(title)
        self.editors[name] = editor

    def _line_edit(self, name: str, field: FieldInfo, kind: Any) -> QLineEdit:
        editor = QLineEdit()
        editor.setMinimumWidth(56)
        editor.setPlaceholderText("needed" if field.is_required() else _as_text(field.default) or "not set")

        def finish() -> None:
            if editor.isModified() or editor.text() != _as_text(self._values.get(name)):
                editor.setModified(False)
                self._take(name, _from_text(editor.text().strip(), kind) if editor.text().strip() else None)

        editor.editingFinished.connect(finish)
        return editor

    def _browser(self, name: str, title: str) -> QToolButton:
        def choose() -> None:
            if path := dialogs.file_to_open(self, title, dialogs.FILES_BY_SETTING.get(name, dialogs.TABLE_FILES)):
                self.set_values({name: path})
                self._take(name, path)

        browse = QToolButton()
        browse.setText("…")
        browse.setToolTip("Choose a file")
        browse.clicked.connect(choose)
        return browse

    def _take(self, name: str, value: object) -> None:
        self._values[name] = value
        self._check()
        self.touched.emit()
        if (settings := self.value()) is not None:
            self.edited.emit(settings)

    def _check(self) -> None:
        """An empty field is not yet a mistake; its placeholder says that it is needed."""
        wrong, text = set(), ""
        try:
            self._model(**self._given())
        except ValidationError as error:
            problems = [problem for problem in error.errors() if problem["type"] != "missing"]
            wrong = {problem["loc"][0] for problem in problems if problem["loc"]}
            text = _in_titles(problems, self._model) if problems else ""
        for name, editor in self.editors.items():
            is_named = re.search(rf"\b{re.escape(editor.accessibleName())}\b", self._objection)
            set_role(editor, "problem" if name in wrong or is_named else "")
        self.problem.setText(text)
        self.problem.setVisible(bool(text))


def _in_titles(problems: Sequence[Mapping[str, Any]], model: type[Settings]) -> str:
    """The settings file's message, with each key replaced by the title that the form shows."""
    text = sentences(problems, model)
    for name, field in model.model_fields.items():
        if "_" in name or text.startswith(name):
            text = re.sub(rf"\b{name}\b(\.\d+)?", field.title or name, text)
    return text[:1].upper() + text[1:]
