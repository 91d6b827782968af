"""The wavelet and the tow depths from the way the pulse's shape changes with angle.

Every stack keeps a free scale, phase and time, so nothing here can flatten the change of Rpp with angle.
"""

from dataclasses import dataclass, replace

import numpy as np

from seabedava.arrays import Array
from seabedava.physics.arrival import Rays, Spread, perfect_reflection
from seabedava.picking.arrival_model import ArrivalModel
from seabedava.picking.matching import Aperture, Match, match, project
from seabedava.progress import Monitor
from seabedava.qc.windows import Frame
from seabedava.seabed.stretches import Stacks
from seabedava.survey.acquisition import Survey

_STREAMER_SHAPE = (0.85, 0.6, 0.6, 0.3)  # of its depth's error, for its mean, tilt, sag and bend (Legendre polynomials)
_UNKNOWABLE = 0.2  # share of the stated error that stays whatever the fit: waves move the surface and the tow
TOW_MODES = 1 + len(_STREAMER_SHAPE)

# A lossy seabed is faster at higher frequencies, which tilts the reflection's spectrum as a shallower tow would.
# The tilt, d ln Rpp / d ln f, is (d ln Rpp / d ln Vp) / πQ: from mud to sand, near this over cos² θ.
_DISPERSION, _DISPERSION_SD = 0.008, 0.004
_WIDE_DISPERSION_SD = 0.012  # at 60°, as the critical angle nears

_ITERATIONS = 6
_TAP_PERIODS = (-1.8, 2.4)
_MODEL_MISMATCH = 0.02**2  # no stack is trusted beyond this: bubbles of earlier arrivals cross whole runs of channels
_FREEDOM = 3.0  # independent numbers in the residuals of one channel, whatever the number of stretches


@dataclass(frozen=True)
class PulseFit:
    sounding: ArrivalModel
    tow_modes_m: Array  # (1 + channels, modes): independent errors of the source's and the receivers' depths
    tow_shift_sds: float  # how far the depths moved from those stated, in their stated errors
    mismatch: float  # typical energy of the near residuals over that of the pulse
    wide_mismatch: float


def prior_tow_modes_m(survey: Survey, channel_count: int) -> Array:
    source_sd, streamer_sd = survey.source.depth_error_m, survey.streamer.depth_error_m
    modes = np.zeros((1 + channel_count, 1 + len(_STREAMER_SHAPE)))
    modes[0, 0] = source_sd
    shapes = np.polynomial.legendre.legvander(np.linspace(-1, 1, channel_count), len(_STREAMER_SHAPE) - 1)
    modes[1:, 1:] = streamer_sd * shapes * _STREAMER_SHAPE
    return modes


def _towed(stated: Spread, change_m: Array) -> Spread:
    return replace(
        stated,
        source_depth_m=max(stated.source_depth_m + float(change_m[0]), 0.2 * stated.source_depth_m),
        receiver_depth_m=np.maximum(stated.receiver_depth_m + change_m[1:], 0.2 * stated.receiver_depth_m),
    )


