"""Engineering properties of each row, each with the interval of what it comes from."""

import numpy as np

from seabedava.arrays import Array
from seabedava.handover.rows import Rows
from seabedava.physics import sediment
from seabedava.project import EngineeringSettings
from seabedava.qc.flags import RowFlag, has
from seabedava.seabed.profile import WRONG_MODEL

# How far real ground of one class may lie from its mean: enough to leave no gap between neighbouring classes.
_CLASS_REACH = np.array([0.025, 100.0, 130.0])  # velocity ratio, density, and their product
_ONLY_IMPEDANCE = RowFlag.NARROW_ANGLES | RowFlag.WIDE_INTERVAL
_REVERSED = [0, 2, 1]  # for a quantity that falls as its source rises


def engineering_properties(rows: Rows, settings: EngineeringSettings) -> dict[str, Array]:
    """By column name, (rows, [value, low, high]), with NaN for what is not known.

    A quantity that rises or falls with one property has that property's quantiles as its own. Gmax and Poisson's
    ratio depend on two, and were worked out on each realisation.
    """
    profile, water = rows.profile, rows.water
    _, vs, density, impedance = np.stack([profile.value, profile.low95, profile.high95], axis=2).swapaxes(0, 1)
    resolved = profile.vs_resolved[:, None]
    porosity = 100 * sediment.porosity(density, water.density_kg_m3, settings.grain_density_kg_m3)[:, _REVERSED]
    is_gassy = has(profile.flags, RowFlag.NEGATIVE_POLARITY)
    in_range = (porosity[:, :1] >= 0) & (porosity[:, :1] <= 100) & ~is_gassy[:, None]
    found = {
        "unit_weight_kn_m3": density * sediment.GRAVITY_M_S2 / 1000,
        "submerged_unit_weight_kn_m3": (density - water.density_kg_m3) * sediment.GRAVITY_M_S2 / 1000,
        "porosity_percent": np.where(in_range, np.clip(porosity, 0, 100), np.nan),
        "gmax_mpa": np.where(resolved | [False, False, True], profile.elastic[:, 0] / 1e6, np.nan),
        "poisson_ratio": np.where(resolved | [False, True, False], profile.elastic[:, 1], np.nan),
        "shear_strength_kpa": np.full_like(vs, np.nan),
    }
    if settings.strength_factor_kpa is not None and settings.strength_exponent is not None:
        strength_kpa = settings.strength_factor_kpa * vs**settings.strength_exponent
        found["shear_strength_kpa"] = np.where(resolved, strength_kpa, np.nan)
    serves = has(profile.flags, _ONLY_IMPEDANCE) & ~is_gassy & ~has(profile.flags, WRONG_MODEL)
    index = np.where(serves[:, None], impedance / (1000 * water.velocity_m_s), np.nan)
    by_density, by_porosity, by_grain_size = sediment.from_impedance_index(index)
    return found | {
        "empirical_density_kg_m3": by_density,
        "empirical_porosity_percent": by_porosity[:, _REVERSED],
        "empirical_grain_size_phi": by_grain_size[:, _REVERSED],
    }


def sediment_classes(rows: Rows) -> Array:
    """For each row the class that it may be, a range such as "fine sand to silt", or "" if none is near."""
    profile, water_m_s, classes = rows.profile, rows.water.velocity_m_s, sediment.SEDIMENT_CLASSES
    typical = np.array(
        [[one.velocity_ratio, one.density_kg_m3, one.velocity_ratio * one.density_kg_m3] for one in classes]
    )
    value, low, high = (
        part[:, None, [0, 2, 3]] / [water_m_s, 1, water_m_s] for part in (profile.value, profile.low95, profile.high95)
    )
    towards = np.where(typical > value, high - value, value - low)
    near = (np.abs(typical - value) <= np.hypot(towards, _CLASS_REACH)).all(axis=2)
    near &= ~has(profile.flags, RowFlag.NEGATIVE_POLARITY)[:, None]
    ranges = np.array(
        [[one.name if one == other else f"{one.name} to {other.name}" for other in classes] for one in classes]
    )
    return np.where(near.any(axis=1), ranges[near.argmax(axis=1), -1 - near[:, ::-1].argmax(axis=1)], "")
