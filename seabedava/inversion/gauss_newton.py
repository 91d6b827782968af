"""Damped Gauss-Newton within bounds, for many three-parameter problems at once."""

from collections.abc import Callable, Iterator

import numpy as np

from seabedava.arrays import Array
from seabedava.inversion.parameters import Bounds, moved, paper_metric

# For parameters (3, ...), gives (10, ...): χ², JᵀC⁻¹Δd, then the upper triangle of JᵀC⁻¹J by rows.
NormalEquations = Callable[[Array], Array]

_TRIANGLE = [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)]
_DIAGONAL = [0, 3, 5]
_SETTLED_CHI2 = 1e-4  # a step that promises less than this is not taken


def normal_equations(residual: Array, jacobian: Array | list[Array], subscripts: str) -> Array:
    """Pack whitened residuals and the Jacobian's three columns; `subscripts` is the einsum over the data."""
    pairs = [(residual, residual), *((column, residual) for column in jacobian)]
    pairs += [(jacobian[row], jacobian[column]) for row, column in _TRIANGLE]
    return np.stack([np.einsum(subscripts, left, right) for left, right in pairs])


def _solve(matrix: Array, rhs: Array) -> Array:
    """Symmetric 3 × 3 systems by LDLᵀ."""
    a, b, c, d, e, f = matrix
    b_a, c_a = b / a, c / a
    d2, e2 = d - b * b_a, e - b * c_a
    e_d = e2 / d2
    y1 = rhs[1] - b_a * rhs[0]
    x2 = (rhs[2] - c_a * rhs[0] - e_d * y1) / (f - c * c_a - e2 * e_d)
    x1 = y1 / d2 - e_d * x2
    return np.stack([rhs[0] / a - b_a * x1 - c_a * x2, x1, x2])


def damped_step(parameters: Array, normal: Array, damping: Array | float, bounds: Bounds) -> Array:
    """Equation 12 of Aleardi and Tognarelli, Δm = (JᵀC⁻¹J + λI)⁻¹ JᵀC⁻¹Δd, bent along the bounds it meets.

    Merely clipping the step would throw it out of the narrow valley that the other two parameters lie in.
    """
    matrix, gradient = normal[4:].copy(), normal[1:4]
    rounding = 16 * np.finfo(normal.dtype).eps
    matrix[_DIAGONAL] += damping * paper_metric(parameters) + rounding * matrix[_DIAGONAL] + 1e-6
    low, high = bounds.around(parameters)
    position, free = parameters, np.ones_like(parameters)
    for turn in range(3):
        step = _solve(matrix, gradient) * free
        room = (np.abs(np.where(step > 0, high, low) - position) + 1e-19) / (np.abs(step) + 1e-20)
        share = np.minimum(room.min(axis=0), 1)
        position = position + share * step
        if turn == 2 or (share == 1).all():
            break
        gradient = gradient * (1 - share)
        hit = room == share
        free *= ~hit
        matrix[_DIAGONAL] *= 1 + hit * np.float32(1e9)  # takes it out of the others' equations
    return position - parameters


def iterate(
    equations: NormalEquations, start: Array, damping: Array | float, bounds: Bounds, iterations: int
) -> Iterator[tuple[Array, Array]]:
    """Yield parameters and χ², first at the start and then after each iteration, until all have settled.

    A step that makes a fit worse is shortened and tried again. No problem's path depends on the others.
    """
    parameters, normal = start, equations(start)
    reach = np.ones_like(normal[0])
    yield parameters, normal[0]
    for _ in range(iterations):
        step = reach * damped_step(parameters, normal, damping, bounds)
        moving = (step * normal[1:4]).sum(axis=0) > _SETTLED_CHI2
        if not moving.any():
            return
        trial = bounds.clip(moved(parameters, step))
        trial_normal = equations(trial)
        better = moving & (trial_normal[0] < normal[0])
        parameters, normal = np.where(better, trial, parameters), np.where(better, trial_normal, normal)
        reach = np.where(better, np.minimum(3 * reach, 1), 0.3 * reach)
        yield parameters, normal[0]
