"""The frequencies at which the seabed is measured, found from the data."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from seabedava.arrays import Array
from seabedava.support.robust import median, spread_out
from seabedava.survey.line import Line, read_finite

_NEAR_CHANNELS = 7
_CLEAR_OF_NOISE = 4.5  # noise alone reaches about 3 times its median envelope somewhere in a trace


@dataclass(frozen=True)
class Band:
    low_hz: float
    high_hz: float
    period_s: float  # of the pulse; every window is measured in it

    def response(self, frequency_hz: Array) -> Array:
        """Zero-phase, and steep below, where swell noise can be a hundred times the signal."""
        rising = (frequency_hz / self.low_hz) ** 4
        response: Array = rising / (1 + rising) / (1 + (frequency_hz / self.high_hz) ** 10)
        return response


def edge_taper(length: int, edge: int) -> Array:
    from_end = np.minimum(np.arange(length), np.arange(length)[::-1])
    taper: Array = np.sin(0.5 * np.pi * np.minimum(from_end / edge, 1), dtype=np.float32) ** 2
    return taper


def envelopes(traces: Array, response: Array, length: int, keep: int | None = None) -> Array:
    """Of traces filtered by a response at the `length`-point FFT's frequencies, resampled to `keep` points."""
    # The straight line between the ends is taken out, or the step from swell to padding would ring.
    ramp = np.linspace(0, 1, traces.shape[1], dtype=np.float32)
    levelled = traces - traces[:, :1] * (1 - ramp) - traces[:, -1:] * ramp
    analytic: Array = fft.ifft(fft.rfft(levelled, length) * response.astype(np.float32), keep or length)
    return np.abs(analytic)


def find_band(traces: Array, interval_s: float) -> Band | None:
    """From near traces: the band in which their strongest arrival stands clear of the noise. None if nowhere."""
    traces = traces[spread_out(len(traces), 48)]
    samples = traces.shape[1]
    if samples < 32 or not len(traces):
        return None
    # Swell that is cut off at the ends of the record would pass for a low pulse.
    traces = (traces - traces.mean(axis=1, keepdims=True)) * edge_taper(samples, samples // 8)
    length = fft.next_fast_len(int(1.2 * samples), real=True)
    frequency_hz = fft.rfftfreq(length, interval_s)
    centres_hz = 0.4 / interval_s * 2 ** -np.arange(0, min(np.log2(samples / 10), 8), 0.25)[::-1]
    strength, clearance = np.empty((2, len(centres_hz)))
    for index, centre_hz in enumerate(centres_hz):
        response = np.exp(-0.5 * ((frequency_hz / centre_hz - 1) / 0.2) ** 2)
        keep = min(length, fft.next_fast_len(int(4 * centre_hz * length * interval_s) + 8))
        envelope = envelopes(traces, response, length, keep)[:, : keep * samples // length] * (keep / length)
        peak, noise = envelope.max(axis=1), np.quantile(envelope, 0.4, axis=1)
        strength[index] = np.median(peak) / centre_hz
        clearance[index] = median(peak / np.maximum(noise, 1e-3 * peak + 1e-30))
    if clearance.max() < _CLEAR_OF_NOISE:
        return None
    signal = np.where(clearance >= max(_CLEAR_OF_NOISE, min(0.2 * clearance.max(), 12)), strength, 0)
    weight = (signal / signal.max()) ** 2 * centres_hz
    centre_hz = float((weight * centres_hz).sum() / weight.sum())
    low_hz = np.clip(centres_hz[signal > 0].min(), centre_hz / 3, centre_hz / 1.6)
    high_hz = np.clip(centres_hz[signal > 0.12 * signal.max()].max(), 1.6 * centre_hz, 2.6 * centre_hz)
    return Band(float(low_hz), float(min(high_hz, 0.42 / interval_s)), 1 / centre_hz)


def sample_of_near_traces(line: Line) -> Array:
    """Live near traces from all along the line, each scaled to a peak of one."""
    shots = (np.r_[line.geometry.shot_rows(shot)] for shot in spread_out(line.geometry.shot_count, 12))
    traces = read_finite(line, np.concatenate([rows[:_NEAR_CHANNELS] for rows in shots]))
    traces = traces[np.ptp(traces, axis=1) > 0]
    scaled: Array = traces / np.abs(traces).max(axis=1, keepdims=True)
    return scaled
