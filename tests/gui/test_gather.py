import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PySide6.QtCore import Qt

from seabedava.pipeline import new_project
from seabedava.processing.bandpass import BandPass
from seabedava.processing.flow import Flow
from seabedava.processing.sorting import Sort
from seabedava.processing.step import Gather
from seabedava.project import LineRecord, Project
from seabedava.seabed.edits import Place, Reject
from seabedava_gui import trace_loading
from seabedava_gui.panels.gather import GatherPanel
from tests.survey import lines

Key = Qt.Key


@pytest.fixture
def panel(document, shown):
    return shown(GatherPanel(document))


@pytest.fixture
def press(qtbot, panel):
    def keys(*keys):
        for key in keys:
            qtbot.keyClick(panel.focusWidget() or panel, key)

    return keys


def title(panel):
    return panel.plot.item.titleLabel.text


def marked(panel, name):
    return set(panel.section.recorded.channel[panel.plot.marks[name].data["x"].astype(int)])


def test_it_opens_on_the_selected_shot_after_the_flow(panel, document, press):
    geometry, row = document.geometry, document.selection.row
    recorded = Gather.read(document.line, geometry.shot_rows(geometry.shot_index[row]))
    assert_array_equal(panel.section.picture.samples, document.processing.flow.apply(recorded).samples)
    top_ms, bottom_ms = panel.plot.view.viewRange()[1]
    picks_ms = 1000 * document.result.picks.time_s[panel.section.rows]
    assert top_ms < np.nanmin(picks_ms) < np.nanmax(picks_ms) < bottom_ms
    assert panel.minimumSizeHint().width() <= 1000
    press(Key.Key_R)
    assert_array_equal(panel.section.picture.samples, recorded.samples)


@pytest.mark.parametrize("key", [Key.Key_S, Key.Key_M, Key.Key_O, Key.Key_A])
def test_stepping_moves_the_selection_and_keeps_the_zoom(panel, document, press, key):
    press(key)
    panel.plot.view.setRange(xRange=(2, 9), yRange=(120, 200), padding=0)
    number, rows = panel.controls.number.value(), panel.section.rows
    press(Key.Key_Right)
    assert panel.controls.number.value() == number + 1
    assert document.selection.row in set(panel.section.rows) - set(rows)
    assert panel.plot.view.viewRange() == [[2, 9], [120, 200]]
    press(Key.Key_Left)
    assert_array_equal(panel.section.rows, rows)


def test_a_typed_number_goes_to_that_gather(panel, document, qtbot):
    number = panel.controls.number
    number.setFocus()
    number.selectAll()
    qtbot.keyClicks(number, "133")
    qtbot.keyClick(number, Key.Key_Return)
    assert document.geometry.shot[document.selection.row] == 133
    assert panel.plot.hasFocus()


def test_a_click_selects_and_the_read_out_follows_the_pointer(panel, document, mouse, press, qtbot):
    qtbot.wait(20)
    mouse.click(panel.plot, 7, 160)
    row = document.selection.row
    assert document.geometry.channel[row] == 8
    time_ms = float(panel.readout.text().split("time ")[1].split()[0])
    assert time_ms == pytest.approx(160, abs=1.5)
    assert f"amplitude {panel.section.processed.samples[7, round(time_ms)]:.4g}" in panel.readout.text()
    assert f"angle {document.result.picks.angle_deg[row]:.1f}°" in panel.readout.text()
    assert panel.table.value("Group x") == str(document.line.file.headers["group_x"][row])
    press(Key.Key_Down)
    assert (document.selection.row, panel.table.value("Channel")) == (row + 1, "9")


def test_a_pooled_gather_stays_put_under_a_click(panel, document, mouse, press):
    press(Key.Key_M, Key.Key_B)
    rows, centre = panel.section.rows, document.selection.bin
    trace = np.flatnonzero(document.geometry.bin_index[rows] == centre + 2)[3]
    mouse.click(panel.plot, trace, 200)
    assert document.selection.row == rows[trace]
    assert_array_equal(panel.section.rows, rows)
    press(Key.Key_Right)
    assert document.selection.bin == centre + 1


def test_display_settings_change_the_picture_and_never_the_data(panel, document, press):
    samples = panel.section.picture.samples.copy()
    pictures, look = [panel.plot.grab().toImage()], panel.controls.look
    for change in (
        lambda: press(Key.Key_Plus),
        lambda: look.clip.setCurrentIndex(0),
        lambda: look.colour_map.setCurrentIndex(1),
        lambda: press(Key.Key_W),
        lambda: press(Key.Key_W),
        panel.controls.overlays["Multiple"].click,
    ):
        change()
        picture = panel.plot.grab().toImage()
        assert picture not in pictures
        pictures.append(picture)
    assert_array_equal(panel.section.picture.samples, samples)
    assert document.undo_stack.count() == 0


