"""The method of inversion, which all lines share."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QWidget

from seabedava.inversion.settings import NEAR_ANGLE_LIMITS_DEG
from seabedava.settings import changed
from seabedava_gui.document import Document
from seabedava_gui.panels.ava.wording import METHODS
from seabedava_gui.widgets import STRETCH, holding, label, row, tip


class MethodChoice(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.method = QComboBox()
        self.method.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # or it would keep the panel's arrow keys
        self.method.setToolTip(tip("How every line's values are found. The intervals are the data's own."))
        for at, (name, (title, hint)) in enumerate(METHODS.items()):
            self.method.addItem(title, name)
            self.method.setItemData(at, tip(hint), Qt.ItemDataRole.ToolTipRole)
        self.near_angle = QDoubleSpinBox(decimals=1, suffix="°")
        self.near_angle.setKeyboardTracking(False)
        self.near_angle.setRange(*NEAR_ANGLE_LIMITS_DEG)
        self.near_angle.setToolTip(
            tip("The straight line is fitted up to this angle. The Two-step tab shows its effect.")
        )
        self._near = holding(row(label("Near range to"), self.near_angle))
        self.setLayout(row(label("Method"), self.method, self._near, STRETCH))
        self.method.currentIndexChanged.connect(
            lambda: self._set(f"invert by {self.method.currentText()}", method=self.method.currentData())
        )
        self.near_angle.valueChanged.connect(
            lambda deg: self._set(f"set the near range to {deg:g}°", near_angle_deg=deg)
        )

    def follow(self) -> None:
        settings = self._document.processing.inversion
        with QSignalBlocker(self.method), QSignalBlocker(self.near_angle):
            self.method.setCurrentIndex(self.method.findData(settings.method))
            self.near_angle.setValue(settings.near_angle_deg)
        self._near.setVisible(settings.is_two_step)

    def _set(self, text: str, **values: object) -> None:
        self._document.change_processing(text, inversion=changed(self._document.processing.inversion, **values))
