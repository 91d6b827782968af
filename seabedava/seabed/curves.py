"""Pooled Rpp with every error that it carries, and the model that it is compared with."""

from dataclasses import replace

import numpy as np

from seabedava.arrays import Array
from seabedava.inversion.covariance import Curves
from seabedava.inversion.forward import ForwardModel
from seabedava.physics.spherical import NODES_RAD, SphericalWeights
from seabedava.picking.tracking import NEAR_ANGLE_RAD
from seabedava.seabed.pooling import Pooled
from seabedava.seabed.response import trend
from seabedava.seabed.results import Calibration
from seabedava.seabed.sensitivity import tilt_sd_rad
from seabedava.seabed.settings import RppSettings
from seabedava.support.robust import median, neighbours
from seabedava.survey.acquisition import Water

THIN_LAYER_DISTORTION = 0.05
NEAR_CRITICAL_RPP = 0.55

_MODEL_SD = 0.0125  # for all that the model of one arrival off one half-space leaves out
_CRITICAL_MODEL_SD = 0.04  # added from there on, where the wave runs along the seabed and feels what lies deeper
_INTERFERENCE_WIDTHS_DEG = (2.0, 12.0)  # an interfering arrival biases neighbouring angles alike
_UNKNOWN_ARRAY = 4.0  # so that it matches the whole signal from 25° on
_FADED_SD = 0.3  # where a reflection fades to nothing, its unknown loss is all that is left of it
_TURNED_ENERGY = 0.1  # what a right-angle rotation leaves over when the pick may move


def near_distortion(pooled: Pooled) -> Array:
    """For each bin, how unlike the wavelet its near pulses are, as an amplitude ratio."""
    near = _is_near(pooled)
    share = near / np.maximum(near.sum(axis=1, keepdims=True), 1)
    turn = share * np.sin(pooled.phase_rad)
    shared_turn = turn.sum(axis=1) ** 2 - (turn**2).sum(axis=1)
    distortion: Array = np.sqrt(np.maximum((share * pooled.distortion).sum(axis=1) + _TURNED_ENERGY * shared_turn, 0))
    return distortion


def is_layered(pooled: Pooled) -> Array:
    """For each bin, whether its near pulses are distorted by more than their noise could make them seem."""
    size = np.where(_is_near(pooled) & (pooled.rpp != 0), pooled.rpp, np.nan)
    by_chance = np.nan_to_num(median((pooled.noise_sd / size) ** 2 * pooled.traces))
    layered: Array = near_distortion(pooled) ** 2 > THIN_LAYER_DISTORTION**2 + 2 * by_chance
    return layered


def _is_near(pooled: Pooled) -> Array:
    first_deg = np.where(pooled.present, pooled.angle_deg, 90).min(axis=1, keepdims=True)
    near: Array = pooled.present & (pooled.angle_deg <= np.maximum(np.degrees(NEAR_ANGLE_RAD), first_deg + 5))
    return near


class CurveMaker:
    """Holds what all bins of a line share."""

    def __init__(self, calibration: Calibration, water: Water, settings: RppSettings) -> None:
        self._calibration, self._water, self._settings = calibration, water, settings
        sounding = calibration.sounding
        power = np.abs(sounding.pulse) ** 2
        self._weights = SphericalWeights(sounding.spread, sounding.frame.frequency_hz, power, sounding.frame.period_s)
        self.sensitivity = calibration.sensitivity

    def model(self, angle_deg: Array, water_depth_m: Array) -> ForwardModel:
        settings = self._settings
        spherical = settings.spherical_waves and settings.recipe == "matched"
        return ForwardModel(
            (NODES_RAD[None] if spherical else np.radians(angle_deg)).astype(np.float32),
            self._weights.at(angle_deg, water_depth_m) if spherical else None,
            self._calibration.sounding.spread.water_velocity_m_s,
            self._water.density_kg_m3,
            settings.p_loss_db_per_wavelength,
            settings.s_loss_db_per_wavelength,
        )

    def curves(self, pooled: Pooled, channels: Array, dip_rad: Array, keys: Array) -> Curves:
        """`channels` are the indices of the pooled columns."""
        own = self.own_curves(pooled, dip_rad, keys)
        modes = self._calibration.response.relative_modes(self.sensitivity, pooled.angle_deg, channels)
        modes["gains"] = np.concatenate([modes["gains"], self._calibration.shot_sd * _level_and_trend(pooled)], axis=2)
        if not self._calibration.misses_wide_angles:
            return replace(own, relative_modes={**own.relative_modes, **modes})
        # An array of unknown length leaves the vertical alone, and can take away all of a wide angle.
        strongest = np.abs(pooled.rpp).max(axis=1, keepdims=True)
        unknown = _UNKNOWN_ARRAY * strongest * trend(pooled.angle_deg)
        return replace(
            own,
            rpp_sd=np.hypot(own.rpp_sd, unknown),
            modes={**own.modes, "gains": unknown[..., None] * error_patterns(pooled.angle_deg)},
            relative_modes={**own.relative_modes, **modes},
        )

    def own_curves(self, pooled: Pooled, dip_rad: Array, keys: Array) -> Curves:
        """Without the errors of the calibration."""
        calibration, angle_deg = self._calibration, pooled.angle_deg
        patterns = error_patterns(angle_deg)
        near_size = np.nan_to_num(median(np.where(_is_near(pooled), np.abs(pooled.rpp), np.nan)))[:, None]
        # An arrival that crosses the seabed's leaves least residual just where it biases most.
        interference_sd = np.nanmax(neighbours(pooled.interference_sd, 1, axis=1), axis=-1)
        critical = np.maximum.accumulate(np.clip((pooled.rpp - NEAR_CRITICAL_RPP) / 0.2, 0, 1), axis=1)
        model_sd = _MODEL_SD + _CRITICAL_MODEL_SD * critical * (angle_deg > np.degrees(NEAR_ANGLE_RAD))
        return Curves(
            angle_deg,
            pooled.rpp,
            np.hypot(pooled.noise_sd, _FADED_SD * np.maximum(0.5 * near_size - np.abs(pooled.rpp), 0)),
            keys,
            np.ones(len(keys), bool),
            modes={"interference": interference_sd[..., None] * patterns},
            relative_modes={
                "interference": near_distortion(pooled)[:, None, None] * _level_and_trend(pooled),
                "model": model_sd[..., None] * patterns,
                "slope": (tilt_sd_rad(dip_rad)[:, None] * self.sensitivity.to_tilt(angle_deg))[..., None],
            },
            water_velocity_sd=calibration.velocity_sd_m_s / calibration.sounding.spread.water_velocity_m_s,
            p_loss_sd_db_per_wavelength=self._settings.p_loss_sd_db_per_wavelength,
        )


def _level_and_trend(pooled: Pooled) -> Array:
    return np.stack([np.ones_like(pooled.angle_deg), trend(pooled.angle_deg)], axis=-1)


def error_patterns(angle_deg: Array) -> Array:
    """Single points, and bumps of each width across the angles, whose squares sum to one at every point."""
    parts = [np.broadcast_to(np.eye(angle_deg.shape[1]), (*angle_deg.shape, angle_deg.shape[1]))]
    for width_deg in _INTERFERENCE_WIDTHS_DEG:
        bumps = np.exp(-0.5 * ((angle_deg[..., None] - np.arange(0, 90, 1.5 * width_deg)) / width_deg) ** 2)
        parts.append(bumps / np.linalg.norm(bumps, axis=2, keepdims=True))
    patterns: Array = np.concatenate(parts, axis=2) / np.sqrt(len(parts))
    return patterns
