"""Where an arrival begins. Unlike its middle, that depends little on its ghosts, or on the layers under the seabed."""

import numpy as np

from seabedava.arrays import Array
from seabedava.qc.windows import Frame

_SHARE_OF_PEAK = 0.3  # above the ringing of the band-pass, and below soft mud's share of the sand that it covers
_QUIET_SHARE = 0.2  # of the peak, that the period ahead of a first break may reach in RMS
_PRECURSOR_PERIODS = 3.0
_FAINT_BREAKS = (0.08, 0.4), (0.15, 0.25)  # a share of the peak, and the periods that a plain arrival needs from there
_FAINT_RISE_PERIODS = 0.5  # a faint arrival reaches such a share only near its own peak


def envelope_of(frame: Frame, spectra: Array) -> Array:
    envelope: Array = np.abs(frame.analytic(spectra)).astype(np.float32)
    return envelope


def first_break_s(frame: Frame, envelope: Array, from_s: Array, to_s: Array, share: float = _SHARE_OF_PEAK) -> Array:
    """The lag at which each envelope first reaches a share of its peak between these. NaN unless it is quiet ahead."""
    lag_s = frame.lag_s
    within = (lag_s >= from_s[:, None]) & (lag_s <= to_s[:, None])
    peak = (envelope * within).max(axis=1, keepdims=True)
    envelope = np.minimum(envelope, 10 * peak) / np.where(peak > 0, peak, 1)
    at = np.maximum(np.argmax(within & (envelope >= share), axis=1), 1)
    below, above = np.take_along_axis(envelope, at[:, None] + np.array([-1, 0]), axis=1).T
    break_s = lag_s[at] - frame.interval_s * (above - share) / np.maximum(above - below, 1e-6)
    is_ahead = np.abs((break_s[:, None] - lag_s) / frame.period_s - 1) < 0.6
    ahead = np.sqrt((is_ahead * envelope**2).sum(axis=1) / np.maximum(is_ahead.sum(axis=1), 1))
    return np.where(
        (below < share) & (above >= share) & is_ahead.any(axis=1) & (ahead < min(_QUIET_SHARE, share / 1.5)),
        break_s,
        np.nan,
    )


def seabed_break_s(frame: Frame, envelope: Array, middle_s: Array, reach_s: float = 0.0) -> Array:
    """Of a reflection whose middle lies within reach of this lag."""
    return first_break_s(frame, envelope, middle_s - frame.reach_s - reach_s, middle_s + frame.period_s / 2 + reach_s)


def lead_s(frame: Frame, modelled: Array) -> Array:
    """From the first break of modelled arrivals to their middle."""
    found_s = -seabed_break_s(frame, envelope_of(frame, modelled), np.zeros(len(modelled)), frame.period_s / 2)
    usual_s = np.median(found_s[np.isfinite(found_s)]) if np.isfinite(found_s).any() else frame.reach_s / 2
    return np.where(np.isfinite(found_s), found_s, usual_s)


def precursor_s(frame: Frame, envelope: Array, break_s: Array) -> Array:
    """How far ahead of these first breaks a faint arrival begins, or zero. It may be soft mud over a bright bed."""
    from_s, to_s = break_s - _PRECURSOR_PERIODS * frame.period_s, break_s + frame.reach_s
    ahead = [
        (break_s - first_break_s(frame, envelope, from_s, to_s, share)) / frame.period_s - rise
        for share, rise in _FAINT_BREAKS
    ]
    periods = np.maximum(np.nan_to_num(ahead).max(axis=0), 0)
    return np.asarray((periods + np.minimum(periods, _FAINT_RISE_PERIODS)) * frame.period_s)
