"""What the moveout of the picks says of the wavelet's delay, the offsets and the water velocity."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from seabedava.arrays import Array
from seabedava.picking.arrival_model import ArrivalModel
from seabedava.picking.stacker import FEWEST_TRACES
from seabedava.qc.depth_checks import NO_EQUATIONS, VELOCITY, Equations, Observation, Timing, fit_timing, log_evidence
from seabedava.support.robust import scatter, spread_out
from seabedava.survey.geometry import Geometry

_MOST_PICKS, _MOST_CHANNELS, _SUPERGATHER_CDPS = 400, 32, 4
_SLOPE_SD, _RELIEF_DEPTHS = 0.05, 3.0  # of the seabed, and the distance over which its slope changes
_CHANNEL_SD_PERIODS = 0.03  # what all picks of a channel share, as the arrival's shape changes with angle
_DRIFT_PERIODS = 0.5  # along the streamer, were the arrivals wholly unlike the model, as when it sags
_LEAST_MISMATCH = 0.1**2  # as beds and the nearing critical angle change a wide reflection unseen
_OFFSET_SD_M, _OFFSET_SD_SHARE = 0.6, 0.02  # the second is of the near offset
_STRETCH_SD = 0.002
_LEAST_SD_PERIODS = 0.02
_STRAY_SDS = 3.5
_ANY_SLOWNESS_SD = 0.3  # of a straight arrival, relative to the water's


@dataclass(frozen=True)
class Moveout:
    equations: Equations
    straight: Equations  # for a straight arrival, in the one unknown of how far its slowness is from the usual
    straight_extra: float  # what its free intercepts cost, in the logarithm of the evidence

    def log_odds(self, unknowns: Array, sds: Array) -> float:
        """That the picks are a reflection in the water, and no head wave, given the unknowns to within these errors."""
        design, values = self.equations.design, self.equations.values
        straight = log_evidence(self.straight.design, self.straight.values) + self.straight_extra
        return log_evidence(design * sds, values - design @ unknowns) - straight


def offset_sd_m(geometry: Geometry) -> float:
    """What all offsets may be out by, as the tow is seldom measured better."""
    return _OFFSET_SD_M + _OFFSET_SD_SHARE * float(np.median(geometry.offset_m[geometry.channel_index == 0]))


def prior_equations(offset_sd_m: float, stated_sd: float) -> Equations:
    return Equations(np.array([[0, 1 / offset_sd_m, 0], [0, 0, 1 / stated_sd]]), np.zeros(2))


def observe_moveout(
    geometry: Geometry, model: ArrivalModel, time_s: Array, mismatch: Array, clear: Array
) -> Moveout | None:
    """The picks against t = √(x² + 4d²) / c + τ, with the depth d as a random function of the midpoint.

    So a line, whose CDPs have many offsets, and a lone record, which must lean on an even seabed, are treated alike.
    """
    rows = _sample(geometry, clear)
    if len(np.unique(geometry.channel_index[rows])) < FEWEST_TRACES:
        return None
    velocity_m_s, period_s = model.spread.water_velocity_m_s, model.frame.period_s
    offset_m, midpoint_m, path_m = geometry.offset_m[rows], geometry.midpoint_m[rows], model.path_m(time_s[rows])
    # Each supergather has a level seabed to depart from, as the picked one has taken in part of any wrong moveout.
    depth_m, group = 0.5 * np.sqrt(np.maximum(path_m**2 - offset_m**2, 1e-6)), _supergather(geometry)[rows]
    level_m = np.array([np.median(depth_m[group == one]) for one in group])
    level_path_m = np.hypot(offset_m, 2 * level_m)
    cosine = 2 * level_m / level_path_m
    apart = np.sqrt(3) * np.abs(midpoint_m[:, None] - midpoint_m) / (length_m := _RELIEF_DEPTHS * np.median(level_m))
    relief_m2 = (_SLOPE_SD * length_m) ** 2 / 3 * (1 + apart) * np.exp(-apart)  # Matérn's covariance, of order 3/2
    is_together = group[:, None] == group
    shared_s2 = (relief_m2 + np.median(level_m) ** 2) * is_together * np.outer(cosine, cosine) * 4 / velocity_m_s**2
    channel = geometry.channel_index[rows]
    shared_s2 += (_CHANNEL_SD_PERIODS * period_s) ** 2 * (channel[:, None] == channel)
    # Where the arrivals are unlike the model, the picks may drift along the streamer: all together, or by supergather.
    unlike = np.array([np.mean(np.minimum(mismatch[rows][group == one], 1)) for one in group])
    drift_s = _DRIFT_PERIODS * period_s * np.sqrt(np.maximum(unlike, _LEAST_MISMATCH))
    is_smooth = np.exp(-0.5 * ((offset_m[:, None] - offset_m) / (np.ptp(offset_m) / 3)) ** 2)
    shared_s2 += (drift_s.min() ** 2 + is_together * (drift_s**2 - drift_s.min() ** 2)) * is_smooth
    columns = np.array([0 * cosine + 1, offset_m / level_path_m / velocity_m_s, -level_path_m / velocity_m_s]).T
    late_s = (path_m - level_path_m) / velocity_m_s
    own_s = _own_errors_s(shared_s2 + np.outer(*[0.1 * columns[:, 2]] * 2), late_s, period_s)
    root = cholesky(shared_s2 + np.diag(own_s**2), lower=True)
    design, late = np.hsplit(solve_triangular(root, np.column_stack([columns, late_s]), lower=True), [3])
    straight = np.column_stack([offset_m * _ANY_SLOWNESS_SD, path_m - offset_m * (1 - _ANY_SLOWNESS_SD)]) / velocity_m_s
    free = cholesky(shared_s2 + np.diag(own_s**2) + is_together * np.median(path_m / velocity_m_s) ** 2, lower=True)
    slowness, straight_late = np.hsplit(solve_triangular(free, straight, lower=True), [1])
    extra = float(np.log(np.diag(root) / np.diag(free)).sum())
    return Moveout(Equations(design, late[:, 0]), Equations(slowness, straight_late[:, 0]), extra)


def expected_velocity_sd(
    geometry: Geometry, model: ArrivalModel, time_s: Array, clear: Array, delay_sd_s: float, stated_sd: float
) -> float:
    """The relative error that such picks would leave in the water velocity."""
    moveout, delay = (
        observe_moveout(geometry, model, time_s, 0 * time_s, clear),
        Observation(np.eye(3)[0], 0.0, delay_sd_s),
    )
    prior = prior_equations(offset_sd_m(geometry), stated_sd)
    return velocity_sd(fit_timing([delay], moveout.equations if moveout else NO_EQUATIONS, prior), stated_sd)


def velocity_sd(timing: Timing, stated_sd: float) -> float:
    """Relative. A streamer's length is not known exactly, and moveout cannot tell it from the velocity."""
    return float(np.hypot(timing.sd(VELOCITY), _STRETCH_SD * max(1 - (timing.sd(VELOCITY) / stated_sd) ** 2, 0)))


