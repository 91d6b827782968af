"""The seabed that fits each curve best, from random starts."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.inversion import lcurve
from seabedava.inversion.covariance import Curves, diagonal, shared_errors, variance_shares, whitening
from seabedava.inversion.forward import ForwardModel
from seabedava.inversion.optimisers import NormalEquations, iterate, normal_equations
from seabedava.inversion.parameters import Bounds
from seabedava.inversion.settings import InversionSettings

ITERATIONS = 20
_FIRST_ITERATIONS = 12
_ITERATED_STARTS = 4
_SMALLEST_SD = 1e-6  # lets a noise-free curve be weighted
_OUTLIER_SDS = 3.0
_SAME_FIT_CHI2 = 0.01
_SAME_MINIMUM = 0.02


@dataclass(frozen=True)
class BestFit:
    """A row for each curve. Parameters lie along the last axis."""

    parameters: Array
    predicted: Array
    misfit: Array  # RMS of the residuals in their stated standard deviations
    whitening: Array
    whitened_jacobian: Array
    whitened_residual: Array
    covariance: Array  # of the parameters, linearised, and no wider than the bounds
    variance_shares: Array
    damping: Array
    l_curve: Array
    history: Array
    last_gain: Array  # the fall of χ² in the last iterations allowed, which is none if they were enough
    rivals: Array  # where the other starts ended
    rival_excess_chi2: Array


def best_fit(curves: Curves, model: ForwardModel, settings: InversionSettings) -> BestFit:
    """Fit twice: once to learn the covariance and λ, which depend on the seabed, and then with them."""
    bounds, each = Bounds.of(settings), np.arange(len(curves.rpp))
    first, first_start, runner_up = first_fit(curves, model, settings)
    shared = shared_errors(curves, model, first)
    noise_sd = _noise_from_scatter(curves, model.predict(first[..., None])[:, 0], shared)
    whiten = whitening(noise_sd, shared)
    l_curve = _l_curve(curves, model, whiten, first, first_start, bounds)
    damping = lcurve.corner(l_curve) if settings.damping is None else np.full(len(each), settings.damping)
    # Beside the damped run from the best start, the two best minima run on undamped: so a large λ cannot leave
    # the answer short of the minimum.
    starts = np.stack([first_start, scan_vp(curves, model, whiten, first, bounds), runner_up], axis=2)
    dampings = damping[:, None] * np.array([1.0, 0.0, 0.0])
    path = list(iterate(equations_of(curves, model, whiten), starts, dampings, bounds, ITERATIONS))
    ends, chi2 = path[-1]
    best = np.argmin(chi2 + _SAME_FIT_CHI2 * (dampings == 0), axis=1)
    history = np.stack([path[min(step, len(path) - 1)][0][..., 0].T for step in range(ITERATIONS + 1)], axis=1)
    parameters = ends[:, each, best]
    rpp, jacobian = linearised(model, parameters)
    whitened = whiten @ jacobian
    covariance = np.linalg.inv(whitened.mT @ whitened + np.diag(4 / (bounds.high - bounds.low) ** 2))
    return BestFit(
        parameters=parameters.T,
        predicted=rpp,
        misfit=_misfit(curves, rpp, noise_sd, shared),
        whitening=whiten,
        whitened_jacobian=whitened,
        whitened_residual=(whiten @ np.where(curves.present, curves.rpp - rpp, 0)[..., None])[..., 0],
        covariance=covariance,
        variance_shares=variance_shares(noise_sd, shared, covariance @ whitened.mT @ whiten),
        damping=damping,
        l_curve=l_curve,
        history=history,
        last_gain=(path[min(ITERATIONS - 3, len(path) - 1)][1] - chi2)[each, best],
        rivals=np.moveaxis(ends, 0, -1),
        rival_excess_chi2=chi2 - chi2[each, best, None],
    )


def first_fit(curves: Curves, model: ForwardModel, settings: InversionSettings) -> tuple[Array, Array, Array]:
    """Without shared errors or damping: the fit (3, curves), the start it came from, and the next best minimum."""
    bounds, each = Bounds.of(settings), np.arange(len(curves.rpp))
    weight = 1 / np.where(curves.sd_is_known[:, None], _independent_sd(curves), 1e-3 * curves.rpp_sd)
    drawn = bounds.draw(settings.starts, np.random.default_rng(settings.seed))
    chi2 = (((model.predict(drawn[:, None]) - curves.rpp[:, None]) * weight[:, None]) ** 2).sum(axis=2)
    # The best of each class of Vp, since the local minima differ in where they put the critical angle.
    edges = np.log(model.water_velocity_m_s / 1000 * np.array([1.0, 1.2, 1.5]))
    classes = np.searchsorted(edges, drawn[0])
    chosen = [np.argmin(chi2 * np.where(classes == index, 1, 1e12), axis=1) for index in range(_ITERATED_STARTS)]
    starts = drawn[:, np.column_stack(chosen)]
    *_, (ends, chi2) = iterate(equations_of(curves, model, diagonal(weight)), starts, 0.0, bounds, _FIRST_ITERATIONS)
    best = chi2.argmin(axis=1)
    elsewhere = np.abs(ends - ends[:, each, best, None]).max(axis=0) > _SAME_MINIMUM
    runner_up = np.where(elsewhere, chi2, np.inf).argmin(axis=1)
    return ends[:, each, best], starts[:, each, best], ends[:, each, runner_up]


def scan_vp(curves: Curves, model: ForwardModel, whiten: Array, fit: Array, bounds: Bounds) -> Array:
    """The best model at the same impedance: a critical angle makes a local minimum between each two points."""
    change = np.linspace(-0.16, 0.16, 17)
    models = bounds.clip(fit[..., None] + np.stack([change, 0 * change, -change])[:, None])
    chi2 = (((curves.rpp[:, None] - model.predict(models)) @ whiten.mT) ** 2).sum(axis=2)
    return models[:, np.arange(len(chi2)), chi2.argmin(axis=1)]


def _independent_sd(curves: Curves) -> Array:
    """Each point's whole error, as if none of it were shared."""
    variance = curves.rpp_sd**2 + sum((modes**2).sum(axis=2) for modes in curves.modes.values())
    variance = variance + curves.rpp**2 * sum((modes**2).sum(axis=2) for modes in curves.relative_modes.values())
    sd: Array = np.maximum(np.sqrt(variance), _SMALLEST_SD)
    return sd


