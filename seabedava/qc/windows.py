"""Short, filtered windows of the traces. All that follows works on these, in memory."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from seabedava.arrays import Array, join
from seabedava.parallel import blocks, in_parallel
from seabedava.processing.band import Band, edge_taper
from seabedava.processing.flow import Flow
from seabedava.progress import Monitor
from seabedava.qc.clipping import Tops, find_tops
from seabedava.survey.line import Line, read_finite

_WINDOW_PERIODS = 14
_SAMPLES_A_PERIOD = 7
_BLOCK_SAMPLES = 400_000
_STOPPED = 0.05  # a filter of the flow stops what it passes less of


@dataclass(frozen=True)
class Frame:
    """How windows are sampled and filtered. Their spectra have time zero in the middle."""

    band: Band
    flow: Flow
    interval_s: float
    decimation: int
    size: int
    ghosts_s: float  # half the time that the ghosts spread a vertical arrival over

    @classmethod
    def of(cls, line: Line, band: Band, flow: Flow) -> "Frame":
        rate_hz = max(_SAMPLES_A_PERIOD / band.period_s, 3 * band.high_hz)
        decimation = max(1, int(1 / (rate_hz * line.sample_interval_s)))
        interval_s, survey = decimation * line.sample_interval_s, line.survey
        ghosts_s = (survey.source.depth_m + survey.streamer.depth_m) / survey.water.velocity_m_s
        half = fft.next_fast_len(int((_WINDOW_PERIODS * band.period_s + 4 * ghosts_s) / (2 * interval_s)))
        return cls(band, flow, interval_s, decimation, 2 * half, ghosts_s)

    @property
    def period_s(self) -> float:
        return self.band.period_s

    @property
    def reach_s(self) -> float:
        """From the middle of an arrival to either end."""
        return 1.2 * self.period_s + self.ghosts_s

    @cached_property
    def frequency_hz(self) -> Array:
        every: Array = fft.rfftfreq(self.size, self.interval_s)[:-1]
        return every[: np.searchsorted(every, 1.6 * self.band.high_hz)]

    @cached_property
    def lag_s(self) -> Array:
        return (np.arange(self.size) - self.size // 2) * self.interval_s

    def response(self, frequency_hz: Array) -> Array:
        """The filter that traces and the modelled wavelet both get.

        What the flow's filters stop stays out. What they only weaken is levelled again, because the band
        already weighs the frequencies, and so Rpp does not depend on how the picture was tidied.
        """
        passed = np.abs(self.flow.response(frequency_hz)) ** 2
        response: Array = self.band.response(frequency_hz) * passed * (1 + _STOPPED**2) / (passed + _STOPPED**2)
        return response

    def to_spectra(self, samples: Array) -> Array:
        spectra: Array = fft.rfft(fft.ifftshift(samples, axes=-1))[..., : len(self.frequency_hz)]
        return spectra

    def analytic(self, spectra: Array) -> Array:
        """The signal at `lag_s`, with its Hilbert transform as the imaginary part."""
        signal: Array = fft.fftshift(fft.ifft(2 * spectra, self.size), axes=-1)
        return signal

    def advance(self, spectra: Array, lag_s: Array) -> Array:
        """Bring what lies at `lag_s` to time zero."""
        phase = (2 * np.pi * lag_s).astype(np.float32)[..., None] * self.frequency_hz.astype(np.float32)
        turn = np.empty(phase.shape, np.complex64)
        turn.real, turn.imag = np.cos(phase), np.sin(phase)
        advanced: Array = spectra * turn
        return advanced


@dataclass(frozen=True)
class Windows:
    """A row for each trace, with what could be seen of its health while it was in memory."""

    spectra: Array
    centre_s: Array
    rms: Array  # of the filtered window
    noise_rms: Array  # of its first part, before the arrival
    tail_rms: Array  # of the end of the record, filtered alike
    top: Array  # this and the next three are those of `Tops`
    top_count: Array
    top_steps: Array
    top_reached: Array
    spike_s: Array  # time of a lone wild sample, or NaN

    @property
    def tops(self) -> Tops:
        return Tops(self.top, self.top_count, self.top_steps, self.top_reached)


def cut_windows(line: Line, frame: Frame, rows: Array, centre_s: Array, monitor: Monitor, stage: str) -> Windows:
    """Windows about the given times. The flow's edits apply; its gains do not."""
    parts = blocks(len(rows), max(16, _BLOCK_SAMPLES // line.sample_count))
    return join(in_parallel(lambda part: _cut(line, frame, rows[part], centre_s[part]), parts, monitor, stage))


def _cut(line: Line, frame: Frame, rows: Array, centre_s: Array) -> Windows:
    traces = read_finite(line, rows)
    traces *= frame.flow.polarity(line.geometry.shot[rows], line.geometry.channel[rows])[:, None]
    centre = np.round((centre_s - line.first_sample_s[rows]) / line.sample_interval_s).astype(int)
    length = 3 * frame.size * frame.decimation  # a window's length on each side lets the filter ring out
    raw = np.take_along_axis(
        traces, np.clip(centre[:, None] + np.arange(length) - length // 2, 0, line.sample_count - 1), 1
    )
    response = frame.response(fft.rfftfreq(length, line.sample_interval_s)) / frame.decimation
    spectra = fft.rfft(raw * edge_taper(length, length // 3)) * response.astype(np.float32)
    samples = fft.irfft(spectra, 3 * frame.size)[:, frame.size : 2 * frame.size]
    reach = int((2 * frame.period_s + frame.ghosts_s) / line.sample_interval_s)
    middle = raw[:, length // 2 - reach : length // 2 + reach + 1]
    near_spike = _spike(middle) + centre - reach
    spike = np.where(np.isnan(near_spike), _spike(traces), near_spike)
    tops = find_tops(line, rows, traces, centre, reach)
    return Windows(
        spectra=frame.to_spectra(samples * edge_taper(frame.size, frame.size // 10)),
        centre_s=line.first_sample_s[rows] + centre * line.sample_interval_s,
        rms=samples.std(axis=1, dtype=float),
        noise_rms=samples[:, : frame.size // 4].std(axis=1, dtype=float),
        tail_rms=_tail_rms(traces, frame, line.sample_interval_s),
        top=tops.size,
        top_count=tops.count,
        top_steps=tops.steps,
        top_reached=tops.reached,
        spike_s=line.first_sample_s[rows] + spike * line.sample_interval_s,
    )


def _tail_rms(traces: Array, frame: Frame, interval_s: float) -> Array:
    tail = traces[:, -frame.size * frame.decimation :]
    spectra = fft.rfft((tail - tail.mean(axis=1, keepdims=True)) * edge_taper(tail.shape[1], tail.shape[1] // 2))
    rms: Array = np.linalg.norm(spectra * frame.response(fft.rfftfreq(tail.shape[1], interval_s)), axis=1)
    return rms


def _spike(traces: Array) -> Array:
    """Index of the sharpest sample if it stands alone, which no band-limited pulse does; else NaN."""
    if traces.shape[1] < 3:
        return np.full(len(traces), np.nan)
    bend = np.abs(np.diff(traces, 2, axis=1))
    at = bend.argmax(axis=1)[:, None]
    around = at + np.array([-5, -4, -3, -2, 2, 3, 4, 5])
    beside = (
        np.take_along_axis(bend, np.clip(around, 0, bend.shape[1] - 1), 1) * (around >= 0) * (around < bend.shape[1])
    )
    alone = np.take_along_axis(bend, at, 1)[:, 0] > 8 * beside.max(axis=1)
    return np.where(alone & (beside.max(axis=1) > 0), at[:, 0] + 1, np.nan)
