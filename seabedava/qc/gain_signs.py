"""Measures of a gain in the traces. Each rests on another law, and is None where the records cannot show it."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from seabedava.arrays import Array
from seabedava.qc.levels import Levels
from seabedava.support.robust import mean, median, scatter
from seabedava.survey.geometry import Geometry

DB_PER_NEPER = 20 / np.log(10)

_LATE_PARTS = 4
_FEWEST_CELLS = 16
_MISSHAPEN = 0.3**2


@dataclass(frozen=True)
class DirectStrength:
    """Of the direct wave. A row for each channel that shows it."""

    channels: Array
    strength: Array  # over that of the model
    mismatch: Array


@dataclass(frozen=True)
class Trend:
    """Of the logarithm of an amplitude against that of a time or an offset."""

    power: float
    sd: float
    first: float  # the times or offsets that it spans
    last: float
    halves: tuple[float, float]  # the power over each half of them
    rate: float | None = None  # of the logarithm itself, if an exponential fits better than a power

    @property
    def factor(self) -> float:
        return float((self.last / self.first) ** self.power)

    def is_steady(self, sign: float) -> bool:
        """A gain goes on all the way. A taper or a noisy end of the streamer does not."""
        return min(sign * half for half in self.halves) > 0.15 * abs(self.power)


def _slope(x: Array, y: Array) -> tuple[float, float, float]:
    """With its error and the misfit, for rows that each have their own level. NaN in y is absent."""
    x = np.where(np.isnan(y), np.nan, x)
    x, y = x - mean(x)[:, None], y - mean(y)[:, None]
    lever = np.nansum(x**2) + 1e-300
    slope = np.nansum(x * y) / lever
    rest = y - slope * x
    # Cells of one trace are not independent, so the error is from the scatter between traces.
    return float(slope), float(np.linalg.norm(np.nansum(x * rest, axis=1)) / lever), float(np.nansum(rest**2))


def noise_with_time(levels: Levels) -> Trend | None:
    """Before the first arrival, within each trace."""
    quiet = levels.is_quiet & (levels.is_quiet.sum(axis=1, keepdims=True) >= 2)
    if quiet.any(axis=1).sum() < 8 or quiet.sum() < 2 * _FEWEST_CELLS:
        return None
    time_s, level = np.where(quiet, levels.time_s, np.nan), np.where(quiet, 0.5 * np.log(levels.power), np.nan)
    first, middle, last = np.nanquantile(time_s, (0.02, 0.5, 0.98))
    if last < 1.3 * first:
        return None
    misfit = _slope(np.log(time_s), level)[2]
    rate, _, rate_misfit = _slope(time_s, level)
    is_exponential = rate_misfit < misfit
    axis = time_s * np.log(last / first) / (last - first) if is_exponential else np.log(time_s)
    power, sd, _ = _slope(axis, level)
    early, late = (_slope(axis, np.where(half, level, np.nan))[0] for half in (time_s <= middle, time_s >= middle))
    return Trend(power, sd, first, last, (early, late), rate if is_exponential else None)


def most_power_to_the_end(levels: Levels) -> float:
    """The greatest power of time that the noise can have grown by, from the last quiet cells to the record's end."""
    recorded = np.isfinite(levels.power)
    early = levels.is_quiet & (levels.time_s >= np.quantile(levels.time_s[levels.is_quiet], 0.8))
    late = recorded & (levels.time_s >= np.quantile(levels.time_s[recorded], 0.8))
    span = np.log(np.median(levels.time_s[late]) / np.median(levels.time_s[early]))
    rise = min(
        np.log(np.quantile(band[late], 0.3) / np.quantile(band[early], 0.3))
        for band in (levels.power, levels.high_power)
    )
    return float(0.5 * rise / span) if span > np.log(1.3) else np.inf


def _trend(offset_m: Array, level: Array) -> Trend | None:
    """By the median slope between pairs, which a few bad channels do not move."""
    known = np.isfinite(level) & (offset_m > 0)
    x, y = np.log(offset_m[known]), level[known]
    if len(x) < 4 or np.ptp(x) < np.log(1.3):
        return None

    def slope(part: slice) -> float:
        one, other = np.triu_indices(len(x[part]), 1)
        return float(np.median((y[part][other] - y[part][one]) / (x[part][other] - x[part][one] + 1e-9)))

    power, half = slope(slice(None)), len(x) // 2
    rest = y - power * x
    sd = float(scatter(rest - np.median(rest)) / np.sqrt(len(x) - 2) / x.std())
    halves = slope(slice(half + 1)), slope(slice(half - 1, None))
    return Trend(power, sd, float(np.exp(x.min())), float(np.exp(x.max())), halves)


