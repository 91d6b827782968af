"""Follow the seabed from the near channels outwards, and match the modelled arrival on every trace."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array, join, take
from seabedava.parallel import blocks, in_parallel
from seabedava.physics.arrival import Rays
from seabedava.picking.arrival_model import ArrivalModel
from seabedava.picking.attributes import Attributes, attributes_of, nearer, pick_near, size_at
from seabedava.picking.bathymetry import Bathymetry, fit_bathymetry
from seabedava.picking.first_breaks import seabed_break_s
from seabedava.picking.matching import Match, match, phase_lag_s
from seabedava.picking.stacker import FEWEST_TRACES, WIDEST_ANGLE_RAD
from seabedava.progress import Monitor
from seabedava.qc.traces import PickedTraces
from seabedava.qc.windows import Windows
from seabedava.support.robust import mean, median, neighbours, scatter
from seabedava.survey.geometry import Geometry
from seabedava.survey.grid import from_grid, to_grid

NEAR_ANGLE_RAD = np.radians(30)  # within it no sediment is past its critical angle, and Rpp hardly changes

# At which match and first break count alike: on the nearest channels, and on the rest, whose breaks are noisier.
_EVEN_MISMATCH = 0.08**2, 0.3**2
_FOLLOWING_PERIODS = 0.5  # any farther from the last channel's pick, and it could be the next cycle
_FOLLOWING_GAIN = 0.6  # the share of a departure from the moveout that the next channel is expected to keep
_GAP_PERIODS, _SAME_SIZE = 1.0, np.log(1.5)
_FEW_SHOTS = 6  # with fewer, the nearest channels alone are too few to show the statics
_OVERLAP_PERIODS = 1.5
_BLOCK_TRACES = 1024


@dataclass(frozen=True)
class Track:
    """The seabed on every trace. Times are those of the middle of the modelled arrival."""

    bathymetry: Bathymetry
    rays: Rays
    match: Match
    time_s: Array  # the pick
    expected_s: Array  # from the bathymetry and the channel's usual departure from it
    break_s: Array  # the first break that goes with the pick
    is_clear: Array  # elsewhere the pick is little more than the expected time
    is_known: Array  # near traces give the depth under its midpoint
    statics_s: float  # the standard deviation of the near picks about the expected times


def is_near(rays: Rays, healthy: Array) -> Array:
    """Healthy traces at small angles or, in shallow water, on the three nearest channels that have any."""
    nearest = np.unique(rays.channel_index[healthy])[:3]
    near: Array = healthy & ((rays.incidence_rad <= NEAR_ANGLE_RAD) | np.isin(rays.channel_index, nearest))
    return near


def is_steep(rays: Rays, healthy: Array, widest_rad: float = WIDEST_ANGLE_RAD) -> Array:
    """Healthy traces that the search may use: up to this angle, or on the nearest channels."""
    nearest = np.unique(rays.channel_index[healthy])[:FEWEST_TRACES]
    steep: Array = healthy & ((rays.incidence_rad <= widest_rad) | np.isin(rays.channel_index, nearest))
    return steep


def track_seabed(
    geometry: Geometry,
    windows: Windows,
    model: ArrivalModel,
    healthy: Array,
    monitor: Monitor,
    reach_periods: float = 1.3,
) -> Track | None:
    """None if no near trace shows an arrival within reach of where the windows were cut."""
    frame, parts = model.frame, blocks(len(healthy), _BLOCK_TRACES)
    rough = bathymetry_from_times(geometry, model, windows.centre_s, healthy * 1.0)
    if rough is None:
        return None
    rays = rough.rays(geometry)

    def seen_in(part: slice) -> Attributes:
        return attributes_of(frame, windows.spectra[part] * healthy[part, None], model.arrivals(take(rays, part)))

    attributes = join(in_parallel(seen_in, parts, monitor, "Following the seabed"))
    near, statics_s = _near_bathymetry(geometry, windows, model, rays, attributes, healthy, reach_periods)
    if near is None:
        return None
    time_s = _follow(geometry, windows, model, near, attributes, statics_s)
    time_s[model.path_m(time_s) <= geometry.offset_m] = np.nan  # only a head wave comes ahead of the direct wave
    time_s[~_has_company(geometry, np.isfinite(time_s), healthy)] = np.nan
    if np.isnan(time_s).all():
        return None
    is_known = near.covers(geometry.midpoint_m)
    bathymetry, expected_s = settle(geometry, model, near, is_known, time_s, statics_s)
    is_clear, start_s = np.isfinite(time_s), np.where(np.isfinite(time_s), time_s, expected_s)
    fit = matched(windows, model, bathymetry.rays(geometry), start_s, expected_s, statics_s, monitor)
    # The match is the more precise where the model fits, and may lie on a ghost or a bed where it does not.
    by_break_s = seabed_break_s(frame, attributes.envelope, start_s - windows.centre_s) + attributes.lead_s
    is_nearest, lag_s = is_steep(rays, is_clear, 0.0), phase_lag_s(fit)
    share = fit.mismatch / (fit.mismatch + np.where(is_nearest, *_EVEN_MISMATCH))
    blend_s, time_s = (windows.centre_s + lag_s + np.nan_to_num(one * (by_break_s - lag_s)) for one in (share, 0))
    # Farther out, the first break may be a head wave's.
    time_s = np.where(is_nearest, blend_s, nearer(blend_s, time_s, expected_s))
    bathymetry, expected_s = settle(geometry, model, near, is_known, np.where(is_clear, time_s, np.nan), statics_s)
    rays = bathymetry.rays(geometry)
    statics_s = float(np.nan_to_num(scatter((time_s - expected_s)[is_near(rays, is_clear)])))
    return Track(bathymetry, rays, fit, time_s, expected_s, time_s - attributes.lead_s, is_clear, is_known, statics_s)


def _near_bathymetry(
    geometry: Geometry,
    windows: Windows,
    model: ArrivalModel,
    rays: Rays,
    attributes: Attributes,
    healthy: Array,
    reach_periods: float,
) -> tuple[Bathymetry | None, float]:
    """From the steepest tenth of the traces, and the scatter of their statics. Large ones need a wider search."""
    steepest_rad = min(np.quantile(rays.incidence_rad[healthy], 0.1), NEAR_ANGLE_RAD)
    is_nearest = is_steep(rays, healthy, steepest_rad)
    rows = np.flatnonzero(is_nearest | (is_near(rays, healthy) & (geometry.shot_count < _FEW_SHOTS)))
    own, time_s, statics_s = take(attributes, rows), np.full(len(healthy), np.nan), 0.0
    for _ in range(3):
        reach = reach_periods + 2 * statics_s / model.frame.period_s
        time_s[rows] = windows.centre_s[rows] + pick_near(model.frame, own, 0.0 * rows, reach, is_first=True)
        statics_s = _statics_s(geometry, time_s - model.time_s(rays))
    time_s[~is_nearest] = np.nan
    return bathymetry_from_times(geometry, model, time_s, np.isfinite(time_s) * 1.0, statics_s), statics_s


def matched(
    windows: Windows,
    model: ArrivalModel,
    rays: Rays,
    start_s: Array,
    expected_s: Array,
    statics_s: float,
    monitor: Monitor,
) -> Match:
    """The model fitted to every trace."""

    def match_of(part: slice) -> Match:
        lags_s = (start_s - windows.centre_s)[part], (expected_s - windows.centre_s)[part]
        arrivals = model.arrivals(take(rays, part))
        return match(model.frame, windows.spectra[part], arrivals, rays.incidence_rad[part], *lags_s, statics_s)

    return join(in_parallel(match_of, blocks(len(start_s), _BLOCK_TRACES), monitor, "Measuring the seabed"))


def bathymetry_from_times(
    geometry: Geometry, model: ArrivalModel, time_s: Array, weight: Array, statics_s: float = 0.0
) -> Bathymetry | None:
    tolerance_m = (0.15 * model.frame.period_s + statics_s) * model.spread.water_velocity_m_s
    return fit_bathymetry(geometry, model.path_m(time_s), weight, tolerance_m)


def _depth_weight(geometry: Geometry, rays: Rays, is_clear: Array, is_known: Array) -> Array:
    """Wide angles say little about depth, so they count only where the seabed `is_known` from no others.

    A lone record needs no depth under them.
    """
    wide = is_steep(rays, is_clear) if len(geometry.bins.cdp) == 1 else is_clear
    weight: Array = np.cos(rays.incidence_rad) ** 2 * (is_steep(rays, is_clear, NEAR_ANGLE_RAD) | (wide & ~is_known))
    return weight


def _has_company(geometry: Geometry, is_picked: Array, healthy: Array) -> Array:
    """Noise offers a pick near any expected time now and then, and such picks would bear out any moveout."""
    share = mean(neighbours(mean(neighbours(to_grid(geometry, is_picked, healthy), 2, 0)), 2, 1))
    return from_grid(geometry, share >= 0.5)


def _statics_s(geometry: Geometry, late_s: Array) -> float:
    """From the steps between picks, less the usual step, which the seabed's shape hardly enters."""
    steps_s = np.diff(late_s[np.isfinite(late_s)])[np.diff(geometry.shot_index[np.isfinite(late_s)]) == 0]
    return float(np.nan_to_num(scatter(steps_s - median(steps_s)) / np.sqrt(2)))


