"""Second half of the calibration: shot strengths, channel gains and the scale."""

from dataclasses import replace

import numpy as np

from seabedava.arrays import Array, take
from seabedava.errors import InputError
from seabedava.inversion.best_fit import first_fit
from seabedava.inversion.settings import InversionSettings
from seabedava.progress import Monitor
from seabedava.seabed.amplitudes import Amplitudes
from seabedava.seabed.curves import CurveMaker, near_distortion
from seabedava.seabed.gains import UNCHECKED_GAIN_SD, channel_gains, shot_strengths
from seabedava.seabed.multiple import Multiple, observe_multiple
from seabedava.seabed.pooling import pool
from seabedava.seabed.results import Calibration
from seabedava.seabed.robust import spread_out
from seabedava.seabed.scale import SIGNATURE_SD, Scale, combined, scale_from_known_seabed, scale_from_multiple
from seabedava.seabed.settings import RppSettings
from seabedava.seabed.sounding_fit import SoundingFit
from seabedava.seabed.stretches import stretch_of_traces
from seabedava.seabed.tracking import Track, is_near
from seabedava.survey.geometry import Geometry
from seabedava.survey.line import Line

_SAMPLE_BINS = 48
_PLAIN = 0.1  # largest distortion of a bin that helps to find the gains
_FIT = InversionSettings()  # not the user's, so that narrow and wide fits share one calibration
_KNOWN_REACH_BINS = 2
_DIRECT_WAVE_FACTOR = (
    3.0  # it depends on both tow depths and the source's sideways pattern, so it only catches blunders
)


def trace_gain(geometry: Geometry, calibration: Calibration) -> Array:
    """From Rpp to each trace's matched scale."""
    shot, channel = calibration.shot_strength[geometry.shot_index], calibration.channel_gain[geometry.channel_index]
    gain: Array = calibration.scale * shot * channel
    return gain


def calibrate(
    line: Line, fit: SoundingFit, track: Track, raw: Amplitudes, usable: Array, settings: RppSettings, monitor: Monitor
) -> Calibration:
    """Scale and gains each need fitted curves, which need both, so they are found in turn, twice."""
    geometry = line.geometry
    near = is_near(track.rays, usable)
    calibration = _unscaled(line, fit, track, raw, usable)
    maker = CurveMaker(calibration, line.survey.water, settings.model_copy(update={"recipe": "matched"}))
    rows = fit.calibration_rows[usable[fit.calibration_rows]]
    multiple = observe_multiple(line, fit.sounding, track, rows, monitor)
    if multiple is not None and np.cos(multiple.phase_rad) > -0.5:
        multiple = None
    angle_factor = np.ones(len(usable))
    for turn in range(3):
        monitor.report("Calibrating", turn / 3)
        relative = raw.divided(trace_gain(geometry, replace(calibration, scale=1.0)))
        scales, warnings = _stated_scales(line, fit, track, relative, near, maker.tow.near_sd)
        if multiple is not None:
            scales += _from_multiple(geometry, multiple, raw.value * relative.value * angle_factor, near)
        if not scales:
            return replace(calibration, warnings=(*fit.warnings, *warnings, _NO_SCALE))
        scale, conflict = combined(scales)
        warnings += [conflict] if conflict else []
        calibration = replace(
            calibration,
            scale=scale.value,
            scale_sd=scale.relative_sd,
            scale_origin=scale.origin,
            has_conflict=fit.geometry_conflict or bool(warnings),
            warnings=(*fit.warnings, *warnings),
        )
        if turn < 2:
            calibration, angle_factor = _fit_sample(geometry, calibration, maker, track, raw, usable)
    return calibration


_NO_SCALE = (
    "The amplitudes have no scale: the seabed multiple is too weak or beyond the record, and no calibrated signature "
    "is given. Picks and depths stand, but no properties. One point of known seabed, under [known_seabed] in the "
    "survey file, would fix the whole line."
)


def _unscaled(line: Line, fit: SoundingFit, track: Track, raw: Amplitudes, usable: Array) -> Calibration:
    near, angle_rad = is_near(track.rays, usable), track.rays.incidence_rad
    inner = usable & (near | (angle_rad < np.radians(_FIT.max_angle_deg)))
    strength, shot_sd = shot_strengths(line.geometry, raw.value, raw.noise_sd, inner)
    return Calibration(
        sounding=fit.sounding,
        bathymetry=track.bathymetry,
        pulse_is_estimated=line.signature is None,
        pulse_is_doubtful=fit.pulse_is_doubtful,
        near_angle_deg=float(np.degrees(np.median(angle_rad[near]))),
        tow_modes_m=fit.tow_modes_m,
        velocity_sd_m_s=fit.velocity_sd_m_s,
        shot_strength=strength,
        shot_sd=shot_sd,
        channel_gain=np.ones(line.geometry.channel_count),
        gain_sd=UNCHECKED_GAIN_SD,
        scale=float(np.median(np.abs(raw.value[near]))) + 1e-300,
        scale_sd=0.0,
        scale_origin="",
        has_conflict=fit.geometry_conflict,
        warnings=fit.warnings,
    )


