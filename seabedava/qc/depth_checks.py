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
_MOVEOUT_TERMS = 2  # all that a moveout tells is a slope and a curvature
_ITERATIONS = 10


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
        size = np.linalg.norm(self.design, axis=0) + 1e-300
        return self.misfit(np.linalg.lstsq(self.design / size, self.values)[0] / size)

    def misfit(self, unknowns: Array) -> float:
        return float(((self.values - self.design @ unknowns) ** 2).sum())


NO_EQUATIONS = Equations(np.zeros((0, 3)), np.zeros(0))


@dataclass(frozen=True)
class Timing:
    unknowns: Array
    covariance: Array
    misfit: float  # twice the negative logarithm of the likelihood
    disagreement_s: Array  # for each observation, as much of its miss as its own error does not explain

    def sd(self, unknown: int) -> float:
        return float(np.sqrt(self.covariance[unknown, unknown]))


def fit_timing(observations: list[Observation], moveout: Equations, prior: Equations) -> Timing:
    """Reweighted least squares from each check in turn, as they may disagree by whole periods."""
    checks = [Equations(one.design[None] / one.sd_s, np.array([one.late_s / one.sd_s])) for one in observations]
    checks.append(moveout)
    least, fits = np.array([0.0] * len(observations) + [moveout.least_misfit]), []
    count = np.array([1] * len(observations) + [_MOVEOUT_TERMS])
    for weight in np.maximum(np.eye(len(checks)), 1e-3):
        for _ in range(_ITERATIONS):
            design = np.vstack(
                [prior.design, *(one.design * size**0.5 for one, size in zip(checks, weight, strict=True))]
            )
            values = np.hstack(
                [prior.values, *(one.values * size**0.5 for one, size in zip(checks, weight, strict=True))]
            )
            size = np.linalg.norm(design, axis=0)
            covariance = np.linalg.inv((design / size).T @ (design / size)) / np.outer(size, size)
            unknowns = covariance @ design.T @ values
            squares = np.maximum([one.misfit(unknowns) for one in checks] - least, 0)
            weight = np.minimum((_FREEDOM + count) / (_FREEDOM + squares), 1)
        misfit = (_FREEDOM + count) @ np.log1p(squares / _FREEDOM) + prior.misfit(unknowns)
        miss = np.sqrt(squares[:-1])
        disagreement_s = miss * [one.sd_s for one in observations] * np.clip(miss - 0.5, 0, 1)
        fits.append(Timing(unknowns, covariance, float(misfit), disagreement_s))
    return min(fits, key=lambda one: one.misfit)


def log_evidence(design: Array, values: Array) -> float:
    """ln p(values) but for a constant, if the unknowns and the errors all have a standard normal distribution."""
    normal, right = design.T @ design + np.eye(design.shape[1]), design.T @ values
    return -0.5 * float(values @ values - right @ np.linalg.solve(normal, right) + np.linalg.slogdet(normal)[1])
