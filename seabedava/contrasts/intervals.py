"""Intervals from the profile of χ²: a contrast is moved, with the other two refitted, until the fit is too poor."""

from collections import deque

import numpy as np

from seabedava.arrays import Array
from seabedava.contrasts.zoeppritz_fit import Problems, Steps, along, curvature, in_axes
from seabedava.inversion.optimisers import iterate

_MOST_TRIALS = 14
_REFITS = 6
_LONGEST_MOVE = 0.6
_CLOSE_ENOUGH = 0.03
_COARSENESS = 10.0  # on the noise, so that the optimiser stops within a χ² of 0.01


def profile_ends(problems: Problems, model: Array, sd: Array, ceiling: Array) -> tuple[Array, Array]:
    """The lowest and highest models (3, problems) that can be reached from `model` with χ² under `ceiling`."""
    normal = problems.equations(sd)(model)
    covariance = np.linalg.inv(_steadied(curvature(normal)))
    count = model.shape[1]
    sign, term, row = (one.ravel() for one in np.meshgrid([-1, 1], np.arange(3), np.arange(count), indexing="ij"))
    room = np.sqrt(np.maximum(ceiling - normal[0], 1e-6))[row]
    variance = covariance[row, term, term]
    direction = (sign[:, None] * covariance[row, term] / variance[:, None]).T
    inner, inner_model, inner_rise = np.zeros(len(row)), model[:, row], np.zeros(len(row))
    outer, outer_rise = np.full(len(row), np.inf), np.full(len(row), np.inf)
    distance, active = _within_reach(room * np.sqrt(variance), inner, direction), np.arange(len(row))
    for _ in range(_MOST_TRIALS):
        start = inner_model[:, active] + (distance - inner)[active] * direction[:, active]
        fitted, chi2 = _refit(problems.of(row[active]), sd[row[active]], start, term[active])
        rise = np.sqrt(np.maximum(chi2 - normal[0, row[active]], 0)) / room[active]
        inside, outside = active[rise < 1], active[rise >= 1]
        direction[:, inside] = (fitted[:, rise < 1] - inner_model[:, inside]) / (distance - inner + 1e-30)[inside]
        inner[inside], inner_model[:, inside], inner_rise[inside] = (
            distance[inside],
            fitted[:, rise < 1],
            rise[rise < 1],
        )
        outer[outside], outer_rise[outside] = distance[outside], rise[rise >= 1]
        is_done = (np.abs(rise - 1) < _CLOSE_ENOUGH) | (inner > (1 - _CLOSE_ENOUGH) * outer)[active]
        following = _within_reach(_next_distance(inner, inner_rise, outer, outer_rise), inner, direction)
        distance[active] = np.where(is_done, distance[active] / np.clip(rise, 1 - _CLOSE_ENOUGH, 1), following[active])
        if not (active := active[~is_done]).size:
            break
    distance[active] = np.minimum(outer[active], 20)  # an end that was not found is not claimed
    low, high = (model[term, row] + sign * distance).reshape(2, 3, count)
    return low, high


def _steadied(matrix: Array) -> Array:
    steadied: Array = matrix + (1e-3 + 1e-14 * np.trace(matrix, axis1=1, axis2=2))[:, None, None] * np.eye(3)
    return steadied


def _within_reach(distance: Array, inner: Array, direction: Array) -> Array:
    """The valley bends, so it is followed in short moves."""
    reached: Array = np.minimum(distance, inner + _LONGEST_MOVE / np.clip(np.abs(direction).max(axis=0), 1, None))
    return reached


def _next_distance(inner: Array, inner_rise: Array, outer: Array, outer_rise: Array) -> Array:
    is_bracketed = np.isfinite(outer)
    share = np.clip((1 - inner_rise) / (outer_rise - inner_rise), 0.2, 0.9)
    return np.where(is_bracketed, inner + share * (outer - inner), inner / np.maximum(inner_rise, 0.25))


def _refit(problems: Problems, sd: Array, start: Array, held: Array) -> tuple[Array, Array]:
    equations = problems.equations(sd)
    axes = np.eye(3) * (np.arange(3) != held[:, None])[:, None, :]
    free = in_axes(lambda model: equations(model) / _COARSENESS**2, start, axes)
    position, chi2 = deque(iterate(free, 0 * start, 0.0, Steps(), _REFITS), maxlen=1)[0]
    return along(start, axes, position), chi2 * _COARSENESS**2
