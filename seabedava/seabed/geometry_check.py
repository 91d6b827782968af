"""What to tell the user when the arrivals contradict the geometry: the key and the value that would fit."""

from dataclasses import dataclass

import numpy as np

from seabedava.formats.kinds import FOOT_M, MOVEOUT_REMOVED, lies_flat, scalar_for, seems_in_feet
from seabedava.seabed.band import Band
from seabedava.seabed.events import FEWEST_TRACES
from seabedava.seabed.kinematics import Finding, examine
from seabedava.seabed.search import read_finite
from seabedava.seabed.spread_fit import USUAL_LATENESS_PERIODS, Setting, SpreadFit, Suspect
from seabedava.survey.line import Line

_HARMLESS_ANGLE_ERROR = 0.01
_HARMLESS_STRETCH = 0.03  # no more than an error in the water velocity, and mended as one
_GROSS_ANGLE_ERROR = 0.12
# The shifts that the calibration takes out by itself, with the direct wave and without.
_MENDED_SHIFT_PERIODS = {True: 3.5, False: 0.75}
_SAME = 0.06  # between a fitted ratio and that of two units
_USUAL_INTERVALS_M = (*(50 / 2**power for power in range(7)), 0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, 3, 4, 5, 10, 15, 20, 30)
_CONTRADICTION = "The arrivals contradict the geometry"


@dataclass(frozen=True)
class Objection:
    message: str
    is_fatal: bool  # otherwise the line can be measured, but no row is good


def check_geometry(line: Line, band: Band | None) -> Objection | None:
    finding = examine(line, band) if band else Finding()
    if finding.is_as_stated:
        return None
    if finding.is_flat or lies_flat(line.file):
        return Objection(MOVEOUT_REMOVED, True)
    if not finding.fits or finding.setting is None:
        remedy = _by_strongest_arrival(line)
        return Objection(f"{_CONTRADICTION}: {remedy}.", True) if remedy else None
    setting, best = finding.setting, finding.fits[0]
    if finding.is_mirrored:
        return Objection(f"{_CONTRADICTION}: {_reversed(line, best, setting)}.", True)
    for fit in finding.fits:
        if fit.suspect in (Suspect.SCALE, Suspect.BOTH) and (remedy := _other_unit(line, fit.stretch)):
            return Objection(f"{_CONTRADICTION}: {remedy}.", True)
    if not any(_matters(fit, setting, finding.has_direct_wave) for fit in finding.fits):
        return None
    first, *others = (_remedy(line, fit, setting) for fit in finding.fits[:2])
    message = f"{_CONTRADICTION}: {first}." + "".join(f" Or else {other}." for other in others)
    is_fatal = best.angle_error > _GROSS_ANGLE_ERROR or abs(_shift_m(best, setting)) > 5 * setting.wavelength_m
    return Objection(f"{message} Check that against the observer's log.", is_fatal)


def _by_strongest_arrival(line: Line) -> str | None:
    """With wide angles alone no hyperbola stands out, but the energy still runs outwards from the shot."""
    geometry = line.geometry
    if geometry.origin != "layout":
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
    return f"the channels seem reversed: near_channel = {geometry.channel[rows[-1]]} under [layout] would fit"


def _matters(fit: SpreadFit, setting: Setting, has_direct_wave: bool) -> bool:
    if fit.suspect is Suspect.SHIFT:
        return abs(_shift_m(fit, setting)) > _MENDED_SHIFT_PERIODS[has_direct_wave] * setting.wavelength_m
    if fit.suspect in (Suspect.INTERVAL, Suspect.SCALE):
        return abs(fit.stretch - 1) > _HARMLESS_STRETCH
    return fit.angle_error > _HARMLESS_ANGLE_ERROR


def _shift_m(fit: SpreadFit, setting: Setting) -> float:
    return fit.late_m - USUAL_LATENESS_PERIODS * setting.wavelength_m


