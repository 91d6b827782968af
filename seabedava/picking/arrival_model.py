"""The source's pulse as the measurement sees it, and the arrivals that it makes."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from seabedava.arrays import Array
from seabedava.physics.arrival import Rays, Spread, ghost_paths_m, perfect_reflection
from seabedava.processing.band import edge_taper
from seabedava.qc.windows import Frame
from seabedava.survey.acquisition import Survey
from seabedava.survey.line import Signature


@dataclass(frozen=True)
class ArrivalModel:
    """All that turns a ray into a modelled arrival."""

    frame: Frame
    spread: Spread
    pulse: Array  # spectrum at 1 m without ghosts, filtered like the windows, with its middle at time zero
    delay_s: float  # from the shot instant to that middle
    tilt_share: float = 1.0  # of the picked dip that wavefronts show; the rest is tide or tow

    def arrivals(self, rays: Rays) -> Array:
        """Spectra off a perfect reflector, centred on `time_s`."""
        spectra: Array = perfect_reflection(
            rays.tilted(self.tilt_share), self.spread, self.frame.frequency_hz
        ) * self.pulse.astype(np.complex64)
        return spectra

    def time_s(self, rays: Rays) -> Array:
        return rays.path_m / self.spread.water_velocity_m_s + self.delay_s

    def path_m(self, time_s: Array) -> Array:
        return (time_s - self.delay_s) * self.spread.water_velocity_m_s


def stated_spread(survey: Survey, channel_count: int) -> Spread:
    streamer = survey.streamer
    return Spread(
        survey.water.velocity_m_s,
        survey.source.depth_m,
        np.full(channel_count, streamer.depth_m),
        streamer.group_length_m,
        streamer.hydrophones_per_group,
    )


def pulse_from_signature(signature: Signature, survey: Survey, frame: Frame) -> tuple[Array, float]:
    """The pulse and its delay. Its size is kept, so that a calibrated signature gives Rpp as it is."""
    length = 2 * frame.size + fft.next_fast_len(int(np.ptp(signature.time_s) / frame.interval_s) + 1)
    frequency_hz = fft.rfftfreq(length, frame.interval_s)
    step_s, since_s = signature.time_s[1] - signature.time_s[0], signature.time_s - signature.time_s[0]
    spectrum = np.array([np.exp(-2j * np.pi * hz * since_s) @ signature.amplitude for hz in frequency_hz])
    spectrum *= frame.response(frequency_hz) * (frequency_hz < 0.5 / step_s) * step_s / frame.interval_s
    if survey.source.signature_includes_ghost:
        ghost = 1 - np.exp(-4j * np.pi * frequency_hz * survey.source.depth_m / survey.water.velocity_m_s)
        spectrum *= ghost.conj() / (np.abs(ghost) ** 2 + 0.003)
    middle = int(np.abs(fft.ifft(spectrum, length)).argmax())
    samples = np.roll(fft.irfft(spectrum, length), frame.size // 2 - middle)[: frame.size]
    middle -= length * (middle > length - frame.size)
    pulse = frame.to_spectra(samples * edge_taper(frame.size, frame.size // 8))
    return pulse, float(signature.time_s[0] + middle * frame.interval_s)


def middle_after_onset_s(model: ArrivalModel, rays: Rays) -> Array:
    """From the onset of the reflection without ghosts, which is what a pick gives, to the middle of the arrival."""
    spread = model.spread
    ghosts_s: Array = (rays.path_m - ghost_paths_m(rays, spread, -1, -1)) / spread.water_velocity_m_s
    return model.delay_s + ghosts_s
