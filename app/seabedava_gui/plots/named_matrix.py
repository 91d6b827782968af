"""A small square matrix of numbers from −1 to 1, with its rows and columns named and each number written out."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg

from seabedava.arrays import Array
from seabedava_gui.plots.matrix import MatrixPlot, Scale, shade
from seabedava_gui.theme import DARK, LIGHT, colours
from seabedava_gui.widgets import tip

_DARK_BEYOND = 0.6


class NamedMatrix(MatrixPlot):
    def __init__(self, names: Sequence[str], quantity: str, hint: str, x_label: str = "", y_label: str = "") -> None:
        super().__init__(x_label, y_label)
        self.values = np.full((len(names), len(names)), np.nan)
        self._signed = Scale(quantity, -1, 1, is_signed=True)
        self.setToolTip(tip(hint))
        self.view.setMouseEnabled(False, False)
        for side in ("bottom", "left"):
            self.item.getAxis(side).setTicks([list(enumerate(names))])
            self.item.getAxis(side).setStyle(tickLength=0)
        self._numbers = {at: pg.TextItem(anchor=(0.5, 0.5)) for at in np.ndindex(self.values.shape)}
        for (row, column), number in self._numbers.items():
            number.setPos(column, row)
            self.addItem(number)

    def set_matrix(self, values: Array, title: str) -> None:
        """NaN is shown as a dash."""
        self.values = values
        self.set_cells(shade(values, self._signed), self._signed)
        self.set_title(title)
        for at, number in self._numbers.items():
            if np.isnan(value := values[at]):
                number.setText("–", colours().ink)
            else:
                number.setText(f"{value:z.2f}".replace("-", "−"), DARK.ink if abs(value) > _DARK_BEYOND else LIGHT.ink)
