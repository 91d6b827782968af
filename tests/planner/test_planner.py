"""The planner against closed forms, and against the pipeline on simulated lines."""

import json
from dataclasses import replace

import numpy as np
import pytest

from seabedava.planner import wording
from seabedava.planner.forecast import DENSITY, VP, forecast
from seabedava.planner.from_line import plan_from_line
from seabedava.planner.ideal_line import IdealLine
from seabedava.planner.lengths import Lengths, try_lengths
from seabedava.planner.plan import Plan, with_sediment
from seabedava.planner.recording import Recording
from seabedava.planner.remedies import try_remedies
from seabedava.settings import changed
from seabedava.support.robust import median
from seabedava.survey.grid import to_grid
from tests.planner.lines import plan_of, reported

SHORT = Plan(streamer_length_m=200, water_depth_m=60, near_offset_m=15)


def warned(plan):
    return " ".join(wording.warnings(forecast(plan)))


def test_the_forecast_is_what_the_pipeline_reports(small_spec, small_line, small_result):
    real, _ = reported(small_line, small_result)
    np.testing.assert_allclose(forecast(plan_of(small_spec)).half_width_percent / real, 1, atol=0.3)


def test_noise_grows_with_angle_as_the_picker_measures_it(small_spec, small_result):
    measured = median(to_grid(small_result.geometry, small_result.picks.noise_sd, small_result.picks.usable), axis=0)
    line = IdealLine(Recording.of(plan_of(small_spec), small_spec.channels))
    assert line.noise_sd[-1] > 8 * line.noise_sd[0]
    ratio = (line.noise_sd / measured)[np.isfinite(measured) & (line.angle_deg <= line.plan.max_angle_deg)]
    assert 0.75 < ratio.min() < ratio.max() < 1.5


def test_angles_and_rpp_are_those_of_ray_theory():
    expected = forecast(SHORT)
    np.testing.assert_allclose(expected.reached_deg, np.degrees(np.arctan([15 / 120, 202.5 / 120])))
    seabed, water = 1586 * 1740, 1500 * 1025
    assert expected.rpp[0] == pytest.approx((seabed - water) / (seabed + water), abs=0.005)


@pytest.mark.parametrize(("shot_interval_m", "traces"), [(6.25, 5), (12.5, 2.5), (62.5, 0.5)])
def test_pooling_follows_the_fold(shot_interval_m, traces):
    assert Recording.of(Plan(shot_interval_m=shot_interval_m), 40).pooled_traces().mean() == traces


def test_without_noise_the_calibration_still_limits_the_precision():
    quiet = forecast(changed(SHORT, signal_to_noise=100_000))
    assert quiet.error_shares(VP)["noise"] < 0.01
    assert quiet.half_width_percent[VP] > 0.6 * forecast(SHORT).half_width_percent[VP]
    assert "only an upper bound" in wording.about_vs(quiet)


def test_the_needed_length_is_the_shortest_that_is_enough():
    plan = changed(SHORT, streamer_length_m=125, wanted_vp_percent=8, wanted_density_percent=15)
    lengths = try_lengths(plan)
    count = lengths.needed.plan.channels
    assert forecast(plan.with_channels(count)).half_width_percent[VP] <= 8
    assert forecast(plan.with_channels(count - 1)).half_width_percent[VP] > 8
    assert f"needs {12.5 * count:g} m" in wording.verdict(lengths)


def test_where_no_length_will_do_other_changes_are_tried():
    planned = forecast(changed(SHORT, wanted_vp_percent=20, wanted_density_percent=1))
    lengths = Lengths(planned, (planned,), None, planned)
    remedies = {remedy.change: remedy.forecast for remedy in try_remedies(lengths)}
    assert wording.verdict(lengths).startswith("No streamer length")
    assert remedies["a calibrated signature"].half_width_percent[DENSITY] < 0.9 * planned.half_width_percent[DENSITY]
    assert not any("water velocity" in change for change in remedies)
    assert list(remedies)[-1] == "all of these together"