def test_flattening_lines_up_the_seabed_and_gives_the_zoom_back(panel, press):
    zoom = panel.plot.view.viewRange()
    press(Key.Key_F)
    picture = panel.section.picture
    zero = round(-1000 * picture.first_s)
    assert np.ptp(picture.samples[:8, zero - 20 : zero + 25].argmax(axis=1)) <= 1
    assert_allclose(panel.plot.marks["Used"].data["y"], 0)
    assert panel.plot.view.viewRange()[1][0] < 0
    press(Key.Key_F)
    assert panel.plot.view.viewRange() == zoom


def test_marks_follow_edits_and_fade_when_stale(panel, document, settle):
    rejected = marked(panel, "Rejected")
    assert rejected & {4, 11} == {11}
    assert min(marked(panel, "Outside")) > max(marked(panel, "Used"))
    document.add_edit(Reject(place=Place.of_trace(int(panel.section.recorded.shot[0]), 4)), "reject")
    settle(document)
    assert (marked(panel, "Rejected"), marked(panel, "Manual")) == (rejected | {4}, {4})
    assert "out of date" not in title(panel)
    document.change_processing("filter", flow=Flow(steps=(BandPass(low_hz=60),)))
    assert "out of date" in title(panel)
    assert panel.plot.marks["Used"].opacity() < 0.5


def test_shift_and_drag_gives_the_spectrum_of_the_box(panel, mouse, qtbot):
    mouse.drag(panel.plot, (0.6, 120), (6.4, 180), Qt.KeyboardModifier.ShiftModifier)
    found = panel.spectrum.plot.spectra
    assert panel.spectrum.plot.isVisible()
    assert found.traces == 6
    assert 70 < found.peak_hz(1) < 160
    qtbot.wait(20)
    mouse.drag(panel.plot, (3.5, 150), (12.5, 250), Qt.KeyboardModifier.ShiftModifier)
    assert panel.spectrum.plot.spectra.traces == 9
    qtbot.wait(20)
    mouse.drag(panel.plot, (8, 200), (12, 200))
    assert panel.spectrum.box.pos().x() == pytest.approx(7.5, abs=0.2)


def test_a_long_gather_is_read_by_a_job(panel, document, press, settle, monkeypatch):
    monkeypatch.setattr(trace_loading, "MOST_SAMPLES_AT_ONCE", 0)
    press(Key.Key_O, Key.Key_Right, Key.Key_Right)
    assert title(panel).startswith("Reading")
    settle(document)
    assert set(panel.section.recorded.channel) == {panel.controls.number.value()}
    assert "40 traces" in title(panel)


def test_before_a_run_it_offers_what_needs_no_picks(panel, document, small_project, press, settle):
    press(Key.Key_A, Key.Key_F)
    document.reset(small_project, {}, None)
    settle(document)
    assert (panel.controls.sort, panel.controls.flatten.isEnabled()) == (Sort.MIDPOINT, False)
    assert [name for name, curve in panel.plot.curves.items() if curve.isVisible()] == ["Direct wave", "Angle limits"]
    assert not any(len(marks.data) for marks in panel.plot.marks.values())


def test_gaps_and_delays_are_shown_as_they_are(panel, document, press, settle, tmp_path):
    fields = lines.headers(shots=30, channels=4)
    kept = (fields["shot"] < 105) | (fields["shot"] > 125)
    fields = {name: values[kept] for name, values in fields.items()}
    path = lines.write_line(tmp_path, fields | {"delay": 20 * (fields["shot"] > 125)}, samples=64)
    document.reset(Project(lines=(LineRecord.of("gaps", path, lines.SURVEY),)), {}, None)
    settle(document)
    press(Key.Key_M)
    assert "no traces" in title(panel)
    press(Key.Key_P, Key.Key_W, Key.Key_Down, Key.Key_Z, Key.Key_O)
    delay = round(0.02 / document.line.sample_interval_s)
    assert_array_equal(panel.section.picture.samples[-1, delay:], panel.section.recorded.samples[-1])


@pytest.mark.parametrize("most_samples", [0, 10**9])
def test_a_file_that_has_gone_is_reported_and_may_come_back(
    panel, document, small_line, press, settle, tmp_path, monkeypatch, most_samples
):
    monkeypatch.setattr(trace_loading, "MOST_SAMPLES_AT_ONCE", most_samples)
    path = tmp_path / "copy.sgy"
    path.write_bytes(small_line.segy_path.read_bytes())
    document.reset(new_project([path], document.record.survey), {}, None)
    settle(document)
    path.rename(tmp_path / "away")
    press(Key.Key_Right)
    settle(document)
    assert not panel.content.isVisible()
    (tmp_path / "away").rename(path)
    document.step(shots=1)
    settle(document)
    assert panel.content.isVisible()
    assert document.selection.row in panel.section.rows


def test_the_tour_passes_and_every_plot_saves(panel, document, settle, tmp_path):
    selection = document.selection
    for name in panel.tour():
        settle(document)
        if name:
            panel.plot.save_picture(tmp_path / f"{name}.svg")
    assert document.selection == selection
    assert "Direct wave" in (tmp_path / "gather-raw-spectrum.svg").read_text().replace("\xa0", " ")
