"""A horizon's curves, ready for the methods of a buried interface, and a first screen of them for gas."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seabedava.arrays import Array
from seabedava.contrasts.curves import InterfaceCurves, from_points
from seabedava.contrasts.settings import UpperLayer
from seabedava.errors import InputError
from seabedava.formats.described_table import Legend, export_table
from seabedava.imaging.horizon_amplitudes import CORRECTED, NOT_CORRECTED, Echoes, measure_echoes, velocities_at
from seabedava.imaging.horizons import track
from seabedava.imaging.sections import Sections
from seabedava.pipeline import LineResult
from seabedava.processing.angle_gathers import AngleGathers
from seabedava.progress import SILENT, Monitor
from seabedava.project import Horizon
from seabedava.survey.line import Line

_SHARED_ERROR = 0.12  # one sigma, relative: an allowance for what is not corrected, which no pooling averages out
_Q_ERROR = 0.5
GAS_INTERCEPT = -0.15  # clay under sand gives about this; a trace of gas gives more
_FEWEST_TRACES = 6
_NEAR_DEG = 30.0
_TURNED_RAD = np.radians(50)
_USUAL_UPPER = 200.0, 1800.0  # Vs and density, where the seabed has none

CURVE_LEGEND = Legend(
    {
        "cdp": "The midpoint bin's number, from 1.",
        "angle_deg": "Of incidence at the horizon, from the velocities.",
        "rpp": "The reflection coefficient, with the corrections that are listed here.",
        "rpp_sd": "Its scatter, widened so that a whole curve is no surer than what is not corrected allows.",
    },
    {},
    lambda name: 2 if name == "angle_deg" else 5,
)


@dataclass(frozen=True)
class Screening:
    """Each array has a row for each row of the curves. Errors are one sigma."""

    horizon: Horizon
    curves: InterfaceCurves
    time_s: Array
    intercept: Array  # A and B of R = A + B sin² θ, within 30° or else on the nearer half of the traces
    intercept_sd: Array
    gradient: Array
    gradient_sd: Array
    phase_rad: Array  # the pulse's rotation, apart from its sign
    upper: Array  # (cdps, 3): Vp by Dix, and the seabed's own Vs and density in want of better

    @property
    def may_be_gas(self) -> Array:
        """The intercept is strongly negative. A screen must rather raise a false alarm than miss one."""
        found: Array = self.intercept < GAS_INTERCEPT
        return found

    def row_of(self, cdp: int) -> int | None:
        return int(rows[0]) if (rows := np.flatnonzero(self.curves.cdp == cdp)).size else None

    def upper_layer(self, row: int) -> UpperLayer:
        vp_m_s, vs_m_s, density_kg_m3 = self.upper[row].round()
        vp_m_s = np.clip(vp_m_s, 100, 9000)
        return UpperLayer(vp_m_s=vp_m_s, vs_m_s=np.clip(vs_m_s, 5, 0.6 * vp_m_s), density_kg_m3=density_kg_m3)

    def verdict(self, row: int) -> str:
        intercept, reach = float(self.intercept[row]), 1.96 * float(self.intercept_sd[row])
        if abs(self.phase_rad[row]) > _TURNED_RAD:
            meaning = "The pulse is turned, as by a bed thinner than it, so even the sign is in doubt."
            meaning += " It is strong enough for a thin bed with gas." * (abs(intercept) > -GAS_INTERCEPT / 2)
        elif self.may_be_gas[row]:
            meaning = "The ground below is far softer: possible gas. Peat or very soft clay can look the same."
        elif abs(intercept) < reach:
            meaning = "That is too uncertain to screen for gas."
        elif intercept < 0:
            meaning = "The ground below is softer, as clay under sand is. A thin bed with gas is not ruled out."
        else:
            meaning = "The ground below is harder, which is no sign of gas at this reflector."
        return f"Rpp at zero angle is {intercept:+.3f} ± {reach:.3f}. {meaning}"


def screen(
    line: Line, sections: Sections, result: LineResult, horizon: Horizon, monitor: Monitor = SILENT
) -> Screening:
    """Raises `InputError` if the line has no scale, or the horizon too few traces."""
    scene, step = sections.scene, sections.flow.first(AngleGathers) or AngleGathers()
    time_s = track(horizon, sections)
    echoes = measure_echoes(line, scene, sections.flow, result, time_s, horizon.q, monitor)
    order, reach = np.argsort(echoes.bin_index, kind="stable"), step.pooled_bins // 2
    bins, points, numbers = [], [], []
    for index in np.flatnonzero(np.isfinite(time_s)):
        monitor.report("Pooling the horizon", index / len(time_s))
        rows = order[slice(*np.searchsorted(echoes.bin_index[order], (index - reach, index + reach + 1)))]
        angle_deg = echoes.angle_deg[rows]
        classes = np.unique(np.round(angle_deg / step.step_deg), return_inverse=True)[1]
        if len(rows) >= _FEWEST_TRACES and classes.max() >= 3:
            rpp, phase_rad = _aligned(echoes, rows, scene.period_s)
            loss = np.pi * (time_s[index] - scene.seabed_s[index]) / (scene.period_s * horizon.q)
            share = float(np.hypot(_SHARED_ERROR, _Q_ERROR * loss))
            bins.append(index)
            points.append(np.vstack([np.full(classes.max() + 1, index + 1), _by_class(classes, angle_deg, rpp, share)]))
            numbers.append((*_intercept_and_gradient(angle_deg, rpp, share), phase_rad))
    if not bins:
        raise InputError(
            "No bin has enough angles on this horizon. Mark it where the line has its full fold, or pool more bins "
            "in the flow's angle gathers."
        )
    cdp, angle_deg, rpp, sd = np.hstack(points)
    known = np.where(result.profile.quality[bins, None] != "rejected", result.profile.value[bins, 1:3], _USUAL_UPPER)
    upper = np.column_stack([velocities_at(scene, np.array(bins), time_s[bins])[1], known])
    curves, (a, a_sd, b, b_sd, turn_rad) = from_points(cdp.astype(int), angle_deg, rpp, sd), np.transpose(numbers)
    return Screening(horizon, curves, time_s[bins], a, a_sd, b, b_sd, turn_rad, upper)


def _aligned(echoes: Echoes, rows: Array, period_s: float) -> tuple[Array, float]:
    """Each trace's Rpp, and the pulse's rotation. One shift and one residual moveout serve all the traces."""
    scales, lag_s = echoes.rpp[rows], echoes.lag_s[0]
    middle, a_period = len(lag_s) // 2, round(period_s / (lag_s[1] - lag_s[0]))
    bend = (echoes.offset_m[rows] / echoes.offset_m[rows].max()) ** 2
    shifts = np.arange(-(a_period // 2), a_period // 2 + 1)
    index = middle + shifts[:, None, None] + np.round(shifts[:, None] * bend).astype(int)
    trials = scales[np.arange(len(rows)), np.clip(index, 0, len(lag_s) - 1)]
    # Rpp may change its sign with angle, so the trials are judged by a straight line's share and not by their mean.
    trend = np.linalg.qr(np.column_stack([np.ones(len(rows)), bend]))[0]
    shift, moveout = np.unravel_index((np.abs(trials @ trend) ** 2).sum(axis=2).argmax(), trials.shape[:2])
    best = trials[shift, moveout]
    phase_rad = 0.5 * float(np.angle(((best @ trend) ** 2).sum()))
    return (best * np.exp(-1j * phase_rad)).real, phase_rad


def _by_class(classes: Array, angle_deg: Array, rpp: Array, share: float) -> Array:
    """Angle, Rpp and its error."""
    count, sines = np.bincount(classes), np.sin(np.radians(angle_deg)) ** 2
    noise = np.std(rpp - np.polyval(np.polyfit(sines, rpp, 2), sines), ddof=3)
    mean_deg, mean = (np.bincount(classes, one) / count for one in (angle_deg, rpp))
    shared = share * np.sqrt((mean**2).sum())  # so that the mean of all the points is off by that share
    return np.array([mean_deg, mean, np.hypot(noise / np.sqrt(count), shared)])


def _intercept_and_gradient(angle_deg: Array, rpp: Array, share: float) -> tuple[float, float, float, float]:
    near = angle_deg <= max(_NEAR_DEG, np.median(angle_deg), np.sort(angle_deg)[_FEWEST_TRACES - 1])
    kernel = np.column_stack([np.ones(near.sum()), np.sin(np.radians(angle_deg[near])) ** 2])
    inverse = np.linalg.pinv(kernel)
    found = inverse @ rpp[near]
    sd = np.std(rpp[near] - kernel @ found, ddof=2) * np.linalg.norm(inverse, axis=1)
    sd = np.hypot(sd, share * np.array([found[0], np.hypot(found[1], 3 * found[0])]))
    return found[0], sd[0], found[1], sd[1]


def write_curves(path: Path, screening: Screening, origin: Mapping[str, object]) -> None:
    """As `seabedava contrasts` reads them."""
    curves = screening.curves
    cdp = np.broadcast_to(curves.cdp[:, None], curves.amplitude.shape)
    grids = {"cdp": cdp, "angle_deg": curves.angle_deg, "rpp": curves.amplitude, "rpp_sd": curves.sd}
    about = {
        **origin,
        "horizon": screening.horizon.model_dump(mode="json"),
        "corrected": CORRECTED,
        "not_corrected": NOT_CORRECTED,
    }
    export_table(path, {name: grid[curves.present] for name, grid in grids.items()}, CURVE_LEGEND, about)
