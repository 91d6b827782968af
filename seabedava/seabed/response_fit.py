"""Scale, gains and tow depths fitted together to the amplitudes of a sample of bins.

A channel records the primary at one angle, the multiple at about half of it, and the direct wave at grazing, all
with one gain. Each bin keeps a free seabed, so whatever a seabed could explain is never taken for a gain: it
stays in the data, and in the error of the result.
"""

from dataclasses import dataclass, replace

import numpy as np

from seabedava.arrays import Array
from seabedava.inversion.best_fit import first_fit, linearised
from seabedava.inversion.covariance import Curves, shared_errors, whitening
from seabedava.inversion.parameters import Bounds
from seabedava.inversion.settings import InversionSettings
from seabedava.seabed.curves import CurveMaker
from seabedava.seabed.direct_wave import DirectWave
from seabedava.seabed.gains import gain_scatter
from seabedava.seabed.pooling import Pooled
from seabedava.seabed.response import FIRST_GAIN, SCALE, TREND_SD_AT_60_DEG, Response, design, trend
from seabedava.seabed.scale import INDEPENDENT_STRETCHES, Scale
from seabedava.seabed.sensitivity import GRAZING_DEG

FIT = InversionSettings()  # not the user's, so that narrow and wide fits share one calibration

_MULTIPLE_TREND_SD = 0.02  # a rough sea reflects better as the angle grows
_DIRECT_WAVE_SD = 0.05  # it runs along the surface, where waves and warm water bend it
_DIRECT_CHANNEL_SD = 0.03
_CLEAR_MULTIPLE = 6.0
_STRAY_SDS = 3.0
_NUISANCES = 3  # after the unknowns: the multiple's level and trend, and the direct wave's level


@dataclass(frozen=True)
class Sample:
    """Matched scales over shot strength and the first estimate of the scale, pooled on the same bins and channels."""

    primary: Pooled
    multiple: Pooled | None
    multiple_sd: float  # of its level
    direct: DirectWave | None
    channels: Array
    channel_count: int
    depth_m: Array
    dip_rad: Array


def prior_response(scale: Scale, gain_sd: Array) -> Response:
    """With nothing learnt from the amplitudes but the scale."""
    sd = np.concatenate([np.ones(SCALE), [scale.relative_sd, TREND_SD_AT_60_DEG], gain_sd])
    return Response(np.log(scale.value) * (np.arange(len(sd)) == SCALE), np.diag(sd))


def fit_response(sample: Sample, maker: CurveMaker, first: Scale, stated: Scale | None) -> Response:
    """`stated` is what the survey file says about the scale, and `first` the estimate that the sample is over."""
    unknowns, gain_sd = np.zeros(FIRST_GAIN + sample.channel_count + _NUISANCES), None
    for _ in range(2):
        matrix, residual, scatter = _bin_equations(sample, maker, unknowns)
        gain_sd = scatter if gain_sd is None else gain_sd
        prior = prior_response(
            Scale(stated.value / first.value, stated.relative_sd, "") if stated else Scale(1, 1, ""), gain_sd
        )
        prior_sd = np.append(np.diag(prior.errors), [sample.multiple_sd, _MULTIPLE_TREND_SD, _DIRECT_WAVE_SD])
        away = np.pad(prior.unknowns, (0, _NUISANCES)) - unknowns
        step, covariance = _robust_solution(matrix, residual, away, prior_sd)
        if sample.direct is not None:
            step, covariance = _with_direct_wave(sample.direct, maker, first, unknowns, step, covariance)
        unknowns += step
    unknowns[SCALE] += np.log(first.value)
    return Response(unknowns[:-_NUISANCES], np.linalg.cholesky(covariance[:-_NUISANCES, :-_NUISANCES]))


