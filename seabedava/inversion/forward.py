"""The curve that a seabed would give at the measured angles."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from seabedava.arrays import Array
from seabedava.physics.reflection import fluid_solid_rpp, fluid_solid_rpp_and_gradient, lossy


@dataclass(frozen=True)
class ForwardModel:
    """Exact Rpp for a block of curves, as a signed magnitude, so that it is real past the critical angle too.

    For plane waves `nodes_rad` holds the curves' own angles (curves, angles). For spherical waves it holds
    the plane waves (1, nodes), and `weights` (curves, angles, nodes) sums them.
    """

    nodes_rad: Array
    weights: Array | None
    water_velocity_m_s: float
    water_density_kg_m3: float
    p_loss_db_per_wavelength: float = 0.0
    s_loss_db_per_wavelength: float = 0.0

    def of_curves(self, rows: slice | Array) -> Self:
        if self.weights is None:
            return replace(self, nodes_rad=self.nodes_rad[rows])
        return replace(self, weights=self.weights[rows])

    def predict(self, parameters: Array) -> Array:
        """Rpp (curves, models, angles) for parameters (3, curves or 1, models)."""
        rpp = self._summed(fluid_solid_rpp(self.nodes_rad[:, None], *self._ratios(*parameters)))
        magnitude: Array = np.abs(rpp) * self._sign(rpp, parameters[0])
        return magnitude

    def predict_with_jacobian(self, parameters: Array) -> tuple[Array, Array]:
        """Rpp, and its derivatives by the parameters along a first axis."""
        summed = self._summed(fluid_solid_rpp_and_gradient(self.nodes_rad[:, None], *self._ratios(*parameters)))
        rpp, jacobian = self._magnitudes(summed[0], summed[1:], parameters[0])
        jacobian[1] /= 2 * parameters[1][..., None]
        return rpp, jacobian

    def predict_grid(self, ln_vp: Array, vs2: Array, ln_impedance: Array) -> tuple[Array, Array]:
        """Rpp and its derivative by ln density (curves, Vp, Vs, angles) on a grid at each curve's impedance."""
        ratios = self._ratios(ln_vp[:, :, None], vs2[:, None], (ln_impedance[:, None] - ln_vp)[:, :, None])
        plane = fluid_solid_rpp(self.nodes_rad[:, None, None], *ratios)
        plane = plane.reshape(len(plane), -1, plane.shape[-1])
        by_density = 0.5 - 0.5 * self._summed(plane * plane)
        rpp, slope = self._magnitudes(self._summed(plane), by_density, np.repeat(ln_vp, vs2.shape[1], axis=1))
        shape = (*ln_vp.shape, vs2.shape[1], -1)
        return rpp.reshape(shape), slope.reshape(shape)

    def _ratios(self, ln_vp: Array, vs2: Array, ln_density: Array) -> tuple[Array, Array, Array]:
        def ratio(value: Array, water: float) -> Array:
            return (value * (1000 / water)).astype(self.nodes_rad.dtype)[..., None]

        return (
            lossy(ratio(np.exp(ln_vp), self.water_velocity_m_s), self.p_loss_db_per_wavelength),
            lossy(ratio(np.sqrt(vs2), self.water_velocity_m_s), self.s_loss_db_per_wavelength),
            ratio(np.exp(ln_density), self.water_density_kg_m3),
        )

    def _summed(self, plane: Array) -> Array:
        if self.weights is None:
            return plane
        if plane.ndim == 3:
            return plane @ self.weights.mT
        # One product for each curve, not one for each of its derivatives as well.
        stacked = plane.swapaxes(0, 1).reshape(plane.shape[1], -1, plane.shape[3]) @ self.weights.mT
        summed: Array = stacked.reshape(len(self.weights), len(plane), plane.shape[2], -1).swapaxes(0, 1)
        return summed

    def _sign(self, rpp: Array, ln_vp: Array) -> Array:
        """Negative only for a true reversal, not for the phase that turns past a critical angle."""
        slow = ln_vp[..., None] < np.log(self.water_velocity_m_s / 1000)
        return np.where((rpp.real < 0) & (slow | (np.abs(rpp) < 0.3)), -1, 1).astype(rpp.real.dtype)

    def _magnitudes(self, rpp: Array, slopes: Array, ln_vp: Array) -> tuple[Array, Array]:
        sign, magnitude = self._sign(rpp, ln_vp), np.abs(rpp)
        direction = (rpp.conj() + 1e-20) * (sign / (magnitude + 1e-20))
        return sign * magnitude, (slopes * direction).real
