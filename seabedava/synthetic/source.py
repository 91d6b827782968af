"""Source signatures: causal, free of the ghost, and negligible at the Nyquist frequency."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.synthetic.spec import LineSpec, SourceKind


@dataclass(frozen=True)
class _Bubble:
    """Each collapse repeats the first pulse, weaker and duller. Frequencies are in units of the peak frequency."""

    period_cycles: float
    strengths: tuple[float, ...]
    high_cut: float


_BUBBLES: dict[SourceKind, _Bubble] = {
    "airgun": _Bubble(period_cycles=6.0, strengths=(0.3, 0.12, 0.04), high_cut=0.45),
    "sparker": _Bubble(period_cycles=1.1, strengths=(0.35,), high_cut=2.0),
}
_TAIL_CYCLES = 10  # by then the last pulse has died away


def low_pass(frequency_hz: Array, corner_hz: float, order: int) -> Array:
    """Causal Butterworth response, ∏ −pₖ / (i f / corner − pₖ), over the unit-circle poles with Re pₖ < 0."""
    poles = np.exp(1j * np.pi * (2 * np.arange(order) + order + 1) / (2 * order))
    return np.asarray(np.prod(-poles / (1j * frequency_hz[:, None] / corner_hz - poles), axis=1))


def recording_filter(spec: LineSpec, frequency_hz: Array) -> Array:
    """The recorder's high cut, which both signal and noise pass through."""
    return low_pass(frequency_hz, min(2.1 * spec.peak_frequency_hz, 0.22 / spec.sample_interval_s), 8)


def signature(spec: LineSpec) -> Array:
    """Pressure at 1 m, in the traces' units, sampled like the traces from the firing time."""
    bubble = _BUBBLES[spec.source_kind]
    period_s = spec.bubble_period_s or bubble.period_cycles / spec.peak_frequency_hz
    length_s = len(bubble.strengths) * period_s + _TAIL_CYCLES / spec.peak_frequency_hz
    samples = round(length_s / spec.sample_interval_s)
    frequency_hz = np.fft.rfftfreq(4 * samples, spec.sample_interval_s)
    collapses = sum(
        strength * np.exp(-2j * np.pi * frequency_hz * period_s * count)
        for count, strength in enumerate(bubble.strengths, start=1)
    )
    train = 1 + collapses * low_pass(frequency_hz, bubble.high_cut * spec.peak_frequency_hz, 2)
    pulse = np.fft.irfft(_first_pulse(spec, frequency_hz) * train)[:samples]
    return np.asarray(spec.amplitude_scale * pulse / np.abs(pulse).max())


def _first_pulse(spec: LineSpec, frequency_hz: Array) -> Array:
    """A damped resonance at the peak frequency, s / (s² + 1.2 s + 1) with s = i f / peak, with its top rolled off."""
    s = 1j * frequency_hz / spec.peak_frequency_hz
    roll_off = low_pass(frequency_hz, 1.6 * spec.peak_frequency_hz, 4) * recording_filter(spec, frequency_hz)
    return np.asarray(s / (s**2 + 1.2 * s + 1) * roll_off)
