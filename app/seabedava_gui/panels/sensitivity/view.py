"""What the panel's views have in common."""

from typing import ClassVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QGridLayout, QSizePolicy, QWidget

from seabedava.sensitivity.case import Case
from seabedava_gui.plots.items import DASHED, DOTTED, SOLID
from seabedava_gui.plots.plot import Plot
from seabedava_gui.theme import colours
from seabedava_gui.widgets import STRETCH, column, label, row, tip

NAMES = ("Vp", "Vs", "Density")
UNITS = ("m/s", "m/s", "kg/m³")
LABELS = tuple(f"{name} ({unit})" for name, unit in zip(NAMES, UNITS, strict=True))

_STALE_OPACITY = 0.25


def three_looks() -> list[tuple[str, Qt.PenStyle]]:
    use = colours()
    return [(use.primary, SOLID), (use.rejected, DASHED), (use.ink, DOTTED)]


def range_names(case: Case) -> list[str]:
    narrow_deg, wide_deg = case.ranges_deg
    return [f"Narrow, to {narrow_deg:g}°", f"Wide, to {wide_deg:g}°"]


class View(QWidget):
    """Subclasses make their plots in `build`, which waits until the view is first in front, and fill them in `draw`."""

    title: ClassVar[str]
    hint: ClassVar[str]

    def __init__(self) -> None:
        super().__init__()
        self.caption = label(role="hint", wrap=True)
        self.plots: list[Plot] = []
        self.case: Case | None = None
        self.header = row()

    def show_case(self, case: Case) -> None:
        if not self.plots:
            self.build()
        if case is not self.case:
            self.case = case
            self.draw(case)
            for plot in self.plots:
                plot.view.prepareForPaint()  # left until the paint, a new range would ask for a second one

    def build(self) -> None:
        raise NotImplementedError

    def draw(self, case: Case) -> None:
        raise NotImplementedError

    def fade(self, is_stale: bool) -> None:
        for plot in self.plots:
            plot.view.childGroup.setOpacity(_STALE_OPACITY if is_stale else 1)
        self.caption.setEnabled(not is_stale)

    def add_choice(self, title: str, hint: str, choices: list[str]) -> QComboBox:
        """Above the plots. A new choice draws the view again."""
        choice = QComboBox()
        choice.addItems(choices)
        choice.setToolTip(tip(hint))
        choice.setAccessibleName(title)
        choice.currentIndexChanged.connect(self.redraw)
        self.header = row(label(title), choice, STRETCH)
        return choice

    def redraw(self) -> None:
        if self.case is not None:
            self.draw(self.case)

    def arrange(self, *rows: list[Plot] | tuple[Plot, ...]) -> None:
        """Rows of one, two or three plots, which share the room evenly."""
        grid = QGridLayout()
        grid.setSpacing(2)
        for at, plots in enumerate(rows):
            grid.setRowStretch(at, 1)
            for index, plot in enumerate(plots):
                plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
                grid.addWidget(plot, at, index * 6 // len(plots), 1, 6 // len(plots))
            self.plots += plots
        # Of one height, or the plots would jump as its words change.
        self.caption.setFixedHeight(3 * self.fontMetrics().lineSpacing() + 2)
        self.caption.setAlignment(Qt.AlignmentFlag.AlignTop)
        layout = column(self.header, grid, self.caption, margin=6)
        layout.setStretch(1, 1)
        self.setLayout(layout)
