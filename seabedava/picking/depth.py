"""The water depth that the picks and their timing give, and how far it may be out, apart from the tide."""

from dataclasses import dataclass, replace

import numpy as np

from seabedava.arrays import Array
from seabedava.formats.kinds import FOOT_M
from seabedava.picking.arrival_model import ArrivalModel
from seabedava.picking.bathymetry import Bathymetry
from seabedava.picking.confirmation import Confirmation
from seabedava.picking.first_breaks import envelope_of, precursor_s
from seabedava.picking.tracking import Track, is_near, is_steep, settle
from seabedava.qc.depth_checks import DELAY, OFFSET, SDS_IN_95, VELOCITY, Timing
from seabedava.qc.windows import Windows
from seabedava.support.robust import neighbours, weighted_median
from seabedava.survey.geometry import Geometry
from seabedava.survey.logged_depth import DepthLog, LoggedDepths

DEPTH_ERROR_SOURCES = ("water_velocity", "timing", "picks", "logged_depth")

_LEAST_PICK_SD_PERIODS = 0.04
_LAYERED_SD_PERIODS = 0.25  # of a first break whose arrival is wholly unlike the wavelet
_UNSEEN_LAYER_SD_WAVELENGTHS = 0.2  # a thicker layer has a first break of its own
_PRECURSOR_SHARE = 0.9  # of its lead, as the error that makes the interval reach above it
_STACKED_CDPS = 5  # on each side
_WIDE_SD_PERIODS, _WIDE_RAD = 0.5, np.radians([40, 60])  # another arrival may have taken the seabed's place
_WIDEST_RAD, _LONE_RAD = np.radians(80), np.radians(45)
_LOGGED_SHARE = 0.03  # by which a logged depth may differ and still be of the same seabed
_UNITS = (FOOT_M, 0.1, 0.01, 10.0)  # in which logs are written by mistake


@dataclass(frozen=True)
class LoggedCheck:
    origin: DepthLog
    logged_m: float  # this and the next are medians over the shots
    picked_m: float
    unit_m: float  # other than one if the log fits only in another unit
    agrees: bool
    sd_m: float  # what the depth's error needs for its interval to reach the log

    @property
    def confirms(self) -> bool:
        """A log that fits only in another unit may fit by chance."""
        return self.agrees and self.unit_m == 1


def retimed(geometry: Geometry, model: ArrivalModel, track: Track, timing: Timing) -> tuple[ArrivalModel, Track]:
    """With the delay and the water velocity that the checks give."""
    velocity_m_s = model.spread.water_velocity_m_s * float(np.exp(timing.unknowns[VELOCITY]))
    spread = replace(model.spread, water_velocity_m_s=velocity_m_s)
    model = replace(model, spread=spread, delay_s=model.delay_s + float(timing.unknowns[DELAY]))
    farther_s = timing.unknowns[OFFSET] * np.sin(track.rays.incidence_rad) / velocity_m_s
    time_s = np.where(track.is_clear, track.time_s - farther_s, np.nan)
    bathymetry, expected_s = settle(geometry, model, track.bathymetry, track.is_known, time_s, track.statics_s)
    track = replace(track, bathymetry=bathymetry, rays=bathymetry.rays(geometry), expected_s=expected_s + farther_s)
    return model, track


def depth_places_m(geometry: Geometry, track: Track) -> Array:
    """Where along the line each CDP's depth is read.

    A lone record is one CDP, whose centre may lie far from the steep picks. It gets the middle of those.
    """
    if len(geometry.bins.cdp) > 1:
        return geometry.bins.distance_m
    weight = is_steep(track.rays, track.is_clear) * np.cos(track.rays.incidence_rad) ** 4
    return np.array([weighted_median(geometry.midpoint_m, weight)])


def depth_errors_m(
    geometry: Geometry, windows: Windows, model: ArrivalModel, track: Track, confirmation: Confirmation
) -> Array:
    """One sigma (traces, `DEPTH_ERROR_SOURCES`) under each trace's CDP, by the steepest pick there.

    From (c (t − τ))² = 4d² + x², δd = d δc / (c cos² θ) − (c δτ + sin θ δx) / (2 cos θ).
    """
    velocity_m_s, period_s, timing = model.spread.water_velocity_m_s, model.frame.period_s, confirmation.timing
    bins, count = geometry.bin_index, len(geometry.bins.cdp)
    steepest_rad = np.full(count, _WIDEST_RAD)
    np.minimum.at(steepest_rad, bins[track.is_clear], track.rays.incidence_rad[track.is_clear])
    cosine, sine = np.cos(steepest_rad), np.sin(steepest_rad)
    depth_m, by_time = track.bathymetry.depth_m(depth_places_m(geometry, track)), velocity_m_s / (2 * cosine)
    slopes = np.array([by_time, by_time * sine / velocity_m_s]).T
    timing_m2 = np.einsum("bi,ij,bj->b", slopes, timing.covariance[:2, :2], slopes)
    timing_m2 += (by_time * confirmation.disagreement_s / SDS_IN_95) ** 2

    counts = track.is_clear & (track.rays.incidence_rad <= steepest_rad[bins] + np.radians(15))
    fold = np.maximum(np.bincount(bins, counts, count), 1)
    mismatch = np.bincount(bins, counts * np.minimum(track.match.mismatch, 1), count) / fold
    own_m = 0.5 * np.sqrt(np.maximum(model.path_m(track.time_s) ** 2 - geometry.offset_m**2, 0))
    # The seabed may slope under the spread of a lone record, and its one depth must hold for all its steep picks.
    off_m = own_m - depth_m[bins]
    off_m = (
        np.bincount(bins, counts * off_m, count) / fold
        if count > 1
        else np.sqrt(np.mean(off_m[is_steep(track.rays, track.is_clear, _LONE_RAD)] ** 2))
    )
    wide = np.interp(steepest_rad, _WIDE_RAD, (0, _WIDE_SD_PERIODS))
    picks_s2 = period_s**2 * (_LEAST_PICK_SD_PERIODS**2 + _LAYERED_SD_PERIODS**2 * mismatch + wide**2)
    picks_s2 += (_PRECURSOR_SHARE * _precursors_s(geometry, windows, model, track)) ** 2
    picks_m2 = by_time**2 * (picks_s2 + track.statics_s**2 / fold) + off_m**2
    by_velocity_m = depth_m * confirmation.velocity_sd / cosine**2
    return np.column_stack([by_velocity_m, np.sqrt(timing_m2), np.sqrt(picks_m2), 0 * depth_m])[bins]


