"""The panel's part of the self-test."""

from typing import TYPE_CHECKING

from seabedava_gui.panels.panel import Tour, expect
from seabedava_gui.panels.sensitivity.source import Source

if TYPE_CHECKING:
    from seabedava_gui.panels.sensitivity.panel import SensitivityPanel

_VP, _VS, _DENSITY = range(3)


def tour(panel: "SensitivityPanel") -> Tour:
    yield from _typed(panel)
    panel.sources.setCurrentIndex(Source.SOLIDS)
    yield "sensitivity-solids"
    expect(panel.case and panel.case.upper.vs_m_s, "the upper medium is a solid")
    panel.sources.setCurrentIndex(Source.BIN)
    panel.tabs.setCurrentWidget(panel.error_maps)
    yield "sensitivity-bin"
    expect("CDP" in panel.evidence.text() and panel.case, "the selected bin is analysed")
    panel.tabs.setCurrentWidget(panel.along_line)
    yield "sensitivity-line"
    expect(panel.along_line.matrices[0].values[_VP, _DENSITY] < -0.8, "Vp and density trade off with narrow angles")
    panel.sources.setCurrentIndex(Source.TYPED)
    panel.tabs.setCurrentIndex(0)


def _typed(panel: "SensitivityPanel") -> Tour:
    yield "sensitivity-amplitude"
    expect(len(panel.variation.amplitudes[0].curves[0].getData()[0]), "the amplitudes are drawn")
    for view, name in ((panel.error_curves, "error"), (panel.error_maps, "maps"), (panel.jacobian, "jacobian")):
        panel.tabs.setCurrentWidget(view)
        yield f"sensitivity-{name}"
        expect(view.case is panel.case, f"the view {view.title} is drawn")
    panel.tabs.setCurrentWidget(panel.resolution)
    yield "sensitivity-resolution"
    narrow, wide = (matrix.values[_VS, _VS] for matrix in panel.resolution.resolutions)
    expect(narrow < wide, "wide angles resolve Vs better")
    panel.tabs.setCurrentWidget(panel.singular)
    angle = panel.controls.sliders["max_angle_deg"]
    angle.setValue(angle.value() - 30)
    yield "sensitivity"
    expect(panel.sentence.text() == "To 30° only impedance is resolved.", "the sentence follows the slider")
    panel.reset.click()
