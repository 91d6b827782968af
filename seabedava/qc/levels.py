"""The level of a few shots against time and channel. Ambient noise is steady, so its level traces any gain."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from seabedava.arrays import Array
from seabedava.support.robust import mean, spread_out
from seabedava.survey.line import Line, read_finite

_SHOTS, _FEWEST_SHOTS, _MOST_SAMPLES = 12, 4, 1_500_000
_FASTEST_M_S = 6000.0  # of any rock that a head wave could run along
_CELL_PERIODS = 1.5
_ROUNDING = 3e-6  # of a trace's peak: what single precision leaves in a record with no noise
_COHERENT = 0.25


@dataclass(frozen=True)
class Levels:
    """A row for each live trace of the sample. Cells are short spans of time, NaN where muted or below one step."""

    rows: Array
    offset_m: Array
    peak: Array  # all sizes are relative to the largest sample
    samples_at_peak: Array
    rms: Array
    mean_size: Array
    rms_sd: float  # relative; by how much the RMS of steady noise with these traces' spectrum would scatter
    time_s: Array  # (traces, cells)
    power: Array  # in the pulse's band
    high_power: Array  # an octave above
    top_power: Array  # two octaves above, or as high as the sampling allows
    whole_power: Array  # unfiltered
    is_quiet: Array  # nothing from the shot can have arrived, and what is there is noise


def sample_levels(line: Line, period_s: float, seabed_s: Array) -> Levels | None:
    """`seabed_s` is the vertical two-way time under each trace of the line, or zero if unknown."""
    geometry = line.geometry
    count = int(np.clip(_MOST_SAMPLES // (geometry.channel_count * line.sample_count), _FEWEST_SHOTS, _SHOTS))
    rows = np.flatnonzero(np.isin(geometry.shot_index, spread_out(geometry.shot_count, count)))
    rows = rows[np.isin(geometry.channel_index[rows], _channels(line, count))]
    traces = read_finite(line, rows)
    live = np.ptp(traces, axis=1) > 0
    period = max(period_s / line.sample_interval_s, 4.0)
    cell = round(_CELL_PERIODS * period)
    if live.sum() < 6 or line.sample_count < 4 * cell:
        return None
    rows, unit = rows[live], np.abs(traces).max()
    traces = traces[live] / unit
    size = np.abs(traces)
    peak = size.max(axis=1)
    band, high, top = _passed(traces, [period / 1.2, period / 2.4, period / 4.8])
    time_s = (
        line.first_sample_s[rows, None] + (np.arange(line.sample_count // cell) + 0.5) * cell * line.sample_interval_s
    )
    power = _cells(band**2, cell)
    valid = _is_recorded(line, rows, traces, cell) & (power > (_ROUNDING * peak[:, None]) ** 2)
    offset_m, speed_m_s = geometry.offset_m[rows], line.survey.water.velocity_m_s
    nearest_m = offset_m - line.survey.streamer.group_length_m / 2
    first_s = np.minimum(nearest_m / speed_m_s, 0.9 * seabed_s[rows] + nearest_m / _FASTEST_M_S)
    quiet = valid & (time_s < 0.97 * first_s[:, None] - 2.5 * period * line.sample_interval_s) & (time_s > 0)
    quiet &= _is_random(band[:, : quiet.shape[1] * cell], np.repeat(quiet, cell, axis=1), geometry.channel_index[rows])
    return Levels(
        rows,
        offset_m,
        peak,
        (size >= 0.9999 * peak[:, None]).sum(axis=1),
        np.sqrt(np.mean(traces**2, axis=1, dtype=float)),
        size.mean(axis=1, dtype=float),
        _rms_sd(traces),
        time_s,
        np.where(valid, power, np.nan),
        np.where(valid, _cells(high**2, cell), np.nan),
        np.where(valid, _cells(top**2, cell), np.nan),
        np.where(valid, _cells(traces**2, cell), np.nan),
        quiet,
    )


def _channels(line: Line, shots: int) -> Array:
    return spread_out(line.geometry.channel_count, max(48, 2 * _MOST_SAMPLES // (shots * line.sample_count)))


def _cells(values: Array, cell: int) -> Array:
    count = values.shape[1] // cell
    means: Array = values[:, : count * cell].reshape(len(values), count, cell).mean(axis=2, dtype=float)
    return means


def _passed(traces: Array, periods: list[float]) -> Array:
    """Two octaves about each period, in samples. The filters are short, so arrivals stay where they are."""
    length = fft.next_fast_len(traces.shape[1], real=True)
    relative = (fft.rfftfreq(length) * np.maximum(periods, 1.5)[:, None, None]) ** 2
    response = (relative * np.exp(1 - relative)) ** 2 * np.cos(np.pi * fft.rfftfreq(length)) ** 2
    passed: Array = fft.irfft(fft.rfft(traces, length) * response.astype(np.float32), length)[..., : traces.shape[1]]
    return passed


def _is_recorded(line: Line, rows: Array, traces: Array, cell: int) -> Array:
    """Cells that are clear of the record's ends and of mutes, and that vary by more than a step of the recorder."""
    stored = traces * line.applied_gain(rows) if line.survey.applied_gain.is_stated else traces
    change = np.abs(np.diff(stored, axis=1, append=stored[:, -1:]))
    # Undoing a gain and applying it again leaves rounding, which is no step.
    change[change < 1e-6 * np.abs(stored)] = 0
    step = np.where(change > 0, change, np.inf).min(axis=1)
    varied = (_cells(change, cell) > 1.5 * step[:, None]) & (_cells(stored == 0, cell) < 0.3)
    padded = np.pad(varied, ((0, 0), (1, 1)))
    recorded: Array = varied & padded[:, :-2] & padded[:, 2:]
    return recorded


def _is_random(band: Array, quiet: Array, channel_index: Array) -> bool:
    """Noise differs from shot to shot. What a simulation or a filter leaves ahead of the arrivals does not."""
    order = np.argsort(channel_index, kind="stable")
    band, quiet = band[order].astype(float), quiet[order]
    # A lone shot has only other channels to compare with, and neighbours share some of the ship's noise.
    apart = 1 if len(np.unique(channel_index)) < len(channel_index) else 3
    both = quiet[apart:] & quiet[:-apart]
    one, other = band[apart:] * both, band[:-apart] * both
    energy = np.sqrt((one**2).sum(axis=1) * (other**2).sum(axis=1))
    likeness = np.where(energy > 0, (one * other).sum(axis=1) / (energy + 1e-300), np.nan)
    return bool(abs(mean(likeness)) < _COHERENT)


def _rms_sd(traces: Array) -> float:
    spectrum = np.abs(fft.rfft(traces - traces.mean(axis=1, keepdims=True))).astype(float) ** 2
    share = (spectrum / spectrum.sum(axis=1, keepdims=True)).mean(axis=0)
    return float(0.5 * np.linalg.norm(share))
