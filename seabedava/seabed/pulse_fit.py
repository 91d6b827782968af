"""The wavelet and the tow depths from the way the pulse's shape changes with angle.

Every stack keeps a free scale, phase and time, so nothing here can flatten the change of Rpp with angle.
"""

from dataclasses import dataclass, replace

import numpy as np

from seabedava.arrays import Array
from seabedava.physics.arrival import Spread, perfect_reflection
from seabedava.seabed.matching import Aperture, match, project
from seabedava.seabed.pulse import Sounding
from seabedava.seabed.stretches import Stacks
from seabedava.survey.acquisition import Survey

_SOURCE_DEPTH_SD = 0.10  # of the depth, where the survey file states none
_STREAMER_DEPTH_SD = 0.15
_STREAMER_SHAPE = (0.85, 0.6, 0.6, 0.3)  # of that, for its mean, tilt, sag and bend (Legendre polynomials)
_UNKNOWABLE = 0.2  # share of the stated error that stays whatever the fit: waves move the surface and the tow

_ITERATIONS = 6
_TAP_PERIODS = (-1.6, 2.2)
_MODEL_MISMATCH = 0.01**2  # no stack is trusted beyond this
_FREEDOM = 3.0  # independent numbers in the residuals of one channel, whatever the number of stretches


@dataclass(frozen=True)
class PulseFit:
    sounding: Sounding
    tow_modes_m: Array  # (1 + channels, modes): independent errors of the source's and the receivers' depths
    tow_shift_sds: float  # how far the depths moved from those stated, in their stated errors
    mismatch: float  # typical energy of the near residuals over that of the pulse


def prior_tow_modes_m(survey: Survey, channel_count: int) -> Array:
    source, streamer = survey.source, survey.streamer
    source_sd = _SOURCE_DEPTH_SD * source.depth_m if source.depth_sd_m is None else source.depth_sd_m
    streamer_sd = _STREAMER_DEPTH_SD * streamer.depth_m if streamer.depth_sd_m is None else streamer.depth_sd_m
    modes = np.zeros((1 + channel_count, 1 + len(_STREAMER_SHAPE)))
    modes[0, 0] = source_sd
    shapes = np.polynomial.legendre.legvander(np.linspace(-1, 1, channel_count), len(_STREAMER_SHAPE) - 1)
    modes[1:, 1:] = streamer_sd * shapes * _STREAMER_SHAPE
    return modes


def _towed(stated: Spread, change_m: Array) -> Spread:
    return replace(
        stated,
        source_depth_m=max(stated.source_depth_m + change_m[0], 0.2 * stated.source_depth_m),
        receiver_depth_m=np.maximum(stated.receiver_depth_m + change_m[1:], 0.2 * stated.receiver_depth_m),
    )


def fit_pulse(stacks: Stacks, first: Sounding, prior_modes_m: Array, pulse_is_known: bool) -> PulseFit:
    """Gauss-Newton on the tow depths, within their stated errors, and on the wavelet's samples if it is unknown."""
    frame, rays, count = first.frame, stacks.rays, prior_modes_m.shape[1]
    taps = _taps(first) if not pulse_is_known else np.zeros((0, len(frame.frequency_hz)))
    pulse = first.pulse if pulse_is_known else _nearest_with_taps(first.pulse, taps)
    aperture, lag_s, tow = Aperture(frame, rays.incidence_rad), np.zeros(len(rays.along_m)), np.zeros(count)
    _, channel, repeats = np.unique(stacks.channel_index, return_inverse=True, return_counts=True)

    def reflection(at: Array) -> Array:
        return perfect_reflection(rays, _towed(first.spread, prior_modes_m @ at), frame.frequency_hz)

    for iteration in range(_ITERATIONS):
        base = reflection(tow)
        fit = match(frame, stacks.spectra, base * pulse, rays.incidence_rad, lag_s, lag_s)
        lag_s = fit.lag_s
        by_tow = np.array([reflection(tow + 0.02 * unit) - base for unit in np.eye(count)]) / 0.02 * pulse
        turn = (fit.scale / (np.abs(fit.scale) + 1e-30) / np.linalg.norm(aperture.samples(base * pulse), axis=1))[
            :, None
        ]
        columns = aperture.samples(np.concatenate([by_tow, taps[:, None] * base]) * turn)
        columns -= project(columns, aperture.free_shapes(base * pulse * turn))
        typical = np.bincount(channel, fit.mismatch)[channel] / repeats[channel]
        weight = np.sqrt(_FREEDOM / repeats[channel] / (0.5 * (fit.mismatch + typical) + _MODEL_MISMATCH))[:, None]
        design = (columns * weight).reshape(len(columns), -1)
        residual = (fit.residual / (np.abs(fit.scale)[:, None] + 1e-30) * weight).ravel()
        normal = design @ design.T
        # The wavelet's own scale, phase and time are free in every stack; the ridge keeps them where they are.
        ridge = np.full(len(taps), 1e-4 * np.trace(normal[count:, count:]) / max(len(taps), 1))
        covariance = np.linalg.inv(normal + np.diag(np.concatenate([np.ones(count), ridge])))
        if iteration < _ITERATIONS - 1:
            step = covariance @ (design @ residual - np.concatenate([tow, np.zeros(len(taps))]))
            step /= max(1.0, np.abs(step[:count]).max() / 1.5)
            tow, pulse = tow + step[:count], pulse + step[count:] @ taps
    return PulseFit(
        replace(first, spread=_towed(first.spread, prior_modes_m @ tow), pulse=pulse),
        prior_modes_m @ np.linalg.cholesky(covariance[:count, :count] + _UNKNOWABLE**2 * np.eye(count)),
        float(np.abs(tow).max()),
        float(np.median(fit.mismatch[stacks.is_near])),
    )


def _taps(sounding: Sounding) -> Array:
    """Spectra (taps, frequencies) of the filtered unit samples that a short wavelet is made of."""
    frame = sounding.frame
    lag_s = frame.lag_s[
        (frame.lag_s >= _TAP_PERIODS[0] * frame.period_s) & (frame.lag_s <= _TAP_PERIODS[1] * frame.period_s)
    ]
    size = np.abs(sounding.pulse).max()
    taps: Array = size * frame.response(frame.frequency_hz) * np.exp(-2j * np.pi * lag_s[:, None] * frame.frequency_hz)
    return taps


def _nearest_with_taps(pulse: Array, taps: Array) -> Array:
    normal = (taps.conj() @ taps.T).real
    nearest: Array = (
        np.linalg.solve(normal + 1e-4 * normal[0, 0] * np.eye(len(taps)), (taps.conj() @ pulse).real) @ taps
    )
    return nearest
