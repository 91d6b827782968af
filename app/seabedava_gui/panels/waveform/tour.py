"""The panel's part of the self-test."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from seabedava.column import Evolution, WaveformSettings
from seabedava.waveform.tables import LAYERS
from seabedava_gui.panels.panel import Tour, expect
from seabedava_gui.panels.waveform import outlets

if TYPE_CHECKING:
    from seabedava_gui.panels.waveform.panel import WaveformPanel

_STAGE = Evolution(individuals=16, generations=10, mutation=0.1, crossover=0.4)
SMALL = WaveformSettings(depth_m=12, layer_m=2, max_angle_deg=45, runs=2, stage_one=_STAGE, stage_two=_STAGE)


def tour(panel: "WaveformPanel") -> Tour:
    document, launcher, steps = panel.document, panel.launcher, panel.document.undo_stack.index()
    expect("will take about" in launcher.message.text(), f"the usual settings suit, and not: {launcher.message.text()}")
    panel.settings.set_value(SMALL)
    panel.settings.edited.emit()
    panel.views.setCurrentIndex(panel.views.count() - 1)
    yield "waveform-settings"
    launcher.start.click()
    expect(launcher.cancel.isVisible(), f"the inversion starts, and not: {launcher.message.text()}")
    yield "waveform"
    column, result = panel.column, document.result
    expect(column and "poor_fit" not in column.flags, "the column fits")
    assert column is not None
    assert result is not None
    seabed_m_s = result.profile.value[document.selection.bin, 0]
    expect(abs(column.vp_m_s.median[0] / seabed_m_s - 1) < 0.05, "its top agrees with the profile")
    for at, name in enumerate(("gathers", "misfit"), 1):
        panel.views.setCurrentIndex(at)
        yield f"waveform-{name}"
    panel.views.setCurrentIndex(0)
    with tempfile.TemporaryDirectory() as folder:
        outlets.export(document, column, path := Path(folder) / LAYERS)
        expect(len(path.read_bytes().splitlines()) == 1 + SMALL.layer_count, "the layers are exported")
    document.undo_stack.setIndex(steps)
    yield ""
    expect(panel.column is None and "done before" in launcher.message.text(), "undo removes it, and its runs are kept")
