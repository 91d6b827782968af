"""Gauss-Newton, Levenberg-Marquardt and steepest descent within bounds, for many three-parameter problems at once.

They know nothing of what is fitted: the seabed and a buried interface each bring their equations and their space.
"""

from collections.abc import Callable, Iterator
from typing import Literal, Protocol

import numpy as np

from seabedava.arrays import Array

Optimiser = Literal["gauss-newton", "levenberg-marquardt", "steepest-descent"]

# For parameters (3, ...), gives (10, ...): χ², JᵀC⁻¹Δd, then the upper triangle of JᵀC⁻¹J by rows.
NormalEquations = Callable[[Array], Array]

_TRIANGLE = [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)]
_DIAGONAL = [0, 3, 5]
_SYMMETRIC = [[0, 1, 2], [1, 3, 4], [2, 4, 5]]
_SETTLED_CHI2 = 1e-4  # a step that promises less than this is not taken
_FIRST_MARQUARDT = 40.0  # as Lume and Innanen
_SUFFICIENT_DECREASE = 1e-4
_REMEMBERED_STEPS = 20


class Space(Protocol):
    """Where the parameters (3, ...) may go."""

    def around(self, parameters: Array) -> tuple[Array, Array]:
        """The lower and upper limits for these models."""

    def after(self, parameters: Array, step: Array) -> Array:
        """Where a step leads, within the limits."""

    def metric(self, parameters: Array) -> Array:
        """The squared length of a unit change of each parameter, in the units in which Tikhonov's λ holds."""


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


def damped_step(parameters: Array, normal: Array, damping: Array | float, space: Space) -> Array:
    """Equation 12 of Aleardi and Tognarelli: Δm = (JᵀC⁻¹J + λI)⁻¹ JᵀC⁻¹Δd."""
    return _bounded_step(parameters, normal, damping * space.metric(parameters), space)


def _bounded_step(parameters: Array, normal: Array, added_diagonal: Array | float, space: Space) -> Array:
    """Bent along the bounds it meets: clipping would throw it out of the narrow valley that the other two lie in."""
    matrix, gradient = normal[4:].copy(), normal[1:4]
    rounding = 16 * np.finfo(normal.dtype).eps
    matrix[_DIAGONAL] += added_diagonal + rounding * matrix[_DIAGONAL] + 1e-6
    low, high = space.around(parameters)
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


def promised_gain(parameters: Array, normal: Array, space: Space) -> Array:
    """By how much χ² would still fall if the problem were linear from here. It is zero at a minimum."""
    return _along(_bounded_step(parameters, normal, 0.0, space), normal)


def _along(step: Array, normal: Array) -> Array:
    gain: Array = (step * normal[1:4]).sum(axis=0)
    return gain


class _GaussNewton:
    """Whole steps with a fixed λ. One that makes a fit worse is shortened and tried again."""

    def __init__(self, space: Space, damping: Array | float, normal: Array) -> None:
        self._space, self._damping, self._reach = space, damping, np.ones_like(normal[0])

    def propose(self, parameters: Array, normal: Array) -> tuple[Array, Array]:
        """A step, and whether it is worth trying."""
        step = self._reach * damped_step(parameters, normal, self._damping, self._space)
        return step, _along(step, normal) > _SETTLED_CHI2

    def to_beat(self, step: Array, normal: Array) -> Array:
        """The χ² under which the step is taken."""
        chi2: Array = normal[0]
        return chi2

    def learn(self, step: Array, normal: Array, better: Array) -> None:
        self._reach = np.where(better, np.minimum(3 * self._reach, 1), 0.3 * self._reach)


class _LevenbergMarquardt(_GaussNewton):
    """B = H + λ diag H, with λ lowered after each success and raised after each failure."""

    def __init__(self, space: Space, damping: Array | float, normal: Array) -> None:
        super().__init__(space, np.full_like(normal[0], _FIRST_MARQUARDT), normal)

    def propose(self, parameters: Array, normal: Array) -> tuple[Array, Array]:
        step = _bounded_step(parameters, normal, self._damping * normal[4:][_DIAGONAL], self._space)
        return step, (promised_gain(parameters, normal, self._space) > _SETTLED_CHI2) & (self._damping < 1e9)

    def learn(self, step: Array, normal: Array, better: Array) -> None:
        self._damping = np.minimum(self._damping * np.where(better, 0.1, 10).astype(normal.dtype), 1e9)


class _SteepestDescent(_GaussNewton):
    """Down the gradient, halving the step until χ² is enough below the highest of its last few values.

    Each parameter is scaled by its own sensitivity, so that units do not matter, and each search begins at the length
    that was best for the step before (Barzilai and Borwein). Without these it zigzags for ever in a narrow valley.
    """

    def __init__(self, space: Space, damping: Array | float, normal: Array) -> None:
        super().__init__(space, damping, normal)
        self._recent = np.stack([normal[0]] * _REMEMBERED_STEPS)

    def propose(self, parameters: Array, normal: Array) -> tuple[Array, Array]:
        low, high = self._space.around(parameters)
        step = np.clip(parameters + self._reach * normal[1:4] / (normal[4:][_DIAGONAL] + 1e-6), low, high) - parameters
        return step, (promised_gain(parameters, normal, self._space) > _SETTLED_CHI2) & step.any(axis=0)

    def to_beat(self, step: Array, normal: Array) -> Array:
        chi2: Array = self._recent.max(axis=0) - _SUFFICIENT_DECREASE * _along(step, normal)
        return chi2

    def learn(self, step: Array, normal: Array, better: Array) -> None:
        self._recent = np.where(better, np.concatenate([self._recent[1:], normal[:1]]), self._recent)
        self._reach = np.where(better, _best_length(step, normal), 0.5 * self._reach)


def _best_length(direction: Array, normal: Array) -> Array:
    """The inverse of the curvature of χ²/2 along a direction, in the scaled parameters."""
    unit = direction / (np.abs(direction).max(axis=0) + 1e-30)
    curvature = np.einsum("i...,ij...,j...->...", unit, normal[4:][_SYMMETRIC], unit)
    length: Array = (unit * unit * normal[4:][_DIAGONAL]).sum(axis=0) / (curvature + 1e-6)
    return length


_RULES: dict[Optimiser, type[_GaussNewton]] = {
    "gauss-newton": _GaussNewton,
    "levenberg-marquardt": _LevenbergMarquardt,
    "steepest-descent": _SteepestDescent,
}


def iterate(
    equations: NormalEquations,
    start: Array,
    damping: Array | float,
    space: Space,
    iterations: int,
    optimiser: Optimiser = "gauss-newton",
) -> Iterator[tuple[Array, Array]]:
    """Yield the best parameters so far and their χ², at the start and after each trial step, until all settle.

    No problem's path depends on the others. `damping` is Gauss-Newton's λ alone.
    """
    parameters, normal = start, equations(start)
    rule = _RULES[optimiser](space, damping, normal)
    best, lowest = parameters, normal[0]
    yield best, lowest
    for _ in range(iterations):
        step, moving = rule.propose(parameters, normal)
        if not moving.any():
            return
        trial = space.after(parameters, step)
        trial_normal = equations(trial)
        better = moving & (trial_normal[0] < rule.to_beat(step, normal))
        parameters, normal = np.where(better, trial, parameters), np.where(better, trial_normal, normal)
        rule.learn(step, normal, better)
        best, lowest = np.where(normal[0] < lowest, parameters, best), np.minimum(normal[0], lowest)
        yield best, lowest
