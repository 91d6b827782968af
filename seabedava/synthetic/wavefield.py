"""Pressure from a point source in water, between a free surface and flat elastic layers.

With γ = √(k² − ω²/c²) in 1/m, Sommerfeld's integral is exp(−iωd/c) / d = ∫ exp(−γ|z|) J₀(kr) k/γ dk. Summing
every path that meets a seabed of coefficient R(k, ω) at depth h, with −1 for each bounce at the surface, gives

    P = S(ω) ∫ 4 sinh(γ zs) sinh(γ zr) · E / (1 + E) · J₀(kr) k/γ dk,    E = R exp(−2γh)

for a source S at depth zs and a hydrophone at depth zr and offset r. The direct wave and its ghost are added in
closed form. A complex ω moves the poles off the path, and damps what would wrap around in time.
"""

import math

import numpy as np

from seabedava.arrays import Array
from seabedava.synthetic.geometry import hydrophone_offsets_m, receiver_depths_m
from seabedava.synthetic.reflectivity import reflection_coefficient
from seabedava.synthetic.spec import LineSpec, Zone

_PERIOD_RECORDS = 1.5  # the transform's period, in record lengths
_WRAP_AROUND = 1e-3  # what is left of an arrival that is a period late; less would magnify rounding errors
_BAND_EDGE = 3e-4  # the source's spectrum against its peak, above the highest frequency modelled
_EVANESCENT_NEPERS = 12.0  # waves that decay by more on their way to the seabed and back are left out


