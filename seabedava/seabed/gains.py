"""Shot strengths and the scatter of channel gains, found without touching the change of Rpp with angle."""

import numpy as np
from scipy.linalg import solveh_banded

from seabedava.arrays import Array
from seabedava.seabed.robust import mean, median, scatter, to_grid
from seabedava.survey.geometry import Geometry

UNCHECKED_GAIN_SD = 0.05  # where too few shots are there to measure it

_SURE = 0.15  # largest relative error of a trace that counts
_FEWEST = 5
_LEAST_GAIN_SD = 0.01
_GEOLOGY_SD = 0.004  # of a step from shot to shot that is the seabed's own


def shot_strengths(geometry: Geometry, value: Array, sd: Array, usable: Array) -> tuple[Array, float]:
    """Strength of each shot, and the relative error that is left in a bin.

    From one shot to the next the same channel sees the same angle, and a change of seabed reaches few channels
    at a time. So the median step over channels is the source's. Steps cannot fix a slow drift, which is left in.
    """
    sure = usable & (sd < _SURE * np.abs(value))
    logarithm = to_grid(geometry, np.log(np.abs(value) + 1e-300), sure)
    fired = np.flatnonzero(np.isfinite(logarithm).sum(axis=1) >= _FEWEST)
    strength = np.ones(geometry.shot_count)
    if len(fired) < _FEWEST:
        return strength, 0.0 if geometry.shot_count == 1 else UNCHECKED_GAIN_SD
    steps = np.diff(logarithm[fired], axis=0)
    step, count = np.nan_to_num(median(steps)), np.isfinite(steps).sum(axis=1)
    step_variance = np.nan_to_num(1.6 * scatter(steps - step[:, None]) ** 2, nan=1.0) / np.maximum(count, 1)
    step_variance = step_variance + _GEOLOGY_SD**2 + (count < 3)
    variance = max(float(np.mean(np.minimum(step**2, 9 * scatter(step) ** 2))) / 2, 1e-6)
    strength[fired] = np.exp(_from_steps(step, variance / step_variance))
    typical = float(np.median(step_variance))
    return strength, float(np.sqrt(variance * np.sqrt(typical / (typical + 4 * variance))))


def _from_steps(step: Array, weight: Array) -> Array:
    """Minimise Σ s² + Σ weight (Δs − step)², a tridiagonal system."""
    diagonal = 1 + np.pad(weight, (0, 1)) + np.pad(weight, (1, 0))
    right = np.pad(weight * step, (1, 0)) - np.pad(weight * step, (0, 1))
    solution: Array = solveh_banded(np.array([np.pad(-weight, (1, 0)), diagonal]), right)
    return solution


def gain_scatter(observed: Array, predicted: Array, sd: Array) -> tuple[Array, float]:
    """From curves (bins, channels) and seabeds fitted to them: how far each channel's gain may be off, and the usual.

    A gain shows as what a channel's residuals have in common along the line.
    """
    sure = sd < _SURE * np.abs(predicted)
    excess = np.where(sure, observed / np.where(sure, predicted, 1) - 1, np.nan)
    measured = sure.sum(axis=0) >= _FEWEST
    if measured.sum() < 2 * _FEWEST:
        return np.full(len(measured), UNCHECKED_GAIN_SD), UNCHECKED_GAIN_SD
    common = np.where(measured, median(excess, axis=0), np.nan)
    # The fits took three degrees of freedom. A few wild channels get their own allowance, and are not the rule.
    energy = mean(np.minimum(common**2, 9 * scatter(common) ** 2)) * measured.sum() / (measured.sum() - 3)
    usual = max(float(np.sqrt(energy)), _LEAST_GAIN_SD)
    return np.where(np.abs(common) > 3 * usual, np.abs(common), usual), usual
