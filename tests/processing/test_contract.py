"""Every step does what it declares, as the Rpp branch sees it through the flow."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from seabedava.formats.settings_file import read_settings, write_settings
from seabedava.processing.flow import STEP_TYPES, Flow
from seabedava.processing.scene import Scene, Wavelet
from seabedava.processing.step import Branch, Domain, Effect, SceneStep
from seabedava.processing.velocities import Velocities, VelocityFunction

EXAMPLES = {
    "bandpass": {"low_hz": 30, "high_hz": 200},
    "trace_edit": {"action": "reverse", "channels": [2]},
    "mute": {"intercept_ms": 300},
    "designature": {"phase": "minimum"},
    "velocity_analysis": {"interval_m": 200},
    "spreading": {"power": 2, "by_velocities": True},
    "deconvolution": {"operator_ms": 12},
    "angle_gathers": {"step_deg": 2.5},
    "nmo": {"stretch_percent": 50},
    "stack": {},
    "migration": {"aperture_m": 100},
}
FREQUENCY_HZ = np.fft.rfftfreq(1000, 0.001)


@pytest.fixture(params=STEP_TYPES)
def step(request):
    return request.param(**EXAMPLES[request.param.model_fields["kind"].default])


@pytest.fixture
def gather(gather, step):
    """With a scene, so that no step is left out: two traces in each of three bins, or a stack of six."""
    pulse = np.pad([-0.5, 1.0, -0.5], 20)
    scene = Scene(
        period_s=0.004,
        reach_s=0.01,
        delay_s=0.0,
        wavelet=Wavelet(pulse + 0.3 * np.roll(pulse, 12), pulse, pulse, middle=21, is_given=True),
        seabed_s=np.full(6, 0.25),
        polarity=np.ones(6, np.int8),
        spacing_m=6.25,
        first_s=0.0,
        sample_count=1000,
        velocities=Velocities((VelocityFunction(cdp=1, times_ms=(250, 700), velocities_m_s=(1500, 1800)),)),
    )
    if Domain.RECORDED in step.takes:
        return replace(gather, scene=scene, cdp=np.tile([1, 2, 3], 2))
    cdp = np.arange(1, 7) if Domain.STACKED in step.takes else np.tile([1, 2, 3], 2)
    return replace(gather, scene=scene, cdp=cdp, first_sample_s=np.zeros(6))


def as_the_rpp_branch_sees(flow, gather):
    """The samples, and where they are valid."""
    filtered = np.fft.irfft(np.fft.rfft(gather.samples) * flow.response(FREQUENCY_HZ))
    valid = gather.time_s >= flow.muted_before_s(gather.offset_m)[:, None]
    return filtered * flow.polarity(gather.shot, gather.channel)[:, None], valid


def test_a_step_does_what_it_declares(step, gather):
    picture = step.apply(gather).samples
    rows = len(set(gather.cdp)) if step.gives is Domain.STACKED else len(gather.samples)
    assert (picture.shape, picture.dtype) == ((rows, gather.samples.shape[1]), np.float32)
    assert np.isfinite(picture).all()
    assert picture.any()
    if isinstance(step, Branch):
        assert_array_equal(picture, gather.samples)
    else:
        assert not np.allclose(picture, gather.samples[:rows])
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


def test_without_a_scene_only_the_steps_that_need_one_are_left_out(step, gather):
    picture = Flow(steps=(step,)).apply(replace(gather, scene=None)).samples
    assert np.array_equal(picture, gather.samples) == isinstance(step, SceneStep)


def test_a_broken_trace_spoils_no_other(step, gather):
    """To a step that combines traces it counts as a dead one."""
    broken, sound = gather.samples.copy(), gather.samples.copy()
    broken[0, ::2], broken[0, 1] = np.inf, np.nan
    if step.reach_shots or step.gives in (Domain.STACKED, Domain.MIGRATED):
        broken[0, 1::2], sound[0] = np.nan, 0
    found, expected = (step.apply(replace(gather, samples=samples)).samples for samples in (broken, sound))
    others = slice(0 if step.gives is Domain.STACKED else 1, None)
    assert_array_equal(found[others], expected[others])


def test_a_step_is_described_and_survives_a_file(step, tmp_path):
    assert all(field.title and field.description for name, field in type(step).model_fields.items() if name != "kind")
    write_settings(Flow(steps=(step,)), tmp_path / "flow.toml")
    assert read_settings(tmp_path / "flow.toml", Flow) == Flow(steps=(step,))
