"""Sediment classes as places on a scale from coarse to fine, for drawing."""

import numpy as np

from seabedava.arrays import Array
from seabedava.physics.sediment import SEDIMENT_CLASSES

CLASS_NAMES = tuple(one.name for one in SEDIMENT_CLASSES)


def class_ranges(classes: Array) -> Array:
    """For each cell of `sediment_class`, [coarsest, finest] as indices into `CLASS_NAMES`. NaN for an empty one."""
    kinds, which = np.unique(classes, return_inverse=True)
    ends = [[CLASS_NAMES.index(kind.split(" to ")[at]) if kind else np.nan for at in (0, -1)] for kind in kinds]
    ranges: Array = np.array(ends, float)[which]
    return ranges
