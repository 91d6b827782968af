"""The exact methods: the best fit of each cdp, its intervals and its doubts."""

from dataclasses import replace

import numpy as np

from seabedava.arrays import Array, take
from seabedava.contrasts import noise
from seabedava.contrasts.curves import InterfaceCurves
from seabedava.contrasts.intervals import profile_ends
from seabedava.contrasts.kernels import analyse
from seabedava.contrasts.results import Contrasts, Flag
from seabedava.contrasts.search import Minima, search
from seabedava.contrasts.settings import UpperLayer
from seabedava.contrasts.zoeppritz_fit import as_contrast, critical_share
from seabedava.inversion.optimisers import Optimiser

_OTHER_MODEL = 0.05
_CLEARLY_BETTER = 9.0  # of deviance: three standard deviations


def fit_exact(curves: InterfaceCurves, upper: UpperLayer, optimiser: Optimiser) -> Contrasts:
    minima = search(curves, upper, optimiser)
    best = minima.best()
    problems, model = best.problems(curves, upper), best.model.T
    residual, jacobian = problems.linearised(model)
    whitened = np.moveaxis(jacobian / noise.point_sd(curves, residual), 0, -1)
    leverage = (np.linalg.svd(whitened, full_matrices=False)[0] ** 2).sum(axis=2)
    sd = noise.point_sd(curves, residual, leverage)
    excess = noise.excess(curves, residual, sd, leverage)
    chi2 = problems.normal(model, residual, jacobian, sd * excess)[0]
    ceiling = chi2 + noise.reach95(curves, leverage) ** 2
    low, high, is_ambiguous = _intervals(curves, upper, minima, best, sd * excess, ceiling)
    doubts = {
        Flag.NOT_CONVERGED: ~best.converged,
        Flag.POOR_FIT: (excess > 1).any(axis=1) | noise.has_trend(curves, residual, sd),
        Flag.PS_SIGN: _prefers_other_sign(curves, upper, residual),
        Flag.AT_BOUND: problems.beyond_limits(model).any(axis=0),
        Flag.AMBIGUOUS: is_ambiguous,
    }
    value, is_past = as_contrast(best.model), critical_share(model, curves.angle_deg).max(axis=1) > 1
    return Contrasts(
        cdp=curves.cdp,
        value=value,
        low95=as_contrast(low),
        high95=as_contrast(high),
        flags=curves.flags | sum(int(flag) * holds for flag, holds in doubts.items()),
        misfit=np.sqrt(((residual / sd) ** 2).sum(axis=1) / curves.present.sum(axis=1)),
        noise_sd=noise.rms_by_wave(curves, sd),
        points_used=curves.waves.sum(axis=2).T,
        max_angle_deg=curves.angle_deg.max(axis=1),
        condition_number=analyse(whitened / np.maximum(1 - value**2 / 4, 1e-9)[:, None]).condition_number,
        postcritical=np.where(is_past, np.where(best.as_magnitude, "magnitude", "real"), ""),
    )


def _prefers_other_sign(curves: InterfaceCurves, upper: UpperLayer, residual: Array) -> Array:
    """Books differ on the sign of Rps, and the wrong one can be fitted by another interface, fairly well."""
    prefers, rows = np.zeros(len(curves.cdp), bool), np.flatnonzero(curves.waves.any(axis=2).all(axis=0))
    if rows.size:
        given = take(curves, rows)
        turned = replace(given, amplitude=np.where(given.is_ps, -given.amplitude, given.amplitude))
        best = search(turned, upper, "gauss-newton").best()
        other = best.problems(turned, upper).linearised(best.model.T)[0]
        prefers[rows] = noise.deviance(given, residual[rows]) - noise.deviance(turned, other) > _CLEARLY_BETTER
    return prefers


def _intervals(
    curves: InterfaceCurves, upper: UpperLayer, minima: Minima, best: Minima, sd: Array, ceiling: Array
) -> tuple[Array, Array, Array]:
    """About the best fit, and then about every other minimum that fits well enough and lies outside."""
    low, high = (end.T for end in profile_ends(best.problems(curves, upper), best.model.T, sd, ceiling))
    beyond = np.maximum(low[minima.row] - minima.model, minima.model - high[minima.row]).max(axis=1)
    chi2 = minima.problems(curves, upper).equations(sd[minima.row])(minima.model.T)[0]
    is_rival = (beyond > 0) & (chi2 < ceiling[minima.row])
    if (rivals := take(minima, is_rival)).row.size:
        ends = profile_ends(rivals.problems(curves, upper), rivals.model.T, sd[rivals.row], ceiling[rivals.row])
        np.minimum.at(low, rivals.row, ends[0].T)
        np.maximum.at(high, rivals.row, ends[1].T)
    return low, high, np.isin(best.row, minima.row[is_rival & (beyond > _OTHER_MODEL)])