def noise_with_offset(levels: Levels, geometry: Geometry) -> Trend | None:
    """Before the first arrival, with what all traces share at each time taken out."""
    level = np.where(levels.is_quiet, 0.5 * np.log(levels.power), np.nan)
    own = mean(level)
    for _ in range(4):
        own = mean(level - mean(level - own[:, None], axis=0))
    channel = geometry.channel_index[levels.rows]
    members = np.unique(channel)[:, None] == channel
    return _trend(median(np.where(members, levels.offset_m, np.nan)), median(np.where(members, own, np.nan)))


def direct_with_offset(direct: DirectStrength | None, geometry: Geometry) -> Trend | None:
    """Of the direct wave over the one modelled with its ghost and the group."""
    if direct is None:
        return None
    offset_m = np.array([np.median(geometry.offset_m[geometry.channel_index == one]) for one in direct.channels])
    return _trend(offset_m, np.where(direct.mismatch < _MISSHAPEN, np.log(direct.strength + 1e-300), np.nan))


def late_rises(levels: Levels, arrival_s: Array) -> list[Trend]:
    """After the seabed on the nearer traces, where echoes die away. One for each band, with its least step as halves.

    An echo lifts the level only for a while. A gain lifts the quietest cells from each part to the next.
    """
    near = levels.offset_m <= np.median(levels.offset_m)
    time_s, recorded = levels.time_s[near], np.isfinite(levels.power[near])
    if not recorded.any():
        return []
    end_s = float(np.median(np.where(recorded, time_s, 0).max(axis=1)))
    start_s = max(float(np.quantile(arrival_s[near], 0.9)), 0.4 * end_s)
    if end_s < 1.3 * start_s:
        return []
    edges_s = np.geomspace(start_s, end_s, _LATE_PARTS + 1)
    parts = [recorded & (time_s > early) & (time_s <= late) for early, late in pairwise(edges_s)]
    if min(part.sum() for part in parts) < 4 * _FEWEST_CELLS:
        return []
    bands = levels.power, levels.high_power, levels.top_power, levels.whole_power
    floors = np.array([[0.5 * np.log(np.quantile(band[near][part], 0.25)) for part in parts] for band in bands])
    steps = np.diff(floors) / np.log(edges_s[1] / edges_s[0])
    middles_s = np.sqrt(edges_s[1:] * edges_s[:-1])
    return [Trend(one.mean(), one.std(), middles_s[0], middles_s[-1], (one.min(), one.min())) for one in steps]


def scaling_of_traces(levels: Levels, geometry: Geometry) -> tuple[float, float] | None:
    """How much the strongest arrival scatters beyond its shot's and its channel's, and how the noise follows it.

    The sea changes noise and echo separately. A factor for each trace changes both alike.
    """
    noise = mean(np.where(levels.is_quiet, 0.5 * np.log(levels.power), np.nan))
    arrival = 0.5 * np.log(np.fmax.reduce(levels.power, axis=1))
    clear = (levels.is_quiet.sum(axis=1) >= 3) & (arrival - noise > np.log(5))
    shot, channel = (
        np.unique(index[levels.rows], return_inverse=True)[1] for index in (geometry.shot_index, geometry.channel_index)
    )
    if clear.sum() < 3 * _FEWEST_CELLS or shot.max() < 5:
        return None
    grids = np.full((2, shot.max() + 1, channel.max() + 1), np.nan)
    grids[:, shot, channel] = np.where(clear, [arrival, noise], np.nan)
    for axis in (1, 2, 1, 2):
        grids -= np.expand_dims(mean(grids, axis), axis)
    rests = grids[:, shot[clear], channel[clear]]
    ranks = rests.argsort(axis=1).argsort(axis=1)
    return float(scatter(rests[0])), float(np.asarray(np.corrcoef(ranks))[0, 1])


def spread_of(values: Array) -> float:
    """Relative; half the range that holds four fifths of them."""
    low, high = np.quantile(np.log(np.maximum(values, 1e-30)), (0.1, 0.9))
    return float(high - low) / 2
