"""The panel's numbers and verdicts in plain words."""

import math

import numpy as np

from seabedava.bin_fit import SDS_95, BinFit, BinTraces
from seabedava.inversion.covariance import ERROR_SOURCES
from seabedava.picking.messages import confirmed_by
from seabedava.pipeline import LineResult
from seabedava.qc.flags import ROW_FLAG_MEANINGS, TRACE_FLAG_MEANINGS, RowFlag, TraceFlag

VP, VS, DENSITY, IMPEDANCE = range(4)
NAMES = ("Vp", "Vs", "Density", "Impedance")
LABELS = ("Vp (m/s)", "Vs (m/s)", "Density (kg/m³)", "Impedance (10⁶ kg/m²s)")

QUALITIES = {
    "good": "● Good: fit to hand over",
    "suspect": "▲ Suspect: use the numbers with care",
    "rejected": "✕ Rejected: no properties here",
}
STATUSES = {
    "used": "in the fit",
    "outside": "outside the angle range",
    "apart": "not pooled: its bin has another seabed",
    "rejected": "left out",
}
METHODS = {
    "gauss-newton": ("Gauss-Newton", "The quickest, and the one to hand over."),
    "levenberg-marquardt": ("Levenberg-Marquardt", "The same answer by more cautious steps."),
    "steepest-descent": ("Steepest descent", "The same answer, slowly; it may stop short with narrow angles."),
    "two-step": ("Two-step", "A straight line at near angles, then a search over Vs/Vp. Biased, and noisier."),
    "two-step-refined": ("Two-step, refined", "Gauss-Newton from the two-step's answer, with no random start."),
}
# For each source of error, its name and what would narrow it.
SOURCES = {
    "noise": ("Noise", "Pool more bins, or filter the noise in the flow."),
    "interference": ("Other arrivals", "Leave out disturbed traces; a shorter pulse would part the arrivals."),
    "scale": ("Amplitude scale", "A core at one place, or a better calibrated signature, would narrow it."),
    "gains": ("Channel and shot gains", "Reject uneven channels and shots, then renew the calibration."),
    "tow_depths": ("Tow depths", "Measured source and streamer depths, with their errors, would narrow it."),
    "slope": ("Seabed slope", "Mend stray picks nearby; a line along the contours would suffer less."),
    "water_velocity": ("Water velocity", "A sound-speed cast, stated with its error, would narrow it."),
    "attenuation": ("Seabed attenuation", "If the sediment's P loss is known, set it under Settings."),
    "model": ("Uniform-seabed model", "This allows for what the model leaves out; no setting narrows it."),
}


def angles(fit: BinFit) -> str:
    return f"{fit.settings.min_angle_deg:g}–{fit.settings.max_angle_deg:g}°"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def value_and_interval(fit: BinFit, index: int) -> tuple[str, str]:
    """Ends are rounded outwards. An unresolved Vs has only its upper one."""
    if not fit.is_solved:
        return "–", ""
    unit, decimals = (1e6, 2) if index == IMPEDANCE else (1, 0)
    row, steps = fit.row, 10**decimals
    low, high = math.floor(row.low95[index] / unit * steps) / steps, math.ceil(row.high95[index] / unit * steps) / steps
    if index == VS and not row.vs_resolved:
        return f"< {high:.0f}", "not resolved"
    return f"{row.value[index] / unit:.{decimals}f}", f"{low:.{decimals}f}–{high:.{decimals}f}"


def reasons(fit: BinFit) -> list[str]:
    lines = [ROW_FLAG_MEANINGS[flag] for flag in RowFlag(int(fit.row.flags))]
    if not lines:
        lines.append("A uniform seabed explains the curve, and the angles fix Vp and density.")
    if fit.is_solved and fit.distrusts_wide_angles:
        lines.insert(0, "The modelled pulse misses the wide angles, so the fit all but ignores them.")
    if fit.is_solved and not fit.row.vs_resolved:
        lines.append("Vs is not resolved: only its upper bound is given.")
    return lines


def trace_facts(traces: BinTraces, at: int, has_scale: bool) -> str:
    if np.isnan(traces.rpp[at]):
        return f"no pick, {STATUSES['rejected']}"
    size = f"{'Rpp' if has_scale else 'amplitude'} {traces.rpp[at]:.3f} ± {traces.error95[at]:.3f}"
    return f"{traces.angle_deg[at]:.1f}°, {size}, {STATUSES[traces.status[at]]}"


def trace_reasons(traces: BinTraces, at: int) -> str:
    return " ".join(TRACE_FLAG_MEANINGS[flag] for flag in TraceFlag(int(traces.flags[at])))


def budget(fit: BinFit) -> list[str]:
    lines = []
    for name, shares in zip(NAMES, fit.row.variance_shares, strict=False):
        source, remedy = SOURCES[ERROR_SOURCES[shares.argmax()]]
        lines.append(f"• {name}: {source.lower()}, {100 * shares.max():.0f} %. {remedy}")
    if RowFlag.NARROW_ANGLES in RowFlag(int(fit.row.flags)):
        lines.append("• Angles from under 30° to over 40° would help most.")
    return lines


def damping(fit: BinFit) -> str:
    chosen, needed = fit.settings.damping, fit.iterations_needed
    origin = "the corner" if chosen is None else f"set for all bins; the corner is at {fit.corner_damping:.3g}"
    pace = "stops short of the answer" if needed is None else f"gets there in {counted(needed, 'iteration')}"
    return f"λ = {fit.fits.estimates.damping[0]:.3g} ({origin}). The damped run {pace}."


def convergence(fit: BinFit) -> str:
    method, needed = fit.settings.method, fit.iterations_needed
    if method == "gauss-newton":
        return damping(fit)
    if method == "two-step":
        return "The plain two-step does not iterate."
    pace = (
        "stops short of the best fit" if needed is None else f"reaches the best fit in {counted(needed, 'iteration')}"
    )
    return f"{METHODS[method][0]} {pace}."


def calibration(result: LineResult) -> list[str]:
    used, survey = result.calibration, result.record.survey
    depths_m, errors_m = used.tow_depths_m, SDS_95 * used.tow_sd_m
    shallowest, deepest = f"{depths_m[1:].min():.2f}", f"{depths_m[1:].max():.2f}"
    streamer = shallowest if shallowest == deepest else f"{shallowest} to {deepest}"
    origin = "the signature file" if used.pulse_angle_deg is None else f"the seabed at {used.pulse_angle_deg:.0f}°"
    scale = f"from the {used.scale_origin}, ± {100 * SDS_95 * used.scale_sd:.0f} %"
    water = f"{used.sounding.spread.water_velocity_m_s:.0f} ± {SDS_95 * used.velocity_sd_m_s:.0f} m/s"
    doubts = {
        "The wavelet may hold a thin layer's echo.": used.pulse_is_doubtful,
        "The modelled pulse misses the shape of the wide angles.": used.misses_wide_angles,
    }
    return [
        f"Wavelet: from {origin}",
        f"Amplitude scale: {scale if used.has_scale else 'none, so amplitudes are relative'}",
        f"Source depth: {depths_m[0]:.2f} ± {errors_m[0]:.2f} m (stated {survey.source.depth_m:g})",
        f"Streamer depth: {streamer} m, ± {errors_m[1:].max():.2f} at most (stated {survey.streamer.depth_m:g})",
        f"Water velocity: {water} (stated {survey.water.velocity_m_s:g})",
        *([f"Water depth: {confirmed_by(used.depth_checks, result.is_repicked)}"] if used.depth_checks else []),
        *(doubt for doubt, holds in doubts.items() if holds),
    ]
