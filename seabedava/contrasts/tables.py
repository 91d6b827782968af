"""The table of curves that comes in, and the table of contrasts that goes out."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from seabedava.arrays import Array
from seabedava.contrasts.curves import InterfaceCurves, from_points
from seabedava.contrasts.horizon_flags import CAUTIONS, HORIZON_FLAG_MEANINGS
from seabedava.contrasts.rays import incidence_deg
from seabedava.contrasts.results import MEANINGS, TERM_TITLES, TERMS, Contrasts, Flag
from seabedava.contrasts.settings import ContrastSettings, UpperLayer
from seabedava.errors import InputError
from seabedava.formats.curve_checks import check_units, checked_cdps, fault_sentences, point_faults, refuse_faults
from seabedava.formats.described_table import Legend, export_table
from seabedava.formats.output import checksum
from seabedava.formats.tables import read_table
from seabedava.qc.flags import names

_DECIMALS = 7
_WAVES = (("angle_deg", "rpp", 2.0), ("ps_angle_deg", "rps", 10.0))  # the largest size: slow S waves can pass 1
_OPTIONAL = ("angle_deg", "rpp_sd", "ps_angle_deg", "rps", "rps_sd", "offset_m", "flags")

LEGEND = Legend(
    {
        "cdp": "As in the curves.",
        **{
            f"{term}_contrast{end}": text
            for term, name in zip(TERMS, TERM_TITLES, strict=True)
            for end, text in (
                ("", f"{name}: lower layer minus upper, over their mean. Empty if the method does not give it."),
                ("_lo95", "Lower end of its 95 % interval."),
                ("_hi95", "Upper end of its 95 % interval."),
            )
        },
        "pp_points": "PP amplitudes used.",
        "ps_points": "PS amplitudes used.",
        "max_angle_deg": "Largest angle of incidence used.",
        "pp_noise": "Standard deviation of Rpp, as stated or from its scatter about the fit.",
        "ps_noise": "The same for Rps.",
        "misfit": "RMS residual in standard deviations. It is near 1 by construction where the noise is estimated.",
        "condition_number": "Largest singular value of the weighted Jacobian or kernel, over the smallest.",
        "postcritical": "How amplitudes past the critical angle were read: as the real part or as the magnitude.",
        "quality": "good: no doubt was found. suspect: numbers given, read the flags. rejected: no contrasts.",
        "flags": "Reasons for doubt, joined by semicolons.",
    },
    MEANINGS,
    lambda name: _DECIMALS if "contrast" in name or "noise" in name else 2,
)


@dataclass(frozen=True)
class CurveTable:
    """As it was read. Its angles may yet have to be traced."""

    path: Path
    sha256: str
    columns: dict[str, Array]


def read_curve_table(path: Path) -> CurveTable:
    columns = read_table(path, ("cdp", "rpp"), _OPTIONAL, text=("flags",))
    return CurveTable(path, checksum(path), columns | {"cdp": checked_cdps(path, columns["cdp"])})


def curves_of(table: CurveTable, upper: UpperLayer, settings: ContrastSettings) -> tuple[InterfaceCurves, list[str]]:
    """And a warning for each kind of row that was left out. Raises `InputError` if a whole column is of no use."""
    table, warnings = _without_flagged(table)
    path, columns = table.path, _with_angles(table, upper, settings.depth_m)
    cdp, has_ps = columns["cdp"], np.isfinite(columns["rps"])
    lacks_angle = has_ps & np.isnan(columns["ps_angle_deg"])
    columns["rps"] = np.where(lacks_angle, np.nan, columns["rps"])
    if settings.uses_ps and has_ps.any() and (lacks_angle == has_ps).all():
        raise InputError(
            f"{path}: the PS amplitudes in rps have no angles. Add ps_angle_deg, the P wave's angle of incidence on "
            "the converted ray; or give offset_m and a depth (--depth); or use PP alone (--pp-only)."
        )
    flags, points = int(Flag.PS_WITHOUT_ANGLES) * (lacks_angle & settings.uses_ps), []
    for is_ps, (angle, amplitude, largest) in enumerate(_WAVES):
        values, sd = columns[amplitude], columns.get(f"{amplitude}_sd", np.full(len(cdp), np.nan))
        faults = point_faults(columns, angle, amplitude)
        faults[f"{amplitude} must be a reflection coefficient"] = values, np.abs(values) > largest
        broken = np.any([rows for _, rows in faults.values()], axis=0)
        points.append((cdp, columns[angle], np.where(broken, np.nan, values), sd, np.full(len(cdp), bool(is_ps))))
        if not is_ps or (settings.uses_ps and has_ps.any()):
            check_units(path, columns, angle, amplitude)
            if (broken | np.isnan(values)).all():
                refuse_faults(path, faults)
            warnings += fault_sentences(path, faults)
            flags |= int(Flag.BAD_POINTS) * broken
    if has_ps.any() and not (settings.uses_ps or settings.pp_only):
        warnings.append(f"{path}: {settings.method} is a method for PP alone, so rps was not used.")
    if settings.uses_ps and not np.nan_to_num(columns["rps"]).any() and {"rps", "ps_angle_deg"} & set(table.columns):
        warnings.append(f"{path}: rps is missing, empty or all zeros, so PP alone was used.")
    curves = from_points(*map(np.concatenate, zip(*points, strict=True)))
    np.bitwise_or.at(curves.flags, np.searchsorted(curves.cdp, cdp), flags)
    return curves, warnings


def _without_flagged(table: CurveTable) -> tuple[CurveTable, list[str]]:
    """A horizon's table has the curves of all its bins, and the methods would take each at face value."""
    if "flags" not in table.columns:
        return table, []
    columns, warnings = dict(table.columns), []
    texts, which = np.unique(columns.pop("flags"), return_inverse=True)
    cdp, is_kept, reasons = columns["cdp"], np.ones(len(which), bool), []
    for flag, meaning in HORIZON_FLAG_MEANINGS.items():  # the cautions come last, and count only what is kept
        name, is_caution = str(flag.name).lower(), flag in CAUTIONS
        is_named = np.array([name in text.lower().replace(" ", "").split(";") for text in texts])[which]
        if not (cdps := np.unique(cdp[is_named & (is_kept | (not is_caution))])).size:
            continue
        where = f"cdp {cdps[0]}" if cdps.size == 1 else f"{cdps.size} cdps, from {cdps[0]} on"
        warnings.append(f"{table.path}: {'inverted, but' if is_caution else 'left out as'} {name}: {where}. {meaning}")
        if not is_caution:
            is_kept &= ~is_named
            reasons.append(name)
    if not is_kept.any():
        raise InputError(
            f"{table.path}: every row is flagged ({', '.join(reasons)}), so these are not the curves of one thick "
            "interface. Mark another reflector; or, to invert them all the same, remove the column flags."
        )
    return replace(table, columns={name: values[is_kept] for name, values in columns.items()}), warnings