def _stated_scales(
    line: Line, fit: SoundingFit, track: Track, relative: Amplitudes, near: Array, tow_sd: float
) -> tuple[list[Scale], list[str]]:
    """From what the survey file gives."""
    scales, warnings, known = [], [], line.survey.known_seabed
    if line.survey.source.signature_calibrated:
        if fit.direct_strength is None or abs(np.log(fit.direct_strength)) < np.log(_DIRECT_WAVE_FACTOR):
            scales.append(Scale(1.0, float(np.hypot(SIGNATURE_SD, tow_sd)), "signature"))
        else:
            warnings.append(
                f"The direct wave is {fit.direct_strength:.3g} times as strong as the calibrated signature predicts, so "
                "the signature's size was not used. Give it in the traces' units, or set signature_calibrated = false."
            )
    if known is not None and known.line in (None, line.name):
        rows = near & (np.abs(line.geometry.bins.cdp[line.geometry.bin_index] - known.cdp) <= _KNOWN_REACH_BINS)
        if not rows.any():
            cdp = line.geometry.bins.cdp[line.geometry.bin_index[near]]
            raise InputError(
                f"{line.path}: known_seabed.cdp is {known.cdp}, but no usable near trace lies there. Near traces cover "
                f"cdp {cdp.min()} to {cdp.max()}: choose the bin nearest to the known place."
            )
        scale = scale_from_known_seabed(known, line.survey.water, take(relative, rows), track.rays.incidence_rad[rows])
        if scale is None:
            warnings.append(
                f"The known seabed was not used: it would not give the polarity seen at cdp {known.cdp}, or hardly any "
                "reflection. Check its values and its place."
            )
        scales += [scale] if scale else []
    return scales, warnings


def _from_multiple(geometry: Geometry, multiple: Multiple, expected: Array, near: Array) -> list[Scale]:
    lone = len(geometry.bins.cdp) == 1
    group = geometry.channel_index // 6 if lone else stretch_of_traces(geometry, near)
    scale = scale_from_multiple(multiple, np.abs(expected[multiple.rows]), group[multiple.rows])
    return [scale] if scale else []


def _fit_sample(
    geometry: Geometry, calibration: Calibration, maker: CurveMaker, track: Track, raw: Amplitudes, usable: Array
) -> tuple[Calibration, Array]:
    """New channel gains, and for each trace (R(θ₂) / R(θ₁))², from seabeds fitted to a sample of the bins."""
    angle_deg, near = np.degrees(track.rays.incidence_rad), is_near(track.rays, usable)
    inner = usable & (near | (angle_deg <= _FIT.max_angle_deg))
    bins = np.unique(geometry.bin_index[near])
    bins = bins[spread_out(len(bins), _SAMPLE_BINS)]
    channels = np.unique(geometry.channel_index[inner])
    amplitudes = raw.divided(trace_gain(geometry, replace(calibration, channel_gain=np.ones(geometry.channel_count))))
    pooled = pool(geometry, amplitudes, angle_deg, inner, bins, channels, reach=2)
    depth_m = track.bathymetry.depth_m(geometry.bins.distance_m[bins])
    model = maker.model(pooled.angle_deg, depth_m)
    _, seabeds, _ = first_fit(maker.curves(pooled, channels, bins), model, _FIT)
    predicted = model.predict(seabeds[..., None])[:, 0]
    plain = (near_distortion(pooled) < _PLAIN) & (pooled.present.sum(axis=1) >= 0.7 * pooled.present.sum(axis=1).max())
    sd = np.where(plain[:, None], np.hypot(pooled.noise_sd, pooled.interference_sd), np.inf)
    gain = np.ones(geometry.channel_count)
    gain[channels], gain_sd = channel_gains(pooled.rpp, predicted, sd)
    # Each near trace takes the curve of the nearest sampled bin, read off at its two angles.
    grid_deg = np.arange(0.0, 90.0)
    curves = np.abs(maker.model(np.tile(grid_deg, (len(bins), 1)), depth_m).predict(seabeds[..., None])[:, 0]) + 1e-3
    nearest = np.round(np.interp(geometry.bin_index, bins, np.arange(len(bins)))).astype(int)
    halved_deg = np.degrees(np.arctan(0.5 * np.tan(track.rays.incidence_rad)))
    once, twice = (curves[nearest, np.minimum(angle.round(), 89).astype(int)] for angle in (angle_deg, halved_deg))
    return replace(calibration, channel_gain=gain, gain_sd=gain_sd), (twice / once) ** 2
