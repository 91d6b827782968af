"""The seismic traces of a file, with what their headers say of shot, channel and position, in metres."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.formats.segy import TraceFile
from seabedava.formats.trace_headers import is_seismic, scalar_factor, shot_numbers

_FOOT_M = 0.3048
_GEOGRAPHIC_UNITS = (2, 3, 4)  # arc seconds, degrees, and degrees-minutes-seconds


@dataclass(frozen=True)
class Records:
    """A row per trace, in the file's order. A position is x + iy, and NaN where the header has none."""

    path: Path
    trace_index: Array
    shot: Array
    channel: Array
    offset_m: Array
    source_xy_m: Array
    group_xy_m: Array
    offset_step_m: float  # what offsets and coordinates were rounded to
    coordinate_step_m: float
    geographic: bool  # the headers give latitude and longitude, and the positions above are NaN

    def take(self, rows: Array) -> Self:
        columns = {name: value[rows] for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        return replace(self, **columns)  # type: ignore[arg-type]


def read_records(file: TraceFile, warnings: list[str]) -> Records:
    index = np.flatnonzero(is_seismic(file.headers))
    if index.size == 0:
        raise InputError(f"{file.path}: every trace is marked as auxiliary. Set bytes 29–30 of seismic traces to 1.")
    headers = {name: column[index] for name, column in file.headers.items()}
    unit_m = _FOOT_M if file.layout.in_feet else 1.0
    step_m = unit_m * scalar_factor(headers["coordinate_scalar"])
    source, group = (headers[f"{point}_x"] + 1j * headers[f"{point}_y"] for point in ("source", "group"))
    geographic = bool((np.isin(headers["coordinate_units"], _GEOGRAPHIC_UNITS) & (source != 0)).any())
    source_xy_m, group_xy_m = _positions(source * step_m, group * step_m, geographic)
    shot = shot_numbers(headers)
    return Records(
        path=file.path,
        trace_index=index,
        shot=shot,
        channel=_channels(file.path, shot, headers["channel"].astype(np.int64), warnings),
        offset_m=unit_m * np.abs(headers["offset"].astype(np.float64)),
        source_xy_m=source_xy_m,
        group_xy_m=group_xy_m,
        offset_step_m=unit_m,
        coordinate_step_m=float(np.median(step_m)),
        geographic=geographic,
    )


def _positions(source: Array, group: Array, geographic: bool) -> tuple[Array, Array]:
    """Zero means "not set", except on a local grid, where the line may really pass through the origin."""
    both = np.concatenate([source, group])
    known = both[both != 0]
    if geographic or known.size == 0:
        return np.full(source.shape, np.nan + 0j), np.full(group.shape, np.nan + 0j)
    local = np.abs(known).min() <= max(np.ptp(known.real), np.ptp(known.imag))
    unset = (source == 0) & (group == 0) & group.any()
    return (
        np.where((source == 0) & (unset | (not local)), np.nan, source),
        np.where((group == 0) & (unset | (not local) | (not group.any())), np.nan, group),
    )


def _channels(path: Path, shot: Array, channel: Array, warnings: list[str]) -> Array:
    order = np.lexsort((channel, shot))
    if not channel.any():
        warnings.append("The headers give no channel numbers (bytes 13–16), so each shot's traces are counted from 1.")
        channel[order] = np.arange(shot.size) - np.searchsorted(shot[order], shot[order]) + 1
    repeated = order[1:][(np.diff(shot[order]) == 0) & (np.diff(channel[order]) == 0)]
    if repeated.size:
        raise InputError(
            f"{path}: shot {shot[repeated[0]]} has channel {channel[repeated[0]]} more than once. Give each shot its "
            "own number (bytes 9–12) and each of its traces its own channel (bytes 13–16), or remove the repeats."
        )
    return channel


def shot_order(shot: Array) -> Array:
    """For each trace, the place of its shot in the order of acquisition, from 0."""
    numbers, first, index = np.unique(shot, return_index=True, return_inverse=True)
    if np.count_nonzero(np.diff(shot)) == numbers.size - 1:
        return np.asarray(np.argsort(np.argsort(first))[index])
    # Sorted by midpoint or channel: the numbers give the order, and the file only whether they count up or down.
    return np.asarray(index if first[0] <= first[-1] else numbers.size - 1 - index)


def medians(group: Array, values: Array) -> Array:
    """The median of each group, for groups numbered from 0 with none empty."""
    ordered = values[np.lexsort((values, group))]
    counts = np.bincount(group)
    starts = np.cumsum(counts) - counts
    return np.asarray((ordered[starts + (counts - 1) // 2] + ordered[starts + counts // 2]) / 2)
