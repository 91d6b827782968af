"""Observed and modelled traces in one band and window, made alike so that they can be compared."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from seabedava.arrays import Array
from seabedava.waveform.problem import Problem, band_taper
from seabedava.waveform.wavefield import Wavefield

_SAMPLES_A_CYCLE = 2.4
_BLOCK_COLUMNS = 32


class View:
    """Traces are (traces, samples) from each one's start. `share` keeps that much of the band, from its low end."""

    def __init__(self, problem: Problem, share: float = 1.0, finer: int = 1) -> None:
        self.problem, high_hz = problem, max(share * problem.high_hz, min(2 * problem.low_hz, problem.high_hz))
        frequency_hz = problem.grid.omega_rad_s.real / (2 * np.pi)
        taper, step_hz = band_taper(frequency_hz, problem.low_hz, high_hz), frequency_hz[1] - frequency_hz[0]
        self.count = int(np.flatnonzero(taper)[-1]) + 1
        self.grid, self.interval_s = problem.grid.up_to(self.count), 1 / (_SAMPLES_A_CYCLE * finer * high_hz)
        omega, lengths_s = self.grid.omega_rad_s, problem.end_s - problem.start_s
        self.since_s = self.interval_s * np.arange(int(lengths_s.max() / self.interval_s) + 1)
        self.is_used = self.since_s <= lengths_s[:, None]
        self.independent_share = float(2 * self.interval_s * step_hz * (taper**2).sum() ** 2 / (taper**4).sum())
        synthesis = 2 * step_hz * taper[: self.count, None] * np.exp(1j * omega[:, None] * self.since_s)
        self._synthesis = synthesis.astype(np.complex64)
        self._advance = np.exp(1j * omega * problem.start_s[:, None])
        self.observed = self.analytic(problem.spectra[:, : self.count])
        self.weight = (self.is_used / problem.error[:, None]).astype(np.float32)

    def sounded(self, spectra: Array, source: Array) -> Array:
        """A wavefield's spectra (..., traces, frequencies) with this source, and from each trace's start."""
        factor = (source[:, : self.count] * self._advance).astype(np.complex64)
        return np.asarray(np.multiply(spectra, factor, order="C"))

    def analytic(self, spectra: Array) -> Array:
        """The traces, with their Hilbert transforms as the imaginary part."""
        flat = spectra.reshape(-1, self.count).astype(np.complex64, copy=False) @ self._synthesis
        return np.asarray(flat.reshape(*spectra.shape[:-1], -1))

    def traces(self, spectra: Array) -> Array:
        """The real part alone, at half the work."""
        parts = np.ascontiguousarray(spectra, np.complex64).view(np.float32).reshape(-1, 2 * self.count)
        synthesis = np.stack([self._synthesis.real, -self._synthesis.imag], axis=1).reshape(2 * self.count, -1)
        return np.asarray((parts @ synthesis).reshape(*spectra.shape[:-1], -1))


class Judge:
    """The misfits of whole populations, with all but the column held as it is."""

    def __init__(
        self, view: View, adjustments: Array | None = None, threads: int = 1, check: Callable[[], None] = lambda: None
    ) -> None:
        problem, self._check = view.problem, check
        layout, medium, self._source = problem.adjusted(
            problem.held_adjustments if adjustments is None else adjustments
        )
        self._view, self._wavefield, self._threads = view, Wavefield(view.grid, layout, medium), threads
        self._phase_rad = modified_phase_rad(view.observed)

    def spectra(self, population: Array, thickness_m: Array | None = None) -> Array:
        """The layers are the problem's, unless others are given."""
        thickness_m = self._view.problem.thickness_m if thickness_m is None else thickness_m
        reflection = self._wavefield.waves.reflection(population, thickness_m, self._threads)
        return self._view.sounded(self._wavefield.spectra(reflection), self._source)

    def misfits(self, population: Array, kind: Literal["phase", "waveform"], thickness_m: Array | None = None) -> Array:
        """L1 norms: of the phase against that of unrelated traces, or of the traces against that of the observed."""
        view, found, size = self._view, [], _BLOCK_COLUMNS * self._threads
        for first in range(0, len(population), size):
            self._check()
            spectra = self.spectra(population[first : first + size], thickness_m)
            if kind == "phase":
                off = np.abs(modified_phase_rad(view.analytic(spectra)) - self._phase_rad) * view.is_used
                found.append(off.sum(axis=(1, 2), dtype=float) / (np.pi / 3 * view.is_used.sum()))
            else:
                off = np.abs(view.traces(spectra) - view.observed.real) * view.weight
                found.append(off.sum(axis=(1, 2), dtype=float) / (np.abs(view.observed.real) * view.weight).sum())
        return np.asarray(np.nan_to_num(np.concatenate(found), nan=1e3, posinf=1e3))


def modified_phase_rad(analytic: Array) -> Array:
    """After Jiménez-Tejero and others (2015). It is free of amplitude, and has no jumps."""
    return np.asarray(np.arctan2(np.abs(analytic.imag), analytic.real))
