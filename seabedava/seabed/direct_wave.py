"""What the direct wave says about the file's polarity and the gains."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.physics.arrival import direct_wave
from seabedava.picking.arrival_model import ArrivalModel
from seabedava.picking.matching import correlation_envelope, match, peak_near
from seabedava.picking.tracking import Track
from seabedava.progress import Monitor
from seabedava.qc.gain_signs import DirectStrength
from seabedava.qc.windows import cut_windows
from seabedava.support.robust import spread_out
from seabedava.survey.line import Line, read_finite

DIRECT_CHANNELS = 12
DIRECT_SHOTS = 16
_REACH_PERIODS, _AHEAD_PERIODS = 2.5, 1.5
DIRECT_CLEAR_PERIODS = _REACH_PERIODS + _AHEAD_PERIODS  # it must come this long before the seabed
_CLEAR_OF_NOISE = 5.0
_CLEAR_OF_SCATTER = 4.0  # the envelope of noise passes n times its RMS with a chance of exp(−n²)
_ONSET_PERIODS = 0.4  # before its middle; a quiet record may hold only zeros until the pulse begins


@dataclass(frozen=True)
class DirectWave(DirectStrength):
    polarity: float  # +1 if it has the modelled pulse's sign, −1 if the opposite, 0 if unclear
    shots: Array  # the indices of those stacked


def observe_direct_wave(
    line: Line, sounding: ArrivalModel, track: Track, usable: Array, monitor: Monitor
) -> DirectWave | None:
    """None where it is muted, lost in noise, or too close to the seabed's reflection."""
    geometry, frame, speed_m_s = line.geometry, sounding.frame, sounding.spread.water_velocity_m_s
    time_s = geometry.offset_m / speed_m_s + sounding.delay_s
    rows = np.flatnonzero(
        usable
        & (geometry.channel_index < DIRECT_CHANNELS)
        & np.isin(geometry.shot_index, spread_out(geometry.shot_count, DIRECT_SHOTS))
        & (track.time_s - time_s > DIRECT_CLEAR_PERIODS * frame.period_s)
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
    envelope = correlation_envelope(frame, stacked, model)
    late_s, height = peak_near(frame, envelope, np.zeros(len(channels)), _REACH_PERIODS * frame.period_s)
    clear = np.isfinite(late_s) & (height > _CLEAR_OF_NOISE * np.quantile(envelope, 0.25, axis=1))
    # So short a window can hold a peak of noise that looks clear. Unlike the direct wave, that differs between shots.
    channel, is_sought = own.argmax(axis=0), np.abs(frame.lag_s) <= _REACH_PERIODS * frame.period_s
    unshared = correlation_envelope(frame, aligned - stacked[channel], model[channel])[:, is_sought].astype(float)
    noise = np.sqrt(np.median(share @ unshared**2, axis=1) / np.maximum(own.sum(axis=1) - 1, 1))
    if not (clear & (height > _CLEAR_OF_SCATTER * noise)).any():
        return None
    fit = match(frame, stacked[clear], model[clear], np.zeros(clear.sum()), late_s[clear], late_s[clear])
    agreement = float(np.cos(np.angle(fit.scale[:4])).mean())
    polarity = np.sign(agreement) * (abs(agreement) > 0.6)
    return DirectWave(channels[clear], np.abs(fit.scale), fit.mismatch, polarity, np.unique(geometry.shot_index[rows]))
