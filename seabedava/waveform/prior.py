"""What is expected of a column before the data: a steady gradient, small steps about it, and now and then a large one.

It works on logarithms (3, layers). The steps follow Student's t, so a sharp bed costs little more than a mild one.
The estimate also leans on how density and Vs usually go with Vp. The intervals lean on that far less.
"""

import numpy as np

from seabedava.arrays import Array
from seabedava.waveform.ground import SHEAR_POWER, SLOWEST_SATURATED, usual_column
from seabedava.waveform.layers import DENSITY, VP, VS
from seabedava.waveform.problem import Problem

# Each triple is of Vp, Vs and density, which all follow porosity. Steps grow with the root of a layer's thickness.
_STEP_SD, _AT_LAYER_M = np.array([0.005, 0.035, 0.009]), 0.25
_STEP_CORRELATION = np.array([[1, 0.3, 0.6], [0.3, 1, 0.5], [0.6, 0.5, 1]])
_FREEDOM = 2.0
_RISE_SD = np.array([0.08, 0.3, 0.08])  # what compaction adds over the whole column
_RISE_CORRELATION = np.array([[1, 0.5, 0.9], [0.5, 1, 0.5], [0.9, 0.5, 1]])
_LEVEL_SD = np.array([0.5, 0.15, 0.4])  # about the usual ground
_LEVELS = 3  # which is taken to depart from that in about this many independent ways
# Of log density against log Vp: 0.25 in Gardner's rocks, and 1.65 from mud to sand among Hamilton's classes.
_SLOPE, _SLOPE_SD = 1.0, 0.35
_TIE_SD, _UNIT_M = 0.03, 1.0  # the scatter of density about that line, and the thickness of a unit that shares it
_WIDE_STEP_SD, _WIDE_LEVEL_SD = np.array([0.012, 0.15, 0.02]), np.array([0.5, 0.6, 0.2])
_LARGEST_STEP_SD = np.array([np.inf, 1.0, 0.5])  # however large the step in Vp


