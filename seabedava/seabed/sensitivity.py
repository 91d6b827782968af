"""What an error in the tow depths, or in the wavefront's tilt, does to a measured amplitude."""

from dataclasses import replace

import numpy as np

from seabedava.arrays import Array
from seabedava.physics.arrival import Spread, plane_wave_response
from seabedava.picking.arrival_model import ArrivalModel

GRAZING_DEG = 88.0  # stands for the direct wave, whose ghost acts as on a reflection at 90°

_ANGLES_DEG = np.arange(0.0, GRAZING_DEG + 1, 2.0)
_TILT_RAD = np.radians(1.0)


def tilt_sd_rad(dip_rad: Array) -> Array:
    """A gentle slope may be tide or tow rather than seabed, and no slope is known to better than a degree."""
    sd: Array = np.minimum(np.abs(dip_rad), _TILT_RAD)
    return sd


class AmplitudeSensitivity:
    """Relative changes of the matched scale. `tow_modes_m` are the independent errors of the depths.

    An estimated wavelet takes on whatever an error does at the near angles, so there it has no effect.
    """

    def __init__(self, sounding: ArrivalModel, tow_modes_m: Array, pulse_angle_deg: float | None) -> None:
        self._sounding, self._modes_m, self._pulse_deg = sounding, tow_modes_m, pulse_angle_deg
        self._near_modes_m = tow_modes_m[1:4].mean(axis=0)
        source_m, streamer_m = (max(float(np.linalg.norm(row)), 1e-4) for row in (tow_modes_m[0], self._near_modes_m))
        self._by_source = self._slopes(source_m, 0.0)
        self._by_streamer = self._slopes(0.0, streamer_m)
        tilted = self._response(sounding.spread, _ANGLES_DEG, _TILT_RAD)
        self._by_tilt = self._measured(self._response(sounding.spread, _ANGLES_DEG), tilted) / _TILT_RAD

    def to_tow(self, angle_deg: Array, channel_index: Array) -> Array:
        """(..., modes) for angles and channels that broadcast."""
        source, source_near, streamer, streamer_near = (
            np.interp(angle_deg, _ANGLES_DEG, slope)[..., None] for slope in (*self._by_source, *self._by_streamer)
        )
        modes: Array = (source - source_near) * self._modes_m[0] + streamer * self._modes_m[1 + channel_index]
        modes -= streamer_near * self._near_modes_m
        return modes

    def to_tilt(self, angle_deg: Array) -> Array:
        """Per radian."""
        slope: Array = np.interp(angle_deg, _ANGLES_DEG, self._by_tilt)
        return slope

    def _slopes(self, source_m: float, streamer_m: float) -> Array:
        """Per metre, against angle: the change itself, and the part that the wavelet takes back.

        Taken over the error's whole size, since a ghost's effect is far from linear near its notch.
        """
        deeper, shallower = (self._changes(side * source_m, side * streamer_m) for side in (1.0, -1.0))
        slopes: Array = (deeper - shallower) / (2 * (source_m + streamer_m))
        return slopes

    def _changes(self, source_m: float, streamer_m: float) -> Array:
        spread = self._sounding.spread
        moved = replace(
            spread,
            source_depth_m=spread.source_depth_m + source_m,
            receiver_depth_m=spread.receiver_depth_m + streamer_m,
        )
        modelled, true = self._response(spread, _ANGLES_DEG), self._response(moved, _ANGLES_DEG)
        plain = self._measured(modelled, true)
        if self._pulse_deg is None:
            return np.array([plain, 0 * plain])
        near_modelled, near_true = (self._response(one, np.array([self._pulse_deg])) for one in (spread, moved))
        floor = 0.003 * (near_modelled**2).max()
        taken_on = (near_true * near_modelled + floor * near_true.std() / near_modelled.std()) / (
            near_modelled**2 + floor
        )
        return np.array([plain, plain - self._measured(modelled * taken_on, true)])

    def _response(self, spread: Spread, angle_deg: Array, tilt_rad: float = 0.0) -> Array:
        return plane_wave_response(np.radians(angle_deg)[:, None], self._sounding.frame.frequency_hz, spread, tilt_rad)

    def _measured(self, modelled: Array, true: Array) -> Array:
        power = np.abs(self._sounding.pulse / np.abs(self._sounding.pulse).max()) ** 2
        logarithm: Array = np.log(np.maximum(np.abs((modelled * true) @ power) / (modelled**2 @ power), 0.05))
        return logarithm
