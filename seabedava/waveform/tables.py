"""A column as it leaves: layers.csv with the JSON file beside it, and a summary in words."""

from dataclasses import asdict
from pathlib import Path

import numpy as np

from seabedava.arrays import Array
from seabedava.column import WIDEST_VP, Bands, Bed, Column
from seabedava.formats.described_table import Legend, export_table
from seabedava.handover.legend import COLUMN_MEANINGS, INVERTED_PROPERTIES, decimals_of, interval_names
from seabedava.physics.gas import GassyMud
from seabedava.project import LineRecord
from seabedava.waveform.beds import gassy_mud
from seabedava.waveform.ensemble import FLAG_MEANINGS, POOR_LEVEL

LAYERS = "layers.csv"
_UNSURE = {"poor_fit", "repeatability_only"}  # then the bands are no measure of the error
_PROPERTIES = {**INVERTED_PROPERTIES, "poisson_ratio": "Poisson's ratio"}
_VS_RESOLVED_RATIO = 2.0  # of the two ends


def _inner_names(name: str) -> list[str]:
    return [one.replace("95", "66") for one in interval_names(name)]


LAYER_LEGEND = Legend(
    {
        **COLUMN_MEANINGS,
        "top_m": "Of the layer, below the seabed.",
        "thickness_m": "Of the layer.",
        "water_depth_m": "Below the sea surface, as the waveforms have it. Not corrected for tide.",
        "poisson_ratio": "Best estimate of Poisson's ratio.",
        **{
            column: f"{end} end of the {share} % interval of {what}."
            for name, what in _PROPERTIES.items()
            for share, names in ((95, interval_names(name)), (66, _inner_names(name)))
            for column, end in zip(names, ("Lower", "Upper"), strict=True)
        },
        "vs_resolved": "true only where the 95 % interval of Vs spans less than a factor of 2. Elsewhere Vs is mostly "
        "what is usual for such ground.",
        "bed": "weak, gas or soft cover, if such a bed fills half of the layer or has half of itself in it.",
        "gas_saturation": "In a gas bed, the share of the pores that gas fills, as a power of ten. Other models of "
        "the bubbles give very different values.",
        "quality": "good, or suspect: numbers are given, but read the flags.",
        "flags": "Reasons for doubt, joined by ;",
    },
    FLAG_MEANINGS,
    lambda name: {"top_m": 3, "thickness_m": 3, "gas_saturation": 6}.get(name) or decimals_of(name.replace("66", "95")),
)


def layer_columns(column: Column) -> dict[str, Array]:
    top_m = np.array(column.top_m)
    count = len(top_m)
    table: dict[str, Array] = {"top_m": top_m, "thickness_m": np.full(count, column.settings.layer_m)}
    inner: dict[str, Array] = {}
    for name in _PROPERTIES:
        bands: Bands = getattr(column, name)
        table |= dict(
            zip((name, *interval_names(name)), np.array([bands.median, bands.low95, bands.high95]), strict=True)
        )
        inner |= dict(zip(_inner_names(name), np.array([bands.low66, bands.high66]), strict=True))
        if name == "vs_m_s":
            is_narrow = np.divide(bands.high95, bands.low95) < _VS_RESOLVED_RATIO
            table["vs_resolved"] = is_narrow & (not column.flags)
    beds = [_bed_in(column, one) for one in top_m]
    flags = np.array([";".join([*column.flags, *["wide_interval"] * wide]) for wide in column.is_wide])
    return {
        **table,
        **inner,
        "bed": np.array([one.kind if one else "" for one in beds]),
        "gas_saturation": np.array([(one and one.gas_saturation) or np.nan for one in beds], float),
        "quality": np.where(flags == "", "good", "suspect"),
        "flags": flags,
        "line": np.full(count, column.line),
        "cdp": np.full(count, column.cdp),
        "water_depth_m": np.full(count, column.water_depth_m),
    }


def _bed_in(column: Column, top_m: float) -> Bed | None:
    """One that fills half of the layer, or has half of itself in it. Gas goes first."""
    layer_m = column.settings.layer_m
    for bed in sorted(column.beds, key=lambda one: one.kind != "gas"):
        shared_m = min(top_m + layer_m, bed.top_m + bed.thickness_m) - max(top_m, bed.top_m)
        if shared_m > 0.49 * min(layer_m, bed.thickness_m):
            return bed
    return None


