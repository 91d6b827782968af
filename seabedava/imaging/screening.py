"""A horizon's curves, ready for the methods of a buried interface, and a first screen of them for gas."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from seabedava.arrays import Array
from seabedava.contrasts.curves import InterfaceCurves, from_points
from seabedava.contrasts.horizon_flags import CAUTIONS, HORIZON_FLAG_MEANINGS, HorizonFlag
from seabedava.contrasts.settings import UpperLayer
from seabedava.errors import InputError
from seabedava.imaging.horizon_amplitudes import Echoes, measure_echoes, velocities_at
from seabedava.imaging.horizons import track
from seabedava.imaging.sections import Sections
from seabedava.pipeline import LineResult
from seabedava.processing.angle_gathers import AngleGathers
from seabedava.processing.scene import Scene
from seabedava.progress import SILENT, Monitor
from seabedava.project import Horizon
from seabedava.survey.line import Line

GAS_INTERCEPT = -0.15  # clay under sand gives about this; a trace of gas gives more
GAS_GRADIENT = -0.15  # in soft ground the gradient is near ΔVp / 2Vp, and only gas takes 30 % off Vp
_HARDEST_WITH_GAS = 0.05  # the intercept of a dense sand with gas, under a light clay
_SHARED_ERROR = 0.12  # one sigma, relative: an allowance for what is not corrected, which no pooling averages out
_Q_ERROR, _LEAST_LOSS_ERROR = 0.5, 0.01  # of 1/Q: relative, and enough to span sand and clay
_TREND_ERROR = 0.5  # of the gradient, in intercepts: a tenth of the amplitude between 0° and 27°
_FEWEST_TRACES = 6
_NEAR_DEG = 30.0
_FARTHEST_START_DEG, _LEAST_SPAN_DEG = 25.0, 15.0
_TURNED_RAD = np.radians(40)
_CLEAR_SDS = 5.0  # the search for the best alignment finds about three in noise alone
_FAINTEST_RPP = 0.01  # what designature leaves of the seabed's bubble can be as strong
_USUAL_UPPER = 200.0, 1800.0  # Vs and density, where the seabed has none
_Z95 = 1.96


class Finding(StrEnum):
    NO_SIGN = "no sign of gas"
    POSSIBLE_GAS = "possible gas"
    UNCLEAR = "unclear"


@dataclass(frozen=True)
class Screening:
    """Each array has a row for each row of the curves."""

    horizon: Horizon
    curves: InterfaceCurves
    time_s: Array
    intercept: Array  # A of R = A + B sin² θ, within 30° or else on the nearer half of the traces
    low95: Array  # of the intercept
    high95: Array
    gradient: Array  # B
    gradient_sd: Array
    fitted_deg: Array  # the largest angle in that fit
    phase_rad: Array  # the pulse's rotation, apart from its sign
    flags: Array
    upper: Array  # (cdps, 3): Vp by Dix, and the seabed's own Vs and density in want of better

    @property
    def is_usable(self) -> Array:
        usable: Array = self.flags & ~int(CAUTIONS) == 0
        return usable

    @cached_property
    def finding(self) -> Array:
        """A screen must rather raise a false alarm than miss one, so "no sign" needs the whole interval."""
        is_steep = (self.intercept < _HARDEST_WITH_GAS) & (self.gradient < GAS_GRADIENT)
        is_gas = (self.intercept < GAS_INTERCEPT) | (is_steep & (self.gradient < -_Z95 * self.gradient_sd))
        may_be_steep = (self.low95 < _HARDEST_WITH_GAS) & (self.gradient - _Z95 * self.gradient_sd < GAS_GRADIENT)
        is_open = (self.low95 < GAS_INTERCEPT) | may_be_steep
        cases = [~self.is_usable, is_gas, is_open]
        return np.select(cases, [Finding.UNCLEAR, Finding.POSSIBLE_GAS, Finding.UNCLEAR], Finding.NO_SIGN)

    def row_of(self, cdp: int) -> int | None:
        return int(rows[0]) if (rows := np.flatnonzero(self.curves.cdp == cdp)).size else None

    def upper_layer(self, row: int) -> UpperLayer:
        vp_m_s, vs_m_s, density_kg_m3 = self.upper[row].round()
        vp_m_s = np.clip(vp_m_s, 100, 9000)
        return UpperLayer(vp_m_s=vp_m_s, vs_m_s=np.clip(vs_m_s, 5, 0.6 * vp_m_s), density_kg_m3=density_kg_m3)

    def trend(self, row: int) -> tuple[Array, Array]:
        """Angles, and the fitted A + B sin² θ at them."""
        angle_deg = np.linspace(0, self.fitted_deg[row], 20)
        return angle_deg, self.intercept[row] + self.gradient[row] * np.sin(np.radians(angle_deg)) ** 2

    def verdict(self, row: int) -> str:
        """It gives no number where a flag has taken the meaning from it."""
        doubts = [HORIZON_FLAG_MEANINGS[flag] for flag in HorizonFlag(int(self.flags[row]))]
        if not self.is_usable[row]:
            return f"Unclear. {doubts[0]}"
        if self.finding[row] == Finding.POSSIBLE_GAS:
            cause = "far softer" if self.intercept[row] < GAS_INTERCEPT else "far slower"
            meaning = f"The ground below is {cause}. Peat can look the same."
        elif self.finding[row] == Finding.UNCLEAR:
            meaning = "The interval allows both gas and ground without it."
        elif self.intercept[row] < 0:
            meaning = "The ground below is a little softer, as clay under sand is."
        else:
            meaning = "The ground below is harder. Gas above the horizon would not show here."
        numbers = (
            f"Rpp at 0° is {self.intercept[row]:+z.3f} ({self.low95[row]:z.3f} to {self.high95[row]:z.3f}), "
            f"gradient {self.gradient[row]:+z.2f} ± {_Z95 * self.gradient_sd[row]:.2f}."
        )
        return " ".join([f"{self.finding[row].capitalize()}.", meaning, numbers.replace("-", "−"), *doubts])


class _Row(NamedTuple):
    intercept: float
    low95: float
    high95: float
    gradient: float
    gradient_sd: float
    fitted_deg: float
    phase_rad: float
    flags: int


def screen(
    line: Line, sections: Sections, result: LineResult, horizon: Horizon, monitor: Monitor = SILENT
) -> Screening:
    """Raises `InputError` if the line has no scale, or the horizon too few traces."""
    scene, step = sections.scene, sections.flow.first(AngleGathers) or AngleGathers()
    time_s, calibration = track(horizon, sections, monitor) - sections.stack.delay_s, result.calibration
    if np.isnan(time_s).all():
        raise InputError("The stack has nothing at this horizon's marks. Mark a reflector that it shows.")
    echoes = measure_echoes(line, scene, sections.flow, result, time_s, horizon.q, monitor)
    order, reach = np.argsort(echoes.bin_index, kind="stable"), step.pooled_bins // 2
    sorted_bins, scale_sd = echoes.bin_index[order], float(np.hypot(_SHARED_ERROR, calibration.scale_sd))
    bins, points, found = [], [], []
    for index in np.flatnonzero(np.isfinite(time_s)):
        monitor.report("Pooling the horizon", index / len(time_s))
        rows = order[slice(*np.searchsorted(sorted_bins, (index - reach, index + reach + 1)))]
        classes = np.unique(np.round(echoes.angle_deg[rows] / step.step_deg), return_inverse=True)[1]
        if len(rows) >= _FEWEST_TRACES and classes.max() >= 3:
            own, numbers = _pooled(echoes, rows, classes, scene.period_s, horizon.q, scale_sd)
            bins.append(index)
            points.append(np.vstack([np.full(own.shape[1], index + 1), own]))
            found.append(numbers)
    if not bins:
        raise InputError(
            "No bin has four classes of angle on this horizon. Mark it where the line has its full fold, or in the "
            "flow's angle gathers pool more bins, raise the largest angle or lower the step."
        )
    cdp, angle_deg, rpp, sd = np.hstack(points)
    at, columns = np.array(bins), dict(zip(_Row._fields, map(np.array, zip(*found, strict=True)), strict=True))
    columns["flags"] |= int(HorizonFlag.ON_MULTIPLE) * _is_on_multiple(scene, at, time_s[at])
    columns["flags"] |= int(HorizonFlag.BELOW_MULTIPLE) * (time_s[at] > 2 * scene.seabed_s[at] + scene.reach_s)
    columns["flags"] |= int(HorizonFlag.DOUBTFUL_SCALE) * calibration.has_conflict
    curves, upper = from_points(cdp.astype(int), angle_deg, rpp, sd), _upper(scene, result, at, time_s[at])
    return Screening(horizon, curves, time_s[at], upper=upper, **columns)


def _pooled(
    echoes: Echoes, rows: Array, classes: Array, period_s: float, q: float, scale_sd: float
) -> tuple[Array, _Row]:
    """One bin's points, as angle, Rpp and error, and its numbers."""
    angle_deg = echoes.angle_deg[rows]
    rpp, phase_rad, flags = _aligned(echoes, rows, period_s)
    near = angle_deg <= max(_NEAR_DEG, np.median(angle_deg), np.sort(angle_deg)[_FEWEST_TRACES - 1])
    # An error of 1/Q scales the echo by π, and turns it by 2 rad, for each cycle in the ground.
    loss_sd = float(echoes.cycles[rows][near].mean()) * max(_Q_ERROR / q, _LEAST_LOSS_ERROR)
    share = float(np.hypot(scale_sd, np.pi * loss_sd))
    if abs(phase_rad) > min(_TURNED_RAD, np.pi / 2 - 2 * loss_sd):
        flags |= HorizonFlag.TURNED
    if angle_deg.min() > _FARTHEST_START_DEG or np.ptp(angle_deg) < _LEAST_SPAN_DEG:
        flags |= HorizonFlag.NARROW_ANGLES
    (a, b), (a_sd, b_sd) = _line_through(np.sin(np.radians(angle_deg[near])) ** 2, rpp[near])
    # A factor cannot change the sign, so the interval is lopsided.
    ends = np.outer([a - _Z95 * a_sd, a + _Z95 * a_sd], np.exp([-_Z95 * share, _Z95 * share]))
    ends = np.clip(ends, min(a, -1), max(a, 1))
    b_sd = float(np.linalg.norm([b_sd, share * b, _TREND_ERROR * a]))
    numbers = _Row(a, ends.min(), ends.max(), b, b_sd, angle_deg[near].max(), phase_rad, int(flags))
    return _by_class(classes, angle_deg, rpp, share), numbers


