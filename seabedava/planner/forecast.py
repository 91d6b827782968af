"""The row that one plan would give: its expected curve, with the whole error budget, through the real inversion."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from seabedava.arrays import Array
from seabedava.inversion.covariance import ERROR_SOURCES
from seabedava.inversion.estimate import FEWEST_POINTS
from seabedava.inversion.settings import InversionSettings
from seabedava.parallel import blas
from seabedava.planner.calibration import PlannedCurveMaker, expected_calibration
from seabedava.planner.ideal_line import IdealLine
from seabedava.planner.plan import Plan
from seabedava.planner.recording import Recording, angles_deg, channels_within
from seabedava.qc.flags import RowFlag, bits
from seabedava.seabed.pooling import Pooled
from seabedava.seabed.profile import Profile, fit_curves
from seabedava.seabed.response_fit import FIT
from seabedava.seabed.results import Calibration

VP, VS, DENSITY = range(3)

_NEAR_CHANNELS = 3  # the calibration takes them whatever their angle


@dataclass(frozen=True)
class Forecast:
    """`row` is the profile's one row, or None where the line would give no properties; `flags` then say why."""

    plan: Plan
    angle_deg: Array  # of the points, which are the channels unless there are very many
    rpp: Array
    rpp_sd: Array  # noise and other arrivals after pooling; infinite where a point is not used
    channels_used: int
    overlap_deg: float | None  # from which the direct wave overlaps the reflection, if that is within the range
    flags: RowFlag
    row: Profile | None = None
    scale_origin: str = ""
    scale_sd: float = np.nan  # relative

    @property
    def length_m(self) -> float:
        """Of whole channels."""
        return self.plan.channels * self.plan.group_interval_m

    @property
    def used_deg(self) -> Array:
        used: Array = self.angle_deg[np.isfinite(self.rpp_sd)]
        return used

    @property
    def reached_deg(self) -> tuple[float, float]:
        """By the nearest and the farthest channel."""
        near, far = angles_deg(self.plan, np.array([0, self.plan.channels - 1]))
        return float(near), float(far)

    @property
    def half_width_percent(self) -> Array:
        """Of the 95 % intervals of Vp, Vs and density, against the expected values. NaN without a row."""
        if self.row is None:
            return np.full(3, np.nan)
        expected = np.array([self.plan.vp_m_s, self.plan.vs_m_s, self.plan.density_kg_m3])
        percent: Array = 50 * (self.row.high95 - self.row.low95)[0, :3] / expected
        return percent

    @property
    def shortfall(self) -> float:
        """The worse of the half-widths of Vp and density over that wanted: at most 1 if both will do."""
        wanted = np.array([self.plan.wanted_vp_percent, self.plan.wanted_density_percent])
        return np.inf if self.row is None else float((self.half_width_percent[[VP, DENSITY]] / wanted).max())

    @property
    def is_enough(self) -> bool:
        """An interval that is narrow only because a bound of the search cuts it off does not count."""
        return self.shortfall <= 1 and RowFlag.AT_BOUND not in self.flags

    def error_shares(self, index: int) -> dict[str, float]:
        """Each source's share of the variance of one property, the largest first."""
        shares = np.zeros(0) if self.row is None else self.row.variance_shares[0, index]
        return {ERROR_SOURCES[at]: float(shares[at]) for at in np.argsort(-shares)}


def forecast(plan: Plan) -> Forecast:
    """What a full-fold bin in the middle of a long, even line would be given."""
    # What is wanted changes no interval, so it is left out of what is remembered.
    unwanted = plan.model_copy(update={"wanted_vp_percent": 1.0, "wanted_density_percent": 1.0})
    with blas().limit(limits=1):
        return replace(_forecast(unwanted), plan=plan)


@lru_cache(256)
def _forecast(plan: Plan) -> Forecast:
    within = max(channels_within(plan, max(plan.max_angle_deg, FIT.max_angle_deg)), _NEAR_CHANNELS)
    line = IdealLine(Recording.of(plan, min(plan.channels, within)))
    in_range = line.angle_deg <= plan.max_angle_deg + 1e-9
    pooled = line.pooled(line.rpp, line.noise_sd, line.angle_deg, line.is_clear & in_range)
    overlapped_deg = line.angle_deg[in_range & ~line.is_clear]
    unsolved = Forecast(
        plan,
        line.angle_deg,
        line.rpp,
        np.hypot(pooled.noise_sd[0], pooled.interference_sd[0]),
        min(int(pooled.present.sum()) * line.recording.merged, plan.channels),
        float(overlapped_deg[0]) if overlapped_deg.size else None,
        RowFlag.NO_DATA,
    )
    if pooled.present.sum() < FEWEST_POINTS:
        return unsolved
    calibration = expected_calibration(line)
    row = _row(line, pooled, calibration)
    return replace(
        unsolved,
        flags=RowFlag(int(row.flags[0])),
        row=row if np.isfinite(row.value).all() else None,
        scale_origin=calibration.scale_origin,
        scale_sd=calibration.scale_sd,
    )


def _row(line: IdealLine, pooled: Pooled, calibration: Calibration) -> Profile:
    maker, dip_rad = PlannedCurveMaker(line, calibration), np.radians([line.plan.slope_deg])
    curves = maker.curves(pooled, line.recording.points, dip_rad, np.zeros(1, int))
    known = bits({RowFlag.UNCALIBRATED: np.array([not calibration.has_scale])})
    model, traces = line.model(pooled.angle_deg), pooled.traces.sum(axis=1)
    return fit_curves(curves, model, InversionSettings(), known, traces, pooled.bins_pooled).profile
