"""What is expected of a column before the data: small steps from layer to layer, with now and then a large one.

It works on logarithms (3, layers). The steps follow Student's t, so a sharp bed costs little more than a mild one.
The estimate also leans on how density and Vs usually go with Vp. The intervals do not.
"""

import numpy as np

from seabedava.arrays import Array
from seabedava.waveform.ground import SHEAR_POWER, SLOWEST_SATURATED, usual_column
from seabedava.waveform.layers import DENSITY, VS
from seabedava.waveform.problem import Problem

# Each triple is of Vp, Vs and density. Steps grow with the root of a layer's thickness.
_STEP_SD, _AT_LAYER_M = np.array([0.005, 0.035, 0.009]), 0.25
_STEP_CORRELATION = np.array([[1, 0.3, 0.6], [0.3, 1, 0.5], [0.6, 0.5, 1]])  # all three follow porosity
_FREEDOM = 2.0
_LEVEL_SD = np.array([0.5, 0.15, 0.4])  # about the usual ground
_LEVELS = 3  # which is taken to depart from that in about this many independent ways
# Of log density against log Vp: 0.25 in Gardner's rocks, and 1.65 from mud to sand among Hamilton's classes.
_SLOPE, _SLOPE_SD = 1.0, 0.35
_TIE_SD, _UNIT_M = 0.03, 1.0  # the scatter of density about that line, and the thickness of a unit that shares it
_WIDE_STEP_SD, _WIDE_LEVEL_SD = np.array([0.012, 0.15, 0.02]), np.array([0.5, 0.6, 0.2])


class Prior:
    def __init__(self, problem: Problem, roughness: float = 1.0) -> None:
        """`roughness` scales the usual step."""
        count, water_m_s = len(problem.thickness_m), problem.medium.water_m_s
        self._growth = np.clip(np.diff(problem.middle_m) / _AT_LAYER_M, 0.5, 4)
        self._difference = np.diff(np.eye(count), axis=0)
        self._step_precision, self._level_precision = _of_steps(roughness * _STEP_SD), _of_levels(_LEVEL_SD, count)
        self._centre = np.log(usual_column(problem.window.centre_m_s, problem.middle_m, water_m_s))
        unit_m = max(_UNIT_M, problem.settings.depth_m / 8)
        self._tie_variance = _TIE_SD**2 * np.maximum(2 * unit_m / problem.thickness_m, 1)
        self._slowest_log = np.log(SLOWEST_SATURATED * water_m_s)
        self._reach = round(problem.wavelength_m / (8 * problem.settings.layer_m))

    def cost(self, logs: Array) -> float:
        """The negative logarithm of its density, but for a constant."""
        off, (untied, tie) = (logs - self._centre).ravel(), self._tie(logs)
        steps = (_FREEDOM + 3) * np.log1p(self._squared_steps(logs, self._step_precision) / _FREEDOM).sum()
        return 0.5 * float(steps + off @ self._level_precision @ off + untied @ tie @ untied)

    def near(self, logs: Array, gentleness: float = 0.0) -> tuple[Array, Array]:
        """The gradient of the cost, and the precision of a Gaussian that touches it there.

        `gentleness` is added to every squared step, so that none is held at zero before the data have spoken.
        """
        weight = (_FREEDOM + 3) / (_FREEDOM + gentleness + self._squared_steps(logs, self._step_precision))
        steps, (untied, tie) = self._stepped(self._step_precision, weight), self._tie(logs)
        gradient = steps @ logs.ravel() + self._level_precision @ (logs - self._centre).ravel()
        precision, own = steps + self._level_precision, slice(DENSITY * len(untied), None)
        gradient[own] += tie @ untied
        precision[own, own] += tie
        return gradient, precision

    def for_intervals(self, logs: Array) -> Array:
        """A precision that doubts the steps which were not found, and the exact place of those which were."""
        wide = _of_steps(_WIDE_STEP_SD)
        squared = np.pad(self._squared_steps(logs, wide), self._reach)
        around = np.lib.stride_tricks.sliding_window_view(squared, 2 * self._reach + 1).max(axis=1)
        # However large a step in Vp, Vs and density change by no more than a factor of about e and √e there.
        weight, most = 1 / (1 + around / 2), np.diag([0, 1.0, 4.0])
        return np.asarray(
            self._stepped(wide, weight) + self._stepped(most, self._growth) + _of_levels(_WIDE_LEVEL_SD, len(logs[0]))
        )

    def _tie(self, logs: Array) -> tuple[Array, Array]:
        """Density less a line against Vp, and its precision: the line's level is free and its slope roughly known.

        The data hold little of density's trend. Gas slows the ground and hardly lightens it.
        """
        firmness = np.maximum(logs[0], self._slowest_log)
        firmness -= firmness.mean()
        covariance = np.diag(self._tie_variance) + 1 + _SLOPE_SD**2 * np.outer(firmness, firmness)
        return logs[DENSITY] - self._centre[DENSITY].mean() - _SLOPE * firmness, np.linalg.inv(covariance)

    def _squared_steps(self, logs: Array, precision: Array) -> Array:
        steps = np.diff(logs)
        return np.asarray((steps * (precision @ steps)).sum(axis=0) / self._growth)

    def _stepped(self, precision: Array, weight: Array) -> Array:
        return np.kron(precision, (self._difference.T * (weight / self._growth)) @ self._difference)


def _of_steps(sd: Array) -> Array:
    return np.linalg.inv(_STEP_CORRELATION * np.outer(sd, sd))


def _of_levels(sd: Array, count: int) -> Array:
    """Vs is judged against what is usual at the column's own density."""
    levels = np.diag(1 / sd)
    levels[VS, DENSITY] = -SHEAR_POWER / sd[VS]
    return np.kron(levels.T @ levels * _LEVELS / count, np.eye(count))
