"""The velocity panel's row of buttons, with their keys."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QBoxLayout, QButtonGroup, QToolButton, QWidget

from seabedava_gui.document import Document
from seabedava_gui.panels.velocity.gather import View
from seabedava_gui.plots.look_controls import LookControls
from seabedava_gui.widgets import STRETCH, action, label, row


class Controls(QObject):
    changed = Signal()  # what is to be shown
    place_wanted = Signal(int)  # the picked place before (−1) or after (+1)

    def __init__(self, owner: QWidget, document: Document) -> None:
        super().__init__(owner)
        self._owner = owner
        self.back = self._tool("◀", "Left", "The picked place before", partial(self.place_wanted.emit, -1))
        self.on = self._tool("▶", "Right", "The next picked place", partial(self.place_wanted.emit, 1))
        action(owner, "Previous bin", lambda: document.step(bins=-1), "Shift+Left")
        action(owner, "Next bin", lambda: document.step(bins=1), "Shift+Right")
        self.place = label(role="heading")
        self.place.setMinimumWidth(self.place.fontMetrics().horizontalAdvance("CDP 00000"))
        self.adding = self._switch("Add picks", "A", "A click on the semblance adds a pick")
        self.intervals = self._switch("Interval velocities", "I", "Along the line, Dix's velocities in place of RMS")
        self.views = {view: self._switch(*view.value) for view in View}
        group = QButtonGroup(self)
        for one in self.views.values():
            group.addButton(one)
        self.views[View.FLAT].setChecked(True)
        self.look = LookControls(owner)
        self.look.clip.setCurrentText("98 %")  # the seabed is far stronger than what is picked
        self.look.gain.setMaximumWidth(100)

    @property
    def view(self) -> View:
        return next(view for view, one in self.views.items() if one.isChecked())

    def laid_out(self) -> QBoxLayout:
        look = self.look.drawing, label("Gain"), self.look.gain, self.look.gain_text
        place = self.back, self.on, self.place
        return row(*place, self.adding, self.intervals, STRETCH, *self.views.values(), STRETCH, *look)

    def _tool(self, text: str, key: str, hint: str, on_click: Callable[[], object]) -> QToolButton:
        made = QToolButton()
        made.setText(text)
        made.setToolTip(action(self._owner, text, made.click, key, hint).toolTip())
        made.clicked.connect(lambda: on_click())
        return made

    def _switch(self, text: str, key: str, hint: str) -> QToolButton:
        made = self._tool(text, key, hint, self.changed.emit)
        made.setCheckable(True)
        return made
