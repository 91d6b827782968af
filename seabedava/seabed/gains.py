"""Shot strengths and the scatter of channel gains, found without touching the change of Rpp with angle."""

import numpy as np
from scipy.linalg import solveh_banded

from seabedava.arrays import Array
from seabedava.support.robust import mean, median, scatter
from seabedava.survey.geometry import Geometry
from seabedava.survey.grid import to_grid

UNCHECKED_GAIN_SD = 0.05  # where too few shots are there to measure it

_SURE = 0.15  # largest relative error of a trace that counts
_FEWEST = 5
_LEAST_JUMP = 0.1
_LEAST_GAIN_SD = 0.01
_GEOLOGY_SD = 0.004  # of a step from shot to shot that is the seabed's own


def shot_strengths(geometry: Geometry, value: Array, sd: Array, usable: Array) -> tuple[Array, float, Array]:
    """Strength of each shot, the relative error that is left in a bin, and the shots where the level jumps.

    From one shot to the next the same channel sees the same angle, and a change of seabed reaches few channels
    at a time. So the median step over channels is the source's. Steps cannot fix a slow drift, which is left in.
    """
    sure = usable & (sd < _SURE * np.abs(value))
    logarithm = to_grid(geometry, np.log(np.abs(value) + 1e-300), sure)
    fired = np.flatnonzero(np.isfinite(logarithm).sum(axis=1) >= _FEWEST)
    strength = np.ones(geometry.shot_count)
    if len(fired) < _FEWEST:
        return strength, 0.0 if geometry.shot_count == 1 else UNCHECKED_GAIN_SD, fired[:0]
    steps = np.diff(logarithm[fired], axis=0)
    step, count = np.nan_to_num(median(steps)), np.isfinite(steps).sum(axis=1)
    step_variance = np.nan_to_num(1.6 * scatter(steps - step[:, None]) ** 2, nan=1.0) / np.maximum(count, 1)
    step_variance = step_variance + _GEOLOGY_SD**2 + (count < 3)
    jump = _lasting_jumps(geometry, fired, step, step_variance, count)
    level, step = np.append(0, np.cumsum(jump)), step - jump
    variance = max(float(np.mean(np.minimum(step**2, 9 * scatter(step) ** 2))) / 2, 1e-6)
    strength[fired] = np.exp(_from_steps(step, variance / step_variance) + level - np.median(level))
    typical = float(np.median(step_variance))
    return strength, float(np.sqrt(variance * np.sqrt(typical / (typical + 4 * variance)))), fired[1:][jump != 0]


def _lasting_jumps(geometry: Geometry, fired: Array, step: Array, step_variance: Array, count: Array) -> Array:
    """The part of each step that stays, as when a gun drops out or the recorder's gain is changed; mostly zero."""
    level, jump = np.append(0, np.cumsum(step)), np.zeros(len(step))
    source_m = geometry.source_m[np.searchsorted(geometry.shot_index, fired)]
    moved_bins = np.abs(np.diff(source_m)) / geometry.bins.spacing_m  # as many channels can meet a new seabed at once
    least = np.maximum(_LEAST_JUMP, 3 * scatter(step) + 3 * np.sqrt(step_variance))
    for at in np.flatnonzero((np.abs(step) > least) & (3 * moved_bins < count)):
        before, after = level[max(at + 1 - _FEWEST, 0) : at + 1], level[at + 1 : at + 1 + _FEWEST]
        stays = np.median(after) - np.median(before)
        if min(len(before), len(after)) == _FEWEST and stays / step[at] > 0.5 and not jump[max(at - 2, 0) : at].any():
            jump[at] = stays
    return jump


def about_jumps(geometry: Geometry, strength: Array, jumps: Array) -> list[str]:
    shots = geometry.shot[np.searchsorted(geometry.shot_index, jumps)]
    return [
        f"At shot {shot} all channels change by a factor of about {strength[at] / strength[at - 1]:.2f} and stay so, "
        "as when the source or the recording gain is changed. That was taken out. Check the observer's log: if the "
        "source was changed, or the signature is calibrated, run the parts as separate lines."
        for shot, at in zip(shots[:3], jumps, strict=False)
    ]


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
