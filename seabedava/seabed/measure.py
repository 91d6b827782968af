"""From a line's traces to its calibration and a pick with Rpp on every trace."""

from dataclasses import fields, replace

import numpy as np

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.processing.flow import Flow
from seabedava.progress import Monitor
from seabedava.seabed import trace_qa
from seabedava.seabed.amplitudes import Amplitudes, matched_amplitudes, onset_s, peak_amplitudes
from seabedava.seabed.band import find_band
from seabedava.seabed.calibration import calibrate
from seabedava.seabed.flags import TraceFlag, has
from seabedava.seabed.pulse import Sounding
from seabedava.seabed.results import Calibration, Picks
from seabedava.seabed.search import find_guide, sample_of_near_traces
from seabedava.seabed.settings import RppSettings
from seabedava.seabed.sounding_fit import first_sounding, fit_shape, fit_timing
from seabedava.seabed.tracking import Track, track_seabed
from seabedava.seabed.windows import Frame, Windows, cut_windows
from seabedava.survey.line import Line

_LEFT_OUT = TraceFlag.DEAD | TraceFlag.WEAK | TraceFlag.NOISY | TraceFlag.MISFIRE
_NO_PICK = TraceFlag.DEAD | TraceFlag.KILLED | TraceFlag.OFF_RECORD


def measure_line(line: Line, flow: Flow, settings: RppSettings, monitor: Monitor) -> tuple[Calibration, Picks]:
    """The seabed is tracked three times: to find faults and the pulse, to time the pulse, and to measure."""
    geometry = line.geometry
    frame, windows = _seabed_windows(line, flow, monitor)
    flags, healthy = trace_qa.recording_faults(line, frame, windows)
    _require_traces(line, healthy, flags)

    def tracked(sounding: Sounding) -> Track:
        track = track_seabed(geometry, windows, sounding, healthy, monitor)
        if track is None:
            raise _no_seabed(line)
        return track

    first = first_sounding(line, frame, windows, healthy)
    track = tracked(first)
    flags |= trace_qa.equipment_faults(geometry, frame, windows, track, healthy)
    healthy &= ~has(flags, _LEFT_OUT)
    polarity = np.where(has(flags, TraceFlag.REVERSED), -1, 1).astype(np.float32)
    windows = replace(windows, spectra=windows.spectra * polarity[:, None])
    track = replace(track, match=replace(track.match, scale=track.match.scale * polarity))
    usable = healthy & (trace_qa.pick_faults(geometry, first, track, healthy) == 0)
    _require_traces(line, usable, flags | trace_qa.pick_faults(geometry, first, track, healthy))

    shape = fit_shape(line, windows, first, track, usable, monitor)
    fit = fit_timing(line, shape, tracked(shape[0].sounding), usable, monitor)
    track = tracked(fit.sounding)
    strays = trace_qa.pick_faults(geometry, fit.sounding, track, healthy)
    raw = matched_amplitudes(geometry, track, healthy & (strays == 0))
    strays |= trace_qa.outliers(
        geometry, raw.value, np.hypot(raw.noise_sd, raw.interference_sd), healthy & (strays == 0)
    )
    flags, usable = flags | strays, healthy & (strays == 0)
    _require_traces(line, usable, flags)

    calibration = calibrate(line, fit, track, raw, usable, monitor)
    time_s, time_sd_s = onset_s(fit.sounding, track, raw)
    if settings.recipe == "peak":
        raw = peak_amplitudes(fit.sounding, track, raw)
    angle_deg = np.degrees(track.rays.incidence_rad)
    amplitudes = raw.divided(calibration.gain(geometry.shot_index, geometry.channel_index, angle_deg))
    return calibration, Picks(
        **{field.name: getattr(amplitudes, field.name) for field in fields(Amplitudes)},
        time_s=np.where(has(flags, _NO_PICK), np.nan, time_s),
        time_sd_s=time_sd_s,
        angle_deg=angle_deg,
        flags=flags,
        usable=usable,
    )


def _seabed_windows(line: Line, flow: Flow, monitor: Monitor) -> tuple[Frame, Windows]:
    geometry = line.geometry
    band = find_band(sample_of_near_traces(line), line.sample_interval_s)
    guide = band and find_guide(line, band, monitor)
    if band is None or guide is None:
        raise _no_seabed(line)
    frame = Frame.of(line, band, flow)
    if frame.response(frame.frequency_hz).sum() < 0.25 * band.response(frame.frequency_hz).sum():
        raise InputError(
            f"{line.path}: the flow's filters stop most of the seabed's signal, which lies between {band.low_hz:.0f} "
            f"and {band.high_hz:.0f} Hz. Widen the band-pass or switch it off."
        )
    centre_s = guide.time_s(geometry.midpoint_m, geometry.offset_m, line.survey.water.velocity_m_s)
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
        raise InputError(
            f"{line.path}: the seabed cannot be measured on any trace; most are flagged {str(commonest.name).lower()}. "
            "Check the offsets and the flow's edits and mutes, and that these are raw shot records."
        )
