import numpy as np

from seabedava.comparison import at_other_angles, bins_behind, other_preset
from seabedava.inversion.settings import InversionSettings
from seabedava.pipeline import process_line
from seabedava.seabed.edits import Place, Reject
from seabedava.settings import changed


def test_the_other_range_is_the_less_alike():
    assert [other_preset(InversionSettings(max_angle_deg=deg)) for deg in (25, 30, 55, 75)] == [
        "wide",
        "wide",
        "narrow",
        "narrow",
    ]


def test_narrow_angles_fix_vp_worse_and_an_edit_is_mended_as_if_from_scratch(small_result):
    narrow = at_other_angles(small_result)
    widths = [np.nanmedian((one.profile.high95 - one.profile.low95)[:, 0]) for one in (narrow, small_result)]
    assert np.nanmax(narrow.profile.max_angle_deg) <= 30
    assert widths[0] > 2 * widths[1]

    record = changed(small_result.record, edits=(Reject(place=Place(shots=(120, 120))),))
    edited = process_line(record, small_result.processing, small_result)
    assert 0 < bins_behind(narrow, edited).mean() < 0.5
    mended = at_other_angles(edited, narrow)
    assert not bins_behind(mended, edited).any()
    assert not np.array_equal(mended.profile.value, narrow.profile.value, equal_nan=True)
    np.testing.assert_array_equal(mended.profile.value, at_other_angles(edited).profile.value)
