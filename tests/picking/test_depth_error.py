import numpy as np

from seabedava.picking.depth import depth_interval_m


def test_the_interval_holds_the_true_depth_and_is_not_idly_wide(small_result, small_line):
    result, true_m = small_result, small_line.truth["water_depth_m"]
    depth_m = result.water_depth_m
    low_m, high_m = depth_interval_m(depth_m, result.depth_errors_m)
    known = np.isfinite(depth_m)
    assert ((low_m <= true_m) & (true_m <= high_m))[known].mean() >= 0.95
    assert np.nanmedian((high_m - low_m) / depth_m) < 0.04


def test_a_percent_of_velocity_is_a_percent_of_depth_over_the_squared_cosine(small_result):
    result, calibration = small_result, small_result.calibration
    steepest_deg = np.full(len(result.water_depth_m), 90.0)
    np.minimum.at(steepest_deg, result.geometry.bin_index, np.where(result.picks.usable, result.picks.angle_deg, 90))
    share = calibration.velocity_sd_m_s / calibration.sounding.spread.water_velocity_m_s
    steep, expected_m = steepest_deg < 30, share * result.water_depth_m / np.cos(np.radians(steepest_deg)) ** 2
    assert steep.sum() > 50
    np.testing.assert_allclose(result.depth_errors_m[steep, 0], expected_m[steep], rtol=0.05)