def _with_angles(table: CurveTable, upper: UpperLayer, depth_m: float | None) -> dict[str, Array]:
    nothing = np.full(len(table.columns["cdp"]), np.nan)
    columns = {"rps": nothing, "ps_angle_deg": nothing} | table.columns
    if depth_m is None:
        if "angle_deg" not in columns:
            raise InputError(
                f"{table.path}: the table has no column named angle_deg. "
                "Add it; or give offset_m, and the interface's depth (--depth) to trace the angles from."
            )
        return columns
    if "offset_m" not in columns:
        raise InputError(
            f"{table.path}: a depth is given, but the table has no column named offset_m to trace angles from. "
            "Add it, or leave the depth out."
        )
    offset_m = columns["offset_m"]
    traced = incidence_deg(offset_m, depth_m), incidence_deg(offset_m, depth_m, upper.vs_vp)
    if not np.nanmax(traced[0], initial=0) > np.pi / 2:
        raise InputError(f"{table.path}: at a depth of {depth_m:g} m no offset_m reaches 1.6°. Give both in metres.")
    return columns | {"angle_deg": traced[0], "ps_angle_deg": traced[1]}


def refuse_if_all_rejected(path: Path, found: Contrasts) -> None:
    if (found.quality != "rejected").any():
        return
    if (found.flags & Flag.PAST_CRITICAL).any():
        raise InputError(
            f"{path}: too few angles lie clear of the critical angle, past which a linear method fails. "
            "Use an exact method, such as gauss-newton."
        )
    raise InputError(
        f"{path}: no cdp can be inverted. {MEANINGS[Flag.TOO_FEW_ANGLES]} Give more, or raise the largest angle."
    )


def contrast_columns(found: Contrasts) -> dict[str, Array]:
    columns = {"cdp": found.cdp}
    for at, term in enumerate(TERMS):
        for end, values in (("", found.value), ("_lo95", found.low95), ("_hi95", found.high95)):
            columns[f"{term}_contrast{end}"] = values[:, at]
    return columns | {
        "pp_points": found.points_used[:, 0],
        "ps_points": found.points_used[:, 1],
        "max_angle_deg": found.max_angle_deg,
        "pp_noise": found.noise_sd[:, 0],
        "ps_noise": found.noise_sd[:, 1],
        "misfit": found.misfit,
        "condition_number": found.condition_number,
        "postcritical": found.postcritical,
        "quality": found.quality,
        "flags": names(found.flags, Flag),
    }


def export_contrasts(
    path: Path, found: Contrasts, source: CurveTable, upper: UpperLayer, settings: ContrastSettings
) -> None:
    inputs = [{"role": "curves", "path": source.path.absolute(), "sha256": source.sha256}] if source.sha256 else []
    used = {"upper": upper.model_dump(), **settings.model_dump()}
    export_table(path, contrast_columns(found), LEGEND, {"seed": None, "settings": used, "inputs": inputs})


def summary(found: Contrasts) -> list[str]:
    counts = ", ".join(f"{(found.quality == quality).sum()} {quality}" for quality in ("good", "suspect", "rejected"))
    lines = [f"{len(found.cdp)} cdp{'s' * (len(found.cdp) != 1)}: {counts}"]
    for at, name in enumerate(TERM_TITLES):
        if (given := np.isfinite(found.value[:, at])).any():
            value, width = (np.median(one[given, at]) for one in (found.value, found.high95 - found.low95))
            lines.append(f"{name} contrast: median {value:+.4f}, with a 95 % interval {width:.2g} wide")
    return lines
