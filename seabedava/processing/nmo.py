"""Normal moveout, with a stretch mute."""

from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import ConfigDict, Field

from seabedava.arrays import Array
from seabedava.processing.resampling import at_positions
from seabedava.processing.step import Domain, Gather, SceneStep


class Nmo(SceneStep):
    """The sample at t = √(t₀² + x² / V²) goes to t₀, unless t / t₀ − 1 is over the limit."""

    model_config = ConfigDict(title="NMO")
    purpose = "Flattens reflections with the velocities, and mutes what that stretches too much."
    gives = Domain.FLATTENED

    kind: Literal["nmo"] = "nmo"
    stretch_percent: float = Field(
        default=30.0, ge=1, le=500, title="Stretch mute", description="Samples stretched by more than this are zeroed."
    )

    def apply(self, gather: Gather) -> Gather:
        scene = gather.needed_scene
        time_s = scene.time_s(gather.sample_interval_s)
        time_s, first_s = time_s - gather.kept_delay_s, np.full(len(gather.samples), scene.first_s)
        samples = flattened(gather, time_s, scene.velocities.rms_m_s(gather.cdp, time_s), self.stretch_percent)
        return replace(gather, samples=samples, first_sample_s=first_s, delay_s=gather.kept_delay_s)


def flattened(gather: Gather, time_s: Array, rms_m_s: Array, stretch_percent: float = np.inf) -> Array:
    """The traces at these zero-offset times, less the pulse's delay. The velocities are by time, or trace and time."""
    vertical_s = time_s.astype(np.float32)
    recorded_s = np.sqrt(vertical_s**2 + (gather.offset_m.astype(np.float32)[:, None] / rms_m_s) ** 2)
    first_s = (gather.first_sample_s - gather.delay_s).astype(np.float32)
    position = (recorded_s - first_s[:, None]) / np.float32(gather.sample_interval_s)
    position[recorded_s / np.float32(1 + stretch_percent / 100) > vertical_s] = -np.inf
    return at_positions(gather.samples, position)