def _follow(
    geometry: Geometry,
    windows: Windows,
    model: ArrivalModel,
    near: Bathymetry,
    attributes: Attributes,
    statics_s: float,
) -> Array:
    """Picks, NaN where unclear. Each channel is sought where the last one departed from the moveout.

    Over known seabed the departure is the whole line's, so that no shot wanders off alone. Beyond it, at the
    start of a line or in a lone record, each shot follows its own.
    """
    frame, rays, known = model.frame, near.rays(geometry), near.covers(geometry.midpoint_m)
    moveout_s, statics_periods = model.time_s(rays), statics_s / frame.period_s
    reach_periods, usual_gain = _FOLLOWING_PERIODS + 2 * statics_periods, _FOLLOWING_GAIN / (1 + 4 * statics_periods)
    time_s, line_s, shot_s, last_size = np.full(len(known), np.nan), 0.0, np.zeros(geometry.shot_count), np.nan
    order = np.argsort(geometry.channel_index, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(geometry.channel_index[order])) + 1):
        shots, own, gain = geometry.shot_index[rows], take(attributes, rows), usual_gain
        departure_s = np.where(known[rows], line_s, shot_s[shots])
        sought_s = moveout_s[rows] + departure_s - windows.centre_s[rows]
        lag_s = pick_near(frame, own, sought_s, reach_periods)
        # After a gap in the streamer the same arrival goes on, as strong as before, but some way off.
        if np.isfinite(lag_s).mean() < 0.5 and np.median(rays.incidence_rad[rows]) < WIDEST_ANGLE_RAD:
            farther_s = pick_near(frame, own, sought_s, reach_periods + _GAP_PERIODS)
            if (
                np.isfinite(farther_s).mean() > 0.5
                and abs(np.log(size_at(frame, own, farther_s) / last_size)) < _SAME_SIZE
            ):
                lag_s, gain = farther_s, 1.0
        last_size = size_at(frame, own, lag_s) if np.isfinite(lag_s).mean() > 0.5 else last_size
        time_s[rows], surprise_s = windows.centre_s[rows] + lag_s, lag_s - sought_s
        shot_s[shots] = departure_s + gain * np.nan_to_num(surprise_s)
        if np.isfinite(surprise_s[known[rows]]).sum() >= 3:
            line_s += gain * float(median(surprise_s[known[rows]]))
    return time_s


