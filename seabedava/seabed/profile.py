"""Seabed properties for each bin, with a verdict on each."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from seabedava.arrays import Array, join, put, take
from seabedava.inversion.covariance import Curves
from seabedava.inversion.estimate import FEWEST_POINTS, Estimates, estimate, no_estimates
from seabedava.inversion.forward import ForwardModel
from seabedava.inversion.settings import InversionSettings
from seabedava.inversion.two_step import has_near_range
from seabedava.parallel import blocks, in_parallel
from seabedava.progress import Monitor
from seabedava.qc.flags import REJECTING_ROW_FLAGS, RowFlag, TraceFlag, bits, has
from seabedava.seabed.curves import CurveMaker, is_layered
from seabedava.seabed.pooling import pool
from seabedava.seabed.results import Calibration, Picks
from seabedava.seabed.settings import RppSettings
from seabedava.survey.acquisition import Water
from seabedava.survey.geometry import Geometry
from seabedava.survey.grid import to_grid

_BLOCK_BINS = 32
_ENOUGH_POINTS = 8
_NEAR_DEG, _WIDE_DEG = 30.0, 40.0  # the second is where the third singular value rises above −40 dB
WIDEST_HALF_INTERVAL = np.array([0.10, np.inf, 0.15, np.inf])
_IMPOSSIBLE_RPP = 1.3
# Vs is the first thing that a wrong model bends.
WRONG_MODEL = RowFlag.THIN_LAYER | RowFlag.POOR_FIT | RowFlag.CALIBRATION_CONFLICT | RowFlag.PEAK_RECIPE


@dataclass(frozen=True)
class Profile:
    """A row for each bin or curve. Properties are in SI units, in the order of `PROPERTIES`; NaN if rejected."""

    value: Array
    low95: Array
    high95: Array
    elastic: Array  # (rows, [Gmax, Poisson's ratio], [value, low, high])
    vs_resolved: Array
    variance_shares: Array
    misfit: Array
    traces_used: Array
    bins_pooled: Array
    min_angle_deg: Array
    max_angle_deg: Array
    flags: Array

    @property
    def quality(self) -> Array:
        return np.where(has(self.flags, REJECTING_ROW_FLAGS), "rejected", np.where(self.flags == 0, "good", "suspect"))


@dataclass(frozen=True)
class Fits:
    """Rows of a profile with all that lies behind them."""

    profile: Profile
    curves: Curves
    model: ForwardModel
    estimates: Estimates
    pooled_neighbours: Array | None = None  # as `Pooled.alike`, for curves that were pooled from a line


def fit_curves(
    curves: Curves, model: ForwardModel, settings: InversionSettings, flags: Array, traces: Array, bins_pooled: Array
) -> Fits:
    """Invert the curves that can be, and judge all. `flags` are what is already known against each."""
    points = curves.present.sum(axis=1)
    impossible = (np.abs(curves.rpp) > _IMPOSSIBLE_RPP).sum(axis=1, where=curves.present) > 0.5 * points
    unscaled = has(flags, RowFlag.UNCALIBRATED | RowFlag.GAIN_APPLIED)
    flags = flags | bits({RowFlag.NO_DATA: points < FEWEST_POINTS, RowFlag.NO_SOLUTION: impossible & ~unscaled})
    if settings.is_two_step:
        flags |= bits(
            {RowFlag.NO_NEAR_ANGLES: ~has_near_range(curves, settings.near_angle_deg) & (points >= FEWEST_POINTS)}
        )
    rows = np.flatnonzero(~has(flags, REJECTING_ROW_FLAGS))
    found = _estimate_each(curves, model, settings, rows)
    solved = np.isfinite(found.value + found.low95 + found.high95).all(axis=1)
    low_deg = np.where(curves.present, curves.angle_deg, np.inf).min(axis=1)
    high_deg = np.where(curves.present, curves.angle_deg, -np.inf).max(axis=1)
    innermost = curves.present & (curves.angle_deg <= low_deg[:, None] + _NEAR_DEG / 2)
    verdicts = {
        RowFlag.NEGATIVE_POLARITY: (curves.rpp * innermost).sum(axis=1) < 0,
        RowFlag.NARROW_ANGLES: (low_deg > _NEAR_DEG) | (high_deg < _WIDE_DEG),
        RowFlag.LOW_FOLD: points < _ENOUGH_POINTS,
        RowFlag.POOR_FIT: found.best_misfit > 1.1 + 3 / np.sqrt(2 * np.maximum(points - 3, 1)),
        RowFlag.LINEAR_BIAS if settings.method == "two-step" else RowFlag.NOT_CONVERGED: found.falls_short,
        RowFlag.AT_BOUND: found.at_bound,
        RowFlag.WIDE_INTERVAL: (found.high95 - found.low95 > 2 * WIDEST_HALF_INTERVAL * found.value).any(axis=1),
    }
    flags = flags | solved * bits(verdicts) | bits({RowFlag.NO_SOLUTION: ~solved & ~has(flags, REJECTING_ROW_FLAGS)})
    profile = Profile(
        value=np.where(solved[:, None], found.value, np.nan),
        low95=np.where(solved[:, None], found.low95, np.nan),
        high95=np.where(solved[:, None], found.high95, np.nan),
        elastic=np.where(solved[:, None, None], found.elastic, np.nan),
        vs_resolved=found.vs_resolved & solved & ~has(flags, WRONG_MODEL),
        variance_shares=found.variance_shares,
        misfit=found.misfit,
        traces_used=traces,
        bins_pooled=bins_pooled,
        min_angle_deg=np.where(points > 0, low_deg, np.nan),
        max_angle_deg=np.where(points > 0, high_deg, np.nan),
        flags=flags,
    )
    return Fits(profile, curves, model, found)


def _estimate_each(curves: Curves, model: ForwardModel, settings: InversionSettings, rows: Array) -> Estimates:
    """If the algebra fails on the block, its curves go one by one, so that one bad bin never stops a line."""
    found = no_estimates(len(curves.rpp), curves.rpp.shape[1], settings)
    try:
        with np.errstate(all="ignore"):
            return put(found, rows, estimate(curves.of(rows), model.of_curves(rows), settings)) if rows.size else found
    except np.linalg.LinAlgError:
        for row in rows[:, None] if rows.size > 1 else []:
            found = put(found, row, take(_estimate_each(curves, model, settings, row), row))
        return found


def in_range(picks: Picks, settings: InversionSettings) -> Array:
    within: Array = (picks.angle_deg >= settings.min_angle_deg) & (picks.angle_deg <= settings.max_angle_deg)
    return within


class LineInversion:
    """Inverts any bins of one line. A bin's result does not depend on which others are asked for with it."""

    def __init__(self, geometry: Geometry, water: Water, calibration: Calibration, rpp: RppSettings) -> None:
        self._geometry, self._calibration, self._rpp = geometry, calibration, rpp
        self._maker = CurveMaker(calibration, water, rpp)
        self._depth_m = calibration.bathymetry.depth_m(geometry.bins.distance_m)
        self._dip_rad = calibration.bathymetry.dip_at(geometry.bins.distance_m)

    def profile(self, picks: Picks, bins: Array, settings: InversionSettings, monitor: Monitor) -> Profile:
        def rows_of(block: slice) -> Profile:
            return self.fits(picks, bins[block], settings).profile

        return join(in_parallel(rows_of, blocks(len(bins), _BLOCK_BINS), monitor, "Inverting"))

    def model(self, angle_deg: Array, bins: Array) -> ForwardModel:
        """For angles (bins, points)."""
        return self._maker.model(angle_deg, self._depth_m[bins])

    def channels(self, settings: InversionSettings) -> Array:
        """The indices of those that reach into the angle range anywhere on the line, whatever the edits."""
        low_deg, high_deg = self._angle_span_deg
        reaching = np.flatnonzero((high_deg >= settings.min_angle_deg) & (low_deg <= settings.max_angle_deg))
        return reaching if reaching.size else np.zeros(1, int)

    @cached_property
    def _angle_span_deg(self) -> tuple[Array, Array]:
        angle_deg = to_grid(self._geometry, np.degrees(self._calibration.bathymetry.rays(self._geometry).incidence_rad))
        return np.nanmin(angle_deg, axis=0), np.nanmax(angle_deg, axis=0)

    def _is_struck_out(self, picks: Picks) -> Array:
        """For each bin, whether the interpreter rejected all of its traces. Its neighbours' must not stand in."""
        struck, fold = has(picks.flags, TraceFlag.MANUAL_REJECT), self._geometry.bins.fold
        whole: Array = (np.bincount(self._geometry.bin_index[struck], minlength=len(fold)) == fold) & (fold > 0)
        return whole

    def fits(self, picks: Picks, bins: Array, settings: InversionSettings) -> Fits:
        geometry, calibration, everywhere = self._geometry, self._calibration, np.ones(len(bins), bool)
        channels = self.channels(settings)
        used = picks.usable & in_range(picks, settings) & np.isin(geometry.channel_index, channels)
        reach, clipped = self._rpp.pooled_bins // 2, geometry.bin_index[used & has(picks.flags, TraceFlag.CLIPPED)]
        pooled = pool(geometry, picks, picks.angle_deg, used, bins, channels, reach)
        has_data = pooled.present.sum(axis=1) >= FEWEST_POINTS
        has_near = (pooled.present & (pooled.angle_deg < _WIDE_DEG)).any(axis=1)
        distorted = is_layered(pooled) & has_near
        flags = bits(
            {
                RowFlag.UNCALIBRATED: everywhere & (not calibration.has_scale and not calibration.has_gain),
                RowFlag.GAIN_APPLIED: everywhere & calibration.has_gain,
                RowFlag.CLIPPED_TRACES: np.isin(bins, clipped[:, None] + np.arange(-reach, reach + 1)),
                RowFlag.NO_DATA: self._is_struck_out(picks)[bins],
                RowFlag.THIN_LAYER: has_data & (distorted | calibration.pulse_is_doubtful),
                RowFlag.LOW_FOLD: has_data & (pooled.own_traces == 0),
                RowFlag.CALIBRATION_CONFLICT: everywhere & calibration.has_conflict,
                RowFlag.PEAK_RECIPE: everywhere & (self._rpp.recipe == "peak"),
            }
        )
        curves = self._maker.curves(pooled, channels, self._dip_rad[bins], bins)
        model = self.model(pooled.angle_deg, bins)
        fits = fit_curves(curves, model, settings, flags, pooled.traces.sum(axis=1), pooled.bins_pooled)
        return replace(fits, pooled_neighbours=pooled.alike)
