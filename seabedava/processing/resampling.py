"""Traces read between their samples."""

import numpy as np

from seabedava.arrays import Array

_ROWS_IN_CACHE = 16


def at_positions(samples: Array, position: Array) -> Array:
    """Each trace at its own positions, counted in samples, by cubic convolution. Zero beyond the record."""
    count = samples.shape[1]
    found = np.empty(position.shape, np.float32)
    for start in range(0, len(samples), _ROWS_IN_CACHE):
        rows = slice(start, start + _ROWS_IN_CACHE)
        padded = np.pad(samples[rows], ((0, 0), (4, 4)))
        at = np.clip(position[rows], -3, count + 1, dtype=np.float32)
        whole = np.floor(at)
        part = at - whole
        index = whole.astype(np.intp) + (3 + padded.shape[1] * np.arange(len(padded)))[:, None]
        flat = padded.ravel()
        before, left, right, after = (flat[shift:].take(index) for shift in range(4))
        with np.errstate(invalid="ignore", over="ignore"):
            cubic = 3 * (left - right) + after - before
            square = before - 2 * left + right - cubic
            found[rows] = left + 0.5 * part * (right - before + part * (square + part * cubic))
    return found
