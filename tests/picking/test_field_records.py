"""Real shot records. The ranges of depth are model-labelled, from plots of the records."""

import numpy as np
import pytest

from seabedava.errors import InputError
from seabedava.handover.rows import rows_of
from seabedava.imaging.scene_finding import find_scene
from seabedava.pipeline import new_project, open_record, process_line
from seabedava.processing.band import find_band, sample_of_near_traces
from seabedava.processing.flow import Flow
from seabedava.qc.channels import reversed_traces
from seabedava.survey.line import open_line
from seabedava.survey.survey_file import read_survey


def files(shared, name):
    return shared / f"field/{name}.su", read_survey(shared / f"field/{name}.toml")


def run(path, survey):
    project = new_project([path], survey)
    return open_record(project.lines[0]), process_line(project.lines[0], project.processing)


@pytest.mark.parametrize(("name", "low_m", "high_m"), [("oz13", 200, 230), ("oz20", 260, 290), ("oz30", 945, 985)])
def test_the_depth_the_picks_and_the_section_agree_with_the_record(shared, name, low_m, high_m):
    line, result = run(*files(shared, name))
    ((depth_m, low95_m, high95_m),) = rows_of(result).depth_m
    assert low_m < depth_m < high_m
    assert high95_m - depth_m < 30
    assert not any("contradict" in warning for warning in result.warnings)
    rows = np.flatnonzero((result.picks.angle_deg <= 45) & result.picks.usable)
    assert len(rows) >= 0.95 * (result.picks.angle_deg <= 45).sum() >= 2
    pick_s, tow_m = result.picks.time_s[rows], line.survey.source.depth_m + line.survey.streamer.depth_m
    own_m = 0.5 * (np.sqrt((1500 * pick_s) ** 2 - line.geometry.offset_m[rows] ** 2) + tow_m)
    assert low95_m < own_m.min() <= own_m.max() < high95_m
    # The first breaks, by a plain threshold.
    time_s = line.first_sample_s[0] + line.sample_interval_s * np.arange(line.sample_count)
    size = np.abs(line.read(rows)) * (np.abs(time_s - pick_s[:, None] + 0.01) < 0.06)
    breaks_s = time_s[np.argmax(size > 0.3 * size.max(axis=1, keepdims=True), axis=1)]
    assert np.abs(breaks_s - pick_s - 0.01).max() < 0.02
    scene = find_scene(line, result.processing.flow)
    assert scene.seabed_s == pytest.approx(2 * depth_m / 1500, abs=0.004)


def test_a_seabed_that_is_seen_only_at_wide_angles_has_a_wide_interval(shared):
    line, result = run(*files(shared, "oz31"))
    ((depth_m, low95_m, high95_m),) = rows_of(result).depth_m
    assert low95_m < 135 < depth_m < 180 < high95_m
    assert find_scene(line, result.processing.flow).seabed_s == pytest.approx(2 * depth_m / 1500, abs=0.004)


@pytest.mark.parametrize(("name", "cause"), [("oz22", "land records"), ("oz33", "too shallow")])
def test_where_nothing_confirms_a_seabed_neither_run_nor_image_gives_one(shared, name, cause):
    with pytest.raises(InputError, match=f"no water depth is given.*{cause}"):
        run(*files(shared, name))
    with pytest.raises(InputError, match=f"no water depth is given.*{cause}"):
        find_scene(open_line(*files(shared, name)), Flow())


@pytest.mark.parametrize("name", ["oz20", "oz30", "oz31", "oz33"])
def test_no_sound_channel_is_reversed_and_a_turned_one_is(shared, name):
    line = open_line(*files(shared, name))
    band = find_band(sample_of_near_traces(line), line.sample_interval_s)
    assert not reversed_traces(line, band, Flow()).any()
    turned = np.isin(line.geometry.channel_index, (4, 11, 12))
    spoilt = type(line)(**vars(line) | {"is_reversed": turned})
    np.testing.assert_array_equal(reversed_traces(spoilt, band, Flow()), turned)


def test_one_shot_whose_traces_share_their_peak_is_called_normalised(shared, tmp_path):
    path, survey = files(shared, "oz30")
    traces = np.fromfile(path, ">f4").reshape(96, -1)
    traces[:, 60:] /= np.abs(traces[:, 60:]).max(axis=1, keepdims=True)
    traces.tofile(tmp_path / "normalised.su")
    assert "normalised" in run(tmp_path / "normalised.su", survey)[1].warnings[0]
