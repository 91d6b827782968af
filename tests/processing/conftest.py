import numpy as np
import pytest

from seabedava.processing.step import Gather


@pytest.fixture
def gather():
    """Noise with quiet ends: three channels of two shots, the second recorded with a delay."""
    samples = np.zeros((6, 1000), dtype=np.float32)
    samples[:, 300:700] = np.random.default_rng(0).normal(size=(6, 400))
    samples.flags.writeable = False  # so that a step that works in place fails
    return Gather(
        samples=samples,
        sample_interval_s=0.001,
        first_sample_s=np.repeat([0.0, 0.05], 3),
        offset_m=np.tile([150.0, 300.0, 450.0], 2),
        shot=np.repeat([101, 102], 3),
        channel=np.tile([1, 2, 3], 2),
        water_velocity_m_s=1500.0,
    )
