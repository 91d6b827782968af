"""The misfit to a case's own curve as one or two properties move: the paper's figures 4 and 5.

It is χ². With the same noise at every angle, that is the paper's sum of squares divided by the noise's variance.
"""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.sensitivity.case import Case

CHI2_95 = 3.84, 5.99  # for one property and for two

_REACH = 0.15
_LEAST_VS_REACH_M_S = 400.0
_POINTS_A_SIDE = 40
_EXACT_A_SIDE = 14, 4, 2  # Rpp bends sharply with Vp, gently with Vs, and hardly with density
_MAP_POINTS = 181


@dataclass(frozen=True)
class ErrorCurves:
    values: Array  # (3, points): Vp, Vs and density
    chi2: Array  # (narrow or wide, 3, points)


@dataclass(frozen=True)
class ErrorMaps:
    x: Array
    y: Array
    chi2: Array  # (narrow or wide, y, x)


def error_curves(case: Case) -> ErrorCurves:
    """Each property alone, with the other two held at their true values."""
    values = np.array([_nodes(case, index, _POINTS_A_SIDE) for index in range(3)])
    seabeds = np.where(np.eye(3, dtype=bool)[..., None], values[:, None], case.settings.seabed[:, None, None])
    residuals = _residuals(case, seabeds)
    return ErrorCurves(values, _summed(case, residuals, residuals))


def error_maps(case: Case, across: int, up: int) -> ErrorMaps:
    """Two properties, by their indices, with the third held.

    The valley of χ² is far narrower than anything in the residuals, so those are interpolated and not χ² itself.
    """
    nodes = [_exact_nodes(case, index) for index in (across, up)]
    seabeds = np.tile(case.settings.seabed[:, None, None], (1, len(nodes[1]), len(nodes[0])))
    seabeds[[across, up]] = np.meshgrid(*nodes)
    x, y = (np.linspace(exact[0], exact[-1], _MAP_POINTS) for exact in nodes)
    rows = _between(x, nodes[0], across) @ _residuals(case, seabeds)
    # Between two rows a and b, |(1 − t) a + t b|² needs only their three products, and not every angle again.
    weights = _between(y, nodes[1], up)
    squares, crossed = _summed(case, rows, rows), _summed(case, rows[:-1], rows[1:])
    return ErrorMaps(x, y, weights**2 @ squares + 2 * (weights[:, :-1] * weights[:, 1:]) @ crossed)


def _nodes(case: Case, index: int, a_side: int) -> Array:
    """The true value is the middle one, and they are closest beside it."""
    seabed = case.settings.seabed
    below = above = _REACH * seabed[index]
    if index == 1:
        reach = max(above, min(_LEAST_VS_REACH_M_S, 0.25 * seabed[0]))
        below, above = min(reach, seabed[1] - 1), reach
    share = np.linspace(-1, 1, 2 * a_side + 1)
    nodes: Array = seabed[index] + np.where(share < 0, -below, above) * np.abs(share) ** 1.6
    return nodes


def _exact_nodes(case: Case, index: int) -> Array:
    """Vp gets more at the cusps where the critical angle first comes into the range."""
    nodes = _nodes(case, index, _EXACT_A_SIDE[index])
    if index:
        return nodes
    widest_deg = case.angle_deg[case.angle_deg > 0][-4:]
    cusps = np.outer(case.upper.vp_m_s / np.sin(np.radians(widest_deg)), [0.996, 0.999, 1.0])
    return np.union1d(nodes, np.clip(cusps, nodes[0], nodes[-1]))


def _between(points: Array, nodes: Array, index: int) -> Array:
    """Weights (points, nodes) that are linear in what Rpp is nearly linear in: Vs², or a logarithm."""
    points, nodes = (values**2 if index == 1 else np.log(values) for values in (points, nodes))
    return np.column_stack([np.interp(points, nodes, one) for one in np.eye(len(nodes))])


def _residuals(case: Case, seabeds: Array) -> Array:
    """Whitened (..., angles), for seabeds (3, ...)."""
    rpp = case.rpp(np.column_stack([case.settings.seabed, seabeds.reshape(3, -1)]))
    residuals: Array = ((rpp[1:] - rpp[0]) @ case.whitening.T).reshape(*seabeds.shape[1:], -1)
    return residuals


def _summed(case: Case, one: Array, other: Array) -> Array:
    """Their product, summed over the narrow angles and over the wide."""
    return np.stack([np.vecdot(one[..., :count], other[..., :count]) for count in map(case.count, case.ranges_deg)])
