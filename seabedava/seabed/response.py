"""How the equipment scales each trace, as a few line-wide unknowns with a joint error.

The logarithm of a trace's gain is linear in the unknowns: the modes of the tow depths, the line's scale, a trend
with angle, and a gain for each channel, in that order.
"""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.seabed.pulse_fit import TOW_MODES
from seabedava.seabed.sensitivity import AmplitudeSensitivity

SCALE, TREND, FIRST_GAIN = TOW_MODES, TOW_MODES + 1, TOW_MODES + 2

# A source that is not quite a point, or a group that is not quite as stated.
TREND_SD_AT_60_DEG = 0.02


def trend(angle_deg: Array) -> Array:
    shape: Array = np.sin(np.radians(angle_deg)) ** 2 / 0.75
    return shape


@dataclass(frozen=True)
class Response:
    """`errors` is the lower Cholesky factor of the covariance of `unknowns`.

    So its first columns are all that knowing the tow depths would settle, the next what the scale would add to
    that, and the rest is the gains'.
    """

    unknowns: Array
    errors: Array

    def gain(self, sensitivity: AmplitudeSensitivity, angle_deg: Array, channel_index: Array) -> Array:
        """From Rpp to the matched scale, for a shot of average strength."""
        line_wide = _line_wide(sensitivity, angle_deg, channel_index) @ self.unknowns[:FIRST_GAIN]
        gain: Array = np.exp(line_wide + self.unknowns[FIRST_GAIN + channel_index])
        return gain

    def relative_modes(self, sensitivity: AmplitudeSensitivity, angle_deg: Array, channels: Array) -> dict[str, Array]:
        """By source, (curves, points, modes) for angles (curves, points) on channels (points)."""
        kept = slice(0, FIRST_GAIN + channels.max() + 1)
        modes = _line_wide(sensitivity, angle_deg, channels) @ self.errors[:FIRST_GAIN, kept]
        modes += self.errors[FIRST_GAIN + channels, kept]
        return {"tow_depths": modes[..., :SCALE], "scale": modes[..., SCALE:TREND], "gains": modes[..., TREND:]}

    @property
    def channel_gain(self) -> Array:
        return np.exp(self.unknowns[FIRST_GAIN:])


def design(sensitivity: AmplitudeSensitivity, angle_deg: Array, channels: Array, channel_count: int) -> Array:
    """Derivatives (..., points, unknowns) of the logarithm of the gain."""
    own = np.broadcast_to(channels[:, None] == np.arange(channel_count), (*angle_deg.shape, channel_count))
    return np.concatenate([_line_wide(sensitivity, angle_deg, channels), own], axis=-1)


def _line_wide(sensitivity: AmplitudeSensitivity, angle_deg: Array, channel_index: Array) -> Array:
    others = np.stack([np.ones_like(angle_deg), trend(angle_deg)], axis=-1)
    return np.concatenate([sensitivity.to_tow(angle_deg, channel_index), others], axis=-1)
