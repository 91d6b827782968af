from dataclasses import replace

import numpy as np
import pytest

from seabedava.errors import InputError
from seabedava.qc.flags import RowFlag, has
from seabedava.sensitivity.intervals import expected_intervals
from seabedava.sensitivity.real_bin import _intervals, real_bin, row_to
from seabedava.settings import changed


@pytest.fixture(scope="module")
def good(small_result):
    rows = np.flatnonzero(small_result.profile.quality == "good")
    return int(rows[len(rows) // 2])


@pytest.fixture(scope="module")
def found(small_result, good):
    return real_bin(small_result, good, small_result.processing.inversion)


def test_its_angles_and_errors_give_the_intervals_of_its_row(small_result, good, found):
    profile, expected = small_result.profile, expected_intervals(case := found.case(found.fitted))
    assert expected.high95 - expected.low95 == pytest.approx((profile.high95 - profile.low95)[good], rel=0.25)
    assert f"Vp {np.floor(profile.low95[good, 0]):.0f}–" in found.real_meaning(case, found.row).evidence
    noisier = expected_intervals(found.case(changed(found.fitted, noise=5 * found.fitted.noise)))
    assert noisier.high95[0] > expected.high95[0]


def test_what_is_called_resolved_agrees_with_every_row_of_the_profile(small_result):
    profile = small_result.profile
    doubts = RowFlag.WIDE_INTERVAL | RowFlag.AT_BOUND | RowFlag.NEGATIVE_POLARITY
    for index in np.flatnonzero(profile.quality != "rejected"):
        row = replace(profile, **{name: column[index, None] for name, column in vars(profile).items()})
        vp, vs, density, _ = _intervals(row).resolved
        assert (vp and density, vs) == (not has(row.flags, doubts)[0], row.vs_resolved[0])


def test_a_wrong_model_and_too_few_angles_are_said_first(small_result, good, found):
    layered = replace(found.row, flags=np.array([int(RowFlag.THIN_LAYER)]))
    assert found.real_meaning(found.case(found.fitted), layered).sentence.startswith("The fit is in doubt (thin layer)")
    row = row_to(small_result, good, small_result.processing.inversion, 4)
    assert "cannot be inverted" in found.real_meaning(found.case(changed(found.fitted, max_angle_deg=4)), row).sentence


def test_a_rejected_bin_is_refused_with_its_reason(small_result):
    with pytest.raises(InputError, match=r"has no fit\. Fewer than four"):
        real_bin(small_result, 0, small_result.processing.inversion)
