"""The unknowns as the solver holds them: ln Vp, Vs² and ln density, in km/s and g/cm³, along the first axis.

Rpp is nearly linear in these. Equal impedance is a straight line, and the slope by Vs² does not vanish for a
soft sediment as the slope by Vs does.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from seabedava.arrays import Array
from seabedava.inversion.settings import InversionSettings

HIGHEST_VS_OVER_VP = 0.6  # Poisson's ratio of 0.22, under that of any water-saturated ground


def to_parameters(properties: Array) -> Array:
    """From Vp, Vs and density in SI units."""
    return np.stack([np.log(properties[0] / 1000), (properties[1] / 1000) ** 2, np.log(properties[2] / 1000)])


def to_properties(parameters: Array) -> Array:
    """To Vp, Vs and density in SI units."""
    return np.stack([1000 * np.exp(parameters[0]), 1000 * np.sqrt(parameters[1]), 1000 * np.exp(parameters[2])])


@dataclass(frozen=True)
class Bounds:
    """The optimisers' space for a seabed."""

    low: Array
    high: Array

    @classmethod
    def of(cls, settings: InversionSettings) -> Self:
        return cls(
            to_parameters(np.array([settings.vp_min_m_s, settings.vs_min_m_s, settings.density_min_kg_m3])),
            to_parameters(np.array([settings.vp_max_m_s, settings.vs_max_m_s, settings.density_max_kg_m3])),
        )

    def around(self, parameters: Array) -> tuple[Array, Array]:
        """The limits for these models, whose Vp also limits their Vs."""
        shape = (3,) + (1,) * (parameters.ndim - 1)
        high = np.broadcast_to(self.high.reshape(shape), parameters.shape).astype(parameters.dtype)
        np.minimum(high[1], HIGHEST_VS_OVER_VP**2 * np.exp(2 * parameters[0]), out=high[1])
        return self.low.reshape(shape).astype(parameters.dtype), high

    def clip(self, parameters: Array) -> Array:
        low, high = self.around(parameters)
        clipped: Array = np.maximum(np.minimum(parameters, high), low)
        return clipped

    def after(self, parameters: Array, step: Array) -> Array:
        """Take a step along the path on which Vp², Vs² and ln impedance change evenly.

        Narrow angles fix only the impedance and Vp² − 8 Vs², so this path stays on the floor of their valley.
        """
        change = 0.5 * np.log(np.maximum(1 + 2 * step[0], 0.1))
        ln_density = parameters[2] + step[2] + step[0] - change
        return self.clip(np.stack([parameters[0] + change, parameters[1] + step[1], ln_density]))

    def metric(self, parameters: Array) -> Array:
        """Squared change of (Vp, Vs, density), in which the paper's λ holds, for a unit change of each parameter."""
        return np.stack([np.exp(2 * parameters[0]), 0.25 / parameters[1], np.exp(2 * parameters[2])])

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Models (3, count) spread evenly over the ranges, as a Latin hypercube."""
        share = (rng.permuted(np.tile(np.arange(count), (3, 1)), axis=1) + rng.random((3, count))) / count
        low, high = to_properties(self.low)[:, None], to_properties(self.high)[:, None]
        properties = low + share * (high - low)
        top_vs = np.minimum(high[1], HIGHEST_VS_OVER_VP * properties[0])
        properties[1] = low[1] + share[1] * (top_vs - low[1])
        return to_parameters(properties)
