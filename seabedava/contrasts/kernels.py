"""Linear approximations of the Zoeppritz equations, and what their singular values say (Aleardi, 2015).

θ is the mean of the P wave's angles of incidence and transmission, in radians, and γ the mean Vs over the mean Vp.
A kernel's last axis holds the weight of each reflectivity, which is half a contrast.
"""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array

CONDITION_LIMIT = 300.0  # beyond it Aleardi takes a linear inversion for unstable
HIGH_VP_VS = 4.0  # the S term then weighs a quarter of what it does at the usual ratio of 2
GARDNER_SHARE = 0.2  # of density in the P impedance contrast


def three_term(theta: Array, gamma: Array | float) -> Array:
    """Aki and Richards' Rpp, in Vp, Vs and density."""
    shear = 4 * (gamma * np.sin(theta)) ** 2
    return _columns(np.cos(theta) ** -2, -2 * shear, 1 - shear)


def two_term(theta: Array, gamma: Array | float) -> Array:
    """Ursenbach and Stewart's Rpp, in P and S impedance."""
    sine2, cosine2 = np.sin(theta) ** 2, np.cos(theta) ** 2
    return _columns((1 + GARDNER_SHARE * (4 * gamma**2 * cosine2 - 1) * sine2) / cosine2, -8 * gamma**2 * sine2)


def stacking(theta: Array, gamma: Array | float, is_ps: Array) -> Array:
    """Weighted stacking, in P and S impedance: Aki and Richards' Rpp less its density term, and their Rps with
    density following Gardner's relation."""
    sine_s = gamma * np.sin(theta)
    cosine_s = np.sqrt(1 - sine_s**2)
    coupling, size = 2 * (gamma * np.cos(theta) * cosine_s - sine_s**2), -np.sin(theta) / cosine_s
    ps = _columns(size * (1 - coupling) * GARDNER_SHARE, 2 * size * coupling)
    return np.where(is_ps[..., None], ps, three_term(theta, gamma)[..., :2])


def _columns(*columns: Array) -> Array:
    return np.stack(np.broadcast_arrays(*columns), axis=-1)


@dataclass(frozen=True)
class Analysis:
    """Of kernels (..., angles, terms)."""

    singular_values: Array  # falling
    eigenvectors: Array  # a row each, with its largest component positive

    @property
    def condition_number(self) -> Array:
        ratio: Array = self.singular_values[..., 0] / self.singular_values[..., -1]
        return ratio

    @property
    def singular_values_db(self) -> Array:
        """Against the first."""
        level: Array = 20 * np.log10(self.singular_values / self.singular_values[..., :1])
        return level

    @property
    def steady_eigenvectors(self) -> Array:
        """For a series of kernels: with the signs that keep each from flipping between neighbours, and end as usual."""
        flips = np.where((self.eigenvectors[1:] * self.eigenvectors[:-1]).sum(axis=-1) < 0, -1, 1)
        signs = np.cumprod(np.concatenate([np.ones_like(flips[:1]), flips]), axis=0)
        steady: Array = self.eigenvectors * (signs * signs[-1])[..., None]
        return steady

    def resolution(self, truncate: bool = False) -> Array:
        """Equation 5. Truncation drops the smallest singular value."""
        return self._weighted(np.ones_like(self.singular_values), truncate)

    def unit_covariance(self, truncate: bool = False) -> Array:
        """Equation 6: the model's covariance for data of unit variance."""
        return self._weighted(self.singular_values**-2, truncate)

    def _weighted(self, weights: Array, truncate: bool) -> Array:
        kept = slice(-1 if truncate else None)
        vectors = self.eigenvectors[..., kept, :]
        matrix: Array = vectors.mT @ (weights[..., kept, None] * vectors)
        return matrix


def analyse(kernel: Array) -> Analysis:
    missing = max(kernel.shape[-1] - kernel.shape[-2], 0)
    kernel = np.concatenate([kernel, np.zeros((*kernel.shape[:-2], missing, kernel.shape[-1]))], axis=-2)
    _, values, vectors = np.linalg.svd(kernel, full_matrices=False)
    largest = np.take_along_axis(vectors, np.abs(vectors).argmax(axis=-1)[..., None], axis=-1)
    return Analysis(np.maximum(values, 1e-12 * values[..., :1] + 1e-30), vectors * np.sign(largest))


def analyse_survey(terms: int, vp_vs: Array | float, max_angle_deg: Array | float) -> Analysis:
    """For two or three terms, and angles in 1° steps from 0. The arguments broadcast."""
    largest = np.asarray(max_angle_deg)[..., None]
    angle_deg = np.arange(np.floor(largest.max()) + 1)
    kernel = {2: two_term, 3: three_term}[terms](np.radians(angle_deg), 1 / np.asarray(vp_vs)[..., None])
    return analyse(kernel * (angle_deg <= largest)[..., None])


def verdict(vp_vs: float, max_angle_deg: float) -> str:
    """What a linear inversion of such PP data can give."""
    three, two = (float(analyse_survey(terms, vp_vs, max_angle_deg).condition_number) for terms in (3, 2))
    if three <= CONDITION_LIMIT:
        finding = "three terms are stable"
    elif two <= CONDITION_LIMIT:
        finding = "two terms are stable but three are not, so density cannot be told from Vp"
    else:
        finding = "not even two terms are stable, and only P impedance is resolved"
    text = f"At Vp/Vs {vp_vs:.3g} and up to {max_angle_deg:g}°, {finding} "
    text += f"(condition numbers {three:,.0f} and {two:,.1f}; the limit is {CONDITION_LIMIT:g})."
    if vp_vs >= HIGH_VP_VS:
        text += f" The S term means little: it weighs {400 / vp_vs**2:.0f}\u00a0% of what it does at Vp/Vs 2."
    return text
