"""Scale, gains and tow depths fitted together to the amplitudes of a sample of bins.

A channel records the primary at one angle, the multiple at about half of it, and the direct wave at grazing, all
with one gain. Each bin keeps a free seabed, so whatever a seabed could explain is never taken for a gain: it
stays in the data, and in the error of the result.
"""

from dataclasses import replace

import numpy as np

from seabedava.arrays import Array
from seabedava.inversion.best_fit import first_fit, linearised
from seabedava.inversion.covariance import Curves, shared_errors, whitening
from seabedava.inversion.parameters import Bounds
from seabedava.inversion.settings import InversionSettings
from seabedava.seabed.curves import NEAR_CRITICAL_RPP, CurveMaker, error_patterns
from seabedava.seabed.direct_wave import DirectWave
from seabedava.seabed.evidence import Evidence
from seabedava.seabed.gains import gain_scatter
from seabedava.seabed.pooling import Pooled
from seabedava.seabed.response import FIRST_GAIN, SCALE, TREND_SD_AT_60_DEG, Response, design, trend
from seabedava.seabed.scale import INDEPENDENT_STRETCHES, Scale, overlap
from seabedava.seabed.sensitivity import GRAZING_DEG

FIT = InversionSettings()  # not the user's, so that narrow and wide fits share one calibration

_MULTIPLE_TREND_SD = 0.02  # a rough sea reflects better as the angle grows
DIRECT_WAVE_SD = 0.05  # it runs along the surface, where waves and warm water bend it
_DIRECT_CHANNEL_SD = 0.03
_CLEAR_MULTIPLE = 6.0
_STRAY_SDS = 3.0
_NUISANCES = 3  # after the unknowns: the multiple's level and trend, and the direct wave's level


def prior_response(scale: Scale, gain_sd: Array) -> Response:
    """With nothing learnt from the amplitudes but the scale."""
    sd = np.concatenate([np.ones(SCALE), [scale.relative_sd, TREND_SD_AT_60_DEG], gain_sd])
    return Response(np.log(scale.value) * (np.arange(len(sd)) == SCALE), np.diag(sd))


def fit_response(
    evidence: Evidence, maker: CurveMaker, first: Scale, stated: Scale | None, from_multiple: Scale | None
) -> Response:
    """From the scale `first`. `stated` is what the survey file says about it."""
    sample = evidence if from_multiple else replace(evidence, multiple=None)
    start = np.log(first.value) * (np.arange(FIRST_GAIN + sample.channel_count + _NUISANCES) == SCALE)
    nuisance_sd = [from_multiple.relative_sd if from_multiple else 1.0, _MULTIPLE_TREND_SD, DIRECT_WAVE_SD]
    unknowns = start.copy()
    for turn in range(2):
        matrix, residual, gain_sd = _bin_equations(sample, maker, unknowns)
        if turn == 0:
            prior = prior_response(stated or replace(first, relative_sd=1.0), gain_sd)
        away = np.pad(prior.unknowns, (0, _NUISANCES)) - unknowns
        step, covariance = _robust_solution(matrix, residual, away, np.append(np.diag(prior.errors), nuisance_sd))
        if sample.direct is not None:
            step, covariance = _with_direct_wave(sample.direct, maker, unknowns, step, covariance)
        unknowns += step
    # Where the multiple had to be believed too strong or weak, or the fit left the near traces' own scale, the
    # evidence is at odds with itself by more than its errors know.
    near_change = design(maker.sensitivity, np.zeros(1), sample.channels[:1], sample.channel_count)[0, :FIRST_GAIN]
    covariance[SCALE, SCALE] += unknowns[-_NUISANCES] ** 2 + 0.5 * (near_change @ (unknowns - start)[:FIRST_GAIN]) ** 2
    return Response(unknowns[:-_NUISANCES], np.linalg.cholesky(covariance[:-_NUISANCES, :-_NUISANCES]))


def _bin_equations(sample: Evidence, maker: CurveMaker, unknowns: Array) -> tuple[Array, Array, Array]:
    """Whitened design (bins, points, unknowns) and residuals with each bin's seabed taken out; the gains' scatter."""
    curves, matrix = _joint_curves(sample, maker, unknowns)
    model = maker.model(curves.angle_deg, sample.depth_m)
    primary = np.arange(curves.rpp.shape[1]) < len(sample.channels)
    seabeds, _, _ = first_fit(replace(curves, rpp_sd=np.where(primary, curves.rpp_sd, np.inf)), model, FIT)
    predicted, jacobian = linearised(model, seabeds)
    # Judged by what is predicted, so that noise does not choose its own high values.
    clear = (np.abs(predicted) > 2 * _CLEAR_MULTIPLE * curves.rpp_sd) & (np.abs(predicted) < 0.8)
    # Angles near and past the critical one are too model-bound to calibrate on.
    vertical = np.abs(np.take_along_axis(predicted, curves.present.argmax(axis=1)[:, None], axis=1))
    steep = np.cumsum((np.abs(predicted) > np.maximum(NEAR_CRITICAL_RPP, 1.2 * vertical)) & curves.present, axis=1) == 0
    curves = replace(curves, rpp_sd=np.where(np.where(primary, steep, clear), curves.rpp_sd, np.inf))
    # All bins of one sediment share the model's errors, so the sample counts as a few bins only.
    repeats = max(len(predicted) / INDEPENDENT_STRETCHES, 1)
    shared = {name: repeats * covariance for name, covariance in shared_errors(curves, model, seabeds).items()}
    free = jacobian * curves.present[..., None] * (Bounds.of(FIT).high - Bounds.of(FIT).low)
    whiten = whitening(curves.rpp_sd, shared | {"seabed": free @ free.mT})
    gain_sd = np.full(sample.channel_count, np.nan)
    sd = np.hypot(curves.rpp_sd, np.linalg.norm(curves.modes["interference"], axis=2))[:, primary]
    gain_sd[sample.channels], usual = gain_scatter(curves.rpp[:, primary], predicted[:, primary], sd)
    residual = whiten @ np.where(curves.present, curves.rpp - predicted, 0)[..., None]
    return whiten @ (matrix * predicted[..., None]), residual[..., 0], np.nan_to_num(gain_sd, nan=usual)