def _aligned(echoes: Echoes, rows: Array, period_s: float) -> tuple[Array, float, HorizonFlag]:
    """Each trace's Rpp, the pulse's rotation, and doubts. One shift and one residual moveout serve all the traces."""
    scales, lag_s = echoes.rpp[rows], echoes.lag_s[0]
    middle, a_period = len(lag_s) // 2, round(period_s / (lag_s[1] - lag_s[0]))
    bend = (echoes.offset_m[rows] / echoes.offset_m[rows].max()) ** 2
    shifts = np.arange(-(a_period // 2), a_period // 2 + 1)
    moveouts = np.arange(-a_period, a_period + 1)
    index = middle + shifts[:, None, None] + np.round(moveouts[:, None] * bend).astype(int)
    trials = scales[np.arange(len(rows)), np.clip(index, 0, len(lag_s) - 1)]
    # Rpp may change its sign with angle, so the trials are judged by a straight line's share and not by their mean.
    trend = np.linalg.qr(np.column_stack([np.ones(len(rows)), bend]))[0]
    power = (np.abs(np.einsum("smt,tk->smk", trials, trend)) ** 2).sum(axis=2)
    shift, moveout = np.unravel_index(power.argmax(), power.shape)
    best = trials[shift, moveout]
    phase_rad = 0.5 * float(np.angle(((best @ trend) ** 2).sum()))
    noise = ((np.abs(best) ** 2).sum() - power.max()) / (2 * (len(rows) - 2))
    is_faint = power.max() < max(2 * _CLEAR_SDS**2 * noise, len(rows) * _FAINTEST_RPP**2)
    flags = HorizonFlag.FAINT if is_faint else HorizonFlag(0)
    if moveout in (0, len(moveouts) - 1):
        flags |= HorizonFlag.NOT_FLAT
    return (best * np.exp(-1j * phase_rad)).real, phase_rad, flags


def _by_class(classes: Array, angle_deg: Array, rpp: Array, share: float) -> Array:
    """Angle, Rpp and its error."""
    count, sines = np.bincount(classes), np.sin(np.radians(angle_deg)) ** 2
    noise = np.std(rpp - np.polyval(np.polyfit(sines, rpp, 2), sines), ddof=3)
    mean_deg, mean = (np.bincount(classes, one) / count for one in (angle_deg, rpp))
    shared = share * np.sqrt((mean**2).sum())  # so that the mean of all the points is off by that share
    return np.array([mean_deg, mean, np.hypot(noise / np.sqrt(count), shared)])


def _line_through(x: Array, y: Array) -> tuple[Array, Array]:
    """Intercept and slope, and their errors from the scatter."""
    kernel = np.column_stack([np.ones(len(x)), x])
    inverse = np.linalg.pinv(kernel)
    found = inverse @ y
    return found, np.std(y - kernel @ found, ddof=2) * np.linalg.norm(inverse, axis=1)


def multiple_times_s(scene: Scene, last_s: float) -> Array:
    """(orders, bins): the seabed's multiples at zero offset, as far as any comes before this time."""
    orders = np.arange(2, max(int(last_s / max(scene.seabed_s.min(), scene.period_s)), 2) + 1)
    return np.outer(orders, scene.seabed_s)


def _is_on_multiple(scene: Scene, bins: Array, time_s: Array) -> Array:
    away_s = np.abs(multiple_times_s(scene, time_s.max() + scene.reach_s)[:, bins] - time_s)
    is_near: Array = (away_s < scene.reach_s).any(axis=0)
    return is_near


def _upper(scene: Scene, result: LineResult, bins: Array, time_s: Array) -> Array:
    profile = result.profile
    is_solved = profile.quality[bins] != "rejected"
    is_known = np.column_stack([is_solved & profile.vs_resolved[bins], is_solved])
    seabed = np.where(is_known, profile.value[bins, 1:3], _USUAL_UPPER)
    return np.column_stack([velocities_at(scene, bins, time_s)[1], seabed])
