"""From a line's traces to its calibration and a pick with Rpp on every trace."""

from dataclasses import dataclass, replace

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.formats.kinds import lacks_offsets_or_sign
from seabedava.processing.flow import Flow
from seabedava.progress import Monitor
from seabedava.seabed import trace_qa
from seabedava.seabed.amplitudes import matched_amplitudes, peak_amplitudes
from seabedava.seabed.band import Band, find_band
from seabedava.seabed.calibration import calibrate
from seabedava.seabed.edits import Edit, Retrack, set_aside
from seabedava.seabed.flags import EQUIPMENT_FLAGS, PLACE_FLAGS, TraceFlag, bits, has
from seabedava.seabed.geometry_check import check_geometry
from seabedava.seabed.pulse import Sounding
from seabedava.seabed.results import Calibration, Picks, make_picks
from seabedava.seabed.search import find_guide, sample_of_near_traces
from seabedava.seabed.settings import RppSettings
from seabedava.seabed.sounding_fit import USUAL_DELAY_PERIODS, first_lateness_s, first_sounding, fit_shape, fit_timing
from seabedava.seabed.tracking import Track, track_seabed
from seabedava.seabed.veneer import lift_to_top
from seabedava.seabed.windows import Frame, Windows, cut_windows
from seabedava.survey.line import Line

_SHIFTED_PERIODS = 1.5  # more than a slow pulse explains
_SHIFTED = (
    "The direct wave arrives about {:+.3g} ms from where the offsets put it. That was taken for a shift of the whole "
    "record, and is left out of the picks' times. If there is none, check the near offset."
)


def measure_line(
    line: Line, flow: Flow, settings: RppSettings, edits: tuple[Edit, ...], monitor: Monitor
) -> tuple[Calibration, Picks]:
    """The seabed is tracked three times: to find faults and the pulse, to time the pulse, and to measure.

    The edits only steer the search and keep traces out of the calibration; the picks are still the automatic ones.
    """
    if cause := lacks_offsets_or_sign(line.file):
        raise InputError(f"{line.path}: {cause}")
    band = find_band(sample_of_near_traces(line), line.sample_interval_s)
    objection = check_geometry(line, band)
    if objection is None:
        return _measure(line, band, flow, settings, edits, None, monitor)
    if objection.is_fatal:
        raise InputError(f"{line.path}: {objection.message}")
    try:
        return _measure(line, band, flow, settings, edits, objection.message, monitor)
    except InputError as error:
        raise InputError(f"{line.path}: {objection.message}") from error


@dataclass(frozen=True)
class FirstLook:
    """The seabed as the survey file's own values track it, and the faults of the equipment that this shows."""

    windows: Windows  # with reversed channels turned over, as is the track
    sounding: Sounding
    shift_s: float  # by which the direct wave has moved the sounding's delay
    track: Track
    flags: Array
    healthy: Array


def first_look(line: Line, band: Band | None, flow: Flow, edits: tuple[Edit, ...], monitor: Monitor) -> FirstLook:
    frame, windows = _seabed_windows(line, band, flow, edits, monitor)
    flags, healthy = trace_qa.recording_faults(line, frame, windows)
    _require_traces(line, healthy, flags)
    first = first_sounding(line, frame, windows, healthy)
    track = _tracked(line, windows, first, healthy, monitor)
    if shift_s := first_lateness_s(line, first, track, healthy, monitor):
        first = replace(first, delay_s=first.delay_s + shift_s)
        track = _tracked(line, windows, first, healthy, monitor)
    flags |= trace_qa.equipment_faults(line.geometry, frame, windows, track, healthy)
    polarity = np.where(has(flags, TraceFlag.REVERSED), -1, 1).astype(np.float32)
    windows = replace(windows, spectra=windows.spectra * polarity[:, None])
    track = replace(track, match=replace(track.match, scale=track.match.scale * polarity))
    return FirstLook(windows, first, shift_s, track, flags, healthy & ~has(flags, EQUIPMENT_FLAGS))


def _tracked(line: Line, windows: Windows, sounding: Sounding, healthy: Array, monitor: Monitor) -> Track:
    track = track_seabed(line.geometry, windows, sounding, healthy, monitor)
    if track is None:
        raise _no_seabed(line)
    return track


