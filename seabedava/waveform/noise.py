"""What no column can explain in a supergather: its noise, and the unevenness of its traces."""

import numpy as np
from scipy import fft

from seabedava.arrays import Array
from seabedava.support.robust import scatter
from seabedava.waveform.problem import band_taper
from seabedava.waveform.supergather import Supergather

_NOISE_FREEDOM, _PULSE_FREEDOM = 20, 5  # independent samples in a stretch of noise, and in two periods
_FASTEST_WATER_M_S = 1620.0
_LEAST_GAIN_SD, _LEAST_STATIC_PERIODS = 0.005, 0.002


def within_band(gather: Supergather, low_hz: float, high_hz: float) -> Array:
    count = gather.samples.shape[1]
    length = fft.next_fast_len(2 * count, real=True)
    taper = band_taper(fft.rfftfreq(length, gather.interval_s), low_hz, high_hz)
    return np.asarray(fft.irfft(fft.rfft(gather.samples, length) * taper, length)[:, :count])


def noise_of(gather: Supergather, low_hz: float, high_hz: float) -> Array:
    """RMS in the band, from the quietest stretches that are not muted. Only a clearly noisier trace keeps its own."""
    in_band = within_band(gather, low_hz, high_hz)
    size = max(min(round(_NOISE_FREEDOM / (2 * high_hz * gather.interval_s)), in_band.shape[1] // 8), 1)
    whole = slice(in_band.shape[1] // size * size)
    stretches, live = (one[:, whole].reshape(len(one), -1, size) for one in (in_band, gather.samples != 0))
    rms = np.sqrt((stretches**2).mean(axis=2))
    # The lowest fifth of a χ distribution lies 0.84 deviations below its mean.
    shortfall = 1 - 0.84 / np.sqrt(2 * max(2 * (high_hz - low_hz) * size * gather.interval_s, 2))
    own = np.quantile(np.where(live.mean(axis=2) > 0.5, rms, rms.max()), 0.2, axis=1) / shortfall
    usual = np.quantile(own, 0.3)
    # Late echoes lift that a little, so it gives way to what was recorded ahead of the direct wave.
    ends_s = gather.time_s[:, whole].reshape(live.shape)[..., -1] + 1 / low_hz
    if (
        is_ahead := live.all(axis=2) & (ends_s < gather.offset_m[:, None] / _FASTEST_WATER_M_S)
    ).sum() >= _NOISE_FREEDOM:
        usual = min(usual, np.median(rms[is_ahead]))
    return np.asarray(np.maximum(np.where(own < 1.8 * usual, usual, own), 1e-5 * np.abs(in_band).max()))


def unevenness(
    gather: Supergather, in_band: Array, noise: Array, seabed_s: Array, period_s: float
) -> tuple[float, float]:
    """How the seabed's pulse differs in size and time from the mean of the two traces beside it, beyond noise."""
    lag_s, length = period_s * np.linspace(-1, 1, 33), fft.next_fast_len(in_band.shape[1], real=True)
    fine, fine_s = 8 * fft.irfft(fft.rfft(in_band, length), 8 * length), gather.interval_s * np.arange(8 * length) / 8
    pulses = np.array(
        [np.interp(at_s + lag_s, fine_s, one) for at_s, one in zip(seabed_s - gather.first_s, fine, strict=True)]
    )
    between = (pulses[2:] + pulses[:-2]) / 2
    off = pulses[1:-1] - between
    by_noise = 1.5 * noise[1:-1] ** 2 * len(lag_s) / _PULSE_FREEDOM

    def spread(shape: Array) -> float:
        squares = (shape**2).sum(axis=1) + 1e-300
        clear = squares / by_noise >= np.median(squares / by_noise)
        seen = scatter(((off * shape).sum(axis=1) / squares)[clear]) ** 2
        return float(np.sqrt(max(seen - np.median((by_noise / squares)[clear]), 0) / 1.5))

    gain, static_s = spread(between), spread(np.gradient(between, lag_s, axis=1))
    return max(gain, _LEAST_GAIN_SD), max(static_s, _LEAST_STATIC_PERIODS * period_s)
