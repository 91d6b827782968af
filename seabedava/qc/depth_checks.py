"""Whether the rest of the record bears out a picked seabed, and how well that fixes its depth.

Three unknowns turn picks into depths: the wavelet's delay in s, the error of the offsets in m, and the logarithm of
the water velocity. Each check is an equation in them, and gives odds that the picks are a reflection in the water.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from seabedava.arrays import Array

DELAY, OFFSET, VELOCITY = range(3)
SDS_IN_95 = 1.96

_FREEDOM = 4.0  # of Student's t, as any check may have timed the wrong arrival
_ITERATIONS = 12


class Check(StrEnum):
    MOVEOUT = "moveout"
    MULTIPLE = "multiple"
    DIRECT_WAVE = "direct wave"
    LOGGED_DEPTH = "logged depth"


@dataclass(frozen=True)
class Observation:
    """`design` times the unknowns is `late_s`. Its first term is one, so that this is a delay."""

    design: Array
    late_s: float
    sd_s: float


@dataclass(frozen=True)
class Equations:
    """In the three unknowns, with errors of one."""

    design: Array
    values: Array

    @property
    def least_misfit(self) -> float:
        """χ², whatever the unknowns."""
        design = self.design / (np.linalg.norm(self.design, axis=0) + 1e-300)
        return float(((self.values - design @ np.linalg.lstsq(design, self.values)[0]) ** 2).sum())

    def joined(self, other: "Equations") -> "Equations":
        return Equations(np.vstack([self.design, other.design]), np.concatenate([self.values, other.values]))


@dataclass(frozen=True)
class Timing:
    unknowns: Array
    covariance: Array
    misfit: float  # twice the negative logarithm of the likelihood
    disagreement_s: Array  # for each observation, as much of its miss as its own error does not explain

    def sd(self, unknown: int) -> float:
        return float(np.sqrt(self.covariance[unknown, unknown]))


def fit_timing(observations: list[Observation], trusted: Equations) -> Timing:
    """Reweighted least squares from each observation in turn, as they may disagree by whole periods."""
    rows = np.array([one.design / one.sd_s for one in observations])
    values, sd_s = np.array([(one.late_s / one.sd_s, one.sd_s) for one in observations]).T
    fits = []
    for weight in np.maximum(np.eye(len(rows)), 1e-3):
        for _ in range(_ITERATIONS):
            system = trusted.joined(Equations(rows * np.sqrt(weight)[:, None], values * np.sqrt(weight)))
            size = np.linalg.norm(system.design, axis=0)
            covariance = np.linalg.inv((system.design / size).T @ (system.design / size)) / np.outer(size, size)
            unknowns = covariance @ system.design.T @ system.values
            miss = values - rows @ unknowns
            weight = np.minimum((_FREEDOM + 1) / (_FREEDOM + miss**2), 1)
        misfit = (_FREEDOM + 1) * np.log1p(miss**2 / _FREEDOM).sum()
        misfit += ((trusted.values - trusted.design @ unknowns) ** 2).sum()
        disagreement_s = np.abs(miss) * sd_s * np.clip(np.abs(miss) - 0.5, 0, 1)
        fits.append(Timing(unknowns, covariance, float(misfit), disagreement_s))
    return min(fits, key=lambda one: one.misfit)


def log_evidence(design: Array, values: Array) -> float:
    """ln p(values) but for a constant, if the unknowns and the errors all have a standard normal distribution."""
    normal, right = design.T @ design + np.eye(design.shape[1]), design.T @ values
    return -0.5 * float(values @ values - right @ np.linalg.solve(normal, right) + np.linalg.slogdet(normal)[1])
