"""Follow the seabed from the near channels outwards, and match the modelled arrival on every trace."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array, join, take
from seabedava.parallel import blocks, in_parallel
from seabedava.physics.arrival import Rays
from seabedava.progress import Monitor
from seabedava.seabed.bathymetry import Bathymetry, fit_bathymetry
from seabedava.seabed.matching import Match, likeness, match, peak_near
from seabedava.seabed.pulse import Sounding
from seabedava.seabed.robust import from_grid, median, to_grid
from seabedava.seabed.search import NEAR_CHANNELS
from seabedava.seabed.windows import Windows
from seabedava.survey.geometry import Geometry

NEAR_ANGLE_RAD = np.radians(30)  # within it no sediment is past its critical angle, and Rpp hardly changes

_CLEAR_OF_NOISE = 2.5
_BLOCK_TRACES = 1024


@dataclass(frozen=True)
class Track:
    """The seabed on every trace."""

    bathymetry: Bathymetry
    rays: Rays
    match: Match
    time_s: Array  # of the middle of the arrival
    expected_s: Array  # the same from the bathymetry and the channel's usual departure from it


def is_near(rays: Rays, healthy: Array) -> Array:
    """Healthy traces at small angles or, in shallow water, on the three nearest channels that have any."""
    nearest = np.unique(rays.channel_index[healthy])[:3]
    near: Array = healthy & ((rays.incidence_rad <= NEAR_ANGLE_RAD) | np.isin(rays.channel_index, nearest))
    return near


def track_seabed(
    geometry: Geometry,
    windows: Windows,
    sounding: Sounding,
    healthy: Array,
    monitor: Monitor,
    reach_periods: float = 1.0,
) -> Track | None:
    """None if no near trace shows an arrival where the windows were cut."""
    frame, parts = sounding.frame, blocks(len(healthy), _BLOCK_TRACES)
    nearest = healthy & (geometry.channel_index <= np.unique(geometry.channel_index[healthy])[:NEAR_CHANNELS].max())
    rough = bathymetry_from_times(geometry, sounding, windows.centre_s, nearest * 1.0)
    if rough is None:
        return None
    rays = rough.rays(geometry)

    def envelope_of(part: slice) -> Array:
        return likeness(frame, windows.spectra[part], sounding.arrivals(take(rays, part))).astype(np.float32)

    envelope = np.concatenate(in_parallel(envelope_of, parts, monitor, "Following the seabed"))
    # The envelope before the arrival is the noise in the same units.
    floor = _CLEAR_OF_NOISE * np.median(envelope[:, frame.size // 10 : frame.size // 3], axis=1)
    floor[~healthy] = np.inf
    lag_s, height = peak_near(frame, envelope, np.zeros(len(healthy)), reach_periods * frame.period_s)
    near = bathymetry_from_times(geometry, sounding, windows.centre_s + lag_s, nearest * (height > floor) * 1.0)
    if near is None:
        return None
    time_s = _follow(geometry, windows, sounding, near, envelope, floor)
    bathymetry, expected_s = _settle(geometry, sounding, near, time_s)
    rays = bathymetry.rays(geometry)
    start_s = np.where(np.isnan(time_s), expected_s, time_s) - windows.centre_s

    def match_of(part: slice) -> Match:
        model, expected_lag_s = sounding.arrivals(take(rays, part)), (expected_s - windows.centre_s)[part]
        return match(frame, windows.spectra[part], model, rays.incidence_rad[part], start_s[part], expected_lag_s)

    matched = join(in_parallel(match_of, parts, monitor, "Measuring the seabed"))
    return Track(bathymetry, rays, matched, windows.centre_s + matched.lag_s, expected_s)


def bathymetry_from_times(geometry: Geometry, sounding: Sounding, time_s: Array, weight: Array) -> Bathymetry | None:
    tolerance_m = 0.15 * sounding.frame.period_s * sounding.spread.water_velocity_m_s
    return fit_bathymetry(geometry, sounding.path_m(time_s), weight, tolerance_m)


def _follow(
    geometry: Geometry, windows: Windows, sounding: Sounding, near: Bathymetry, envelope: Array, floor: Array
) -> Array:
    """Envelope picks, NaN where unclear. Each channel is sought where the last one departed from the moveout.

    Over known seabed the departure is the whole line's, so that no shot wanders off alone. Beyond it, at the
    start of a line or in a lone record, each shot follows its own.
    """
    frame, moveout_s = sounding.frame, sounding.time_s(near.rays(geometry))
    known = near.covers(geometry.midpoint_m)
    time_s = np.full(len(known), np.nan)
    line_s, shot_s = 0.0, np.zeros(geometry.shot_count)
    order = np.argsort(geometry.channel_index, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(geometry.channel_index[order])) + 1):
        shots = geometry.shot_index[rows]
        departure_s = np.where(known[rows], line_s, shot_s[shots])
        sought_s = moveout_s[rows] + departure_s - windows.centre_s[rows]
        lag_s, height = peak_near(frame, envelope[rows], sought_s, 0.5 * frame.period_s)
        time_s[rows] = np.where(height > floor[rows], windows.centre_s[rows] + lag_s, np.nan)
        surprise_s = time_s[rows] - moveout_s[rows] - departure_s
        shot_s[shots] = departure_s + 0.6 * np.nan_to_num(surprise_s)
        if np.isfinite(surprise_s[known[rows]]).sum() >= 3:
            line_s += 0.6 * float(median(surprise_s[known[rows]]))
    return time_s


def _settle(geometry: Geometry, sounding: Sounding, near: Bathymetry, time_s: Array) -> tuple[Bathymetry, Array]:
    """The bathymetry from all picks, and the time that it leads one to expect on each trace."""
    rays, known = near.rays(geometry), near.covers(geometry.midpoint_m)
    departure = to_grid(geometry, time_s - sounding.time_s(rays), known)
    is_usual = np.isfinite(departure).sum(axis=0) >= 3
    usual_s = from_grid(geometry, np.where(is_usual, median(departure, axis=0), 0))
    # Wide angles say little about depth, and past the critical angle their pulse is delayed.
    weight = np.cos(rays.incidence_rad) ** 2 * (is_near(rays, np.isfinite(time_s)) | ~known)
    bathymetry = bathymetry_from_times(geometry, sounding, time_s - usual_s, weight) or near
    return bathymetry, sounding.time_s(bathymetry.rays(geometry)) + usual_s
