"""The noise of PP and of PS: as stated, or each from its own scatter about a fit."""

import numpy as np

from seabedava.arrays import Array
from seabedava.contrasts.curves import InterfaceCurves

LEAST_SD = 1e-6  # no table is taken to be more exact
_FEWEST_FREE = 4  # a wave with fewer degrees of freedom borrows the rest from the scatter of both
_CHANCE = 1e-3
_TRENDING_SIGMAS = 4.0
_LEAST_TREND = 1e-4


def point_sd(curves: InterfaceCurves, residual: Array, leverage: Array | None = None) -> Array:
    """For each point; infinite for an absent one. `leverage` is each point's share of the fitted parameters."""
    squares, free = np.where(curves.waves, residual**2, 0).sum(axis=2), _freedom(curves, leverage)
    borrowed = np.maximum(_FEWEST_FREE - free, 0)
    pooled = squares.sum(axis=0) / np.maximum(free.sum(axis=0), 0.5)
    pp, ps = np.sqrt((squares + borrowed * pooled) / (free + borrowed))[..., None]
    sd = np.where(np.isnan(curves.sd), np.where(curves.is_ps, ps, pp), curves.sd)
    return np.where(curves.present, np.maximum(sd, LEAST_SD), np.inf)


def _freedom(curves: InterfaceCurves, leverage: Array | None) -> Array:
    share = 3 / curves.present.sum(axis=1, keepdims=True) if leverage is None else leverage
    free: Array = np.maximum((curves.waves * (1 - share)).sum(axis=2), 0)
    return free


def deviance(curves: InterfaceCurves, residual: Array) -> Array:
    """−2 ln likelihood, less a constant. It compares fits whose noise was estimated apart."""
    sd = np.where(curves.present, point_sd(curves, residual), 1)
    total: Array = np.where(curves.present, (residual / sd) ** 2 + 2 * np.log(sd), 0).sum(axis=1)
    return total


def reach95(curves: InterfaceCurves, leverage: Array) -> Array:
    """Standard deviations to the end of a 95 % interval: Student's t where the noise is estimated."""
    from scipy.special import stdtrit

    free, is_estimated = _freedom(curves, leverage), (curves.waves & np.isnan(curves.sd)).any(axis=2)
    free = np.clip(np.maximum(free, np.minimum(free.sum(axis=0), _FEWEST_FREE)), 1, None)
    reach: Array = stdtrit(np.where(is_estimated, free, 1e9).min(axis=0), 0.975)
    return reach


def excess(curves: InterfaceCurves, residual: Array, sd: Array, leverage: Array) -> Array:
    """For each point, by how much its wave's scatter exceeds the stated noise; 1 if chance explains it."""
    from scipy.special import chdtri

    chi2 = np.where(curves.waves & np.isfinite(curves.sd), (residual / sd) ** 2, 0).sum(axis=2)
    free = np.maximum(_freedom(curves, leverage), 1)
    pp, ps = np.where(chi2 > chdtri(free, _CHANCE), np.sqrt(chi2 / free), 1)[..., None]
    factor: Array = np.where(curves.is_ps, ps, pp)
    return factor


def has_trend(curves: InterfaceCurves, residual: Array, sd: Array) -> Array:
    """Whether the residuals are too smooth for noise. Without a stated noise, only this shows a wrong model.

    Either neighbours are alike, or, which few points can show, a cubic in the angle explains too much of them.
    """
    from scipy.special import betainc

    judged = curves.waves & np.isnan(curves.sd) & (sd > _LEAST_TREND)
    scaled, count = np.where(judged, residual / sd, 0), judged.sum(axis=2)
    squares = (scaled**2).sum(axis=2) + 1e-30
    likeness = (scaled[..., 1:] * scaled[..., :-1]).sum(axis=2) / squares
    cubic = np.linalg.qr(judged[..., None] * np.radians(curves.angle_deg)[..., None] ** np.arange(4))[0]
    left_over = np.clip(1 - ((scaled[..., None, :] @ cubic) ** 2).sum(axis=(2, 3)) / squares, 0, 1)
    by_chance = np.where(count > 5, betainc(np.maximum(count - 4, 1) / 2, 2, left_over), 1)  # Fisher's test
    trend: Array = ((likeness * np.sqrt(count) > _TRENDING_SIGMAS) | (by_chance < _CHANCE)).any(axis=0)
    return trend


def rms_by_wave(curves: InterfaceCurves, values: Array) -> Array:
    """(cdps, 2); NaN for a wave with no points."""
    count = curves.waves.sum(axis=2)
    rms: Array = np.sqrt(np.where(curves.waves, values**2, 0).sum(axis=2) / np.where(count, count, np.nan)).T
    return rms
