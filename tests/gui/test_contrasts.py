import csv
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt

from seabedava.contrasts import example
from seabedava_gui import dialogs
from seabedava_gui.document import Document
from seabedava_gui.panels.contrasts import ContrastsPanel
from tests.contrasts.interfaces import GAS_SAND, exact, true_contrasts

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def panel(shown, settle, monkeypatch):
    """With no line open, and only the example's first cdps."""
    table = example.example_table()
    short = replace(table, columns={name: values[table.columns["cdp"] < 105] for name, values in table.columns.items()})
    monkeypatch.setattr(example, "example_table", lambda: short)
    monkeypatch.setattr(example, "TRUE_CONTRASTS", example.TRUE_CONTRASTS[:4])
    document = Document()
    made = shown(ContrastsPanel(document))
    settle(document)
    yield made
    document.jobs.shut_down()


def enter(qtbot, editor, text):
    editor.selectAll()
    qtbot.keyClicks(editor, str(text))
    qtbot.keyClick(editor, Qt.Key.Key_Return)


def test_the_example_can_be_stepped_through_and_analysed_and_outlives_the_panel(panel, qtbot, mouse, settle):
    page = panel.fit
    mouse.click(page.along[0], 102, 0.13)
    qtbot.keyClick(panel, Qt.Key.Key_Right)
    assert page.answer.text().startswith("CDP 103")
    assert page.convergence.view.childGroup.opacity() < 1
    settle(panel.document)
    assert page.convergence.view.childGroup.opacity() == 1
    ends = [path.getData()[1][-1] for path in page.convergence.paths.values()]
    assert ends == pytest.approx([ends[0]] * 3, abs=0.01)
    angle_deg, rpp = page.pp.used.getData()
    assert np.std(rpp - np.interp(angle_deg, *page.pp.fit.getData())) < 0.006

    on_axis = [text for _, text in page.methods[0].item.getAxis("left")._tickLevels[0]]
    assert on_axis == [page.method.itemText(at) for at in range(page.method.count())]
    assert [entry.split(":")[0] for entry in page.convergence._key.entries] == on_axis[:3]

    panel.tabs.setCurrentWidget(panel.linear)
    assert "344" in panel.linear.verdict.text()
    for _ in range(6):
        qtbot.keyClick(panel.linear.ratio, Qt.Key.Key_PageUp)
    assert "means little" in panel.linear.verdict.text()
    assert panel.linear.kernel.resolution[1].values[1, 1] < 0.05
    assert panel.minimumSizeHint().width() <= 1000
    assert panel.minimumSizeHint().height() <= 520

    qtbot.addWidget(rebuilt := ContrastsPanel(panel.document))
    assert rebuilt.fit.answer.text() == page.answer.text()


def test_a_file_needs_its_own_upper_layer_and_only_current_results_go_out(
    panel, qtbot, settle, monkeypatch, tmp_path, told
):
    page, source, out = panel.fit, tmp_path / "gas sand.csv", tmp_path / "out.csv"
    angle_deg, rpp, _ = exact(GAS_SAND, np.arange(0.0, 41, 4))
    rows = (f"5,{angle},{value.real}" for angle, value in zip(angle_deg, rpp, strict=True))
    source.write_text("\n".join(["cdp,angle_deg,rpp", *rows, "6,10,0.1"]))
    monkeypatch.setattr(dialogs, "file_to_open", lambda *_: source)
    qtbot.mouseClick(page.open, LEFT)
    settle(panel.document)
    assert "Give the layer above" in page.state.text()
    assert not page.export.isEnabled()
    for editor, value in zip(page.upper.editors.values(), GAS_SAND[0], strict=True):
        enter(qtbot, editor, value)
    settle(panel.document)

    for target in (source, out):
        monkeypatch.setattr(dialogs, "file_to_save", lambda *_, target=target: target)
        qtbot.mouseClick(page.export, LEFT)
    good, rejected = csv.DictReader(out.read_text().splitlines())
    assert "would replace" in told[0]
    assert float(good["density_contrast"]) == pytest.approx(true_contrasts(GAS_SAND)[2], abs=1e-4)
    assert rejected["quality"] == "rejected"

    qtbot.mouseClick(page.next, LEFT)
    settle(panel.document)
    assert "too few angles" in page.doubts.text()
    enter(qtbot, page.settings.editors["depth_m"], 500)
    settle(panel.document)
    assert "offset_m" in page.state.text()
    assert not page.export.isEnabled()
    assert page.pp.view.childGroup.opacity() < 1
    qtbot.mouseClick(page.example, LEFT)
    assert page.upper.value() == example.UPPER
