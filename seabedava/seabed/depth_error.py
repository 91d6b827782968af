"""How far the water depth may be out, apart from the tide."""

import numpy as np

from seabedava.arrays import Array
from seabedava.seabed.results import Calibration, Picks
from seabedava.survey.geometry import Geometry

DEPTH_ERROR_SOURCES = ("water_velocity", "timing")

_TIMED_SD_PERIODS, _UNTIMED_SD_PERIODS = 0.1, 0.3  # of the pulse's delay, on the safe side
_WIDEST_DEG = 75.0
_SDS_IN_95 = 1.96


def depth_errors_m(geometry: Geometry, calibration: Calibration, picks: Picks, depth_m: Array) -> Array:
    """One sigma (bins, `DEPTH_ERROR_SOURCES`), by each bin's steepest usable ray.

    From (vt)² = 4d² + x², δd = d δv / (v cos² θ) and δd = v δt / (2 cos θ). The time's error is that of the pulse's
    delay, which a signature or the multiple fixes; the picks' own scatter is far smaller.
    """
    rows = np.flatnonzero(picks.usable & np.isfinite(picks.angle_deg))
    angle_deg = np.full(len(depth_m), _WIDEST_DEG)
    np.minimum.at(angle_deg, geometry.bin_index[rows], picks.angle_deg[rows].astype(float))
    cosine, sounding = np.cos(np.radians(angle_deg)), calibration.sounding
    is_timed = calibration.pulse_angle_deg is None or "multiple" in calibration.scale_origin
    time_sd_s = (_TIMED_SD_PERIODS if is_timed else _UNTIMED_SD_PERIODS) * sounding.frame.period_s
    velocity_m_s = sounding.spread.water_velocity_m_s
    by_velocity_m = depth_m * calibration.velocity_sd_m_s / (velocity_m_s * cosine**2)
    return np.column_stack([by_velocity_m, velocity_m_s * time_sd_s / (2 * cosine)])


def depth_interval_m(depth_m: Array, errors_m: Array) -> tuple[Array, Array]:
    """The ends of the 95 % interval."""
    half_m = _SDS_IN_95 * np.linalg.norm(errors_m, axis=1)
    return np.maximum(depth_m - half_m, 0), depth_m + half_m
