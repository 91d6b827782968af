"""Lay edits over the automatic picks, measuring again where a pick has moved. The calibration is held."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from seabedava.arrays import Array, put, take
from seabedava.physics.arrival import Rays, seabed_rays
from seabedava.picking.arrival_model import middle_after_onset_s
from seabedava.picking.matching import correlation_envelope, match, peak_near
from seabedava.picking.tracking import Track, is_near, picked_traces, track_seabed
from seabedava.progress import SILENT, Monitor
from seabedava.qc.flags import EQUIPMENT_FLAGS, PLACE_FLAGS, TraceFlag, bits, has
from seabedava.qc.traces import pick_faults
from seabedava.qc.windows import Windows, cut_windows
from seabedava.seabed.amplitudes import Amplitudes, matched_amplitudes, peak_amplitudes
from seabedava.seabed.edits import Edit, MovePick, Reject, Restore, Retrack
from seabedava.seabed.results import Calibration, Picks, make_picks
from seabedava.seabed.settings import RppSettings
from seabedava.support.robust import median, neighbours
from seabedava.survey.geometry import Geometry
from seabedava.survey.line import Line

_SNAP_PERIODS = 0.7
_SNAP_OVER_NOISE = 3.0
_CLEAR_PICK_SDS = 5.0  # the best of the noise within reach of a snap comes to about 4
_CLEAR_STRETCH_SDS = 3.5
_VOTING_TRACES = 15


def apply_edits(
    geometry: Geometry, automatic: Picks, edits: tuple[Edit, ...], remeasure: Callable[[MovePick | Retrack], Picks]
) -> Picks:
    picks = replace(automatic, flags=automatic.flags.copy(), usable=automatic.usable.copy())
    verdicts = int(TraceFlag.MANUAL_REJECT | TraceFlag.MANUAL_RESTORE)
    for edit in edits:
        rows = np.flatnonzero(edit.place.holds(geometry))
        if isinstance(edit, Reject):
            picks.flags[rows] = picks.flags[rows] & ~verdicts | int(TraceFlag.MANUAL_REJECT)
            picks.usable[rows] = False
        elif isinstance(edit, Restore):
            rows = rows[~picks.usable[rows] & np.isfinite(picks.time_s[rows])]
            picks.flags[rows] = picks.flags[rows] & ~verdicts | int(TraceFlag.MANUAL_RESTORE)
            picks.usable[rows] = True
        elif isinstance(edit, MovePick | Retrack) and rows.size:
            fresh, verdict = remeasure(edit), picks.flags[rows] & verdicts
            usable = np.where(verdict, has(verdict, TraceFlag.MANUAL_RESTORE) & np.isfinite(fresh.time_s), fresh.usable)
            picks = put(picks, rows, replace(fresh, flags=fresh.flags | verdict, usable=usable))
    return picks


def remeasure(
    line: Line, calibration: Calibration, automatic: Picks, edit: MovePick | Retrack, rpp: RppSettings, monitor: Monitor
) -> Picks:
    """The edit's traces, in the geometry's order. Where it points at no reflection, they are left out."""
    rows = np.flatnonzero(edit.place.holds(line.geometry))
    geometry, before = take(line.geometry, rows), take(automatic, rows)
    flags = before.flags & ~int(PLACE_FLAGS) | int(TraceFlag.MANUAL_PICK)
    healthy = (before.usable | has(before.flags, PLACE_FLAGS)) & ~has(flags, EQUIPMENT_FLAGS)
    if isinstance(edit, MovePick):
        track = _at_time(line, calibration, rows, before, edit.time_ms / 1000)
    else:
        track = _along_guide(line, calibration, rows, before, edit, healthy, monitor)
    left_out = replace(before, flags=flags | int(TraceFlag.OFF_MOVEOUT), usable=np.zeros(len(rows), bool))
    if track is None:
        return left_out
    if isinstance(edit, MovePick):
        found = _clarity(track) > _CLEAR_PICK_SDS
        flags |= bits({TraceFlag.OFF_MOVEOUT: ~found})
        healthy &= found
        raw = _lone_amplitudes(track, before)
    else:
        found = _follows_a_reflection(geometry, track, healthy)
        flags |= pick_faults(geometry, picked_traces(geometry, calibration.sounding, track, healthy), healthy)
        healthy &= found & ~has(flags, PLACE_FLAGS)
        if not healthy.any():
            return left_out
        raw = matched_amplitudes(geometry, track, healthy)
    if rpp.recipe == "peak":
        raw = peak_amplitudes(calibration.sounding, track, raw)
    picks = make_picks(geometry, calibration, track, raw, before.depth_sd_m, flags, healthy)
    if isinstance(edit, MovePick):
        depth_m = np.where(found, 0.5 * track.rays.down_m, np.nan)
        return replace(picks, time_s=np.full(len(rows), edit.time_ms / 1000), depth_m=depth_m)
    lost = np.flatnonzero(~found)
    return put(picks, lost, take(left_out, lost))


def _clarity(track: Track) -> Array:
    """The size of each matched arrival, in standard deviations of what the match leaves over."""
    clarity: Array = np.abs(track.match.scale) / (track.match.sd + 1e-300)
    return clarity


def _follows_a_reflection(geometry: Geometry, track: Track, healthy: Array) -> Array:
    """By the near traces about each bin, since the tracker finds a peak in any noise, and wide angles may be faint."""
    rows = np.flatnonzero(is_near(track.rays, healthy))
    rows = rows[np.argsort(geometry.bin_index[rows], kind="stable")]
    typical = median(neighbours(_clarity(track)[rows], _VOTING_TRACES // 2))
    return np.interp(geometry.bin_index, geometry.bin_index[rows], typical) > _CLEAR_STRETCH_SDS


def depth_of_pick_m(calibration: Calibration, offset_m: Array, time_s: Array) -> Array:
    """The level seabed whose reflection begins at these times. NaN for a time before the direct wave's."""
    spread = calibration.sounding.spread
    square = (time_s * spread.water_velocity_m_s) ** 2 - offset_m**2
    tow_m = spread.source_depth_m + float(spread.receiver_depth_m.mean())
    return 0.5 * (np.sqrt(np.where(square > 0, square, np.nan)) + tow_m)


