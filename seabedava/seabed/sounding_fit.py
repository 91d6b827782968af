"""First half of the calibration: the pulse, its delay and sign, the tow depths and the water velocity."""

from dataclasses import dataclass, replace

import numpy as np

from seabedava.arrays import Array, take
from seabedava.physics.arrival import perfect_reflection, seabed_rays
from seabedava.progress import Monitor
from seabedava.seabed.curves import THIN_LAYER_DISTORTION
from seabedava.seabed.direct_wave import DirectWave, observe_direct_wave
from seabedava.seabed.moveout import moveout_velocity
from seabedava.seabed.multiple import Multiple, observe_multiple
from seabedava.seabed.polarity import NEGATIVE_FIRST, TURNED_OVER, Polarity, find_polarity, starts_negative
from seabedava.seabed.pulse import Sounding, pulse_from_signature, stated_spread, zero_phase_pulse
from seabedava.seabed.pulse_fit import PulseFit, fit_pulse, prior_tow_modes_m
from seabedava.seabed.robust import spread_out
from seabedava.seabed.stretches import alike_stretches, stack_stretches, stretch_of_traces
from seabedava.seabed.tracking import Track, is_near
from seabedava.seabed.windows import Frame, Windows
from seabedava.survey.line import Line

USUAL_DELAY_PERIODS = 0.6  # from the onset of a minimum-phase pulse to its middle
DELAY_SD_PERIODS = {"multiple": 0.03, "direct wave": 0.1, "assumed": 0.3}
_DISTORTED = THIN_LAYER_DISTORTION**2  # a multiple this unlike its primary has met more than one interface
_SIGNATURE_MISMATCH = 0.15**2
_FURTHEST_SHIFT_PERIODS = 5.0
_TIMING_PER_MISMATCH = 1.0  # squared periods of error in an envelope's time
_UNEXPLAINED = 0.2**2
_NEAREST_RAD, _WIDE_RAD = np.radians(10), np.radians(55)
_CONFLICT_SDS = 3.0
_WRONG_GEOMETRY = 0.03  # no error in the water velocity is as large


@dataclass(frozen=True)
class SoundingFit:
    sounding: Sounding
    tow_modes_m: Array
    velocity_sd_m_s: float
    pulse_is_doubtful: bool  # every stretch may be layered, and the wavelet with it
    misses_wide_angles: bool
    geometry_conflict: bool
    direct: DirectWave | None
    warnings: tuple[str, ...]


def first_sounding(line: Line, frame: Frame, windows: Windows, healthy: Array) -> Sounding:
    """As the survey file states it, with a rough pulse if it gives none."""
    geometry, spread = line.geometry, stated_spread(line.survey, line.geometry.channel_count)
    if line.signature is not None:
        return Sounding(frame, spread, *pulse_from_signature(line.signature, line.survey, frame))
    rows = np.flatnonzero(healthy & np.isin(geometry.channel_index, np.unique(geometry.channel_index[healthy])[:4]))
    rows = rows[spread_out(len(rows), 200)]
    offset_m, path_m = geometry.offset_m[rows], windows.centre_s[rows] * spread.water_velocity_m_s
    rays = seabed_rays(
        offset_m, 0.5 * np.sqrt(np.abs(path_m**2 - offset_m**2)), 0 * offset_m, geometry.channel_index[rows]
    )
    pulse = zero_phase_pulse(frame, windows.spectra[rows], perfect_reflection(rays, spread, frame.frequency_hz))
    return Sounding(frame, spread, pulse, USUAL_DELAY_PERIODS * frame.period_s)


def first_lateness_s(line: Line, first: Sounding, track: Track, usable: Array, monitor: Monitor) -> float:
    """How much later the direct wave comes than the first sounding has it. Zero if that is next to nothing.

    It must be known before the pulse's shape is fitted: a delay taken for depth gives wrong angles.
    """
    direct = observe_direct_wave(line, first, track, usable, monitor, _FURTHEST_SHIFT_PERIODS)
    direct = direct or observe_direct_wave(line, first, track, usable, monitor)
    is_late = direct is not None and abs(direct.late_s) > DELAY_SD_PERIODS["direct wave"] * first.frame.period_s
    return direct.late_s if direct is not None and is_late else 0.0


@dataclass(frozen=True)
class Shape:
    fit: PulseFit
    rows: Array  # the near traces that it came from
    is_doubtful: bool  # the multiple has another shape
    misses_wide_angles: bool  # so it rests on the nearest traces alone, at the stated depths


