"""A forecast in plain sentences, for the panel and the command line alike."""

import numpy as np

from seabedava.picking.tracking import NEAR_ANGLE_RAD
from seabedava.planner.forecast import DENSITY, VP, VS, Forecast
from seabedava.planner.lengths import Lengths
from seabedava.planner.plan import Plan
from seabedava.planner.remedies import Remedy
from seabedava.qc.flags import ROW_FLAG_MEANINGS, RowFlag

SOURCE_NAMES = {
    "noise": "noise",
    "interference": "other arrivals",
    "scale": "amplitude scale",
    "gains": "channel and shot gains",
    "tow_depths": "tow depths",
    "slope": "seabed slope",
    "water_velocity": "water velocity",
    "attenuation": "seabed attenuation",
    "model": "uniform-seabed model",
}
CAVEAT = (
    "This holds for a uniform seabed and a line without faults. Leave a margin: a deep reflection on the multiple "
    "can make intervals several times wider."
)

_WEAK_RPP = 0.2  # its multiple is then under a fifth of it, like the reflections from below that cross it
_CHECKED_TO_DEG = 60.0


def assumed(plan: Plan) -> list[str]:
    return [
        f"Seabed of Vp {plan.vp_m_s:g} m/s, Vs {plan.vs_m_s:g} m/s and {plan.density_kg_m3:g} kg/m³, under "
        f"{plan.water_depth_m:g} m of water",
        f"Source of {plan.frequency_hz:g} Hz, signal to noise {plan.signal_to_noise:g}; near offset "
        f"{plan.near_offset_m:g} m, groups every {plan.group_interval_m:g} m, shots every {plan.shot_interval_m:g} m",
    ]


def precision(forecast: Forecast) -> str:
    percent = forecast.half_width_percent
    return f"Vp ±{percent[VP]:.1f} %, density ±{percent[DENSITY]:.1f} %"


def streamer(forecast: Forecast) -> str:
    count = forecast.plan.channels
    return f"{forecast.length_m:.5g} m ({count} channel{'s' * (count != 1)})"


def outcome(forecast: Forecast) -> str:
    start = "A streamer of {} reaches {:.0f}° to {:.0f}°".format(streamer(forecast), *forecast.reached_deg)
    if forecast.row is None:
        return f"{start}, and would give no properties."
    used_deg = forecast.used_deg[-1]
    used = f", of which up to {used_deg:.0f}° is used" if round(used_deg) < round(forecast.reached_deg[1]) else ""
    return f"{start}{used}. Expect {precision(forecast)}."


def about_vs(forecast: Forecast) -> str:
    if (row := forecast.row) is None:
        return ""
    if row.vs_resolved[0]:
        return f"Vs would be resolved, to {np.floor(row.low95[0, VS]):.0f}–{np.ceil(row.high95[0, VS]):.0f} m/s."
    return f"Vs would be only an upper bound, of about {10 * np.ceil(row.high95[0, VS] / 10):.0f} m/s."


def limits(forecast: Forecast) -> str:
    if forecast.row is None:
        return ""
    vp, density = (
        next(f"{SOURCE_NAMES[source]} ({100 * share:.0f} %)" for source, share in forecast.error_shares(index).items())
        for index in (VP, DENSITY)
    )
    return f"The main error of Vp is from {vp}, and of density from {density}."


def verdict(lengths: Lengths) -> str:
    plan, needed = lengths.planned.plan, lengths.needed
    wanted = f"Vp ±{plan.wanted_vp_percent:g} % and density ±{plan.wanted_density_percent:g} %"
    if needed is None:
        if lengths.best.row is None:
            return f"No streamer length gives {wanted}."
        return (
            f"No streamer length gives {wanted}. Beyond {streamer(lengths.full)} it adds no usable angle, and the best "
            f"up to {lengths.tried[-1].length_m:.5g} m is {precision(lengths.best)}."
        )
    if not lengths.planned.is_enough:
        return f"For {wanted}, the streamer needs {streamer(needed)}."
    spare = "with nothing to spare" if needed.plan.channels == plan.channels else f"and {streamer(needed)} would do"
    return f"That is enough for {wanted}, {spare}."


def remedy_lines(remedies: tuple[Remedy, ...]) -> list[str]:
    return [
        f"{one.change[0].upper()}{one.change[1:]}: {precision(one.forecast)} with {streamer(one.forecast)}"
        + ", which is enough" * one.forecast.is_enough
        + f" (less sure beyond {_CHECKED_TO_DEG:g}°)" * _is_very_wide(one.forecast)
        for one in remedies
    ] or ["None of the usual changes helps by as much as 5 %."]


def warnings(forecast: Forecast) -> list[str]:
    flags = forecast.flags
    found = [*_about_angles(forecast), *_about_scale(forecast)]
    others = (RowFlag.NO_SOLUTION, RowFlag.NEGATIVE_POLARITY, RowFlag.AT_BOUND, RowFlag.WIDE_INTERVAL)
    return found + [ROW_FLAG_MEANINGS[flag] for flag in others if flag in flags]


def _is_very_wide(forecast: Forecast) -> bool:
    return forecast.row is not None and bool(forecast.used_deg[-1] > _CHECKED_TO_DEG + 0.5)


def _about_angles(forecast: Forecast) -> list[str]:
    plan, flags, found = forecast.plan, forecast.flags, []
    near_deg, near_limit_deg = forecast.reached_deg[0], np.degrees(NEAR_ANGLE_RAD)
    if near_deg > near_limit_deg:
        found.append(
            f"The near offset leaves no near angles: the first channel is at {near_deg:.0f}°. Bring it well within "
            f"{2 * plan.water_depth_m * np.tan(NEAR_ANGLE_RAD):.3g} m of the source."
        )
    elif RowFlag.NARROW_ANGLES in flags:
        found.append(ROW_FLAG_MEANINGS[RowFlag.NARROW_ANGLES])
    if flags & (RowFlag.NO_DATA | RowFlag.LOW_FOLD):
        effect = "too few for three properties" if RowFlag.NO_DATA in flags else "so every row would be suspect"
        found.append(
            f"Too few channels fall in the range: {forecast.channels_used} usable up to {plan.max_angle_deg:g}°, "
            f"{effect}. Eight are needed: use more or closer groups, or closer shots."
        )
    if forecast.overlap_deg is not None:
        found.append(
            f"From {forecast.overlap_deg:.0f}° the direct wave overlaps the reflection, and channels are lost. A "
            "source of higher frequency would part them."
        )
    if _is_very_wide(forecast):
        found.append(f"Beyond {_CHECKED_TO_DEG:g}° deeper arrivals cross the seabed's, so the forecast is less sure.")
    return found


def _about_scale(forecast: Forecast) -> list[str]:
    remedy = "Plan for a calibrated signature or a core on the line."
    if RowFlag.UNCALIBRATED in forecast.flags:
        return [f"The multiple would be too weak to give the amplitudes a scale. {remedy}"]
    if forecast.scale_origin == "multiple" and abs(forecast.rpp[0]) < _WEAK_RPP:
        return [
            "The scale rests on a weak multiple. If a deeper reflection hides it, the line gives no properties at "
            f"all. {remedy}"
        ]
    return []
