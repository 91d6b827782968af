"""A plan that repeats a line which has been shot, as a start for a better one."""

import numpy as np
from pydantic import ValidationError

from seabedava.arrays import Array
from seabedava.errors import InputError
from seabedava.formats.settings_file import explain
from seabedava.pipeline import LineResult
from seabedava.planner.forecast import DENSITY, VP, VS
from seabedava.planner.ideal_line import IdealLine
from seabedava.planner.plan import Plan
from seabedava.planner.recording import Recording, planned_band
from seabedava.settings import changed
from seabedava.support.robust import median
from seabedava.survey.grid import to_grid

_NEAR_CHANNELS = 4
_REACH_BINS = 8


def plan_from_line(result: LineResult, index: int, earlier: Plan) -> tuple[Plan, str]:
    """With the depth, noise and seabed at one bin; and a sentence on what was taken. The rest stays as `earlier`."""
    geometry, name = result.geometry, result.record.name
    if geometry.channel_count < 2:
        raise InputError(f"Line {name} has a single channel, so it shows no spread. Type the values instead.")
    seabed = _seabed(result, index)
    try:
        plan = changed(earlier, **_spread(result, index), **seabed, frequency_hz=_rounded(1 / _period_s(result)))
        plan = _with_noise(_with_frequency(plan, _period_s(result)), result, index)
    except ValidationError as error:
        raise explain(error, Plan, f"Line {name} cannot be planned from") from error
    note = f"Filled from line {name} at cdp {geometry.bins.cdp[index]}."
    if not seabed:
        return plan, f"{note} That bin has no usable properties, so the seabed is as it was."
    return plan, note if result.profile.quality[index] == "good" else f"{note} That bin is suspect: check the seabed."


def _rounded(value: float | Array, digits: int = 3) -> float:
    return float(f"{float(value):.{digits}g}")


def _period_s(result: LineResult) -> float:
    return result.calibration.sounding.frame.period_s


def _spread(result: LineResult, index: int) -> dict[str, object]:
    geometry, survey, bathymetry = result.geometry, result.record.survey, result.calibration.bathymetry
    offset_m = median(to_grid(geometry, geometry.offset_m), axis=0)
    interval_m = _rounded(np.median(np.diff(offset_m)), 5)
    shots_m = median(to_grid(geometry, geometry.source_m))
    place_m = geometry.bins.distance_m[index]
    return {
        "water_depth_m": _rounded(bathymetry.depth_m(place_m)),
        "slope_deg": min(round(float(np.degrees(np.abs(bathymetry.dip_at(place_m)))), 1), 5.0),
        "water_velocity_m_s": survey.water.velocity_m_s,
        "water_velocity_sd_m_s": survey.water.velocity_sd_m_s,
        "water_density_kg_m3": survey.water.density_kg_m3,
        "near_offset_m": max(_rounded(offset_m[0]), 0.1),
        "group_interval_m": interval_m,
        "streamer_length_m": round(interval_m * (1 + round(float(np.ptp(offset_m)) / max(interval_m, 1e-3))), 6),
        "shot_interval_m": _rounded(np.median(np.abs(np.diff(shots_m)))) if len(shots_m) > 1 else interval_m,
        "group_length_m": survey.streamer.group_length_m,
        "hydrophones_per_group": survey.streamer.hydrophones_per_group,
        "source_depth_m": survey.source.depth_m,
        "source_depth_sd_m": survey.source.depth_sd_m,
        "streamer_depth_m": survey.streamer.depth_m,
        "streamer_depth_sd_m": survey.streamer.depth_sd_m,
        "calibrated_signature": "signature" in result.calibration.scale_origin,
        "known_seabed": "known seabed" in result.calibration.scale_origin,
        "max_angle_deg": max(result.processing.inversion.max_angle_deg, 5.0),
        "pooled_bins": result.processing.rpp.pooled_bins,
    }


def _seabed(result: LineResult, index: int) -> dict[str, object]:
    """Empty if the bin has none, or one beyond what can be planned for."""
    value = result.profile.value[index]
    if not np.isfinite(value).all():
        return {}
    vp_m_s = float(round(value[VP]))
    vs_m_s = float(np.clip(round(value[VS]), 10, np.floor(0.6 * vp_m_s)))
    seabed: dict[str, object] = {"vp_m_s": vp_m_s, "vs_m_s": vs_m_s, "density_kg_m3": float(round(value[DENSITY]))}
    try:
        Plan.model_validate(seabed)
    except ValidationError:
        return {}
    return seabed


def _with_frequency(plan: Plan, period_s: float) -> Plan:
    """The source's peak that, with the ghosts, gives the line's period."""
    for _ in range(5):
        step = np.clip(planned_band(plan).period_s / period_s, 0.8, 1.25)
        plan = changed(plan, frequency_hz=_rounded(plan.frequency_hz * step))
    return plan


def _with_noise(plan: Plan, result: LineResult, index: int) -> Plan:
    """Such that the nearest channels have the relative errors that were measured around the bin."""
    geometry, picks = result.geometry, result.picks
    rows = np.flatnonzero(picks.usable & (geometry.channel_index < _NEAR_CHANNELS) & (picks.value != 0))
    if not rows.size:
        return plan
    away = np.abs(geometry.bin_index[rows] - index)
    rows = rows[away <= away.min() + _REACH_BINS]
    line = IdealLine(Recording.of(plan, _NEAR_CHANNELS))
    size, channel = np.abs(picks.value[rows]), geometry.channel_index[rows]
    planned = (line.noise_sd / np.abs(line.rpp))[channel]
    ratio = plan.signal_to_noise * np.median(planned / (picks.noise_sd[rows] / size + 1e-12))
    percent = 100 * np.median(picks.interference_sd[rows] / size * planned.min() / planned)
    # Near traces cannot show what crosses the multiple and the far ones, so they may only raise the usual allowance.
    percent = np.clip(percent, Plan().interference_percent, 30)
    signal_to_noise = _rounded(np.clip(ratio, 3, 1e5), 2)
    return changed(plan, signal_to_noise=signal_to_noise, interference_percent=_rounded(percent, 2))