def fit_shape(line: Line, windows: Windows, first: Sounding, track: Track, usable: Array, monitor: Monitor) -> Shape:
    """A veneer shapes the multiple twice and the primary once, so the multiple shows up a fit that has taken one in."""
    geometry, known = line.geometry, line.signature is not None
    stacks = stack_stretches(geometry, first.frame, windows, track, usable)
    near = is_near(track.rays, usable)
    stretch, prior = stretch_of_traces(geometry, near), prior_tow_modes_m(line.survey, geometry.channel_count)
    tried: list[Shape] = []
    for group in alike_stretches(stacks, first, known)[:3]:
        own, rows = take(stacks, np.isin(stacks.stretch, group)), np.flatnonzero(near & np.isin(stretch, group))
        wide = np.flatnonzero(usable & np.isin(stretch, group) & (near | (track.rays.incidence_rad < _WIDE_RAD)))
        fit = fit_pulse(own, first, prior, known, monitor)
        if misses := fit.wide_mismatch > _UNEXPLAINED:
            nearest = own.is_near & (own.incidence_rad <= own.incidence_rad.min() + _NEAREST_RAD)
            fit = replace(
                fit_pulse(take(own, nearest), first, 0 * prior, known, monitor), tow_modes_m=prior, tow_shift_sds=0.0
            )
            rows = wide = rows[np.isin(geometry.channel_index[rows], own.channel_index[nearest])]
        # Over many offsets a deeper reflection that crosses the multiple averages out, and a veneer does not.
        multiple = observe_multiple(line, fit.sounding, track, wide, monitor)
        distorted = multiple is not None and multiple.least_distortion(stretch[multiple.rows]) > _DISTORTED
        if not distorted and (multiple is not None or not tried):
            return Shape(fit, rows, False, misses)
        tried.append(Shape(fit, rows, True, misses))
    return tried[0]


def upright(sounding: Sounding, track: Track, rows: Array) -> tuple[Sounding, Track]:
    """Turn an estimated pulse's phase so that these traces' scales are real, and mostly positive."""
    scale = track.match.scale[rows]
    direction = scale / (np.abs(scale) + 1e-300)
    turn = np.sqrt((direction**2).sum())
    turn *= (1 if (direction * turn.conj()).real.sum() >= 0 else -1) / (abs(turn) + 1e-300)
    turned = replace(track.match, scale=track.match.scale * turn.conj())
    return replace(sounding, pulse=sounding.pulse * turn), replace(track, match=turned)


def fit_timing(line: Line, shape: Shape, track: Track, usable: Array, monitor: Monitor) -> SoundingFit:
    """Add delay, sign and water velocity to a fitted shape. The track must have been made with its sounding."""
    fit, rows = shape.fit, shape.rows
    sounding, warnings = fit.sounding, _shape_warnings(line, shape)
    if line.signature is None:
        sounding, track = upright(sounding, track, rows)
    direct = observe_direct_wave(line, sounding, track, usable, monitor)
    multiple = observe_multiple(line, sounding, track, rows, monitor)
    polarity = find_polarity(line, sounding, track, usable, direct, multiple, monitor)
    if multiple is not None and multiple.has_its_sign != (polarity.sign > 0):
        multiple = None  # it is some other arrival
    origin, extra_s = extra_delay(direct, multiple, line.signature is not None)
    delay_sd_s = DELAY_SD_PERIODS[origin] * sounding.frame.period_s
    moveout = moveout_velocity(line.geometry, sounding, track, usable, extra_s, delay_sd_s)
    speed_m_s, speed_sd_m_s, conflict = _water_velocity(line, moveout, direct, warnings)
    # A delay that only seems to be a wrong velocity is ruled out by the multiple alone.
    conflict |= (
        origin != "multiple"
        and abs(speed_m_s - line.survey.water.velocity_m_s) > _CONFLICT_SDS * line.survey.water.velocity_sd_m_s
    )
    spread = replace(sounding.spread, water_velocity_m_s=float(speed_m_s))
    sounding = replace(
        sounding, spread=spread, pulse=polarity.sign * sounding.pulse, delay_s=sounding.delay_s + extra_s
    )
    warnings += _polarity_warnings(line, shape, sounding, polarity)
    return SoundingFit(
        sounding,
        fit.tow_modes_m,
        speed_sd_m_s,
        shape.is_doubtful,
        shape.misses_wide_angles,
        conflict or polarity.doubt is not None,
        direct,
        tuple(warnings),
    )


