"""Results in a few lines of plain text."""

import numpy as np

from seabedava.arrays import Array
from seabedava.picking.messages import about_depth
from seabedava.pipeline import LineResult
from seabedava.qc.flags import EQUIPMENT_FLAGS, REJECTING_ROW_FLAGS, ROW_FLAG_MEANINGS, RowFlag, TraceFlag, has, spoken
from seabedava.seabed.profile import Profile

_MOST_NAMED = 8
_UNSOLVED = REJECTING_ROW_FLAGS | RowFlag.NOT_CONVERGED


def profile_summary(profile: Profile) -> list[str]:
    quality = profile.quality
    counts = ", ".join(f"{(quality == name).sum()} {name}" for name in ("good", "suspect", "rejected"))
    lines = [f"Rows: {counts}"]
    kind = "good" if (quality == "good").any() else "suspect"
    if (rows := quality == kind).any():
        for index, name, unit in ((0, "Vp", "m/s"), (2, "Density", "kg/m³")):
            value, low, high = (values[rows, index] for values in (profile.value, profile.low95, profile.high95))
            if rows.sum() == 1:
                lines.append(f"{name}: {value[0]:.0f} {unit}, 95 % interval {low[0]:.0f} to {high[0]:.0f} ({kind})")
            else:
                spread = f"{value.min():.0f} to {value.max():.0f} {unit}"
                lines.append(f"{name}: {spread} in the {kind} rows, typically ±{np.median(high - low) / 2:.0f} (95 %)")
        bound = np.median(profile.high95[rows, 1])
        lines.append(
            f"Vs: resolved in {profile.vs_resolved[rows].sum()} of those rows; typical upper bound {bound:.0f} m/s"
        )
    if flags := [f"{spoken(flag)} ({count})" for flag in RowFlag if (count := has(profile.flags, flag).sum())]:
        lines.append(f"Rows flagged: {', '.join(flags)}")
    return lines


def row_doubts(cdps: Array, profile: Profile, kinds: RowFlag = _UNSOLVED) -> list[str]:
    """For each of these flags that is raised, where, and what it means."""
    flagged = {flag: cdps[has(profile.flags, flag)] for flag in kinds}
    return [f"cdp {_listed(found)}: {ROW_FLAG_MEANINGS[flag]}" for flag, found in flagged.items() if found.size]


def _listed(numbers: Array) -> str:
    more = f" and {numbers.size - _MOST_NAMED} more" if numbers.size > _MOST_NAMED else ""
    return ", ".join(map(str, numbers[:_MOST_NAMED])) + more


def line_summary(result: LineResult) -> list[str]:
    calibration, depth_m, status = result.calibration, result.water_depth_m, result.status
    counts = ", ".join(f"{(status == name).sum()} {name}" for name in ("used", "outside", "rejected"))
    lines = [f"Traces: {counts}", *_faulty(result)]
    if np.isfinite(depth_m).any():
        depth = about_depth(depth_m, result.depth_errors_m, calibration.depth_checks, result.is_repicked)
        lines.append(f"Water depth: {depth}")
    scale = f"from the {calibration.scale_origin}, ±{196 * calibration.scale_sd:.0f} % (95 %)"
    lines.append(f"Amplitude scale: {scale if calibration.has_scale else 'none'}")
    return lines + profile_summary(result.profile)


def _faulty(result: LineResult) -> list[str]:
    """Channels and shots that mostly share a fault."""
    geometry, lines = result.geometry, []
    for name, numbers, flags in (
        ("Channel", geometry.channel, EQUIPMENT_FLAGS & ~TraceFlag.MISFIRE | TraceFlag.REVERSED),
        ("Shot", geometry.shot, TraceFlag.MISFIRE),
    ):
        distinct, index = np.unique(numbers, return_inverse=True)
        for flag in flags:
            found = distinct[np.bincount(index, has(result.picks.flags, flag)) > 0.5 * np.bincount(index)]
            if found.size:
                lines.append(f"{name}{'s' * (found.size > 1)} {_listed(found)}: {spoken(flag)}")
    return lines
