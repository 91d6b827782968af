"""Full-wave lines through the whole pipeline: short ones, shallow ones, and ones with close groups."""

import numpy as np
import pytest

from seabedava.errors import InputError
from seabedava.handover.rows import rows_of
from seabedava.pipeline import new_project, process_line
from seabedava.qc.flags import TraceFlag, has
from seabedava.settings import changed
from seabedava.survey.survey_file import read_survey
from seabedava.synthetic import LineSpec, Sediment, Zone
from tests.benchmarks.seabed import short_line
from tests.judging import simulated


def assert_true_depths(line, result, least_share=0.8):
    bins, truth = result.geometry.bins, line.truth
    depth_m, low_m, high_m = rows_of(result).depth_m[bins.fold > 0].T
    nearest = np.hypot(bins.x_m[:, None] - truth["x_m"], bins.y_m[:, None] - truth["y_m"]).argmin(axis=1)
    true_m, known = truth["water_depth_m"][nearest[bins.fold > 0]], np.isfinite(depth_m)
    assert known.mean() > least_share
    assert ((low_m <= true_m) & (true_m <= high_m))[known].all()
    assert not has(result.picks.flags, TraceFlag.REVERSED).any()


@pytest.mark.parametrize(("interval_m", "depth_m"), [(1.0, 95), (2.0, 60), (2.0, 95)])
def test_an_air_gun_into_close_groups(tmp_path, interval_m, depth_m):
    spread = {"channels": 24, "group_interval_m": interval_m, "group_length_m": 0.0, "hydrophones": 1}
    depths = {"start_depth_m": depth_m, "end_depth_m": depth_m + 5}
    assert_true_depths(*simulated(LineSpec(shots=8, samples=300, shot_interval_m=6.25, **spread, **depths), tmp_path))


@pytest.mark.parametrize("depth_m", [40, 95])
def test_many_close_groups_do_not_lead_to_the_multiple(tmp_path, depth_m):
    spread = {"channels": 96, "group_interval_m": 3.125, "group_length_m": 3.125, "hydrophones": 2}
    depths = {"start_depth_m": depth_m, "end_depth_m": depth_m + 5}
    assert_true_depths(*simulated(LineSpec(shots=12, samples=450, shot_interval_m=6.25, **spread, **depths), tmp_path))


def shallow(depth_m):
    return LineSpec(
        shots=16, channels=24, samples=400, start_depth_m=depth_m, end_depth_m=depth_m + 0.3, undulation_m=0
    )


@pytest.mark.parametrize("depth_m", [5, 8, 11, 14])
def test_a_bed_under_water_too_shallow_for_the_source_is_not_taken_for_the_seabed(tmp_path, depth_m):
    with pytest.raises(InputError, match=r"no water depth is given.*too shallow"):
        simulated(shallow(depth_m), tmp_path)


def test_water_just_deep_enough_gives_its_depth(tmp_path):
    assert_true_depths(*simulated(shallow(32), tmp_path), least_share=0.7)


@pytest.mark.parametrize("shots", [20, 50])
def test_the_low_fold_ends_of_a_faultless_line(tmp_path, shots):
    assert_true_depths(*simulated(LineSpec(shots=shots, seed=1), tmp_path))


def mud_over_sand(thickness_m, folder):
    zone = Zone(((Sediment("mud", 1490, 50, 1150, 100, 20), thickness_m),), Sediment("sand", 1850, 400, 2050, 60, 30))
    return simulated(LineSpec(shots=16, channels=24, samples=400, with_signature=False, zones=(zone,)), folder)


def test_the_interval_reaches_faint_mud_just_above_a_bright_bed(tmp_path):
    assert_true_depths(*mud_over_sand(8, tmp_path), least_share=0.7)


def test_a_weak_seabed_is_not_doubted_for_being_weak(tmp_path):
    line, result = mud_over_sand(20, tmp_path)
    assert_true_depths(line, result, least_share=0.7)
    assert not any("bed under" in warning for warning in result.warnings)


@pytest.mark.parametrize("share", [0.975, 1.025])
def test_a_stated_water_velocity_that_is_a_little_out_still_gives_the_depth(small_line, share):
    survey = read_survey(small_line.survey_path)
    survey = changed(survey, water=changed(survey.water, velocity_m_s=share * survey.water.velocity_m_s))
    project = new_project([small_line.segy_path], survey)
    result = process_line(project.lines[0], project.processing)
    assert np.nanmedian(result.water_depth_m) == pytest.approx(np.median(small_line.truth["water_depth_m"]), rel=0.02)
    assert not any("bed under" in warning for warning in result.warnings)


def test_where_the_direct_wave_may_hide_the_seabed_the_interval_reaches_the_surface(tmp_path):
    line, result = simulated(short_line(1141)[0], tmp_path)
    assert any("may lie on a bed" in warning for warning in result.warnings)
    assert_true_depths(line, result, least_share=0.3)