def snap_s(line: Line, calibration: Calibration, automatic: Picks, row: int, time_s: float) -> float:
    """The onset of the arrival at a dragged pick, or the time itself if there is none.

    People aim at the pulse that they see, which can lie more than a period after its onset. Either will do.
    """
    rows, sounding = np.array([row]), calibration.sounding
    rays = _level_rays(line, calibration, rows, time_s)
    if rays is None:
        return time_s
    windows = _windows(line, calibration, rows, take(automatic, rows), sounding.time_s(rays), SILENT)
    envelope = correlation_envelope(sounding.frame, windows.spectra, sounding.arrivals(rays))
    start_s = sounding.time_s(rays) - windows.centre_s
    reach_s, lead_s = _SNAP_PERIODS * sounding.frame.period_s, float(middle_after_onset_s(sounding, rays)[0])
    for earlier_s in (0.5 * max(lead_s, 0), 0.0):
        lag_s, height = peak_near(sounding.frame, envelope, start_s - earlier_s, reach_s + earlier_s)
        if np.isfinite(lag_s[0]) and height[0] > _SNAP_OVER_NOISE * np.median(envelope):
            return time_s + float((lag_s - start_s)[0])
    return time_s


def _level_rays(line: Line, calibration: Calibration, rows: Array, time_s: float) -> Rays | None:
    geometry = line.geometry
    depth_m = depth_of_pick_m(calibration, geometry.offset_m[rows], np.full(len(rows), time_s))
    if np.isnan(depth_m).any():
        return None
    return seabed_rays(geometry.offset_m[rows], depth_m, 0 * depth_m, geometry.channel_index[rows])


def _windows(
    line: Line, calibration: Calibration, rows: Array, before: Picks, centre_s: Array, monitor: Monitor
) -> Windows:
    windows = cut_windows(line, calibration.sounding.frame, rows, centre_s, monitor, "Reading traces")
    polarity = np.where(has(before.flags, TraceFlag.REVERSED), -1, 1).astype(np.float32)
    return replace(windows, spectra=windows.spectra * polarity[:, None])


def _at_time(line: Line, calibration: Calibration, rows: Array, before: Picks, time_s: float) -> Track | None:
    sounding, rays = calibration.sounding, _level_rays(line, calibration, rows, time_s)
    if rays is None:
        return None
    middle_s = sounding.time_s(rays)
    if not (0 < (middle_s - line.first_sample_s[rows])[0] < line.sample_count * line.sample_interval_s):
        return None
    windows = _windows(line, calibration, rows, before, middle_s, SILENT)
    lag_s = middle_s - windows.centre_s
    fit = match(sounding.frame, windows.spectra, sounding.arrivals(rays), rays.incidence_rad, lag_s, None)
    is_picked = np.ones(len(rows), bool)
    return Track(calibration.bathymetry, rays, fit, middle_s, middle_s, middle_s, is_picked, is_picked, 0.0)


def _lone_amplitudes(track: Track, before: Picks) -> Amplitudes:
    """With no neighbours to ask, all the residual counts as noise, and a rotated pulse keeps its earlier sign."""
    scale, none = track.match.scale, np.zeros(len(before.value))
    phase_rad = 0.5 * np.angle(scale**2)
    sign = np.where(np.abs(phase_rad) < 0.5, np.sign(scale.real), np.where(before.value < 0, -1, 1))
    return Amplitudes(np.abs(scale) * sign, track.match.sd, none, none, phase_rad)


def _along_guide(
    line: Line, calibration: Calibration, rows: Array, before: Picks, edit: Retrack, healthy: Array, monitor: Monitor
) -> Track | None:
    geometry, sounding = take(line.geometry, rows), calibration.sounding
    depth_m = np.interp(geometry.bins.cdp[geometry.bin_index], edit.cdps, edit.depths_m)
    guide_s = sounding.time_s(seabed_rays(geometry.offset_m, depth_m, 0 * depth_m, geometry.channel_index))
    windows = _windows(line, calibration, rows, before, guide_s, monitor)
    return track_seabed(geometry, windows, sounding, healthy, monitor, _SNAP_PERIODS) if healthy.any() else None
