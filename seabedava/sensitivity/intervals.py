"""The 95 % intervals to expect, quickly enough to follow a slider."""

from dataclasses import dataclass

import numpy as np

from seabedava.arrays import Array
from seabedava.inversion.estimate import VS_RESOLVED_FACTOR
from seabedava.inversion.parameters import HIGHEST_VS_OVER_VP
from seabedava.seabed.profile import WIDEST_HALF_INTERVAL
from seabedava.sensitivity.case import Case
from seabedava.sensitivity.error_functions import CHI2_95

# Relative half-widths. Those of Vp and density are where a row of the profile is flagged `wide_interval`.
RESOLVED_WITHIN = WIDEST_HALF_INTERVAL[[0, 1, 2, 2]]

_KINK_DEG = 1.0
_LOG_VP_DENSITY_IMPEDANCE = np.array([[1.0, 0.0], [0.0, 1.0], [1.0, 1.0]])
_LARGEST_LOG_CHANGE = 5.0


@dataclass(frozen=True)
class Intervals:
    """Of Vp, Vs, density and impedance, in SI units."""

    value: Array
    low95: Array
    high95: Array
    trusted: Array  # false where something other than its width speaks against an interval

    @property
    def is_wide(self) -> Array:
        wide: Array = self.high95 - self.low95 > 2 * RESOLVED_WITHIN * self.value
        return wide

    @property
    def resolved(self) -> Array:
        resolved: Array = self.trusted & ~self.is_wide
        return resolved


def expected_intervals(case: Case) -> Intervals:
    """The extent of the models within a χ² of 3.84, with Rpp linear in ln Vp, Vs² and ln density.

    Vs² is held between zero and the search's ceiling. Over soft ground it is the zero, more than the data, that
    keeps Vs from trading with Vp, and the usual linear covariance would be far too wide.
    """
    vp, vs, density = case.settings.seabed / 1000
    slopes = _trusted_rows(case) * np.array([vp, 0.5 / vs, density])
    by_others, by_vs2 = slopes[:, [0, 2]], slopes[:, 1]
    covariance = np.linalg.inv(by_others.T @ by_others + np.eye(2) / _LARGEST_LOG_CHANGE**2)
    trade = -covariance @ by_others.T @ by_vs2
    reach = np.sqrt(CHI2_95[0]) / (np.linalg.norm(by_vs2 + by_others @ trade) + 1e-12)
    room = -(vs**2), max(HIGHEST_VS_OVER_VP * vp, 1.15 * vs) ** 2 - vs**2
    change = np.linspace(max(-reach, room[0]), min(reach, room[1]), 101)
    picks = _LOG_VP_DENSITY_IMPEDANCE
    left = CHI2_95[0] * np.maximum(1 - (change / reach) ** 2, 0)
    centre, half = np.outer(picks @ trade, change), np.sqrt(np.outer(np.vecdot(picks @ covariance, picks), left))
    ends = np.clip([(centre - half).min(axis=1), (centre + half).max(axis=1)], *_LARGEST_LOG_CHANGE * np.array([-1, 1]))
    value = np.append(case.settings.seabed, 1e6 * vp * density)
    low, high = np.insert(np.exp(ends), 1, np.sqrt(np.maximum(1 + change[[0, -1]] / vs**2, 0)), axis=1) * value
    vs_resolved = high[1] < VS_RESOLVED_FACTOR * low[1] and reach < room[1]
    return Intervals(value, low, high, np.array([True, vs_resolved, True, True]))


def _trusted_rows(case: Case) -> Array:
    """Beside an elastic critical angle the slope is huge but holds for no distance, and would promise too much."""
    angle_deg = case.angle_deg[: case.count(case.settings.max_angle_deg)]
    kinks_deg = np.array([] if case.settings.viscoelastic or case.model.weights is not None else case.critical_deg)
    rows: Array = case.weighted_jacobian[: len(angle_deg)]
    return np.delete(rows, (np.abs(angle_deg[:, None] - kinks_deg) <= _KINK_DEG).any(axis=1), axis=0)
