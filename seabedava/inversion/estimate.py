"""Curves in, seabed properties with 95 % intervals out."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array, take
from seabedava.inversion import lcurve
from seabedava.inversion.best_fit import BestFit, best_fit
from seabedava.inversion.covariance import ERROR_SOURCES, Curves
from seabedava.inversion.forward import ForwardModel
from seabedava.inversion.methods import MOST_ITERATIONS, method_fit
from seabedava.inversion.monte_carlo import CurveTable, draw_noise, realise
from seabedava.inversion.parameters import Bounds, to_properties
from seabedava.inversion.settings import InversionSettings
from seabedava.parallel import blocks
from seabedava.physics.sediment import poisson_ratio, shear_modulus_pa

PROPERTIES = ("vp", "vs", "density", "impedance")
FEWEST_POINTS = 4  # one more than the unknowns, or the fit could not be checked
VS_RESOLVED_FACTOR = 3.0

_CHI2_95 = 3.84
_REALISATIONS_A_BLOCK = 16_000  # about what stays in the cache
_HELD_BY_BOUND = 0.005  # share of realisations on a bound above which the bound, not the data, sets the limit


@dataclass(frozen=True)
class Estimates:
    """A row for each curve. Properties are in SI units, in the order of `PROPERTIES`."""

    value: Array  # (curves, 4)
    best: Array  # the best fit, which another method than Gauss-Newton may fall short of
    low95: Array
    high95: Array
    elastic: Array  # (curves, [Gmax, Poisson's ratio], [value, low, high])
    vs_resolved: Array
    at_bound: Array  # the fit, or one end of the interval of Vp or density, is set by a bound
    falls_short: Array  # the method did not reach the best fit
    best_misfit: Array
    misfit: Array
    predicted: Array  # (curves, points)
    whitening: Array  # (curves, points, points), of every source of error
    variance_shares: Array  # (curves, 3, error sources)
    damping: Array
    l_curve: Array  # (curves, [λ, residual norm, step norm], points)
    history: Array  # (curves, iterations, 3)
    realisations: Array  # (curves, 3, realisations)


def estimate(curves: Curves, model: ForwardModel, settings: InversionSettings) -> Estimates:
    """Invert a block of curves, each with at least `FEWEST_POINTS` points."""
    bounds = Bounds.of(settings)
    fit = best_fit(curves, model, settings)
    drawn, rivals = _realisations(curves, model, fit, settings)
    low, high = bounds.around(drawn)
    on_low, on_high = (drawn <= low + 1e-6).mean(axis=2), (drawn >= high - 1e-6).mean(axis=2)
    realisations = to_properties(drawn)
    chosen = method_fit(curves, model, fit, settings)
    value, best = (_with_derived(to_properties(one.parameters.T)) for one in (chosen, fit))
    low95, high95 = _interval(_with_derived(realisations), rivals)
    vs_strays = (value[1] < 0.95 * low95[1]) | (value[1] > 1.05 * high95[1])  # as the plain two-step's may
    low95, high95 = np.min([low95, best, value], axis=0), np.max([high95, best, value], axis=0)
    freedom = np.maximum(curves.present.sum(axis=1) - 3, 1)
    return Estimates(
        value=value[:4].T,
        best=best[:4].T,
        low95=low95[:4].T,
        high95=high95[:4].T,
        elastic=np.stack([value, low95, high95])[:, 4:].T,
        vs_resolved=(np.maximum(on_low, on_high)[1] < _HELD_BY_BOUND)
        & (high95[1] < VS_RESOLVED_FACTOR * low95[1])
        & ~vs_strays,
        at_bound=(np.maximum(on_low, on_high)[[0, 2]].max(axis=0) > 0.025) | (on_high[1] > 0.4),
        falls_short=chosen.falls_short,
        best_misfit=fit.misfit,
        misfit=np.sqrt(np.maximum(fit.misfit**2 + chosen.excess_chi2 / freedom, 0)),
        predicted=chosen.predicted,
        whitening=fit.whitening,
        variance_shares=fit.variance_shares,
        damping=fit.damping,
        l_curve=fit.l_curve,
        history=np.moveaxis(to_properties(np.moveaxis(chosen.history, -1, 0)), 0, -1),
        realisations=realisations.swapaxes(0, 1),
    )


def no_estimates(curves: int, points: int, settings: InversionSettings) -> Estimates:
    """Rows for curves that were not inverted."""

    def blank(*shape: int) -> Array:
        return np.full((curves, *shape), np.nan)

    return Estimates(
        value=blank(4),
        best=blank(4),
        low95=blank(4),
        high95=blank(4),
        elastic=blank(2, 3),
        vs_resolved=np.zeros(curves, bool),
        at_bound=np.zeros(curves, bool),
        falls_short=np.zeros(curves, bool),
        best_misfit=blank(),
        misfit=blank(),
        whitening=blank(points, points),
        predicted=blank(points),
        variance_shares=blank(3, len(ERROR_SOURCES)),
        damping=blank(),
        l_curve=blank(3, lcurve.POINTS),
        history=blank(MOST_ITERATIONS[settings.method] + 1, 3),
        realisations=np.full((curves, 3, settings.realizations), np.nan, np.float32),
    )


def _realisations(
    curves: Curves, model: ForwardModel, fit: BestFit, settings: InversionSettings
) -> tuple[Array, Array]:
    """The realisations' parameters, and the range (2, 6, curves) of the other models that fit as well as the best."""
    bounds, parts, ranges = Bounds.of(settings), [], []
    for rows in blocks(len(curves.rpp), max(1, _REALISATIONS_A_BLOCK // settings.realizations)):
        own = take(fit, rows)
        table = CurveTable(model.of_curves(rows), own, bounds)
        parts.append(realise(table, draw_noise(curves.of(rows), table.shapes, settings), own, bounds))
        rivals = _with_derived(to_properties(np.moveaxis(np.concatenate([own.rivals, table.rivals], axis=1), -1, 0)))
        fits = np.concatenate([own.rival_excess_chi2, table.rival_excess_chi2], axis=1) < _CHI2_95
        ranges.append([np.where(fits, rivals, np.inf).min(axis=-1), np.where(fits, rivals, 0).max(axis=-1)])
    return np.concatenate(parts, axis=1), np.concatenate(ranges, axis=-1)


def _with_derived(properties: Array) -> Array:
    """Vp, Vs and density, and then impedance, Gmax and Poisson's ratio."""
    vp, vs, density = properties
    return np.stack([vp, vs, density, vp * density, shear_modulus_pa(vs, density), poisson_ratio(vp, vs)])


def _interval(realisations: Array, rivals: Array) -> tuple[Array, Array]:
    """The middle 95 % of the realisations. They stay near the fit, so it is widened to hold any rival that fits."""
    count = realisations.shape[-1]
    outside = round(0.025 * (count + 1)) - 1
    ordered = np.sort(realisations, axis=-1)
    return np.minimum(ordered[..., outside], rivals[0]), np.maximum(ordered[..., count - 1 - outside], rivals[1])
