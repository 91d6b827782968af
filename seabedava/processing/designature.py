"""Designature: the bubble removed, and the pulse shaped to zero or minimum phase."""

from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field
from scipy import fft

from seabedava.arrays import Array
from seabedava.processing.scene import Wavelet
from seabedava.processing.step import Gather, SceneStep, filtered

_FINER = 8


class Designature(SceneStep):
    """H = |P| W* / (|W|² + ε max|P|²), for the wavelet W and its pulse P without the bubble.

    The pulse keeps its spectrum, so no noise is lifted. Its delay goes: a reflector's time is then that of the peak
    of a zero-phase pulse, or of the start of a minimum-phase one.
    """

    purpose = "Removes the bubble and makes the pulse symmetric, from the signature or else from the seabed's echo."

    kind: Literal["designature"] = "designature"
    phase: Literal["zero", "minimum"] = Field(
        default="zero", title="Phase", description="Zero puts a hard reflector on a peak; minimum on a pulse's start."
    )
    stabilisation_percent: float = Field(
        default=0.05,
        ge=0.001,
        le=20,
        title="Stabilisation",
        description="White noise, against the pulse's greatest power. More is safer, and leaves more bubble.",
    )

    def apply(self, gather: Gather) -> Gather:
        wavelet, interval_s = gather.needed_scene.wavelet, gather.sample_interval_s
        length = fft.next_fast_len(gather.samples.shape[1] + 2 * len(wavelet.whole), real=True)
        earlier = np.exp(2j * np.pi * fft.rfftfreq(length, interval_s) * gather.delay_s)
        operator, delay_s = self.operator(wavelet, length), 0.0
        if self.phase == "minimum":
            envelope = np.abs(fft.ifft(wavelet.spectrum(wavelet.seen, length) * operator, _FINER * length))
            delay_s = float(envelope[: _FINER * length // 2].argmax() * interval_s / _FINER)
        return replace(filtered(gather, operator * earlier, length), delay_s=delay_s, kept_delay_s=delay_s)

    def operator(self, wavelet: Wavelet, length: int) -> Array:
        """At the frequencies of an FFT of this length. It leaves the middle of a zero-phase pulse where it is."""
        whole, size = wavelet.spectrum(wavelet.whole, length), np.abs(wavelet.spectrum(wavelet.pulse, length))
        noise = self.stabilisation_percent / 100
        operator: Array = size * whole.conj() / (np.abs(whole) ** 2 + noise * size.max() ** 2)
        if self.phase == "minimum":
            power = np.abs(wavelet.spectrum(wavelet.seen, length) * whole * operator / (size + 1e-30)) ** 2
            operator = operator * np.exp(1j * _minimum_phase_rad(power + 1e-3 * noise * power.max(), length))
        return operator


def _minimum_phase_rad(power: Array, length: int) -> Array:
    """Kolmogorov's method: the cepstrum folded onto positive times."""
    cepstrum = fft.irfft(np.log(power), length)
    phase_rad: Array = fft.rfft(cepstrum[: length // 2], length).imag
    return phase_rad
