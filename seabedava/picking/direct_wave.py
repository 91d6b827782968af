"""What the direct wave says of the time of the shot, and of whether it hides the seabed."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array, take
from seabedava.physics.arrival import direct_wave
from seabedava.picking.arrival_model import ArrivalModel
from seabedava.picking.first_breaks import envelope_of, first_break_s
from seabedava.picking.matching import match
from seabedava.picking.tracking import Track
from seabedava.progress import Monitor
from seabedava.qc.depth_checks import Observation
from seabedava.qc.windows import Frame, cut_windows
from seabedava.support.robust import median, scatter, spread_out
from seabedava.survey.line import Line, read_finite

_CHANNELS, _SHOTS, _NEAREST = 10, 16, 3  # the last is also the fewest channels that must show it
_BREAK_SHARE = 0.5  # of its peak; higher than the seabed's, as it is weaker and nothing lies close under it
_SD_PERIODS, _UNLIKE_SD_PERIODS = 0.1, 1.5  # the second were it wholly unlike the model
_FURTHEST_SHIFT_PERIODS = 5.0  # of the whole record; a larger one is a fault of the headers
_SURFACE_VELOCITY_SD = 0.01  # it runs in water that may be warmer than the rest
_CLEAR_OF_NOISE = 4.0  # noise alone reaches about 3 times its median envelope somewhere in a window


@dataclass(frozen=True)
class DirectWaveTimes:
    observation: Observation
    slope: float  # of its time with offset, relative to that in the water
    slope_sd: float
    mismatch: float  # on the channel that is most like the model, of the nearest
    least_rpp: float  # the seabed's reflection coefficient, were this the direct wave alone
    rpp_range: float  # of its logarithm over the channels; a reflection that it hides falls off by another law


@dataclass(frozen=True)
class EarlyArrivals:
    """The nearest channels, each stacked about the time of the direct wave, which is lag zero."""

    spectra: Array
    envelope: Array
    channel_index: Array
    offset_m: Array
    start_s: Array  # the lags between the start of the record, or a mute, and the seabed's reflection
    end_s: Array
    seabed_size: Array  # of its reflection, against the model
    share_of_seabed: Array  # of the strongest envelope between them, less the noise


def early_arrivals(line: Line, model: ArrivalModel, track: Track, monitor: Monitor) -> EarlyArrivals:
    geometry, frame = line.geometry, model.frame
    shots = np.unique(geometry.shot_index[track.is_clear])
    rows = np.flatnonzero(track.is_clear & np.isin(geometry.shot_index, shots[spread_out(len(shots), _SHOTS)]))
    channels = np.unique(geometry.channel_index[rows])[:_CHANNELS]
    rows = rows[np.isin(geometry.channel_index[rows], channels)]
    due_s = geometry.offset_m[rows] / model.spread.water_velocity_m_s + model.delay_s
    windows = cut_windows(line, frame, rows, due_s, monitor, "Checking the direct wave")
    share = geometry.channel_index[rows] == channels[:, None]
    share = share / share.sum(axis=1, keepdims=True)
    spectra = share @ frame.advance(windows.spectra, due_s - windows.centre_s)
    muted_s = line.first_sample_s[rows] + (read_finite(line, rows) != 0).argmax(axis=1) * line.sample_interval_s
    reach_s, envelope = _FURTHEST_SHIFT_PERIODS * frame.period_s, envelope_of(frame, spectra)
    start_s, end_s = share @ (muted_s - due_s), share @ (track.break_s[rows] - due_s) - 0.75 * frame.period_s
    size = np.abs(track.match.scale[rows])
    seabed = envelope_of(frame, model.arrivals(take(track.rays, rows))).max(axis=1) * size
    strongest = (envelope * (frame.lag_s < end_s[:, None])).max(axis=1) - _CLEAR_OF_NOISE * np.quantile(
        envelope, 0.2, 1
    )
    strongest = np.maximum(strongest, 0) / (share @ seabed + 1e-300)
    offset_m = share @ geometry.offset_m[rows]
    return EarlyArrivals(
        spectra, envelope, channels, offset_m, start_s, np.minimum(end_s, reach_s), share @ size, strongest
    )


def by_direct_wave(early: EarlyArrivals, model: ArrivalModel) -> DirectWaveTimes | None:
    """By its first breaks. None where it is muted, lost in noise or run into."""
    frame, velocity_m_s = model.frame, model.spread.water_velocity_m_s
    modelled = direct_wave(early.offset_m, early.channel_index, model.spread, frame.frequency_hz) * model.pulse
    late_s = _break_s(frame, early) - _modelled_break_s(frame, modelled)
    if (seen := np.isfinite(late_s)).sum() < _NEAREST:
        return None
    offset_m, late_s = early.offset_m[seen], late_s[seen]
    first, second = np.triu_indices(len(offset_m), 1)
    slope_s_m = float(median((late_s[second] - late_s[first]) / (offset_m[second] - offset_m[first] + 1e-9)))
    rest_s = late_s - slope_s_m * offset_m
    # The wavelet changes along the streamer, which no number of channels averages out.
    error_s = float(np.hypot(scatter(rest_s - median(rest_s)), _SD_PERIODS * frame.period_s))
    # A source array or a rough sea gives it another shape than the modelled one, and moves its first break.
    fit = match(frame, early.spectra[seen], modelled[seen], 0 * late_s, late_s, late_s)
    unlike_s = _UNLIKE_SD_PERIODS * frame.period_s * np.sqrt(min(float(np.median(fit.mismatch[:_NEAREST])), 1))
    time_s = float(offset_m[:_NEAREST].mean()) / velocity_m_s
    sd_s = float(np.sqrt(error_s**2 + unlike_s**2 + (_SURFACE_VELOCITY_SD * time_s) ** 2))
    rpp = early.seabed_size[seen] / (np.abs(fit.scale) + 1e-300)
    return DirectWaveTimes(
        Observation(np.array([1, 1 / velocity_m_s, -time_s]), float(np.median(late_s[:_NEAREST])), sd_s),
        slope_s_m * velocity_m_s,
        2 * error_s / (np.ptp(offset_m) + 1e-9) * velocity_m_s,
        float(fit.mismatch[:_NEAREST].min()),
        float(rpp[:_NEAREST].min()),
        float(np.ptp(np.log(rpp[: 2 * _NEAREST] + 1e-9))),
    )


def _modelled_break_s(frame: Frame, modelled: Array) -> Array:
    """It need not be quiet ahead, as a wavelet from the data may hold a weak seabed and a bright bed behind it."""
    envelope, reach_s = envelope_of(frame, modelled), np.full(len(modelled), _FURTHEST_SHIFT_PERIODS * frame.period_s)
    found_s = first_break_s(frame, envelope, -reach_s, reach_s, _BREAK_SHARE)
    crossing = np.argmax(envelope >= _BREAK_SHARE * envelope.max(axis=1, keepdims=True), axis=1)
    return np.where(np.isfinite(found_s), found_s, frame.lag_s[crossing])


def _break_s(frame: Frame, early: EarlyArrivals) -> Array:
    """NaN for what a mute or a late start leaves of it, for noise, and for the ringing ahead of the seabed."""
    start_s, period_s = early.start_s, frame.period_s
    from_s = np.maximum(start_s, -_FURTHEST_SHIFT_PERIODS * period_s)
    found_s = first_break_s(frame, early.envelope, from_s, early.end_s, _BREAK_SHARE)
    is_own = (frame.lag_s > found_s[:, None]) & (frame.lag_s <= early.end_s[:, None])
    peak_s, peak = frame.lag_s[(own := early.envelope * is_own).argmax(axis=1)], own.max(axis=1)
    is_ahead = (frame.lag_s > start_s[:, None]) & (frame.lag_s < found_s[:, None])
    is_clear = peak > _CLEAR_OF_NOISE * median(np.where(is_ahead, early.envelope, np.nan))
    is_whole = (found_s > start_s + 0.25 * period_s) & (peak_s < early.end_s - frame.interval_s)
    return np.where(is_whole & (is_clear | (found_s < start_s + 2 * period_s)), found_s, np.nan)
