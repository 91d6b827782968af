"""The trade-off between misfit and model change, and its corner."""

import numpy as np

from seabedava.arrays import Array

POINTS = 48


def l_curve(jacobian: Array, residual: Array) -> Array:
    """λ, residual norm and step norm (curves, 3, points) of the damped linear problem J Δm = Δd.

    The Jacobian (curves, data, 3) and the residual (curves, data) are whitened.
    """
    left, singular, _ = np.linalg.svd(jacobian, full_matrices=False)
    singular = np.maximum(singular, 1e-7 * singular[:, :1] + 1e-30)[:, None]
    along = (residual[:, None] @ left) ** 2
    unexplained = np.maximum((residual**2).sum(axis=1)[:, None] - along.sum(axis=2), 1e-12)
    damping = np.geomspace(0.01 * singular[:, 0, -1] ** 2, 10 * singular[:, 0, 0] ** 2, POINTS, axis=1)
    denominator = (singular**2 + damping[..., None]) ** 2
    residual_norm = np.sqrt(unexplained + (along * damping[..., None] ** 2 / denominator).sum(axis=2))
    step_norm = np.sqrt((along * singular**2 / denominator).sum(axis=2) + 1e-30)
    return np.stack([damping, residual_norm, step_norm], axis=1)


def corner(curve: Array) -> Array:
    """The λ of greatest curvature on logarithmic axes, for each curve."""
    dx, dy = np.gradient(np.log(curve[:, 1]), axis=1), np.gradient(np.log(curve[:, 2]), axis=1)
    curvature = (dx * np.gradient(dy, axis=1) - dy * np.gradient(dx, axis=1)) / ((dx**2 + dy**2) ** 1.5 + 1e-30)
    damping: Array = curve[np.arange(len(curve)), 0, 2 + curvature[:, 2:-2].argmax(axis=1)]
    return damping
