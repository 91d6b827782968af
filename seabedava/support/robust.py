"""Statistics that a few wild values do not move. NaN means absent throughout."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from seabedava.arrays import Array

MAD_TO_SD = 1.4826


def median(values: Array, axis: int = -1) -> Array:
    """Like `np.nanmedian`, but quick along short axes, and silent where nothing is present."""
    if values.shape[axis] == 0:
        return np.full(values.sum(axis=axis).shape, np.nan)
    ordered = np.sort(values, axis=axis)
    count = np.expand_dims((~np.isnan(values)).sum(axis=axis), axis)
    low, high = (np.take_along_axis(ordered, np.maximum(at, 0), axis) for at in ((count - 1) // 2, count // 2))
    middle: Array = np.squeeze(0.5 * (low + high), axis)
    return middle


def mean(values: Array, axis: int = -1) -> Array:
    count = (~np.isnan(values)).sum(axis=axis)
    return np.where(count > 0, np.nansum(values, axis=axis) / np.maximum(count, 1), np.nan)


def scatter(values: Array, axis: int = -1) -> Array:
    """A standard deviation about zero, from the median size."""
    return MAD_TO_SD * median(np.abs(values), axis)


def neighbours(values: Array, reach: int, axis: int = 0, itself: bool = True) -> Array:
    """The values within `reach` steps along an axis, on a new last axis."""
    padding = [(reach, reach) if index == axis else (0, 0) for index in range(values.ndim)]
    near = sliding_window_view(np.pad(values, padding, constant_values=np.nan), 2 * reach + 1, axis)
    return near if itself else np.delete(near, reach, axis=-1)


def weighted_median(values: Array, weights: Array) -> float:
    order = np.argsort(values)
    total = np.cumsum(weights[order])
    return float(values[order][np.searchsorted(total, 0.5 * total[-1])])


def spread_out(count: int, most: int) -> Array:
    """At most `most` indices, evenly spread over `count`."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int))
