"""Velocity analysis: its settings, and the semblance of a gather."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import fft

from seabedava.arrays import Array
from seabedava.processing.step import Branch, Gather
from seabedava.processing.velocities import FASTEST_M_S, SLOWEST_M_S
from seabedava.survey.line import Line

USUAL_INTERVAL_BINS = 40
_TIMES_A_PERIOD = 4
_LOOKS_A_PERIOD = 32  # on a grid this fine the nearest sample will do
_TRIALS = 100
_FEWEST_TRACES = 4


class VelocityAnalysis(Branch):
    purpose = "Picks RMS velocities by semblance, unless the line has its own. The Velocity panel edits them."

    kind: Literal["velocity_analysis"] = "velocity_analysis"
    interval_m: float | None = Field(
        default=None,
        gt=0,
        le=1e6,
        title="Interval",
        description=f"Between the places that are analysed; {USUAL_INTERVAL_BINS} bins if unset.",
    )
    pooled_bins: int = Field(
        default=3, ge=1, le=51, title="Pooled bins", description="Neighbouring midpoints that make one gather."
    )
    min_velocity_m_s: float = Field(
        default=1300.0, ge=SLOWEST_M_S, le=FASTEST_M_S, title="Slowest", description="Of the RMS velocities tried."
    )
    max_velocity_m_s: float = Field(
        default=3200.0, ge=SLOWEST_M_S, le=FASTEST_M_S, title="Fastest", description="Of the RMS velocities tried."
    )
    stretch_percent: float = Field(
        default=25.0,
        ge=5,
        le=200,
        title="Stretch mute",
        description="Wider angles are left out, as their moveout is no hyperbola and reads too fast.",
    )

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if self.max_velocity_m_s < 1.05 * self.min_velocity_m_s:
            raise ValueError("max_velocity_m_s must be at least 5 % above min_velocity_m_s")
        return self

    def check(self, line: Line) -> None:
        if self.max_velocity_m_s <= (water_m_s := line.survey.water.velocity_m_s):
            raise self._unsuited(
                line, f"max_velocity_m_s is {self.max_velocity_m_s:g}, and the water's is {water_m_s:g}. Raise it."
            )

    def semblance(self, pool: Gather) -> "Semblance":
        scene, traces = pool.needed_scene, AnalyticTraces.of(pool, self.stretch_percent)
        last_s = scene.first_s + scene.sample_count * pool.sample_interval_s
        time_s = np.arange(scene.first_s, last_s, scene.period_s / _TIMES_A_PERIOD)
        velocity_m_s = np.geomspace(self.min_velocity_m_s, self.max_velocity_m_s, _TRIALS)
        power, energy, count = np.stack([traces.sums(time_s, np.array(one)) for one in velocity_m_s], axis=1)
        smooth_power, smooth_energy = (_smoothed(one) for one in (power, energy * count))
        coherence = np.where(count >= _FEWEST_TRACES, smooth_power / (smooth_energy + 1e-300), 0)
        return Semblance(time_s, velocity_m_s, coherence, np.sqrt(power) / np.maximum(count, 1), count, traces)


def _smoothed(values: Array) -> Array:
    padded = np.pad(values, ((0, 0), (1, 1)))
    smooth: Array = padded[:, :-2] + padded[:, 2:] + values
    return smooth


@dataclass(frozen=True)
class AnalyticTraces:
    """The live traces with their Hilbert transforms, so that a reflection has one peak and not one for each lobe."""

    samples: Array  # with a zero at each end
    first_s: Array
    step_s: float
    offset_m: Array
    stretch: float

    @classmethod
    def of(cls, pool: Gather, stretch_percent: float) -> Self:
        live = pool.samples.any(axis=1) & np.isfinite(pool.samples).all(axis=1)
        count = pool.samples.shape[1]
        finer = int(np.ceil(_LOOKS_A_PERIOD * pool.sample_interval_s / pool.needed_scene.period_s))
        length = fft.next_fast_len(count + count // 8)
        scaled = pool.samples[live] / np.abs(pool.samples[live]).max(initial=1e-30)
        samples = np.pad(fft.ifft(fft.rfft(scaled, length), finer * length)[:, : finer * count], ((0, 0), (1, 1)))
        step_s, first_s = pool.sample_interval_s / finer, pool.first_sample_s[live] - pool.delay_s
        return cls(samples, first_s - step_s, step_s, pool.offset_m[live], 1 + stretch_percent / 100)

    def sums(self, vertical_s: Array, velocity_m_s: Array, mute_like: tuple[float, float] | None = None) -> Array:
        """|Σa|², Σ|a|² and the count along the hyperbolas of these times and velocities, which broadcast.

        `mute_like` is a time and a velocity whose stretch mute they all get, so that they compare the same traces.
        """
        vertical_s, velocity_m_s = (one.astype(np.float32) for one in np.broadcast_arrays(vertical_s, velocity_m_s))
        offset_m, length = self.offset_m.astype(np.float32)[:, None], self.samples.shape[1]
        time_s = np.sqrt(vertical_s**2 + (offset_m / velocity_m_s) ** 2)
        index = ((time_s - self.first_s.astype(np.float32)[:, None]) / np.float32(self.step_s) + 0.5).astype(np.intp)
        farthest_m = np.prod(mute_like) if mute_like else vertical_s * velocity_m_s
        is_live = (offset_m <= farthest_m * np.sqrt(self.stretch**2 - 1)) & (index > 0) & (index < length - 1)
        values = self.samples.take(index * is_live + length * np.arange(len(offset_m))[:, None])
        energy = (values.real**2 + values.imag**2).sum(axis=0)
        return np.array([np.abs(values.sum(axis=0)) ** 2, energy, is_live.sum(axis=0)], float)


@dataclass(frozen=True)
class Semblance:
    """The arrays are (velocities, times). Velocities are evenly spaced in their logarithm."""

    time_s: Array
    velocity_m_s: Array
    coherence: Array  # from 0 to 1
    strength: Array  # the envelope of the stack
    count: Array
    traces: AnalyticTraces
