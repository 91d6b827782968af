"""Faults of traces, channels and shots. Each is judged against its neighbours, never against a fixed level."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.qc.clipping import is_clipped
from seabedava.qc.flags import TraceFlag, bits
from seabedava.qc.windows import Frame, Windows
from seabedava.support.robust import mean, median, neighbours
from seabedava.survey.geometry import Geometry
from seabedava.survey.grid import from_grid, to_grid
from seabedava.survey.line import Line

_DEAD = 0.03
_WEAK = 0.5
_MISFIRE = 0.6
_NOISY_CHANNEL = 3.0
_NOISY_TRACE = 6.0
_LATE_PERIODS = 0.25
_OFF_MOVEOUT_PERIODS = 0.45
_OUTLIER_SDS = 5.0
_STATICS_SDS = 4.0
_CHANNELS, _SHOTS = 1, 0


@dataclass(frozen=True)
class PickedTraces:
    """What the checks need of the picks. A row for each trace."""

    size: Array  # of the seabed's reflection
    late_periods: Array  # after the time that the bathymetry leads one to expect
    meets_direct_wave: Array
    is_steep: Array
    statics_periods: float  # the standard deviation of `late_periods` on the near traces

    def allowed_periods(self, in_a_calm_sea: float) -> float:
        return max(in_a_calm_sea, _STATICS_SDS * self.statics_periods)


def _against_neighbours(grid: Array, axis: int) -> Array:
    ratio: Array = grid / (median(neighbours(grid, 3, axis, itself=False)) + 1e-30)
    return ratio


def recording_faults(line: Line, frame: Frame, windows: Windows) -> tuple[Array, Array]:
    """Flags that need no pick, and whether each trace is still fit to measure."""
    geometry = line.geometry
    killed = frame.flow.polarity(geometry.shot, geometry.channel) == 0
    strength = from_grid(geometry, _against_neighbours(to_grid(geometry, windows.rms, windows.rms > 0), _CHANNELS))
    last_s = line.last_sample_s
    off_record = (windows.centre_s - frame.reach_s < line.first_sample_s) | (windows.centre_s + frame.reach_s > last_s)
    is_dead = (windows.top[:, 0] == 0) | ((strength < 0.1 * _DEAD) & ~off_record)
    flags = bits(
        {
            TraceFlag.KILLED: killed,
            TraceFlag.DEAD: ~killed & is_dead,
            TraceFlag.CLIPPED: is_clipped(windows.tops, geometry.channel_index, np.isfinite(windows.spike_s)),
            TraceFlag.OFF_RECORD: off_record,
            TraceFlag.MUTED: frame.flow.muted_before_s(geometry.offset_m) > windows.centre_s - frame.reach_s,
        }
    )
    harmful_spike = np.abs(windows.spike_s - windows.centre_s) < 2.5 * frame.reach_s
    return flags | bits({TraceFlag.SPIKE: np.isfinite(windows.spike_s)}), (flags == 0) & ~harmful_spike


def equipment_faults(geometry: Geometry, windows: Windows, picks: PickedTraces, healthy: Array) -> Array:
    """Weak and noisy channels, and misfires."""
    size, late = (to_grid(geometry, values, healthy) for values in (picks.size, picks.late_periods))
    inner = to_grid(geometry, picks.is_steep) > 0
    shot_strength = median(np.where(inner, _against_neighbours(size, _SHOTS), np.nan), _CHANNELS)
    shot_late = np.abs(median(np.where(inner, late, np.nan), _CHANNELS))
    misfire = (shot_strength < _MISFIRE) | (shot_late > picks.allowed_periods(_LATE_PERIODS))
    misfire &= geometry.shot_count >= 3
    by_seabed, by_window = (
        median(_against_neighbours(np.where(misfire[:, None], np.nan, grid), _CHANNELS), _SHOTS)
        for grid in (size, to_grid(geometry, _signal_rms(windows), healthy))
    )
    # Interference can weaken the seabed's reflection on one channel, but not all else in its window as well. On a
    # channel that is mostly dead, all else is a spike.
    is_alive = mean(to_grid(geometry, windows.top[:, 0] > 0), _SHOTS) > 0.5
    channel_strength = np.where(is_alive, np.fmax(by_seabed, by_window), by_seabed)
    # The direct wave also fills the start of a near window, but not the end of the record, and on every shot alike.
    before, after = (to_grid(geometry, rms, healthy) for rms in (windows.noise_rms, windows.tail_rms))
    lasting = np.minimum(*(median(_against_neighbours(rms, _CHANNELS), _SHOTS) for rms in (before, after)))
    burst = np.minimum(_against_neighbours(before, _CHANNELS), _against_neighbours(before, _SHOTS))
    noisy = (lasting > _NOISY_CHANNEL) | ((burst > _NOISY_TRACE) & np.isnan(to_grid(geometry, windows.spike_s)))
    conditions = {
        TraceFlag.MISFIRE: misfire[:, None],
        TraceFlag.DEAD: channel_strength < _DEAD,
        TraceFlag.WEAK: (channel_strength >= _DEAD) & (channel_strength < _WEAK),
        TraceFlag.NOISY: noisy,
    }
    return bits({flag: from_grid(geometry, holds) for flag, holds in conditions.items()})


def _signal_rms(windows: Windows) -> Array:
    rms: Array = np.sqrt(np.maximum(windows.rms**2 - np.minimum(windows.noise_rms, windows.rms) ** 2, 0))
    return rms


def pick_faults(geometry: Geometry, picks: PickedTraces, healthy: Array) -> Array:
    """Picks that the direct wave overlaps, or that stray."""
    late = to_grid(geometry, picks.late_periods, healthy)
    jumps = [np.abs(late - median(neighbours(late, 2, axis, itself=False))) for axis in (_SHOTS, _CHANNELS)]
    stray = np.abs(late) > picks.allowed_periods(_OFF_MOVEOUT_PERIODS)
    stray |= np.fmin(*jumps) > picks.allowed_periods(_LATE_PERIODS)
    return bits({TraceFlag.DIRECT_WAVE: picks.meets_direct_wave, TraceFlag.OFF_MOVEOUT: from_grid(geometry, stray)})


def outliers(geometry: Geometry, value: Array, sd: Array, usable: Array) -> Array:
    """Of amplitudes. A change of seabed is shared by the neighbours on one side; a bad trace is not."""
    grid, tolerance = to_grid(geometry, value, usable), _OUTLIER_SDS * to_grid(geometry, np.hypot(sd, 0.05 * value))
    apart = []
    for axis in (_SHOTS, _CHANNELS):
        others = neighbours(grid, 2, axis, itself=False)
        apart += [np.abs(grid - mean(others[..., :2])), np.abs(grid - mean(others[..., 2:]))]
    return bits({TraceFlag.OUTLIER: from_grid(geometry, np.fmin.reduce(apart) > tolerance)})
