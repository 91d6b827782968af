"""Second half of the calibration: shot strengths, the scale and the channel gains."""

from dataclasses import replace

import numpy as np

from seabedava.arrays import Array, take
from seabedava.errors import InputError
from seabedava.progress import Monitor
from seabedava.seabed.amplitudes import Amplitudes, multiple_amplitudes
from seabedava.seabed.curves import THIN_LAYER_DISTORTION, CurveMaker, near_distortion
from seabedava.seabed.gains import UNCHECKED_GAIN_SD, shot_strengths
from seabedava.seabed.multiple import observe_multiple
from seabedava.seabed.pooling import pool
from seabedava.seabed.response_fit import FIT, Sample, fit_response, prior_response
from seabedava.seabed.results import Calibration
from seabedava.seabed.robust import spread_out
from seabedava.seabed.scale import SIGNATURE_SD, Scale, combined, scale_from_known_seabed, scale_from_multiple
from seabedava.seabed.sensitivity import AmplitudeSensitivity
from seabedava.seabed.settings import RppSettings
from seabedava.seabed.sounding_fit import SoundingFit
from seabedava.seabed.stretches import stretch_of_traces
from seabedava.seabed.tracking import Track, is_near
from seabedava.survey.line import Line

_SAMPLE_BINS = 24
_REACH_BINS = 2
_DIRECT_WAVE_FACTOR = (
    3.0  # it depends on both tow depths and the source's sideways pattern, so it only catches blunders
)
_NO_SCALE = (
    "The amplitudes have no scale: the seabed multiple is too weak or beyond the record, and no calibrated signature "
    "is given. Picks and depths stand, but no properties. One point of known seabed, under [known_seabed] in the "
    "survey file, would fix the whole line."
)


def calibrate(
    line: Line, fit: SoundingFit, track: Track, raw: Amplitudes, usable: Array, monitor: Monitor
) -> Calibration:
    geometry, near = line.geometry, is_near(track.rays, usable)
    inner = usable & (near | (np.degrees(track.rays.incidence_rad) <= FIT.max_angle_deg))
    strength, shot_sd = shot_strengths(geometry, raw.value, raw.noise_sd, inner)
    even = raw.divided(strength[geometry.shot_index])
    stated, warnings = _stated_scales(line, fit, track, even, near)
    from_multiple = _scale_from_multiple(line, fit, track, raw.value * even.value, near, monitor)
    near_deg = float(np.degrees(np.median(track.rays.incidence_rad[near])))
    pulse_angle_deg = near_deg if line.signature is None else None
    by_tow = AmplitudeSensitivity(fit.sounding, fit.tow_modes_m, pulse_angle_deg).to_tow(
        np.array(near_deg), np.array(0)
    )
    # The signature's scale holds at the source; all others at the near traces, with whatever the ghosts did there.
    at_near = [
        replace(one, relative_sd=float(np.hypot(one.relative_sd, np.linalg.norm(by_tow))))
        if one.origin == "signature"
        else one
        for one in stated
    ]
    if scales := at_near + ([from_multiple] if from_multiple else []):
        first, conflict = combined(scales)
    else:
        first, conflict = Scale(float(np.median(np.abs(even.value[near]))) + 1e-300, 1.0, ""), _NO_SCALE
    warnings += [conflict] if conflict else []
    calibration = Calibration(
        sounding=fit.sounding,
        bathymetry=track.bathymetry,
        pulse_angle_deg=pulse_angle_deg,
        pulse_is_doubtful=fit.pulse_is_doubtful,
        misses_wide_angles=fit.misses_wide_angles,
        tow_modes_m=fit.tow_modes_m,
        velocity_sd_m_s=fit.velocity_sd_m_s,
        shot_strength=strength,
        shot_sd=shot_sd,
        response=prior_response(first, np.full(geometry.channel_count, UNCHECKED_GAIN_SD)),
        scale_origin=first.origin,
        has_conflict=fit.geometry_conflict or fit.misses_wide_angles or (bool(warnings) and warnings != [_NO_SCALE]),
        warnings=(*fit.warnings, *warnings),
    )
    if conflict or fit.geometry_conflict or fit.misses_wide_angles:
        return calibration
    monitor.report("Calibrating", 0.0)
    sample = _sample(line, fit, track, even.divided(first.value), first.value * strength, inner, from_multiple, monitor)
    if sample is None:
        return calibration
    maker = CurveMaker(calibration, line.survey.water, RppSettings())
    return replace(calibration, response=fit_response(sample, maker, first, combined(stated)[0] if stated else None))


