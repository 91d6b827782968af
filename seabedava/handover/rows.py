"""A line's rows as they are handed over: one for each bin, or for each stretch that is averaged."""

from dataclasses import dataclass, replace

import numpy as np

from seabedava.arrays import Array, take
from seabedava.picking.depth import depth_interval_m
from seabedava.pipeline import LineResult
from seabedava.qc.flags import RowFlag, bits
from seabedava.seabed.edits import reviewed_bins
from seabedava.seabed.profile import Profile
from seabedava.survey.acquisition import Water
from seabedava.survey.geometry import Bins

_ALIKE = [0, 2, 3]  # Vp, density and impedance


@dataclass(frozen=True)
class Rows:
    line: str
    water: Water
    bins: Bins
    depth_m: Array  # (rows, [value, low, high])
    profile: Profile
    reviewed: Array
    bins_averaged: Array | None = None


def rows_of(result: LineResult, stale: Array | None = None) -> Rows:
    """`stale` says which rows no longer follow from the project."""
    geometry, depth_m, profile = result.geometry, result.water_depth_m, result.profile
    ends_m = depth_interval_m(depth_m, result.depth_errors_m)
    if stale is not None:
        profile = replace(profile, flags=profile.flags | bits({RowFlag.STALE: stale}))
    water = result.record.survey.water
    reviewed = reviewed_bins(result.record.edits, geometry)
    return Rows(result.record.name, water, geometry.bins, np.column_stack([depth_m, *ends_m]), profile, reviewed)


def averaged(rows: Rows, length_m: float) -> Rows:
    """A row for each stretch of that length from the line's start, placed at its middle bin.

    The ends of the intervals are averaged like the values, which is right for errors that the rows share. Nearly all
    of them are shared, so no credit is taken for the little noise that does average out. A stretch keeps every flag
    of its rows, so that one gassy bin is not lost in a good mean.
    """
    stretch = np.floor((rows.bins.distance_m + 1e-6) / length_m)
    first = np.flatnonzero(np.diff(stretch, prepend=-1))
    count = np.diff(first, append=len(stretch))
    profile, solved = rows.profile, rows.profile.quality != "rejected"
    solved_count = np.add.reduceat(solved.astype(int), first)
    # Where nothing is solved, the rejected rows speak for the stretch.
    counted = solved | np.repeat(solved_count == 0, count)

    def mean(values: Array) -> Array:
        known = np.isfinite(values)
        total, number = (np.add.reduceat(part, first) for part in (np.where(known, values, 0.0), known.astype(int)))
        return np.where(number > 0, total / np.maximum(number, 1), np.nan)

    def reduced(by: np.ufunc, values: Array, neutral: float) -> Array:
        combined: Array = by.reduceat(np.where(counted, values, neutral), first)
        return combined

    value = mean(profile.value)
    own = np.repeat(value, count, axis=0)
    differs = ((own < profile.low95) | (own > profile.high95))[:, _ALIKE].any(axis=1)
    doubts = {
        RowFlag.MIXED: np.logical_or.reduceat(differs, first),
        RowFlag.LOW_FOLD: (solved_count > 0) & (2 * solved_count < count),
    }
    means = Profile(
        value=value,
        low95=mean(profile.low95),
        high95=mean(profile.high95),
        elastic=mean(profile.elastic),
        vs_resolved=reduced(np.logical_and, profile.vs_resolved, True),
        variance_shares=mean(profile.variance_shares),
        misfit=mean(profile.misfit),
        traces_used=reduced(np.maximum, profile.traces_used, 0),
        bins_pooled=reduced(np.maximum, profile.bins_pooled, 0),
        min_angle_deg=reduced(np.fmin, profile.min_angle_deg, np.nan),
        max_angle_deg=reduced(np.fmax, profile.max_angle_deg, np.nan),
        flags=reduced(np.bitwise_or, profile.flags, 0) | bits(doubts),
    )
    settled = rows.reviewed | (profile.quality != "suspect")
    return replace(
        rows,
        bins=take(rows.bins, first + (count - 1) // 2),
        depth_m=mean(rows.depth_m),
        profile=means,
        reviewed=np.logical_and.reduceat(settled, first) & np.logical_or.reduceat(rows.reviewed, first),
        bins_averaged=solved_count,
    )
