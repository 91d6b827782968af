"""How the results of a line go together, narrow against wide: the paper's figure 19.

The paper correlates the values themselves, along a line of one sediment. Where there are several, the faster is
also the denser, and that hides the inversion's trade-off. Changes between nearby bins leave most of the geology out.
"""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.seabed.profile import Profile

FEWEST_BINS = 12

_JUMP_OVER_MEDIAN = 6.0  # four standard deviations of a normal scatter


@dataclass(frozen=True)
class LineCorrelation:
    samples: Array  # (narrow or wide, Vp Vs or density, bins or pairs of bins), in SI units
    matrices: Array  # (narrow or wide, 3, 3); NaN with too few samples, or for a property that never changes


def comparable_bins(narrow: Profile, wide: Profile) -> Array:
    """Good over the wide range, and solved over the narrow one."""
    comparable: Array = (wide.quality == "good") & (narrow.quality != "rejected")
    return comparable


def of_values(narrow: Profile, wide: Profile, used: Array) -> LineCorrelation:
    """Pearson's correlation of the results as they stand."""
    samples = np.stack([profile.value[used, :3].T for profile in (narrow, wide)])
    return LineCorrelation(samples, _correlation(samples))


def of_changes(narrow: Profile, wide: Profile, used: Array, apart: int) -> LineCorrelation:
    """Rank correlation of the change over `apart` bins, which should be enough for the two to share no trace.

    Pairs that lie in different sediments, by a jump of impedance, are left out: they would weaken the wide range's
    correlation far more than the narrow one's, and so flatter it. Ranks keep what stray fits remain from ruling.
    """
    values = np.stack([profile.value[:, :3].T for profile in (narrow, wide)])
    pairs = np.flatnonzero(used[apart:] & used[:-apart])
    if pairs.size:
        step = np.abs(np.log(wide.value[pairs + apart, 3] / wide.value[pairs, 3]))
        pairs = pairs[step <= _JUMP_OVER_MEDIAN * np.median(step)]
    samples = values[..., pairs + apart] - values[..., pairs]
    ranks = np.array([[_ranks(changes) for changes in properties] for properties in samples])
    return LineCorrelation(samples, _correlation(ranks))


def _ranks(values: Array) -> Array:
    """Equal values, as of a Vs that stays on its bound, share their mean rank."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks: Array = (np.cumsum(counts) - 0.5 * counts)[which]
    return ranks


def _correlation(samples: Array) -> Array:
    if samples.shape[-1] < FEWEST_BINS:
        return np.full((2, 3, 3), np.nan)
    centred = samples - samples.mean(axis=-1, keepdims=True)
    varies = np.ptp(samples, axis=-1, keepdims=True) > 1e-6
    unit = centred / np.where(varies, np.linalg.norm(centred, axis=-1, keepdims=True), np.nan)
    matrices: Array = unit @ unit.mT
    return matrices
