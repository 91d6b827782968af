"""The two-step inversion of Liu, Liu and Ning (2016): a straight line at near angles, then a search over Vs/Vp."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.inversion.covariance import Curves
from seabedava.inversion.forward import ForwardModel
from seabedava.inversion.parameters import HIGHEST_VS_OVER_VP, Bounds, to_parameters

FEWEST_NEAR_POINTS = 2
VS_OVER_VP = np.linspace(0.005, HIGHEST_VS_OVER_VP, 60)

_ZOOM = np.linspace(-1, 1, 11)
_ZOOMS = 3


@dataclass(frozen=True)
class TwoStep:
    """A row for each curve."""

    intercept: Array
    gradient: Array  # by sin² of the angle
    chi2: Array  # of the whole curve, at each of `VS_OVER_VP`
    parameters: Array  # (curves, 3)


def near_points(curves: Curves, near_angle_deg: Array | float) -> Array:
    near: Array = curves.present & (curves.angle_deg <= near_angle_deg)
    return near


def has_near_range(curves: Curves, near_angle_deg: Array | float) -> Array:
    """Whether enough different angles lie in it to draw a line through."""
    near = near_points(curves, near_angle_deg)
    span_deg = curves.angle_deg.max(axis=1, where=near, initial=0) - curves.angle_deg.min(
        axis=1, where=near, initial=90
    )
    enough: Array = (near.sum(axis=1) >= FEWEST_NEAR_POINTS) & (span_deg > 0.1)
    return enough


def two_step(
    curves: Curves, model: ForwardModel, whiten: Array, near_angle_deg: Array | float, bounds: Bounds
) -> TwoStep:
    """For curves that pass `has_near_range`. The near range may be a column, with one for each."""
    weight = np.linalg.norm(whiten, axis=1) * near_points(curves, near_angle_deg)
    sine2 = np.sin(np.radians(curves.angle_deg)) ** 2
    kernel = weight[..., None] * np.stack([np.ones_like(sine2), sine2], axis=-1)
    intercept, gradient = (np.linalg.pinv(kernel) @ (weight * curves.rpp)[..., None]).swapaxes(0, 1)

    def search(ratios: Array) -> tuple[Array, Array]:
        seabeds = seabed_of(intercept, gradient, ratios, model.water_velocity_m_s, model.water_density_kg_m3, bounds)
        return seabeds, (((curves.rpp[:, None] - model.predict(seabeds)) @ whiten.mT) ** 2).sum(axis=2)

    each, ratios = np.arange(len(weight)), np.tile(VS_OVER_VP, (len(weight), 1))
    seabeds, chi2 = _, coarse_chi2 = search(ratios)
    for zoom in range(_ZOOMS):
        reach = (VS_OVER_VP[1] - VS_OVER_VP[0]) * (_ZOOM[1] - _ZOOM[0]) ** zoom
        ratios = np.abs(ratios[each, chi2.argmin(axis=1), None] + reach * _ZOOM)
        seabeds, chi2 = search(ratios)
    return TwoStep(intercept[:, 0], gradient[:, 0], coarse_chi2, seabeds[:, each, chi2.argmin(axis=1)].T)


def seabed_of(
    intercept: Array, gradient: Array, vs_over_vp: Array, water_m_s: float, water_kg_m3: float, bounds: Bounds
) -> Array:
    """Parameters from the paper's equations 8 to 11, with k = Vs/Vp:

        H = (1 − I²) / 4        α = c √((G + H) / (H (8k³ − 8k² + 1)))        ρ = ρw c (1 + I) / (1 − I) / α

    Equation 10 as printed lacks the division by α. Where the root has no value within the bounds, the bound is taken.
    """
    intercept = np.clip(intercept, -0.99, 0.99)
    h, shear = (1 - intercept**2) / 4, 8 * vs_over_vp**3 - 8 * vs_over_vp**2 + 1
    squared = water_m_s**2 * (gradient + h) / (h * np.where(shear == 0, 1e-12, shear))
    vp_m_s = np.sqrt(np.clip(squared, *(1000 * np.exp([bounds.low[0], bounds.high[0]])) ** 2))
    density_kg_m3 = water_kg_m3 * water_m_s * (1 + intercept) / (1 - intercept) / vp_m_s
    return bounds.clip(to_parameters(np.stack([vp_m_s, vs_over_vp * vp_m_s, density_kg_m3])))
