"""What an error in the tow depths does to the measured Rpp."""

from dataclasses import replace

import numpy as np

from seabedava.arrays import Array
from seabedava.physics.arrival import Spread, plane_wave_response
from seabedava.seabed.pulse import Sounding

_ANGLES_DEG = np.arange(0.0, 90.0, 2.0)


class TowErrors:
    """Relative changes of Rpp for each independent error of the depths.

    The scale is tied to the near traces, so what an error does to them is taken out. An estimated wavelet also
    takes on their change of shape.
    """

    def __init__(self, sounding: Sounding, modes_m: Array, near_angle_deg: float, pulse_is_estimated: bool) -> None:
        self._modes_m, self._near_deg = modes_m, near_angle_deg
        self._sounding, self._pulse_is_estimated = sounding, pulse_is_estimated
        self._near_modes_m = modes_m[1:4].mean(axis=0)
        # Slopes over the size of the error, since a ghost's effect is far from linear near its notch.
        source_m, streamer_m = (max(float(np.linalg.norm(row)), 1e-4) for row in (modes_m[0], self._near_modes_m))
        self._by_source = self._slopes(source_m, 0.0)
        self._by_streamer = self._slopes(0.0, streamer_m)

    def relative_modes(self, angle_deg: Array, channel_index: Array) -> Array:
        """(curves, points, modes) for angles (curves, points) on channels (points)."""
        source, source_near, streamer, streamer_near = (
            np.interp(angle_deg, _ANGLES_DEG, slope)[..., None] for slope in (*self._by_source, *self._by_streamer)
        )
        modes: Array = (source - source_near) * self._modes_m[0] + streamer * self._modes_m[1 + channel_index]
        return modes - streamer_near * self._near_modes_m

    @property
    def near_sd(self) -> float:
        """Of the near traces' amplitude, which a calibrated signature does not know of."""
        source, streamer = (
            np.interp(self._near_deg, _ANGLES_DEG, by[0]) for by in (self._by_source, self._by_streamer)
        )
        return float(np.linalg.norm(source * self._modes_m[0] + streamer * self._near_modes_m))

    def _slopes(self, source_m: float, streamer_m: float) -> tuple[Array, Array]:
        """Per metre, against angle: the change itself, and the part that the calibration takes back."""
        deeper, shallower = (np.array(self._changes(side * source_m, side * streamer_m)) for side in (1.5, -1.5))
        larger = np.where(np.abs(deeper[0] - deeper[1]) > np.abs(shallower[0] - shallower[1]), deeper, -shallower)
        slopes = larger / (1.5 * (source_m + streamer_m))
        return slopes[0], slopes[1]

    def _changes(self, source_m: float, streamer_m: float) -> tuple[Array, Array]:
        spread, frequency_hz = self._sounding.spread, self._sounding.frame.frequency_hz
        moved = replace(
            spread,
            source_depth_m=spread.source_depth_m + source_m,
            receiver_depth_m=spread.receiver_depth_m + streamer_m,
        )

        def response(of: Spread) -> Array:
            return plane_wave_response(np.radians([self._near_deg, *_ANGLES_DEG])[:, None], frequency_hz, of)

        modelled, true = response(spread), response(moved)
        power = np.abs(self._sounding.pulse / np.abs(self._sounding.pulse).max()) ** 2

        def measured(pulse_factor: Array | float) -> Array:
            scale: Array = np.abs((modelled * pulse_factor * true) @ power) / ((modelled * pulse_factor) ** 2 @ power)
            return np.log(np.maximum(scale, 0.05))

        floor = 0.01 * (modelled[0] ** 2).max()
        plain = measured(1.0)
        left = (
            measured((true[0] * modelled[0] + floor) / (modelled[0] ** 2 + floor))
            if self._pulse_is_estimated
            else plain
        )
        return plain[1:], (plain - left + left[0])[1:]
