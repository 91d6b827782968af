"""What marine sediment is usually like. It steers the search and bounds the intervals, and is no measurement."""

import numpy as np

from seabedava.arrays import Array
from seabedava.physics.sediment import SEDIMENT_CLASSES
from seabedava.waveform.layers import DENSITY, VP, VS

SLOWEST_M_S, FASTEST_M_S = 150.0, 4500.0
_DENSITIES_KG_M3, _SLOWEST_SHEAR_M_S, _LEAST_VP_OVER_VS = (1050.0, 2800.0), 15.0, 1.6
SLOWEST_SATURATED = 0.95  # of the water's velocity; no sediment without gas is slower
GASSY = 0.88  # and this is clearly slower
_ROCK = 2.5, 2500.0  # velocity ratio and density
# A rule of thumb for Vs at the seabed: 80 m/s in mud of 1400 kg/m³, and 200 m/s in sand of 2000 kg/m³.
_SHEAR_M_S, _AT_KG_M3, SHEAR_POWER = 80.0, 1400.0, 2.5
_SEABED_STRESS_M = 1.0  # below this depth Vs grows with the fourth root of the overburden


def _usual_density_kg_m3(vp_m_s: Array, water_m_s: float) -> Array:
    """Along the sediment classes. What is slower than all of them is gassy mud."""
    ratios, densities = zip(
        *((one.velocity_ratio, one.density_kg_m3) for one in SEDIMENT_CLASSES[::-1]), _ROCK, strict=True
    )
    return np.asarray(np.interp(vp_m_s / water_m_s, ratios, densities))


def shear_growth(depth_m: Array) -> Array:
    return np.asarray((1 + depth_m / _SEABED_STRESS_M) ** 0.25)


def usual_column(vp_m_s: Array, depth_m: Array, water_m_s: float) -> Array:
    """(..., 3, layers)."""
    density_kg_m3 = _usual_density_kg_m3(vp_m_s, water_m_s)
    vs_m_s = _SHEAR_M_S * (density_kg_m3 / _AT_KG_M3) ** SHEAR_POWER * shear_growth(depth_m)
    return possible(np.stack([vp_m_s, vs_m_s, density_kg_m3], axis=-2))


def shear_m_s(vp_m_s: Array, poisson_ratio: Array | float) -> Array:
    return np.asarray(vp_m_s * np.sqrt((1 - 2 * poisson_ratio) / (2 - 2 * poisson_ratio)))


def possible(columns: Array) -> Array:
    """Brought within what ground can be."""
    vp_m_s = np.clip(columns[..., VP, :], SLOWEST_M_S, FASTEST_M_S)
    vs_m_s = np.clip(columns[..., VS, :], _SLOWEST_SHEAR_M_S, vp_m_s / _LEAST_VP_OVER_VS)
    return np.stack([vp_m_s, vs_m_s, np.clip(columns[..., DENSITY, :], *_DENSITIES_KG_M3)], axis=-2)
