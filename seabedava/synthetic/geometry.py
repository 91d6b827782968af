"""Where the shots, hydrophones and midpoint bins lie, and what is under each bin."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.synthetic.spec import LineSpec

_FIRST_SHOT_M = complex(503_400, 6_254_800)  # easting + i northing
_HEADING = np.exp(1j * np.radians(27))  # from east; oblique, so that neither coordinate alone gives a distance


@dataclass(frozen=True)
class Bins:
    """Midpoint bins half a group interval wide. Distances run along the track from the first shot."""

    of_trace: Array  # (shots, channels), the bin whose flat layers a trace sees
    distance_m: Array
    fold: Array
    water_depth_m: Array
    zone: Array  # index into the line's zones


def map_position_m(distance_m: Array) -> tuple[Array, Array]:
    """Easting and northing of points on the track."""
    position_m = _FIRST_SHOT_M + _HEADING * distance_m
    return position_m.real, position_m.imag


def shot_distances_m(spec: LineSpec) -> Array:
    return spec.shot_interval_m * np.arange(spec.shots)


def offsets_m(spec: LineSpec) -> Array:
    return spec.near_offset_m + spec.group_interval_m * np.arange(spec.channels)


def hydrophone_offsets_m(spec: LineSpec) -> Array:
    """(channels, hydrophones): at the centres of equal parts of each group."""
    within_group = (np.arange(spec.hydrophones) + 0.5) / spec.hydrophones - 0.5
    return np.abs(offsets_m(spec)[:, None] + spec.group_length_m * within_group)


def receiver_depths_m(spec: LineSpec) -> Array:
    """The streamer hangs as a parabola between its ends."""
    along = np.linspace(0, 1, spec.channels)
    return spec.streamer_depth_m + 4 * spec.streamer_sag_m * along * (1 - along)


def make_bins(spec: LineSpec) -> Bins:
    midpoints_m = shot_distances_m(spec)[:, None] - offsets_m(spec) / 2
    width_m = spec.group_interval_m / 2
    of_trace = np.rint((midpoints_m - midpoints_m.min()) / width_m).astype(int)
    fold = np.bincount(of_trace.ravel())
    along_m = width_m * np.arange(fold.size)
    return Bins(of_trace, midpoints_m.min() + along_m, fold, _water_depths_m(spec, along_m), _zones(spec, fold))


def _water_depths_m(spec: LineSpec, along_m: Array) -> Array:
    slope_m = np.linspace(spec.start_depth_m, spec.end_depth_m, along_m.size)
    return slope_m + spec.undulation_m * np.sin(2 * np.pi * along_m / spec.undulation_length_m)


def _zones(spec: LineSpec, fold: Array) -> Array:
    full = np.flatnonzero(fold == fold.max())
    shares = np.cumsum([zone.share for zone in spec.zones])
    edges = full[0] + np.rint((full[-1] + 1 - full[0]) * shares[:-1] / shares[-1])
    return np.searchsorted(edges, np.arange(fold.size), side="right")
