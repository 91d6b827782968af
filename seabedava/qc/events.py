"""The arrivals in a shot record, found without trusting its offsets: they only put the traces in a row."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from seabedava.arrays import Array
from seabedava.processing.band import Band, envelopes
from seabedava.support.robust import neighbours, spread_out
from seabedava.survey.line import Line, read_finite

FEWEST_TRACES = 6
_MOST_TRACES = 48
_SAMPLES_A_PERIOD = 8
_PEAKS, _SEED_PEAKS = 14, 5  # kept on each trace, and tried as points of a curve
_ABOVE_NOISE = 3.5
_ON_CURVE_PERIODS = 0.3
_MOST_EVENTS = 6
# Where along the spread a curve's three points lie. A mute or a crossing arrival may spoil either end.
_SEEDS = ((0, 0.5, 1), (0.05, 0.4, 0.8), (0.2, 0.6, 0.95), (0, 0.3, 0.6), (0.4, 0.7, 1), (0.1, 0.25, 0.5))
_SHORT_SEEDS = ((0.5, 0.75, 0.9), (0.02, 0.15, 0.3), (0.7, 0.85, 0.98))


@dataclass(frozen=True)
class Peaks:
    """Of the envelopes of one shot: (traces, peaks), the strongest first. The time is infinite where there is none."""

    rows: Array
    time_s: Array
    height: Array  # over that of the trace's strongest
    noise: Array  # of each trace, in the same unit

    def nearest(self, time_s: Array, reach_s: float) -> tuple[Array, Array]:
        """The time and the height of each trace's peak at these times. NaN and zero if none is in reach."""
        at = np.arange(len(time_s)), np.abs(self.time_s - time_s[:, None]).argmin(axis=1)
        found = np.abs(self.time_s[at] - time_s) < reach_s
        return np.where(found, self.time_s[at], np.nan), np.where(found, self.height[at], 0)


@dataclass(frozen=True)
class Event:
    """An arrival whose squared time is a parabola along the streamer, as is any reflection's and the direct wave's."""

    time_s: Array  # on each trace of the peaks; NaN where it does not show
    curve_s: Array
    height: Array

    @property
    def seen(self) -> Array:
        return np.flatnonzero(np.isfinite(self.time_s))


def find_peaks(line: Line, band: Band, shot_index: int) -> Peaks:
    rows = np.r_[line.geometry.shot_rows(shot_index)]
    rows = rows[spread_out(len(rows), _MOST_TRACES)]
    traces, interval_s = read_finite(line, rows), line.sample_interval_s
    live = np.ptp(traces, axis=1) > 0
    rows, traces = rows[live], traces[live] / np.abs(traces[live]).max(axis=1, keepdims=True)
    length = fft.next_fast_len(int(line.sample_count + 4 / band.low_hz / interval_s), real=True)
    keep = fft.next_fast_len(int(_SAMPLES_A_PERIOD * length * interval_s / band.period_s))
    envelope = envelopes(traces, band.response(fft.rfftfreq(length, interval_s)), length, keep)
    envelope = envelope[:, : keep * line.sample_count // length]
    envelope /= envelope.max(axis=1, keepdims=True) + 1e-30
    noise = np.quantile(envelope, 0.25, axis=1)
    floor = np.maximum(_ABOVE_NOISE * noise, 0.003)
    is_peak = envelope >= np.fmax.reduce(neighbours(envelope, _SAMPLES_A_PERIOD, axis=1), axis=-1)
    height = np.where(is_peak & (envelope > floor[:, None]), envelope, 0)[:, 1:-1]
    at = np.argsort(-height, axis=1)[:, :_PEAKS]
    before, top, after = (np.take_along_axis(envelope, at + step, axis=1) for step in range(3))
    place = at + 1 + 0.5 * (after - before) / np.maximum(2 * top - before - after, 1e-12)
    height = np.take_along_axis(height, at, axis=1)
    time_s = line.first_sample_s[rows, None] + place * interval_s * length / keep
    return Peaks(rows, np.where(height > 0, time_s, np.inf), height, noise)


def find_events(peaks: Peaks, along: Array, period_s: float) -> list[Event]:
    """Curves are laid through peaks of three traces, and those kept that most other traces bear out."""
    count, reach_s = len(along), _ON_CURVE_PERIODS * period_s
    if count < FEWEST_TRACES or not np.ptp(along):
        return []
    powers = np.vander((along - along.mean()) / np.ptp(along), 3)
    curves_s = _trial_curves_s(peaks, powers)
    free_s, events = peaks.time_s.copy(), list[Event]()
    # Which peak each curve meets on each trace is looked up once; a peak that an event has taken then counts no more.
    which = _peak_at(peaks, curves_s, period_s)
    traces = np.arange(count)
    miss = (np.where(np.isfinite(free_s), free_s, -1e3)[traces, which] - curves_s) / reach_s
    worth = np.maximum(1 - miss**2, 0) * peaks.height[traces, which] ** 0.25
    for _ in range(_MOST_EVENTS if len(curves_s) else 0):
        best = int((worth * np.isfinite(free_s)[traces, which]).sum(axis=1).argmax())
        event = _refined(replace(peaks, time_s=free_s), curves_s[best], powers, reach_s)
        if event is None:
            break
        free_s[free_s == event.time_s[:, None]] = np.inf
        if event.seen.size >= max(FEWEST_TRACES, 0.2 * count, 0.6 * (np.ptp(event.seen) + 1)):
            events.append(event)
    return events


def _trial_curves_s(peaks: Peaks, powers: Array) -> Array:
    squares = []
    for seed in _SEEDS + _SHORT_SEEDS:
        three = np.round(np.array(seed) * (len(powers) - 1)).astype(int)
        times_s = np.stack(np.meshgrid(*peaks.time_s[three, :_SEED_PEAKS]), axis=-1).reshape(-1, 3)
        times_s = times_s[np.isfinite(times_s).all(axis=1)]
        squares.append(times_s**2 @ (powers @ np.linalg.pinv(powers[three])).T)
    return np.asarray(np.sqrt(np.maximum(np.concatenate(squares), 0)))


def _peak_at(peaks: Peaks, curves_s: Array, period_s: float) -> Array:
    which = np.empty(curves_s.shape, int)
    for trace, time_s in enumerate(np.minimum(peaks.time_s, 1e6 * period_s)):
        order = np.argsort(time_s)
        which[:, trace] = order[np.searchsorted((time_s[order][1:] + time_s[order][:-1]) / 2, curves_s[:, trace])]
    return which


def _refined(peaks: Peaks, curve_s: Array, powers: Array, reach_s: float) -> Event | None:
    for _ in range(3):
        time_s, height = peaks.nearest(curve_s, reach_s)
        seen = time_s > 0
        if seen.sum() < FEWEST_TRACES:
            return None
        terms = np.linalg.lstsq(powers[seen] / time_s[seen, None], time_s[seen])[0]
        curve_s = np.sqrt(np.maximum(powers @ terms, 0))
    return Event(time_s, curve_s, height)
