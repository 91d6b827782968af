"""First half of the calibration: the pulse, its sign and the tow depths."""

from dataclasses import dataclass, replace

import numpy as np

from seabedava.arrays import Array, take
from seabedava.picking.arrival_model import ArrivalModel
from seabedava.picking.finder import Seabed
from seabedava.picking.tracking import Track, is_near
from seabedava.picking.wavelet import FITTING_MISMATCH
from seabedava.progress import Monitor
from seabedava.qc.windows import Windows
from seabedava.seabed.curves import THIN_LAYER_DISTORTION
from seabedava.seabed.direct_wave import DirectWave, observe_direct_wave
from seabedava.seabed.multiple import observe_multiple
from seabedava.seabed.polarity import NEGATIVE_FIRST, TURNED_OVER, Polarity, find_polarity, starts_negative
from seabedava.seabed.pulse_fit import PulseFit, fit_pulse, prior_tow_modes_m
from seabedava.seabed.stretches import alike_stretches, stack_stretches, stretch_of_traces
from seabedava.survey.line import Line

_DISTORTED = THIN_LAYER_DISTORTION**2  # a multiple this unlike its primary has met more than one interface
_UNEXPLAINED = 0.2**2
_NEAREST_RAD, _WIDE_RAD = np.radians(10), np.radians(55)


@dataclass(frozen=True)
class SoundingFit:
    sounding: ArrivalModel
    tow_modes_m: Array
    velocity_sd_m_s: float
    pulse_is_doubtful: bool  # every stretch may be layered, and the wavelet with it
    misses_wide_angles: bool
    geometry_conflict: bool
    direct: DirectWave | None
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Shape:
    fit: PulseFit
    rows: Array  # the near traces that it came from
    is_doubtful: bool  # the multiple has another shape
    misses_wide_angles: bool  # so it rests on the nearest traces alone, at the stated depths


def fit_shape(
    line: Line, windows: Windows, first: ArrivalModel, track: Track, usable: Array, monitor: Monitor
) -> Shape:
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


def upright(sounding: ArrivalModel, track: Track, rows: Array) -> tuple[ArrivalModel, Track]:
    """Turn an estimated pulse's phase so that these traces' scales are real, and mostly positive."""
    scale = track.match.scale[rows]
    direction = scale / (np.abs(scale) + 1e-300)
    turn = np.sqrt((direction**2).sum())
    turn *= (1 if (direction * turn.conj()).real.sum() >= 0 else -1) / (abs(turn) + 1e-300)
    turned = replace(track.match, scale=track.match.scale * turn.conj())
    return replace(sounding, pulse=sounding.pulse * turn), replace(track, match=turned)


def fit_sign(
    line: Line, seabed: Seabed, shape: Shape, sounding: ArrivalModel, track: Track, usable: Array, monitor: Monitor
) -> SoundingFit:
    """Add the sign to a fitted shape. The track must have been matched with this model of it."""
    if line.signature is None:
        sounding, track = upright(sounding, track, shape.rows)
    direct = observe_direct_wave(line, sounding, track, usable, monitor)
    multiple = observe_multiple(line, sounding, track, shape.rows, monitor)
    polarity = find_polarity(line, sounding, track, usable, direct, multiple, monitor)
    sounding = replace(sounding, pulse=polarity.sign * sounding.pulse)
    return SoundingFit(
        sounding,
        shape.fit.tow_modes_m,
        seabed.confirmation.velocity_sd * sounding.spread.water_velocity_m_s,
        shape.is_doubtful,
        shape.misses_wide_angles,
        seabed.is_doubtful or polarity.doubt is not None,
        direct,
        (*seabed.warnings, *_shape_warnings(line, shape), *_polarity_warnings(line, shape, sounding, polarity)),
    )


def _polarity_warnings(line: Line, shape: Shape, sounding: ArrivalModel, polarity: Polarity) -> list[str]:
    if polarity.doubt:
        return [polarity.doubt]
    if line.signature is not None:
        return [TURNED_OVER] if polarity.sign < 0 else []
    is_plain = not (shape.misses_wide_angles or shape.is_doubtful)  # or else its first lobe may not be the source's
    return [NEGATIVE_FIRST] if is_plain and starts_negative(sounding) else []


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
            "These depths were used. A source array or a thin layer can mislead this fit, so correct the survey file "
            "only if the observer's log agrees."
        )
    if line.signature is not None and fit.mismatch > FITTING_MISMATCH:
        warnings.append(
            "The signature does not have the shape of the seabed's pulse anywhere on the line. Either the seabed is "
            "thinly layered all along it, or the signature is wrong. Check signature_includes_ghost, or leave the "
            "signature out to have the wavelet taken from the data."
        )
    if shape.is_doubtful:
        warnings.append(
            "The multiple's pulse differs from the primary's everywhere, so the seabed may be thinly layered all "
            "along the line and the wavelet or the tow depths may hold that layering. A source of higher "
            "frequency would settle it."
        )
    return warnings