def export_layers(path: Path, column: Column, record: LineRecord) -> None:
    """Whole or not at all."""
    origin = {
        "inputs": [
            {"line": record.name, "role": role, "path": file, "sha256": record.checksums[role]}
            for role, file in record.files.items()
        ],
        "survey": record.survey.model_dump(mode="json"),
        "settings": column.settings.model_dump(mode="json"),
        "seed": column.settings.seed,
        **column.model_dump(include={"cdp", "low_hz", "high_hz", "reference_hz", "qp", "window_origin", "runs_used"}),
        **column.fit.model_dump(include={"residual_over_noise", "unexplained_percent"}),
        "beds": [
            one.model_dump() | ({"gas_constants": asdict(_mud(column, one))} if one.kind == "gas" else {})
            for one in column.beds
        ],
        "warnings": column.warnings,
    }
    export_table(path, layer_columns(column), LAYER_LEGEND, origin)


def _mud(column: Column, bed: Bed) -> GassyMud:
    return gassy_mud(bed.density_kg_m3, column.water_depth_m + bed.top_m + bed.thickness_m / 2)


def about_bed(column: Column, bed: Bed) -> str:
    base_m = bed.top_m + bed.thickness_m
    is_open = base_m > column.top_m[-1] + 0.99 * column.settings.layer_m
    place = (
        f"{bed.top_m:g} to at least {base_m:g} m, where the column ends"
        if is_open
        else f"{bed.top_m:g} to {base_m:g} m"
    )
    text = f"{bed.kind.capitalize()}{'' if bed.kind == 'soft cover' else ' bed'} from {place}: Vp {bed.vp_m_s:.0f} m/s"
    if bed.impedance_drop_percent >= 1:
        side = "beneath" if bed.top_m == 0 else "beside it"
        text += f", impedance {bed.impedance_drop_percent:.0f} % below the ground {side}"
    if bed.gas_saturation is None:
        return text
    mud, percent = _mud(column, bed), np.format_float_positional(100 * bed.gas_saturation, 6, trim="-")
    return (
        f"{text}. Gas of the order of {percent} % of the pores, by Gassmann's equation below bubble resonance, with "
        f"porosity {mud.porosity:g}, depth {mud.depth_m:g} m, γ {mud.heat_capacity_ratio:g}, and moduli of "
        f"{mud.water_modulus_pa / 1e9:g} GPa (water), {mud.grain_modulus_pa / 1e9:g} GPa (grains), "
        f"{mud.frame_modulus_pa / 1e6:g} MPa (frame) and {mud.shear_modulus_pa / 1e6:g} MPa (shear)"
    )


def summary(column: Column) -> list[str]:
    """Sentences without their full stops. The warnings are not among them."""
    fit, settings = column.fit, column.settings

    def ranged(bands: Bands, unit: str) -> str:
        percent = 50 * np.median(np.subtract(bands.high95, bands.low95) / bands.median)
        text = f"{min(bands.median):.0f} to {max(bands.median):.0f} {unit}"
        return text if _UNSURE & set(column.flags) else f"{text}, typically ±{percent:.2g} % (95 %)"

    verdict = f"fits: the residual is {fit.residual_over_noise:.2f} times the noise"
    verdict += ", which the wavelet's own error allows" * (fit.residual_over_noise > POOR_LEVEL)
    beds = [about_bed(column, one) for one in column.beds] or ["No weak or gassy bed stands out"]
    wide = f"; Vp is vaguer than ±{100 * WIDEST_VP:g} % in {sum(column.is_wide)} of the layers" * any(column.is_wide)
    if "poor_fit" in column.flags:
        beds = [f"Perhaps false, as the column does not fit. {one}" for one in beds[: len(column.beds)]]
        beds = beds or ["Weak or gassy beds cannot be ruled out, as the column does not fit"]
        verdict = (
            f"does not fit: the residual is {fit.residual_over_noise:.2f} times the noise, and "
            f"{fit.unexplained_percent:.0f} % of the signal from below the seabed is unexplained"
        )
    return [
        f"{len(column.top_m)} layers of {settings.layer_m:g} m under {column.water_depth_m:.2f} m of water, from "
        f"{len(fit.offset_m)} offsets at {column.low_hz:.0f} to {column.high_hz:.0f} Hz",
        f"Search window from {column.window_origin}; {column.runs_used} of {settings.runs} runs used",
        f"The column {verdict}",
        f"Vp {ranged(column.vp_m_s, 'm/s')}; density {ranged(column.density_kg_m3, 'kg/m³')}{wide}",
        *beds,
    ]


def about_time(least_s: float, most_s: float) -> str:
    """Such as "2 to 5 min"."""
    unit_s, unit = (3600, "h") if most_s > 7200 else (60, "min") if most_s > 100 else (1, "s")
    least, most = max(int(least_s / unit_s), 1), max(int(np.ceil(most_s / unit_s)), 1)
    return f"{least} to {most} {unit}" if most > least else f"{most} {unit}"
