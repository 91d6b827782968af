import numpy as np
import pytest

from seabedava.formats.segy import TraceFile
from seabedava.pipeline import new_project, process_line
from seabedava.preview import direct_wave_ms, open_preview
from seabedava.survey.acquisition import Layout
from seabedava.views.seabed_preview import preview_seabed
from tests.formats.files import write_traces

OFFSET_M = 30 + 12.5 * np.arange(16)
LAYOUT = Layout(near_offset_m=30, group_interval_m=12.5, near_channel=16)


def far_channel_first(path, delay_ms=0, **fields):
    """One shot with no geometry: a 100 Hz direct wave under swell that is 30 times as strong."""
    time_s = (np.arange(400) + np.reshape(delay_ms, (-1, 1))) / 1000
    phase = (np.pi * 100 * (time_s - OFFSET_M[::-1, None] / 1500)) ** 2
    samples = (1 - 2 * phase) * np.exp(-phase) + 30 * np.sin(2 * np.pi * 2 * time_s + np.arange(16)[:, None])
    return write_traces(path, samples, **{"shot": 7, "channel": np.arange(1, 17), "delay": delay_ms} | fields)


@pytest.mark.parametrize("delay_ms", [0, 10 * (np.arange(16) < 5)])
def test_the_predicted_direct_wave_lies_on_the_one_under_the_swell(tmp_path, delay_ms):
    preview = open_preview(far_channel_first(tmp_path / "shot.sgy", delay_ms))
    picture = preview.picture(0)
    assert preview.earliest_channel == 16
    assert preview.offsets_m(picture, None) is None
    predicted_ms = direct_wave_ms(preview.offsets_m(picture, LAYOUT), 1500, 3, 3)
    assert picture.first_ms + picture.step_ms * picture.samples.argmax(axis=1) == pytest.approx(predicted_ms, abs=1)


def test_the_direct_wave_slants_between_the_tow_depths():
    assert direct_wave_ms(np.array([4.0]), 1000, 1, 4) == pytest.approx([5])


def test_noise_and_broken_samples_point_to_no_end_of_the_spread(tmp_path):
    samples = np.random.default_rng(1).normal(size=(24, 300))
    samples[3], samples[4, 9], samples[5] = np.nan, np.inf, 3e38
    preview = open_preview(write_traces(tmp_path / "noise.sgy", samples, shot=1, channel=np.arange(1, 25)))
    assert preview.earliest_channel is None
    assert np.isfinite(preview.picture(0).samples).all()


def test_shots_of_one_trace_make_a_section_that_holds_every_delay(tmp_path):
    phase = (np.pi * 0.1 * (np.arange(200) - 150)) ** 2
    samples, delay_ms = np.tile((1 - 2 * phase) * np.exp(-phase), (30, 1)), 10 * np.arange(30)
    preview = open_preview(write_traces(tmp_path / "one.sgy", samples, shot=np.arange(30, 0, -1), delay=delay_ms))
    picture = preview.picture(0)
    assert (preview.is_section, len(preview.pages)) == (True, 1)
    assert picture.first_ms + picture.step_ms * picture.samples.argmax(axis=1) == pytest.approx(150 + delay_ms)


@pytest.mark.parametrize("fault", [{"interval": 0, "binary": [(3217, "H", 0)]}, {"code": 4}])
def test_traces_are_shown_without_an_interval_or_a_seismic_code(tmp_path, fault):
    preview = open_preview(far_channel_first(tmp_path / "odd.sgy", **fault))
    assert preview.problem
    assert preview.picture(0).samples.any(axis=1).sum() == 16


def test_every_reference_file_has_a_picture(shared):
    for path in [*(shared / "field").glob("*.s*"), *(shared / "segy").iterdir()]:
        preview = open_preview(path)
        samples = preview.picture(0).samples
        assert len(samples) >= min(preview.info.traces, 10), path.name
        assert np.isfinite(samples).all(), path.name
        assert preview.detected["samples"] == str(preview.info.samples)


def test_a_file_that_cannot_be_used_can_still_be_seen(tmp_path):
    preview = open_preview(far_channel_first(tmp_path / "twice.sgy", channel=1))
    assert "more than once" in preview.problem
    assert preview.picture(0).samples.shape == (16, 400)
    assert preview.offsets_m(preview.picture(0), LAYOUT) is None


def assert_same_seabed(found, result):
    np.testing.assert_array_equal(found.depth_m, result.water_depth_m)
    np.testing.assert_array_equal(found.depth_errors_m, result.depth_errors_m)
    assert found.checks == result.calibration.depth_checks
    time_ms = found.time_ms[result.geometry.trace_index]
    is_clear = np.isfinite(time_ms)
    assert is_clear.mean() > 0.5
    # A run goes on to fit the tow depths, whose ghosts move an onset by a small part of a sample.
    assert time_ms[is_clear] == pytest.approx(1000 * result.picks.time_s[is_clear], abs=0.25)


def part_of(line, path, traces):
    """A copy of a SEG-Y file with only these traces."""
    file, content = TraceFile(line.segy_path), line.segy_path.read_bytes()
    start = file.layout.first_trace_byte
    rows = np.frombuffer(content[start:], np.uint8).reshape(file.trace_count, -1)
    path.write_bytes(content[:start] + rows[traces].tobytes())
    return path


def test_the_previewed_seabed_is_that_of_the_run(small_result):
    assert_same_seabed(preview_seabed([small_result.record.path], small_result.record.survey), small_result)


def test_the_previewed_seabed_of_a_lone_shot_is_that_of_the_run(small_line, small_project, tmp_path):
    path, survey = part_of(small_line, tmp_path / "shot.sgy", slice(28)), small_project.lines[0].survey
    project = new_project([path], survey)
    assert_same_seabed(preview_seabed([path], survey), process_line(project.lines[0], project.processing))


def test_each_part_of_a_line_gets_its_own_picks(small_line, small_project, tmp_path):
    parts, survey = (slice(3 * 28), slice(3 * 28, 8 * 28)), small_project.lines[0].survey
    paths = [part_of(small_line, tmp_path / f"{at}.sgy", traces) for at, traces in enumerate(parts)]
    whole = preview_seabed([part_of(small_line, tmp_path / "whole.sgy", slice(8 * 28))], survey)
    for at, traces in enumerate(parts):
        np.testing.assert_array_equal(preview_seabed(paths, survey, at).time_ms, whole.time_ms[traces])
