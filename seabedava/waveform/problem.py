"""All that a run needs, with no file behind it, so that it can be sent to another machine."""

from dataclasses import dataclass, replace

import numpy as np

from seabedava.arrays import Array
from seabedava.column import WaveformSettings
from seabedava.waveform.layers import DENSITY, Medium
from seabedava.waveform.wavefield import Grid, Layout

WATER_DEPTH, WATER_VELOCITY, ATTENUATION, FIRST_TOW = range(4)
ATTENUATION_SD = 0.7  # of the logarithm of Qp


@dataclass(frozen=True)
class SearchWindow:
    """Vp by layer."""

    low_m_s: Array
    centre_m_s: Array
    high_m_s: Array
    origin: str


@dataclass(frozen=True)
class Doubts:
    """What is not quite known beside the column, as standard deviations.

    A vector of adjustments has one entry for each, in those units: water depth, water velocity, attenuation, the
    modes of the tow depths and the modes of the source. Each trace's own gain and static are left out of it.
    """

    water_depth_m: float
    water_m_s: float
    tow_modes_m: Array  # (the source and then each trace, modes)
    source_modes: Array  # (modes, traces, frequencies), of the logarithm of its spectrum; its size first
    gain: float
    static_s: float

    @property
    def first_source(self) -> int:
        return FIRST_TOW + len(self.tow_modes_m.T)

    @property
    def count(self) -> int:
        return self.first_source + len(self.source_modes)


@dataclass(frozen=True)
class Problem:
    """Spectra are at the grid's complex frequencies. Those of the traces have their time zero at `start_s`."""

    settings: WaveformSettings
    layout: Layout
    medium: Medium
    grid: Grid
    source: Array
    spectra: Array  # (traces, frequencies)
    start_s: Array  # this and the next two are by trace
    end_s: Array
    noise: Array  # RMS within the band
    error: Array  # the noise together with what no model can be expected to match
    low_hz: float
    high_hz: float
    period_s: float  # of the pulse
    delay_s: float  # from the time of an arrival to its middle
    slices: int  # in each of the user's layers
    thickness_m: Array  # of all these and then of a few more, for the pulse reaches beyond the last
    window: SearchWindow
    doubts: Doubts
    first_adjustments: Array | None = None  # that the search holds; none if unset

    @property
    def wavelength_m(self) -> float:
        return self.period_s * self.medium.water_m_s

    @property
    def middle_m(self) -> Array:
        return np.asarray(np.cumsum(self.thickness_m) - self.thickness_m / 2)

    @property
    def slice_m(self) -> float:
        return self.settings.layer_m / self.slices

    @property
    def slice_count(self) -> int:
        """Of those in the user's layers."""
        return self.settings.layer_count * self.slices

    def unsliced(self) -> "Problem":
        """With the user's layers whole."""
        own, window = self.slice_count, self.window

        def merged(values: Array) -> Array:
            return np.append(values[:own].reshape(-1, self.slices).mean(axis=1), values[own:])

        return replace(
            self,
            slices=1,
            thickness_m=np.append(np.full(self.settings.layer_count, self.settings.layer_m), self.thickness_m[own:]),
            window=SearchWindow(
                merged(window.low_m_s), merged(window.centre_m_s), merged(window.high_m_s), window.origin
            ),
        )

    def sliced(self, columns: Array) -> Array:
        """From columns of the unsliced problem."""
        is_own = np.arange(columns.shape[-1]) < self.settings.layer_count
        return np.repeat(columns, np.where(is_own, self.slices, 1), axis=-1)

    def by_layer(self, columns: Array) -> Array:
        """The user's layers alone, each with the travel times and the mass of its slices."""
        parts = columns[..., : self.slice_count].reshape(*columns.shape[:-1], -1, self.slices)
        layers = 1 / (1 / parts).mean(axis=-1)
        layers[..., DENSITY, :] = parts[..., DENSITY, :, :].mean(axis=-1)
        return np.asarray(layers)

    @property
    def held_adjustments(self) -> Array:
        return np.zeros(self.doubts.count) if self.first_adjustments is None else self.first_adjustments

    def adjusted(self, adjustments: Array) -> tuple[Layout, Medium, Array]:
        """With the source's spectrum towards each trace."""
        doubts, spread = self.doubts, self.layout.spread
        water_m_s = self.medium.water_m_s + adjustments[WATER_VELOCITY] * doubts.water_m_s
        stated_m = np.append(spread.source_depth_m, spread.receiver_depth_m)
        tow_m = np.maximum(stated_m + doubts.tow_modes_m @ adjustments[FIRST_TOW : doubts.first_source], 0.1 * stated_m)
        layout = replace(
            self.layout,
            spread=replace(spread, water_velocity_m_s=water_m_s, source_depth_m=tow_m[0], receiver_depth_m=tow_m[1:]),
            water_depth_m=self.layout.water_depth_m + adjustments[WATER_DEPTH] * doubts.water_depth_m,
        )
        qp = self.medium.qp * np.exp(ATTENUATION_SD * adjustments[ATTENUATION])
        source = self.source * np.exp(np.tensordot(adjustments[doubts.first_source :], doubts.source_modes, 1))
        return layout, replace(self.medium, water_m_s=water_m_s, qp=qp), source


def band_taper(frequency_hz: Array, low_hz: float, high_hz: float) -> Array:
    """A half at each of the two, and zero below 0.6 of the low one and above 1.15 of the high one."""
    rising, falling = (frequency_hz / low_hz - 0.6) / 0.8, (1.15 - frequency_hz / high_hz) / 0.3
    return np.asarray(np.prod(np.sin(0.5 * np.pi * np.clip([rising, falling], 0, 1)) ** 2, axis=0))


def reflection_s(offset_m: Array, thickness_m: Array, velocity_m_s: Array) -> Array:
    """From the base of these layers, by Snell's law."""
    sine = np.sin(np.linspace(0, 1.5707, 400))[:, None] * velocity_m_s / velocity_m_s.max()
    path_m = 2 * thickness_m / np.sqrt(1 - sine**2)
    return np.asarray(np.interp(offset_m, (path_m * sine).sum(axis=1), (path_m / velocity_m_s).sum(axis=1)))
