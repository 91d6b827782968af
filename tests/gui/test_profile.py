from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QImage

from seabedava.arrays import take
from seabedava.picking.depth import DEPTH_ERROR_SOURCES
from seabedava.qc.flags import ROW_FLAG_MEANINGS, RowFlag
from seabedava.seabed.edits import Place, Reject
from seabedava.seabed.profile import LineInversion
from seabedava.settings import changed
from seabedava.views.depth_words import DEPTH_ERROR_NAMES
from seabedava_gui.exporting import ExportDialog
from seabedava_gui.panels.profile import ProfilePanel
from seabedava_gui.panels.profile.marks import BOUND, LOWER_BOUND, NO_VALUE
from seabedava_gui.panels.profile.quantities import CLASS, DENSITY, DEPTH, GMAX, POISSON, POROSITY, STRENGTH, VP, VS
from seabedava_gui.panels.profile.rows import Verdict

Key, LEFT = Qt.Key, Qt.MouseButton.LeftButton


@pytest.fixture
def panel(document, shown):
    return shown(ProfilePanel(document))


def load(document, *results):
    project = changed(document.project, lines=tuple(result.record for result in results))
    document.reset(project, {result.record.name: result for result in results}, None)


def moved(result, name, north_m):
    bins = replace(result.geometry.bins, y_m=result.geometry.bins.y_m + north_m)
    return replace(result, record=changed(result.record, name=name), geometry=replace(result.geometry, bins=bins))


def cell(panel, row, name):
    model = panel.table.profile
    return model.index(row, model.cells.names.index(name)).data()


def test_the_tour_holds_and_leaves_things_as_they_were(panel, document, settle):
    before = document.project, document.selection
    for _ in panel.tour():
        settle(document)
    assert (document.project, document.selection) == before
    assert panel.minimumSizeHint().width() <= 1000
    assert panel.minimumSizeHint().height() <= 520


def test_the_readout_says_what_confirms_the_depth_if_that_was_kept(panel, document, small_result, qtbot):
    assert "confirmed by the moveout" in panel.readout.toPlainText()
    assert set(DEPTH_ERROR_NAMES) == set(DEPTH_ERROR_SOURCES)
    load(document, replace(small_result, calibration=replace(small_result.calibration, depth_checks=())))
    qtbot.waitUntil(lambda: "confirmed" not in panel.readout.toPlainText())


def test_a_click_and_the_keys_move_the_selection_and_the_readout(panel, document, mouse, qtbot):
    bins, profile = document.geometry.bins, document.result.profile
    mouse.click(panel.stack.tracks[DENSITY], bins.distance_m[60], profile.value[60, 2])
    assert document.selection.bin == 60
    qtbot.keyClick(panel, Key.Key_Right)
    qtbot.keyClick(panel, Key.Key_Left, Qt.KeyboardModifier.ShiftModifier)
    assert document.selection.bin == 51
    assert panel.stack.tracks[VP].marker.value() == bins.distance_m[51]
    assert f"{profile.value[51, 0]:.0f}" in panel.readout.toPlainText()
    assert f"{np.floor(profile.low95[51, 0]):.0f}–{np.ceil(profile.high95[51, 0]):.0f}" in panel.readout.toPlainText()


def test_axes_suit_the_good_rows_and_rejected_rows_are_gaps(panel, document):
    profile, track = document.result.profile, panel.stack.tracks[VP]
    good, (low, high) = profile.quality == "good", track.view.viewRange()[1]
    assert low < profile.low95[good, 0].min() < profile.high95[good, 0].max() < high < np.nanmax(profile.high95[:, 0])
    np.testing.assert_array_equal(track.curves[Verdict.GOOD].is_drawn, good)
    np.testing.assert_array_equal(track.curves[Verdict.SUSPECT].is_drawn, profile.quality == "suspect")
    assert track.notes.off_scale()
    panel.stack.fit_all_rows(True)
    assert not track.notes.off_scale()


