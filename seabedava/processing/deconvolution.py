"""Predictive deconvolution of the water layer's multiples, along each channel."""

from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import ConfigDict, Field
from scipy import fft

from seabedava.arrays import Array, take
from seabedava.processing.resampling import at_positions
from seabedava.processing.step import Gather, SceneStep
from seabedava.survey.line import Line

_OPERATOR_PERIODS = 2.0
_MOST_TAPS = 301
_MATCHED_PERIODS = 6  # the stretch over which the prediction's size is matched to the data
_MOST_GAIN = 2.0  # a peg-leg comes by two paths


class Deconvolution(SceneStep):
    """Each trace, from the seabed on, predicts itself one bounce in the water later, and the prediction is taken off.

    A Wiener operator is designed where the seabed's own multiple lies, on neighbouring shots of one channel. It holds
    the primary's wide angle, so the times from the second multiple on get their own. Peg-legs come by two paths, so
    the prediction's size is matched to the data.
    """

    model_config = ConfigDict(title="Predictive deconvolution")
    purpose = "Weakens the seabed's multiples, with a gap that follows the water depth."

    kind: Literal["deconvolution"] = "deconvolution"
    gap_ms: float | None = Field(
        default=None,
        gt=0,
        le=20_000,
        title="Gap",
        description="A fixed lag before the operator. If unset, it follows the water depth and the offset.",
    )
    operator_ms: float | None = Field(
        default=None,
        gt=0,
        le=20_000,
        title="Operator",
        description="Its length; if unset, two periods of the pulse. A long one also takes out reflectors.",
    )
    whitening_percent: float = Field(
        default=0.1, ge=0.001, le=50, title="Whitening", description="White noise, against the trace's energy."
    )
    pooled_shots: int = Field(
        default=5, ge=1, le=51, title="Pooled shots", description="Neighbours on a channel that share in the design."
    )

    @property
    def reach_shots(self) -> int:
        return 2 * (self.pooled_shots // 2)  # it pools twice

    def check(self, line: Line) -> None:
        interval_ms = 1000 * line.sample_interval_s
        length_ms, parts = line.sample_count * interval_ms, {"gap_ms": self.gap_ms, "operator_ms": self.operator_ms}
        for name, value_ms in (*parts.items(), (" plus ".join(parts), sum(one or 0 for one in parts.values()))):
            if value_ms is not None and value_ms >= length_ms:
                raise self._unsuited(
                    line, f"{name} is {value_ms:g}, but the traces are {length_ms:g} ms long. Shorten or unset it."
                )
        if self.operator_ms is not None and self.operator_ms > _MOST_TAPS * interval_ms:
            raise self._unsuited(
                line,
                f"operator_ms is {self.operator_ms:g}, which is over {_MOST_TAPS} samples. Keep it within "
                f"{_MOST_TAPS * interval_ms:g} ms, or unset it.",
            )

    def apply(self, gather: Gather) -> Gather:
        samples = gather.samples.copy()
        for channel in np.unique(gather.channel):
            rows = np.flatnonzero(gather.channel == channel)
            own = take(gather, rows)
            samples[rows] -= self._predicted(own) * (own.samples != 0)  # what is muted stays so
        return replace(gather, samples=samples)

    def _predicted(self, gather: Gather) -> Array:
        """The multiples of one channel."""
        scene, interval_s = gather.needed_scene, gather.sample_interval_s
        samples = np.where(np.isfinite(gather.samples).all(axis=1, keepdims=True), gather.samples, np.float32(0))
        operator_s = self.operator_ms / 1000 if self.operator_ms else _OPERATOR_PERIODS * scene.period_s
        half = int(np.clip(round(operator_s / interval_s / 2), 1, _MOST_TAPS // 2))
        time_s = (gather.time_s - gather.delay_s).astype(np.float32)
        level_s = (gather.offset_m / gather.water_velocity_m_s).astype(np.float32)[:, None]
        depth_s = scene.seabed_at(gather.cdp).astype(np.float32)[:, None]
        primary_s, multiple_s = np.hypot(level_s, depth_s), np.hypot(level_s, 2 * depth_s)
        if self.gap_ms is None:
            origin_s = _one_bounce_before_s(time_s, level_s, depth_s, primary_s, multiple_s)
        else:
            origin_s = time_s - np.float32(self.gap_ms / 1000 + half * interval_s)
        # The direct wave predicts nothing, and the primary is never touched.
        source = samples * _rising(time_s - primary_s + 1.5 * scene.reach_s, 0.5 * scene.reach_s)
        untouched = _rising(time_s - primary_s - scene.reach_s, 0.5 * scene.reach_s)
        echo = at_positions(source, (origin_s - time_s[:, :1]) / np.float32(interval_s))
        wanted, reach = samples * untouched, int(scene.reach_s / interval_s) + half

        def designed_at(arrival_s: Array) -> Array:
            centre = np.round((arrival_s - time_s[:, :1])[:, 0] / interval_s).astype(int)
            return self._taps(wanted, echo, centre, reach, half)

        second_s = np.hypot(level_s, 3 * depth_s)
        is_later = _rising(time_s - second_s + 1.5 * scene.reach_s, 0.5 * scene.reach_s)
        is_later *= second_s + scene.reach_s < time_s[:, -1:]
        first, later = _convolved(echo, np.array([designed_at(multiple_s), designed_at(second_s)]))
        predicted = (first + (later - first) * is_later) * untouched
        matched: Array = predicted * self._gain(samples, predicted, int(_MATCHED_PERIODS * scene.period_s / interval_s))
        return matched

    def _taps(self, samples: Array, echo: Array, centre: Array, reach: int, half: int) -> Array:
        """Least squares over the window about `centre`, for lags from −half to half."""
        index = centre[:, None] + np.arange(-reach - half, reach + half + 1)
        inside = (index >= 0) & (index < samples.shape[1])
        wanted, known = (np.take_along_axis(one, index * inside, 1).astype(float) * inside for one in (samples, echo))
        size = np.linalg.norm(np.hstack([known, wanted]), axis=1, keepdims=True) + 1e-300  # no trace outweighs its pool
        lagged = sliding_window_view(known / size, 2 * half + 1, axis=1)[:, :, ::-1] * inside[:, half:-half, None]
        normal = self._pooled(lagged.transpose(0, 2, 1) @ lagged)
        right = self._pooled(lagged.transpose(0, 2, 1) @ (wanted / size)[:, half:-half, None])
        damping = self.whitening_percent / 100 * normal[:, half, half] + 1e-9
        taps: Array = np.linalg.solve(normal + damping[:, None, None] * np.eye(2 * half + 1), right)[..., 0]
        return taps.astype(np.float32)

    def _gain(self, samples: Array, predicted: Array, width: int) -> Array:
        """The least-squares size of the prediction in overlapping windows, so that taking it off adds no energy."""
        count, step = samples.shape[1], max(width // 2, 1)
        starts, size = np.arange(0, count, step), np.abs(samples).max(axis=1, keepdims=True) + np.float32(1e-30)
        scaled = predicted / size
        sums = (np.add.reduceat(scaled * other, starts, axis=1).astype(float) for other in (samples / size, scaled))
        none = np.zeros((len(samples), 1))
        shared, own = (self._pooled(np.hstack([none, one]) + np.hstack([one, none])) for one in sums)
        gain = np.clip(shared / (own + 1e-30), 0, _MOST_GAIN).astype(np.float32)
        between: Array = gain[:, :-1, None] + np.diff(gain)[:, :, None] * (np.arange(step) / step).astype(np.float32)
        return between.reshape(len(samples), -1)[:, :count]

    def _pooled(self, values: Array) -> Array:
        total = values.copy()
        for apart in range(1, self.pooled_shots // 2 + 1):
            total[apart:] += values[:-apart]
            total[:-apart] += values[apart:]
        return total


def _one_bounce_before_s(time_s: Array, level_s: Array, depth_s: Array, primary_s: Array, multiple_s: Array) -> Array:
    """With the water's moveout removed, every bounce takes the same time. The first multiple is only shifted."""
    vertical_s = np.sqrt(np.maximum(time_s**2 - level_s**2, 0))
    later_s = np.sqrt((vertical_s - depth_s) ** 2 + level_s**2)
    return np.asarray(np.where(time_s > multiple_s, later_s, time_s - multiple_s + primary_s))


def _rising(since_s: Array, taper_s: float) -> Array:
    share: Array = np.clip(since_s / np.float32(taper_s), 0, 1)
    return share


def _convolved(samples: Array, taps: Array) -> Array:
    count, half = samples.shape[1], taps.shape[-1] // 2
    length = fft.next_fast_len(count + 2 * half, real=True)
    whole: Array = fft.irfft(fft.rfft(samples, length) * fft.rfft(taps, length), length)
    return whole[..., half : half + count]
