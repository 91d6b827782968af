"""The wavelet of an inversion, given or estimated, and how well it is known."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from seabedava.arrays import Array
from seabedava.picking.arrival_model import pulse_from_signature
from seabedava.pipeline import LineResult
from seabedava.processing.band import edge_taper
from seabedava.processing.scene import Wavelet
from seabedava.seabed.response import TREND_SD_AT_60_DEG, trend
from seabedava.seabed.scale import SIGNATURE_SD
from seabedava.survey.line import Line

# Standard deviations: of each small echo that the wavelet may lack, and of its time in periods.
_GIVEN, _ESTIMATED, _DOUBTFUL = (0.005, 0.1), (0.02, 0.2), (0.1, 0.3)
_UNSCALED_SD, _TAIL_SD = 1.0, 0.02
_ECHO_PERIODS = 1.5
_SWELL_ORDER = 4
_GAIN_MODES = 4


@dataclass(frozen=True)
class Source:
    """The pressure at 1 m without its ghost, after `filter`, which the traces get too."""

    time_s: Array
    amplitude: Array
    filter: Callable[[Array], Array]
    delay_s: float
    is_calibrated: bool
    size_sd: float
    echo_sd: float
    tail_sd: float  # of later echoes, such as what the estimate lacks of a bubble
    delay_sd_s: float

    def spectrum(self, omega_rad_s: Array) -> Array:
        interval_s = self.time_s[1] - self.time_s[0]
        return np.array([np.exp(-1j * one * self.time_s) @ self.amplitude * interval_s for one in omega_rad_s])

    def modes(self, omega_rad_s: Array, angle_deg: Array, high_hz: float, period_s: float, window_s: float) -> Array:
        """(modes, angles, frequencies): its size, its time, echoes a little ahead and behind, and its pattern."""
        near = round(2 * high_hz * _ECHO_PERIODS * period_s)
        steps = np.delete(np.arange(-near, max(near, int(2 * high_hz * window_s) * (self.tail_sd > 0)) + 1), near)
        echoes = np.exp(-1j * omega_rad_s * steps[:, None] / (2 * high_hz))
        echoes *= np.where(steps <= near, self.echo_sd, self.tail_sd)[:, None]
        everywhere = self.size_sd + 0 * omega_rad_s, -1j * omega_rad_s * self.delay_sd_s, *echoes
        return np.array(np.broadcast_arrays(*everywhere, TREND_SD_AT_60_DEG * trend(angle_deg)[:, None]))

    def gain(self, result: LineResult, rows: Array) -> Array:
        """From the wavelet's units to these traces'. A lone gather cannot tell its channels' gains from its layers."""
        geometry, angle_deg = result.geometry, result.picks.angle_deg[rows]
        gain = result.calibration.gain(geometry.shot_index[rows], geometry.channel_index[rows], angle_deg)
        if len(geometry.bins.cdp) > 1:
            return gain
        return np.full(len(rows), 1.0 if self.is_calibrated else np.median(gain[np.argsort(angle_deg)[:5]]))


def gain_modes(result: LineResult, angle_deg: Array, channel_index: Array) -> Array:
    """(modes, traces): the largest errors that the calibration's gains may leave along the spread of a line."""
    if len(result.geometry.bins.cdp) == 1:
        return np.zeros((0, len(angle_deg)))
    calibration = result.calibration
    by_source = calibration.response.relative_modes(calibration.sensitivity, angle_deg[None], channel_index)
    shapes, sizes, _ = np.linalg.svd(np.hstack([by_source["tow_depths"][0], by_source["gains"][0]]), False)
    return np.asarray((shapes[:, : len(sizes)] * sizes).T[:_GAIN_MODES])


def source_of(line: Line, result: LineResult, low_hz: float, wavelet: Wavelet) -> Source:
    """The calibration supplies the time and the sign, and without a signature the shape too, but for the bubble."""
    calibration, sounding = result.calibration, result.calibration.sounding
    frame, signature, stated = sounding.frame, line.signature, line.survey.source
    is_calibrated = stated.signature_calibrated and "signature" in calibration.scale_origin
    size_sd = SIGNATURE_SD if is_calibrated else calibration.scale_sd if calibration.has_scale else _UNSCALED_SD
    echo_sd, delay_sd = _GIVEN if signature else _DOUBTFUL if calibration.pulse_is_doubtful else _ESTIMATED
    doubts = sounding.delay_s, is_calibrated, size_sd, echo_sd, 0 if signature else _TAIL_SD, delay_sd * frame.period_s
    if signature is None:
        pulse = fft.fftshift(fft.irfft(sounding.pulse, frame.size)) * edge_taper(frame.size, frame.size // 8)
        pulse = _with_bubble(pulse, frame.interval_s, wavelet, line.sample_interval_s)
        time_s = frame.lag_s[0] + sounding.delay_s + frame.interval_s * np.arange(len(pulse))
        return Source(time_s, pulse, frame.response, *doubts)

    def above_swell(frequency_hz: Array) -> Array:
        """A causal Butterworth filter, so that nothing is sent ahead into the mute."""
        poles = np.exp(1j * np.pi * (2 * np.arange(_SWELL_ORDER) + _SWELL_ORDER + 1) / (2 * _SWELL_ORDER))
        s = 1j * frequency_hz[:, None] / (0.6 * low_hz)
        return np.asarray(np.prod(s / (s - poles), axis=1))

    interval_s = signature.sample_interval_s
    length = fft.next_fast_len(len(signature.amplitude) + int(20 / (low_hz * interval_s)), real=True)
    frequency_hz, ahead = fft.rfftfreq(length, interval_s), 0
    spectrum = fft.rfft(signature.amplitude, length) * above_swell(frequency_hz)
    if stated.signature_includes_ghost:
        ghost = 1 - np.exp(-4j * np.pi * frequency_hz * stated.depth_m / line.survey.water.velocity_m_s)
        spectrum, ahead = spectrum * ghost.conj() / (np.abs(ghost) ** 2 + 0.003), int(2 * frame.period_s / interval_s)
    own, own_delay_s = pulse_from_signature(signature, line.survey, frame)
    time_s = signature.time_s[0] + sounding.delay_s - own_delay_s + interval_s * (np.arange(length) - ahead)
    sign = np.sign(np.vdot(own, sounding.pulse).real)
    return Source(time_s, sign * np.roll(fft.irfft(spectrum, length), ahead), above_swell, *doubts)


def _with_bubble(pulse: Array, interval_s: float, wavelet: Wavelet, wavelet_interval_s: float) -> Array:
    """Through the filter that turns the seabed's short echo into its whole one. Both have the same ghosts."""
    length = fft.next_fast_len(len(pulse) + 2 * int(len(wavelet.whole) * wavelet_interval_s / interval_s), real=True)
    since_s = wavelet_interval_s * np.arange(len(wavelet.whole))
    turns = np.exp(-2j * np.pi * fft.rfftfreq(length, interval_s)[:, None] * since_s)
    short, tail = turns @ wavelet.pulse, turns @ (wavelet.whole - wavelet.pulse)
    echo = tail * short.conj() / (np.abs(short) ** 2 + 1e-3 * np.abs(short).max() ** 2)
    return np.asarray(fft.irfft(fft.rfft(pulse, length) * (1 + echo), length)[: (length + len(pulse)) // 2])
