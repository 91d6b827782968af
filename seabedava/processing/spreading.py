"""Spreading correction."""

from typing import Literal

import numpy as np
from pydantic import ConfigDict, Field

from seabedava.arrays import Array
from seabedava.processing.step import Gather, KnownGain


class Spreading(KnownGain):
    """Gain (t / 1 s)^power, with t the time since the shot."""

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

    def gain(self, gather: Gather) -> Array:
        return np.asarray(np.maximum(gather.time_s, 0) ** self.power)
