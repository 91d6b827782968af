"""From elastic properties to engineering ones. SI units, unless a name says otherwise."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array

GRAVITY_M_S2 = 9.80665


@dataclass(frozen=True)
class SedimentClass:
    name: str
    density_kg_m3: float
    velocity_ratio: float  # Vp over the water's


# After Hamilton and Bachman (1982), continental terrace; from coarse to fine.
SEDIMENT_CLASSES = (
    SedimentClass("coarse sand", 2034, 1.201),
    SedimentClass("fine sand", 1962, 1.152),
    SedimentClass("very fine sand", 1878, 1.120),
    SedimentClass("silty sand", 1783, 1.086),
    SedimentClass("sandy silt", 1769, 1.076),
    SedimentClass("silt", 1740, 1.057),
    SedimentClass("sand-silt-clay", 1575, 1.036),
    SedimentClass("clayey silt", 1484, 1.006),
    SedimentClass("silty clay", 1480, 0.990),
)

_IMPEDANCE_INDEX_RANGE = 1.05, 2.6


def porosity(density_kg_m3: Array, water_kg_m3: float, grain_kg_m3: float) -> Array:
    """(ρs − ρ) / (ρs − ρw), as a fraction, for ground that is saturated with water."""
    return (grain_kg_m3 - density_kg_m3) / (grain_kg_m3 - water_kg_m3)


def shear_modulus_pa(vs_m_s: Array, density_kg_m3: Array) -> Array:
    """Gmax = ρ Vs², at the very small strain of a seismic wave."""
    modulus: Array = density_kg_m3 * vs_m_s**2
    return modulus


def poisson_ratio(vp_m_s: Array, vs_m_s: Array) -> Array:
    """(Vp² − 2 Vs²) / 2 (Vp² − Vs²): the undrained ratio, as the pore water has no time to flow."""
    ratio: Array = (vp_m_s**2 - 2 * vs_m_s**2) / (2 * (vp_m_s**2 - vs_m_s**2))
    return ratio


def from_impedance_index(index: Array) -> tuple[Array, Array, Array]:
    """Density (kg/m³), porosity (%) and mean grain size (φ) of siliciclastic sediment; NaN outside their range.

    After Jackson and Richardson (2007). The index is the density in g/cm³ times the velocity ratio.
    """
    index = np.where((index >= _IMPEDANCE_INDEX_RANGE[0]) & (index <= _IMPEDANCE_INDEX_RANGE[1]), index, np.nan)
    return 1000 * (1.01 + 1.22 * np.log(index)), 178.60 - 94.60 * index + 14.86 * index**2, 17.7 - 6.8 * index
