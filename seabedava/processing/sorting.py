"""Which traces make each kind of gather."""

from enum import StrEnum

import numpy as np

from seabedava.arrays import Array
from seabedava.survey.geometry import Geometry


class Sort(StrEnum):
    SHOT = "Shot"
    MIDPOINT = "Midpoint"
    OFFSET = "Common offset"
    ANGLE = "Angle"

    @property
    def is_by_bin(self) -> bool:
        return self in (Sort.MIDPOINT, Sort.ANGLE)


def gather_of_trace(geometry: Geometry, sort: Sort) -> Array:
    """For each trace, the index of its shot, channel or bin."""
    if sort.is_by_bin:
        return geometry.bin_index
    return geometry.shot_index if sort is Sort.SHOT else geometry.channel_index


def gather_numbers(geometry: Geometry, sort: Sort) -> Array:
    """For each gather, the number that users know it by: the file's shot or channel, or the cdp."""
    if sort.is_by_bin:
        return geometry.bins.cdp
    index = gather_of_trace(geometry, sort)
    numbers = np.zeros(index.max() + 1, int)
    numbers[index] = geometry.shot if sort is Sort.SHOT else geometry.channel
    return numbers


def gather_rows(geometry: Geometry, sort: Sort, index: int, reach: int = 0, angle_deg: Array | None = None) -> Array:
    """A gather's rows, in the order they are drawn. A common-offset gather is one channel of every shot.

    Midpoint and angle gathers take in `reach` bins on either side. An angle gather needs every trace's `angle_deg`.
    """
    own = gather_of_trace(geometry, sort)
    if not sort.is_by_bin:
        return np.flatnonzero(own == index)
    rows = np.flatnonzero((own >= index - reach) & (own <= index + reach))
    order = geometry.offset_m if sort is Sort.MIDPOINT else angle_deg
    if order is None:
        raise ValueError("an angle gather needs the angles")
    return rows[np.argsort(order[rows], kind="stable")]
