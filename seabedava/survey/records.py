"""The seismic traces of a file, with what their headers say of shot, channel and position, in metres."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from seabedava.arrays import Array, take
from seabedava.errors import InputError
from seabedava.formats.segy import TraceFile
from seabedava.formats.trace_headers import COORDINATE_UNITS, is_seismic, scalar_factor, shot_numbers
from seabedava.survey.projection import projected

_FOOT_M = 0.3048
_DEGREE_M = 111_200.0
_LEAP_STEPS, _LEAST_LEAP_M = 2.5, 10.0  # more than a missed shot, or the jitter of the navigation
_MOST_REPEATED = 0.25  # of the traces: more are no shots fired again, but a wrong header field


@dataclass(frozen=True)
class Records:
    """A row per trace, in the file's order. A position is x + iy, and NaN where the header has none."""

    path: Path
    trace_index: Array
    shot: Array
    record: Array  # tells the shots apart, even where their numbers repeat
    channel: Array
    offset_m: Array
    source_xy_m: Array
    group_xy_m: Array
    offset_step_m: float  # what offsets and coordinates were rounded to
    coordinate_step_m: float
    epsg: int | None  # the grid that latitudes and longitudes were projected onto

    def take(self, rows: Array) -> Self:
        return take(self, rows)


def read_records(file: TraceFile, warnings: list[str], epsg: int | None = None) -> Records:
    """`epsg` is the grid for latitudes and longitudes; without one, their UTM zone."""
    index = np.flatnonzero(is_seismic(file.headers))
    if index.size == 0:
        raise InputError(
            f"{file.path}: every trace is marked as auxiliary (bytes 29–30). If they are seismic, set "
            'trace_code = "none" under [segy.fields] in the survey file.'
        )
    headers = {name: column[index] for name, column in file.headers.items()}
    unit_m, factor = _FOOT_M if file.layout.in_feet else 1.0, scalar_factor(headers["coordinate_scalar"])
    points = factor * np.stack([headers[f"{point}_x"] + 1j * headers[f"{point}_y"] for point in ("source", "group")])
    step = float(np.median(factor)) if headers["source_x"].dtype.kind != "f" else _float_step(points)
    if (in_degrees := _in_degrees(points, step, headers["coordinate_units"], warnings)) is None:
        (source, group), step_m, epsg = _positions(*unit_m * points), unit_m * step, None
    else:
        (source, group), epsg = projected(file.path, np.where(points == 0, np.nan, in_degrees[0]), epsg, warnings)
        step_m = _DEGREE_M * in_degrees[1]
    shot = shot_numbers(headers)
    records = Records(
        path=file.path,
        trace_index=index,
        shot=shot,
        record=shot,
        channel=_channels(shot, source, headers["channel"].astype(np.int64), warnings),
        offset_m=unit_m * np.abs(headers["offset"].astype(np.float64)),
        source_xy_m=source,
        group_xy_m=group,
        offset_step_m=unit_m,
        coordinate_step_m=step_m,
        epsg=epsg,
    )
    return _without_repeats(records, warnings)


def _float_step(points: Array) -> float:
    """Of coordinates that were stored as floats: a 32-bit one holds a northing only to half a metre."""
    is_short = (points.astype(np.complex64) == points).all()
    return float(np.spacing(np.float32(np.abs(points).max())) if is_short else 1e-10 * np.abs(points).max())