def _joint_curves(sample: Evidence, maker: CurveMaker, unknowns: Array) -> tuple[Curves, Array]:
    """The primary, and then the square root of the multiple, which is Rpp at a smaller angle; and their design."""

    def design_of(angle_deg: Array, nuisances: list[Array | float]) -> Array:
        extra = np.stack([np.broadcast_to(column, angle_deg.shape) for column in nuisances], axis=-1)
        return np.concatenate([design(maker.sensitivity, angle_deg, sample.channels, sample.channel_count), extra], -1)

    pooled, matrix = sample.primary, design_of(sample.primary.angle_deg, [0.0, 0.0, 0.0])
    pooled = pooled.divided(np.exp(matrix @ unknowns))
    keys = np.arange(len(pooled.rpp))
    if sample.multiple is None:
        return maker.own_curves(pooled, sample.dip_rad, keys), matrix
    its_matrix = design_of(sample.multiple.angle_deg, [1.0, trend(sample.multiple.angle_deg), 0.0])
    multiple = sample.multiple.divided(np.exp(its_matrix @ unknowns))
    root = np.sqrt(np.maximum(multiple.rpp, 1e-6))
    sign = np.where((pooled.rpp * sample.is_near).sum(axis=1, keepdims=True) < 0, -1, 1)
    # The primary's pulse alone tells of the seabed's layering.
    halved = replace(multiple.divided(2 * root), rpp=sign * root, distortion=0 * root, phase_rad=0 * root)
    both = Pooled(**{name: _beside(values, getattr(halved, name)) for name, values in vars(pooled).items()})
    curves = maker.own_curves(both, sample.dip_rad, keys)
    overlapping = 0.5 * overlap(sample.multiple, sample.is_near)[:, None, None] * error_patterns(pooled.angle_deg)
    modes = np.concatenate([curves.relative_modes["interference"], _beside(0 * overlapping, overlapping)], axis=2)
    return replace(curves, relative_modes={**curves.relative_modes, "interference": modes}), _beside(
        matrix, 0.5 * its_matrix
    )


def _beside(left: Array, right: Array) -> Array:
    return np.concatenate([left, right], axis=1) if left.ndim > 1 else left


def _robust_solution(matrix: Array, residual: Array, prior_step: Array, prior_sd: Array) -> tuple[Array, Array]:
    """Least squares in which a bin that fits worse than its errors allow loses weight."""
    normal, right = matrix.mT @ matrix, (matrix.mT @ residual[..., None])[..., 0]
    step, points = np.zeros(len(prior_sd)), np.maximum((residual != 0).sum(axis=1) - 3, 1)
    for _ in range(4):
        weight = 1 / np.maximum(((residual - matrix @ step) ** 2).sum(axis=1) / points, 1) ** 2
        covariance = np.linalg.inv(np.tensordot(weight, normal, 1) + np.diag(prior_sd**-2.0))
        step = covariance @ (weight @ right + prior_step / prior_sd**2)
    return step, covariance


def _with_direct_wave(
    direct: DirectWave, maker: CurveMaker, unknowns: Array, step: Array, covariance: Array
) -> tuple[Array, Array]:
    """Update by the direct wave's strength on each channel, unless it contradicts all the rest."""
    grazing_deg = np.full(len(direct.channels), GRAZING_DEG)
    matrix = design(maker.sensitivity, grazing_deg, direct.channels, len(unknowns) - FIRST_GAIN - _NUISANCES)
    matrix = np.column_stack([matrix, np.tile([0.0, 0.0, 1.0], (len(matrix), 1))])
    surprise = np.log(direct.strength) - matrix @ (unknowns + step)
    # A direct wave of the wrong shape is wrong in size too, and on all channels alike.
    misshapen = np.sqrt(direct.mismatch)
    expected = (
        matrix @ covariance @ matrix.T
        + np.diag(_DIRECT_CHANNEL_SD**2 + direct.mismatch)
        + np.outer(misshapen, misshapen)
    )
    if surprise @ np.linalg.solve(expected, surprise) > len(surprise) + _STRAY_SDS * np.sqrt(2 * len(surprise)):
        return step, covariance
    gain = np.linalg.solve(expected, matrix @ covariance).T
    return step + gain @ surprise, covariance - gain @ matrix @ covariance
