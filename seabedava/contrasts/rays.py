"""Angles of incidence from offsets, for a flat interface under one uniform layer."""

import numpy as np

from seabedava.arrays import Array

_HALVINGS = 52


def incidence_deg(offset_m: Array, depth_m: float, returning_ratio: Array | float = 1.0) -> Array:
    """Of the P wave that comes back at this ratio of its velocity: 1 for PP, and Vs/Vp for PS.

    It solves offset = depth (tan θ + tan φ), with sin φ = ratio × sin θ.
    """
    reach = np.abs(offset_m) / depth_m
    low, high = np.arctan(reach / 2), np.arctan(reach)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_short = np.tan(middle) + np.tan(np.arcsin(returning_ratio * np.sin(middle))) < reach
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    angle_deg: Array = np.degrees(low)
    return angle_deg
