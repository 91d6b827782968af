"""The wavelet with its bubble: from the signature if that fits the data, or else from the seabed's reflection."""

from dataclasses import replace

import numpy as np
from scipy import fft

from seabedava.arrays import Array
from seabedava.picking.finder import Seabed
from seabedava.picking.tracking import is_near
from seabedava.processing.band import edge_taper
from seabedava.processing.scene import Wavelet
from seabedava.qc.windows import Frame
from seabedava.support.robust import spread_out
from seabedava.survey.line import Line, Signature, read_finite

_AHEAD_PERIODS, _BEHIND_PERIODS = 8, 32
_CLASSES, _TRACES_A_CLASS = 10, 60
_WIDEST_RAD = np.radians(55)
_FITS = 0.75  # the least likeness of a signature's pulse to the seabed's, which has the ghosts too
_SHARED = 0.35, 0.65  # of an echo's energy that all angles have in common: below it is geology, above it is bubble
_NOISE = 1e-3


def find_wavelet(line: Line, seabed: Seabed, usable: Array, polarity: Array, warnings: list[str]) -> Wavelet:
    """Its middle lies at the times of the track. Most of the seabed is taken as harder than water."""
    frame, interval_s, angle_rad = seabed.model.frame, line.sample_interval_s, seabed.track.rays.incidence_rad
    middle = int(_AHEAD_PERIODS * frame.period_s / interval_s)
    length = fft.next_fast_len(middle + int(_BEHIND_PERIODS * frame.period_s / interval_s), real=True)
    lag_s = (np.arange(length) - middle) * interval_s
    short = np.sin(0.5 * np.pi * np.clip(2 * (1.5 - np.abs(lag_s) / frame.reach_s), 0, 1)) ** 2

    def stacked(rows: Array) -> Array:
        return _seabed_stack(line, seabed, rows[spread_out(len(rows), _TRACES_A_CLASS)], polarity, lag_s)

    near = np.flatnonzero(is_near(seabed.track.rays, usable))
    seen = short * stacked(near[angle_rad[near] <= np.quantile(angle_rad[near], 0.3)])
    if line.signature is not None:
        whole, likeness = _fitted_signature(line.signature, frame, seen, short, lag_s)
        if likeness > _FITS:
            return Wavelet(whole, short * whole, seen, middle, is_given=True)
        warnings.append("The signature is unlike the seabed's pulse, so the wavelet was taken from the data instead.")
    rows = np.flatnonzero(usable & (angle_rad <= max(_WIDEST_RAD, angle_rad[near].max())))
    cosine = np.cos(angle_rad[rows])
    classes = np.minimum(((cosine.max() - cosine) / (np.ptp(cosine) + 1e-9) * _CLASSES).astype(int), _CLASSES - 1)
    stacks = np.array([stacked(rows[classes == one]) for one in np.unique(classes)])
    # An echo's moveout must be at least half a period before it can be told from a bubble.
    can_tell = np.clip(4 * lag_s * np.ptp(cosine) / frame.period_s - 1, 0, 1) * (len(stacks) > 2)
    bubble = _bubble(stacks, seen, short, round(frame.period_s / interval_s)) * can_tell
    return Wavelet(seen + bubble, seen, seen, middle, is_given=False)


def _above_swell(frame: Frame, frequency_hz: Array) -> Array:
    return replace(frame.band, low_hz=0.4 * frame.band.low_hz, high_hz=1e9).response(frequency_hz)


def _seabed_stack(line: Line, seabed: Seabed, rows: Array, polarity: Array, lag_s: Array) -> Array:
    """The median of the traces, flattened on the seabed and each scaled by its reflection there."""
    interval_s, length, frame = line.sample_interval_s, len(lag_s), seabed.model.frame
    start = (seabed.track.time_s[rows] + lag_s[0] - line.first_sample_s[rows]) / interval_s
    index = np.round(start).astype(int)[:, None] + np.arange(2 * length) - (length + 1) // 2
    cut = np.take_along_axis(read_finite(line, rows), np.clip(index, 0, line.sample_count - 1), 1).astype(float)
    frequency_hz = fft.rfftfreq(2 * length, interval_s)
    earlier = np.exp(2j * np.pi * frequency_hz * interval_s * (start - np.round(start) + (length + 1) // 2)[:, None])
    spectra = fft.rfft(cut * edge_taper(2 * length, length // 2)) * _above_swell(frame, frequency_hz) * earlier
    traces = fft.irfft(spectra, 2 * length)[:, :length] * polarity[rows, None]
    pulses = traces[:, np.abs(lag_s) < frame.reach_s]
    pulses = pulses / (sizes := np.linalg.norm(pulses, axis=1, keepdims=True) + 1e-300)
    sign = np.sign(pulses @ np.linalg.svd(pulses, full_matrices=False)[2][0])
    stack: Array = np.median(traces / sizes * sign[:, None], axis=0) * (1 if sign.sum() >= 0 else -1)
    return stack


def _fitted_signature(
    signature: Signature, frame: Frame, seen: Array, short: Array, lag_s: Array
) -> tuple[Array, float]:
    """Laid over the seabed's pulse, and how alike the two are. Each ghost that it lacks turns it by a quarter."""
    length, interval_s = 4 * len(lag_s), lag_s[1] - lag_s[0]
    frequency_hz, since_s = fft.rfftfreq(length, interval_s), signature.time_s - signature.time_s[0]
    spectrum = np.array([np.exp(-2j * np.pi * hz * since_s) @ signature.amplitude for hz in frequency_hz])
    spectrum *= _above_swell(frame, frequency_hz) * (frequency_hz < 0.5 / signature.sample_interval_s)
    cross = fft.rfft(seen, length) * spectrum.conj() * frame.band.response(frequency_hz)
    finer = 16
    likeness = fft.ifft(cross, finer * length)
    turn = 1j ** np.round(np.angle(likeness[np.abs(likeness).argmax()]) / (0.5 * np.pi))
    later_s = (likeness / turn).real.argmax() * interval_s / finer
    whole = fft.irfft(spectrum * turn * np.exp(-2j * np.pi * frequency_hz * later_s), length)[: len(lag_s)]
    whole *= edge_taper(len(lag_s), len(lag_s) // 10) / np.linalg.norm(whole)
    in_band = [fft.rfft(one, length) * frame.band.response(frequency_hz) for one in (whole * short, seen)]
    return whole, float(np.vdot(*in_band).real / (np.prod(np.linalg.norm(in_band, axis=1)) + 1e-300))


def _bubble(stacks: Array, pulse: Array, short: Array, period: int) -> Array:
    """What follows the pulse by the same time at every angle. A reflector's echo closes up as the angle grows."""
    length = 2 * len(pulse)
    own, near = fft.rfft(stacks * short, length), fft.rfft(pulse, length)
    power = np.abs(own) ** 2
    shaping = near * own.conj() / (power + _NOISE * power.max(axis=1, keepdims=True))
    tails = fft.ifft(2 * fft.rfft(stacks * (1 - short), length) * shaping, length)[:, : len(pulse)]
    shared = np.median(tails.real, axis=0) + 1j * np.median(tails.imag, axis=0)
    window = np.hanning(2 * period + 3)
    common, typical = (
        np.convolve(one, window, "same") for one in (np.abs(shared) ** 2, np.median(np.abs(tails) ** 2, axis=0))
    )
    bubble: Array = (
        shared.real * np.interp(common / (typical + 1e-300), _SHARED, (0, 1)) * edge_taper(len(pulse), len(pulse) // 10)
    )
    return bubble
