import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PySide6.QtCore import Qt

from seabedava.imaging import scene_finding
from seabedava.imaging.sections import angle_gather
from seabedava.imaging.velocity_view import field_of, interval_errors_m_s, picks_at
from seabedava.processing.velocities import Velocities, VelocityFunction
from seabedava.project_file import load_project
from seabedava_gui import dialogs
from seabedava_gui.panels.velocity import VelocityPanel
from seabedava_gui.panels.velocity.gather import View
from seabedava_gui.results import LineState

LEFT, KEY = Qt.MouseButton.LeftButton, Qt.Key
OWN = (
    VelocityFunction(cdp=40, times_ms=(136, 300), velocities_m_s=(1700, 1800)),
    VelocityFunction(cdp=80, times_ms=(136, 200), velocities_m_s=(1500, 1600)),
)


@pytest.fixture
def panel(document, shown, settle, known_scene):
    made = shown(VelocityPanel(document))
    settle(document)
    return made


@pytest.fixture
def own(panel, document, settle):
    """At CDP 40, whose seabed is picked far too fast."""
    document.set_velocities(OWN, "set velocities")
    document.select_bin(39)
    settle(document)
    return panel


def type_in(qtbot, table, row, column, text):
    table.editItem(table.item(row, column))
    qtbot.keyClicks(table.focusWidget(), text)
    qtbot.keyClick(table.focusWidget(), KEY.Key_Return)
    qtbot.waitUntil(lambda: table.state() != table.State.EditingState)


def seabed_coherence(panel):
    near = panel.gather.samples[:, np.abs(panel.midpoint.time_s - 0.136) < 0.012]
    live = near[near.all(axis=1)]
    return (live.sum(axis=0) ** 2).sum() / (len(live) * (live**2).sum())


def test_dragging_a_pick_flattens_the_gather_before_it_is_let_go(own, document, qtbot, mouse):
    plot, before, steps = own.semblance, seabed_coherence(own), document.undo_stack.count()
    during = []
    own.editor.changed.connect(lambda: during.append((seabed_coherence(own), document.record.velocities)))
    own.editor.put(300, 1520, 1)  # or the velocity would rise steeply through the seabed's pulse
    start = document.record.velocities
    mouse.drag(plot, (1700, 136), (1495, 136))
    assert before < 0.6
    assert max(coherence for coherence, saved in during if saved == start) > 0.9
    function = document.record.velocities[0]
    assert (function.times_ms[0], function.velocities_m_s[0]) == (pytest.approx(136, abs=1), pytest.approx(1495, abs=4))
    assert document.undo_stack.count() == steps + 2
    document.undo_stack.undo()
    assert own.table.item(0, 1).text() == "1700"


def test_an_edit_freezes_the_automatic_picks_and_pick_again_frees_them(panel, document, qtbot, mouse, settle, tmp_path):
    automatic, cdp = panel.editor.velocities, document.selection.bin + 1
    assert not panel.editor.is_picked
    assert "interpolated" in panel.origin.text()
    faster_m_s = automatic.rms_m_s(np.array([cdp]), np.array([0.25]))[0, 0] + 40
    mouse.click(panel.semblance, 1700, 400)
    assert document.undo_stack.count() == 0
    qtbot.keyClick(panel.semblance, KEY.Key_A)
    mouse.click(panel.semblance, faster_m_s, 250)
    frozen = Velocities(document.record.velocities)
    assert frozen.without(cdp) == automatic
    assert frozen.rms_m_s(np.array([cdp]), np.array([0.25]))[0, 0] == pytest.approx(faster_m_s, abs=5)
    count = panel.table.rowCount()
    qtbot.keyClick(panel.semblance, KEY.Key_Delete)
    assert panel.table.rowCount() == count - 1
    settle(document)
    assert (panel.whose.text(), document.state) == ("Your own picks", LineState.DONE)
    document.save(tmp_path / "mine.seabedava")
    assert load_project(document.path)[0].lines[0].velocities == panel.editor.velocities.functions
    qtbot.mouseClick(panel.again, LEFT)
    assert (document.record.velocities, panel.editor.velocities) == ((), automatic)


