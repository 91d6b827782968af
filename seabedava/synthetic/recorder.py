"""What the sea and the equipment do to clean traces: uneven shots and channels, noise and faults."""

import numpy as np

from seabedava.arrays import Array
from seabedava.synthetic.source import recording_filter
from seabedava.synthetic.spec import LineSpec

_MISFIRE_STRENGTH = 0.1
_WEAK_GAIN = 0.08
_NOISY_LEVEL = 0.1  # RMS added to a noisy channel, in the unit of the noise level
_SPIKE_LEVELS = (2.0, 6.0)  # in the same unit
_SWELL_FREQUENCY = 0.04  # against the source's peak: each kind of survey cuts off what lies further below its band


class Recorder:
    """`unit` is the amplitude that the line's noise and clip levels are relative to."""

    def __init__(self, spec: LineSpec, unit: float) -> None:
        self._spec, self._unit = spec, unit
        rng = np.random.default_rng([spec.seed, 0])
        self.shot_strengths = np.exp(spec.shot_strength_sd * rng.standard_normal(spec.shots))
        self.shot_strengths[_indices(spec.faults.misfire_shots, spec.first_shot)] *= _MISFIRE_STRENGTH
        self.channel_gains = np.exp(spec.channel_gain_sd * rng.standard_normal(spec.channels))
        self.channel_gains[_indices(spec.faults.weak_channels)] *= _WEAK_GAIN
        self.channel_gains[_indices(spec.faults.reversed_channels)] *= -1
        self.channel_gains[_indices(spec.faults.dead_channels)] = 0
        # Rows of shot, channel and sample, as indices.
        self.spikes = rng.integers((spec.shots, spec.channels, spec.samples), size=(spec.faults.spikes, 3))
        frequency_hz = np.fft.rfftfreq(2 * spec.samples, spec.sample_interval_s)
        swell = frequency_hz / (_SWELL_FREQUENCY * spec.peak_frequency_hz)
        self._noise_spectrum = np.abs(recording_filter(spec, frequency_hz))
        self._swell_spectrum = (swell**2 / (1 + swell**6))[swell < 20]

    def record(self, shot_index: int, clean: Array) -> Array:
        """One shot's (channels, samples) as the file holds them."""
        rng = np.random.default_rng([self._spec.seed, 1, shot_index])
        pressure = self.shot_strengths[shot_index] * clean + self._unit * (self._noise(rng) + self._swell(rng))
        traces = self.channel_gains[:, None] * pressure
        for _, channel, sample in self.spikes[self.spikes[:, 0] == shot_index]:
            traces[channel, sample] += self._unit * rng.choice((-1, 1)) * rng.uniform(*_SPIKE_LEVELS)
        if (level := self._spec.faults.clip_level) is not None:
            traces = np.clip(traces, -level * self._unit, level * self._unit)
        return np.asarray(traces, np.float32)

    def _noise(self, rng: np.random.Generator) -> Array:
        levels = np.full(self._spec.channels, self._spec.noise_level, float)
        levels[_indices(self._spec.faults.noisy_channels)] += _NOISY_LEVEL
        return np.asarray(levels[:, None] * self._coloured(rng, self._noise_spectrum, self._spec.channels))

    def _swell(self, rng: np.random.Generator) -> Array:
        """Shared between neighbouring channels, and much stronger on some than on others."""
        bursts = np.exp(0.5 * rng.standard_normal((self._spec.channels + 1, 1)) - 0.25)  # mean square of 1
        swell = bursts * self._coloured(rng, self._swell_spectrum, self._spec.channels + 1)
        return np.asarray(self._spec.swell_level * (swell[1:] + swell[:-1]) / np.sqrt(2))

    def _coloured(self, rng: np.random.Generator, spectrum: Array, traces: int) -> Array:
        """Gaussian noise of unit RMS, cut from twice the record's length so that it is not periodic."""
        samples = self._spec.samples
        white = rng.standard_normal((traces, 2 * spectrum.size), np.float32).view(np.complex64)
        shape = (spectrum * samples / np.linalg.norm(spectrum)).astype(np.float32)
        return np.fft.irfft(white * shape, 2 * samples)[:, :samples]


def _indices(numbers: tuple[int, ...], first: int = 1) -> Array:
    return np.array([number - first for number in numbers], int)