def equations_of(curves: Curves, model: ForwardModel, whiten: Array) -> NormalEquations:
    def equations(parameters: Array) -> Array:
        rpp, jacobian = model.predict_with_jacobian(parameters)
        return normal_equations((curves.rpp[:, None] - rpp) @ whiten.mT, jacobian @ whiten.mT, "cmp,cmp->cm")

    return equations


def linearised(model: ForwardModel, parameters: Array) -> tuple[Array, Array]:
    """Rpp (curves, points) and the Jacobian (curves, points, 3) of one seabed for each curve."""
    rpp, jacobian = model.predict_with_jacobian(parameters[..., None])
    return rpp[:, 0].astype(float), np.moveaxis(jacobian[:, :, 0], 0, -1).astype(float)


def _reduced_chi2(curves: Curves, residual: Array, whiten: Array) -> Array:
    chi2 = ((whiten @ residual[..., None]) ** 2).sum(axis=(1, 2))
    reduced: Array = chi2 / np.maximum(curves.present.sum(axis=1) - 3, 1)
    return reduced


def _noise_from_scatter(curves: Curves, predicted: Array, shared: dict[str, Array]) -> Array:
    """The independent error of each point: as stated, unless the scatter about the fit shows it to be larger."""
    residual = np.where(curves.present, curves.rpp - predicted, 0)
    sd = np.maximum(curves.rpp_sd, _SMALLEST_SD)
    reduced = _reduced_chi2(curves, residual, whitening(sd, shared))
    freedom = np.maximum(curves.present.sum(axis=1) - 3, 1)
    by_chance = reduced < 1 + 3 * np.sqrt(2 / freedom)
    if not shared:
        factor = np.where(curves.sd_is_known & by_chance, 1, np.sqrt(reduced))
        return np.where(sd * factor[:, None] > _SMALLEST_SD, sd * factor[:, None], _SMALLEST_SD)
    # A survey's stated errors are estimates themselves: a stray point loses its weight, and excess scatter counts.
    whole_sd = np.sqrt(sd**2 + sum(np.diagonal(covariance, axis1=1, axis2=2) for covariance in shared.values()))
    sd = np.where(np.abs(residual) > _OUTLIER_SDS * whole_sd, np.abs(residual), sd)
    for _ in range(3):
        sd = sd * np.sqrt(np.maximum(_reduced_chi2(curves, residual, whitening(sd, shared)), 1))[:, None]
    return sd


def _misfit(curves: Curves, predicted: Array, noise_sd: Array, shared: dict[str, Array]) -> Array:
    stated = np.where(curves.sd_is_known[:, None], np.maximum(curves.rpp_sd, _SMALLEST_SD), noise_sd)
    residual = np.where(curves.present, curves.rpp - predicted, 0)
    misfit: Array = np.sqrt(_reduced_chi2(curves, residual, whitening(stated, shared)))
    return misfit


def _l_curve(curves: Curves, model: ForwardModel, whiten: Array, fit: Array, start: Array, bounds: Bounds) -> Array:
    """For the whole way from the start, linearised at the fit, in the paper's units."""
    rpp, jacobian = linearised(model, fit)
    residual = (curves.rpp - rpp)[..., None] + jacobian @ (fit - start).T[..., None]
    return lcurve.l_curve(whiten @ jacobian / np.sqrt(bounds.metric(fit)).T[:, None], (whiten @ residual)[..., 0])
