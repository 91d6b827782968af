from dataclasses import replace

import numpy as np
import pytest
import scipy.signal
from numpy.testing import assert_allclose

from seabedava.errors import InputError
from seabedava.formats.settings_file import read_settings
from seabedava.processing.bandpass import BandPass
from seabedava.processing.flow import Flow
from seabedava.processing.mute import Mute
from seabedava.processing.spreading import Spreading
from seabedava.processing.step import Gather
from seabedava.processing.trace_edit import TraceEdit
from seabedava.survey.line import open_line
from tests.survey.lines import SURVEY, headers, write_line


def factor(step, gather):
    return step.apply(replace(gather, samples=np.ones_like(gather.samples))).samples


@pytest.mark.parametrize("order", [1, 4, 7])
def test_filters_multiply_to_a_butterworth_with_no_phase(order):
    frequency_hz = np.linspace(-500, 500, 201)
    low, high = (
        np.abs(scipy.signal.freqs(*scipy.signal.butter(order, corner_hz, kind, analog=True), frequency_hz)[1])
        for corner_hz, kind in ((20, "highpass"), (150, "lowpass"))
    )
    assert_allclose(BandPass(low_hz=20, high_hz=150, order=order).response(frequency_hz), low * high, atol=1e-12)
    flow = Flow(steps=(BandPass(low_hz=20, order=order), BandPass(high_hz=150, order=order)))
    assert_allclose(flow.response(frequency_hz), low * high, atol=1e-12)


def test_the_end_of_a_trace_does_not_wrap_to_its_start(gather):
    samples = np.zeros_like(gather.samples)
    samples[:, -1] = 1
    assert np.abs(BandPass(low_hz=10, high_hz=100).apply(replace(gather, samples=samples)).samples[:, :50]).max() < 1e-5


def test_edits_choose_by_shot_channel_or_both_and_combine(gather):
    steps = (
        TraceEdit(action="reverse", channels=(1,)),
        TraceEdit(action="reverse", shots=(102,)),
        TraceEdit(shots=(101,), channels=(3,)),
    )
    assert Flow(steps=steps).polarity(gather.shot, gather.channel).tolist() == [-1, 1, 0, 1, -1, -1]


def test_killing_clears_nan(gather):
    assert not TraceEdit(shots=(101, 102)).apply(replace(gather, samples=gather.samples * np.nan)).samples.any()


def test_mute_follows_offset_and_delay(gather):
    tapered = factor(Mute(intercept_ms=20, velocity_m_s=1500, taper_ms=10), gather)
    assert_allclose(tapered[0, [0, 120, 125, 130]], [0, 0, 0.5, 1], atol=1e-6)
    assert_allclose(tapered[4, [170, 175, 180]], [0, 0.5, 1], atol=1e-6)
    assert factor(Mute(intercept_ms=0.5, taper_ms=0), gather)[0, 100:102].tolist() == [0, 1]


def test_spreading_counts_time_from_the_shot(gather):
    assert_allclose(factor(Spreading(power=2), gather)[[0, 3], 450], [0.45**2, 0.5**2], rtol=1e-6)


@pytest.fixture
def line(tmp_path):
    return open_line(write_line(tmp_path, headers(), samples=100), SURVEY)


def test_the_imaging_steps_take_a_flows_own_gain_behind_the_velocities():
    flow = Flow(steps=(Spreading(power=2), BandPass(low_hz=20), Mute())).with_imaging()
    assert [one.kind for one in flow.steps[:5]] == ["bandpass", "mute", "designature", "velocity_analysis", "spreading"]
    assert [one for one in flow.steps if one.kind == "spreading"] == [Spreading(power=2, by_velocities=True)]
    chosen = Flow(steps=(Spreading(), *flow.steps[:4], *flow.steps[5:]))
    assert chosen.with_imaging() == chosen


def test_a_gather_is_read_with_its_geometry(line):
    gather = Gather.read(line, line.geometry.shot_rows(1))
    assert (gather.samples[0, 0], set(gather.shot), gather.channel[-1]) == (8, {102}, 8)
    assert gather.offset_m[-1] == pytest.approx(107.5, abs=0.01)


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (BandPass(high_hz=600), "high_hz is 600.*500 Hz"),
        (TraceEdit(channels=(9,)), r"channels names 9.*\(1 to 8\)"),
        (Mute(intercept_ms=200), "covers every trace"),
    ],
)
def test_settings_that_do_not_suit_the_line(line, step, message):
    Flow(
        steps=(BandPass(high_hz=400), TraceEdit(channels=(8,)), Mute(), step.model_copy(update={"enabled": False}))
    ).check(line)
    with pytest.raises(InputError, match=message):
        Flow(steps=(step,)).check(line)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('kind = "bandpass"\nlow_hz = 90\nhigh_hz = 10', "low_hz .90. must be below"),
        ('kind = "bandpass"\nlow_Hz = 9', "Did you mean low_hz"),
        ('kind = "mute"\ntaper_ms = -1', "steps.1.mute.taper_ms is -1, but must be from 0 to 1000"),
        ('kind = "trace_edit"', "give shots, channels or both"),
        ('kind = "agc"', "'agc' is not one of 'bandpass'"),
        ("power = 2", "steps.1 needs a kind"),
    ],
)
def test_mistakes_in_a_flow_file(tmp_path, text, message):
    (tmp_path / "flow.toml").write_text("[[steps]]\n" + text)
    with pytest.raises(InputError, match=message):
        read_settings(tmp_path / "flow.toml", Flow)
