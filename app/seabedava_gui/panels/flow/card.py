"""One step of the flow: its switch, what it does to amplitudes, its form, and anything wrong with it."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QFrame, QLineEdit, QToolButton

from seabedava.processing.step import Step
from seabedava.settings import unit_of
from seabedava_gui.forms import SettingsForm
from seabedava_gui.overrides import called_by_qt
from seabedava_gui.theme import colours
from seabedava_gui.widgets import STRETCH, column, label, row, tip

_KEEP_CAPITALS = "NMO", "Kirchhoff"


class StepCard(QFrame):
    """Its form lives as long as it does, so what was typed stays until the step itself changes."""

    chosen = Signal()
    edited = Signal(object)  # the step with its new settings
    switched = Signal(bool)
    moved = Signal(int)
    removed = Signal()

    def __init__(self, kind: type[Step]) -> None:
        super().__init__()
        self.kind = kind
        self.step: Step | None = None  # None until its settings first make a step
        self.form = SettingsForm(kind)
        self.form.edited.connect(self.edited)
        self.switch = QCheckBox()
        self.switch.setAccessibleName(f"Use {kind.display_name()}")
        self.switch.setToolTip(tip("A step that is off stays in the flow, unused"))
        self.switch.clicked.connect(self.switched)
        self.up = _tool("▲", "Move it earlier (Alt+Up)", lambda: self.moved.emit(-1))
        self.down = _tool("▼", "Move it later (Alt+Down)", lambda: self.moved.emit(1))
        self.remove = _tool("✕", "Remove it (Delete)", self.removed.emit)
        self.title, self.badge = label(role="heading"), label(wrap=True)
        self.summary, self.objection = label(role="hint", wrap=True), label(role="problem", wrap=True)
        self._about = label(kind.purpose, "hint", wrap=True)
        cost = (
            "After a change the line must be run again"
            if kind.effect.is_seen_by_rpp
            else "The profile does not depend on it"
        )
        self.badge.setToolTip(tip(f"{kind.effect.value.capitalize()}. {cost}."))
        heading = row(self.switch, self.title, STRETCH, self.up, self.down, self.remove)
        heading.setSpacing(4)
        parts = column(heading, self.badge, self.summary, self._about, self.form, self.objection, margin=7)
        parts.setSpacing(3)
        self.setLayout(parts)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.set_open(False)

    @property
    def name_in_a_sentence(self) -> str:
        name = self.kind.display_name()
        return name if name.startswith(_KEEP_CAPITALS) else name.lower()

    def set_step(self, step: Step) -> None:
        if self.step is not None and step.model_copy(update={"enabled": self.step.enabled}) == self.step:
            self.form.set_values({"enabled": step.enabled})
        else:
            self.form.set_value(step)
            self.summary.setText("  ·  ".join(self._settings_in_words()))
        self.step = step

    def set_place(self, index: int, count: int, objection: str, misplaced: str) -> None:
        effect, step = self.kind.effect, self.step
        is_on = step is not None and step.enabled
        self.title.setText(f"{index + 1}. {self.kind.display_name()}")
        self.switch.setChecked(is_on)
        self.switch.setEnabled(step is not None)
        self.up.setEnabled(index > 0)
        self.down.setEnabled(index < count - 1)
        reach = f"{'●' if effect.is_seen_by_rpp else '○'} {effect.on_rpp}"
        state = reach if is_on else "Switched off" if step else "Not in the flow until its settings are given"
        self.badge.setText(f"{self.kind.on_amplitudes()}\n{state}")
        colour = colours().faint if not is_on else colours().primary if effect.is_seen_by_rpp else colours().ink
        _restyle(self.badge, f"color: {colour}")
        faults = {"It does not suit this line.": objection, "It is out of place.": misplaced}
        self.objection.setText("\n".join(f"⚠ {what} {why}" for what, why in faults.items() if why))
        self.objection.setVisible(bool(objection or misplaced))
        self.form.mark(objection)

    def set_open(self, is_open: bool) -> None:
        """A closed card shows its form only while that holds a mistake."""
        has_form = is_open or self.step is None or self.form.value() is None
        self.form.setVisible(has_form)
        self._about.setVisible(is_open and bool(self.kind.purpose))
        self.summary.setVisible(not has_form and bool(self.summary.text()))
        edge = f"2px solid {colours().primary}" if is_open else f"1px solid {colours().rule}; margin: 1px"
        _restyle(self, f"StepCard {{ border-radius: 4px; border: {edge}; }}")

    def start_typing(self) -> None:
        next((one for one in self.form.editors.values() if isinstance(one, QLineEdit)), self).setFocus()

    @called_by_qt
    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.chosen.emit()

    def _settings_in_words(self) -> list[str]:
        words = []
        for name, editor in self.form.editors.items():
            title = self.kind.model_fields[name].title or name
            if isinstance(editor, QCheckBox):
                words += [title] * editor.isChecked()
            elif text := editor.currentText() if isinstance(editor, QComboBox) else editor.text():
                words.append(f"{title} {text if len(text) < 24 else text[:22] + '…'} {unit_of(name)}".strip())
        return [one.replace(" ", "\N{NO-BREAK SPACE}") for one in words]


def _restyle(widget: QFrame, sheet: str) -> None:
    if widget.styleSheet() != sheet:
        widget.setStyleSheet(sheet)


def _tool(text: str, hint: str, on_click: Callable[[], object]) -> QToolButton:
    made = QToolButton(autoRaise=True)
    made.setText(text)
    made.setToolTip(tip(hint))
    made.setFocusPolicy(Qt.FocusPolicy.StrongFocus)  # taking the focus hands in what is being typed
    made.clicked.connect(lambda: on_click())
    return made
