"""The exact equations in impedance and density contrasts (Lume and Innanen), as the optimisers need them.

A model (3, problems) holds the logarithms of the lower layer's P impedance, S impedance and density over the upper's.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seabedava.arrays import Array, take
from seabedava.contrasts.curves import InterfaceCurves
from seabedava.contrasts.settings import HIGHEST_VS_VP, UpperLayer
from seabedava.inversion.optimisers import NormalEquations, normal_equations
from seabedava.physics.zoeppritz import solid_solid

_LIMITED = np.array([[1, 0, -1], [0, 1, -1], [0, 0, 1], [-1, 1, 0]], float)  # gives Vp, Vs, density and Vs/Vp
_LIMIT_SOFTNESS = 0.02  # this far beyond a limit costs a χ² of one
_LONGEST_STEP = 0.4
_FARTHEST = 12.0


def as_contrast(model: Array) -> Array:
    contrast: Array = 2 * np.tanh(model / 2)
    return contrast


def as_model(contrast: Array) -> Array:
    model: Array = 2 * np.arctanh(contrast / 2)
    return model


def coefficients(model: Array, upper: UpperLayer, angle_deg: Array, is_ps: Array) -> Array:
    """Complex (4, problems, points): the coefficient, and its derivatives by the model."""
    vp, vs, density = np.exp(_LIMITED[:3] @ np.clip(model, -_FARTHEST, _FARTHEST))[..., None]
    with np.errstate(all="ignore"):  # at the critical angle itself a derivative is infinite
        pp, ps = solid_solid(np.radians(angle_deg), upper.vs_vp, vp, vs * upper.vs_vp, density)
        chosen: Array = np.where(is_ps, ps, pp)
        chosen[3] -= chosen[1] + chosen[2]
    chosen[~np.isfinite(chosen)] = 0
    return chosen


@dataclass(frozen=True)
class Problems:
    """A row for each. Past the critical angle an amplitude is the real part, or the magnitude with the data's sign."""

    curves: InterfaceCurves
    upper: UpperLayer
    as_magnitude: Array

    def of(self, rows: Array) -> "Problems":
        return Problems(take(self.curves, rows), self.upper, self.as_magnitude[rows])

    def linearised(self, model: Array) -> tuple[Array, Array]:
        """Residuals (problems, points) and the Jacobian (3, problems, points), zero for absent points."""
        curves = self.curves
        exact = coefficients(model, self.upper, curves.angle_deg, curves.is_ps)
        if self.as_magnitude.any():
            turn = np.where(curves.amplitude < 0, -1, 1) * np.exp(-1j * np.angle(exact[0]))
            exact *= np.where(self.as_magnitude[:, None] & (critical_share(model, curves.angle_deg) > 1), turn, 1)
        return np.where(curves.present, curves.amplitude - exact[0].real, 0), exact[1:].real * curves.present

    def equations(self, sd: Array) -> NormalEquations:
        return lambda model: self.normal(model, *self.linearised(model), sd)

    def normal(self, model: Array, residual: Array, jacobian: Array, sd: Array) -> Array:
        """The limits are slanted in these parameters, so they enter as data that count only when overstepped."""
        beyond = self.beyond_limits(model) / _LIMIT_SOFTNESS
        walls = normal_equations(-beyond, _LIMITED.T[..., None] * (beyond != 0) / _LIMIT_SOFTNESS, "lp,lp->p")
        normal: Array = normal_equations(residual / sd, jacobian / sd, "pn,pn->p") + walls
        return normal

    def beyond_limits(self, model: Array) -> Array:
        limited = _LIMITED @ model
        beyond: Array = limited - np.clip(limited, *self._limits)
        return beyond

    @cached_property
    def _limits(self) -> Array:
        """What a sediment or rock can be, widened to hold an unusual upper layer well inside."""
        upper = np.array([self.upper.vp_m_s, self.upper.vs_m_s, self.upper.density_kg_m3, self.upper.vs_vp])
        low = np.minimum([200, 10, 1000, 0.002] / upper, 0.7)
        high = np.maximum([8000, 4800, 3200, 0.75] / upper, [1.3, 1.3, 1.3, HIGHEST_VS_VP / max(upper[3], 0.7)])
        high[3] = min(high[3], HIGHEST_VS_VP / upper[3])
        limits: Array = np.log([low, high])[..., None]
        return limits


def critical_share(model: Array, angle_deg: Array) -> Array:
    """The sine of the transmitted P wave's angle, for (problems, points). It is above 1 past the critical angle."""
    share: Array = np.exp(np.minimum(model[0] - model[2], _FARTHEST))[:, None] * np.sin(np.radians(angle_deg))
    return share


@dataclass(frozen=True)
class Steps:
    """The optimisers' space: any model, in steps of a limited length."""

    longest: float = _LONGEST_STEP

    def around(self, parameters: Array) -> tuple[Array, Array]:
        return parameters - self.longest, parameters + self.longest

    def after(self, parameters: Array, step: Array) -> Array:
        moved: Array = parameters + step
        return moved

    def metric(self, parameters: Array) -> Array:
        return np.ones_like(parameters)


def curvature(normal: Array) -> Array:
    """JᵀC⁻¹J, as (problems, 3, 3)."""
    return np.moveaxis(normal[[[4, 5, 6], [5, 7, 8], [6, 8, 9]]], -1, 0)


def in_axes(equations: NormalEquations, origin: Array, axes: Array) -> NormalEquations:
    """The same problems in coordinates u, where model = origin + axes u. `axes` are (problems, 3, 3)."""

    def changed(position: Array) -> Array:
        normal = equations(along(origin, axes, position))
        matrix = (axes.mT @ curvature(normal) @ axes)[:, *np.triu_indices(3)]
        return np.concatenate([normal[:1], np.einsum("pij,ip->jp", axes, normal[1:4]), matrix.T])

    return changed


def along(origin: Array, axes: Array, position: Array) -> Array:
    model: Array = origin + np.einsum("pij,jp->ip", axes, position)
    return model
