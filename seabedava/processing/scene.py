"""What the imaging steps need to know of the line as a whole."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from seabedava.arrays import Array
from seabedava.processing.velocities import Velocities


@dataclass(frozen=True)
class Wavelet:
    """Samples at the line's interval, with the middle of the pulse at index `middle`. A hard seabed gives its sign."""

    whole: Array  # with the bubble
    pulse: Array  # without it
    seen: Array  # the pulse as the near traces have it, with ghosts
    middle: int
    is_given: bool

    def spectrum(self, samples: Array, length: int) -> Array:
        """With time zero at the middle. `length` must not be less than that of the samples."""
        spectrum: Array = fft.rfft(np.roll(np.pad(samples, (0, length - len(samples))), -self.middle))
        return spectrum


@dataclass(frozen=True)
class Scene:
    """Times are two-way from the sea surface, and free of the pulse's delay."""

    period_s: float  # of the pulse
    reach_s: float  # from the middle of an arrival to either end
    delay_s: float  # from the time of an arrival to its middle, as recorded
    wavelet: Wavelet
    seabed_s: Array  # for each bin, at zero offset
    polarity: Array  # for each trace: +1, −1 if it is to be turned over, or 0 if it is faulty
    spacing_m: float
    first_s: float  # this and the count make the time axis of the sections
    sample_count: int
    velocities: Velocities
    warnings: tuple[str, ...] = ()

    def seabed_at(self, cdp: Array) -> Array:
        seabed_s: Array = self.seabed_s[cdp - 1]
        return seabed_s

    def time_s(self, interval_s: float) -> Array:
        return self.first_s + interval_s * np.arange(self.sample_count)
