"""The seabed's depth and slope along the line, from picked times."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.physics.arrival import Rays, seabed_rays
from seabedava.support.robust import median, neighbours
from seabedava.survey.geometry import Geometry

_DEPTH_SMOOTHING_NODES = 1.0
_SLOPE_SMOOTHING_NODES = 5.0
_STEEPEST_SINE = 0.35


@dataclass(frozen=True)
class Bathymetry:
    """At nodes half a group interval apart. `normal_depth_m` is the shortest way from the surface to the seabed."""

    distance_m: Array
    normal_depth_m: Array
    dip_rad: Array  # positive where it deepens with distance
    is_measured: Array

    def depth_m(self, distance_m: Array) -> Array:
        """Vertically below the sea surface."""
        return np.interp(distance_m, self.distance_m, self.normal_depth_m / np.cos(self.dip_rad))

    def dip_at(self, distance_m: Array) -> Array:
        return np.interp(distance_m, self.distance_m, self.dip_rad)

    def covers(self, distance_m: Array) -> Array:
        return np.interp(distance_m, self.distance_m, self.is_measured) > 0.5

    def rays(self, geometry: Geometry, rows: Array | slice = slice(None), bounces: int = 1) -> Rays:
        midpoint_m = geometry.midpoint_m[rows]
        towards_receiver = np.sign(midpoint_m - geometry.source_m[rows])
        dip_rad = self.dip_at(midpoint_m) * towards_receiver
        depth_m = np.interp(midpoint_m, self.distance_m, self.normal_depth_m)
        return seabed_rays(geometry.offset_m[rows], depth_m, dip_rad, geometry.channel_index[rows], bounces)


def fit_bathymetry(geometry: Geometry, path_m: Array, weight: Array, tolerance_m: float) -> Bathymetry | None:
    """From each trace's path length r, by r² = 4d² + x² cos² δ. Picks beyond the tolerance of their neighbours go."""
    rows = np.flatnonzero((weight > 0) & (path_m > 1.001 * geometry.offset_m))
    if not rows.size:
        return None
    rows = rows[np.argsort(geometry.midpoint_m[rows], kind="stable")]
    spacing_m, first_m = geometry.bins.spacing_m, geometry.midpoint_m.min()
    nodes_m = first_m + spacing_m * np.arange(round((geometry.midpoint_m.max() - first_m) / spacing_m) + 1)
    midpoint_m, offset_m, path_m = geometry.midpoint_m[rows], geometry.offset_m[rows], path_m[rows]
    node = np.round((midpoint_m - first_m) / spacing_m).astype(int)
    dip_rad = np.zeros(len(nodes_m))
    depth_m = 0.5 * np.sqrt(path_m**2 - offset_m**2)
    smooth_m = median(neighbours(depth_m, 4))
    for _ in range(2):
        depth_m = 0.5 * np.sqrt(path_m**2 - (offset_m * np.cos(dip_rad[node])) ** 2)
        agrees = np.abs(depth_m - smooth_m) <= max(tolerance_m, np.quantile(np.abs(depth_m - smooth_m), 0.5))
        total = np.bincount(node, weight[rows] * agrees, len(nodes_m))
        mean_m = np.bincount(node, weight[rows] * agrees * depth_m, len(nodes_m)) / np.where(total > 0, total, 1)
        normal_m, _ = _local_line(mean_m, total, _DEPTH_SMOOTHING_NODES)
        _, slope = _local_line(mean_m, total, _SLOPE_SMOOTHING_NODES)
        dip_rad = np.arcsin(np.clip(slope / spacing_m, -_STEEPEST_SINE, _STEEPEST_SINE))
        smooth_m = np.interp(midpoint_m, nodes_m, normal_m)
    return Bathymetry(nodes_m, normal_m, dip_rad, np.nanmax(neighbours(total, 1), axis=-1) > 0)


def _local_line(values: Array, weight: Array, width: float) -> tuple[Array, Array]:
    """Value and slope of a weighted straight line about each node. Gaps are bridged, and the ends held."""
    reach = int(3 * width)
    step = np.arange(-reach, reach + 1)
    near_weight = np.nan_to_num(neighbours(weight, reach)) * np.exp(-0.5 * (step / width) ** 2)
    near_values = np.nan_to_num(neighbours(values, reach))
    known = np.flatnonzero(weight > 0)
    share = near_weight[known] / near_weight[known].sum(axis=1, keepdims=True)
    centre = share @ step
    slope = (share * (step - centre[:, None]) * near_values[known]).sum(axis=1) / (share @ step**2 - centre**2 + 0.02)
    level = (share * near_values[known]).sum(axis=1) - slope * centre
    nodes = np.arange(len(values))
    return np.interp(nodes, known, level), np.interp(nodes, known, slope)
