"""Plane-wave reflection from elastic, attenuating layers under water, for many columns at once.

Waves go as exp(i(ωt − kx − νz)), numpy's sign, with z down. A column is an array (3, layers) of Vp, Vs and density in
SI units, and its last layer is a half-space.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seabedava.arrays import Array
from seabedava.parallel import blocks

VP, VS, DENSITY = range(3)


@dataclass(frozen=True)
class Medium:
    """All but the columns. Q is constant with frequency, and velocities are phase velocities at `reference_hz`."""

    water_m_s: float
    water_kg_m3: float
    qp: float
    qs: float
    reference_hz: float

    def dispersion(self, q: float, omega_rad_s: Array) -> Array:
        """The complex velocity over the stated one, after Kjartansson (1979)."""
        power = np.arctan(1 / q) / np.pi
        return np.asarray(np.cos(0.5 * np.pi * power) * (0.5j * omega_rad_s / (np.pi * self.reference_hz)) ** power)


@dataclass(frozen=True)
class PlaneWaves:
    """Each has a complex frequency, whose imaginary part is not positive, and a real horizontal wavenumber."""

    medium: Medium
    omega_rad_s: Array  # the distinct frequencies
    frequency_index: Array
    wavenumber_rad_m: Array
    timed_vs_m_s: Array | None = None  # if set, S waves take as long across each layer as they would at these speeds

    @cached_property
    def vertical_rad_m(self) -> Array:
        """In the water, on the branch that travels or decays downwards."""
        square = (self.omega_rad_s[self.frequency_index] / self.medium.water_m_s) ** 2 - self.wavenumber_rad_m**2
        root = np.sqrt(square + 0j)
        return np.asarray(root.real - 1j * np.abs(root.imag))

    def reflection(self, population: Array, thickness_m: Array | float, threads: int = 1) -> Array:
        """(columns, waves): reflected over incident pressure at the seabed."""
        from seabedava.waveform.recursion import reflect

        points, layers = self._blocks, self._layers(population, thickness_m)
        found = np.empty((len(layers), self._padded_count), np.complex64)
        parts = blocks(len(layers), -(-len(layers) // threads))
        if len(parts) == 1:
            reflect(points, layers, found)
        else:
            with ThreadPoolExecutor(len(parts)) as pool:
                list(pool.map(lambda part: reflect(points, layers[part], found[part]), parts))
        return found[:, : len(self.wavenumber_rad_m)]

    def changes(self, column: Array, others: Array, thickness_m: Array | float) -> Array:
        """(others, layers, waves): of the reflection, if one layer at a time takes its values from another column."""
        from seabedava.waveform.recursion import changes

        found = np.empty((len(others), column.shape[1], self._padded_count), np.complex64)
        changes(self._blocks, self._layers(column, thickness_m), self._layers(others, thickness_m), found)
        return found[..., : len(self.wavenumber_rad_m)]

    @property
    def _padded_count(self) -> int:
        from seabedava.waveform.recursion import BLOCK

        return BLOCK * len(self._blocks)

    @cached_property
    def _blocks(self) -> Array:
        """In the order of the kernel's rows."""
        from seabedava.waveform.recursion import BLOCK

        medium, omega, at = self.medium, self.omega_rad_s, self.frequency_index
        unit_rad_m = np.abs(omega)[at] / medium.water_m_s
        p, s = ((omega / np.abs(omega) / medium.dispersion(q, omega)) ** 2 for q in (medium.qp, medium.qs))
        rows = [self.wavenumber_rad_m / unit_rad_m, unit_rad_m]
        for values in (self.vertical_rad_m / unit_rad_m, p[at], s[at], (1 / s)[at]):
            rows += [values.real, values.imag]
        padded = np.pad(np.array(rows, np.float32), ((0, 0), (0, -len(at) % BLOCK)), mode="edge")
        return np.ascontiguousarray(padded.reshape(len(rows), -1, BLOCK).swapaxes(0, 1).reshape(-1, len(rows) * BLOCK))

    def _layers(self, columns: Array, thickness_m: Array | float) -> Array:
        vp_m_s, vs_m_s, density_kg_m3 = np.moveaxis(columns, -2, 0)
        water_m_s = self.medium.water_m_s
        parts = (water_m_s / vp_m_s) ** 2, (water_m_s / vs_m_s) ** 2, density_kg_m3 / self.medium.water_kg_m3
        shear_m = thickness_m if self.timed_vs_m_s is None else thickness_m * vs_m_s / self.timed_vs_m_s
        return np.stack(np.broadcast_arrays(*parts, thickness_m, shear_m), axis=-1).astype(np.float32, order="C")
