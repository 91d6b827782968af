"""Lines from the wave-equation simulator, which shares no physics with the measurement."""

from dataclasses import replace

import numpy as np
import pytest
import segyio

from seabedava.errors import InputError
from seabedava.physics.reflection import fluid_solid_rpp
from seabedava.qc.flags import RowFlag, TraceFlag, has
from seabedava.settings import changed
from seabedava.survey.acquisition import KnownSeabed, Layout
from seabedava.survey.survey_file import read_survey
from seabedava.synthetic import Faults, Sediment, Zone, random_spec, write_line
from tests.judging import processed, score_zones, simulated

SILT = Sediment("silt", 1600, 150, 1700, 60, 25)
SAND = Sediment("sand", 1790, 300, 2000, 35, 20)
MUD = Sediment("mud", 1470, 40, 1300, 150, 30)
GAS = Sediment("gas", 600, 60, 1450, 15, 15)


@pytest.fixture
def plain(small_spec):
    return replace(small_spec, zones=(Zone((), SILT),), faults=Faults(), with_signature=False)


def assert_honest(result, line):
    for name, zone in score_zones(result, line.truth).items():
        assert zone.covered.min() >= 0.85, name
        assert zone.depth_error < 1, name


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("kind", ["airgun", "sparker"])
def test_varied_lines_lie_within_their_intervals(tmp_path, kind, seed):
    line, result = simulated(random_spec(seed, kind), tmp_path)
    assert_honest(result, line)
    for name, zone in score_zones(result, line.truth).items():
        assert zone.error[0] < 3.5, name
        assert zone.half_width[0] < 6, name
    assert not has(result.picks.flags, ~(TraceFlag.DIRECT_WAVE | TraceFlag.OUTLIER | TraceFlag.OFF_MOVEOUT)).any()


def test_picks_angles_and_rpp_match_ray_theory(small_spec, small_line, small_result):
    geometry, picks, truth = small_result.geometry, small_result.picks, small_line.truth
    used = small_result.status == "used"
    depth_m = truth["water_depth_m"][geometry.bin_index]
    down_m = 2 * depth_m - small_spec.source_depth_m - small_spec.streamer_depth_m
    late_s = picks.time_s - np.hypot(geometry.offset_m, down_m) / small_spec.water_velocity_m_s
    assert np.percentile(np.abs(late_s[used]), 95) < 0.2 * small_spec.sample_interval_s
    np.testing.assert_allclose(picks.angle_deg, np.degrees(np.arctan2(geometry.offset_m, 2 * depth_m)), atol=0.15)
    vp, vs, density = (truth[name][geometry.bin_index] for name in ("vp_m_s", "vs_m_s", "density_kg_m3"))
    rpp = fluid_solid_rpp(np.radians(picks.angle_deg), vp / 1495 + 0j, vs / 1495 + 0j, density / 1025).real
    assert np.median(np.abs(picks.value / rpp - 1)[used]) < 0.03


def test_the_stated_noise_is_the_scatter_between_neighbours(plain, tmp_path):
    _, result = simulated(replace(plain, noise_level=0.006, shot_strength_sd=0), tmp_path)
    value, sd = (values.reshape(plain.shots, -1)[:, 4:18] for values in (result.picks.value, result.picks.noise_sd))
    assert np.std(np.diff(value, axis=0) / (np.sqrt(2) * sd[1:])) == pytest.approx(1, abs=0.25)


def test_gains_are_found_without_flattening_the_curve(plain, tmp_path):
    line, result = simulated(replace(plain, channel_gain_sd=0.06, shot_strength_sd=0.1), tmp_path)
    assert np.std(result.calibration.shot_strength / line.shot_strengths) < 0.03
    assert np.std((result.calibration.response.channel_gain / line.channel_gains)[:24]) < 0.02
    assert_honest(result, line)


def test_every_fault_is_named_and_nothing_else(plain, tmp_path):
    faults = Faults((1,), (7,), (2, 3, 5, 14), (10,), (108, 125), spikes=30)
    line, result = simulated(replace(plain, faults=faults), tmp_path)
    geometry, flags = result.geometry, result.picks.flags
    for flag, numbers, expected in (
        (TraceFlag.DEAD, geometry.channel, [1]),
        (TraceFlag.WEAK, geometry.channel, [7]),
        (TraceFlag.REVERSED, geometry.channel, [2, 3, 5, 14]),
        (TraceFlag.NOISY, geometry.channel, [10]),
        (TraceFlag.MISFIRE, geometry.shot, [108, 125]),
    ):
        np.testing.assert_array_equal(has(flags, flag), np.isin(numbers, expected), flag.name)
    spiked = set(
        zip(geometry.shot[has(flags, TraceFlag.SPIKE)], geometry.channel[has(flags, TraceFlag.SPIKE)], strict=True)
    )
    assert spiked <= {(shot, channel) for shot, channel, _ in line.spikes}
    assert len(spiked) >= 24
    assert (result.status[geometry.channel == 3] == "used").mean() > 0.9
    assert (result.picks.value[result.status == "used"] > 0).all()
    assert result.calibration.scale_origin == "multiple"
    assert_honest(result, line)