def _bin_equations(sample: Sample, maker: CurveMaker, unknowns: Array) -> tuple[Array, Array, Array]:
    """Whitened design (bins, points, unknowns) and residuals with each bin's seabed taken out; the gains' scatter."""
    curves, matrix = _joint_curves(sample, maker, unknowns)
    model = maker.model(curves.angle_deg, sample.depth_m)
    primary = np.arange(curves.rpp.shape[1]) < len(sample.channels)
    seabeds, _, _ = first_fit(replace(curves, rpp_sd=np.where(primary, curves.rpp_sd, np.inf)), model, FIT)
    predicted, jacobian = linearised(model, seabeds)
    # Judged by what is predicted, so that noise does not choose its own high values.
    clear = primary | (np.abs(predicted) > 2 * _CLEAR_MULTIPLE * curves.rpp_sd)
    curves = replace(curves, rpp_sd=np.where(clear, curves.rpp_sd, np.inf))
    # All bins of one sediment share the model's errors, so the sample counts as a few bins only.
    repeats = max(len(predicted) / INDEPENDENT_STRETCHES, 1)
    shared = {name: repeats * covariance for name, covariance in shared_errors(curves, model, seabeds).items()}
    free = jacobian * curves.present[..., None] * (Bounds.of(FIT).high - Bounds.of(FIT).low)
    whiten = whitening(curves.rpp_sd, shared | {"seabed": free @ free.mT})
    gain_sd = np.full(sample.channel_count, np.nan)
    sd = np.hypot(sample.primary.noise_sd, sample.primary.interference_sd)
    gain_sd[sample.channels], usual = gain_scatter(curves.rpp[:, primary], predicted[:, primary], sd)
    residual = whiten @ np.where(curves.present, curves.rpp - predicted, 0)[..., None]
    return whiten @ (matrix * predicted[..., None]), residual[..., 0], np.nan_to_num(gain_sd, nan=usual)


def _joint_curves(sample: Sample, maker: CurveMaker, unknowns: Array) -> tuple[Curves, Array]:
    """The primary, and then the square root of the multiple, which is Rpp at a smaller angle; and their design."""

    def design_of(angle_deg: Array, nuisances: list[Array | float]) -> Array:
        extra = np.stack([np.broadcast_to(column, angle_deg.shape) for column in nuisances], axis=-1)
        return np.concatenate([design(maker.sensitivity, angle_deg, sample.channels, sample.channel_count), extra], -1)

    pooled, matrix = sample.primary, design_of(sample.primary.angle_deg, [0.0, 0.0, 0.0])
    if (multiple := sample.multiple) is not None:
        root = np.sqrt(np.maximum(multiple.rpp, 1e-6))
        sign = np.where(pooled.rpp.sum(axis=1, keepdims=True) < 0, -1, 1)
        halved = replace(
            multiple,
            rpp=sign * root,
            noise_sd=multiple.noise_sd / (2 * root),
            interference_sd=multiple.interference_sd / (2 * root),
        )
        pooled = Pooled(**{name: _beside(values, getattr(halved, name)) for name, values in vars(pooled).items()})
        matrix = _beside(matrix, 0.5 * design_of(multiple.angle_deg, [1.0, trend(multiple.angle_deg), 0.0]))
    pooled = replace(pooled, rpp=pooled.rpp * np.exp(-matrix @ unknowns))
    return maker.own_curves(pooled, sample.dip_rad, np.arange(len(pooled.rpp))), matrix


def _beside(left: Array, right: Array) -> Array:
    return np.concatenate([left, right], axis=1) if left.ndim > 1 else left


def _robust_solution(matrix: Array, residual: Array, prior_step: Array, prior_sd: Array) -> tuple[Array, Array]:
    """Least squares in which a bin that fits worse than its errors allow loses weight."""
    normal, right = matrix.mT @ matrix, (matrix.mT @ residual[..., None])[..., 0]
    weight, points = np.ones(len(matrix)), np.maximum((residual != 0).sum(axis=1) - 3, 1)
    for _ in range(4):
        covariance = np.linalg.inv(np.tensordot(weight, normal, 1) + np.diag(prior_sd**-2.0))
        step = covariance @ (weight @ right + prior_step / prior_sd**2)
        weight = 1 / np.maximum(((residual - matrix @ step) ** 2).sum(axis=1) / points, 1) ** 2
    return step, covariance


def _with_direct_wave(
    direct: DirectWave, maker: CurveMaker, first: Scale, unknowns: Array, step: Array, covariance: Array
) -> tuple[Array, Array]:
    """Update by the direct wave's strength on each channel, unless it contradicts all the rest."""
    grazing_deg = np.full(len(direct.channels), GRAZING_DEG)
    matrix = design(maker.sensitivity, grazing_deg, direct.channels, len(unknowns) - FIRST_GAIN - _NUISANCES)
    matrix = np.column_stack([matrix, np.tile([0.0, 0.0, 1.0], (len(matrix), 1))])
    surprise = np.log(direct.strength / first.value) - matrix @ (unknowns + step)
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