class Wavefield:
    """Noise-free traces of one spread and source, over any of its line's zones and water depths."""

    def __init__(self, spec: LineSpec, signature: Array) -> None:
        self._spec = spec
        self._offsets_m = hydrophone_offsets_m(spec)
        self._depths_m = receiver_depths_m(spec)
        self._period = 64 * math.ceil(_PERIOD_RECORDS * max(spec.samples, signature.size) / 64)
        self._damping = _WRAP_AROUND ** (np.arange(self._period) / self._period)
        spectrum = np.fft.rfft(signature * self._damping[: signature.size], self._period)
        band = np.flatnonzero(np.abs(spectrum) > _BAND_EDGE * np.abs(spectrum).max())[-1] + 1
        self._source = spectrum[:band]
        period_s = self._period * spec.sample_interval_s
        self._omega_rad_s = (2 * np.pi * np.arange(band) + 1j * np.log(_WRAP_AROUND)) / period_s
        self._wavenumbers = self._wavenumber_rows()
        self._bessel = _bessel_weights(self._wavenumbers[-1], self._offsets_m)
        self._direct = self._ray(self._depths_m - spec.source_depth_m) - self._ray(self._depths_m + spec.source_depth_m)

    def reflectivity(self, zone: Zone) -> list[Array]:
        """R of a zone, a row of wavenumbers for each frequency."""
        spec = self._spec
        return [
            reflection_coefficient(
                zone,
                np.array([omega]),
                wavenumbers / omega,
                water_velocity_m_s=spec.water_velocity_m_s,
                water_density_kg_m3=spec.water_density_kg_m3,
                reference_hz=spec.reference_frequency_hz or spec.peak_frequency_hz,
            ).astype(np.complex64)
            for omega, wavenumbers in zip(self._omega_rad_s, self._wavenumbers, strict=True)
        ]

    def gathers(self, reflectivity: list[Array], water_depths_m: Array) -> Array:
        """(water depths, channels, samples). Each depth is modelled in full; none is interpolated."""
        spectra = np.empty((water_depths_m.size, self._spec.channels, self._source.size), np.complex64)
        for row, coefficients in enumerate(reflectivity):
            spectra[:, :, row] = self._integral(row, coefficients, water_depths_m)
        return np.stack([self._traces(gather + self._direct) for gather in spectra])

    def perfect_reflection(self, water_depth_m: float) -> Array:
        """(channels, samples): the primary and its ghosts off a seabed with R = 1."""
        source_m, receiver_m = self._spec.source_depth_m, self._depths_m
        paths = [a * b * self._ray(2 * water_depth_m + a * source_m + b * receiver_m) for a in (-1, 1) for b in (-1, 1)]
        return self._traces(np.sum(paths, axis=0))

    def _wavenumber_rows(self) -> list[Array]:
        """A step dk stands for rings of false sources 2π/dk apart: they must be too far off to reach the record."""
        spec = self._spec
        fastest_m_s = max(spec.water_velocity_m_s, *(s.vp_m_s for zone in spec.zones for s in zone.sediments))
        far_m = self._offsets_m.max()
        step = 2 * np.pi / (far_m + max(1.1 * fastest_m_s * spec.samples * spec.sample_interval_s, 2 * far_m))
        shallowest_m = min(spec.start_depth_m, spec.end_depth_m) - abs(spec.undulation_m)
        evanescent = _EVANESCENT_NEPERS / (2 * shallowest_m - spec.source_depth_m - self._depths_m.max())
        counts = np.ceil(np.hypot(self._omega_rad_s.real / spec.water_velocity_m_s, evanescent) / step).astype(int) + 2
        wavenumbers = step * np.arange(counts[-1])
        return [wavenumbers[:count] for count in counts]

    def _integral(self, row: int, coefficients: Array, water_depths_m: Array) -> Array:
        """(water depths, channels) at one frequency."""
        spec = self._spec
        gamma = np.sqrt(self._wavenumbers[row] ** 2 + (1j * self._omega_rad_s[row] / spec.water_velocity_m_s) ** 2)
        round_trip = coefficients * _decay(gamma, 2 * water_depths_m)
        source = (2 * np.sinh(gamma * spec.source_depth_m) / gamma).astype(np.complex64)
        depths_m = self._depths_m if spec.streamer_sag_m else self._depths_m[:1]
        receivers = source * (_decay(gamma, -depths_m) - _decay(gamma, depths_m)) * self._bessel[:, : gamma.size]
        return np.asarray((round_trip / (1 + round_trip)) @ receivers.T)

    def _ray(self, height_m: Array) -> Array:
        """(channels, frequencies): exp(−iωd/c) / d from an image source, averaged over each group."""
        distance_m = np.hypot(self._offsets_m, height_m[:, None])[..., None]
        delay_s = distance_m / self._spec.water_velocity_m_s
        return np.asarray(np.mean(np.exp(-1j * self._omega_rad_s * delay_s) / distance_m, axis=1))

    def _traces(self, spectra: Array) -> Array:
        samples = self._spec.samples
        damped = np.fft.irfft(spectra * self._source, self._period)[:, :samples]
        return np.asarray(damped / self._damping[:samples], np.float32)


def _bessel_weights(wavenumbers: Array, offsets_m: Array) -> Array:
    """(channels, wavenumbers): J₀(kr) k dk, averaged over each group."""
    from scipy.special import j0  # slow to import, and only the modelling needs it

    step = wavenumbers[1]
    weights = j0(offsets_m[..., None] * wavenumbers) * wavenumbers * step
    # Euler-Maclaurin's end correction. Without it a false flat event crosses the gather at the vertical time.
    weights[..., 0] = step**2 / 12 * (1 + (step * offsets_m) ** 2 / 40 + (step * offsets_m) ** 4 / 1344)
    return np.asarray(weights.mean(axis=1), np.float32)


def _decay(gamma: Array, distances_m: Array) -> Array:
    """(distances, wavenumbers): exp(−γd). Real float32 functions are many times faster than the complex one."""
    distances_m = distances_m.astype(np.float32)[:, None]
    size = np.exp(-distances_m * gamma.real.astype(np.float32))
    phase = -distances_m * gamma.imag.astype(np.float32)
    result = np.empty(size.shape, np.complex64)
    result.real, result.imag = size * np.cos(phase), size * np.sin(phase)
    return result
