"""Stacks of a few traces of each shot along the moveout of a reflection in the water, for every depth."""

import numpy as np

from seabedava.arrays import Array
from seabedava.survey.line import Line

FEWEST_TRACES = 5  # the nearest ones are always used, however wide their angles
WIDEST_ANGLE_RAD = np.radians(55)  # beyond it, head waves and deeper reflections run into the seabed's
USUAL_DELAY_PERIODS = 0.6  # from the onset of a minimum-phase wavelet to the peak of its envelope
DIRECT_WAVE_PERIODS = 1.25  # a reflection that follows the direct wave more closely is part of it

_APERTURE_WAVELENGTHS = 12  # of offset, so short that the seabed is about plane and a few dips will do


class Stacker:
    """Takes means over the traces of some shots along the moveout of every depth.

    Lengths and times are in samples of the envelopes, and arrays are (shots, traces, depths).
    """

    def __init__(self, line: Line, rows: Array, is_live: Array, step_s: float, period: float, count: int) -> None:
        self.step_m, self.period, survey = line.survey.water.velocity_m_s * step_s, period, line.survey
        ghost_m = np.hypot(line.geometry.offset_m[rows.ravel(), None], survey.source.depth_m + survey.streamer.depth_m)
        self.direct_wave_end = ghost_m / self.step_m + DIRECT_WAVE_PERIODS * period  # this and the next by trace
        self.first_sample = (line.first_sample_s[rows.ravel(), None] / step_s).astype(np.float32)
        offset = (line.geometry.offset_m[rows, None] / self.step_m).astype(np.float32)
        start = (line.first_sample_s[rows, None] / step_s - USUAL_DELAY_PERIODS * period).astype(np.float32)
        tow = 2 * max(survey.source.depth_m, survey.streamer.depth_m) / self.step_m
        first = np.sqrt(np.maximum(np.maximum(start, 0) ** 2 - offset**2, tow**2)).min(axis=1, keepdims=True)
        self.down = first + np.arange(count, dtype=np.float32)
        is_nearest = (np.cumsum(is_live, axis=1) <= FEWEST_TRACES)[..., None]
        is_close = offset - offset[:, :1] <= _APERTURE_WAVELENGTHS * period
        is_used = is_live[..., None] & (is_nearest | (is_close & (offset <= np.tan(WIDEST_ANGLE_RAD) * self.down)))
        used = slice(np.flatnonzero(is_used.any(axis=(0, 2))).max(initial=0) + 1)
        self._weight = (is_used / np.maximum(is_used.sum(axis=1, keepdims=True), 1))[:, used].astype(np.float32)
        self._offset, self._start = offset[:, used], start[:, used]
        self._trace = np.arange(rows.size).reshape(rows.shape)[:, used, None]
        midpoint_m = line.geometry.midpoint_m[rows[:, used], None]
        self.centre_m = self._mean(midpoint_m)
        self._across = (2 * (midpoint_m - self.centre_m) / self.step_m).astype(np.float32)

    def hyperbola(self, dip_sine: float = 0.0, share_of_depth: float = 1.0) -> Array:
        down = np.maximum(share_of_depth * self.down + np.float32(dip_sine) * self._across, 0)
        return np.asarray(np.sqrt(self._offset**2 + down**2))

    def straight(self, path: Array) -> Array:
        """The moveout of the direct wave, through the middle of this one."""
        return np.asarray(self._offset + self._mean(path - self._offset))

    def is_clear(self, path: Array) -> Array:
        """Of the direct wave, on some trace."""
        return np.asarray(((path > self.direct_wave_end[self._trace[..., 0]]) & (self._weight > 0)).any(axis=1))

    def strength(self, values: Array, path: Array) -> Array:
        """The highest stack within half a period."""
        return running_max(self.stack(values, path), self.period / 2)

    def stack(self, values: Array, path: Array) -> Array:
        """Values (shots × traces, samples) as (shots, depths)."""
        at = np.clip(path - self._start + 0.5, 0, values.shape[1] - 1).astype(np.int32) + self._trace * values.shape[1]
        return self._mean(values.ravel()[at])[:, 0]

    def _mean(self, values: Array) -> Array:
        return np.asarray((values * self._weight).sum(axis=1, keepdims=True))


def running_max(values: Array, reach: float) -> Array:
    padded = np.pad(values, ((0, 0), (round(reach), round(reach))), mode="edge")
    return np.asarray(np.maximum.reduce([padded[:, at : at + values.shape[1]] for at in range(2 * round(reach) + 1)]))
