"""The pressure that a source in water makes on a streamer, over flat layers and under the sea surface.

With ν the vertical wavenumber, r the surface's reflection coefficient and R the seabed's at depth h, Sommerfeld's
integral summed over all bounces is

    P(x, ω) = ∫ G(zs) G(zr) E / (1 − r E) J₀(kx) k dk / iν,    E = R exp(−2iνh),    G(z) = exp(iνz) + r exp(−iνz)

for a source of unit pressure at 1 m. Frequencies are complex, ω = 2πf − iσ. That takes the poles off the path and
damps what would wrap round in time, so the period need only hold the part of the record that is used.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seabedava.arrays import Array
from seabedava.physics.arrival import Spread
from seabedava.waveform.layers import Medium, PlaneWaves

_EVANESCENT_NEPERS = 9.0  # waves that decay by more on their way to the seabed and back are left out
_END_TERMS = 12
_FALSE_NEPERS = 5.0  # by which the false sources of the wavenumber's step are damped, beyond the last time used


@dataclass(frozen=True)
class Layout:
    """The spread's `receiver_depth_m` has a value for each offset."""

    spread: Spread
    offset_m: Array
    water_depth_m: float
    surface_reflection: float = -1.0
    source_length_m: float = 0.0  # of an array along the line
    source_elements: int = 1

    @property
    def distances_m(self) -> Array:
        """(traces, pairs): from each element of the source to each hydrophone."""
        count = self.source_elements if self.source_length_m > 0 else 1
        elements_m = (np.arange(count) - (count - 1) / 2) * self.source_length_m / count
        pairs_m = (self.spread.hydrophone_offsets_m()[:, None] + elements_m).ravel()
        return np.asarray(np.abs(self.offset_m[:, None] + pairs_m))

    def direct_wave(self, omega_rad_s: Array) -> Array:
        """(traces, frequencies), with its ghost."""
        spread, spectra = self.spread, np.zeros((len(self.offset_m), len(omega_rad_s)), complex)
        for side, size in ((-1, 1.0), (1, self.surface_reflection)):
            path_m = np.hypot(self.distances_m, (spread.receiver_depth_m + side * spread.source_depth_m)[:, None])
            delay_s = path_m[..., None] / spread.water_velocity_m_s
            spectra += size * (np.exp(-1j * omega_rad_s * delay_s) / path_m[..., None]).mean(axis=1)
        return spectra


@dataclass(frozen=True)
class Grid:
    """The frequencies and wavenumbers of the sum. Each frequency takes only the wavenumbers that matter to it."""

    omega_rad_s: Array
    counts: Array
    step_rad_m: float
    bessel: Array  # (wavenumbers, traces): J₀(kx) k dk, averaged over both arrays

    @classmethod
    def of(cls, layout: Layout, omega_rad_s: Array, last_s: float, fastest_m_s: float) -> "Grid":
        from scipy.special import bernoulli, factorial, j0  # slow to import

        distances_m, (step, counts) = layout.distances_m, _sampling(layout, omega_rad_s, last_s, fastest_m_s)
        wavenumber_rad_m = step * np.arange(counts.max())
        bessel = np.array([j0(k * distances_m).mean(axis=1) * k * step for k in wavenumber_rad_m])
        # The rule's end correction, by Euler and Maclaurin. Without it a flat event crosses the gather.
        order = np.arange(_END_TERMS)
        terms = np.abs(bernoulli(2 * _END_TERMS)[2::2]) / (2 * order + 2) / factorial(order) ** 2
        bessel[0] = step**2 * np.polyval(terms[::-1], (step * distances_m / 2) ** 2).mean(axis=1)
        return cls(omega_rad_s, counts, step, bessel.astype(np.float32))

    @staticmethod
    def size(layout: Layout, omega_rad_s: Array, last_s: float, fastest_m_s: float) -> int:
        """How many plane waves such a grid would have."""
        return int(_sampling(layout, omega_rad_s, last_s, fastest_m_s)[1].sum())

    def up_to(self, count: int) -> "Grid":
        """The first `count` frequencies."""
        return Grid(self.omega_rad_s[:count], self.counts[:count], self.step_rad_m, self.bessel)

    @cached_property
    def rows(self) -> list[slice]:
        ends = np.cumsum(self.counts)
        return [slice(end - count, end) for end, count in zip(ends.tolist(), self.counts.tolist(), strict=True)]

    @cached_property
    def wavenumber_index(self) -> Array:
        return np.concatenate([np.arange(count) for count in self.counts])

    def plane_waves(self, medium: Medium, timed_vs_m_s: Array | None = None) -> PlaneWaves:
        frequency_index = np.repeat(np.arange(len(self.counts)), self.counts)
        return PlaneWaves(
            medium, self.omega_rad_s, frequency_index, self.step_rad_m * self.wavenumber_index, timed_vs_m_s
        )


