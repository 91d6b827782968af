from dataclasses import replace

import numpy as np

from seabedava import review
from seabedava.pipeline import process_line
from seabedava.qc.flags import RowFlag, TraceFlag
from seabedava.review import review_queue
from seabedava.seabed.edits import Accept, Place, Reject
from seabedava.settings import changed


def listed(result, *edits):
    return [(doubt.title, doubt.where) for doubt in review_queue(result, edits)]


def titles(result, *edits):
    return [title for title, _ in listed(result, *edits)]


def with_row_flags(result, *stretches):
    flags = result.profile.flags.copy()
    for bins, flag in stretches:
        flags[bins] |= int(flag)
    return replace(result, profile=replace(result.profile, flags=flags))


def with_fault(result, place, flag):
    held, picks = place.holds(result.geometry), result.picks
    return replace(result, picks=replace(picks, flags=picks.flags | held * int(flag), usable=picks.usable & ~held))


def troubled(result):
    result = with_row_flags(result, (slice(40, 50), RowFlag.THIN_LAYER), (slice(42, 44), RowFlag.WIDE_INTERVAL))
    result = with_fault(result, Place(shots=(120, 121)), TraceFlag.MISFIRE)
    result = with_fault(result, Place(cdps=(60, 62), channels=(2, 6)), TraceFlag.OFF_MOVEOUT)
    result = with_fault(result, Place.of_trace(105, 3), TraceFlag.SPIKE)
    depth_m = result.picks.depth_m + 6 * (result.geometry.bin_index >= 45)
    return replace(result, picks=replace(result.picks, depth_m=depth_m))


def test_faults_are_grouped_worst_first_and_the_ends_come_last(small_result):
    found = listed(troubled(small_result))
    assert [title for title, _ in found] == [
        "Jump in depth",
        "Thin layer",
        "Stray picks",
        "Reversed polarity",
        "Misfire",
        "Dead",
        "Scattered bad traces",
        "Low fold at the start",
        "Low fold at the end",
    ]
    assert [where for _, where in found[1:6]] == [
        "cdps 41–50",
        "cdps 60–62",
        "channel 19",
        "shots 120–121",
        "channel 11",
    ]


def test_each_doubt_points_into_its_place_and_is_settled_alone(small_result):
    result = troubled(small_result)
    for doubt in review_queue(result, ()):
        assert doubt.place.holds(result.geometry)[doubt.row]
        others = [title for title in titles(result) if title != doubt.title]
        assert titles(result, Accept(place=doubt.place)) == others
        assert not doubt.if_rejected or doubt.title not in titles(result, Reject(place=doubt.place))


def test_a_flickering_flag_makes_one_stretch(small_result):
    result = with_row_flags(small_result, (slice(40, 60, 2), RowFlag.POOR_FIT))
    assert listed(result)[0] == ("Poor fit", "cdps 41–59")
    assert titles(result).count("Poor fit") == 1


def test_a_flag_of_the_whole_line_hides_no_stretch(small_result):
    result = with_row_flags(small_result, (slice(None), RowFlag.CALIBRATION_CONFLICT), (50, RowFlag.POOR_FIT))
    whole, stretch, *_ = review_queue(result, ())
    assert (whole.place, whole.if_rejected, stretch.where) == (Place(), "", "cdp 51")
    assert titles(result, Accept(place=Place())) == titles(result)[1:]


def test_a_rejected_stretch_does_not_come_back_for_its_lack_of_data(small_result):
    record = changed(small_result.record, edits=(Reject(place=Place(cdps=(45, 60))),))
    result = process_line(record, small_result.processing, small_result)
    assert np.isnan(result.profile.value[52]).all()
    assert listed(result, *record.edits) == listed(small_result)


def test_every_flag_that_a_run_can_raise_has_a_title_in_the_queue():
    titled = {*review._LINE_TITLES, *review._WRONG_TITLES, *review._WEAK_TITLES}
    assert set(RowFlag) - titled == {RowFlag.STALE, RowFlag.MIXED}