def _remedy(line: Line, fit: SpreadFit, setting: Setting) -> str:
    if fit.suspect is Suspect.SHIFT:
        late_ms = 1000 * _shift_m(fit, setting) / setting.velocity_m_s
        seen = f"the whole record seems {abs(late_ms):.3g} ms {'late' if late_ms > 0 else 'early'}"
        if np.ptp(line.first_sample_s):
            return f"{seen}, and the recording delays in the trace headers need mending by that much"
        return f"{seen}, and first_sample_ms = {1000 * line.first_sample_s[0] - late_ms:.1f} under [segy] would fit"
    layout = _layout(line, fit, setting, mirrored=False)
    if fit.suspect is Suspect.SCALE:
        interval_us = 1e6 * line.sample_interval_s / _rounded_ratio(fit.stretch)
        if abs(np.log(fit.stretch)) < np.log(1.15):  # no recorder has two intervals so close
            return f"all offsets seem too {'short' if fit.stretch > 1 else 'long'}, and {layout}"
        return (
            f"either the sample interval is wrong, and sample_interval_us = {interval_us:.4g} under [segy] would fit, "
            f"or all offsets are, and {layout}"
        )
    wrong = {Suspect.NEAR_OFFSET: "the near offset seems", Suspect.INTERVAL: "the group interval seems"}
    return f"{wrong.get(fit.suspect, 'the near offset and the group interval seem')} wrong, and {layout}"


def _reversed(line: Line, fit: SpreadFit, setting: Setting) -> str:
    return f"the channels seem reversed: {_layout(line, fit, setting, mirrored=True)}"


def _layout(line: Line, fit: SpreadFit, setting: Setting, mirrored: bool, stretch: float | None = None) -> str:
    """The keys that must change, or all three if the survey file has no layout yet."""
    geometry, stated, values = line.geometry, line.survey.layout, {}
    if mirrored or stated is None:
        end = geometry.channel_count - 1 if mirrored else 0
        values["near_channel"] = f"{geometry.channel[geometry.channel_index == end][0]}"
    interval_m = 2 * geometry.bins.spacing_m
    fitted_m = interval_m * stretch if stretch else _usual_interval_m(interval_m * fit.stretch)
    if fit.suspect in (Suspect.NEAR_OFFSET, Suspect.SCALE, Suspect.BOTH) or stated is None:
        # The layout's near channel may be one that the file lacks.
        lacking = (setting.near_offset_m - stated.near_offset_m) / interval_m if stated and not mirrored else 0
        values["near_offset_m"] = f"{max(fit.near_offset_m - lacking * fitted_m, 0):.1f}"
    if fit.stretch != 1 or stated is None:
        values["group_interval_m"] = f"{fitted_m if fit.stretch != 1 else interval_m:.5g}"
    keys = ", ".join(f"{key} = {value}" for key, value in values.items())
    return f"{keys} {'under [layout]' if stated else 'in a [layout] table, in place of the headers,'} would fit"


def _usual_interval_m(interval_m: float) -> float:
    usual_m = min(_USUAL_INTERVALS_M, key=lambda one: abs(np.log(one / interval_m)))
    return usual_m if abs(usual_m / interval_m - 1) < _HARMLESS_STRETCH else float(f"{interval_m:.3g}")


def _rounded_ratio(ratio: float) -> float:
    simple = (top / bottom for top in (1, 2, 4, 5, 8, 10) for bottom in (1, 2, 4, 5, 8, 10))
    return next((one for one in simple if abs(one / ratio - 1) < _HARMLESS_STRETCH), ratio)


def _other_unit(line: Line, stretch: float) -> str | None:
    """If the true lengths are the stated ones in feet, or the reverse, or some power of ten times them."""
    file, layout, tens = line.file, line.survey.layout, 10.0 ** round(np.log10(stretch))
    if abs(stretch / FOOT_M - 1) < _SAME and layout is not None:
        return (
            f"the layout seems to be in feet, and near_offset_m = {FOOT_M * layout.near_offset_m:.1f}, "
            f"group_interval_m = {FOOT_M * layout.group_interval_m:.3g} under [layout] would fit. Check "
            "shot_interval_m as well"
        )
    if layout is not None:
        return None
    if abs(stretch / FOOT_M - 1) < _SAME and not file.layout.in_feet:
        return 'the headers\' lengths seem to be in feet, and length_unit = "feet" under [segy] would fit'
    if abs(stretch * FOOT_M - 1) < _SAME and file.layout.in_feet:
        return 'the headers\' lengths seem to be in metres, not feet, and length_unit = "metres" under [segy] would fit'
    if tens != 1 and abs(stretch / tens - 1) < _SAME and line.geometry.origin == "coordinates":
        scalar = scalar_for(file, tens)
        return f"the coordinates seem wrongly scaled, and coordinate_scalar = {scalar} under [segy] would fit"
    return None
