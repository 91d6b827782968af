"""The linear methods. The exact fit of the same curves shows where they fail, and by how much."""

from dataclasses import dataclass, replace

import numpy as np

from seabedava.arrays import Array
from seabedava.contrasts import kernels, noise
from seabedava.contrasts.curves import InterfaceCurves
from seabedava.contrasts.results import Contrasts, Flag
from seabedava.contrasts.settings import HIGHEST_VS_VP, ContrastSettings, UpperLayer
from seabedava.contrasts.zoeppritz_fit import as_contrast, as_model, critical_share

_UPDATES = 80
_LARGEST_BACKGROUND = 1.0  # a contrast that noise has thrown further does not take the kernel with it
_LARGEST_CONTRAST = 1.999
_LEAST_RESOLUTION = 0.8
_SETTLED, _EXACT = 1e-3, 1e-6
_NEAR_CRITICAL = 0.9
_TOLERATED_BIAS = 0.005
_TO_IMPEDANCES = np.array([[1, 0, 1], [0, 1, 1], [0, 0, 1]], float)


@dataclass(frozen=True)
class LinearFit:
    """A row for each cdp."""

    value: Array  # P impedance, S impedance and density contrasts; NaN where the method gives none
    half_width: Array  # of the 95 % interval from noise alone
    fitted: Array
    sd: Array
    condition_number: Array
    converged: Array


def before_critical(curves: InterfaceCurves, exact: Contrasts) -> InterfaceCurves:
    """Without the angles near and past the critical one, for each cdp that has any past it."""
    is_past = exact.postcritical != ""
    is_lost = is_past[:, None] & (critical_share(as_model(exact.value.T), curves.angle_deg) > _NEAR_CRITICAL)
    return replace(curves.only(~is_lost), flags=curves.flags | int(Flag.PAST_CRITICAL) * is_past)


def fit_linear(curves: InterfaceCurves, upper: UpperLayer, settings: ContrastSettings) -> LinearFit:
    """Mean angles and the mean Vs/Vp depend on the answer, so it is solved for again until they agree."""
    data, count = np.nan_to_num(curves.amplitude), len(curves.cdp)
    background, sd = np.zeros((count, 2)), noise.point_sd(curves, np.ones_like(data))
    pace, before = np.full((count, 2), 0.7), np.zeros((count, 2))
    for _ in range(_UPDATES):
        kernel = _kernel(curves, upper, settings, background) / 2
        whitened = kernel / sd[..., None]
        analysis = kernels.analyse(whitened)
        covariance = analysis.unit_covariance(settings.truncate)
        terms = np.einsum("cij,cnj,cn->ci", covariance, whitened, data / sd)
        fitted, leverage = np.einsum("cni,ci->cn", kernel, terms), ((whitened @ covariance) * whitened).sum(axis=2)
        sd = noise.point_sd(curves, data - fitted, leverage)
        change = np.clip(_velocity_contrasts(terms), -_LARGEST_BACKGROUND, _LARGEST_BACKGROUND) - background
        pace = np.where(change * before < 0, 0.5 * pace, np.minimum(1.15 * pace, 0.9))  # slower where it swings
        background, before = background + pace * change, change
        if np.abs(change).max() < _EXACT:
            break
    width = terms.shape[1]
    mixing = _TO_IMPEDANCES if width == 3 else np.eye(2)
    resolved = np.einsum("ti,cij,tj->ct", mixing, analysis.resolution(settings.truncate), mixing) / mixing.sum(axis=1)
    spread = np.sqrt(np.abs(np.einsum("ti,cij,tj->ct", mixing, covariance, mixing)))
    value, half_width = np.full((2, count, 3), np.nan)
    contrasts = as_contrast(as_model(np.clip(terms, -_LARGEST_CONTRAST, _LARGEST_CONTRAST)) @ mixing.T)
    value[:, :width] = np.where(resolved < _LEAST_RESOLUTION, np.nan, contrasts)
    half_width[:, :width] = spread * noise.reach95(curves, leverage)[:, None]
    return LinearFit(value, half_width, fitted, sd, analysis.condition_number, np.abs(change).max(axis=1) < _SETTLED)


def _kernel(curves: InterfaceCurves, upper: UpperLayer, settings: ContrastSettings, background: Array) -> Array:
    vp, vs = np.exp(as_model(background.T))[..., None]
    incidence = np.radians(curves.angle_deg)
    theta = (incidence + np.arcsin(np.minimum(vp * np.sin(incidence), 1))) / 2
    gamma = np.minimum(upper.vs_vp * (1 + vs) / (1 + vp), HIGHEST_VS_VP)
    if settings.method == "weighted-stack":
        return kernels.stacking(theta, gamma, curves.is_ps)
    return (kernels.three_term if settings.method == "aki-richards" else kernels.two_term)(theta, gamma)


def _velocity_contrasts(terms: Array) -> Array:
    """Two terms say nothing of density, so Gardner's relation stands in."""
    return terms[:, :2] if terms.shape[1] == 3 else terms - kernels.GARDNER_SHARE * terms[:, :1]


def with_bias(curves: InterfaceCurves, fit: LinearFit, exact: Contrasts, truncate: bool) -> Contrasts:
    """Each interval is that of the noise, widened to hold the exact fit's."""
    bias = np.maximum(exact.low95 - fit.value, fit.value - exact.high95)
    doubts = {
        Flag.NOT_CONVERGED: ~fit.converged,
        Flag.APPROXIMATION_BIAS: (bias > _TOLERATED_BIAS).any(axis=1),
        Flag.ILL_CONDITIONED: (fit.condition_number > kernels.CONDITION_LIMIT) & (not truncate),
        Flag.TRUNCATED: np.full(len(curves.cdp), truncate),
    }
    inherited = exact.flags & (Flag.POOR_FIT | Flag.AMBIGUOUS)
    residual = np.nan_to_num(curves.amplitude) - fit.fitted
    return Contrasts(
        cdp=curves.cdp,
        value=fit.value,
        low95=np.maximum(np.minimum(fit.value - fit.half_width, exact.low95), -2),
        high95=np.minimum(np.maximum(fit.value + fit.half_width, exact.high95), 2),
        flags=curves.flags | inherited | sum(int(flag) * holds for flag, holds in doubts.items()),
        misfit=np.sqrt(((residual / fit.sd) ** 2).sum(axis=1) / curves.present.sum(axis=1)),
        noise_sd=noise.rms_by_wave(curves, fit.sd),
        points_used=curves.waves.sum(axis=2).T,
        max_angle_deg=curves.angle_deg.max(axis=1),
        condition_number=fit.condition_number,
        postcritical=np.full(len(curves.cdp), ""),
    )
