import pytest
from PySide6.QtCore import Qt

from seabedava.planner.plan import Plan
from seabedava_gui.document import Document
from seabedava_gui.panels.planner import PlannerPanel

SHORT = Plan(streamer_length_m=125, water_depth_m=60, near_offset_m=15, wanted_vp_percent=8, wanted_density_percent=15)


@pytest.fixture
def opened(shown):
    def open_on(document):
        panel = PlannerPanel(document)
        panel.inputs.put(dict(SHORT))
        return shown(panel)

    return open_on


@pytest.fixture
def no_line():
    document = Document()
    yield document
    document.jobs.shut_down()


def enter(qtbot, panel, name, text):
    editor = next(form.editors[name] for form in panel.inputs.forms if name in form.editors)
    editor.selectAll()
    qtbot.keyClicks(editor, text)
    qtbot.keyClick(editor, Qt.Key.Key_Return)


def test_a_click_on_the_needed_length_plans_it(opened, no_line, settle, mouse):
    panel = opened(no_line)
    settle(no_line)
    assert not panel.fill.isEnabled()
    assert "the streamer needs" in panel.verdict.text()
    needed_m = panel.vp.needed.value()
    mouse.click(panel.vp, needed_m + 2, 1.2)
    assert panel.vp.view.childGroup.opacity() < 0.5
    settle(no_line)
    assert panel.vp.planned.value() == needed_m
    assert panel.vp.view.childGroup.opacity() == 1
    assert "nothing to spare" in panel.verdict.text()


def test_a_mistake_between_two_pages_is_named_and_can_be_mended_on_either(qtbot, opened, no_line):
    panel = opened(no_line)
    enter(qtbot, panel, "water_depth_m", "2.5")
    assert "less than Water depth" in panel.inputs.forms[0].problem.text()
    assert "Mend the value" in panel.outcome.text()
    assert panel.sketch.view.childGroup.opacity() < 0.5
    enter(qtbot, panel, "source_depth_m", "1")
    enter(qtbot, panel, "streamer_depth_m", "1")
    qtbot.waitUntil(lambda: "no near angles" in panel.warnings.text())


def test_a_typical_sediment_sets_the_seabed_and_outlives_the_panel(qtbot, opened, no_line):
    panel = opened(no_line)
    qtbot.keyClick(panel.inputs.sediment, Qt.Key.Key_Home)
    assert (panel.inputs.plan().vp_m_s, panel.inputs.plan().density_kg_m3) == (1802, 2034)
    assert PlannerPanel(no_line).inputs.sediment.currentText() == "coarse sand"
    enter(qtbot, panel, "vp_m_s", "1750")
    assert panel.inputs.sediment.currentText() == "your own values"


def test_the_button_fills_the_plan_from_the_selected_bin(qtbot, opened, document):
    panel = opened(document)
    qtbot.mouseClick(panel.fill, Qt.MouseButton.LeftButton)
    plan, index = panel.inputs.plan(), document.selection.bin
    assert (plan.channels, plan.vp_m_s) == (28, round(document.result.profile.value[index, 0]))
    assert f"cdp {document.geometry.bins.cdp[index]}" in panel.origin.text()
    qtbot.waitUntil(lambda: "350 m (28 channels)" in panel.outcome.text())
