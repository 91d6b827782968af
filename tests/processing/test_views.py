"""Sorting, alignment, spectra, comparisons and flow files."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from seabedava.errors import InputError
from seabedava.formats.settings_file import read_settings, write_settings
from seabedava.processing.alignment import align
from seabedava.processing.bandpass import BandPass
from seabedava.processing.comparison import compare
from seabedava.processing.flow import Flow
from seabedava.processing.flow_file import read_flow, write_flow
from seabedava.processing.mute import Mute
from seabedava.processing.sorting import Sort, gather_numbers, gather_rows
from seabedava.processing.spectrum import spectra
from seabedava.processing.spreading import Spreading
from seabedava.project import Processing

FLOW = Flow(steps=(BandPass(low_hz=30), Mute(intercept_ms=300), Spreading()))
ALL = np.arange(6)


def pulse(time_s):
    return (np.cos(2 * np.pi * 150 * time_s) * np.exp(-((time_s / 0.006) ** 2))).astype(np.float32)


@pytest.mark.parametrize("sort", list(Sort))
def test_the_gathers_of_a_sort_hold_every_trace_once(small_result, sort):
    geometry = small_result.geometry
    count = len(gather_numbers(geometry, sort))
    gathers = [gather_rows(geometry, sort, index, angle_deg=small_result.picks.angle_deg) for index in range(count)]
    assert_array_equal(np.sort(np.concatenate(gathers)), np.arange(len(geometry.shot)))


def test_a_pooled_gather_is_ordered_across_its_bins(small_result):
    geometry = small_result.geometry
    rows = gather_rows(geometry, Sort.ANGLE, 50, 2, -geometry.offset_m)
    assert set(geometry.bin_index[rows]) == {48, 49, 50, 51, 52}
    assert (np.diff(geometry.offset_m[rows]) <= 0).all()


def test_delays_of_whole_samples_change_no_sample(gather):
    aligned = align(gather)
    assert aligned.first_s == 0
    assert_array_equal(aligned.samples[:3, :1000], gather.samples[:3])
    assert_array_equal(aligned.samples[3:, 50:], gather.samples[3:])


def test_flattening_keeps_a_pulses_size_and_shape(gather):
    event_s = 0.3 + 0.01317 * ALL
    aligned = align(replace(gather, samples=pulse(gather.time_s - event_s[:, None])), event_s)
    expected = pulse(aligned.first_s + 0.001 * np.arange(aligned.samples.shape[1]))
    assert_allclose(aligned.samples, np.tile(expected, (6, 1)), atol=0.015)


def test_a_wild_delay_does_not_blow_up_the_picture(gather):
    assert align(replace(gather, first_sample_s=np.array([0, 0, 0, 0, 0, 3000.0]))).samples.shape == (6, 1000)


def test_a_spectrum_is_of_its_window_alone(gather):
    time_s = gather.time_s
    tones = replace(gather, samples=np.sin(2 * np.pi * np.where(time_s < 0.5, 40, 170) * time_s).astype(np.float32))
    halved = tones.scaled(np.float32(0.5))
    early, late = spectra([tones, halved], ALL, 0.1, 0.45), spectra([tones, halved], ALL, 0.55, 5.0)
    assert (early.peak_hz(0), late.peak_hz(0)) == pytest.approx((40, 170), abs=2)
    assert early.level_db.max(axis=1) == pytest.approx([0, -6.02], abs=0.01)


def test_a_spectrum_skips_broken_traces_and_needs_signal(gather):
    samples = gather.samples.copy()
    samples[2, 400] = np.nan
    found = spectra([replace(gather, samples=samples)], ALL, 0, 1)
    assert found.traces == 5
    assert np.isfinite(found.level_db).all()
    assert spectra([gather], ALL, 0, 0.2) is None
    assert spectra([gather], ALL, 2, 3) is None
    assert spectra([gather], ALL[:0], 0, 1) is None


def test_the_steps_comparisons_chain_into_the_whole_flows(gather):
    parts, whole = [compare(FLOW, gather, index) for index in range(3)], compare(FLOW, gather)
    assert_array_equal(whole.before.samples, gather.samples)
    assert_array_equal(parts[1].before.samples, parts[0].after.samples)
    assert_array_equal(parts[2].after.samples, whole.after.samples)
    assert_allclose(sum(part.difference.samples for part in parts), whole.difference.samples, atol=1e-5)
    assert [one.keeps_scale for one in (*parts, whole)] == [True, True, False, False]


@pytest.mark.parametrize("flow", [FLOW, Flow()])
def test_a_saved_flow_is_a_settings_file_that_sets_nothing_else(tmp_path, flow):
    write_flow(flow, tmp_path / "flow.toml")
    settings = read_settings(tmp_path / "flow.toml", Processing)
    assert (settings.flow, settings.model_fields_set) == (flow, {"flow"})
    assert read_flow(tmp_path / "flow.toml") == flow


def test_a_flow_is_read_from_full_settings_but_not_from_others(tmp_path):
    write_settings(Processing(flow=FLOW), tmp_path / "all.toml")
    assert read_flow(tmp_path / "all.toml") == FLOW
    (tmp_path / "survey.toml").write_text("[water]\nvelocity_m_s = 1500\n")
    with pytest.raises(InputError, match="holds no flow"):
        read_flow(tmp_path / "survey.toml")
