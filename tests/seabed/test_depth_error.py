from dataclasses import replace

import numpy as np

from seabedava.seabed.depth_error import depth_errors_m, depth_interval_m


def test_the_interval_holds_the_true_depth_and_is_not_idly_wide(small_result, small_line):
    result, true_m = small_result, small_line.truth["water_depth_m"]
    depth_m = result.water_depth_m
    low_m, high_m = depth_interval_m(
        depth_m, depth_errors_m(result.geometry, result.calibration, result.picks, depth_m)
    )
    known = np.isfinite(depth_m)
    assert ((low_m <= true_m) & (true_m <= high_m))[known].mean() >= 0.95
    assert np.nanmedian((high_m - low_m) / depth_m) < 0.04


def test_at_normal_incidence_a_percent_of_velocity_is_a_percent_of_depth(small_result):
    result, depth_m = small_result, small_result.water_depth_m
    calibration = replace(
        result.calibration, velocity_sd_m_s=0.01 * result.calibration.sounding.spread.water_velocity_m_s
    )
    picks = replace(
        result.picks, angle_deg=np.zeros(len(result.picks.flags)), usable=np.ones(len(result.picks.flags), bool)
    )
    np.testing.assert_allclose(depth_errors_m(result.geometry, calibration, picks, depth_m)[:, 0], 0.01 * depth_m)
