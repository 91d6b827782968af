"""Zero-phase Butterworth band-pass."""

from typing import Literal, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from seabedava.arrays import Array
from seabedava.processing.step import LinearFilter
from seabedava.survey.line import Line


class BandPass(LinearFilter):
    """|H(f)| = [(1 + (low / f)²ⁿ) (1 + (f / high)²ⁿ)]^(−1/2): 3 dB down at each corner, then 6n dB an octave."""

    model_config = ConfigDict(title="Band-pass")
    purpose = "Cuts swell noise below one frequency, hiss above another, or both."

    kind: Literal["bandpass"] = "bandpass"
    low_hz: float | None = Field(
        default=None, ge=0.1, le=100_000, title="Low corner", description="Lower frequencies are cut; none if unset."
    )
    high_hz: float | None = Field(
        default=None, ge=0.1, le=100_000, title="High corner", description="Higher frequencies are cut; none if unset."
    )
    order: int = Field(default=4, ge=1, le=12, title="Order", description="Each adds 6 dB an octave to the slopes.")

    @model_validator(mode="after")
    def _band_exists(self) -> Self:
        if self.low_hz is None and self.high_hz is None:
            raise ValueError("give low_hz, high_hz or both")
        if self.low_hz is not None and self.high_hz is not None and self.low_hz >= self.high_hz:
            raise ValueError(f"low_hz ({self.low_hz:g}) must be below high_hz ({self.high_hz:g})")
        return self

    def response(self, frequency_hz: Array) -> Array:
        size_hz = np.abs(np.asarray(frequency_hz, dtype=np.float64))
        response = np.ones_like(size_hz)
        if self.low_hz is not None:
            ratio = (size_hz / self.low_hz) ** self.order
            response *= ratio / np.hypot(1, ratio)
        if self.high_hz is not None:
            response /= np.hypot(1, (size_hz / self.high_hz) ** self.order)
        return response

    def ringing_s(self) -> float:
        # The slowest pole decays at about π² f / n a second, so this leaves e⁻¹⁰ of it.
        return self.order / min(corner for corner in (self.low_hz, self.high_hz) if corner is not None)

    def check(self, line: Line) -> None:
        nyquist_hz = 0.5 / line.sample_interval_s
        for name, corner_hz in (("low_hz", self.low_hz), ("high_hz", self.high_hz)):
            if corner_hz is not None and corner_hz >= nyquist_hz:
                raise self._unsuited(
                    line,
                    f"{name} is {corner_hz:g}, but the line's Nyquist frequency is {nyquist_hz:g} Hz. "
                    "Set it below that, or leave it out.",
                )