def fit_pulse(
    stacks: Stacks, first: ArrivalModel, prior_modes_m: Array, pulse_is_known: bool, monitor: Monitor
) -> PulseFit:
    """Gauss-Newton on the tow depths, within their stated errors, and on the wavelet's samples if it is unknown."""
    frame, rays = first.frame, stacks.rays
    taps = _taps(first) if not pulse_is_known else np.zeros((0, len(frame.frequency_hz)))
    pulse = first.pulse if pulse_is_known else _nearest_with_taps(first.pulse, taps)
    usual_tilt, nuisances = _dispersion(rays, frame)
    shaping, count = TOW_MODES + 1, TOW_MODES + 1 + len(nuisances)
    unknowns, lag_s = np.zeros(count + len(taps)), np.zeros(len(rays.along_m))

    def reflection(at: Array) -> Array:
        """For the modes of the tow depths, and then the share of the dip that the wavefronts lack."""
        spread = _towed(first.spread, prior_modes_m @ at[:TOW_MODES])
        spectra: Array = perfect_reflection(rays.tilted(1 - at[TOW_MODES]), spread, frame.frequency_hz) * usual_tilt
        return spectra

    for iteration in range(_ITERATIONS):
        monitor.report("Fitting the pulse", iteration / _ITERATIONS)
        tow, plain = unknowns[:TOW_MODES], reflection(unknowns[:shaping])
        by_shape = np.array([reflection(unknowns[:shaping] + 0.02 * unit) - plain for unit in np.eye(shaping)]) / 0.02
        base = plain * (1 + np.tensordot(unknowns[shaping:count], nuisances, 1))
        fit = match(frame, stacks.spectra, base * pulse, rays.incidence_rad, lag_s, lag_s)
        slopes = np.concatenate([by_shape * pulse, nuisances * plain * pulse, taps[:, None] * base])
        design, residual = _equations(stacks, frame, fit, base * pulse, slopes)
        # The wavelet's own scale, phase and time are free in every stack; its prior keeps them where they began.
        covariance = np.linalg.inv(design @ design.T + np.eye(len(unknowns)))
        if iteration < _ITERATIONS - 1:
            step = covariance @ (design @ residual - unknowns)
            step /= max(1.0, np.abs(step[:count]).max() / 1.5)
            unknowns, pulse, lag_s = unknowns + step, pulse + step[count:] @ taps, fit.lag_s
    wide = ~stacks.is_near
    return PulseFit(
        replace(
            first,
            spread=_towed(first.spread, prior_modes_m @ tow),
            pulse=pulse,
            tilt_share=float(np.clip(1 - unknowns[TOW_MODES], 0, 1)),
        ),
        prior_modes_m @ np.linalg.cholesky(covariance[:TOW_MODES, :TOW_MODES] + _UNKNOWABLE**2 * np.eye(TOW_MODES)),
        float(np.abs(tow).max()),
        float(np.median(fit.mismatch[stacks.is_near])),
        float(np.median(fit.mismatch[wide])) if wide.any() else 0.0,
    )


def _dispersion(rays: Rays, frame: Frame) -> tuple[Array, Array]:
    """The usual dispersion as a factor, and one standard deviation of each way in which it may differ."""
    angle_rad = rays.incidence_rad[:, None]
    ln_frequency = np.log(np.maximum(frame.frequency_hz * frame.period_s, 0.05))
    tilt, wide_tilt = ln_frequency / np.cos(angle_rad) ** 2, ln_frequency * np.tan(angle_rad) ** 4 / 9
    return 1 + _DISPERSION * tilt, np.array([_DISPERSION_SD * tilt, _WIDE_DISPERSION_SD * wide_tilt])


def _equations(stacks: Stacks, frame: Frame, fit: Match, model: Array, slopes: Array) -> tuple[Array, Array]:
    """Weighted design (unknowns, samples) and residual, with each stack's own scale, phase and time taken out."""
    aperture = Aperture(frame, stacks.incidence_rad)
    turn = (fit.scale / (np.abs(fit.scale) + 1e-30) / np.linalg.norm(aperture.samples(model), axis=1))[:, None]
    columns = aperture.samples(slopes * turn)
    columns -= project(columns, aperture.free_shapes(model * turn))
    _, channel, repeats = np.unique(stacks.channel_index, return_inverse=True, return_counts=True)
    typical = np.bincount(channel, fit.mismatch)[channel] / repeats[channel]
    weight = np.sqrt(_FREEDOM / repeats[channel] / (0.5 * (fit.mismatch + typical) + _MODEL_MISMATCH))[:, None]
    residual = fit.residual / (np.abs(fit.scale)[:, None] + 1e-30) * weight
    return (columns * weight).reshape(len(columns), -1), residual.ravel()


def _taps(sounding: ArrivalModel) -> Array:
    """Spectra (taps, frequencies) of the filtered samples that a short wavelet is made of, each one sigma high."""
    frame = sounding.frame
    periods = frame.lag_s / frame.period_s
    periods = periods[(periods >= _TAP_PERIODS[0]) & (periods <= _TAP_PERIODS[1])][:, None]
    size = np.abs(sounding.pulse).max() * (0.6 * np.exp(-((periods / 1.7) ** 2)))
    shift = np.exp(-2j * np.pi * periods * frame.period_s * frame.frequency_hz)
    taps: Array = size * frame.response(frame.frequency_hz) * shift
    return taps


def _nearest_with_taps(pulse: Array, taps: Array) -> Array:
    normal = (taps.conj() @ taps.T).real
    nearest: Array = (
        np.linalg.solve(normal + 1e-4 * normal.max() * np.eye(len(taps)), (taps.conj() @ pulse).real) @ taps
    )
    return nearest
