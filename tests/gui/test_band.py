import numpy as np
import pytest
from PySide6.QtGui import QColor

from seabedava_gui.plots.band import Band, Style
from seabedava_gui.plots.plot import Plot


@pytest.fixture
def painted(shown, mouse):
    """Draw a band about these values, and tell whether there is ink at a place."""

    def paint(value, style=None, inverted=False):
        plot = shown(Plot("x", "y"))
        plot.view.setRange(xRange=(-1, len(value)), yRange=(0, 10), padding=0)
        plot.view.invertY(inverted)
        band = Band(plot, style or Style("#ff0000", opacity=0.5))
        band.set_data(np.arange(len(value), dtype=float), value, value - 1, value + 1, cell=1)
        image = plot.grab().toImage()
        return lambda x, y, right_px=0: (
            QColor(image.pixel(mouse.pixel(plot, x, y).x() + right_px, mouse.pixel(plot, x, y).y())).green() < 235
        )

    return paint


@pytest.mark.parametrize("inverted", [False, True])
def test_nan_leaves_a_gap_and_a_point_between_two_gaps_shows(painted, inverted):
    ink = painted(np.array([3, 3, np.nan, 3, np.nan, 3]), inverted=inverted)
    assert [ink(x, 3.5) for x in range(6)] == [True, True, False, True, False, True]
    assert not ink(3, 4.5)


def test_a_spike_survives_among_more_points_than_pixels(painted):
    value = np.full(4400, 3.0)
    value[2001] = 8
    ink = painted(value)
    assert any(ink(2001, 6, right_px) for right_px in (-1, 0, 1))
    assert not ink(1900, 6)


def test_a_bound_has_no_curve(painted):
    ink = painted(np.full(5, 5.0), Style("#ff0000", opacity=0, is_bound=True))
    assert not any(ink(2, y) for y in np.linspace(4.8, 5.2, 30))
    assert any(ink(2, 5.97, right_px) for right_px in range(14))
