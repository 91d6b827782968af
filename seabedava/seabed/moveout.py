"""The water velocity that the seabed's moveout implies."""

import numpy as np

from seabedava.arrays import Array
from seabedava.seabed.pulse import Sounding
from seabedava.seabed.robust import median, to_grid
from seabedava.seabed.tracking import Track, is_near
from seabedava.survey.geometry import Geometry

_WIDEST_ANGLE_RAD = np.radians(55)
_STRETCH = 0.002  # a streamer's length is known no better, and moveout cannot tell it from the velocity
_TIMING_PERIODS = 0.03


def moveout_velocity(
    geometry: Geometry, sounding: Sounding, track: Track, usable: Array, extra_delay_s: float, delay_sd_s: float
) -> tuple[float, float] | None:
    """Velocity and its error, in m/s. None without enough fold to tell moveout from the seabed's shape.

    `extra_delay_s` is delay of the pulse that the track took for depth.
    """
    rays, speed_m_s = track.rays, sounding.spread.water_velocity_m_s
    unturned = np.abs(np.sin(np.angle(track.match.scale))) < 0.5
    covered = track.bathymetry.covers(geometry.midpoint_m) & np.isin(
        geometry.bin_index, geometry.bin_index[is_near(rays, usable)]
    )
    counts = usable & unturned & covered & (rays.incidence_rad < _WIDEST_ANGLE_RAD)
    sine, cosine = np.sin(rays.incidence_rad), np.cos(rays.incidence_rad)
    # The time's derivatives by depth, ln velocity, delay and near offset, the last three with the depth's held.
    columns = [cosine, -geometry.offset_m * sine / speed_m_s, 1 - cosine, sine / speed_m_s]
    late = to_grid(geometry, track.time_s - sounding.time_s(rays) - extra_delay_s * columns[2], counts)
    channels = np.isfinite(late).sum(axis=0) >= 5
    if geometry.shot_count < 8 or channels.sum() < 6:
        return None
    design = np.array([median(to_grid(geometry, column, counts), axis=0)[channels] for column in columns]).T
    late_s = median(late, axis=0)[channels]
    prior_sd = np.array([1.0, 0.05, delay_sd_s, 0.1 * geometry.bins.spacing_m])
    error_s = _TIMING_PERIODS * sounding.frame.period_s
    for _ in range(2):
        covariance = np.linalg.inv(design.T @ design / error_s**2 + np.diag(prior_sd**-2.0))
        solution = covariance @ design.T @ late_s / error_s**2
        error_s = max(error_s, 2 * float(np.std(late_s - design @ solution)))
    return speed_m_s * float(np.exp(solution[1])), speed_m_s * float(np.hypot(np.sqrt(covariance[1, 1]), _STRETCH))
