"""Where a layer thinner than the pulse drags the pick down, the top of that layer."""

from dataclasses import replace

import numpy as np

from seabedava.arrays import Array, take
from seabedava.parallel import blocks
from seabedava.picking.arrival_model import ArrivalModel
from seabedava.picking.tracking import Track, bathymetry_from_times, is_near
from seabedava.picking.wavelet import FITTING_MISMATCH
from seabedava.qc.windows import Frame, Windows
from seabedava.survey.geometry import Geometry

_DISTORTED = 0.05**2  # a mismatch, beyond that of the line's plainest arrivals
_LAGS_PERIODS = np.arange(-1.6, 1.6, 0.04)
_CLOSEST_STEPS = 5  # two arrivals any closer are one
_WEAKEST_TOP = 0.2  # against the arrival beneath it
_LEFT_OVER = 0.5  # of what one arrival leaves unexplained


def lift_to_top(geometry: Geometry, windows: Windows, model: ArrivalModel, track: Track) -> tuple[Track, Array]:
    """The track of the first of two arrivals, where two explain a distorted one, and that one's sign or else zero.

    The match stays that of both together: at wide angles they merge, and nothing here can part them.
    """
    near, lead_s, sign = is_near(track.rays, track.is_clear), np.full(len(track.time_s), np.nan), 0.0 * track.time_s
    plainest = np.quantile(track.match.mismatch[near], 0.1)
    rows = np.flatnonzero(near & (track.match.mismatch > _DISTORTED + 3 * plainest) & (plainest < FITTING_MISMATCH))
    for part in (rows[block] for block in blocks(len(rows), 256)):
        spectra = model.frame.advance(windows.spectra[part], track.match.lag_s[part])
        lead_s[part], sign[part] = _first_of_two(model.frame, spectra, model.arrivals(take(track.rays, part)))
    found, sign = np.isfinite(lead_s), _share_by_bin(geometry, sign, near)
    layered = (_share_by_bin(geometry, found, near) > 0.5) & (np.abs(sign) > 0.4)
    if not layered.any():
        return track, 0 * sign
    time_s = np.where(layered, windows.centre_s + track.match.lag_s + lead_s, track.time_s)
    weight = np.where(layered, found, near | (track.is_clear & ~_has_near(geometry, near)))
    weight = weight * np.cos(track.rays.incidence_rad) ** 2 * track.bathymetry.covers(geometry.midpoint_m)
    bathymetry = bathymetry_from_times(geometry, model, time_s, weight, track.statics_s) or track.bathymetry
    rays = bathymetry.rays(geometry)
    time_s = np.where(layered, model.time_s(rays), track.time_s)
    expected_s = np.where(layered, time_s, track.expected_s)
    break_s = track.break_s + time_s - track.time_s
    lifted = replace(track, bathymetry=bathymetry, rays=rays, time_s=time_s, expected_s=expected_s, break_s=break_s)
    return lifted, layered * np.sign(sign)


def _has_near(geometry: Geometry, near: Array) -> Array:
    return np.isin(geometry.bin_index, geometry.bin_index[near])


def _share_by_bin(geometry: Geometry, values: Array, near: Array) -> Array:
    """For each trace, the mean over its bin's near traces; zero without any."""
    count = np.bincount(geometry.bin_index, near)
    share: Array = (np.bincount(geometry.bin_index, values * near) / np.maximum(count, 1))[geometry.bin_index]
    return share


def _first_of_two(frame: Frame, spectra: Array, model: Array) -> tuple[Array, Array]:
    """Lag and sign of the earlier of the two unrotated arrivals that fit best; NaN and 0 if two do not fit."""
    lag_s = _LAGS_PERIODS * frame.period_s
    short = frame.to_spectra(frame.analytic(spectra).real * np.exp(-0.5 * (frame.lag_s / (2 * frame.reach_s)) ** 8))
    short, model = (values / np.linalg.norm(values, axis=1, keepdims=True) for values in (short, model))
    output = (short * model.conj()) @ np.exp(2j * np.pi * frame.frequency_hz[:, None] * lag_s)
    overlap = np.abs(model) ** 2 @ np.cos(2 * np.pi * frame.frequency_hz[:, None] * (lag_s - lag_s[0]))
    first, second = np.triu_indices(len(lag_s), _CLOSEST_STEPS)
    early, late, shared = output.real[:, first], output.real[:, second], overlap[:, second - first]
    top, base = (early - shared * late) / (1 - shared**2), (late - shared * early) / (1 - shared**2)
    explained = top * early + base * late
    each, best = np.arange(len(short)), explained.argmax(axis=1)
    top, base = top[each, best], base[each, best]
    fits = 1 - explained[each, best] < _LEFT_OVER * (1 - np.abs(output).max(axis=1) ** 2)
    fits &= np.abs(top) > _WEAKEST_TOP * np.abs(base)
    return np.where(fits, lag_s[first[best]], np.nan), np.sign(top) * fits
