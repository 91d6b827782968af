"""A first, rough seabed: the earliest arrival with a reflection's moveout on the near channels of each shot."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from seabedava.arrays import Array
from seabedava.parallel import blocks, in_parallel
from seabedava.progress import Monitor
from seabedava.seabed.band import Band, envelopes
from seabedava.seabed.robust import median, neighbours, spread_out
from seabedava.survey.line import Line

NEAR_CHANNELS = 7

# A soft seabed can be this much weaker than gas or rock beneath it.
_SHARE_OF_STRONGEST = 0.12
_ABOVE_NOISE = 3.0
_SAMPLES_A_PERIOD = 4


@dataclass(frozen=True)
class Guide:
    """Apparent depth along the line. It is too deep by the pulse's own delay."""

    distance_m: Array
    depth_m: Array

    def time_s(self, midpoint_m: Array, offset_m: Array, velocity_m_s: float) -> Array:
        time_s: Array = np.hypot(offset_m, 2 * np.interp(midpoint_m, self.distance_m, self.depth_m)) / velocity_m_s
        return time_s


def read_finite(line: Line, rows: slice | Array) -> Array:
    """Traces with anything not finite are zeros."""
    traces = line.read(rows)
    traces[~np.isfinite(traces).all(axis=1)] = 0
    return traces


def near_rows(line: Line, shot_index: int) -> Array:
    rows = line.geometry.shot_rows(shot_index)
    return np.arange(rows.start, min(rows.stop, rows.start + NEAR_CHANNELS))


def sample_of_near_traces(line: Line) -> Array:
    """Live near traces from all along the line, each scaled to a peak of one."""
    rows = np.concatenate([near_rows(line, shot) for shot in spread_out(line.geometry.shot_count, 12)])
    traces = read_finite(line, rows)
    traces = traces[np.ptp(traces, axis=1) > 0]
    scaled: Array = traces / np.abs(traces).max(axis=1, keepdims=True)
    return scaled


def find_guide(line: Line, band: Band, monitor: Monitor) -> Guide | None:
    """None if fewer than a third of the shots show a seabed."""
    shots = np.arange(line.geometry.shot_count)

    def search(block: slice) -> list[tuple[float, float]]:
        rows = [near_rows(line, shot) for shot in shots[block]]
        traces = read_finite(line, np.concatenate(rows))
        length = fft.next_fast_len(int(line.sample_count + 4 / band.low_hz / line.sample_interval_s), real=True)
        keep = min(length, fft.next_fast_len(int(_SAMPLES_A_PERIOD * length * line.sample_interval_s / band.period_s)))
        envelope = envelopes(traces, band.response(fft.rfftfreq(length, line.sample_interval_s)), length, keep)
        envelope = envelope[:, : keep * line.sample_count // length] * (np.ptp(traces, axis=1, keepdims=True) > 0)
        record_s = np.arange(envelope.shape[1]) * line.sample_interval_s * length / keep
        ends = np.cumsum([len(one) for one in rows])[:-1]
        muted_s = np.split((traces != 0).argmax(axis=1) * line.sample_interval_s, ends)
        own = zip(rows, np.split(envelope, ends), muted_s, strict=True)
        return [_search_shot(line, band, *shot, record_s) for shot in own]

    parts = in_parallel(search, blocks(len(shots), 16), monitor, "Finding the seabed")
    distance_m, depth_m = np.concatenate(parts).T
    found = np.isfinite(depth_m)
    if found.sum() < len(shots) / 3:
        return None
    order = np.argsort(distance_m[found])
    # Odd reflection at the ends lets the running median follow a slope right up to them.
    padded = np.pad(depth_m[found][order], 3, mode="reflect", reflect_type="odd")
    smooth = median(neighbours(padded, 3))[3:-3]
    if len(smooth) > 8:
        smooth[0], smooth[-1] = smooth[1], smooth[-2]
    return Guide(distance_m[found][order], smooth)


def _search_shot(
    line: Line, band: Band, rows: Array, envelope: Array, muted_s: Array, record_s: Array
) -> tuple[float, float]:
    live = envelope.max(axis=1) > 0
    if not live.any():
        return np.nan, np.nan
    rows, envelope, velocity_m_s = rows[live], envelope[live] / envelope.max(), line.survey.water.velocity_m_s
    direct_s = line.geometry.offset_m[rows, None] / velocity_m_s

    def along(times_s: Array) -> Array:
        since_start = times_s - line.first_sample_s[rows, None]
        picked = [np.interp(at, record_s, trace, 0, 0) for at, trace in zip(since_start, envelope, strict=True)]
        return np.array(picked)

    ghosts_s = (line.survey.source.depth_m + line.survey.streamer.depth_m) / velocity_m_s
    first_s = max(2 * ghosts_s + band.period_s, 0.5 * line.first_sample_s[rows].min())
    vertical_s = np.arange(first_s, line.first_sample_s[rows].max() + record_s[-1], band.period_s / _SAMPLES_A_PERIOD)
    if len(vertical_s) < 3:
        return np.nan, np.nan
    reflected_s = np.hypot(direct_s, vertical_s)
    curved, start_s = along(reflected_s), (line.first_sample_s[rows] + muted_s[live])[:, None]
    # The direct wave and its bubbles are at least as strong along a straight line through the same place.
    straight_s = direct_s + (reflected_s - direct_s)[len(rows) // 2]
    straight, behind_s = along(straight_s), straight_s[0] - direct_s[0]
    # The tail of a direct wave that has lost its head on some trace makes a peak of its own.
    is_straight = (straight_s < start_s).any(axis=0) & (behind_s < 2 * ghosts_s + band.period_s)
    # A late start or a mute cuts the straight one first, so they are also compared on the traces that hold both.
    for from_s in (-np.inf, start_s, start_s + band.period_s):
        both = np.where(np.minimum(straight_s, reflected_s) >= from_s, 1.0, np.nan)
        is_straight |= median(straight * both, axis=0) >= 0.85 * median(curved * both, axis=0)
    noise = np.median(np.quantile(envelope, 0.3, axis=1))
    reach = int(_SAMPLES_A_PERIOD * (1 + ghosts_s / band.period_s))
    at = _first_reflection(median(curved, axis=0), is_straight, reflected_s[len(rows) // 2], noise, reach)
    depth_m = np.nan if at is None else 0.5 * velocity_m_s * vertical_s[at]
    return float(np.median(line.geometry.midpoint_m[rows])), depth_m


def _first_reflection(curved: Array, is_straight: Array, time_s: Array, noise: float, reach: int) -> int | None:
    peaks = (curved >= np.fmax.reduce(neighbours(curved, reach).T)) & (curved > _ABOVE_NOISE * noise)
    peaks[0] = False
    if (peaks & ~is_straight).any():
        peaks &= ~is_straight
    if not peaks.any():
        return None
    # Spreading is made up for only as far as the strongest arrival, or late noise would set the standard.
    strength = np.where(peaks, curved, 0)
    strength *= np.minimum(time_s, time_s[strength.argmax()])
    return int(np.argmax(strength >= _SHARE_OF_STRONGEST * strength.max()))