def _in_degrees(points: Array, step: float, units: Array, warnings: list[str]) -> tuple[Array, float] | None:
    """Longitude + i latitude and their rounding, if that is what the coordinates are."""
    if not (placed := points.any(axis=0)).any():
        return None
    code, parts = np.median(units[placed]), np.stack([points.real, points.imag])
    if code not in (COORDINATE_UNITS[name] for name in ("arc-seconds", "degrees", "dms")):
        return None
    if code == COORDINATE_UNITS["dms"]:
        size = np.abs(parts)
        parts = np.sign(parts) * (size // 10_000 * 3600 + size // 100 % 100 * 60 + size % 100)
    per_degree = 1 if code == COORDINATE_UNITS["degrees"] else 3600
    longitude, latitude = parts / per_degree
    if np.median(np.abs(longitude[0, placed])) > 360 or np.median(np.abs(latitude[0, placed])) > 90:
        warnings.append(
            "Bytes 89–90 say that the coordinates are geographic, but they are too large for that, and are taken as "
            "lengths. To overrule that, set coordinate_units or coordinate_scalar under [segy]."
        )
        return None
    return longitude + 1j * latitude, step / per_degree


def _positions(source: Array, group: Array) -> tuple[Array, Array]:
    """Zero means "not set", except on a local grid, where the line may really pass through the origin."""
    both = np.concatenate([source, group])
    known = both[both != 0]
    if known.size == 0:
        return np.full(source.shape, np.nan + 0j), np.full(group.shape, np.nan + 0j)
    local = np.abs(known).min() <= max(np.ptp(known.real), np.ptp(known.imag))
    unset = (source == 0) & (group == 0) & group.any()
    return (
        np.where((source == 0) & (unset | (not local)), np.nan, source),
        np.where((group == 0) & (unset | (not local) | (not group.any())), np.nan, group),
    )


def _numbered(*keys: Array) -> Array:
    """The same number, from 0, for rows that are alike in all of the keys."""
    order = np.lexsort(keys[::-1])
    numbers = np.empty(order.size, np.int64)
    numbers[order] = np.cumsum(np.any([np.diff(key[order], prepend=key[order[0]]) != 0 for key in keys], axis=0))
    return numbers


def _channels(shot: Array, source: Array, channel: Array, warnings: list[str]) -> Array:
    if channel.any():
        return channel
    warnings.append(
        "The headers give no channel numbers (bytes 13–16), so each shot's traces are counted from 1. If they stand "
        "elsewhere, set channel under [segy.fields]."
    )
    # With no shot numbers either, only its place tells one shot from the next.
    record = shot if np.ptp(shot) else _numbered(*np.nan_to_num([source.real, source.imag]))
    order = np.argsort(record, kind="stable")
    channel[order] = np.arange(shot.size) - np.searchsorted(record[order], record[order]) + 1
    return channel


def _without_repeats(records: Records, warnings: list[str]) -> Records:
    """A number that comes again at another place is another shot. At the same place, the later record holds."""
    shot, count = records.shot, records.shot.size
    if _numbered(shot, records.channel).max() == count - 1:
        return records
    record = _numbered(shot, *np.nan_to_num([records.source_xy_m.real, records.source_xy_m.imag]))
    if (extra := record.max() + 1 - np.unique(shot).size) and np.ptp(shot) == 0:
        warnings.append(
            "Every shot has the same number, so they are told apart by their positions, and counted from 1."
        )
        shot = np.argsort(np.argsort(np.unique(record, return_index=True)[1]))[record] + 1
    elif extra:
        warnings.append(
            f"Shot numbers come again at other positions, {extra} in all. Each is kept as a shot of its own, but an "
            "edit by shot number reaches all that share it."
        )
    trace = _numbered(record, records.channel)
    kept = np.sort(count - 1 - np.unique(trace[::-1], return_index=True)[1])
    if (lost := np.setdiff1d(np.arange(count), kept)).size:
        first = f"shot {shot[lost[0]]} has channel {records.channel[lost[0]]} more than once"
        if lost.size > _MOST_REPEATED * count:
            raise InputError(
                f"{records.path}: {first}, as do many others, and no position tells them apart. If the shot or channel "
                "numbers stand in other bytes, set shot or channel under [segy.fields] in the survey file."
            )
        warnings.append(f"Shots were recorded again: {first}. The later traces are used, and {lost.size} left out.")
    return replace(records, shot=shot, record=record).take(kept)


def shot_order(records: Records, stated: str, warnings: list[str]) -> Array:
    """For each trace, the place of its shot in the order of acquisition, from 0. `stated` is the user's word on it."""
    _, first, index = np.unique(records.record, return_index=True, return_inverse=True)
    number, source = records.shot[first], records.source_xy_m[first]
    is_by_shot = bool(np.count_nonzero(np.diff(index)) == first.size - 1)
    keys = [first] * is_by_shot + [number] * (np.unique(number).size == number.size)
    key = _smoothest(source, keys) if first.size > 2 and np.isfinite(source).all() else [*keys, number][0]
    rank = np.argsort(np.argsort(key, kind="stable"))
    if first.size > 1 and _is_backwards(records, first[np.argsort(rank)], is_by_shot, stated, warnings):
        rank = first.size - 1 - rank
    return np.asarray(rank[index])


def _smoothest(source: Array, keys: list[Array]) -> Array:
    """The first of these sortings in which the source makes no needless leaps; else by the line's main direction."""
    centred = source - source.mean()
    keys = [*keys, (centred * np.exp(-0.5j * np.angle((centred**2).sum()))).real]
    steps_m = np.abs(np.diff([source[np.argsort(key, kind="stable")] for key in keys]))
    leap_m = max(_LEAP_STEPS * float(np.median(steps_m[-1])), _LEAST_LEAP_M)
    leaps_m = steps_m.sum(axis=1, where=steps_m > leap_m)
    return keys[int(np.argmax(leaps_m < leaps_m.min() + leap_m))]


def _is_backwards(records: Records, rows: Array, is_by_shot: bool, stated: str, warnings: list[str]) -> bool:
    """For the first row of each shot, in an order that is either that of acquisition or its reverse."""
    rising = np.median(np.diff(records.shot[rows])) >= 0
    if stated != "auto":
        return bool(rising != (stated == "rising"))
    source = records.source_xy_m[rows]
    ahead = np.nan_to_num(np.sign((np.diff(source) * (records.group_xy_m[rows] - source)[:-1].conj()).real))
    if abs(ahead.mean()) > 0.5:  # a streamer is towed behind
        return bool(ahead.mean() > 0)
    is_backwards = bool(np.median(np.diff(rows)) < 0)
    if not is_by_shot:
        warnings.append(
            "The traces are not sorted by shot, so the line is taken as shot with "
            f"{'rising' if rising != is_backwards else 'falling'} numbers. "
            "To overrule that, set shot_order under [segy]."
        )
    return is_backwards


def medians(group: Array, values: Array) -> Array:
    """The median of each group, for groups numbered from 0 with none empty."""
    ordered = values[np.lexsort((values, group))]
    counts = np.bincount(group)
    starts = np.cumsum(counts) - counts
    return np.asarray((ordered[starts + (counts - 1) // 2] + ordered[starts + counts // 2]) / 2)
