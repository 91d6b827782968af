import numpy as np
import pytest

from seabedava_gui.plots.matrix import MatrixPlot, Scale, shade
from seabedava_gui.theme import colours


@pytest.mark.parametrize("suffix", ["png", "svg"])
def test_cells_are_told_apart_and_the_map_can_be_saved(shown, mouse, tmp_path, suffix):
    plot, scale, at = shown(MatrixPlot("Shot", "Channel")), Scale("Rpp", 0, 1), np.arange(6)[None]
    plot.set_cells(shade(np.array([[0, 1, 1, np.nan, 1, 1]]), scale, at == 2, at == 4, at == 5), scale)
    picture = plot.grab().toImage()
    seen = [
        {picture.pixelColor(mouse.pixel(plot, x + dx, 0)).name() for dx in np.linspace(0, 0.2, 30)} for x in range(6)
    ]
    assert [len(shades) for shades in seen] == [1, 1, 1, 1, 2, 1]
    assert len(set.union(*seen)) == 7
    assert seen[4:] == [{colours().rejected, colours().ink}, {colours().paper}]
    plot.save_picture(tmp_path / f"map.{suffix}")
    assert (tmp_path / f"map.{suffix}").stat().st_size > 1000
