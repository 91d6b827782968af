"""What the direct wave says about the pulse's delay, the file's polarity and the offsets."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.physics.arrival import direct_wave
from seabedava.progress import Monitor
from seabedava.seabed.matching import likeness, match, peak_near
from seabedava.seabed.pulse import Sounding
from seabedava.seabed.robust import median, scatter, spread_out
from seabedava.seabed.search import read_finite
from seabedava.seabed.tracking import Track
from seabedava.seabed.windows import cut_windows
from seabedava.survey.line import Line

DIRECT_CHANNELS = 12
DIRECT_SHOTS = 16
_REACH_PERIODS, _AHEAD_PERIODS = 2.5, 1.5
DIRECT_CLEAR_PERIODS = _REACH_PERIODS + _AHEAD_PERIODS  # it must come this long before the seabed
_CLEAR_OF_NOISE = 5.0
_CLEAR_OF_SCATTER = 4.0  # the envelope of noise passes n times its RMS with a chance of exp(−n²)
_ONSET_PERIODS = 0.4  # before its middle; a quiet record may hold only zeros until the pulse begins


@dataclass(frozen=True)
class DirectWave:
    late_s: float  # on the nearest channels, after the time that the sounding predicts
    polarity: float  # +1 if it has the modelled pulse's sign, −1 if the opposite, 0 if unclear
    velocity_m_s: float  # along the streamer; NaN if too few channels show it
    velocity_sd_m_s: float
    shots: Array  # the indices of those stacked
    channels: Array  # those that show it, each with a row in what follows
    strength: Array  # over that of the model
    mismatch: Array


def observe_direct_wave(
    line: Line, sounding: Sounding, track: Track, usable: Array, monitor: Monitor, reach_periods: float = _REACH_PERIODS
) -> DirectWave | None:
    """None where it is muted, lost in noise, or too close to the seabed's reflection."""
    geometry, frame, speed_m_s = line.geometry, sounding.frame, sounding.spread.water_velocity_m_s
    time_s = geometry.offset_m / speed_m_s + sounding.delay_s
    rows = np.flatnonzero(
        usable
        & (geometry.channel_index < DIRECT_CHANNELS)
        & np.isin(geometry.shot_index, spread_out(geometry.shot_count, DIRECT_SHOTS))
        & (track.time_s - time_s > (reach_periods + _AHEAD_PERIODS) * frame.period_s)
        & (time_s - 1.2 * frame.period_s > line.first_sample_s)
        & (geometry.offset_m > sounding.spread.group_length_m)
    )
    if rows.size:  # what a mute leaves of a pulse has another time and phase
        muted_s = (read_finite(line, rows) != 0).argmax(axis=1) * line.sample_interval_s
        rows = rows[line.first_sample_s[rows] + muted_s < time_s[rows] - _ONSET_PERIODS * frame.period_s]
    if not rows.size:
        return None
    windows = cut_windows(line, frame, rows, time_s[rows], monitor, "Checking the direct wave")
    channels = np.unique(geometry.channel_index[rows])
    own = geometry.channel_index[rows] == channels[:, None]
    share = own / own.sum(axis=1, keepdims=True)
    aligned = frame.advance(windows.spectra, time_s[rows] - windows.centre_s)
    stacked = (share @ aligned).astype(np.complex64)
    offset_m = share @ geometry.offset_m[rows]
    model = (direct_wave(offset_m, channels, sounding.spread, frame.frequency_hz) * sounding.pulse).astype(np.complex64)
    envelope = likeness(frame, stacked, model)
    late_s, height = peak_near(frame, envelope, np.zeros(len(channels)), reach_periods * frame.period_s)
    clear = np.isfinite(late_s) & (height > _CLEAR_OF_NOISE * np.quantile(envelope, 0.25, axis=1))
    # So short a window can hold a peak of noise that looks clear. Unlike the direct wave, that differs between shots.
    channel, is_sought = own.argmax(axis=0), np.abs(frame.lag_s) <= reach_periods * frame.period_s
    unshared = likeness(frame, aligned - stacked[channel], model[channel])[:, is_sought].astype(float)
    noise = np.sqrt(np.median(share @ unshared**2, axis=1) / np.maximum(own.sum(axis=1) - 1, 1))
    if not (clear & (height > _CLEAR_OF_SCATTER * noise)).any():
        return None
    fit = match(frame, stacked[clear], model[clear], np.zeros(clear.sum()), late_s[clear], late_s[clear])
    agreement = float(np.cos(np.angle(fit.scale[:4])).mean())
    return DirectWave(
        float(median(fit.lag_s[:4])),
        np.sign(agreement) * (abs(agreement) > 0.6),
        *_speed(offset_m[clear], fit.lag_s, sounding),
        np.unique(geometry.shot_index[rows]),
        channels[clear],
        np.abs(fit.scale),
        fit.mismatch,
    )


def _speed(offset_m: Array, late_s: Array, sounding: Sounding) -> tuple[float, float]:
    """By the median slope between pairs of channels."""
    if len(offset_m) < 5:
        return np.nan, np.nan
    first, second = np.triu_indices(len(offset_m), 1)
    slope = float(median((late_s[second] - late_s[first]) / (offset_m[second] - offset_m[first] + 1e-9)))
    rest_s = late_s - slope * offset_m
    # The pulse changes along the streamer, which no number of channels averages out.
    error_s = np.hypot(scatter(rest_s - median(rest_s)), 0.1 * sounding.frame.period_s)
    speed_m_s = 1 / (1 / sounding.spread.water_velocity_m_s + slope)
    return speed_m_s, float(speed_m_s**2 * 2 * error_s / np.ptp(offset_m))
