"""What the Jacobian says: singular values, eigenvectors, resolution and trade-offs. The paper's figures 6 to 8.

Parameters are Vp, Vs and density in km/s and g/cm³, in that order.
"""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.sensitivity.case import Case

USABLE_DB = -40.0  # the paper's limit for a singular value, against the first
CHANGE_OF_INTEREST = 0.1  # km/s or g/cm³. With noise of 0.01 it gives the paper's λ of 0.01.


@dataclass(frozen=True)
class Decomposition:
    """Of one Jacobian, or of several along a first axis."""

    singular_values: Array  # (..., 3), falling
    eigenvectors: Array  # (..., 3, 3), a row each

    @property
    def level_db(self) -> Array:
        level_db: Array = 20 * np.log10(self.singular_values / self.singular_values[..., :1])
        return level_db

    @property
    def condition_number(self) -> Array:
        ratio: Array = self.singular_values[..., 0] / self.singular_values[..., -1]
        return ratio


@dataclass(frozen=True)
class Sweep(Decomposition):
    """Of the Jacobian weighted by the errors, for each largest angle from the third on."""

    max_angle_deg: Array

    @property
    def noise_db(self) -> Array:
        """Under this, a change of `CHANGE_OF_INTEREST` along an eigenvector is smaller than its own error."""
        level_db: Array = -20 * np.log10(CHANGE_OF_INTEREST * self.singular_values[:, 0])
        return level_db


def decompose(jacobian: Array) -> Decomposition:
    """Of (..., angles, 3). Each eigenvector's largest component is positive."""
    _, values, vectors = np.linalg.svd(jacobian, full_matrices=False)
    largest = np.take_along_axis(vectors, np.abs(vectors).argmax(axis=-1)[..., None], axis=-1)
    # What is under the rounding error is not known, and a zero would make the condition number infinite.
    floor = np.finfo(float).eps * values[..., :1] + 1e-100
    return Decomposition(np.maximum(values, floor), vectors * np.sign(largest))


def sweep(case: Case) -> Sweep:
    """Signs are those of `decompose` at the chosen angle, and follow on from there without a jump."""
    used = np.tri(len(case.angle_deg))[2:, :, None]
    found = decompose(used * case.weighted_jacobian)
    turns = np.where(np.vecdot(found.eigenvectors[1:], found.eigenvectors[:-1]) < 0, -1, 1)
    signs = np.cumprod(np.vstack([np.ones(3), turns]), axis=0)
    signs = signs * signs[max(case.count(case.settings.max_angle_deg) - 3, 0)]
    return Sweep(found.singular_values, found.eigenvectors * signs[..., None], case.angle_deg[2:])


def resolution(case: Case, max_angle_deg: float) -> Array:
    """(JᵀC⁻¹J + λI)⁻¹ JᵀC⁻¹J, with λ from `CHANGE_OF_INTEREST`. Without λ it would always be the identity."""
    weighted = case.weighted_jacobian[: case.count(max_angle_deg)]
    normal = weighted.T @ weighted
    return np.linalg.solve(normal + np.eye(3) / CHANGE_OF_INTEREST**2, normal)


def error_correlation(case: Case, max_angle_deg: float) -> Array:
    """Of the errors of an undamped fit without bounds. NaN with fewer than three angles."""
    if (count := case.count(max_angle_deg)) < 3:
        return np.full((3, 3), np.nan)
    found = decompose(case.weighted_jacobian[:count])
    spread = found.eigenvectors / found.singular_values[:, None]
    spread /= np.linalg.norm(spread, axis=0)
    correlation: Array = spread.T @ spread
    return correlation
