"""The mean amplitude spectrum of part of a gather."""

from dataclasses import dataclass

import numpy as np
import scipy.fft

from seabedava.arrays import Array
from seabedava.processing.step import Gather

_MOST_TRACES = 128
_FEWEST_SAMPLES = 8
_TAPER_SHARE = 0.1  # of the window, at each end
_FLOOR = 1e-7  # of the peak: float32 samples hold nothing below it


@dataclass(frozen=True)
class Spectra:
    frequency_hz: Array
    level_db: Array  # a row for each gather, all against the highest peak of any
    traces: int  # how many were averaged

    def peak_hz(self, which: int) -> float:
        return float(self.frequency_hz[self.level_db[which].argmax()])


def spectra(gathers: list[Gather], traces: Array, from_s: Array | float, to_s: Array | float) -> Spectra | None:
    """Root-mean-square spectra of the same window in versions of one gather. None if it holds no signal.

    The times count from the shot, and may differ by trace. Of many traces an even sample is taken, and those with
    samples that are not numbers are left out.
    """
    first, interval_s = gathers[0], gathers[0].sample_interval_s
    count = first.samples.shape[1]
    begin, end = (
        np.clip(np.round((time_s - first.first_sample_s) / interval_s) + past, 0, count).astype(int)
        for time_s, past in ((from_s, 0), (to_s, 1))
    )
    traces = traces[(end - begin)[traces] >= _FEWEST_SAMPLES]
    if not traces.size:
        return None
    traces = traces[:: -(-len(traces) // _MOST_TRACES)]
    begin, size = begin[traces, None], (end - begin)[traces, None]
    along = np.arange(size.max())
    windows = np.array([gather.samples[traces[:, None], np.minimum(begin + along, count - 1)] for gather in gathers])
    whole = np.isfinite(windows).all(axis=(0, 2))
    if not windows[:, whole].any():
        return None
    edge = np.clip(np.minimum(along + 0.5, size - along - 0.5) / (_TAPER_SHARE * size), 0, 1)
    length = scipy.fft.next_fast_len(max(len(along), 256), real=True)
    transformed = scipy.fft.rfft(windows[:, whole] * (edge**2 * (3 - 2 * edge))[whole], length)
    power = (transformed.real**2 + transformed.imag**2).mean(axis=1)
    if not power.any():
        return None
    level_db = 10 * np.log10(np.maximum(power / power.max(), _FLOOR**2))
    return Spectra(scipy.fft.rfftfreq(length, interval_s), level_db, int(whole.sum()))
