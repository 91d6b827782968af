"""The traces under one place: neighbouring midpoints levelled to its water depth, and averaged by offset."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from seabedava.arrays import Array
from seabedava.column import WaveformSettings
from seabedava.errors import InputError
from seabedava.pipeline import LineResult
from seabedava.processing.band import edge_taper
from seabedava.qc.flags import TraceFlag, has
from seabedava.seabed.pooling import pool
from seabedava.survey.line import Line, read_finite
from seabedava.waveform.source import Source

FEWEST_OFFSETS = 8
# These say only that the seabed's pick is in doubt, as it is over thin layers.
_PICK_FLAGS = TraceFlag.OFF_MOVEOUT | TraceFlag.OUTLIER
_HARMLESS_FLAGS = _PICK_FLAGS | TraceFlag.REVERSED | TraceFlag.MANUAL_PICK
_MOST_OFFSETS = 120


@dataclass(frozen=True)
class Supergather:
    """A row for each offset, rising. The samples are in the source's units and have been through its filter."""

    samples: Array
    interval_s: float
    first_s: Array
    last_s: Array  # of what was recorded
    offset_m: Array
    channel_index: Array
    water_depth_m: float

    @property
    def angle_deg(self) -> Array:
        return np.asarray(np.degrees(np.arctan2(self.offset_m, 2 * self.water_depth_m)))

    @property
    def time_s(self) -> Array:
        return self.first_s[:, None] + self.interval_s * np.arange(self.samples.shape[1])


def supergather(line: Line, result: LineResult, index: int, settings: WaveformSettings, source: Source) -> Supergather:
    geometry, picks, calibration = line.geometry, result.picks, result.calibration
    is_sound = picks.usable | (picks.flags & ~int(_HARMLESS_FLAGS) == 0)
    is_here = np.isin(geometry.bin_index, _pooled_bins(result, index, settings))
    rows = np.flatnonzero(is_here & is_sound & (picks.angle_deg <= settings.max_angle_deg))
    group = _groups(line, rows)
    if (count := len(np.unique(group))) < FEWEST_OFFSETS:
        raise too_few_offsets(line, index, f"{count} usable offsets up to {settings.max_angle_deg:g}°")
    share = group == np.unique(group)[:, None]
    share = share / share.sum(axis=1, keepdims=True)
    offset_m, water_m_s = share @ geometry.offset_m[rows], calibration.sounding.spread.water_velocity_m_s
    bathymetry = calibration.bathymetry
    depth_m = float(np.interp(geometry.bins.distance_m[index], bathymetry.distance_m, bathymetry.normal_depth_m))
    # The traces of a lone gather share one depth, and must not be bent to a slope that the picks only seem to have.
    own_m = (
        np.hypot(geometry.offset_m[rows], 2 * depth_m)
        if len(geometry.bins.cdp) == 1
        else bathymetry.rays(geometry, rows).path_m
    )
    path_m, member = np.hypot(offset_m, 2 * depth_m), share.argmax(axis=0)
    first_s = share @ line.first_sample_s[rows]
    later_s = (path_m[member] - own_m) / water_m_s + line.first_sample_s[rows] - first_s[member]
    size = (
        np.where(has(picks.flags[rows], TraceFlag.REVERSED), -1, 1) * own_m / path_m[member] / source.gain(result, rows)
    )

    traces, length = read_finite(line, rows).astype(float), fft.next_fast_len(2 * line.sample_count, real=True)
    frequency_hz = fft.rfftfreq(length, line.sample_interval_s)
    # Mirrored ends, for swell that stopped with a step would ring.
    tail = (length - line.sample_count) // 2
    padded = np.pad(traces, ((0, 0), (tail, length - line.sample_count - tail)), "reflect", reflect_type="odd")
    spectra = fft.rfft(padded * edge_taper(length, tail)) * source.filter(frequency_hz)
    spectra = (share * size) @ (spectra * np.exp(-2j * np.pi * frequency_hz * later_s[:, None]))
    samples = fft.irfft(spectra, length)[:, tail : tail + line.sample_count] * (share @ (traces != 0) > 0)
    last_s = np.where(share > 0, line.last_sample_s[rows], np.inf).min(axis=1)
    channel_index = np.round(share @ geometry.channel_index[rows]).astype(int)
    return Supergather(samples, line.sample_interval_s, first_s, last_s, offset_m, channel_index, depth_m)


def _pooled_bins(result: LineResult, index: int, settings: WaveformSettings) -> Array:
    """As in the profile, up to a change of seabed. A mean of two grounds would fit a third."""
    geometry, picks, reach = result.geometry, result.picks, settings.pooled_bins // 2
    used, channels = picks.usable & (picks.angle_deg <= settings.max_angle_deg), np.arange(geometry.channel_count)
    alike = pool(geometry, picks, picks.angle_deg, used, np.array([index]), channels, reach).alike[0]
    return index - reach + np.flatnonzero(alike)


def _groups(line: Line, rows: Array) -> Array:
    """By offset, in steps of a group interval from the nearest. Where there are very many, every few are merged."""
    order = np.argsort(offset_m := line.geometry.offset_m[rows], kind="stable")
    step_m = max(np.ptp(offset_m) / _MOST_OFFSETS if rows.size else 0, 0.5 * line.geometry.bins.spacing_m, 1e-3)
    group, first_m, number = np.zeros(len(rows), int), -np.inf, 0
    for at in order:
        if offset_m[at] - first_m > step_m:
            first_m, number = offset_m[at], number + 1
        group[at] = number
    return group


def too_few_offsets(line: Line, index: int, found: str) -> InputError:
    return InputError(
        f"{line.path}: cdp {line.geometry.bins.cdp[index]} has {found}, and a waveform inversion needs "
        f"{FEWEST_OFFSETS} that span 15° or more. Choose a place of higher fold or farther from a change of "
        "seabed, pool more bins, or raise the largest angle."
    )
