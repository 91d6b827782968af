"""Guides and dragged picks go to the reflection that they point at, and are left out where there is none."""

import numpy as np
import pytest

from seabedava.pipeline import open_record, with_edits
from seabedava.processing.flow import Flow
from seabedava.qc.flags import TraceFlag, has
from seabedava.seabed.edits import MovePick, Place, Reject, Restore, Retrack
from seabedava.seabed.repick import snap_s
from seabedava.settings import changed
from seabedava.summary import line_summary
from seabedava.views.picking import caution_after, guide_edit, near_rows, read_section, snapped_guide_s

STRETCH = slice(31, 42)  # cdps 32 to 42, over 32 m of clay


@pytest.fixture(scope="module")
def line(small_result):
    return open_record(small_result.record)


@pytest.fixture
def edited(small_result, line):
    return lambda *edits: with_edits(
        small_result, changed(small_result.record, edits=edits), small_result.processing, line
    )


def guide(result, deeper_m):
    return Retrack(cdps=(32, 42), depths_m=tuple(result.water_depth_m[[31, 41]] + deeper_m))


def test_a_guide_goes_to_the_deeper_reflector_and_back(small_result, edited):
    down, back = guide(small_result, 30), guide(small_result, 1)
    deeper_m = edited(down).water_depth_m - small_result.water_depth_m
    assert deeper_m[STRETCH] == pytest.approx(32 * 1500 / 1510, abs=1)
    assert caution_after(edited(down), down) == ""
    used = small_result.status == "used"
    assert edited(down, back).picks.value[used] == pytest.approx(small_result.picks.value[used], abs=0.01)


def test_edited_picks_do_not_inherit_the_confirmation_of_the_depth(small_result, edited):
    before, after = (" ".join(line_summary(one)) for one in (small_result, edited(guide(small_result, 30))))
    assert ("confirmed by" in before, "except where" in before, "except where" in after) == (True, False, True)


@pytest.mark.parametrize("deeper_m", [-98, -38, -19, 15, 1000])
def test_a_guide_along_no_reflection_leaves_its_traces_out(small_result, edited, deeper_m):
    edit = guide(small_result, deeper_m)
    result, held = edited(edit), edit.place.holds(small_result.geometry)
    assert not result.picks.usable[held].any()
    assert has(result.picks.flags[held], TraceFlag.OFF_MOVEOUT).all()
    assert result.water_depth_m[STRETCH] == pytest.approx(small_result.water_depth_m[STRETCH], abs=0.5)
    assert "no reflection" in caution_after(result, edit)


@pytest.mark.parametrize(("later_ms", "is_used"), [(0, True), (-30, False), (-130, False), (4000, False)])
def test_a_pick_is_used_only_on_a_reflection(small_result, edited, later_ms, is_used):
    row = small_result.geometry.shot_rows(5).start + 1
    edit = MovePick(shot=106, channel=2, time_ms=1000 * small_result.picks.time_s[row] + later_ms)
    assert edited(edit).picks.usable[row] == is_used
    assert bool(caution_after(edited(edit), edit)) != is_used


@pytest.mark.parametrize(("aimed_ms", "landed_ms"), [(-4, 0), (3, 0), (14, 0), (-30, -30)])
def test_snap_finds_the_onset_from_the_visible_pulse_and_ignores_noise(small_result, line, aimed_ms, landed_ms):
    onset_s = small_result.picks.time_s[141]
    landed_s = snap_s(line, small_result.calibration, small_result.automatic, 141, onset_s + aimed_ms / 1000)
    assert 1000 * (landed_s - onset_s) == pytest.approx(landed_ms, abs=0.3)


def test_a_guide_drawn_on_the_visible_pulse_gives_the_seabeds_depth(small_result, line):
    near, bins = near_rows(small_result), np.array([60.2, 39.9])
    drawn_s = small_result.picks.time_s[near[[60, 40]]] + 0.013
    edit = guide_edit(small_result, near, bins, snapped_guide_s(line, small_result, near, bins, drawn_s))
    assert edit.cdps == (41, 61)
    assert edit.depths_m == pytest.approx(small_result.water_depth_m[[40, 60]], abs=0.7)
    assert guide_edit(small_result, near, bins, 0 * drawn_s) is None


def test_the_section_takes_the_nearest_live_channel(small_result, edited):
    for edits, channel in (((), 1), ((Reject(place=Place(channels=(1, 2))),), 3), ((Reject(place=Place()),), 1)):
        near = near_rows(edited(*edits))
        assert set(small_result.geometry.channel[near[near >= 0]]) == {channel}


def test_a_section_holds_the_recorded_samples_of_its_span(line):
    section = read_section(line, Flow(), np.array([3, -1]), (100 * line.sample_interval_s, 0.15))
    assert section.samples[0] == pytest.approx(line.read(slice(3, 4))[0, 100:][: section.samples.shape[1]], abs=1e-4)
    assert not section.samples[1].any()


def test_restoring_a_dead_channel_says_that_nothing_came_back(edited):
    edit = Restore(place=Place(channels=(11, 11)))
    assert "Nothing came back" in caution_after(edited(edit), edit)
