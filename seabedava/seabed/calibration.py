"""Second half of the calibration: shot strengths, the scale and the channel gains."""

from dataclasses import replace

import numpy as np

from seabedava.arrays import Array, take
from seabedava.errors import InputError
from seabedava.picking.tracking import Track, is_near
from seabedava.progress import Monitor
from seabedava.qc.gain_check import about_header
from seabedava.seabed.amplitude_faults import find_gain, unclipped_direct_wave
from seabedava.seabed.amplitudes import Amplitudes
from seabedava.seabed.curves import CurveMaker
from seabedava.seabed.direct_wave import DirectWave
from seabedava.seabed.evidence import Evidence, gather_evidence
from seabedava.seabed.gains import UNCHECKED_GAIN_SD, about_jumps, shot_strengths
from seabedava.seabed.response_fit import DIRECT_WAVE_SD, FIT, fit_response, prior_response
from seabedava.seabed.results import Calibration
from seabedava.seabed.scale import SIGNATURE_SD, Scale, combined, scale_from_known_seabed
from seabedava.seabed.sensitivity import GRAZING_DEG, AmplitudeSensitivity
from seabedava.seabed.settings import RppSettings
from seabedava.seabed.sounding_fit import SoundingFit
from seabedava.survey.line import Line

_REACH_BINS = 2
_DIRECT_WAVE_FACTOR = (
    3.0  # it depends on both tow depths and the source's sideways pattern, so it only catches blunders
)
_NO_SCALE = (
    "The amplitudes have no scale: the seabed multiple is too weak or beyond the record, and no calibrated signature "
    "is given. So there are picks and depths, but no properties. One point of known seabed, under [known_seabed] in "
    "the survey file, would fix the whole line."
)


def calibrate(
    line: Line, fit: SoundingFit, track: Track, raw: Amplitudes, usable: Array, monitor: Monitor
) -> Calibration:
    geometry, near = line.geometry, is_near(track.rays, usable)
    inner = usable & (near | (np.degrees(track.rays.incidence_rad) <= FIT.max_angle_deg))
    strength, shot_sd, jumps = shot_strengths(geometry, raw.value, raw.noise_sd, inner)
    even = raw.divided(strength[geometry.shot_index])
    near_deg = float(np.degrees(np.median(track.rays.incidence_rad[near])))
    pulse_angle_deg = near_deg if line.signature is None else None
    direct = unclipped_direct_wave(line, fit.sounding, fit.direct)
    direct = direct and replace(direct, strength=direct.strength / strength[direct.shots].mean())
    evidence = gather_evidence(line, fit.sounding, track, even, strength, inner, direct, monitor)
    stated, warnings = _stated_scales(line, direct, track, even, near)
    first, from_multiple, conflict = _first_scale(
        evidence, stated, AmplitudeSensitivity(fit.sounding, fit.tow_modes_m, pulse_angle_deg), near_deg
    )
    warnings += [conflict] if conflict else []
    has_conflict = bool(warnings) or fit.geometry_conflict or fit.misses_wide_angles
    # A calibrated signature holds on only one side of a jump, and nothing says on which.
    has_conflict |= bool(jumps.size) and line.survey.source.signature_calibrated
    gain, about_unseen_gain = find_gain(line, fit, track, direct)
    warnings += [*about_jumps(geometry, strength, jumps), *about_unseen_gain]
    unscaled = Scale(float(np.median(np.abs(even.value[near]))) or 1.0, 1.0, "")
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
        response=prior_response(first or unscaled, np.full(geometry.channel_count, UNCHECKED_GAIN_SD)),
        scale_origin=first.origin if first else "",
        has_conflict=has_conflict,
        warnings=(*fit.warnings, *warnings, *([] if first else [_NO_SCALE]), *about_header(line)),
    )
    if gain:
        # The scales' disagreement comes from the gain, and needs no warning of its own.
        response = prior_response(unscaled, np.full(geometry.channel_count, UNCHECKED_GAIN_SD))
        doubts = (gain, *fit.warnings)
        return replace(
            calibration, response=response, scale_origin="", has_conflict=False, warnings=doubts, has_gain=True
        )
    if first is None or has_conflict or evidence.primary.present.sum(axis=1).max() < 6:
        return calibration
    monitor.report("Calibrating", 0.0)
    maker = CurveMaker(calibration, line.survey.water, RppSettings())
    response = fit_response(evidence, maker, first, combined(stated)[0] if stated else None, from_multiple)
    return replace(calibration, response=response)


def _first_scale(
    evidence: Evidence, stated: list[Scale], sensitivity: AmplitudeSensitivity, near_deg: float
) -> tuple[Scale | None, Scale | None, str | None]:
    """At the near traces: the scale by all means, that by the multiple alone, and any conflict.

    The direct wave depends too much on the tow and the source's pattern to set a scale, but it can check one.
    """
    at_near = sensitivity.to_tow(np.array(near_deg), np.array(0))
    scales = [
        replace(one, relative_sd=float(np.hypot(one.relative_sd, np.linalg.norm(at_near))))
        if one.origin == "signature"
        else one
        for one in stated
    ]
    check = None
    if evidence.direct is not None and (misshapen := float(np.sqrt(np.median(evidence.direct.mismatch[:4])))) < 0.2:
        by_tow = float(np.linalg.norm(sensitivity.to_tow(np.array(GRAZING_DEG), np.array(0)) - at_near))
        sd = float(np.linalg.norm([by_tow, DIRECT_WAVE_SD, 2 * misshapen]))
        check = Scale(float(np.median(evidence.direct.strength[:4])), sd, "direct wave")
    from_multiple = evidence.multiple_scale(combined(scales)[0] if scales else check)
    if not (scales := scales + ([from_multiple] if from_multiple else [])):
        return None, None, None
    first, conflict = combined(scales)
    if check and not conflict and (both := combined([first, check]))[1]:
        return replace(first, relative_sd=both[0].relative_sd), from_multiple, both[1]
    return first, from_multiple, conflict


def _stated_scales(
    line: Line, direct: DirectWave | None, track: Track, even: Amplitudes, near: Array
) -> tuple[list[Scale], list[str]]:
    """From what the survey file gives."""
    scales, warnings, known = [], [], line.survey.known_seabed
    if line.survey.source.signature_calibrated:
        strength = 1.0 if direct is None else float(np.median(direct.strength[:4]))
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
            named = f"core {known.core} lies at cdp" if known.core else "known_seabed.cdp is"
            raise InputError(
                f"{line.path}: {named} {known.cdp}, "
                "but no usable near trace lies there, so it cannot set the scale. Near traces cover cdp "
                f"{cdp[near].min()} to {cdp[near].max()}: choose a place among those."
            )
        scale = scale_from_known_seabed(known, line.survey.water, take(even, rows), track.rays.incidence_rad[rows])
        if scale is None:
            warnings.append(
                f"The known seabed was not used: it would not give the polarity seen at cdp {known.cdp}, or hardly any "
                "reflection. Check its values and its place."
            )
        scales += [scale] if scale else []
    return scales, warnings
