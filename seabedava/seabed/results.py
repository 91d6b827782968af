"""What the measurement of a line yields."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seabedava.arrays import Array
from seabedava.seabed.amplitudes import Amplitudes
from seabedava.seabed.bathymetry import Bathymetry
from seabedava.seabed.pulse import Sounding
from seabedava.seabed.response import SCALE, Response
from seabedava.seabed.sensitivity import AmplitudeSensitivity


@dataclass(frozen=True)
class Calibration:
    """Line-wide, and held fixed under edits, so that an edit changes only its own bins. Errors are one sigma."""

    sounding: Sounding
    bathymetry: Bathymetry
    pulse_angle_deg: float | None  # at which the wavelet was taken from the data; None for a given signature
    pulse_is_doubtful: bool
    tow_modes_m: Array
    velocity_sd_m_s: float
    shot_strength: Array
    shot_sd: float  # relative; what is left of the shots' differences in a bin
    response: Response
    scale_origin: str  # empty if the line has no scale; amplitudes are then only brought to a handy size
    has_conflict: bool
    warnings: tuple[str, ...]

    @property
    def has_scale(self) -> bool:
        return bool(self.scale_origin)

    @cached_property
    def sensitivity(self) -> AmplitudeSensitivity:
        return AmplitudeSensitivity(self.sounding, self.tow_modes_m, self.pulse_angle_deg)

    @property
    def tow_depths_m(self) -> Array:
        """Of the source and then each channel, by both the pulse's shape and the amplitudes."""
        spread = self.sounding.spread
        by_shape = np.append(spread.source_depth_m, spread.receiver_depth_m)
        depths_m: Array = by_shape + self.tow_modes_m @ self.response.unknowns[:SCALE]
        return depths_m

    @property
    def tow_sd_m(self) -> Array:
        sd_m: Array = np.linalg.norm(self.tow_modes_m @ self.response.errors[:SCALE, :SCALE], axis=1)
        return sd_m

    @property
    def scale_sd(self) -> float:
        """Relative, of Rpp on the nearest channels."""
        modes = self.response.relative_modes(self.sensitivity, np.zeros((1, 3)), np.arange(3) % len(self.response.channel_gain))
        return float(np.linalg.norm(np.concatenate(list(modes.values()), axis=2).mean(axis=1)))

    def gain(self, shot_index: Array, channel_index: Array, angle_deg: Array) -> Array:
        """From Rpp to these traces' matched scales."""
        gain: Array = self.shot_strength[shot_index] * self.response.gain(self.sensitivity, angle_deg, channel_index)
        return gain


@dataclass(frozen=True)
class Picks(Amplitudes):
    """A row for each trace of the geometry."""

    time_s: Array  # onset of the reflection without ghosts
    time_sd_s: Array
    angle_deg: Array
    flags: Array
    usable: Array  # apart from the angle range
