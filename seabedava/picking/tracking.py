"""Follow the seabed from the near channels outwards, and match the modelled arrival on every trace."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array, join, take
from seabedava.parallel import blocks, in_parallel
from seabedava.physics.arrival import Rays
from seabedava.picking.arrival_model import ArrivalModel
from seabedava.picking.bathymetry import Bathymetry, fit_bathymetry
from seabedava.picking.first_breaks import envelope_of, lead_s, seabed_break_s
from seabedava.picking.matching import Match, coherence, match, peak_near, phase_lag_s
from seabedava.picking.search import FEWEST_TRACES, WIDEST_ANGLE_RAD
from seabedava.progress import Monitor
from seabedava.qc.traces import PickedTraces
from seabedava.qc.windows import Frame, Windows
from seabedava.support.robust import mean, median, neighbours, scatter
from seabedava.survey.geometry import Geometry
from seabedava.survey.grid import from_grid, to_grid

NEAR_ANGLE_RAD = np.radians(30)  # within it no sediment is past its critical angle, and Rpp hardly changes

_CLEAR_COHERENCE = 0.6  # noise reaches it about once in ten periods
_BREAK_SD_PERIODS = 0.08  # of a first break, as the arrival's shape departs from the modelled one
_FOLLOWING_PERIODS = 0.5  # any farther from the last channel's pick, and it could be the next cycle
_FOLLOWING_GAIN = 0.6  # the share of a departure from the moveout that the next channel is expected to keep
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


@dataclass(frozen=True)
class _Attributes:
    """(traces, lags) of the windows."""

    envelope: Array
    coherence: Array
    lead_s: Array  # for each trace, from the modelled first break to the middle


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

    def attributes_of(part: slice) -> _Attributes:
        spectra, arrivals = windows.spectra[part] * healthy[part, None], model.arrivals(take(rays, part))
        return _Attributes(envelope_of(frame, spectra), coherence(frame, spectra, arrivals), lead_s(frame, arrivals))

    attributes = join(in_parallel(attributes_of, parts, monitor, "Following the seabed"))
    rows = np.flatnonzero(is_steep(rays, healthy, min(np.quantile(rays.incidence_rad[healthy], 0.1), NEAR_ANGLE_RAD)))
    time_s = np.full(len(healthy), np.nan)
    time_s[rows] = windows.centre_s[rows] + _pick(frame, take(attributes, rows), 0.0 * rows, reach_periods, True)
    statics_s = _statics_s(geometry, time_s - model.time_s(rays))
    near = bathymetry_from_times(geometry, model, time_s, np.isfinite(time_s) * 1.0, statics_s)
    if near is None:
        return None
    time_s = _follow(geometry, windows, model, near, attributes, statics_s)
    time_s[model.path_m(time_s) <= geometry.offset_m] = np.nan  # only a head wave comes ahead of the direct wave
    time_s[~_has_company(geometry, np.isfinite(time_s), healthy)] = np.nan
    is_known = near.covers(geometry.midpoint_m)
    bathymetry, expected_s = settle(geometry, model, near, is_known, time_s, statics_s)
    is_clear, start_s = np.isfinite(time_s), np.where(np.isfinite(time_s), time_s, expected_s)
    fit = matched(windows, model, bathymetry.rays(geometry), start_s, expected_s, statics_s, monitor)
    # The match is the more precise where the model fits, and may lie on a ghost or a bed where it does not.
    by_break_s = seabed_break_s(frame, attributes.envelope, start_s - windows.centre_s) + attributes.lead_s
    share, lag_s = (
        fit.mismatch / (fit.mismatch + _BREAK_SD_PERIODS**2),
        phase_lag_s(fit),
    )
    blend_s, time_s = (windows.centre_s + lag_s + np.nan_to_num(one * (by_break_s - lag_s)) for one in (share, 0))
    # Farther out, the first break may be a head wave's.
    time_s = np.where(is_steep(rays, is_clear, 0.0), blend_s, _nearer(blend_s, time_s, expected_s))
    bathymetry, expected_s = settle(geometry, model, near, is_known, np.where(is_clear, time_s, np.nan), statics_s)
    rays = bathymetry.rays(geometry)
    statics_s = float(np.nan_to_num(scatter((time_s - expected_s)[is_near(rays, is_clear)])))
    return Track(bathymetry, rays, fit, time_s, expected_s, time_s - attributes.lead_s, is_clear, is_known, statics_s)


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
    weight: Array = np.cos(rays.incidence_rad) ** 2 * (is_near(rays, is_clear) | (wide & ~is_known))
    return weight


def _pick(
    frame: Frame, attributes: _Attributes, sought_s: Array, reach_periods: float, is_first: bool = False
) -> Array:
    """The lag by the first break or by the best coherence, whichever is nearer. NaN if neither is clear."""
    reach_s = reach_periods * frame.period_s
    lag_s, height = peak_near(frame, attributes.coherence, sought_s, reach_s)
    by_break_s = seabed_break_s(frame, attributes.envelope, sought_s, reach_s / 2) + attributes.lead_s
    by_break_s[np.abs(by_break_s - sought_s) > reach_s] = np.nan
    lag_s[(height < _CLEAR_COHERENCE) | (is_first & np.isfinite(by_break_s))] = np.nan
    return _nearer(by_break_s, lag_s, sought_s)


def _nearer(one_s: Array, other_s: Array, sought_s: Array) -> Array:
    return np.where((np.abs(other_s - sought_s) < np.abs(one_s - sought_s)) | np.isnan(one_s), other_s, one_s)


def _has_company(geometry: Geometry, is_picked: Array, healthy: Array) -> Array:
    """Noise offers a pick near any expected time now and then, and such picks would bear out any moveout."""
    share = mean(neighbours(mean(neighbours(to_grid(geometry, is_picked, healthy), 2, 0)), 2, 1))
    return from_grid(geometry, share >= 0.5)


def _statics_s(geometry: Geometry, late_s: Array) -> float:
    """From the second differences between channels, which the seabed's shape hardly enters."""
    bend_s = np.diff(to_grid(geometry, late_s), 2, axis=1).ravel()
    return float(np.nan_to_num(scatter(bend_s)) / np.sqrt(6))


def _follow(
    geometry: Geometry,
    windows: Windows,
    model: ArrivalModel,
    near: Bathymetry,
    attributes: _Attributes,
    statics_s: float,
) -> Array:
    """Picks, NaN where unclear. Each channel is sought where the last one departed from the moveout.

    Over known seabed the departure is the whole line's, so that no shot wanders off alone. Beyond it, at the
    start of a line or in a lone record, each shot follows its own.
    """
    moveout_s, known = model.time_s(near.rays(geometry)), near.covers(geometry.midpoint_m)
    statics_periods = statics_s / model.frame.period_s
    reach_periods, gain = _FOLLOWING_PERIODS + 2 * statics_periods, _FOLLOWING_GAIN / (1 + 4 * statics_periods)
    time_s = np.full(len(known), np.nan)
    line_s, shot_s = 0.0, np.zeros(geometry.shot_count)
    order = np.argsort(geometry.channel_index, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(geometry.channel_index[order])) + 1):
        shots = geometry.shot_index[rows]
        departure_s = np.where(known[rows], line_s, shot_s[shots])
        sought_s = moveout_s[rows] + departure_s - windows.centre_s[rows]
        time_s[rows] = windows.centre_s[rows] + _pick(model.frame, take(attributes, rows), sought_s, reach_periods)
        surprise_s = time_s[rows] - moveout_s[rows] - departure_s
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