def _measure(
    line: Line,
    band: Band | None,
    flow: Flow,
    settings: RppSettings,
    edits: tuple[Edit, ...],
    objection: str | None,
    monitor: Monitor,
) -> tuple[Calibration, Picks]:
    look, geometry = first_look(line, band, flow, edits, monitor), line.geometry
    windows, first, track, flags, healthy = look.windows, look.sounding, look.track, look.flags, look.healthy
    line = replace(line, is_reversed=has(flags, TraceFlag.REVERSED))  # for the multiple and the direct wave

    def tracked(sounding: Sounding) -> Track:
        return _tracked(line, windows, sounding, healthy, monitor)

    def trusted(flags: Array) -> Array:
        aside = set_aside(edits, geometry)
        chosen: Array = healthy & ~has(flags, PLACE_FLAGS) & ~aside
        _require_traces(line, chosen, flags | bits({TraceFlag.MANUAL_REJECT: aside}))
        return chosen

    chosen = trusted(flags | trace_qa.pick_faults(geometry, first, track, healthy))
    shape = fit_shape(line, windows, first, track, chosen, monitor)
    fit = fit_timing(line, shape, tracked(shape.fit.sounding), chosen, monitor)

    if objection:
        fit = replace(fit, geometry_conflict=True, warnings=(objection, *fit.warnings))
    elif abs(look.shift_s) > _SHIFTED_PERIODS * first.frame.period_s:
        fit = replace(fit, warnings=(_SHIFTED.format(1000 * look.shift_s), *fit.warnings))

    track = tracked(fit.sounding)
    flags |= trace_qa.pick_faults(geometry, fit.sounding, track, healthy)
    trusted(flags)  # there must be something left to measure
    raw = matched_amplitudes(geometry, track, healthy & ~has(flags, PLACE_FLAGS))
    flags |= trace_qa.outliers(geometry, raw, healthy & ~has(flags, PLACE_FLAGS))
    usable = healthy & ~has(flags, PLACE_FLAGS)
    track, raw = lift_to_top(geometry, windows, fit.sounding, track, raw, usable)
    calibration = calibrate(line, fit, track, raw, trusted(flags), monitor)
    if settings.recipe == "peak":
        raw = peak_amplitudes(fit.sounding, track, raw)
    return calibration, make_picks(geometry, calibration, track, raw, flags, usable)


def _seabed_windows(
    line: Line, band: Band | None, flow: Flow, edits: tuple[Edit, ...], monitor: Monitor
) -> tuple[Frame, Windows]:
    geometry, velocity_m_s = line.geometry, line.survey.water.velocity_m_s
    guide = find_guide(line, band, monitor) if band else None
    if band is None or guide is None:
        raise _no_seabed(line)
    frame = Frame.of(line, band, flow)
    if frame.response(frame.frequency_hz).sum() < 0.25 * band.response(frame.frequency_hz).sum():
        raise InputError(
            f"{line.path}: the flow's filters stop most of the seabed's signal, which lies between {band.low_hz:.0f} "
            f"and {band.high_hz:.0f} Hz. Widen the band-pass or switch it off."
        )
    centre_s = guide.time_s(geometry.midpoint_m, geometry.offset_m, velocity_m_s)
    for edit in edits:
        if isinstance(edit, Retrack):
            depth_m = np.interp(geometry.bins.cdp[geometry.bin_index], edit.cdps, edit.depths_m)
            drawn_s = np.hypot(geometry.offset_m, 2 * depth_m) / velocity_m_s + USUAL_DELAY_PERIODS * band.period_s
            centre_s = np.where(edit.place.holds(geometry), drawn_s, centre_s)
    return frame, cut_windows(line, frame, np.arange(len(centre_s)), centre_s, monitor, "Reading traces")


def _no_seabed(line: Line) -> InputError:
    start_ms = 1000 * line.first_sample_s.min()
    end_ms = start_ms + 1000 * line.sample_count * line.sample_interval_s
    return InputError(
        f"{line.path}: no seabed reflection was found on the near channels between {start_ms:.0f} and {end_ms:.0f} ms. "
        "Check that these are raw marine shot records that reach the seabed, and that the offsets and the order of "
        "the channels are right."
    )


def _require_traces(line: Line, usable: Array, flags: Array) -> None:
    if not usable.any():
        commonest = max(TraceFlag, key=lambda flag: has(flags, flag).sum())
        if commonest in (TraceFlag.DIRECT_WAVE, TraceFlag.OFF_RECORD):
            raise _no_seabed(line)
        raise InputError(
            f"{line.path}: the seabed cannot be measured on any trace; most are flagged {str(commonest.name).lower()}. "
            "Check the offsets and the flow's edits and mutes, and that these are raw shot records."
        )