def _supergather(geometry: Geometry) -> Array:
    """A line with few picks is one whole."""
    is_short = geometry.shot_count * min(geometry.channel_count, _MOST_CHANNELS) <= _MOST_PICKS // 2
    return 0 * geometry.bin_index if is_short else geometry.bin_index // _SUPERGATHER_CDPS


def _sample(geometry: Geometry, clear: Array) -> Array:
    """Whole supergathers of high fold, from all along the line."""
    channels = np.unique(geometry.channel_index[clear])
    rows = np.flatnonzero(clear & np.isin(geometry.channel_index, channels[spread_out(len(channels), _MOST_CHANNELS)]))
    group = _supergather(geometry)[rows]
    fold = np.bincount(group, minlength=1)
    full = np.flatnonzero(fold >= 0.7 * fold.max())
    rows = rows[np.isin(group, full[spread_out(len(full), max(_MOST_PICKS // max(fold.max(), 1), 1))])]
    return np.asarray(rows[spread_out(len(rows), _MOST_PICKS)])


def _own_errors_s(shared_s2: Array, late_s: Array, period_s: float) -> Array:
    """By how well the others predict each pick. A stray pick gets an error as large as its miss."""
    own_s = np.full(len(late_s), 0.1 * period_s)
    for _ in range(3):
        inverse = np.linalg.inv(shared_s2 + np.diag(own_s**2))
        miss = inverse @ late_s / np.sqrt(np.diag(inverse))
        usual_s = max(float(np.median(own_s) * scatter(miss)), _LEAST_SD_PERIODS * period_s)
        own_s = np.maximum(
            usual_s, np.abs(miss) * own_s / _STRAY_SDS * 2 * (np.abs(miss) * own_s > _STRAY_SDS * usual_s)
        )
    return own_s