def test_tracks_share_their_zoom_and_stay_switched_off(panel, document, qtbot, shown):
    qtbot.mouseClick(panel.switches[DEPTH], LEFT)
    panel.stack.tracks[VP].view.setXRange(100, 200, padding=0)
    assert all(plot.view.viewRange()[0] == pytest.approx([100, 200]) for plot in panel.stack.plots)
    document.select_bin(80)
    left_m, right_m = panel.stack.strip.view.viewRange()[0]
    assert left_m < document.geometry.bins.distance_m[80] < right_m == pytest.approx(left_m + 100)
    assert not panel.stack.tracks[DEPTH].isVisible()
    assert not shown(ProfilePanel(document)).stack.tracks[DEPTH].isVisible()


def test_unresolved_vs_shows_only_its_bound_everywhere(panel, document, qtbot, small_result):
    resolved = np.arange(len(small_result.profile.flags)) == 70
    load(document, replace(small_result, profile=replace(small_result.profile, vs_resolved=resolved)))
    track, estimate = panel.stack.tracks[VS], small_result.profile.value[:, 1]
    np.testing.assert_array_equal(sum(curve.is_drawn for curve in track.curves.values()), resolved)
    assert "not resolved" in track.notes.caption
    document.select_bin(50)
    assert f"unresolved\nbelow {np.ceil(small_result.profile.high95[50, 1]):.0f}" in panel.readout.toPlainText()
    panel.map.colour_by.setCurrentText("Vs")
    points = panel.map.plot.points
    assert (points.kind[50], points.value[50]) == (BOUND, small_result.profile.high95[50, 1])
    qtbot.keyClick(panel, Key.Key_T)
    assert (cell(panel, 50, "vs_m_s"), cell(panel, 50, "vs_lo95_m_s")) == ("unresolved", "")
    assert cell(panel, 70, "vs_m_s") == f"{estimate[70]:.1f}"


def test_hovering_the_strip_says_the_flags_in_words(panel, document, mouse, qtbot):
    strip = panel.stack.strip
    qtbot.mouseMove(strip.viewport(), mouse.pixel(strip, document.geometry.bins.distance_m[2], 0.5))
    qtbot.waitUntil(lambda: ROW_FLAG_MEANINGS[RowFlag.NO_DATA] in strip.toolTip())


def test_an_edit_looks_stale_until_it_is_followed(panel, document, qtbot, settle):
    document.select_bin(55)
    document.add_edit(Reject(place=Place(cdps=(50, 60))), "reject")
    assert panel.stack.tracks[VP].curves[Verdict.OUT_OF_DATE].is_drawn[55]
    qtbot.keyClick(panel, Key.Key_T)
    assert cell(panel, 55, "quality") == "out of date"
    assert "out of date" in panel.readout.toPlainText()
    settle(document)
    assert (cell(panel, 55, "quality"), cell(panel, 55, "vp_m_s")) == ("rejected", "")


def test_the_other_range_is_kept_and_only_edited_bins_are_redone(panel, document, qtbot, settle, monkeypatch):
    counts, profile = [], LineInversion.profile

    def counted(self, picks, bins, settings, monitor):
        counts.extend([len(bins)] * (settings.max_angle_deg == 30))
        return profile(self, picks, bins, settings, monitor)

    monkeypatch.setattr(LineInversion, "profile", counted)
    for is_on in (True, False, True):
        qtbot.keyClick(panel, Key.Key_N)
        settle(document)
        assert panel.stack.tracks[VP].other.is_drawn.any() == is_on
    assert "narrow" in panel.readout.toPlainText()
    document.add_edit(Reject(place=Place(cdps=(55, 55), channels=(1, 8))), "reject")
    assert not panel.stack.tracks[VP].other.is_drawn[54]
    settle(document)
    assert panel.stack.tracks[VP].other.is_drawn[54]
    assert counts == [len(document.stale), document.processing.rpp.pooled_bins]