class Prior:
    def __init__(self, problem: Problem, roughness: float = 1.0) -> None:
        """`roughness` scales the usual step."""
        count, water_m_s, depth_m = len(problem.thickness_m), problem.medium.water_m_s, problem.middle_m
        self._growth = np.clip(np.diff(depth_m) / _AT_LAYER_M, 0.5, 4)
        self._share = np.diff(depth_m) / np.ptp(depth_m)
        self._difference = np.diff(np.eye(count), axis=0)
        self._step_precision = _precision(roughness * _STEP_SD, _STEP_CORRELATION)
        self._rise_precision, self._level_precision = (
            _precision(_RISE_SD, _RISE_CORRELATION),
            _of_levels(_LEVEL_SD, count),
        )
        self._centre = np.log(usual_column(problem.window.centre_m_s, depth_m, water_m_s))
        self._usual_steps = np.diff(np.log(usual_column(np.full(count, water_m_s), depth_m, water_m_s)))
        unit_m = max(_UNIT_M, problem.settings.depth_m / 8)
        self._tie_variance = _TIE_SD**2 * np.maximum(2 * unit_m / problem.thickness_m, 1)
        self._slowest_log = np.log(SLOWEST_SATURATED * water_m_s)
        self._reach = round(problem.wavelength_m / (8 * problem.slice_m))

    def cost(self, logs: Array) -> float:
        """The negative logarithm of its density, but for a constant."""
        off, (untied, tie), (rise, squared, _) = (logs - self._centre).ravel(), self._tie(logs), self._steps(logs, 0)
        steps = (_FREEDOM + 3) * np.log1p(squared / _FREEDOM).sum() + rise @ self._rise_precision @ rise
        return 0.5 * float(steps + off @ self._level_precision @ off + untied @ tie @ untied)

    def near(self, logs: Array, gentleness: float = 0.0) -> tuple[Array, Array]:
        """The gradient of the cost, and the precision of a Gaussian that touches it there.

        `gentleness` is added to every squared step, so that none is held at zero before the data have spoken.
        """
        steps, (untied, tie) = self._stepped(self._step_precision, self._steps(logs, gentleness)[2]), self._tie(logs)
        departure = logs - np.cumsum(np.pad(self._usual_steps, ((0, 0), (1, 0))), axis=1)
        gradient = steps @ departure.ravel() + self._level_precision @ (logs - self._centre).ravel()
        precision, own = steps + self._level_precision, slice(DENSITY * len(untied), None)
        gradient[own] += tie @ untied
        precision[own, own] += tie
        return gradient, precision

    def pull(self, logs: Array, gentleness: float) -> float:
        """How fast the cost of the steps grows with the logarithm of their size."""
        _, squared, weight = self._steps(logs, gentleness)
        return float(squared @ (weight * self._growth))

    def for_intervals(self, logs: Array) -> Array:
        """A precision that doubts the steps which were not found, and the exact place of those which were."""
        wide = _precision(_WIDE_STEP_SD, _STEP_CORRELATION)
        squared = np.pad(self._squared(np.diff(logs), wide), self._reach)
        around = np.lib.stride_tricks.sliding_window_view(squared, 2 * self._reach + 1).max(axis=1)
        largest = np.kron(np.diag(_LARGEST_STEP_SD**-2.0), self._difference.T @ self._difference)
        levels = _of_levels(_WIDE_LEVEL_SD, len(logs[0]))
        return np.asarray(self._stepped(wide, 1 / (self._growth * (1 + around / 2))) + largest + levels)

    def _tie(self, logs: Array) -> tuple[Array, Array]:
        """Density less a line against Vp, and its precision: the line's level is free and its slope roughly known.

        The data hold little of density's trend. Gas slows the ground and hardly lightens it.
        """
        firmness = np.maximum(logs[VP], self._slowest_log)
        firmness -= firmness.mean()
        covariance = np.diag(self._tie_variance) + 1 + _SLOPE_SD**2 * np.outer(firmness, firmness)
        return logs[DENSITY] - self._centre[DENSITY].mean() - _SLOPE * firmness, np.linalg.inv(covariance)

    def _steps(self, logs: Array, gentleness: float) -> tuple[Array, Array, Array]:
        """The likeliest steady rise, and the squared size and the weight of each step about it."""
        steps, rise = np.diff(logs) - self._usual_steps, np.zeros(3)
        for _ in range(4):
            squared = self._squared(steps - np.outer(rise, self._share), self._step_precision)
            weight = (_FREEDOM + 3) / (_FREEDOM + gentleness + squared) / self._growth
            normal = self._step_precision * (weight @ self._share**2) + self._rise_precision
            rise = np.linalg.solve(normal, self._step_precision @ steps @ (weight * self._share))
        return rise, self._squared(steps - np.outer(rise, self._share), self._step_precision), weight

    def _squared(self, steps: Array, precision: Array) -> Array:
        return np.asarray((steps * (precision @ steps)).sum(axis=0) / self._growth)

    def _stepped(self, precision: Array, weight: Array) -> Array:
        """Of the logarithms, with the rise left free within its own prior."""
        weighted = self._difference.T * weight
        by_rise = np.kron(precision, (weighted @ self._share)[:, None])
        of_rise = precision * (weight @ self._share**2) + self._rise_precision
        return np.asarray(
            np.kron(precision, weighted @ self._difference) - by_rise @ np.linalg.solve(of_rise, by_rise.T)
        )


def _precision(sd: Array, correlation: Array) -> Array:
    return np.linalg.inv(correlation * np.outer(sd, sd))


def _of_levels(sd: Array, count: int) -> Array:
    """Vs is judged against what is usual at the column's own density."""
    levels = np.diag(1 / sd)
    levels[VS, DENSITY] = -SHEAR_POWER / sd[VS]
    return np.kron(levels.T @ levels * _LEVELS / count, np.eye(count))
