"""The fit puts a sharp interface at the edge of a slice, though it may lie inside. The draws must allow for that."""

import numpy as np

from seabedava.arrays import Array
from seabedava.waveform.beds import stretches
from seabedava.waveform.ground import GASSY
from seabedava.waveform.layers import DENSITY, VP

_EDGE_SD, _FARTHEST = 0.4, 0.9  # in slices
_MOST_INWARD = 0.4  # of a bed's thickness, from each side


def with_moved_edges(draws: Array, column: Array, water_m_s: float, random: np.random.Generator) -> Array:
    """`draws` are (draws, 3, slices) about the column."""
    draws, impedance = draws.copy(), column[VP] * column[DENSITY]
    is_gassy = column[VP] < GASSY * water_m_s
    for top, end in stretches(is_gassy):
        draws[:, VP] = 1 / _with_moved_bed(1 / draws[:, VP], top, end, random)
    if impedance[0] < impedance[1] and not is_gassy[:2].any():
        # A soft top slice may be part water and part the ground beneath.
        share = random.normal(size=(len(draws), 1)).clip(0, 1)
        draws[..., 0] += share * (draws[..., 1] - draws[..., 0])
    return draws


def _with_moved_bed(slowness_s_m: Array, top: int, end: int, random: np.random.Generator) -> Array:
    """The data fix the delay across a slow bed, so a thicker one is faster."""
    at = np.arange(slowness_s_m.shape[1])
    beside = at[(at == top - 1) | (at == end)]
    if not beside.size:
        return slowness_s_m
    outward = random.normal(0, _EDGE_SD, (2, len(slowness_s_m), 1))
    up, down = outward.clip(-min(_MOST_INWARD * (end - top), _FARTHEST), _FARTHEST)
    share = (np.minimum(at + 1, end + down * (end < len(at))) - np.maximum(at, top - up * (top > 0))).clip(0, 1)
    host_s_m = slowness_s_m[:, beside].mean(axis=1, keepdims=True)
    excess_s_m = np.maximum(slowness_s_m[:, at.clip(top, end - 1)] - host_s_m, 1e-12)
    moved_s_m = share * excess_s_m
    moved_s_m *= excess_s_m[:, top:end].sum(axis=1, keepdims=True) / moved_s_m.sum(axis=1, keepdims=True)
    return np.asarray(slowness_s_m + moved_s_m - excess_s_m * ((top <= at) & (at < end)))
