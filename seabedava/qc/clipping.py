"""Clipping, which shows as the same largest value again and again: within a trace, a channel or the line."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.survey.line import Line

_SAME = 5e-5  # holds both ends of the 16-bit range, 32767 and −32768
_COARSE_STEPS = 100  # a peak of fewer steps of the recorder is repeated by chance; 8 bits end at 127
_FINE_STEPS = 3000
_NEAR_LIMIT = 0.85
_STEP_SAMPLES = 192


@dataclass(frozen=True)
class Tops:
    """A row for each trace, and a column for the samples as read and, if a gain was undone, one as they are stored."""

    size: Array  # the largest
    count: Array  # of samples that reach it
    steps: Array  # that size in the finest steps seen between samples
    reached: Array  # within the window


def _finest_step(traces: Array) -> Array:
    """The least change from one sample to the next: the unit, if they were integers. Infinite if there is none."""
    change = np.abs(np.diff(traces, axis=1))
    step: Array = np.where(change > 0, change, np.inf).min(axis=1, initial=np.inf)
    return step


def find_tops(line: Line, rows: Array, traces: Array, centre: Array, reach: int) -> Tops:
    """`centre` and `reach` are in samples. Traces may have been clipped before a gain or after it."""
    window, around = (
        np.clip(centre[:, None] + np.arange(-half, half + 1), 0, line.sample_count - 1)
        for half in (reach, _STEP_SAMPLES // 2)
    )
    columns = []
    for samples in [traces, traces * line.applied_gain(rows)] if line.survey.applied_gain.is_stated else [traces]:
        size = np.abs(samples)
        top = size.max(axis=1)
        at_top = size >= (1 - _SAME) * top[:, None]
        steps = top.astype(float) / _finest_step(np.take_along_axis(samples, around, 1))
        columns.append((top, at_top.sum(axis=1), steps, np.take_along_axis(at_top, window, 1).any(axis=1)))
    return Tops(*(np.column_stack(values) for values in zip(*columns, strict=True)))


def is_clipped(tops: Tops, channel_index: Array, has_spike: Array) -> Array:
    """Whether each trace is at a limit within its window."""
    clipped = np.zeros(len(channel_index), bool)
    for size, count, steps, reached in zip(tops.size.T, tops.count.T, tops.steps.T, tops.reached.T, strict=True):
        clipped |= reached & _at_limit(size, count, steps, channel_index, has_spike)
    return clipped


def _at_limit(size: Array, count: Array, steps: Array, channel_index: Array, has_spike: Array) -> Array:
    resolved, fine = steps >= _COARSE_STEPS, steps >= _FINE_STEPS
    flat = (fine & (count >= 3)) | (resolved & (count >= 6))
    flat |= (steps >= _COARSE_STEPS / 10) & (count >= 12) & (size > 0.3 * size.max())
    if not flat.any() and (np.abs(size - np.median(size)) <= _SAME * size).mean() > 0.8:
        return np.zeros(len(size), bool)  # one peak for nearly all, and no flat top: they were normalised
    size = np.where(has_spike & ~flat, 0, size)
    tops_line, tops_channel = _tops_of(size, 0 * channel_index), _tops_of(size, channel_index)
    # Without noise, every shot of a simulation may have one peak. That is no limit unless noise parts the others.
    varied = _all_differ(size, channel_index, ~tops_channel & (size > 0))
    is_shared = (np.bincount(channel_index, tops_channel * count) >= 3)[channel_index]
    limited = flat | (tops_channel & is_shared & (fine & varied | resolved & (flat & fine).any()))
    is_repeated = (tops_line & (varied | (count > 1))).any() or len(np.unique(channel_index[tops_line])) > 1
    limited |= tops_line & resolved & (is_repeated and count[tops_line].sum() >= 4)
    if limited.sum() >= 3:
        limited |= resolved & _at_known_limit(size, limited, tops_channel, channel_index)
    return np.asarray(limited)


def _tops_of(size: Array, group: Array) -> Array:
    """The traces at their group's largest value."""
    top = np.zeros(group.max() + 1)
    np.maximum.at(top, group, size)
    at_top: Array = (size >= (1 - _SAME) * top[group]) & (size > 0)
    return at_top


def _all_differ(size: Array, channel_index: Array, among: Array) -> Array:
    """For each trace, whether those chosen on its channel are several, and mostly unlike each other."""
    order = np.flatnonzero(among)[np.lexsort((size[among], channel_index[among]))]
    is_new = np.abs(np.diff(size[order], prepend=0)) > 1e-6 * size[order]
    new, every = (np.bincount(channel_index[order], one, channel_index.max() + 1) for one in (is_new, None))
    return np.asarray((new >= np.maximum(3, 0.8 * every))[channel_index])


def _at_known_limit(size: Array, known: Array, tops_channel: Array, channel_index: Array) -> Array:
    """Traces that only touch the limit that others show."""
    fraction = np.frexp(size * (1 + 2 * _SAME))[0]  # a weighting factor moves the limit by powers of two
    same: Array = np.abs(fraction / np.sort(fraction[known])[known.sum() // 2] - 1) < _SAME
    if same[known].mean() > 0.9 and len(np.unique(channel_index[same])) > 1:
        return same
    # Each channel has its own limit, so the largest trace of any that comes close is in doubt.
    return np.asarray(tops_channel & (size > _NEAR_LIMIT * np.median(size[known])))


def clipped_at(line: Line, rows: Array, time_s: Array, reach_s: float) -> Array:
    """For arrivals other than the seabed's, on a sample of traces."""
    clipped, reach = [], int(reach_s / line.sample_interval_s)
    for first in range(0, len(rows), line.file.block_traces):
        part = slice(first, first + line.file.block_traces)
        traces = np.nan_to_num(line.read(rows[part]), nan=0, posinf=0, neginf=0)
        centre = np.round((time_s[part] - line.first_sample_s[rows[part]]) / line.sample_interval_s).astype(int)
        tops = find_tops(line, rows[part], traces, centre, reach)
        clipped.append(is_clipped(tops, line.geometry.channel_index[rows[part]], np.zeros(len(centre), bool)))
    return np.concatenate([np.zeros(0, bool), *clipped])


def about_clipping(seen: str) -> str:
    return (
        f"{seen} Ask the contractor for the field records in floating point, before any conversion to integers; if "
        "those are clipped too, only a lower recording gain or a weaker source would help."
    )
