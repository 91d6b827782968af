from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from seabedava.handover.columns import pick_columns
from seabedava.seabed.edits import MovePick, Place, Reject
from seabedava.settings import changed
from seabedava_gui.panels.picker import PickerPanel
from tests.judging import profile_table

Key = Qt.Key


@pytest.fixture
def panel(document, shown, settle):
    made = shown(PickerPanel(document))
    settle(document)
    return made


@pytest.fixture
def press(qtbot, panel):
    return lambda *keys: [qtbot.keyClick(panel, key) for key in keys]


def titles(panel):
    return [doubt.title for doubt in panel.queue.doubts]


def selected(document):
    return document.geometry.shot[document.selection.row], document.geometry.channel[document.selection.row]


def test_a_click_on_any_plot_selects_its_trace(panel, document, mouse):
    mouse.click(panel.maps.by_shot.plot, 7, 4)
    assert selected(document) == (108, 5)
    mouse.click(panel.shot.plot, 10, 30)
    assert selected(document) == (108, 11)
    assert "left out (dead)" in panel.readout.text()
    mouse.click(panel.maps.by_angle.plot, 60, 40)
    assert document.selection.bin == 60
    assert document.result.picks.angle_deg[document.selection.row] == pytest.approx(40, abs=3)
    mouse.click(panel.section.plot, 50, 160)
    assert document.selection.row == panel.section.rows[50]


def test_a_dragged_pick_snaps_unless_snap_is_off(panel, document, mouse, press, settle):
    row, automatic_s = panel.shot.rows[3], document.result.picks.time_s
    mouse.drag(panel.shot.plot, (3, 0), (3, 12))
    settle(document)
    assert pick_columns(document.result)["flags"][row] == "manual_pick"
    assert document.result.picks.time_s[row] == pytest.approx(automatic_s[row], abs=3e-4)
    press(Key.Key_S)
    row, start_ms = panel.section.rows[50], panel.section.picks_ms[50]
    mouse.drag(panel.section.plot, (50, start_ms), (50, start_ms - 17))
    settle(document)
    assert 1000 * document.result.picks.time_s[row] == pytest.approx(start_ms - 17, abs=1)
    assert document.result.status[row] == "rejected"
    assert "no clear reflection" in panel.hint.text()


def test_a_drag_away_from_the_picks_only_pans(panel, document, mouse):
    left = panel.section.view.viewRange()[0][0]
    mouse.drag(panel.section.plot, (60, 180), (40, 180))
    assert not document.record.edits
    assert panel.section.view.viewRange()[0][0] == pytest.approx(left + 20, abs=6)
    assert panel.maps.by_angle.view.viewRange()[0] == pytest.approx(panel.section.view.viewRange()[0])


def test_a_guide_tracks_the_deeper_reflector_and_another_comes_back(panel, document, mouse, press, settle):
    section, depth_m = panel.section, document.result.water_depth_m[36]
    seabed_ms = section.picks_ms[[31, 41]]
    press(Key.Key_G)
    mouse.drag(section.plot, (31, seabed_ms[0] + 54), (41, seabed_ms[1] + 54))  # on the pulse, not its onset
    settle(document)
    assert document.result.water_depth_m[36] == pytest.approx(depth_m + 32, abs=1)
    assert titles(panel).count("Jump in depth") == 2
    mouse.click(section.plot, 90, 190)
    press(Key.Key_Escape)
    mouse.click(section.plot, 30, seabed_ms[0])
    mouse.click(section.plot, 42, seabed_ms[1])
    press(Key.Key_Return)
    settle(document)
    assert document.record.edits[-1].cdps == (31, 43)
    assert document.result.water_depth_m[36] == pytest.approx(depth_m, abs=0.2)
    assert "Jump in depth" not in titles(panel)


def test_a_guide_through_the_water_is_reported(panel, document, mouse, press, settle):
    press(Key.Key_G)
    mouse.drag(panel.section.plot, (40, 114), (55, 114))
    settle(document)
    assert "follows no reflection" in panel.hint.text()


@pytest.mark.parametrize(("scope", "count"), [(0, 1), (1, 40), (2, 28)])
def test_reject_and_restore_a_trace_a_channel_and_a_shot(panel, document, press, settle, scope, count):
    before = document.result.picks.usable
    press(Key.Key_Down, Key.Key_Right)
    panel.toolbar.scope.setCurrentIndex(scope)
    press(Key.Key_Delete)
    settle(document)
    assert sum("manual_reject" in flags for flags in pick_columns(document.result)["flags"]) == count
    assert not document.result.picks.usable[document.selection.row]
    press(Key.Key_U)
    settle(document)
    assert np.array_equal(document.result.picks.usable, before)


