"""The tools above the plots, and between them the choice of map with a key to the marks."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QButtonGroup, QCheckBox, QComboBox, QLabel, QPushButton, QToolButton, QWidget

from seabedava.qa_maps import Quantity
from seabedava.seabed.edits import Place
from seabedava_gui.panels.picker.editor import Editor
from seabedava_gui.panels.picker.tools import Tool
from seabedava_gui.theme import colours
from seabedava_gui.widgets import STRETCH, action, button, label, row, tip

_QUANTITY_HINTS = {
    Quantity.RPP: "The measured reflection coefficient",
    Quantity.RESIDUAL: "Measured Rpp minus the curve of the seabed that was fitted to the trace's bin",
    Quantity.PICK_ERROR: "One standard deviation of the picked time, from the noise",
    Quantity.OFF_MOVEOUT: "The picked time minus that of a smooth seabed",
}


def places_of(shot: int, channel: int) -> list[Place]:
    """A trace, its channel and its shot."""
    return [Place.of_trace(shot, channel), Place(channels=(channel, channel)), Place(shots=(shot, shot))]


class Toolbar(QWidget):
    tool_chosen = Signal(Tool)

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._places: list[Place] = []
        self._group = QButtonGroup(self)
        self.tools = {tool: self._tool_button(tool) for tool in Tool}
        self.tools[Tool.PICK].setChecked(True)
        self.snap = self._switch("Snap", "S", "A dragged pick or a guide jumps to the onset of the arrival under it")
        self.flatten = self._switch("Flatten", "F", "Take the seabed's moveout out of the shot, to see picks closely")
        self.scope = QComboBox(minimumContentsLength=21)
        self.scope.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.scope.setToolTip(tip("The selected trace, its channel or its shot, or a stretch that you have marked"))
        self.reject = self._verdict("Reject", editor.reject, "Del", "Leave these traces out of the inversion")
        self.restore = self._verdict("Restore", editor.restore, "U", "Use these traces again")
        tools = (*self.tools.values(), self.snap, self.flatten)
        self.setLayout(row(*tools, STRETCH, self.scope, self.reject, self.restore))

    def offer(self, places: list[Place], choose_last: bool = False) -> None:
        """The kind of place stays chosen as the selection moves. When a mark goes, the least harmful is chosen."""
        index = len(places) - 1 if choose_last else self.scope.currentIndex()
        self._places = places
        self.scope.clear()
        self.scope.addItems([str(place).capitalize() for place in places])
        self.scope.setCurrentIndex(index if 0 <= index < len(places) else 0)

    def _tool_button(self, tool: Tool) -> QToolButton:
        name, key, hint = tool.value
        made = QToolButton()
        made.setText(name)
        made.setCheckable(True)
        made.setMinimumWidth(54)
        use = colours()
        made.setStyleSheet(
            f":checked {{ background: {use.ink}; color: {use.paper}; border-radius: 3px; padding: 3px }}"
        )
        made.setToolTip(action(self, name, made.click, key, hint).toolTip())
        made.clicked.connect(lambda: self.tool_chosen.emit(tool))
        self._group.addButton(made)
        return made

    def _switch(self, name: str, key: str, hint: str) -> QCheckBox:
        made = QCheckBox(name)
        made.setChecked(True)
        made.setToolTip(action(self, name, made.click, key, hint).toolTip())
        return made

    def _verdict(self, name: str, decide: Callable[[Place], None], key: str, hint: str) -> QPushButton:
        def on_chosen_place() -> None:
            decide(self._places[self.scope.currentIndex()])

        made = button(name, on_chosen_place)
        made.setToolTip(action(self, name, on_chosen_place, key, hint).toolTip())
        return made


class MapBar(QWidget):
    quantity_chosen = Signal(Quantity)

    def __init__(self) -> None:
        super().__init__()
        self.quantity = QComboBox()
        self.quantity.setToolTip(tip("What both maps show (Q goes to the next)"))
        for index, quantity in enumerate(Quantity):
            self.quantity.addItem(quantity)
            self.quantity.setItemData(index, tip(_QUANTITY_HINTS[quantity]), Qt.ItemDataRole.ToolTipRole)
        self.quantity.currentTextChanged.connect(lambda text: self.quantity_chosen.emit(Quantity(text)))
        action(self, "Next map", partial(_cycle, self.quantity), "Q")
        use = colours()
        marks = ("●", use.primary, "used"), ("○", use.primary, "beyond the angle range"), ("◆", use.manual, "by hand")
        key = QLabel(
            " &nbsp;".join(
                f"<span style='color:{colour}'>{sign}</span> {meaning}"
                for sign, colour, meaning in (*marks, ("✕ ▩", use.rejected, "left out"))
            )
        )
        key.setProperty("role", "hint")
        key.setToolTip(
            tip(
                "On the maps, hatched traces are left out, pale ones are beyond the angle range or out of date, and "
                "grey ones have no value."
            )
        )
        self.setLayout(row(label("Maps of"), self.quantity, STRETCH, key))


def _cycle(choice: QComboBox) -> None:
    choice.setCurrentIndex((choice.currentIndex() + 1) % choice.count())
