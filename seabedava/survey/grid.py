"""Values by trace as a table of shots and channels."""

import numpy as np

from seabedava.arrays import Array
from seabedava.survey.geometry import Geometry


def to_grid(geometry: Geometry, values: Array, present: Array | bool = True) -> Array:
    """Values by trace as (shots, channels)."""
    grid = np.full((geometry.shot_count, geometry.channel_count), np.nan, np.result_type(values, np.float32))
    grid[geometry.shot_index, geometry.channel_index] = np.where(present, values, np.nan)
    return grid


def from_grid(geometry: Geometry, grid: Array) -> Array:
    """The reverse of `to_grid`. A row or a column stands for the whole grid."""
    whole = np.broadcast_to(grid, (geometry.shot_count, geometry.channel_count))
    values: Array = whole[geometry.shot_index, geometry.channel_index]
    return values
