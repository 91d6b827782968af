"""The offset of each trace, from the best source there is: layout, coordinates or header offsets."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.survey.acquisition import Layout
from seabedava.survey.records import Records, medians

LAYOUT_KEYS = "near_offset_m, group_interval_m and near_channel"
_MAX_OFFSET_M = 50_000
_ROUND_INTERVALS_M = (1, 1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 100)  # groups are built 12.5, 3.125 or 1.5625 m apart
_ROOM = 0.08  # of the rounding


@dataclass(frozen=True)
class Spread:
    offset_m: Array  # NaN for a trace whose header lacks what the others have
    group_interval_m: float | None  # None for a single channel
    origin: str


def find_spread(records: Records, layout: Layout | None, warnings: list[str]) -> Spread:
    stated = _from_offsets(records)
    measured = _from_coordinates(records)
    is_coarse = stated is not None and records.coordinate_step_m > 2 * records.offset_step_m
    spread = _from_layout(records, layout, warnings) if layout else stated if is_coarse else measured or stated
    if spread is None:
        raise InputError(
            f"{records.path}: the trace headers hold no usable coordinates or offsets. Add a [layout] table to the "
            f"survey file, with {LAYOUT_KEYS}, and for several shots shot_interval_m or navigation."
        )
    if np.nanmax(spread.offset_m) > _MAX_OFFSET_M:
        row = np.nanargmax(spread.offset_m)
        raise InputError(
            f"{records.path}: by the {spread.origin}, shot {records.shot[row]} has an offset of "
            f"{spread.offset_m[row]:,.0f} m at channel {records.channel[row]}. Mend the headers, or give "
            f"{LAYOUT_KEYS} in a [layout] table of the survey file."
        )
    _compare(spread, (measured or stated) if layout else stated, warnings)
    return spread


def _from_layout(records: Records, layout: Layout, warnings: list[str]) -> Spread:
    first, last = records.channel.min(), records.channel.max()
    if first < layout.near_channel < last:
        raise InputError(
            f"{records.path}: near_channel is {layout.near_channel}, but the channels run from {first} to {last}. "
            "In the survey file's [layout], set it to the end that is nearest to the source."
        )
    if layout.near_channel not in (first, last):
        warnings.append(f"near_channel is {layout.near_channel}, but the file has only channels {first} to {last}.")
    offset_m = layout.near_offset_m + layout.group_interval_m * np.abs(records.channel - layout.near_channel)
    return Spread(offset_m, layout.group_interval_m, "layout")


def _from_coordinates(records: Records) -> Spread | None:
    # Rounding moves source and group by up to half a step in both x and y.
    rounding_m = 2 * np.sqrt(2) * records.coordinate_step_m
    return _from_headers(records, np.abs(records.group_xy_m - records.source_xy_m), rounding_m, "coordinates")


def _from_offsets(records: Records) -> Spread | None:
    return _from_headers(records, records.offset_m, records.offset_step_m, "offsets")


def _from_headers(records: Records, offset_m: Array, rounding_m: float, origin: str) -> Spread | None:
    """None if these offsets describe no spread. `rounding_m` is the full width of their rounding error."""
    known = np.isfinite(offset_m)
    if known.mean() <= 0.5 or not offset_m[known].any():
        return None
    channels, index = np.unique(records.channel[known], return_inverse=True)
    if channels.size == 1:
        return Spread(offset_m, None, origin)
    usual_m = medians(index, offset_m[known])
    if np.ptp(usual_m) == 0:
        return None
    slope_m = float(np.polyfit(channels - channels[0], usual_m, 1)[0])
    intervals_m = list(filter(None, [*(round(slope_m / step) * step for step in _ROUND_INTERVALS_M), slope_m]))
    widths_m = [np.ptp(offset_m[known] - interval_m * records.channel[known]) for interval_m in intervals_m]
    for interval_m, width_m in zip(intervals_m, widths_m, strict=True):
        # Coarse rounding leaves room for a rounder interval than the true one, which fits clearly better.
        if width_m <= rounding_m * 1.001 and width_m <= min(widths_m) + _ROOM * rounding_m:
            residual_m = offset_m[known] - interval_m * records.channel[known]
            fitted_m = interval_m * records.channel + (residual_m.max() + residual_m.min()) / 2
            return Spread(np.where(known, np.abs(fitted_m), np.nan), abs(interval_m), origin)
    return Spread(offset_m, _nominal_interval_m(channels, usual_m, slope_m), origin)


def _nominal_interval_m(channels: Array, offset_m: Array, slope_m: float) -> float:
    """For a spread that is not quite regular: stretched, curved, or with groups at two intervals."""
    steps_m = np.abs(np.diff(offset_m) / np.diff(channels))
    usual_m = float(np.median(steps_m[steps_m > 0]))
    # Steps between rounded offsets are up to a metre out; the slope is better wherever it agrees with them.
    interval_m = abs(slope_m) if abs(abs(slope_m) - usual_m) < min(1.0, usual_m / 2) else usual_m
    rounded = (round(interval_m / step) * step for step in _ROUND_INTERVALS_M)
    return next((value for value in rounded if abs(value - interval_m) < 0.005 * interval_m), interval_m)


def _compare(used: Spread, other: Spread | None, warnings: list[str]) -> None:
    if other is None:
        return
    difference_m = np.nanmedian(np.abs(used.offset_m - other.offset_m))
    if difference_m > max(1.0, 0.02 * np.nanmedian(used.offset_m)):
        warnings.append(
            f"The geometry comes from the {used.origin}, but the {other.origin} in the trace headers "
            f"differ from it by about {difference_m:.1f} m of offset."
        )
