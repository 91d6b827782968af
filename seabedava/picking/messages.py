"""What the user is told when no seabed is found, or when the checks of one disagree."""

from collections.abc import Sequence

import numpy as np

from seabedava.arrays import Array
from seabedava.picking.arrival_model import ArrivalModel
from seabedava.picking.confirmation import Confirmation, Doubt
from seabedava.picking.depth import LoggedCheck
from seabedava.picking.stacker import DIRECT_WAVE_PERIODS
from seabedava.picking.tracking import Track
from seabedava.processing.band import Band
from seabedava.qc.depth_checks import SDS_IN_95
from seabedava.survey.line import Line
from seabedava.survey.logged_depth import DepthLog

MAY_BE_A_BED = (
    "The picks may lie on a bed under the seabed, because the direct wave seems to hide an earlier reflection. The "
    "depth's interval therefore extends to the sea surface, and no CDP is good. Check the depth against the echo "
    "sounder. If it is right, give that depth in the trace headers or the navigation, or draw a guide along the seabed."
)

_SHIFTED_PERIODS = 1.5  # more than a slow wavelet explains
_NOTABLE_PERIODS = 0.4
_UNIT_NAMES = {0.3048: "feet", 0.1: "tenths of a metre", 0.01: "centimetres", 10.0: "tens of metres"}
_CHECK = "If they are marine records, check the offsets and the order of the channels."
_LOG = " A water depth in the trace headers or the navigation can confirm a doubtful seabed."


def no_onset(line: Line, band: Band | None) -> str:
    start_ms = 1000 * line.first_sample_s.min()
    end_ms = start_ms + 1000 * line.sample_count * line.sample_interval_s
    return (
        f"no seabed reflection was found between {start_ms:.0f} and {end_ms:.0f} ms, so no water depth is given. "
        f"{_shallow(line, band.period_s) if band else ''}These may be land records, or they may end before the "
        f"seabed. {_CHECK}"
    )


def why_unconfirmed(line: Line, model: ArrivalModel, track: Track, confirmation: Confirmation) -> str:
    stated_m_s, near = line.survey.water.velocity_m_s, line.geometry.channel_index == 0
    velocity = f"has the moveout of {stated_m_s * np.exp(confirmation.moveout_velocity[0]):.0f} m/s"
    seen = {
        Doubt.NOT_FOLLOWED: "cannot be followed from trace to trace",
        Doubt.STRAIGHT: "lies on a straight line, as a head wave does, and not on the curve of a reflection",
        Doubt.BURIED: "may be a reflection from below the seabed, as earlier arrivals may hide the seabed itself",
        Doubt.WRONG_VELOCITY: f"{velocity}, and not the water's {stated_m_s:g} m/s",
        Doubt.UNCONFIRMED: "is not confirmed as the seabed by its moveout, a multiple or the direct wave",
        None: "",
    }[confirmation.doubt]
    return (
        f"no seabed reflection was found, so no water depth is given. The first clear arrival, at about "
        f"{1000 * np.median(track.break_s[near]):.0f} ms on the nearest channel, {seen}. "
        f"{_shallow(line, model.frame.period_s) * confirmation.is_shallow}These may also be land records. {_CHECK}"
        f"{_LOG * (confirmation.doubt is not Doubt.NOT_FOLLOWED)}"
    )


def _shallow(line: Line, period_s: float) -> str:
    """The depth at which the reflection comes clear of the direct wave on the nearest channels."""
    geometry = line.geometry
    offset_m = float(np.median(geometry.offset_m[geometry.channel_index == min(2, geometry.channel_count - 1)]))
    behind_m = DIRECT_WAVE_PERIODS * period_s * line.survey.water.velocity_m_s
    depth_m = 0.5 * np.sqrt(behind_m * (behind_m + 2 * offset_m)) + line.survey.streamer.depth_m
    return (
        "The water may be too shallow for this source and these offsets: in less than about "
        f"{float(f'{depth_m:.2g}'):g} m, the direct wave and head waves hide the reflection. "
    )


def about_seabed(line: Line, model: ArrivalModel, confirmation: Confirmation, logged: LoggedCheck | None) -> list[str]:
    warnings, period_s = [], model.frame.period_s
    if abs(confirmation.shift_s) > _SHIFTED_PERIODS * period_s:
        warnings.append(
            f"The arrivals come about {1000 * confirmation.shift_s:+.3g} ms from where the offsets put them. That was "
            "corrected as a shift of the whole record, and is left out of the picks' times. If the recording delay is "
            "right, check the near offset."
        )
    elif confirmation.disagreement_s > _NOTABLE_PERIODS * period_s:
        warnings.append(
            f"The checks of the water depth disagree by {1000 * confirmation.disagreement_s:.2g} ms on the time of the "
            "shot, and its interval covers that. Check the near offset and the recording delay."
        )
    if confirmation.is_velocity_replaced:
        found_m_s = model.spread.water_velocity_m_s
        warnings.append(
            f"The seabed's moveout gives a water velocity of {found_m_s:.0f} ± "
            f"{2 * found_m_s * confirmation.moveout_velocity[1]:.0f} m/s, not {line.survey.water.velocity_m_s:g}, and "
            "that was used. Check the velocity and the group interval in the survey file."
        )
    return warnings + (_about_logged(logged) if logged else [])


def _about_logged(check: LoggedCheck) -> list[str]:
    if check.agrees:
        unit = _UNIT_NAMES.get(check.unit_m)
        return [f"The water depth in the {check.origin} seems to be in {unit}, and then fits the picks."] * bool(unit)
    ignore = (
        'set water_depth = "none" under [segy.fields] in the survey file'
        if check.origin is DepthLog.HEADERS
        else "take the depths out of the navigation"
    )
    return [
        f"The water depth is {check.picked_m:.1f} m by the picks, and {check.logged_m:.1f} m in the {check.origin}. "
        f"The interval covers both. Check the picks; if they are right, {ignore}."
    ]


def about_depth(depth_m: Array, errors_m: Array, checks: Sequence[str], is_repicked: bool = False) -> str:
    """For a line's CDPs, such as "95.2 to 99.1 m, ±1.1 m (95 %), confirmed by the moveout and the multiple"."""
    known = np.isfinite(depth_m)
    low, high = f"{depth_m[known].min():.1f}", f"{depth_m[known].max():.1f}"
    half_m = SDS_IN_95 * np.median(np.linalg.norm(errors_m[known], axis=1))
    parts = [
        f"{low} m" if low == high else f"{low} to {high} m",
        f"{'typically ' * (low != high)}±{half_m:.1f} m (95 %)",
    ]
    return ", ".join([*parts, confirmed_by(checks, is_repicked)] if checks else parts)


def confirmed_by(checks: Sequence[str], is_repicked: bool = False) -> str:
    """Such as "confirmed by the moveout and the multiple". Empty without checks, which older projects did not keep."""
    named = [f"the {check}" for check in checks]
    but = ", except where the picks were edited" * is_repicked
    return f"confirmed by {', '.join(named[:-1])}{' and ' * (len(named) > 1)}{named[-1]}{but}" if named else ""