def test_the_direct_wave_takes_the_far_channels_in_shallow_water():
    plan = changed(SHORT, water_depth_m=30, near_offset_m=5, group_interval_m=5, group_length_m=0)
    expected = forecast(plan)
    period_s = Recording.of(plan, 1).sounding.frame.period_s
    # The reflection's path exceeds the offset by 2d tan(45° − θ/2).
    limit_deg = 90 - 2 * np.degrees(np.arctan(1.5 * period_s * 1500 / 60))
    assert expected.used_deg[-1] < limit_deg < expected.overlap_deg < 60
    assert "direct wave overlaps" in warned(plan)


def test_a_poor_plan_is_warned_of():
    assert warned(SHORT) == ""
    assert "no near angles" in warned(changed(SHORT, near_offset_m=90))
    assert "Too few channels fall in the range: 6" in warned(changed(SHORT, streamer_length_m=75))
    assert "weak multiple" in warned(with_sediment(SHORT, "silty clay"))
    unscaled = changed(with_sediment(SHORT, "silty clay"), signal_to_noise=3, pooled_bins=1)
    assert forecast(unscaled).row is None
    assert "too weak" in warned(unscaled)


def test_a_line_fills_the_plan_that_it_was_shot_to(small_spec, small_line, small_result):
    _, rows = reported(small_line, small_result)
    plan, _ = plan_from_line(small_result, rows[0], Plan(wanted_vp_percent=1))
    true = plan_of(small_spec)
    for name, tolerance in {"water_depth_m": 0.04, "vp_m_s": 0.04, "frequency_hz": 0.1, "signal_to_noise": 0.3}.items():
        assert getattr(plan, name) == pytest.approx(getattr(true, name), rel=tolerance), name
    assert (plan.channels, plan.near_offset_m, plan.shot_interval_m, plan.wanted_vp_percent) == (28, 25, 12.5, 1)
    blank = replace(small_result, profile=replace(small_result.profile, value=small_result.profile.value * np.nan))
    plan, note = plan_from_line(blank, rows[0], Plan(vp_m_s=1700))
    assert plan.vp_m_s == 1700
    assert "no usable properties" in note


def test_the_command_prints_a_table_and_valid_json(seabedava, tmp_path):
    (settings := tmp_path / "plan.toml").write_text("water_depth_m = 60\nnear_offset_m = 99\n")
    options = ("plan", "--settings", settings, "--near-offset", 15, "--length", 125, "--vp-within", 8)
    options += ("--density-within", 15)
    status, out, _ = seabedava(*options, "--json")
    values = json.loads(out)
    assert (status, values["plan"]["water_depth_m"], values["plan"]["near_offset_m"]) == (0, 60, 15)
    assert not values["expected"]["enough"]
    assert f"the streamer needs {values['needed_length_m']:g} m" in seabedava(*options)[1]


def test_json_has_null_where_the_line_would_give_nothing(seabedava):
    status, out, _ = seabedava("plan", "--near-offset", 900, "--length", 25, "--max-angle", 5, "--json")
    values = json.loads(out, parse_constant=pytest.fail)
    assert (status, values["expected"]["vp_half_width_percent"], values["needed_length_m"]) == (0, None, None)
    assert values["warnings"]


@pytest.mark.parametrize(
    ("options", "named"),
    [
        (("--water-depth", 2.5), "must be less than water_depth_m"),
        (("--length", 3), "streamer_length_m"),
        (("--signal-to-noise", "nan"), "signal_to_noise"),
        (("--sediment", "chalk"), "coarse-sand"),
        (("--settings", "none.toml"), "none.toml"),
    ],
)
def test_bad_input_is_named(seabedava, options, named):
    status, out, error = seabedava("plan", *options)
    assert (status, out) == (2, "")
    assert named in error
