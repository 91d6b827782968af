"""The water depth by the first arrival, for where the pick may lie on a brighter bed just under the seabed."""

import numpy as np
from scipy import fft

from seabedava.arrays import Array
from seabedava.physics.arrival import Spread
from seabedava.support.robust import scatter
from seabedava.waveform.problem import band_taper
from seabedava.waveform.source import Source
from seabedava.waveform.supergather import Supergather

_NEAR_TRACES, _FINER = 8, 4
_ONSET_SHARE = 0.2  # of the largest arrival; soft mud is that much of a gas bed
_SEARCH_PERIODS = 4.5
_LEAST_MOVE, _MOST_SCATTER = 0.25, 0.1  # in wavelengths


def onset_depth_m(
    gather: Supergather, source: Source, spread: Spread, band_hz: tuple[float, float], period_s: float
) -> float:
    """From where the near traces begin, against where one reflection does. Unless that is clear, the gather's own."""
    near, water_m_s, count = slice(_NEAR_TRACES), spread.water_velocity_m_s, gather.samples.shape[1]
    offset_m, length = gather.offset_m[near], fft.next_fast_len(2 * count, real=True)
    frequency_hz, path_m = fft.rfftfreq(length, gather.interval_s), np.hypot(offset_m, 2 * gather.water_depth_m)
    omega_rad_s = 2 * np.pi * frequency_hz[frequency_hz < 1.2 * band_hz[1]]
    vertical_rad_m = omega_rad_s / water_m_s * (2 * gather.water_depth_m / path_m)[:, None]
    ghosts = np.sin(vertical_rad_m * spread.source_depth_m) * np.sin(vertical_rad_m * spread.receiver_depth_m.mean())
    lone = (
        source.spectrum(omega_rad_s)
        * ghosts
        * np.exp(1j * omega_rad_s * (gather.first_s[near] - path_m / water_m_s)[:, None])
    )
    time_s = gather.first_s[near, None] + gather.interval_s / _FINER * np.arange(_FINER * length)
    is_sought = np.abs(time_s - source.delay_s - path_m[:, None] / water_m_s) < _SEARCH_PERIODS * period_s

    def onset_s(spectra: Array) -> Array:
        tapered = spectra * band_taper(omega_rad_s / (2 * np.pi), *band_hz)
        envelope = np.abs(fft.ifft(tapered, _FINER * length)) * is_sought
        first = np.argmax(envelope > _ONSET_SHARE * envelope.max(axis=1, keepdims=True), axis=1)
        is_cut = first <= is_sought.argmax(axis=1)  # something else is still sounding there
        return np.where(is_cut, np.nan, time_s[np.arange(len(first)), first])

    later_s = onset_s(fft.rfft(gather.samples[near], length)[:, : len(omega_rad_s)]) - onset_s(lone)
    depths_m = 0.5 * np.sqrt(np.maximum((path_m + water_m_s * later_s) ** 2 - offset_m**2, 0))
    depths_m, wavelength_m = depths_m[np.isfinite(depths_m)], water_m_s * period_s
    if len(depths_m) <= _NEAR_TRACES // 2 or scatter(depths_m - np.median(depths_m)) > _MOST_SCATTER * wavelength_m:
        return gather.water_depth_m
    depth_m = float(np.median(depths_m))
    return depth_m if abs(depth_m - gather.water_depth_m) > _LEAST_MOVE * wavelength_m else gather.water_depth_m