def _stated_scales(
    line: Line, fit: SoundingFit, track: Track, even: Amplitudes, near: Array
) -> tuple[list[Scale], list[str]]:
    """From what the survey file gives."""
    scales, warnings, known = [], [], line.survey.known_seabed
    if line.survey.source.signature_calibrated:
        strength = 1.0 if fit.direct is None else float(np.median(fit.direct.strength[:4]))
        if 1 / _DIRECT_WAVE_FACTOR < strength < _DIRECT_WAVE_FACTOR:
            scales.append(Scale(1.0, SIGNATURE_SD, "signature"))
        else:
            warnings.append(
                f"The direct wave is {strength:.3g} times as strong as the calibrated signature predicts, so the "
                "signature's size was not used. Give it in the traces' units, or set signature_calibrated = false."
            )
    if known is not None and known.line in (None, line.name):
        cdp = line.geometry.bins.cdp[line.geometry.bin_index]
        rows = near & (np.abs(cdp - known.cdp) <= _REACH_BINS)
        if not rows.any():
            raise InputError(
                f"{line.path}: known_seabed.cdp is {known.cdp}, but no usable near trace lies there. Near traces cover "
                f"cdp {cdp[near].min()} to {cdp[near].max()}: choose the bin nearest to the known place."
            )
        scale = scale_from_known_seabed(known, line.survey.water, take(even, rows), track.rays.incidence_rad[rows])
        if scale is None:
            warnings.append(
                f"The known seabed was not used: it would not give the polarity seen at cdp {known.cdp}, or hardly any "
                "reflection. Check its values and its place."
            )
        scales += [scale] if scale else []
    return scales, warnings


def _scale_from_multiple(
    line: Line, fit: SoundingFit, track: Track, expected: Array, near: Array, monitor: Monitor
) -> Scale | None:
    geometry = line.geometry
    multiple = observe_multiple(line, fit.sounding, track, fit.calibration_rows[near[fit.calibration_rows]], monitor)
    if multiple is None or not multiple.has_its_sign:
        return None
    group = geometry.channel_index // 6 if len(geometry.bins.cdp) == 1 else stretch_of_traces(geometry, near)
    return scale_from_multiple(multiple, np.abs(expected[multiple.rows]), group[multiple.rows])


def _sample(
    line: Line,
    fit: SoundingFit,
    track: Track,
    rpp: Amplitudes,
    shot_gain: Array,
    inner: Array,
    from_multiple: Scale | None,
    monitor: Monitor,
) -> Sample | None:
    """Bins from all along the line that have nearly every channel and a plain, even seabed."""
    geometry, angle_deg = line.geometry, np.degrees(track.rays.incidence_rad)
    channels, bins = np.unique(geometry.channel_index[inner]), np.unique(geometry.bin_index[is_near(track.rays, inner)])
    bins = bins[spread_out(len(bins), 4 * _SAMPLE_BINS)]
    primary = pool(geometry, rpp, angle_deg, inner, bins, channels, _REACH_BINS)
    points = primary.present.sum(axis=1)
    plain = np.flatnonzero(
        (near_distortion(primary) < THIN_LAYER_DISTORTION)
        & (points >= max(0.7 * points.max(), 6))
        & (primary.bins_pooled == primary.bins_pooled.max())
    )
    if not plain.size:
        return None
    chosen = plain[spread_out(len(plain), _SAMPLE_BINS)]
    bins, pooled_multiple = bins[chosen], None
    rows = np.flatnonzero(inner & np.isin(geometry.bin_index, bins[:, None] + np.arange(-_REACH_BINS, _REACH_BINS + 1)))
    if from_multiple and (multiple := observe_multiple(line, fit.sounding, track, rows, monitor)):
        amplitudes, measured = multiple_amplitudes(geometry, multiple.rows, multiple.match)
        angle_deg[multiple.rows] = np.degrees(multiple.angle_rad)
        amplitudes = amplitudes.divided(shot_gain[geometry.shot_index])
        pooled_multiple = pool(geometry, amplitudes, angle_deg, measured, bins, channels, _REACH_BINS)
    distance_m, bathymetry = geometry.bins.distance_m[bins], track.bathymetry
    direct = fit.direct and replace(
        fit.direct, strength=fit.direct.strength * float(np.mean(shot_gain) / np.mean(shot_gain[fit.direct.shots]))
    )
    return Sample(
        take(primary, chosen),
        pooled_multiple,
        from_multiple.relative_sd if from_multiple else 1.0,
        direct,
        channels,
        geometry.channel_count,
        bathymetry.depth_m(distance_m),
        bathymetry.dip_at(distance_m),
    )