def test_cancelling_the_comparison_switches_it_off(panel, document, qtbot, settle):
    qtbot.keyClick(panel, Key.Key_N)
    document.results.cancel()
    settle(document)
    assert not panel.compare.isChecked()
    assert not panel.stack.tracks[VP].other.is_drawn.any()


def test_the_map_is_to_scale_and_a_click_goes_to_another_line(panel, document, small_result, mouse, qtbot):
    north = moved(small_result, "<b>north", 300)
    load(document, small_result, north, moved(small_result, "nowhere", np.nan))
    assert "No coordinates, so not on the map: nowhere" in panel.map.note.text()
    qtbot.keyClick(panel, Key.Key_M)
    qtbot.wait(50)
    plot, bins = panel.map.plot, north.geometry.bins
    assert plot.view.viewPixelSize()[0] == pytest.approx(plot.view.viewPixelSize()[1], rel=0.01)
    mouse.click(plot, bins.x_m[40] / 1000, bins.y_m[40] / 1000)
    assert (document.selection.line, document.selection.bin) == ("<b>north", 40)
    qtbot.keyClick(panel, Key.Key_C)
    assert plot.isVisible()


def test_the_table_follows_and_moves_the_selection_and_is_copied(panel, document, qtbot, settle):
    qtbot.keyClick(panel, Key.Key_T)
    table, start = panel.table, document.selection.bin
    assert table.currentIndex().row() == start
    qtbot.mouseClick(table.viewport(), LEFT, pos=table.visualRect(table.model().index(start - 3, 2)).center())
    qtbot.keyClick(table, Key.Key_Down, Qt.KeyboardModifier.ShiftModifier)
    assert document.selection.bin == start - 2
    qtbot.keyClick(table, Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    settle(document)
    headings, *rows = (line.split("\t") for line in QGuiApplication.clipboard().text().splitlines())
    vp = [float(row[headings.index("Vp (m/s)")]) for row in rows]
    assert vp == pytest.approx(document.result.profile.value[start - 3 : start - 1, 0], abs=0.06)
    qtbot.mouseClick(panel.copy, LEFT)
    settle(document)
    assert len(QGuiApplication.clipboard().text().splitlines()) == len(document.stale) + 1


def test_a_lone_shot_without_coordinates_reads_well(panel, document, small_result):
    geometry, one = small_result.geometry, slice(50, 51)
    bins = replace(take(geometry.bins, one), x_m=np.full(1, np.nan), y_m=np.full(1, np.nan))
    geometry = replace(geometry, bins=bins, bin_index=0 * geometry.bin_index)
    load(document, replace(small_result, geometry=geometry, profile=take(small_result.profile, one)))
    panel.grab()
    assert panel.stack.tracks[VP].curves[Verdict.GOOD].is_drawn.tolist() == [True]
    assert f"Shot {bins.shot[0]}" in panel.readout.toPlainText()
    assert "No coordinates" in panel.map.note.text()
    assert not panel.map.plot.isVisible()


def test_a_line_with_no_scale_says_why_it_has_only_a_depth(panel, document, small_result, qtbot):
    profile, nothing = small_result.profile, np.nan * small_result.profile.value
    flags = profile.flags | RowFlag.UNCALIBRATED
    profile = replace(profile, value=nothing, low95=nothing, high95=nothing, flags=flags)
    load(
        document, replace(small_result, calibration=replace(small_result.calibration, scale_origin=""), profile=profile)
    )
    for key in (Key.Key_M, Key.Key_T, Key.Key_G, Key.Key_O, Key.Key_C):
        qtbot.keyClick(panel, key)
        panel.grab()
    assert "no scale" in panel.problem.text()
    assert [any(one.is_drawn.any() for one in track.curves.values()) for track in panel.stack.tracks.values()] == [
        True,
        *[False] * 4,
    ]


def test_the_picture_of_a_track_is_the_whole_stack(panel, tmp_path):
    for name in ("stack.png", "stack.svg"):
        panel.stack.tracks[VP].save_picture(tmp_path / name)
    assert QImage(str(tmp_path / "stack.png")).height() == 2 * panel.stack.height()
    assert "upper bound only" in (tmp_path / "stack.svg").read_text("utf-8")


def test_the_key_opens_the_export_dialog(panel, qtbot):
    qtbot.keyClick(panel, Key.Key_E)
    assert panel.findChild(ExportDialog).isVisible()


def enter(qtbot, editor, text):
    editor.selectAll()
    qtbot.keyClicks(editor, text)
    qtbot.keyClick(editor, Key.Key_Return)


def test_what_rests_on_unresolved_vs_has_only_its_bound(panel, document, qtbot, small_result):
    profile, resolved = small_result.profile, np.arange(len(small_result.profile.flags)) == 70
    load(document, replace(small_result, profile=replace(profile, vs_resolved=resolved)))
    document.select_bin(50)
    qtbot.keyClick(panel, Key.Key_G)
    tracks, (_, _, gmax_pa), (_, poisson, _) = panel.engineering.tracks, *profile.elastic[50]
    for quantity, bound, kind in ((GMAX, gmax_pa / 1e6, BOUND), (POISSON, poisson, LOWER_BOUND)):
        np.testing.assert_array_equal(sum(curve.is_drawn for curve in tracks[quantity].curves.values()), resolved)
        band = tracks[quantity].bounds[Verdict.GOOD]
        assert band.is_drawn[50]
        assert (band.low[50], band.high[50]) == ((0, bound) if quantity is GMAX else (bound, 0.5))
        panel.map.colour_by.setCurrentText(quantity.name)
        assert (panel.map.plot.points.kind[50], panel.map.plot.points.value[50]) == (kind, bound)
    assert f"unresolved\nabove {np.floor(1e4 * poisson) / 1e4:.4f}" in panel.readout.toPlainText()
    qtbot.keyClick(panel, Key.Key_T)
    panel.with_engineering.click()
    texts = [cell(panel, 50, name) for name in ("gmax_mpa", "gmax_lo95_mpa", "gmax_hi95_mpa", "poisson_ratio_lo95")]
    assert [text.split(" ")[0] for text in texts] == ["unresolved", "", "<", ">"]
    assert float(cell(panel, 70, "gmax_mpa")) == pytest.approx(profile.elastic[70, 0, 0] / 1e6, abs=0.01)
    assert cell(panel, 50, "sediment_class") in panel.readout.toPlainText()
    assert cell(panel, 50, "sediment_class") in [name for _, name in tracks[CLASS].notes.named()]


def test_the_users_own_constants_are_undoable_and_make_nothing_stale(panel, document, qtbot, small_result):
    profile, resolved = small_result.profile, np.arange(len(small_result.profile.flags)) == 70
    load(document, replace(small_result, profile=replace(profile, vs_resolved=resolved)))
    qtbot.keyClick(panel, Key.Key_G)
    tracks, (grain, factor, exponent) = panel.engineering.tracks, panel.assumptions.editors.values()
    enter(qtbot, grain, "2700")
    (_, vs, density, _), water = profile.value[70], document.record.survey.water.density_kg_m3
    assert tracks[POROSITY].curves[Verdict.GOOD].value[70] == pytest.approx(100 * (2700 - density) / (2700 - water))
    enter(qtbot, factor, "0.02")
    document.select_bin(70)
    assert (tracks[STRENGTH].isVisible(), "both" in panel.assumptions.problem.text()) == (False, True)
    enter(qtbot, exponent, "1.5")
    assert tracks[STRENGTH].isVisible()
    assert tracks[STRENGTH].curves[Verdict.GOOD].value[70] == pytest.approx(0.02 * vs**1.5)
    panel.map.colour_by.setCurrentText("Strength")
    assert panel.map.plot.points.kind[[50, 70]].tolist() == [NO_VALUE, Verdict.GOOD]
    assert not document.stale.any()
    document.undo_stack.setIndex(0)
    assert (grain.text(), factor.text(), tracks[STRENGTH].isVisible()) == ("2650", "", False)
