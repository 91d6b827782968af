"""What a matched filter measures of a point source's reflection: a weighted sum of plane-wave coefficients."""

import numpy as np

from seabedava.arrays import Array
from seabedava.physics.arrival import Spread, plane_wave_response

# Half the width over which the softest plausible loss rounds a critical angle.
_NODE_STEP_DEG = 0.75
NODES_RAD = np.radians(np.arange(0, 90, _NODE_STEP_DEG))

_REACH_PERIODS = 3.0  # plane waves that arrive further from the ray than this do not reach the filter
_FAN_POINTS = 161
_ANGLE_STEP_DEG = 0.5
_DEPTH_STEP = 0.06  # of ln depth


class SphericalWeights:
    """Weights W over `NODES_RAD` such that the measured scale is Σ W R. They do not depend on the sediment.

    By Sommerfeld's integral, with the Hankel function in its asymptotic form, the plane wave at θ adds

        W(θ) ∝ √sin θ  Σ_f  P(f) g(θ₀, f) g(θ, f) √f exp(2πi f T (cos(θ − θ₀) − 1))

    to the ray at θ₀ with travel time T. P is the pulse's power spectrum and g the response of ghosts and group.
    The weights sum to one, since a perfect reflector measures 1.
    """

    def __init__(self, spread: Spread, frequency_hz: Array, pulse_power: Array, period_s: float) -> None:
        self._spread = spread
        self._reach_s = _REACH_PERIODS * period_s
        spacing_hz = 1 / (2.2 * self._reach_s)  # any coarser, and the sum over f would repeat within reach
        top_hz = frequency_hz[pulse_power > 1e-4 * pulse_power.max()].max()
        self._frequency_hz = np.arange(spacing_hz, top_hz + spacing_hz, spacing_hz, dtype=np.float32)
        power = np.interp(self._frequency_hz, frequency_hz, pulse_power / pulse_power.max())
        self._power = (power * np.sqrt(self._frequency_hz)).astype(np.float32)
        self._tables: dict[int, Array] = {}

    def at(self, angle_deg: Array, water_depth_m: Array) -> Array:
        """Weights (bins, angles, nodes) for angles (bins, angles) in one depth for each bin."""
        position = np.clip(angle_deg, 0, 89) / _ANGLE_STEP_DEG
        below = position.astype(int)
        share = (position - below).astype(np.float32)[..., None]
        weights = np.empty((*angle_deg.shape, NODES_RAD.size), np.complex64)
        depth_classes = np.round(np.log(water_depth_m) / _DEPTH_STEP).astype(int)
        for depth_class in np.unique(depth_classes):
            rows, table = depth_classes == depth_class, self._table(int(depth_class))
            weights[rows] = table[below[rows]] * (1 - share[rows]) + table[below[rows] + 1] * share[rows]
        return weights

    def _table(self, depth_class: int) -> Array:
        if depth_class not in self._tables:
            ray_rad = np.radians(np.arange(0, 90, _ANGLE_STEP_DEG))[:, None]
            self._tables[depth_class] = _onto_nodes(*self._fan(ray_rad, float(np.exp(depth_class * _DEPTH_STEP))))
        return self._tables[depth_class]

    def _fan(self, ray_rad: Array, depth_m: float) -> tuple[Array, Array]:
        """Angles and weights of the plane waves around each ray."""
        time_s = 2 * depth_m / np.cos(ray_rad) / self._spread.water_velocity_m_s
        across = np.linspace(-1, 1, _FAN_POINTS)
        apart_rad = across * np.arccos(np.maximum(1 - self._reach_s / time_s, 0))
        angle_rad = ray_rad + apart_rad
        lead_s = (time_s * (np.cos(apart_rad) - 1)).astype(np.float32)
        on_ray = self._power * plane_wave_response(ray_rad.astype(np.float32), self._frequency_hz, self._spread)
        spectra = plane_wave_response(angle_rad.astype(np.float32)[..., None], self._frequency_hz, self._spread)
        phase = lead_s[..., None] * (2 * np.pi * self._frequency_hz)
        summed = (spectra * np.cos(phase)) @ on_ray[..., None] + 1j * ((spectra * np.sin(phase)) @ on_ray[..., None])
        taper = np.sin(0.5 * np.pi * np.clip(3 * (1 - np.abs(across)), 0, 1)) ** 2
        weights = summed[..., 0] * np.sqrt(np.sin(angle_rad) + 0j) * taper * (np.abs(angle_rad) < np.pi / 2)
        return np.abs(angle_rad), weights / weights.sum(axis=1, keepdims=True)


def _onto_nodes(angle_rad: Array, weights: Array) -> Array:
    """Share each weight between the two nodes beside its angle."""
    position = np.minimum(angle_rad / NODES_RAD[1], NODES_RAD.size - 1.001)
    below = position.astype(int)
    rows = np.arange(len(weights))[:, None]
    table = np.zeros((len(weights), NODES_RAD.size), complex)
    np.add.at(table, (rows, below), weights * (below + 1 - position))
    np.add.at(table, (rows, below + 1), weights * (position - below))
    return table.astype(np.complex64)