def test_impossible_picks_are_refused_and_unlikely_ones_named(own, document, qtbot, mouse):
    own.semblance.view.setXRange(900, 2200)
    mouse.drag(own.semblance, (1800, 300), (1000, 300))
    assert "no real Dix interval velocity. Raise the later one above 1145 m/s" in own.message.text()
    for column, text, named in ((1, "1,8", "km/s"), (1, "x", "a number"), (0, "900", "beyond"), (0, "136", "no later")):
        type_in(qtbot, own.table, 1, column, text)
        assert named in own.message.text()
    assert document.record.velocities == OWN
    assert [own.table.item(1, at).text() for at in range(3)] == ["300.0", "1800", "1879"]
    type_in(qtbot, own.table, 1, 1, "1200")
    assert "The interval velocity above 300.0 ms is 487 m/s" in own.message.text()
    qtbot.mouseClick(own.clear, LEFT)
    assert document.record.velocities == OWN[1:]


def test_the_last_picks_of_a_line_stay(own, document, settle):
    document.set_velocities(OWN[:1], "keep one place")
    own.clear.click()
    assert "only picks" in own.message.text()
    assert document.record.velocities == OWN[:1]


def test_the_field_and_the_arrows_move_the_shared_selection(own, document, qtbot, mouse, settle):
    qtbot.keyClick(own.semblance, KEY.Key_Right)
    assert document.selection.bin == 79
    mouse.click(own.field, 60, 200)
    qtbot.keyClick(own.semblance, KEY.Key_G)
    settle(document)
    assert (own.midpoint.cdp, own.controls.view) == (60, View.ANGLES)
    assert own.editor.function.velocities_m_s[0] == 1600
    made = angle_gather(document.line, document.imaging.scene(), document.processing.flow, 59)[1]
    assert_array_equal(own.gather.samples, made)
    field = field_of(document.imaging.scene(), document.line.sample_interval_s, is_interval=False)
    at_150_and_250_ms = field.is_held[[round(ms / 419 * len(field.is_held)) for ms in (150, 250)]]
    assert at_150_and_250_ms[:, [20, 39, 59, 90]].tolist() == [[True, False, False, True], [True, False, True, True]]


def test_velocities_go_out_and_come_back_and_bad_files_change_nothing(own, document, told, tmp_path, monkeypatch):
    path = tmp_path / "velocities.csv"
    monkeypatch.setattr(dialogs, "file_to_save", lambda *_: path)
    monkeypatch.setattr(dialogs, "file_to_open", lambda *_: path)
    own.save.click()
    document.undo_stack.undo()
    own.load.click()
    assert (document.record.velocities, told) == (OWN, [])
    path.write_text("cdp,time_ms,velocity_m_s\n10,100,1600\n10,200,1000\n")
    own.load.click()
    path = document.record.path
    own.save.click()
    assert document.record.velocities == OWN
    assert "at cdp 10, the velocity falls" in told[0]
    assert "this is the data file" in told[1]


def test_a_cancel_waits_for_try_again_and_does_not_outlive_the_project(
    document, shown, settle, small_scene, monkeypatch
):
    may_end = []
    monkeypatch.setattr(
        scene_finding, "find_scene", lambda *given: (may_end or given[-1].cancel.wait(20)) and small_scene
    )
    panel = shown(VelocityPanel(document))
    document.results.cancel()
    settle(document)
    assert "cancelled" in panel.waiting.message.text()
    panel.waiting.retry.click()
    assert document.imaging.is_working
    may_end.append(True)
    document.reset(document.project, document.results.complete, None)
    settle(document)
    assert panel.semblance.isVisible()


def test_the_error_of_an_interval_velocity_is_what_noisy_picks_give():
    function = VelocityFunction(cdp=1, times_ms=(100, 300, 360), velocities_m_s=(1500, 1600, 1650))
    rms_m_s = np.array(function.velocities_m_s) * np.random.default_rng(0).normal(1, 0.01, (5000, 3))
    intervals_m_s = np.sqrt(np.diff(rms_m_s**2 * function.times_ms, prepend=0) / np.diff(function.times_ms, prepend=0))
    assert_allclose(interval_errors_m_s(function), intervals_m_s.std(axis=0), rtol=0.05)


def test_picks_read_off_the_field_leave_out_one_with_no_real_interval():
    near = VelocityFunction(cdp=1, times_ms=(390, 400), velocities_m_s=(1500, 1482))
    far = VelocityFunction(cdp=12, times_ms=(100, 400), velocities_m_s=(2900, 1500))
    assert picks_at(Velocities((near, far)), 6).times_ms == (390,)


def test_the_tour_passes(panel, document, settle):
    for _ in panel.tour():
        settle(document)
    assert panel.minimumSizeHint().width() <= 1000
