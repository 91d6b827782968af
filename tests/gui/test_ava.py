from dataclasses import replace

import numpy as np
import pytest
import shiboken6
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from seabedava.errors import InputError
from seabedava.qc.flags import ROW_FLAG_MEANINGS, RowFlag
from seabedava.seabed.edits import Place, Reject
from seabedava_gui.panels.ava import AvaPanel, fitter

Key, LEFT = Qt.Key, Qt.MouseButton.LeftButton


@pytest.fixture
def panel(document, shown, settle):
    good = np.flatnonzero(document.result.profile.quality == "good")
    document.select_bin(int(good[len(good) // 4]))
    made = shown(AvaPanel(document))
    settle(document)
    return made


def open_tab(qtbot, panel, tab):
    bar = panel.tabs.tabBar()
    qtbot.mouseClick(bar, LEFT, pos=bar.tabRect(panel.tabs.indexOf(tab)).center())
    assert panel.tabs.currentWidget() is tab
    qtbot.wait(10)


def numbers(panel, column):
    return [(value.text(), interval.text()) for value, interval in panel.verdict.columns[column].cells]


def a_point(panel, is_own=True):
    traces = panel.fitter.fit.traces
    at = np.flatnonzero((traces.status == "used") & (traces.is_own == is_own))[1]
    return int(traces.row[at]), traces.angle_deg[at], traces.rpp[at]


def test_it_shows_the_profiles_numbers_beside_the_narrow_fit(panel, document):
    profile, index = document.result.profile, document.selection.bin
    wide, narrow = numbers(panel, "wide"), numbers(panel, "narrow")
    assert panel.is_current
    assert float(wide[0][0]) == pytest.approx(profile.value[index, 0], abs=1)
    assert len(panel.curves.layers[panel.curves.plot].dots["In the fit"].data) == profile.traces_used[index]
    widths = [np.ptp([float(end) for end in column[0][1].split("–")]) for column in (narrow, wide)]
    assert widths[0] > 2 * widths[1]
    assert np.isfinite(panel.curves.others["narrow"].getData()[1]).all()
    assert panel.minimumSizeHint().width() <= 1000
    assert panel.minimumSizeHint().height() <= 520


def test_unresolved_vs_is_only_a_bound(panel):
    row = panel.fitter.fit.row
    assert not row.vs_resolved
    assert numbers(panel, "wide")[1] == (f"< {np.ceil(row.high95[1]):.0f}", "not resolved")
    assert not panel.spread.marginals[1].best.isVisible()
    assert panel.spread.marginals[1].bound.isVisible()


def test_arrow_keys_step_bins_and_traces(qtbot, panel, document, settle):
    start = document.selection.bin
    for key in (Key.Key_Right, Key.Key_Right, Key.Key_Right, Key.Key_Left):
        qtbot.keyClick(panel, key)
    assert not panel.is_current
    assert panel.staleness.text() == "Fitting…"
    settle(document)
    assert panel.is_current
    assert panel.fitter.fit.index == start + 2
    angle_deg = document.result.picks.angle_deg[document.selection.row]
    qtbot.keyClick(panel, Key.Key_Up)
    assert document.result.picks.angle_deg[document.selection.row] > angle_deg
    assert document.selection.bin == start + 2


def test_a_point_is_selected_seen_left_out_and_restored(qtbot, panel, document, mouse, settle):
    row, *place = a_point(panel)
    used = panel.fitter.fit.row.traces_used
    mouse.click(panel.curves.plot, *place)
    assert document.selection.row == row
    with qtbot.waitSignal(document.panel_wanted) as wanted:
        qtbot.keyClick(panel, Key.Key_G)
    assert wanted.args == ["gather"]
    qtbot.keyClick(panel, Key.Key_X)
    assert not panel.is_current
    qtbot.waitUntil(lambda: panel.is_current)
    assert panel.fitter.fit.row.traces_used == used - 1
    assert "Left out by hand" in panel.curves.key.entries
    assert panel.toggle_trace.text() == "Restore"
    qtbot.keyClick(panel, Key.Key_X)
    settle(document)
    assert panel.fitter.fit.row.traces_used == used


def test_the_menu_leaves_out_a_neighbours_trace_and_stays_on_the_bin(panel, document, mouse, settle):
    (row, *place), index = a_point(panel, is_own=False), document.selection.bin
    mouse.click(panel.curves.plot, *place, button=Qt.MouseButton.RightButton)
    menu = panel.curves.plot.findChild(QMenu)
    menu.actions()[0].trigger()
    menu.close()
    settle(document)
    assert not document.result.picks.usable[row]
    assert document.selection.bin == index


def test_the_angle_range_is_dragged_and_undone(qtbot, panel, document, mouse, settle):
    height = np.mean(panel.curves.plot.view.viewRange()[1])
    mouse.drag(panel.curves.plot, (60, height), (45, height))
    assert document.processing.inversion.max_angle_deg == 45
    qtbot.waitUntil(lambda: panel.is_current and len(panel.fitter.others) == 2)
    assert panel.fitter.fit.row.max_angle_deg <= 45
    assert all(numbers(panel, column)[0][0] for column in ("narrow", "wide", "chosen"))
    document.undo_stack.undo()
    assert panel.curves.ends[1].value() == 60
    assert panel.presets["wide"].isChecked()


def test_the_narrow_preset_says_why_it_is_suspect(qtbot, panel, document):
    qtbot.keyClick(panel, Key.Key_N)
    assert document.processing.inversion.max_angle_deg == 30
    qtbot.waitUntil(lambda: panel.is_current)
    assert "Suspect" in panel.verdict.quality.text()
    assert ROW_FLAG_MEANINGS[RowFlag.NARROW_ANGLES] in panel.verdict.reasons.text()


def test_a_click_on_the_l_curve_sets_the_damping(qtbot, panel, document, mouse):
    before = panel.fitter.fit
    open_tab(qtbot, panel, panel.l_curve)
    x, y = panel.l_curve.curve.getData()
    mouse.click(panel.l_curve.plot, x[40], y[40])
    assert document.processing.inversion.damping == pytest.approx(before.fits.estimates.l_curve[0, 0, 40], rel=0.01)
    qtbot.waitUntil(lambda: panel.is_current)
    assert panel.fitter.fit.row.value[0] == pytest.approx(before.row.value[0], rel=0.005)
    qtbot.mouseClick(panel.l_curve.to_corner, LEFT)
    assert document.processing.inversion.damping is None


def test_a_trial_seabed_is_drawn_and_changes_nothing(qtbot, panel, document):
    open_tab(qtbot, panel, panel.trial)
    start = panel.curves.trial.getData()[1][0]
    assert start == pytest.approx(panel.fitter.fit.rpp[0], abs=1e-3)
    panel.trial.numbers[2].setFocus()
    for _ in range(60):
        qtbot.keyClick(panel.trial.numbers[2], Key.Key_Up)
    assert panel.curves.trial.getData()[1][0] > start + 0.05
    assert "rule this seabed out" in panel.trial.judgement.text()
    qtbot.mouseClick(panel.trial.reset, LEFT)
    assert "allow this seabed" in panel.trial.judgement.text()
    open_tab(qtbot, panel, panel.budget)
    assert "Trial seabed" not in panel.curves.key.entries
    assert document.undo_stack.count() == 0


def test_the_forms_change_the_project_and_a_new_recipe_looks_stale(qtbot, panel, document, settle):
    open_tab(qtbot, panel, panel.settings)
    editor = panel.settings.rpp.editors["pooled_bins"]
    editor.selectAll()
    qtbot.keyClicks(editor, "1")
    qtbot.keyClick(editor, Key.Key_Return)
    qtbot.waitUntil(lambda: panel.is_current)
    assert panel.fitter.fit.traces.is_own.all()
    panel.settings.rpp.editors["recipe"].setCurrentText("peak")
    settle(document)
    assert panel.is_faded
    assert not panel.is_current
    assert "Out of date" in panel.staleness.text()
    document.undo_stack.undo()
    qtbot.waitUntil(lambda: panel.is_current)
    assert not panel.is_faded


def test_every_tab_copes_with_a_rejected_bin(qtbot, panel, document):
    cdp = int(document.geometry.bins.cdp[document.selection.bin])
    document.add_edit(Reject(place=Place(cdps=(cdp - 2, cdp + 2))), "reject a stretch")
    qtbot.waitUntil(lambda: panel.is_current)
    opened = set()
    for method in ("two-step-refined", "gauss-newton"):
        panel.method.method.setCurrentIndex(panel.method.method.findData(method))
        qtbot.waitUntil(lambda: panel.is_current)
        for index in filter(panel.tabs.isTabVisible, range(panel.tabs.count())):
            open_tab(qtbot, panel, panel.tabs.widget(index))
            opened.add(index)
    assert len(opened) == panel.tabs.count()
    assert ROW_FLAG_MEANINGS[RowFlag.NO_DATA] in panel.verdict.reasons.text()
    assert numbers(panel, "wide")[0] == ("–", "")


def test_a_line_without_a_scale_shows_no_rpp(panel, document, small_project, small_result, settle):
    unscaled = replace(small_result, calibration=replace(small_result.calibration, scale_origin=""))
    document.reset(small_project, {unscaled.record.name: unscaled}, None)
    settle(document)
    assert "Relative" in panel.curves.plot.item.getAxis("left").labelText
    assert "Rpp" not in panel.trace_text.text()
    assert ROW_FLAG_MEANINGS[RowFlag.UNCALIBRATED] in panel.verdict.reasons.text()


def test_a_failed_fit_leaves_the_old_one_faded(qtbot, panel, document, settle, monkeypatch):
    def fail(*_):
        raise InputError("No room.")

    monkeypatch.setattr(fitter, "fit_bin", fail)
    qtbot.keyClick(panel, Key.Key_Right)
    settle(document)
    assert panel.is_faded
    assert "could not be fitted" in panel.staleness.text()


def test_a_job_may_outlive_its_panel(document, settle):
    doomed = AvaPanel(document)
    doomed.show()
    assert not document.jobs.is_idle
    shiboken6.delete(doomed)
    document.step(bins=1)
    settle(document)


def test_the_tour_leaves_the_project_as_it_was(qtbot, panel, document, small_project):
    document.step(bins=-1)
    for _ in panel.tour():
        qtbot.waitUntil(lambda: panel.is_current and bool(panel.fitter.others))
    assert document.project == small_project
