"""The keys and values of the survey file that may mend a geometry which the arrivals contradict."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from pydantic import ValidationError

from seabedava.formats.kinds import FOOT_M, lies_flat, scalar_for, seems_in_feet
from seabedava.processing.band import Band
from seabedava.qc.events import FEWEST_TRACES
from seabedava.qc.kinematics import Finding, examine
from seabedava.qc.spread_fit import USUAL_LATENESS_PERIODS, Setting, SpreadFit, Suspect
from seabedava.settings import changed
from seabedava.survey.acquisition import Layout, Survey
from seabedava.survey.line import Line, read_finite

_HARMLESS_ANGLE_ERROR = 0.01
_HARMLESS_STRETCH = 0.03  # no more than an error in the water velocity, and mended as one
_GROSS_ANGLE_ERROR = 0.12
# The shifts that the calibration takes out by itself, with the direct wave and without.
_MENDED_SHIFT_PERIODS = {True: 3.5, False: 0.75}
_SAME = 0.06  # between a fitted ratio and that of two units
_USUAL_INTERVALS_M = (*(50 / 2**power for power in range(7)), 0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, 3, 4, 5, 10, 15, 20, 30)


@dataclass(frozen=True)
class Remedy:
    text: str
    survey: Survey | None  # with which it can be tried; None if the headers themselves need mending
    is_fatal: bool = True  # otherwise the line can be measured as it is, but no row is good
    is_evident: bool = False  # from the strongest arrivals of the far traces, so that it needs no seabed


@dataclass(frozen=True)
class Suspicions:
    remedies: tuple[Remedy, ...] = ()  # the likeliest first, and none of them tried
    is_flat: bool = False


def suspicions(line: Line, band: Band | None) -> Suspicions:
    finding = examine(line, band) if band else Finding()
    if finding.is_as_stated:
        return Suspicions()
    evident = tuple(replace(one, is_evident=True) for one in [_by_strongest_arrival(line)] if one)
    return Suspicions((*_by_moveout(line, finding), *evident), finding.is_flat or lies_flat(line.file))


def _by_moveout(line: Line, finding: Finding) -> list[Remedy]:
    if not finding.fits or finding.setting is None:
        return []
    setting = finding.setting
    if finding.is_mirrored:
        return [_layout(line, finding.fits[0], setting, "the channels seem reversed:", mirrored=True)]
    scaled = (fit for fit in finding.fits if fit.suspect in (Suspect.SCALE, Suspect.BOTH))
    if units := [remedy for fit in scaled if (remedy := _other_unit(line, fit.stretch))]:
        return units[:1]
    if not any(_matters(fit, setting, finding.has_direct_wave) for fit in finding.fits):
        return []
    best = finding.fits[0]
    is_fatal = best.angle_error > _GROSS_ANGLE_ERROR or abs(_shift_m(best, setting)) > 5 * setting.wavelength_m
    return [replace(_remedy(line, fit, setting), is_fatal=is_fatal) for fit in finding.fits[:2]]


def _by_strongest_arrival(line: Line) -> Remedy | None:
    """With wide angles alone no hyperbola stands out, but the energy still runs outwards from the shot."""
    geometry, layout = line.geometry, line.survey.layout
    if geometry.origin != "layout" or layout is None:
        return _other_unit(line, FOOT_M) if seems_in_feet(line.file) else None
    rows = np.r_[geometry.shot_rows(geometry.shot_count // 2)]
    if (end := rows.size // 4) < FEWEST_TRACES // 2:
        return None
    strongest = np.abs(np.diff(read_finite(line, rows))).argmax(axis=1)
    path_m = (line.first_sample_s[rows] + strongest * line.sample_interval_s) * line.survey.water.velocity_m_s
    slopes = (path_m[-end:] - path_m[:end]) / (geometry.offset_m[rows[-end:]] - geometry.offset_m[rows[:end]])
    # A dip can make the far traces a little earlier than the near ones, but not by a quarter of their time.
    if np.mean((slopes < -0.3) & (path_m[-end:] < 0.75 * path_m[:end])) < 0.7:
        return None
    return _with_layout(line, "the channels seem reversed:", near_channel=int(geometry.channel[rows[-1]]))


def _matters(fit: SpreadFit, setting: Setting, has_direct_wave: bool) -> bool:
    if fit.suspect is Suspect.SHIFT:
        return abs(_shift_m(fit, setting)) > _MENDED_SHIFT_PERIODS[has_direct_wave] * setting.wavelength_m
    if fit.suspect in (Suspect.INTERVAL, Suspect.SCALE):
        return abs(fit.stretch - 1) > _HARMLESS_STRETCH
    return fit.angle_error > _HARMLESS_ANGLE_ERROR


def _shift_m(fit: SpreadFit, setting: Setting) -> float:
    return fit.late_m - USUAL_LATENESS_PERIODS * setting.wavelength_m


def _remedy(line: Line, fit: SpreadFit, setting: Setting) -> Remedy:
    if fit.suspect is Suspect.SHIFT:
        late_ms = 1000 * _shift_m(fit, setting) / setting.velocity_m_s
        seen = f"the whole record seems {abs(late_ms):.3g} ms {'late' if late_ms > 0 else 'early'}, and"
        if np.ptp(line.first_sample_s):
            return Remedy(f"{seen} the recording delays in the trace headers need mending by that much", None)
        return _with_reading(line, seen, first_sample_ms=round(1000 * float(line.first_sample_s[0]) - late_ms, 1))
    if fit.suspect is Suspect.SCALE:
        if abs(np.log(fit.stretch)) < np.log(1.15):  # no recorder has two intervals so close
            return _layout(line, fit, setting, f"all offsets seem too {'short' if fit.stretch > 1 else 'long'}, and")
        interval_us = float(f"{1e6 * line.sample_interval_s / _rounded_ratio(fit.stretch):.4g}")
        by_time = _with_reading(line, "either the sample interval is wrong, and", sample_interval_us=interval_us)
        return replace(by_time, text=f"{by_time.text}, {_layout(line, fit, setting, 'or all offsets are, and').text}")
    wrong = {Suspect.NEAR_OFFSET: "the near offset seems", Suspect.INTERVAL: "the group interval seems"}
    return _layout(
        line, fit, setting, f"{wrong.get(fit.suspect, 'the near offset and the group interval seem')} wrong, and"
    )


def _layout(line: Line, fit: SpreadFit, setting: Setting, seen: str, mirrored: bool = False) -> Remedy:
    """The keys that must change, or all three if the survey file has no layout yet."""
    geometry, stated, values = line.geometry, line.survey.layout, dict[str, float]()
    if mirrored or stated is None:
        end = geometry.channel_count - 1 if mirrored else 0
        values["near_channel"] = int(geometry.channel[geometry.channel_index == end][0])
    interval_m = 2 * geometry.bins.spacing_m
    fitted_m = _usual_interval_m(interval_m * fit.stretch)
    if fit.suspect in (Suspect.NEAR_OFFSET, Suspect.SCALE, Suspect.BOTH) or stated is None:
        # The layout's near channel may be one that the file lacks.
        lacking = (setting.near_offset_m - stated.near_offset_m) / interval_m if stated and not mirrored else 0
        values["near_offset_m"] = round(max(fit.near_offset_m - lacking * fitted_m, 0), 1)
    if fit.stretch != 1 or stated is None:
        values["group_interval_m"] = float(f"{fitted_m if fit.stretch != 1 else interval_m:.5g}")
    return _with_layout(line, seen, **values)


def _with_layout(line: Line, seen: str, **values: float) -> Remedy:
    stated = line.survey.layout
    where = "under [layout]" if stated else "in a [layout] table, in place of the headers,"
    try:
        survey = changed(line.survey, layout=Layout.model_validate((dict(stated) if stated else {}) | values))
    except ValidationError:
        survey = line.survey  # which is no better than itself, so that the remedy is never advised
    return Remedy(f"{seen} {_keys(values)} {where} would fit", survey)


def _with_reading(line: Line, seen: str, **values: float | str) -> Remedy:
    try:
        survey = changed(line.survey, segy=changed(line.survey.segy, **values))
    except ValidationError:
        survey = line.survey
    return Remedy(f"{seen} {_keys(values)} under [segy] would fit", survey)


def _keys(values: Mapping[str, float | str]) -> str:
    return ", ".join(f'{key} = "{one}"' if isinstance(one, str) else f"{key} = {one:g}" for key, one in values.items())


def _usual_interval_m(interval_m: float) -> float:
    usual_m = min(_USUAL_INTERVALS_M, key=lambda one: abs(np.log(one / interval_m)))
    return usual_m if abs(usual_m / interval_m - 1) < _HARMLESS_STRETCH else float(f"{interval_m:.3g}")


def _rounded_ratio(ratio: float) -> float:
    simple = (top / bottom for top in (1, 2, 4, 5, 8, 10) for bottom in (1, 2, 4, 5, 8, 10))
    return next((one for one in simple if abs(one / ratio - 1) < _HARMLESS_STRETCH), ratio)


def _other_unit(line: Line, stretch: float) -> Remedy | None:
    """If the true lengths are the stated ones in feet, or the reverse, or some power of ten times them."""
    file, layout, tens = line.file, line.survey.layout, 10.0 ** round(np.log10(stretch))
    if abs(stretch / FOOT_M - 1) < _SAME and layout is not None:
        near_m, interval_m = round(FOOT_M * layout.near_offset_m, 1), float(f"{FOOT_M * layout.group_interval_m:.3g}")
        remedy = _with_layout(
            line, "the layout seems to be in feet, and", near_offset_m=near_m, group_interval_m=interval_m
        )
        return replace(remedy, text=f"{remedy.text}. Check shot_interval_m as well")
    if layout is not None:
        return None
    if abs(stretch / FOOT_M - 1) < _SAME and not file.layout.in_feet:
        return _with_reading(line, "the headers' lengths seem to be in feet, and", length_unit="feet")
    if abs(stretch * FOOT_M - 1) < _SAME and file.layout.in_feet:
        return _with_reading(line, "the headers' lengths seem to be in metres, not feet, and", length_unit="metres")
    if tens != 1 and abs(stretch / tens - 1) < _SAME and line.geometry.origin == "coordinates":
        return _with_reading(line, "the coordinates seem wrongly scaled, and", coordinate_scalar=scalar_for(file, tens))
    return None