def _sampling(layout: Layout, omega_rad_s: Array, last_s: float, fastest_m_s: float) -> tuple[float, Array]:
    """A step dk stands for rings of false sources 2π/dk apart, whose waves must come well after `last_s`."""
    spread = layout.spread
    step = 2 * np.pi / (layout.distances_m.max() + fastest_m_s * (last_s - _FALSE_NEPERS / omega_rad_s[0].imag))
    travel_m = 2 * layout.water_depth_m - spread.source_depth_m - spread.receiver_depth_m.max()
    largest_rad_m = np.hypot(omega_rad_s.real / spread.water_velocity_m_s, _EVANESCENT_NEPERS / travel_m)
    return float(step), np.ceil(largest_rad_m / step).astype(int) + 1


class Wavefield:
    """From reflection coefficients to spectra, without the direct wave. The layout's offsets must be the grid's."""

    def __init__(self, grid: Grid, layout: Layout, medium: Medium, timed_vs_m_s: Array | None = None) -> None:
        self.waves, self._rows = grid.plane_waves(medium, timed_vs_m_s), grid.rows
        self._surface = surface = np.float32(layout.surface_reflection)
        vertical, spread = self.waves.vertical_rad_m, layout.spread
        self._round_trip = np.exp(-2j * vertical * layout.water_depth_m).astype(np.complex64)
        source = _ghost(vertical, np.array([spread.source_depth_m]), surface) / (1j * vertical[:, None])
        receivers = _ghost(vertical, spread.receiver_depth_m, surface)
        self._weights = receivers * grid.bessel[grid.wavenumber_index] * source.astype(np.complex64)

    def spectra(self, reflection: Array) -> Array:
        """From (columns, waves) to (columns, traces, frequencies)."""
        bounce = reflection * self._round_trip
        return self._summed(bounce / (1 - self._surface * bounce))

    def changes(self, reflection: Array, change: Array) -> Array:
        """Of the spectra, for small changes (any, waves) of one column's reflection."""
        return self._summed(change * (self._round_trip / (1 - self._surface * reflection * self._round_trip) ** 2))

    def _summed(self, values: Array) -> Array:
        spectra = np.empty((len(self._rows), len(values), self._weights.shape[1]), np.complex64)
        for at, row in enumerate(self._rows):
            np.matmul(values[:, row], self._weights[row], out=spectra[at])
        return spectra.transpose(1, 2, 0)


def _ghost(vertical_rad_m: Array, depth_m: Array, surface: np.float32) -> Array:
    """(waves, depths). Real functions in single precision are many times faster than the complex exponential."""
    phase, decay = (
        np.outer(part.astype(np.float32), depth_m.astype(np.float32))
        for part in (vertical_rad_m.real, vertical_rad_m.imag)
    )
    ghosted = np.exp(decay)
    straight, ghosted = 1 / ghosted, surface * ghosted
    both = np.empty(phase.shape, np.complex64)
    both.real, both.imag = (straight + ghosted) * np.cos(phase), (straight - ghosted) * np.sin(phase)
    return both
