"""The answer of the method that the user chose, set beside the best fit.

A method gives the value. The interval says what the data allow, which does not depend on how the value was found.
"""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.inversion.best_fit import ITERATIONS, BestFit, equations_of, scan_vp
from seabedava.inversion.covariance import Curves
from seabedava.inversion.forward import ForwardModel
from seabedava.inversion.optimisers import Optimiser, iterate
from seabedava.inversion.parameters import Bounds, to_parameters, to_properties
from seabedava.inversion.settings import InversionSettings, Method
from seabedava.inversion.two_step import TwoStep, two_step
from seabedava.parallel import blocks

MOST_ITERATIONS: dict[Method, int] = {
    "gauss-newton": ITERATIONS,
    "levenberg-marquardt": 60,
    "steepest-descent": 600,
    "two-step": 0,
    "two-step-refined": 40,
}
CONVERGED_CHI2 = 1.0  # an excess that moves no property by more than its standard deviation

_LEGS = 4
_CHI2_95_OF_THREE = 7.81
# On a noise-free curve any difference is significant, but not every one matters.
_SAME_M_S_OR_KG_M3 = 1.0
_LINEAR_BIAS = 0.01


@dataclass(frozen=True)
class MethodFit:
    """A row for each curve."""

    parameters: Array
    predicted: Array
    excess_chi2: Array  # over the best fit's
    falls_short: Array  # of the best fit, or for Gauss-Newton of a minimum
    history: Array  # (curves, iterations + 1, 3)


def method_fit(curves: Curves, model: ForwardModel, best: BestFit, settings: InversionSettings) -> MethodFit:
    method, bounds = settings.method, Bounds.of(settings)
    if method == "gauss-newton":
        return MethodFit(
            best.parameters, best.predicted, 0 * best.misfit, best.last_gain > CONVERGED_CHI2, best.history
        )
    if method == "two-step" or method == "two-step-refined":
        plain = two_step(curves, model, best.whitening, settings.near_angle_deg, bounds)
        is_plain = method == "two-step"
        history = plain.parameters[:, None] if is_plain else refine(curves, model, best.whitening, plain, bounds)
    else:
        history = descend(curves, model, best.whitening, best.history[:, 0], bounds, method, MOST_ITERATIONS[method])
    parameters = history[:, -1]
    predicted, chi2 = _fitted(curves, model, best.whitening, parameters)
    excess = chi2 - (best.whitened_residual**2).sum(axis=1)
    value, best_value = to_properties(parameters.T), to_properties(best.parameters.T)
    if method == "two-step":
        falls_short = (excess > _CHI2_95_OF_THREE) & (np.abs(value / best_value - 1)[[0, 2]].max(axis=0) > _LINEAR_BIAS)
    else:
        falls_short = (excess > CONVERGED_CHI2) & (np.abs(value - best_value).max(axis=0) > _SAME_M_S_OR_KG_M3)
    return MethodFit(parameters, predicted, excess, falls_short, history)


def refine(curves: Curves, model: ForwardModel, whiten: Array, plain: TwoStep, bounds: Bounds) -> Array:
    """The path of Gauss-Newton from the two-step's answer.

    Noise in a short near range can throw the gradient, and with it that start, far out. So a second run starts from
    the intercept alone, as a soft seabed as fast as the water, and is kept if it ends in a better minimum.
    """
    water_m_s, ones = model.water_velocity_m_s, np.ones_like(plain.intercept)
    density_kg_m3 = model.water_density_kg_m3 * np.exp(2 * np.arctanh(np.clip(plain.intercept, -0.99, 0.99)))
    soft = bounds.clip(to_parameters(np.stack([water_m_s * ones, 0.1 * water_m_s * ones, density_kg_m3]))).T
    first, second = (
        descend(curves, model, whiten, start, bounds, "gauss-newton", MOST_ITERATIONS["two-step-refined"])
        for start in (plain.parameters, soft)
    )
    gain = _fitted(curves, model, whiten, first[:, -1])[1] - _fitted(curves, model, whiten, second[:, -1])[1]
    return np.where(gain[:, None, None] > CONVERGED_CHI2, second, first)


def _fitted(curves: Curves, model: ForwardModel, whiten: Array, parameters: Array) -> tuple[Array, Array]:
    """The curve and χ² of parameters (curves, 3)."""
    predicted = model.predict(parameters.T[..., None])[:, 0].astype(float)
    return predicted, ((whiten @ np.where(curves.present, curves.rpp - predicted, 0)[..., None]) ** 2).sum(axis=(1, 2))


def descend(
    curves: Curves, model: ForwardModel, whiten: Array, start: Array, bounds: Bounds, optimiser: Optimiser, most: int
) -> Array:
    """The path (curves, most + 1, 3) from `start` (curves, 3).

    It goes in legs. Between them Vp is scanned for a better place to go on from, since a critical angle puts a kink
    in the misfit at each point of the curve.
    """
    equations, path = equations_of(curves, model, whiten), [start.T]
    for leg in blocks(most, -(-most // _LEGS)):
        begin, iterations = path[-1], leg.stop - leg.start
        if leg.start:
            begin = scan_vp(curves, model, whiten, begin, bounds)
        steps = [at[..., 0] for at, _ in iterate(equations, begin[..., None], 0.0, bounds, iterations, optimiser)]
        path += steps[1:] + steps[-1:] * (iterations + 1 - len(steps))
    return np.stack(path).transpose(2, 0, 1)
