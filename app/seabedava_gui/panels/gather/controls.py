"""The gather viewer's switches, and their keys."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLayout, QSpinBox, QToolButton, QWidget

from seabedava.arrays import Array
from seabedava.processing.sorting import Sort
from seabedava_gui.panels.gather.plot import DIRECT, LIMITS, MULTIPLE, OVERLAYS, PICKS
from seabedava_gui.plots.look_controls import LookControls
from seabedava_gui.theme import colours
from seabedava_gui.widgets import STRETCH, action, label, row, tip

_SORTS = {
    Sort.SHOT: ("S", "The traces of one shot"),
    Sort.MIDPOINT: ("M", "The traces of one midpoint bin, by offset"),
    Sort.OFFSET: ("O", "One channel of every shot: a section along the line"),
    Sort.ANGLE: ("A", "The traces of one midpoint bin, by their angle at the seabed. Needs a run"),
}
_OVERLAY_HINTS = {
    PICKS: "Where the seabed's reflection begins on each trace, and whether the inversion uses it. Needs a run.",
    DIRECT: "When the wave straight through the water should arrive, by the survey's geometry and velocity.",
    MULTIPLE: "When the first seabed multiple should arrive, by the picked depths. Needs a run.",
    LIMITS: "The inversion's angle range. The seabed's reflection leaves the range where it crosses this curve.",
}


class Controls(QObject):
    changed = Signal()  # which traces are shown, or how they are read
    overlays_changed = Signal()
    stepped = Signal(int)
    number_typed = Signal(int)

    def __init__(self, owner: QWidget, zoom_to_seabed: Callable[[], object], show_all: Callable[[], object]) -> None:
        super().__init__(owner)
        self._owner = owner
        self.look = LookControls(owner)
        self.sorts = {sort: action(owner, sort.value, self.changed.emit, *_SORTS[sort]) for sort in Sort}
        group = QActionGroup(self)
        for one in self.sorts.values():
            one.setCheckable(True)
            group.addAction(one)
        self.sorts[Sort.SHOT].setChecked(True)
        self.pool = self._switch("Pool bins", "B", "Add the neighbouring bins that the inversion may pool")
        self.flatten = self._switch("Flatten", "F", "Shift each trace so that the seabed is at zero. Needs a run")
        self.raw = self._switch("Raw", "R", "Show the traces as recorded, without the flow")
        self.spectrum = self._switch("Spectrum", "P", "The spectrum of a box on the gather")
        for switch in (self.pool, self.flatten, self.raw):
            switch.clicked.connect(self.changed)
        self.previous = action(owner, "◀", lambda: self.stepped.emit(-1), "Left", "Previous gather")
        self.next = action(owner, "▶", lambda: self.stepped.emit(1), "Right", "Next gather")
        self.zoom = action(owner, "Seabed", zoom_to_seabed, "Z", "Zoom to the seabed")
        self.whole = action(owner, "All", show_all, "Home", "Show the whole record")
        self.number_name = label()
        self.number = QSpinBox()
        self.number.setKeyboardTracking(False)
        self.number.setButtonSymbols(QSpinBox.ButtonSymbols.NoButtons)
        self.number.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.number.setFixedWidth(self.number.fontMetrics().horizontalAdvance("0" * 8))
        self.number.setToolTip(tip("Type a number and press Enter to go there"))
        self.number.valueChanged.connect(self.number_typed)
        self.overlays = {name: _check_box(name, _OVERLAY_HINTS[name]) for name in OVERLAYS}
        for box in self.overlays.values():
            box.setChecked(True)
            box.toggled.connect(self.overlays_changed)

    @property
    def sort(self) -> Sort:
        return next(sort for sort, one in self.sorts.items() if one.isChecked())

    @property
    def wanted_overlays(self) -> set[str]:
        return {name for name, box in self.overlays.items() if box.isChecked()}

    def allow(self, has_result: bool, pooled_bins: int) -> None:
        """Grey out what cannot be shown."""
        if not has_result:
            self.flatten.setChecked(False)
            if self.sort is Sort.ANGLE:
                self.sorts[Sort.MIDPOINT].setChecked(True)
        for control in (self.sorts[Sort.ANGLE], self.flatten, self.overlays[PICKS], self.overlays[MULTIPLE]):
            control.setEnabled(has_result)
        self.pool.setEnabled(self.sort.is_by_bin and pooled_bins > 1)

    def show_number(self, name: str, numbers: Array, index: int) -> None:
        self.number_name.setText(name)
        with QSignalBlocker(self.number):
            self.number.setRange(int(numbers.min()), int(numbers.max()))
            self.number.setValue(int(numbers[index]))
        self.previous.setEnabled(index > 0)
        self.next.setEnabled(index < len(numbers) - 1)

    def top_row(self) -> QLayout:
        buttons, use = [_tool(one) for one in self.sorts.values()], colours()
        for one in buttons:
            one.setStyleSheet(
                f"QToolButton {{ border: 1px solid {use.rule}; padding: 3px 4px; }}"
                f"QToolButton:checked {{ background: {use.primary}; color: {use.paper}; }}"
            )
        sorts = row(*buttons)
        sorts.setSpacing(0)
        self.number_name.setMinimumWidth(self.number_name.fontMetrics().horizontalAdvance("Channel") + 10)
        self.number_name.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        stepping = self.number_name, _tool(self.previous), self.number, _tool(self.next)
        switches = self.pool, self.flatten, self.raw, self.spectrum
        zoom = label("Zoom"), _tool(self.zoom), _tool(self.whole)
        return row(sorts, *stepping, STRETCH, *switches, STRETCH, *zoom)

    def display_grid(self) -> QLayout:
        look, grid = self.look, QGridLayout()
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(1, 1)
        parts = {
            "Draw": row(look.drawing),
            "Colours": row(look.colour_map),
            "Clip": row(look.clip),
            "Gain": row(look.gain, look.gain_text),
        }
        for at, (title, part) in enumerate(parts.items()):
            grid.addWidget(label(title), at, 0)
            grid.addLayout(part, at, 1)
        return grid

    def overlay_grid(self) -> QLayout:
        grid = QGridLayout()
        grid.setVerticalSpacing(2)
        for at, box in enumerate(self.overlays.values()):
            grid.addWidget(box, at // 2, at % 2)
        return grid

    def _switch(self, text: str, key: str, hint: str) -> QCheckBox:
        box = _check_box(text, f"{hint} ({key})")
        action(self._owner, text, box.click, key)
        return box


def _check_box(text: str, hint: str) -> QCheckBox:
    box = QCheckBox(text)
    box.setToolTip(tip(hint))
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return box


def _tool(of: QAction) -> QToolButton:
    made = QToolButton()
    made.setDefaultAction(of)
    return made
