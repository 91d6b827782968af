import json

import numpy as np
import pytest
from PySide6.QtCore import Qt

from seabedava.processing.flow import Flow
from seabedava.settings import changed
from seabedava_gui import dialogs
from seabedava_gui.panels.contrasts.study import Study
from seabedava_gui.panels.section import SectionPanel

LEFT = Qt.MouseButton.LeftButton
BIN, BELOW_SEABED_MS = 45, 2000 * 32 / 1510  # the first zone's buried reflector


def test_a_horizon_is_marked_measured_sent_exported_and_undone(
    document, shown, settle, qtbot, mouse, monkeypatch, told, tmp_path
):
    panel = shown(SectionPanel(document))
    settle(document)
    view, bar, distance_m = panel.view, panel.bar, document.geometry.bins.distance_m
    view.plot.view.setXRange(20, 80, padding=0)
    for strip in (view.seabed.plots[0], view.horizon):
        assert abs(mouse.pixel(strip, distance_m[70], 0).x() - mouse.pixel(view.plot, 70, 0).x()) <= 1
    assert view.plot.distance.range == pytest.approx(distance_m[[20, 80]])
    mouse.click(view.horizon, distance_m[70], 0)
    assert document.selection.bin == 70

    seabed_ms = 1000 * panel.sections.scene.seabed_s[BIN]
    qtbot.keyClick(panel, Qt.Key.Key_M)
    mouse.click(view.plot, 60, seabed_ms)
    assert not document.record.horizons
    mouse.click(view.plot, BIN, seabed_ms + BELOW_SEABED_MS)
    settle(document)
    assert view.track.getData()[1][BIN] == pytest.approx(seabed_ms + BELOW_SEABED_MS, abs=1)
    assert panel.amplitudes.verdict.text().startswith("No sign of gas")
    before = panel.amplitudes.points.getData()[1]
    bar.form.editors["q"].selectAll()
    qtbot.keyClicks(bar.form.editors["q"], "40\r")
    assert not panel.outlets.send.isEnabled()
    monkeypatch.setattr(dialogs, "ask_for_text", lambda *_: "<b>Base")
    qtbot.mouseClick(bar.rename, LEFT)
    settle(document)
    assert np.mean(panel.amplitudes.points.getData()[1]) > 1.1 * np.mean(before)

    for target in (document.record.path, tmp_path / "curves.csv"):
        monkeypatch.setattr(dialogs, "file_to_save", lambda *_, target=target: target)
        panel.outlets.curves.trigger()
    assert "Choose another name" in told[0]
    assert "tuning" in " ".join(json.loads((tmp_path / "curves.json").read_text("utf-8"))["not_corrected"])
    study = Study.of(document)
    study.settings = changed(study.settings, method="two-term")
    qtbot.mouseClick(panel.outlets.send, LEFT)
    settle(document)
    assert study.outcome.found.cdp[study.row] == BIN + 1
    assert set(study.outcome.found.cdp) == set(panel.screening.curves.cdp[panel.screening.is_usable])
    study.export(tmp_path / "contrasts.csv")
    assert json.loads((tmp_path / "contrasts.json").read_text("utf-8"))["curves"]["horizon"]["name"] == "<b>Base"

    document.undo_stack.setIndex(0)
    assert (document.record.horizons, panel.screening, len(view.track.getData()[1])) == ((), None, 0)


def test_a_flow_without_imaging_is_completed_and_a_cancel_can_be_taken_back(document, shown, settle, qtbot):
    project = document.project
    document.reset(changed(project, processing=changed(project.processing, flow=Flow())), {}, None)
    settle(document)
    panel = shown(SectionPanel(document))
    assert panel.add_steps.isVisible()
    panel.add_steps.click()
    document.jobs.cancel_titled()
    settle(document)
    assert not panel.outlets.export.isEnabled()
    qtbot.mouseClick(panel.retry, LEFT)
    settle(document)
    assert panel.sections.migrated is not None
    assert not panel.view.seabed.quality.isVisible()
    panel.bar.mark(BIN + 1, 1000 * panel.sections.scene.seabed_s[BIN] + BELOW_SEABED_MS)
    assert "Run the line" in panel.amplitudes.verdict.text()

    flow = document.processing.flow
    document.change_processing("drop the migration", flow=changed(flow, steps=flow.steps[:-1]))
    assert panel.state.text().startswith("Out of date")
    assert not panel.outlets.export.isEnabled()
    settle(document)
    assert not panel.kind.isEnabled()
    assert not panel.outlets.products["migrated"].isEnabled()