def test_clipped_traces_are_left_out(plain, tmp_path):
    line, result = simulated(replace(plain, swell_level=0.0, faults=Faults(clip_level=0.2)), tmp_path)
    clipped = has(result.picks.flags, TraceFlag.CLIPPED)
    assert clipped[result.geometry.channel == 1].all()
    assert not clipped[result.geometry.channel > 12].any()
    assert not result.picks.usable[clipped].any()
    assert_honest(result, line)


def test_a_soft_seabed_is_picked_above_a_far_stronger_reflector(plain, tmp_path):
    line, result = simulated(replace(plain, zones=(Zone(((MUD, 25.0),), GAS),), with_signature=True), tmp_path)
    assert_honest(result, line)


def test_gas_and_a_veneer_are_flagged_and_keep_their_depth(plain, tmp_path):
    zones = (Zone((), SILT), Zone((), GAS), Zone(((MUD, 3.5),), SAND))
    line, result = simulated(replace(plain, shots=64, zones=zones), tmp_path)
    scores, flags = score_zones(result, line.truth), result.profile.flags
    assert has(flags[scores["gas"].rows], RowFlag.NEGATIVE_POLARITY).all()
    assert has(flags[scores["mud"].rows], RowFlag.THIN_LAYER).all()
    assert scores["silt"].good == 1
    assert max(zone.depth_error for zone in scores.values()) < 0.5
    np.testing.assert_allclose(result.profile.value[scores["gas"].rows, 3], 600 * 1450, rtol=0.05)
    assert scores["gas"].covered.min() >= 0.85


@pytest.mark.parametrize(("thickness_m", "signature"), [(1.5, True), (1.5, False), (3.0, False), (6.0, False)])
def test_a_veneer_all_along_a_line_is_not_good(plain, tmp_path, thickness_m, signature):
    zones = (Zone(((MUD, thickness_m),), SAND),)
    _, result = simulated(replace(plain, zones=zones, with_signature=signature), tmp_path)
    assert not (result.profile.quality == "good").any()


def test_a_reflection_that_fades_and_comes_back_reversed_keeps_both_signs(plain, tmp_path):
    slow = Sediment("slightly gassy", 1200, 80, 1550, 40, 20)
    line, result = simulated(replace(plain, zones=(Zone((), slow),), with_signature=True), tmp_path)
    picks, used = result.picks, result.status == "used"
    assert (picks.value[used & (picks.angle_deg < 25)] > 0).all()
    assert (picks.value[used & (picks.angle_deg > 56)] < 0).mean() > 0.95
    assert not has(picks.flags, TraceFlag.REVERSED).any()
    assert_honest(result, line)


def test_a_late_record_is_not_taken_for_deeper_water(plain, tmp_path):
    line = write_line(plain, tmp_path)
    with segyio.open(line.segy_path, "r+", ignore_geometry=True) as file:
        file.trace = np.pad(file.trace.raw[:], ((0, 0), (25, 0)), mode="edge")[:, :-25].copy()
    result = processed(line)
    assert "shift of the whole record" in result.warnings[0]
    assert_honest(result, line)


@pytest.mark.parametrize(
    "change",
    [
        {"noise_level": 1e-5, "swell_level": 0, "channel_gain_sd": 0},
        {"start_depth_m": 75, "end_depth_m": 125, "samples": 480},
        {"start_depth_m": 50, "end_depth_m": 52},
    ],
    ids=["no noise to hide the model's errors", "a slope that the wavefronts do not show", "shallow water"],
)
def test_awkward_lines_lie_within_their_intervals(plain, tmp_path, change):
    line, result = simulated(replace(plain, **change), tmp_path)
    assert_honest(result, line)
    good = result.profile.quality == "good"
    assert good.sum() > 40
    assert np.isfinite(result.water_depth_m[good]).all()


def test_pooling_does_not_smear_a_sharp_boundary(small_line, small_result):
    edge = np.flatnonzero(np.diff(small_line.truth["vp_m_s"]))[0]
    around = slice(edge - 2, edge + 4)
    np.testing.assert_array_equal(small_result.profile.bins_pooled[around], [5, 4, 3, 3, 4, 5])
    np.testing.assert_allclose(
        small_result.profile.value[around, 2], small_line.truth["density_kg_m3"][around], rtol=0.03
    )


