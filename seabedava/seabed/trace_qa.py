"""Faults of traces, channels and shots. Each is judged against its neighbours, never against a fixed level."""

import numpy as np

from seabedava.arrays import Array
from seabedava.seabed.amplitudes import Amplitudes
from seabedava.seabed.clipping import is_clipped
from seabedava.seabed.flags import TraceFlag, bits
from seabedava.seabed.pulse import Sounding
from seabedava.seabed.robust import from_grid, mean, median, neighbours, to_grid
from seabedava.seabed.tracking import Track
from seabedava.seabed.windows import Frame, Windows
from seabedava.survey.geometry import Geometry
from seabedava.survey.line import Line

_DEAD = 0.03
_WEAK = 0.5
_MISFIRE = 0.6
_NOISY_CHANNEL = 3.0
_NOISY_TRACE = 6.0
_LATE_PERIODS = 0.25
_OFF_MOVEOUT_PERIODS = 0.45
_OUTLIER_SDS = 5.0
_CHANNELS, _SHOTS = 1, 0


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
    flags = bits(
        {
            TraceFlag.KILLED: killed,
            TraceFlag.DEAD: ~killed & ((windows.top[:, 0] == 0) | ((strength < 0.1 * _DEAD) & ~off_record)),
            TraceFlag.CLIPPED: is_clipped(windows.tops, geometry.channel_index, np.isfinite(windows.spike_s)),
            TraceFlag.OFF_RECORD: off_record,
            TraceFlag.MUTED: frame.flow.muted_before_s(geometry.offset_m) > windows.centre_s - frame.reach_s,
        }
    )
    harmful_spike = np.abs(windows.spike_s - windows.centre_s) < 2.5 * frame.reach_s
    return flags | bits({TraceFlag.SPIKE: np.isfinite(windows.spike_s)}), (flags == 0) & ~harmful_spike


def equipment_faults(geometry: Geometry, frame: Frame, windows: Windows, track: Track, healthy: Array) -> Array:
    """Weak, noisy and reversed channels, and misfires."""
    size = to_grid(geometry, np.abs(track.match.scale), healthy)
    late = to_grid(geometry, (track.time_s - track.expected_s) / frame.period_s, healthy)
    inner = to_grid(geometry, track.rays.incidence_rad) <= max(np.radians(55), track.rays.incidence_rad.min() + 0.1)
    shot_strength = median(np.where(inner, _against_neighbours(size, _SHOTS), np.nan), _CHANNELS)
    misfire = (shot_strength < _MISFIRE) | (np.abs(median(np.where(inner, late, np.nan), _CHANNELS)) > _LATE_PERIODS)
    misfire &= geometry.shot_count >= 3
    size[misfire] = np.nan
    channel_strength = median(_against_neighbours(size, _CHANNELS), _SHOTS)
    # The direct wave also fills the start of a near window, but not the end of the record, and on every shot alike.
    before, after = (to_grid(geometry, rms, healthy) for rms in (windows.noise_rms, windows.tail_rms))
    lasting = np.minimum(*(median(_against_neighbours(rms, _CHANNELS), _SHOTS) for rms in (before, after)))
    burst = np.minimum(_against_neighbours(before, _CHANNELS), _against_neighbours(before, _SHOTS))
    noisy = (lasting > _NOISY_CHANNEL) | ((burst > _NOISY_TRACE) & np.isnan(to_grid(geometry, windows.spike_s)))
    sound = healthy & from_grid(geometry, ~misfire[:, None] & ~(channel_strength < _WEAK))
    conditions = {
        TraceFlag.MISFIRE: misfire[:, None],
        TraceFlag.DEAD: channel_strength < _DEAD,
        TraceFlag.WEAK: (channel_strength >= _DEAD) & (channel_strength < _WEAK),
        TraceFlag.NOISY: noisy,
        TraceFlag.REVERSED: _reversed_channels(to_grid(geometry, track.match.scale, sound)),
    }
    return bits({flag: from_grid(geometry, holds) for flag, holds in conditions.items()})


def _reversed_channels(scale: Array) -> Array:
    """Polarity is followed from channel to channel, and the way that most of them have is the right one."""
    size = median(np.abs(scale), _SHOTS)
    live = np.flatnonzero(np.isfinite(size))
    direction = scale[:, live] / (np.nan_to_num(np.abs(scale[:, live])) + 1e-30)
    # A reflection that has faded can change its sign by itself, and noise has none.
    clear = np.minimum.accumulate(median(neighbours(size[live], 1))) > _WEAK * median(size[live][:3])
    sign, reference = np.ones(len(live)), direction[:, :1]
    for at in range(1, len(live)):
        agreement = median(mean((direction[:, at, None] * reference.conj()).real, _SHOTS))
        sign[at] = -1 if agreement < -0.5 and clear[at] else 1 if clear[at] and agreement > 0.5 else 0
        reference = np.column_stack([reference[:, -2:], (sign[at] or 1) * direction[:, at]])
    opposed = np.zeros(len(size), bool)
    opposed[live] = sign == (-1 if sign.sum() >= 0 else 1)
    return opposed


def pick_faults(geometry: Geometry, sounding: Sounding, track: Track, healthy: Array) -> Array:
    """Picks that the direct wave overlaps, or that stray."""
    frame = sounding.frame
    ahead_s = (
        track.rays.path_m - geometry.offset_m - sounding.spread.group_length_m / 2
    ) / sounding.spread.water_velocity_m_s
    late = to_grid(geometry, (track.time_s - track.expected_s) / frame.period_s, healthy)
    jumps = [np.abs(late - median(neighbours(late, 2, axis, itself=False))) for axis in (_SHOTS, _CHANNELS)]
    stray = (np.abs(late) > _OFF_MOVEOUT_PERIODS) | (np.fmin(*jumps) > _LATE_PERIODS)
    return bits(
        {TraceFlag.DIRECT_WAVE: ahead_s < 1.5 * frame.period_s, TraceFlag.OFF_MOVEOUT: from_grid(geometry, stray)}
    )


def outliers(geometry: Geometry, amplitudes: Amplitudes, usable: Array) -> Array:
    """A change of seabed is shared by the neighbours on one side; a bad trace is not."""
    value, sd = amplitudes.value, np.hypot(amplitudes.noise_sd, amplitudes.interference_sd)
    grid, tolerance = to_grid(geometry, value, usable), _OUTLIER_SDS * to_grid(geometry, np.hypot(sd, 0.05 * value))
    apart = []
    for axis in (_SHOTS, _CHANNELS):
        others = neighbours(grid, 2, axis, itself=False)
        apart += [np.abs(grid - mean(others[..., :2])), np.abs(grid - mean(others[..., 2:]))]
    return bits({TraceFlag.OUTLIER: from_grid(geometry, np.fmin.reduce(apart) > tolerance)})
