"""The numbers behind the velocity panel: one place's semblance and gathers, changes to its picks, and the field."""

from dataclasses import dataclass, replace

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.imaging.sections import analysis_of
from seabedava.imaging.traces import Traces
from seabedava.processing.alignment import Aligned, align
from seabedava.processing.angle_gathers import AngleGathers
from seabedava.processing.flow import Flow
from seabedava.processing.migration import Migration
from seabedava.processing.nmo import Nmo, flattened
from seabedava.processing.scene import Scene
from seabedava.processing.spreading import Spreading
from seabedava.processing.stack import Stack
from seabedava.processing.step import Gather
from seabedava.processing.velocities import Velocities, VelocityFunction, fault_of
from seabedava.settings import changed
from seabedava.survey.line import Line

PICK_ERROR = 0.01  # of an RMS velocity, to show how much Dix's formula makes of it
_USUAL_INTERVALS_M_S = 1000.0, 5500.0
_SEMBLANCE_COLUMNS = 300
_FIELD_CELLS = 600, 240


@dataclass(frozen=True)
class Midpoint:
    """The pooled traces of one place, which do not change as its picks do."""

    cdp: int
    scene: Scene
    pool: Gather  # as the analysis gets it, without the pulse's delay, and with a gain for the eye
    coherence: Array  # (times, velocities), on even axes
    times_ms: tuple[float, float]  # this and the next are the outer edges of its cells
    velocities_m_s: tuple[float, float]

    @property
    def time_s(self) -> Array:
        return self.scene.time_s(self.pool.sample_interval_s)

    def rms_m_s(self, velocities: Velocities) -> Array:
        here: Array = velocities.rms_m_s(np.array([self.cdp]), self.time_s)[0]
        return here

    def recorded(self) -> Aligned:
        return align(self.pool)

    def after_nmo(self, velocities: Velocities, flow: Flow) -> Aligned:
        """By the velocities at the middle of the pool, with the stretch mute that the stack gets."""
        stretch_percent = (flow.first(Nmo) or Nmo()).stretch_percent
        return Aligned(flattened(self.pool, self.time_s, self.rms_m_s(velocities), stretch_percent), self.scene.first_s)

    def moveouts_ms(self, function: VelocityFunction) -> Array:
        """(picks, traces)."""
        lag_ms = 1000 * self.pool.offset_m / np.array(function.velocities_m_s)[:, None]
        return np.asarray(np.hypot(np.array(function.times_ms)[:, None], lag_ms))

    def multiples(self) -> tuple[Array, Array]:
        """The times in ms and the velocities at which the seabed's multiples have their semblance."""
        times_ms = 1000 * self.scene.seabed_s[self.cdp - 1] * np.arange(2, 7)
        times_ms = times_ms[times_ms < self.times_ms[1]]
        return times_ms, np.full(len(times_ms), self.pool.water_velocity_m_s)


def steps_seen(flow: Flow, with_angles: bool) -> Flow:
    """The steps on which a place's traces and semblance depend."""
    ahead, analysis = analysis_of(flow)
    steps = (*ahead.steps, analysis)
    if with_angles:
        steps += (*_ahead_of_angles(flow).steps, flow.first(AngleGathers) or AngleGathers())
    return changed(flow, steps=steps)


def _ahead_of_angles(flow: Flow) -> Flow:
    return flow.split(AngleGathers, Nmo, Stack, Migration)[0]


def read_midpoint(line: Line, plain: Scene, flow: Flow, bin_index: int) -> Midpoint | None:
    """From the scene with the water's velocity, as for the automatic picks. None if no trace there is live."""
    ahead, analysis = analysis_of(flow)
    pool = Traces(line, plain).pool(ahead, bin_index, analysis.pooled_bins)
    if pool is None or not pool.samples.any():
        return None
    semblance = analysis.semblance(pool)
    edges_m_s = np.linspace(analysis.min_velocity_m_s, analysis.max_velocity_m_s, _SEMBLANCE_COLUMNS + 1)
    middles_m_s = (edges_m_s[1:] + edges_m_s[:-1]) / 2
    coherence = np.array([np.interp(middles_m_s, semblance.velocity_m_s, row) for row in semblance.coherence.T])
    half_s = (semblance.time_s[1] - semblance.time_s[0]) / 2
    shown = pool if ahead.first(Spreading) else Spreading().apply(pool)
    return Midpoint(
        int(line.geometry.bins.cdp[bin_index]),
        plain,
        replace(shown, first_sample_s=pool.first_sample_s - pool.delay_s, delay_s=0.0, kept_delay_s=0.0),
        coherence,
        (1000 * float(semblance.time_s[0] - half_s), 1000 * float(semblance.time_s[-1] + half_s)),
        (analysis.min_velocity_m_s, analysis.max_velocity_m_s),
    )


def read_angle_pool(line: Line, scene: Scene, flow: Flow, bin_index: int) -> Gather | None:
    """The traces as the flow's angle gathers get them."""
    step = flow.first(AngleGathers) or AngleGathers()
    return Traces(line, scene).pool(_ahead_of_angles(flow), bin_index, step.pooled_bins)


def by_angle(pool: Gather, velocities: Velocities, flow: Flow, cdp: int) -> tuple[Array, Aligned]:
    """The angles, and the gather that these velocities give."""
    step, scene = flow.first(AngleGathers) or AngleGathers(), replace(pool.needed_scene, velocities=velocities)
    return step.angles_deg, Aligned(step.by_angle(replace(pool, scene=scene), cdp), scene.first_s)