def test_a_marked_stretch_is_rejected_and_looks_stale_until_it_is_fitted(panel, document, mouse, press, qtbot, settle):
    title = panel.maps.by_angle.plot.item.titleLabel
    press(Key.Key_M)
    mouse.drag(panel.maps.by_angle.plot, (50, 30), (60, 30))
    qtbot.mouseClick(panel.toolbar.reject, Qt.MouseButton.LeftButton)
    assert document.record.edits == (Reject(place=Place(cdps=(51, 61))),)
    qtbot.waitUntil(lambda: "out of date" in title.text)
    settle(document)
    assert "out of date" not in title.text
    mouse.drag(panel.maps.by_shot.plot, (2, 3), (6, 5))
    mouse.click(panel.maps.by_shot.plot, 20, 8, Qt.MouseButton.RightButton)
    menu = panel.maps.by_shot.plot.findChild(QMenu)
    offered = [one.text() for one in menu.actions()]
    menu.close()
    assert {"Reject shots 103–107, channels 4–6", "Restore channel 9"} <= set(offered)


def test_the_queue_is_worked_through_by_key_and_stays_decided(panel, document, press, qtbot, settle):
    everything = ["Reversed polarity", "Dead", "Low fold at the start", "Low fold at the end"]
    press(Key.Key_A, Key.Key_R)
    assert (titles(panel), document.record.edits) == (everything, ())
    press(Key.Key_N)
    assert selected(document)[1] == 19
    assert "polarity is opposite" in panel.queue.why.text()
    press(Key.Key_R)
    assert selected(document)[1] == 11
    press(Key.Key_A, Key.Key_A)
    settle(document)
    assert titles(panel) == everything[3:]
    assert not document.result.picks.usable[document.geometry.channel == 19].any()
    assert profile_table(document.result)["reviewed"][[0, 60]].tolist() == [True, False]
    document.undo_stack.undo()
    settle(document)
    assert titles(panel) == everything[2:]
    calibration = document.result.calibration
    panel.tabs.setCurrentWidget(panel.edits)
    qtbot.mouseClick(panel.edits.renew, Qt.MouseButton.LeftButton)
    settle(document)
    assert document.result.calibration is not calibration
    assert not panel.edits.renew.isEnabled()
    assert not set(everything[:2]) & set(titles(panel))


def test_an_earlier_edit_can_be_taken_back(panel, document, qtbot):
    later = MovePick(shot=110, channel=1, time_ms=131)
    document.add_edit(Reject(place=Place(channels=(4, 4))), "reject")
    document.add_edit(later, "move")
    panel.tabs.setCurrentWidget(panel.edits)
    edits = panel.edits.list
    qtbot.mouseClick(edits.viewport(), Qt.MouseButton.LeftButton, pos=edits.visualItemRect(edits.item(0)).center())
    assert selected(document)[1] == 4
    qtbot.mouseClick(panel.edits.take_back, Qt.MouseButton.LeftButton)
    assert document.record.edits == (later,)


def test_without_its_data_file_the_line_can_still_be_reviewed(panel, document, mouse, press, settle, tmp_path):
    record = changed(document.record, path=tmp_path / "gone.sgy")
    document.reset(document.project.with_line(record), document.results.complete, None)
    settle(document)
    assert "picks only" in panel.section.plot.item.titleLabel.text
    mouse.drag(panel.shot.plot, (3, 0), (3, 12))
    assert "data file" in panel.hint.text()
    press(Key.Key_N, Key.Key_A)
    assert [edit.kind for edit in document.record.edits] == ["accept"]


def test_a_line_without_a_scale_shows_no_rpp(panel, document, small_result, press, settle):
    result = replace(
        small_result,
        calibration=replace(small_result.calibration, scale_origin=""),
        profile=replace(small_result.profile, value=np.nan * small_result.profile.value),
    )
    document.reset(document.project, {result.record.name: result}, None)
    settle(document)
    assert panel.maps.by_shot.plot.scale.label == "Relative amplitude"
    assert "Rpp" not in panel.readout.text()
    press(Key.Key_Q)
    settle(document)
    assert "No residual" in panel.maps.by_shot.plot.item.titleLabel.text


def test_the_tour_leaves_the_project_as_it_was(panel, document, settle):
    project = document.project
    for _ in panel.tour():
        settle(document)
    assert document.project == project
    assert panel.minimumSizeHint().width() <= 1000