def settle(
    geometry: Geometry, model: ArrivalModel, rough: Bathymetry, is_known: Array, time_s: Array, statics_s: float
) -> tuple[Bathymetry, Array]:
    """The bathymetry from all picks, and the time that it leads one to expect on each trace."""
    is_clear = np.isfinite(time_s)
    nearest = is_steep(rough.rays(geometry), is_clear, 0.0) & is_known
    rough = bathymetry_from_times(geometry, model, time_s, 1.0 * nearest, statics_s) or rough
    rays = rough.rays(geometry)
    usual_s = _channel_departure_s(geometry, time_s - model.time_s(rays), is_known & rough.covers(geometry.midpoint_m))
    weight = _depth_weight(geometry, rays, is_clear, is_known)
    bathymetry = bathymetry_from_times(geometry, model, time_s - usual_s, weight, statics_s) or rough
    return bathymetry, model.time_s(bathymetry.rays(geometry)) + usual_s


def _channel_departure_s(geometry: Geometry, late_s: Array, counts: Array) -> Array:
    """For each trace, how late its channel usually is. Zero where fewer than three shots tell."""
    grid = to_grid(geometry, late_s, counts)
    return from_grid(geometry, np.where(np.isfinite(grid).sum(axis=0) >= 3, median(grid, axis=0), 0))


def meets_direct_wave(model: ArrivalModel, rays: Rays, offset_m: Array) -> Array:
    """Whether the direct wave overlaps the reflection, and spoils its amplitude."""
    behind_m = rays.path_m - offset_m - model.spread.group_length_m / 2
    return np.asarray(behind_m < _OVERLAP_PERIODS * model.frame.period_s * model.spread.water_velocity_m_s)


def picked_traces(geometry: Geometry, model: ArrivalModel, track: Track, healthy: Array) -> PickedTraces:
    return PickedTraces(
        np.abs(track.match.scale),
        (track.time_s - track.expected_s) / model.frame.period_s,
        meets_direct_wave(model, track.rays, geometry.offset_m),
        is_steep(track.rays, healthy),
        track.statics_s / model.frame.period_s,
    )
