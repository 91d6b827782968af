"""Traces put on one time axis, whatever their recording delays, or flattened on an event."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.processing.step import Gather

_HALF_TAPS = 4
_REACH_RECORDS = 4  # a wild delay in one header must not make a picture of gigabytes


@dataclass(frozen=True)
class Aligned:
    samples: Array  # zero where a trace was not recorded
    first_s: float


def align(gather: Gather, zero_s: Array | float = 0.0) -> Aligned:
    """With each trace's `zero_s` at time zero. Nothing is stretched, so the pulse keeps its shape and size."""
    interval_s, (count, length) = gather.sample_interval_s, gather.samples.shape
    start_s = gather.first_sample_s - zero_s
    if not count or np.ptp(start_s) == 0:
        return Aligned(gather.samples, float(start_s[0]) if count else 0.0)
    start = np.round(start_s / interval_s, 6)
    middle = np.sort(start)[count // 2]
    near = np.flatnonzero(np.abs(start - middle) <= _REACH_RECORDS * length)
    whole = np.floor(start).astype(int)
    first = whole[near].min()
    samples = np.zeros((count, whole[near].max() - first + length), np.float32)
    for row, taps in zip(near, _delay_filters(start[near] - whole[near]), strict=True):
        trace = gather.samples[row]
        if start[row] != whole[row]:
            trace = np.convolve(trace, taps)[_HALF_TAPS : _HALF_TAPS + length]
        samples[row, whole[row] - first :][:length] = trace
    return Aligned(samples, float(first * interval_s))


def _delay_filters(fraction: Array) -> Array:
    """Lanczos filters for fractions of a sample. Straight lines would shrink a peak by up to a tenth."""
    lag = np.arange(-_HALF_TAPS, _HALF_TAPS + 1) - fraction[:, None]
    taps = np.sinc(lag) * np.sinc(lag / _HALF_TAPS) * (np.abs(lag) < _HALF_TAPS)
    return np.asarray(taps / taps.sum(axis=1, keepdims=True), np.float32)