def _precursors_s(geometry: Geometry, windows: Windows, model: ArrivalModel, track: Track) -> Array:
    """For each CDP. Noise may hide them on a single trace, and statics on the stack of the CDPs around it."""
    frame, count, rows = model.frame, len(geometry.bins.cdp), np.flatnonzero(is_near(track.rays, track.is_clear))
    bins, break_s = geometry.bin_index[rows], (track.break_s - track.time_s)[rows]
    spectra = frame.advance(windows.spectra[rows], (track.time_s - windows.centre_s)[rows])
    stack = np.zeros((count, spectra.shape[1]), spectra.dtype)
    np.add.at(stack, bins, spectra / (np.abs(spectra).max(axis=1, keepdims=True) + 1e-30))
    stack = np.nansum(neighbours(stack, _STACKED_CDPS, 0), axis=-1)
    stacked_s = precursor_s(frame, envelope_of(frame, stack), np.full(count, np.median(break_s)))
    ahead_s = np.maximum(stacked_s[bins], precursor_s(frame, envelope_of(frame, spectra), break_s))
    behind_s = (track.rays.path_m - geometry.offset_m)[rows] / model.spread.water_velocity_m_s
    ahead_s *= ahead_s < behind_s - frame.period_s  # or else it is the direct wave
    with_near, at, fold = np.unique(bins, return_inverse=True, return_counts=True)
    return np.interp(np.arange(count), with_near, np.bincount(at, ahead_s) / fold)


def with_unseen_layer(errors_m: Array, model: ArrivalModel) -> Array:
    """For a line whose wavelet may hold a thin layer, as the picks may then lie on that layer's base."""
    wavelength_m = model.frame.period_s * model.spread.water_velocity_m_s
    return _with_pick_error(errors_m, _UNSEEN_LAYER_SD_WAVELENGTHS * wavelength_m)


def up_to_surface(errors_m: Array, depth_m: Array) -> Array:
    """For picks that may lie on a bed, under a seabed of any depth."""
    return _with_pick_error(errors_m, depth_m / SDS_IN_95)


def _with_pick_error(errors_m: Array, sd_m: Array | float) -> Array:
    wider, at = errors_m.copy(), DEPTH_ERROR_SOURCES.index("picks")
    wider[:, at] = np.hypot(wider[:, at], sd_m)
    return wider


def depth_interval_m(depth_m: Array, errors_m: Array) -> tuple[Array, Array]:
    """The ends of the 95 % interval."""
    half_m = SDS_IN_95 * np.linalg.norm(errors_m, axis=1)
    return np.maximum(depth_m - half_m, 0), depth_m + half_m


def check_logged(logged: LoggedDepths, bathymetry: Bathymetry, errors_m: Array, model: ArrivalModel) -> LoggedCheck:
    """At the shots that lie over picked seabed, or else at the one nearest to it."""
    beyond_m = np.abs(logged.distance_m[:, None] - bathymetry.distance_m[bathymetry.is_measured]).min(axis=1)
    shots = beyond_m <= beyond_m.min() + np.diff(bathymetry.distance_m[:2]).sum()
    picked_m, logged_m = bathymetry.depth_m(logged.distance_m[shots]), logged.depth_m[shots]
    wavelength_m = model.frame.period_s * model.spread.water_velocity_m_s
    own_m = SDS_IN_95 * np.linalg.norm(errors_m, axis=1).min()
    # A wide interval holds any log, which then says nothing of whether it is the same arrival.
    allowed_m = np.clip(own_m, wavelength_m / 4, wavelength_m / 2) + _LOGGED_SHARE * (
        np.median(picked_m) + beyond_m.min()
    )
    apart_m = {unit_m: abs(float(np.median(unit_m * logged_m - picked_m))) for unit_m in (1.0, *_UNITS)}
    unit_m = next((one for one, miss_m in apart_m.items() if miss_m < allowed_m), 1.0)
    medians_m = float(np.median(logged_m)), float(np.median(picked_m))
    return LoggedCheck(
        logged.origin, *medians_m, unit_m, bool(apart_m[unit_m] < allowed_m), apart_m[unit_m] / SDS_IN_95
    )
