"""Every step does what it declares, as the Rpp branch sees it through the flow."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from seabedava.formats.settings_file import read_settings, write_settings
from seabedava.processing.flow import STEP_TYPES, Flow
from seabedava.processing.step import Effect

EXAMPLES = {
    "bandpass": {"low_hz": 30, "high_hz": 200},
    "trace_edit": {"action": "reverse", "channels": [2]},
    "mute": {"intercept_ms": 300},
    "spreading": {"power": 2},
}
FREQUENCY_HZ = np.fft.rfftfreq(1000, 0.001)


@pytest.fixture(params=STEP_TYPES)
def step(request):
    return request.param(**EXAMPLES[request.param.model_fields["kind"].default])


def as_the_rpp_branch_sees(flow, gather):
    """The samples, and where they are valid."""
    filtered = np.fft.irfft(np.fft.rfft(gather.samples) * flow.response(FREQUENCY_HZ))
    valid = gather.time_s >= flow.muted_before_s(gather.offset_m)[:, None]
    return filtered * flow.polarity(gather.shot, gather.channel)[:, None], valid


def test_a_step_does_what_it_declares(step, gather):
    picture = step.apply(gather).samples
    assert (picture.shape, picture.dtype) == (gather.samples.shape, np.float32)
    assert not np.allclose(picture, gather.samples)
    seen, valid = as_the_rpp_branch_sees(Flow(steps=(step,)), gather)
    if step.effect in (Effect.LINEAR_FILTER, Effect.EDIT):
        assert valid.mean() > 0.3
        assert_allclose(picture[valid], seen[valid], atol=1e-4)
    else:
        assert valid.all()
        assert_allclose(seen, gather.samples, atol=1e-4)
    if step.effect in (Effect.KNOWN_GAIN, Effect.EDIT):
        factor = step.apply(replace(gather, samples=np.ones_like(picture))).samples
        assert_allclose(picture, factor * gather.samples, atol=1e-6)


def test_a_disabled_step_does_nothing(step, gather):
    flow = Flow(steps=(step.model_copy(update={"enabled": False}),))
    seen, valid = as_the_rpp_branch_sees(flow, gather)
    assert_array_equal(flow.apply(gather).samples, gather.samples)
    assert_allclose(seen * valid, gather.samples, atol=1e-4)


def test_a_broken_trace_spoils_no_other(step, gather):
    samples = gather.samples.copy()
    samples[0, ::2], samples[0, 1] = np.inf, np.nan
    assert_array_equal(step.apply(replace(gather, samples=samples)).samples[1:], step.apply(gather).samples[1:])


def test_a_step_is_described_and_survives_a_file(step, tmp_path):
    assert all(field.title and field.description for name, field in type(step).model_fields.items() if name != "kind")
    write_settings(Flow(steps=(step,)), tmp_path / "flow.toml")
    assert read_settings(tmp_path / "flow.toml", Flow) == Flow(steps=(step,))
