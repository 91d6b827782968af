"""The bin's quality in plain words, and its properties from narrow and wide angles side by side."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QScrollArea, QWidget

from seabedava.bin_fit import BinFit, preset_of
from seabedava.inversion.settings import ANGLE_PRESETS_DEG
from seabedava.qc.flags import ROW_FLAG_MEANINGS, RowFlag
from seabedava_gui.panels.ava import wording
from seabedava_gui.theme import colours
from seabedava_gui.widgets import column, label, set_role, tip

_REASON_LINES = 4
_ROW_HINTS = (
    "P velocity, and its 95 % interval.",
    "S velocity, and its 95 % interval. Where the data do not limit it on both sides, only an upper bound.",
    "Bulk density, and its 95 % interval.",
    "Vp times density, and its 95 % interval.",
    "RMS residual in standard deviations: about 1 or less if the seabed explains the curve.",
)


class Verdict(QWidget):
    """Its height never changes, so that nothing jumps from bin to bin."""

    def __init__(self) -> None:
        super().__init__()
        self.quality, self.reasons = label(role="heading"), label(wrap=True)
        self.reasons.setAlignment(Qt.AlignmentFlag.AlignTop)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setWidget(self.reasons)
        scroll.setFixedHeight(_REASON_LINES * self.fontMetrics().lineSpacing() + 2)
        grid = QGridLayout()
        grid.setVerticalSpacing(1)
        grid.setHorizontalSpacing(7)
        for at, (title, hint) in enumerate(zip((*wording.LABELS, "Misfit"), _ROW_HINTS, strict=True)):
            grid.addWidget(caption := label(title), at + 2, 0)
            caption.setToolTip(tip(hint))
        grid.addWidget(label("95 % intervals", "hint"), 1, 0)
        self.columns = {name: _Column(grid, 1 + 2 * at) for at, name in enumerate((*ANGLE_PRESETS_DEG, "chosen"))}
        layout = column(self.quality, scroll, grid)
        layout.setSpacing(3)
        self.setLayout(layout)

    def show_fit(self, fit: BinFit, others: dict[str, BinFit]) -> None:
        quality, use = str(fit.row.quality), colours()
        self._headline(
            wording.QUALITIES[quality], {"good": use.primary, "suspect": use.suspect}.get(quality, use.rejected)
        )
        self.reasons.setText("\n".join(f"• {reason}" for reason in wording.reasons(fit)))
        in_use = preset_of(fit.settings) or "chosen"
        for name, cells in self.columns.items():
            cells.set_visible(name in ANGLE_PRESETS_DEG or name == in_use)
            cells.show_fit(name, fit if name == in_use else others.get(name), name == in_use)

    def _headline(self, text: str, colour: str) -> None:
        if text != self.quality.text():
            self.quality.setText(text)
            self.quality.setStyleSheet(f"QLabel {{ font-size: 11pt; }} QLabel:enabled {{ color: {colour}; }}")


class _Column:
    """One fit's numbers."""

    def __init__(self, grid: QGridLayout, at: int) -> None:
        self.title, self.role = label(role="heading"), label(role="hint")
        self.cells: list[tuple[QLabel, QLabel]] = [(label(), label(role="hint")) for _ in _ROW_HINTS]
        self._grid, self._at = grid, at
        self._is_visible: bool | None = None
        grid.addWidget(self.title, 0, at, 1, 2, Qt.AlignmentFlag.AlignHCenter)
        grid.addWidget(self.role, 1, at, 1, 2, Qt.AlignmentFlag.AlignHCenter)
        for row, (value, interval) in enumerate(self.cells, 2):
            value.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            grid.addWidget(value, row, at)
            grid.addWidget(interval, row, at + 1)

    def set_visible(self, visible: bool) -> None:
        if visible != self._is_visible:
            self._is_visible = visible
            for part in (self.title, self.role, *(part for pair in self.cells for part in pair)):
                part.setVisible(visible)
            self._grid.setColumnStretch(self._at, 2 * visible)
            self._grid.setColumnStretch(self._at + 1, 3 * visible)

    def show_fit(self, name: str, fit: BinFit | None, is_in_use: bool) -> None:
        """None while it is being fitted."""
        if fit is None:
            low_deg, high_deg = ANGLE_PRESETS_DEG.get(name, (0, 0))
            self.title.setText(f"{name.title()} {low_deg:g}–{high_deg:g}°")
            self.role.setText("…")
            texts = [("", "")] * len(self.cells)
        else:
            self.title.setText(f"{name.title()} {wording.angles(fit)}")
            self.role.setText(f"{'in use, ' if is_in_use else ''}{fit.row.quality}")
            self.role.setToolTip(
                tip("\n".join(ROW_FLAG_MEANINGS[flag] for flag in RowFlag(int(fit.row.flags))) or "No flags.")
            )
            texts = [wording.value_and_interval(fit, index) for index in range(len(wording.LABELS))]
            texts.append(
                (f"{fit.row.misfit:.2f}" if fit.is_solved else "–", wording.counted(int(fit.row.traces_used), "trace"))
            )
        for (value, interval), (value_text, interval_text) in zip(self.cells, texts, strict=True):
            value.setText(value_text)
            interval.setText(interval_text)
            set_role(value, "heading" if is_in_use else "")