def test_without_a_scale_there_are_depths_only_until_a_point_is_known(plain, tmp_path):
    line, result = simulated(replace(plain, samples=250), tmp_path)
    assert has(result.profile.flags, RowFlag.UNCALIBRATED).all()
    assert np.isnan(result.profile.value).all()
    assert "known_seabed" in result.warnings[-1]
    assert score_zones(result, line.truth)["silt"].depth_error < 1
    known = processed(line, {"known_seabed": KnownSeabed(cdp=50, vp_m_s=1600, density_kg_m3=1700)})
    assert known.calibration.scale_origin == "known seabed"
    assert_honest(known, line)
    assert score_zones(known, line.truth)["silt"].error[2] < 3
    with pytest.raises(InputError, match=r"known_seabed\.cdp is 900"):
        processed(line, {"known_seabed": KnownSeabed(cdp=900, vp_m_s=1600, density_kg_m3=1700)})


def test_a_streamer_far_from_its_stated_depth_is_found_and_reported(plain, tmp_path):
    line, result = simulated(replace(plain, streamer_depth_m=4.2, stated_streamer_depth_m=3.0), tmp_path)
    np.testing.assert_allclose(result.calibration.tow_depths_m[1:12], 4.2, atol=0.2)
    assert any("ghosts put" in warning for warning in result.warnings)
    assert_honest(result, line)


def test_a_wrong_water_velocity_is_found_and_reported(plain, tmp_path):
    line, result = simulated(replace(plain, stated_water_velocity_m_s=1525), tmp_path)
    assert result.calibration.sounding.spread.water_velocity_m_s == pytest.approx(1495, abs=5)
    assert any("moveout gives" in warning for warning in result.warnings)
    assert_honest(result, line)


@pytest.mark.parametrize(
    ("near_m", "interval_m", "near_channel"), [(25, 14.0, 1), (25, 6.25, 1), (70, 12.5, 1), (25, 12.5, 28)]
)
def test_wrong_geometry_gives_no_good_row(small_line, near_m, interval_m, near_channel):
    layout = Layout(near_offset_m=near_m, group_interval_m=interval_m, near_channel=near_channel)
    try:
        result = processed(small_line, {"layout": layout})
    except InputError:
        return
    assert result.warnings
    assert not (result.profile.quality == "good").any()


@pytest.mark.parametrize("factor", [1000, 1.5, -1])
def test_a_signature_of_the_wrong_size_or_sign_is_not_believed(small_spec, tmp_path, factor):
    line = write_line(small_spec, tmp_path)
    table = np.loadtxt(tmp_path / "signature.csv", delimiter=",", skiprows=1) * [1, factor]
    np.savetxt(tmp_path / "signature.csv", table, delimiter=",", header="time_ms,amplitude", comments="")
    result = processed(line)
    assert result.warnings
    assert (result.profile.quality == "good").any() == (factor == -1)
    assert_honest(result, line)


def test_a_far_field_signature_with_its_ghost_at_another_interval(small_spec, tmp_path):
    line = write_line(small_spec, tmp_path)
    amplitude = np.loadtxt(tmp_path / "signature.csv", delimiter=",", skiprows=1)[:, 1]
    ghost = 1 - np.exp(-4j * np.pi * np.fft.rfftfreq(512, 0.001) * small_spec.source_depth_m / 1495)
    finer = 4 * np.fft.irfft(np.fft.rfft(amplitude, 512) * ghost, 2048)[:1000]
    table = np.column_stack([0.25 * np.arange(1000), finer])
    np.savetxt(tmp_path / "signature.csv", table, delimiter=",", header="time_ms,amplitude", comments="")
    result = processed(line, {"source": changed(read_survey(line.survey_path).source, signature_includes_ghost=True)})
    assert result.warnings == ()
    assert result.calibration.scale_origin == "signature and multiple"
    assert_honest(result, line)


@pytest.mark.parametrize("shots", [1, 2, 5])
def test_a_few_shots_are_enough(plain, tmp_path, shots):
    _, result = simulated(replace(plain, shots=shots), tmp_path)
    profile = result.profile
    assert len(profile.flags) == 1 or shots > 1
    solved = profile.quality != "rejected"
    assert solved.any()
    holds = (profile.low95[:, 0] <= 1600) & (profile.high95[:, 0] >= 1600)
    assert holds[profile.quality == "good"].all()
    assert holds[solved].mean() >= 0.85
    assert np.nanmedian(result.water_depth_m) == pytest.approx(102, abs=5)


def test_noise_alone_has_no_seabed(plain, tmp_path):
    with pytest.raises(InputError, match="no seabed reflection was found"):
        simulated(replace(plain, shots=8, noise_level=50), tmp_path)


def test_a_record_that_ends_before_the_seabed_has_none(plain, tmp_path):
    with pytest.raises(InputError, match="no seabed reflection was found"):
        simulated(replace(plain, shots=8, samples=120), tmp_path)