def extra_delay(direct: DirectWave | None, multiple: Multiple | None, has_signature: bool) -> tuple[str, float]:
    """The multiple needs no offset and so comes first, unless other arrivals overlap it."""
    if multiple is not None and multiple.is_in_phase:
        if direct is None:
            return "multiple", multiple.extra_delay_s
        by_multiple = DELAY_SD_PERIODS["multiple"] ** 2 + _TIMING_PER_MISMATCH * float(
            np.median(multiple.match.mismatch)
        )
        by_direct = DELAY_SD_PERIODS["direct wave"] ** 2 + _TIMING_PER_MISMATCH * float(np.median(direct.mismatch[:4]))
        share = by_multiple / (by_multiple + by_direct)
        return "multiple", multiple.extra_delay_s + share * (direct.late_s - multiple.extra_delay_s)
    if direct is not None:
        return "direct wave", direct.late_s
    return "direct wave" if has_signature else "assumed", 0.0


def _polarity_warnings(line: Line, shape: Shape, sounding: Sounding, polarity: Polarity) -> list[str]:
    if polarity.doubt:
        return [polarity.doubt]
    if line.signature is not None:
        return [TURNED_OVER] if polarity.sign < 0 else []
    return [NEGATIVE_FIRST] if not shape.misses_wide_angles and starts_negative(sounding) else []


def _shape_warnings(line: Line, shape: Shape) -> list[str]:
    warnings, fit, spread, survey = [], shape.fit, shape.fit.sounding.spread, line.survey
    if shape.misses_wide_angles:
        warnings.append(
            "The pulse changes with angle in a way that the stated group and tow depths do not explain, so the wide "
            "angles were given little weight. Check the group's length; a source array has the same effect."
        )
    if fit.tow_shift_sds > 2:
        warnings.append(
            f"The ghosts put the source at {spread.source_depth_m:.2f} m and the near end of the streamer at "
            f"{spread.receiver_depth_m[0]:.2f} m, not at {survey.source.depth_m:g} and {survey.streamer.depth_m:g} m. "
            "These depths were used. Check the observer's log, and correct the survey file."
        )
    if line.signature is not None and fit.mismatch > _SIGNATURE_MISMATCH:
        warnings.append(
            "The signature does not have the shape of the seabed's pulse anywhere on the line. Check "
            "signature_includes_ghost, or leave the signature out to have the wavelet taken from the data."
        )
    if shape.is_doubtful:
        warnings.append(
            "The multiple's pulse differs from the primary's everywhere, so the seabed may be thinly layered all "
            "along the line and the wavelet or the tow depths may hold that layering. A source of higher "
            "frequency would settle it."
        )
    return warnings


def _water_velocity(
    line: Line, moveout: tuple[float, float] | None, direct: DirectWave | None, warnings: list[str]
) -> tuple[float, float, bool]:
    """The velocity to use, its error, and whether the arrivals contradict the geometry."""
    stated, stated_sd = line.survey.water.velocity_m_s, line.survey.water.velocity_sd_m_s
    seen = {"seabed's moveout": moveout, "direct wave": direct and (direct.velocity_m_s, direct.velocity_sd_m_s)}
    for name, found in seen.items():
        if found and abs(found[0] - stated) > _WRONG_GEOMETRY * stated + 2 * found[1]:
            warnings.append(
                f"The {name} implies a water velocity of {found[0]:.0f} m/s, not {stated:g}. No water differs so "
                "much: check the near offset, the group interval, the order of the channels and their units."
            )
            return stated, abs(found[0] - stated), True
    if moveout is None:
        return stated, stated_sd, False
    found_m_s, found_sd = moveout
    if abs(found_m_s - stated) > _CONFLICT_SDS * np.hypot(found_sd, stated_sd):
        warnings.append(
            f"The seabed's moveout gives a water velocity of {found_m_s:.0f} ± {2 * found_sd:.0f} m/s, not {stated:g}, "
            "and that was used. Check the velocity and the group interval in the survey file."
        )
        return found_m_s, float(np.hypot(found_sd, 0.5 * (found_m_s - stated))), False
    share = stated_sd**2 / (stated_sd**2 + found_sd**2)
    return stated + share * (found_m_s - stated), stated_sd * float(np.sqrt(1 - share)), False
