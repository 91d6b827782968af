"""Spreading correction."""

from typing import Literal

import numpy as np
from pydantic import ConfigDict, Field

from seabedava.arrays import Array
from seabedava.processing.step import Gather, KnownGain


class Spreading(KnownGain):
    """Gain (t / 1 s)^power, with t the time since the shot; by the velocities, times (V / water's)² (Newman, 1973)."""

    model_config = ConfigDict(title="Spreading gain")
    purpose = "Lifts late arrivals, which have weakened on their longer way."

    kind: Literal["spreading"] = "spreading"
    power: float = Field(
        default=1.0,
        ge=0,
        le=4,
        title="Power",
        description="1 undoes spherical spreading in water; 2 lifts deep events.",
    )
    by_velocities: bool = Field(
        default=False,
        title="Use the velocities",
        description="Also undoes the spreading that faster ground adds, by the square of the RMS velocity.",
    )

    def gain(self, gather: Gather) -> Array:
        starts_s, which = np.unique(gather.first_sample_s, return_inverse=True)
        gain = np.empty(gather.samples.shape, np.float32)
        for index, start_s in enumerate(starts_s):
            time_s, rows = start_s + gather.sample_interval_s * np.arange(gather.samples.shape[1]), which == index
            gain[rows] = np.maximum(time_s, 0) ** self.power
            if self.by_velocities and gather.scene is not None:
                rms_m_s = gather.scene.velocities.rms_m_s(gather.cdp[rows], time_s)
                gain[rows] *= (rms_m_s / np.float32(gather.water_velocity_m_s)) ** 2
        return gain