def picks_at(velocities: Velocities, cdp: int) -> VelocityFunction:
    """Its own, or else the field's velocities at the times of the nearest place's picks, as a start for editing."""
    nearest = min(velocities.functions, key=lambda one: abs(one.cdp - cdp))
    if nearest.cdp == cdp:
        return nearest
    times_ms, rms_m_s = list[float](), list[float]()
    field_m_s = velocities.rms_m_s(np.array([cdp]), np.array(nearest.times_ms) / 1000)[0].astype(float).round(1)
    for time_ms, velocity_m_s in zip(nearest.times_ms, field_m_s.tolist(), strict=True):
        if not fault_of([*times_ms, time_ms], [*rms_m_s, velocity_m_s]):
            times_ms.append(time_ms)
            rms_m_s.append(velocity_m_s)
    return VelocityFunction(cdp=cdp, times_ms=tuple(times_ms), velocities_m_s=tuple(rms_m_s))


def with_pick(
    function: VelocityFunction, time_ms: float, velocity_m_s: float, last_ms: float, instead_of: int | None = None
) -> VelocityFunction:
    """One more pick, or one in place of that index. Raises `InputError` if the picks cannot be so."""
    picks = [one for at, one in enumerate(_pairs(function)) if at != instead_of]
    if not np.isfinite([time_ms, velocity_m_s]).all():
        raise InputError("A pick needs a number for its time and one for its velocity.")
    if time_ms > last_ms and time_ms not in function.times_ms:
        raise InputError(f"A pick at {time_ms:g} ms lies beyond the record. Keep it within {last_ms:.0f} ms.")
    times_ms, rms_m_s = zip(*sorted([*picks, (time_ms, velocity_m_s)]), strict=True)
    if fault := fault_of(times_ms, rms_m_s):
        raise InputError(f"{fault[0].upper()}{fault[1:]}.")
    return VelocityFunction(cdp=function.cdp, times_ms=times_ms, velocities_m_s=rms_m_s)


def without_pick(velocities: Velocities, function: VelocityFunction, index: int) -> Velocities:
    """With its last pick a place goes too. Raises `InputError` if that would leave the line with none."""
    if not (picks := [one for at, one in enumerate(_pairs(function)) if at != index]):
        return without_place(velocities, function.cdp)
    times_ms, rms_m_s = zip(*picks, strict=True)
    return velocities.with_function(VelocityFunction(cdp=function.cdp, times_ms=times_ms, velocities_m_s=rms_m_s))


def without_place(velocities: Velocities, cdp: int) -> Velocities:
    """Raises `InputError` if it is the only one."""
    if not (left := velocities.without(cdp)).functions:
        raise InputError("These are the line's only picks, and it needs one. Move them, or pick another place first.")
    return left


def _pairs(function: VelocityFunction) -> list[tuple[float, float]]:
    return list(zip(function.times_ms, function.velocities_m_s, strict=True))


def interval_errors_m_s(function: VelocityFunction) -> Array:
    """What independent errors of `PICK_ERROR` in the picks above and below make of each interval velocity."""
    times_ms, rms_m_s = np.array(function.times_ms), np.array(function.velocities_m_s)
    moment = rms_m_s**2 * times_ms
    below_m_s = np.hypot(moment[1:], moment[:-1]) / (np.diff(times_ms) * function.intervals_m_s[1:])
    return np.asarray(PICK_ERROR * np.append(rms_m_s[0], below_m_s))


def doubt_about(function: VelocityFunction) -> str:
    """Of an interval velocity that is real, but that ground is unlikely to have. Empty if there is none."""
    intervals_m_s = function.intervals_m_s
    for at in np.flatnonzero(np.clip(intervals_m_s, *_USUAL_INTERVALS_M_S) != intervals_m_s):
        cause = (
            "only gas, or a pick on a multiple, gives so little" if intervals_m_s[at] < 1500 else "that is hard rock"
        )
        return (
            f"The interval velocity above {function.times_ms[at]:.1f} ms is {intervals_m_s[at]:.0f} m/s: {cause}. "
            "Check the picks at its top and base."
        )
    return ""


@dataclass(frozen=True)
class Field:
    """Velocities along the line, on a grid no finer than a screen. The arrays are (times, cdps)."""

    velocity_m_s: Array
    is_held: Array  # below a last pick or beyond the outer places, where a value is only carried on
    cdps: tuple[float, float]  # this and the next are the outer edges of its cells
    times_ms: tuple[float, float]

    @property
    def range_m_s(self) -> tuple[float, float]:
        low, high = 10 * np.floor(self.velocity_m_s.min() / 10), 10 * np.ceil(self.velocity_m_s.max() / 10)
        return float(low), float(max(high, low + 50))


def field_of(scene: Scene, interval_s: float, is_interval: bool) -> Field:
    velocities, count = scene.velocities, len(scene.seabed_s)
    first_s, last_s = scene.time_s(interval_s)[[0, -1]]
    cdp = _middles(0.5, count + 0.5, min(count, _FIELD_CELLS[0]))
    time_s = _middles(first_s, last_s, _FIELD_CELLS[1])
    values_m_s = (velocities.interval_m_s if is_interval else velocities.rms_m_s)(cdp, time_s).T
    places, ends_ms = np.array([(one.cdp, one.times_ms[-1]) for one in velocities.functions]).T
    before = np.maximum(np.searchsorted(places, cdp, "right") - 1, 0)
    after = np.minimum(np.searchsorted(places, cdp, "left"), len(places) - 1)
    is_below = 1000 * time_s[:, None] > np.minimum(ends_ms[before], ends_ms[after])
    is_beyond = (cdp < places[0]) | (cdp > places[-1])
    return Field(values_m_s, is_below | is_beyond, (0.5, count + 0.5), (1000 * first_s, 1000 * last_s))


def _middles(first: float, last: float, count: int) -> Array:
    return first + (np.arange(count) + 0.5) * (last - first) / count
