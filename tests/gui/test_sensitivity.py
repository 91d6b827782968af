import numpy as np
import pytest
from PySide6.QtCore import Qt

from seabedava.bin_fit import fit_bin, with_angles
from seabedava_gui.document import Document
from seabedava_gui.panels.sensitivity import SensitivityPanel
from seabedava_gui.panels.sensitivity.source import Source


@pytest.fixture
def enter(qtbot):
    def type_in(panel, name, text):
        editor = panel.controls.editors[name]
        editor.selectAll()
        qtbot.keyClicks(editor, text)
        qtbot.keyClick(editor, Qt.Key.Key_Return)

    return type_in


def test_without_a_line_every_view_follows_keys_and_sliders(shown, qtbot, enter):
    panel = shown(SensitivityPanel(Document()))
    enter(panel, "max_angle_deg", "31")
    qtbot.keyClick(panel.controls.sliders["max_angle_deg"], Qt.Key.Key_Left)
    assert panel.sentence.text() == "To 30° only impedance is resolved."
    for index in range(panel.tabs.count() - 1):
        panel.tabs.setCurrentIndex(index)
        panel.grab()
        assert panel.view.case.settings.max_angle_deg == 30
    assert "−22.8 and −49.7 dB, and the condition number is 305" in panel.singular.caption.text()
    panel.tabs.setCurrentWidget(panel.along_line)
    assert "Add a line" in panel.along_line.caption.text()
    panel.sources.setCurrentIndex(Source.BIN)
    assert panel.sentence.text() == "There is no bin to analyse."
    panel.sources.setCurrentIndex(Source.TYPED)
    assert panel.controls.editors["max_angle_deg"].text() == "30"
    assert panel.minimumSizeHint().width() <= 1000
    assert panel.minimumSizeHint().height() <= 520


@pytest.mark.parametrize(("name", "text", "named"), [("vs_m_s", "1500", "too high"), ("vp_m_s", "1.7", "write 1700")])
def test_an_impossible_model_is_named_and_fades_the_plots(shown, qtbot, enter, name, text, named):
    panel = shown(SensitivityPanel(Document()))
    enter(panel, name, text)
    assert named in panel.controls.problem.text()
    assert "resolved" not in panel.sentence.text()
    assert panel.view.plots[0].view.childGroup.opacity() < 0.5
    qtbot.mouseClick(panel.reset, Qt.MouseButton.LeftButton)
    assert panel.view.plots[0].view.childGroup.opacity() == 1


def test_the_bin_is_told_by_its_real_intervals_at_any_angle(document, shown, settle, qtbot, enter):
    panel, index = shown(SensitivityPanel(document)), document.selection.bin
    panel.sources.setCurrentIndex(Source.BIN)
    settle(document)

    def vp_to(max_angle_deg):
        row = fit_bin(document.result, index, with_angles(document.processing.inversion, 0, max_angle_deg)).row
        return f"Vp {np.floor(row.low95[0]):.0f}–{np.ceil(row.high95[0]):.0f} m/s"

    assert vp_to(60) in panel.evidence.text()
    enter(panel, "max_angle_deg", "30")
    assert "resolved" not in panel.sentence.text()
    qtbot.waitUntil(lambda: "resolved" in panel.sentence.text())
    assert vp_to(30) in panel.evidence.text()
    enter(panel, "vs_m_s", "500")
    assert "not the bin's" in panel.sentence.text()
    qtbot.mouseClick(panel.next_bin, Qt.MouseButton.LeftButton)
    qtbot.waitUntil(lambda: f"CDP {document.geometry.bins.cdp[index + 1]}," in panel.evidence.text())
    assert panel.case.settings.max_angle_deg == 30
    enter(panel, "max_angle_deg", "3")
    panel.tabs.setCurrentWidget(panel.singular)
    assert "fewer than three angles" in panel.singular.caption.text()
    qtbot.waitUntil(lambda: "cannot be inverted" in panel.sentence.text())
    document.select_bin(0)
    qtbot.waitUntil(lambda: "has no fit" in panel.evidence.text())
    assert panel.case is None


def test_the_line_is_inverted_again_and_a_cancel_can_be_taken_back(document, shown, settle, qtbot):
    panel = shown(SensitivityPanel(document))
    view = panel.along_line
    panel.tabs.setCurrentWidget(view)
    document.jobs.cancel_titled()
    settle(document)
    assert "has not been inverted" in view.caption.text()
    qtbot.mouseClick(view.again, Qt.MouseButton.LeftButton)
    settle(document)
    assert view.matrices[0].values[0, 2] < -0.8
    view.kind.setCurrentIndex(1)
    assert view.matrices[1].values[0, 2] > 0.5  # two sediments, of which the faster is the denser
    assert "Geology" in view.caption.text()
