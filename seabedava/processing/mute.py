"""Top mute."""

from typing import Literal

import numpy as np
from pydantic import ConfigDict, Field

from seabedava.arrays import Array
from seabedava.processing.step import Edit, Gather
from seabedava.survey.line import Line


class Mute(Edit):
    """Zero before intercept + offset / velocity, then rising as half a cosine over the taper."""

    model_config = ConfigDict(title="Top mute")
    purpose = "Zeroes each trace down to a time that grows with offset, such as the direct wave's."

    kind: Literal["mute"] = "mute"
    intercept_ms: float = Field(
        default=0.0, ge=-10_000, le=20_000, title="Intercept", description="Time of the mute at zero offset."
    )
    velocity_m_s: float = Field(
        default=1500.0, ge=300, le=1_000_000, title="Velocity", description="The mute is later by offset over this."
    )
    taper_ms: float = Field(
        default=10.0, ge=0, le=1000, title="Taper", description="From the mute's time to full amplitude."
    )

    def muted_before_s(self, offset_m: Array) -> Array:
        return np.asarray((self.intercept_ms + self.taper_ms) / 1000 + offset_m / self.velocity_m_s)

    def apply(self, gather: Gather) -> Gather:
        early_s = self.muted_before_s(gather.offset_m)[:, None] - gather.time_s
        depth = np.clip(early_s / (self.taper_ms / 1000), 0, 1) if self.taper_ms else early_s > 0
        return gather.scaled((1 + np.cos(np.pi * depth)) / 2)

    def check(self, line: Line) -> None:
        last_s = line.first_sample_s + (line.sample_count - 1) * line.sample_interval_s
        if (self.muted_before_s(line.geometry.offset_m) >= last_s).all():
            raise self._unsuited(
                line,
                f"the mute covers every trace to its end at {1000 * last_s.max():g} ms. "
                "Lower intercept_ms or taper_ms, or raise velocity_m_s.",
            )
