import threading
from dataclasses import replace

import numpy as np
import pytest

from seabedava.errors import Cancelled
from seabedava.handover.columns import pick_columns
from seabedava.inversion.settings import InversionSettings
from seabedava.pipeline import needs_measuring, process_line, stale_bins
from seabedava.processing.bandpass import BandPass
from seabedava.processing.flow import Flow
from seabedava.progress import Monitor
from seabedava.seabed import profile as profile_module
from seabedava.seabed.edits import Accept, MovePick, Place, Reject, Restore, Retrack
from seabedava.settings import changed
from tests.judging import profile_table


def edited(result, *edits, earlier=True, **processing):
    record = changed(result.record, edits=edits)
    return process_line(record, changed(result.processing, **processing), result if earlier else None)


def row_of(result, shot, channel):
    return int(np.flatnonzero(Place.of_trace(shot, channel).holds(result.geometry))[0])


def assert_same_tables(one, other):
    for columns in (profile_table, pick_columns):
        for (name, left), right in zip(columns(one).items(), columns(other).values(), strict=True):
            np.testing.assert_array_equal(left, right, name)


def test_an_edit_changes_only_its_own_bins(small_result):
    row = row_of(small_result, 120, 4)
    after = edited(small_result, Reject(place=Place.of_trace(120, 4)))
    moved = np.flatnonzero(np.nan_to_num(after.profile.value - small_result.profile.value).any(axis=1))
    own = small_result.geometry.bin_index[row]
    assert own in moved
    assert (
        set(moved)
        <= set(np.flatnonzero(stale_bins(small_result, after.record, after.processing)))
        == set(range(own - 2, own + 3))
    )
    assert after.calibration is small_result.calibration
    assert (after.status[row], pick_columns(after)["flags"][row]) == ("rejected", "manual_reject")


def test_following_edits_one_by_one_gives_what_a_fresh_run_does(small_result):
    depth_m = small_result.water_depth_m
    edits = (
        Reject(place=Place(channels=(5, 5))),
        MovePick(shot=121, channel=3, time_ms=1000 * small_result.picks.time_s[row_of(small_result, 121, 3)] + 0.5),
        Restore(place=Place(shots=(110, 112), channels=(5, 5))),
        Retrack(cdps=(40, 50), depths_m=(depth_m[39] + 1, depth_m[49] - 1)),
        Accept(place=Place(cdps=(20, 22))),
    )
    result = small_result
    for count in range(1, len(edits) + 1):
        result = edited(result, *edits[:count])
    assert_same_tables(result, edited(small_result, *edits, earlier=False))
    assert {"manual_pick", "manual_reject", "manual_restore"} <= set(";".join(pick_columns(result)["flags"]).split(";"))
    np.testing.assert_array_equal(np.flatnonzero(profile_table(result)["reviewed"]), [19, 20, 21])
    assert_same_tables(edited(result), small_result)


def test_a_pick_put_where_it_was_measures_the_same_and_elsewhere_does_not(small_result):
    row = row_of(small_result, 121, 3)
    time_ms, rpp = 1000 * small_result.picks.time_s[row], small_result.picks.value[row]
    same, early, impossible = (
        edited(small_result, MovePick(shot=121, channel=3, time_ms=at)).picks for at in (time_ms, time_ms - 30, 5)
    )
    assert same.value[row] == pytest.approx(rpp, rel=0.015)
    assert abs(early.value[row]) < 0.05 * rpp
    assert not impossible.usable[row]


def test_only_what_the_measurement_sees_makes_it_stale(small_result):
    record, processing = small_result.record, small_result.processing
    without_gain = changed(processing, flow=Flow(steps=processing.flow.steps[:1]))
    assert not stale_bins(small_result, record, without_gain).any()
    narrow = changed(processing, inversion=InversionSettings(max_angle_deg=30))
    assert stale_bins(small_result, record, narrow).all()
    assert not needs_measuring(small_result, record, narrow)
    assert needs_measuring(small_result, record, changed(processing, flow=Flow(steps=(BandPass(low_hz=33),))))
    assert needs_measuring(
        small_result, changed(record, calibration_edits=(Reject(place=Place(shots=(101, 101))),)), processing
    )


def test_narrow_angles_share_the_calibration_and_say_what_they_are(small_result):
    narrow = edited(small_result, inversion=InversionSettings(max_angle_deg=30))
    assert np.nanmax(narrow.profile.max_angle_deg) <= 30
    assert all(
        "narrow_angles" in flags for flags in profile_table(narrow)["flags"][narrow.profile.quality != "rejected"]
    )
    assert not (narrow.profile.quality == "good").any()
    assert_same_tables(narrow, edited(small_result, earlier=False, inversion=InversionSettings(max_angle_deg=30)))


def test_one_bad_bin_does_not_stop_the_line(small_result, monkeypatch):
    estimate = profile_module.estimate

    def failing(curves, model, settings):
        if 50 in curves.keys:
            raise np.linalg.LinAlgError
        return estimate(curves, model, settings)

    monkeypatch.setattr(profile_module, "estimate", failing)
    after = edited(small_result, inversion=InversionSettings(realizations=100))
    assert (profile_table(after)["flags"][50], after.profile.quality[50]) == ("no_solution", "rejected")
    assert (after.profile.quality[[49, 51]] == "good").all()


def test_a_run_reports_its_stages_and_stops_when_cancelled(small_project):
    stages, cancel = [], threading.Event()

    def on_progress(stage, fraction):
        stages.append(stage)
        if stage == "Calibrating":
            cancel.set()

    with pytest.raises(Cancelled):
        process_line(small_project.lines[0], small_project.processing, None, Monitor(on_progress, cancel))
    assert {"Finding the seabed", "Reading traces"} <= set(stages)
    assert "Inverting" not in stages


@pytest.mark.parametrize("channel", [1, 12, 22])
def test_one_wild_trace_that_the_checks_missed_does_not_move_its_bin(small_result, channel):
    row, picks, before = row_of(small_result, 114, channel), small_result.picks, small_result.profile
    own = small_result.geometry.bin_index[[row]]
    wild = replace(picks, value=np.where(np.arange(len(picks.value)) == row, 3 * picks.value, picks.value))
    after = small_result.inversion.fits(wild, own, small_result.processing.inversion).profile
    assert before.quality[own] == "good"
    moved = np.abs(after.value - before.value[own]) / (before.high95 - before.low95)[own]
    assert moved[0, [0, 2]].max() < 0.15


def test_a_rejected_stretch_borrows_no_values_from_its_neighbours(small_result):
    record = changed(small_result.record, edits=(Reject(place=Place(cdps=(40, 41))),))
    quality = process_line(record, small_result.processing, small_result).profile.quality
    assert (quality[38:42] == "rejected").tolist() == [False, True, True, False]
