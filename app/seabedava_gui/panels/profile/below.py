"""The way from a place on the profile to the column beneath it."""

from PySide6.QtWidgets import QPushButton

from seabedava.qc.flags import RowFlag, has
from seabedava_gui.document import Document
from seabedava_gui.widgets import set_role, tip


def bins_with_columns(document: Document) -> list[int]:
    count = len(document.geometry.bins.cdp) if document.geometry else 0
    return [one.cdp - 1 for one in document.project.columns_of(document.selection.line or "") if one.cdp <= count]


class BelowButton(QPushButton):
    def __init__(self, document: Document) -> None:
        super().__init__(autoDefault=False)
        self._document = document
        self.setToolTip(tip("The layers under the selected place, by waveform inversion (W)"))
        self.clicked.connect(lambda: document.panel_wanted.emit("waveform"))

    def refresh(self) -> None:
        """It stands out where the profile cannot tell a thin layer from what lies under it."""
        result, index = self._document.result, self._document.selection.bin
        is_thin = result is not None and bool(has(result.profile.flags[index], RowFlag.THIN_LAYER))
        has_column = index in bins_with_columns(self._document)
        wanted = "Resolve the thin layer here" if is_thin else "Look below the seabed here"
        self.setText("Show the column here" if has_column else wanted)
        set_role(self, "primary" if is_thin and not has_column else "")

    def go_to(self, index: int) -> None:
        self._document.select_bin(index)
        self.click()
